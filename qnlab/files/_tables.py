"""The second stage: find the table among titles and remarks, and tell a list of moves from a matrix."""

import re
from dataclasses import replace

from .._matching import only_numbered
from .._names import is_whole
from ..chains import Chain
from ..checks import listed
from ..errors import ModelError
from ._grid import matrix_in
from ._kinds import chain_of
from ._layouts import Grid
from ._lists import TOTAL, heads_a_list, list_table
from ._matrix import matrix_table
from ._numbers import BLANKS, check_unspoilt, is_text, is_value
from ._reading import NO_TABLE, Reading, Row


def read_rows(rows: list[Row], reading: Reading) -> Chain:
    for i, row in enumerate(rows[:30]):
        if heads_a_list(row, rows[i + 1 : i + 50]):
            reading.skipped(rows[:i])
            return chain_of(list_table(rows[i + 1 :], row, reading), reading)
    try:
        return _read_body(*_find_body(rows), reading)
    except ModelError:
        for row in rows[:200]:
            for cell in row.cells[:200] if sum(map(bool, row.cells)) > 2 or len(rows) < 4 else ():
                check_unspoilt(cell, row.line)
        raise


def _read_body(above: list[Row], body: list[Row], below: list[Row], reading: Reading) -> Chain:
    """Three columns without headings may be a matrix or a list. The matrix is tried first."""
    moves = _in_three_columns(body)
    if moves and _names_states(moves):
        return _as_list(above, moves + below, reading)
    numbered = bool(moves) and all(len(row.cells) == 3 and all(map(is_whole, row.cells[:2])) for row in moves)
    sound = numbered and _is_sound_list(moves)
    trial, table = replace(reading, notes=[]), None
    try:
        table = matrix_table(matrix_in(Grid(above, body, below, trial)), trial)
        chain = chain_of(table, trial)
    except ModelError as error:
        no_matrix = numbered and table is None and len(body) != 3
        # A faulty matrix has a diagonal, which as a list would often be a move from a state to itself.
        if no_matrix or (sound and all(row.cells[0] != row.cells[1] for row in moves)):
            return _as_list(above, moves + below, reading)
        hint = ' If it is a list of moves, head it "from, to, rate".' * sound
        raise ModelError(error.args[0] + hint, **error.options) from None
    if sound and reading.counts:
        raise ModelError('it may be a matrix of counts or a list. Label its rows, or head it "from, to, count".')
    reading.notes += trial.notes
    return chain


def _in_three_columns(body: list[Row]) -> list[Row]:
    used = sorted({i for row in body[:1000] for i, cell in enumerate(row.cells[:30]) if cell})
    if len(used) != 3:
        return []
    return [row._replace(cells=[row.cells[i] for i in used if i < len(row.cells)]) for row in body]


def _is_sound_list(moves: list[Row]) -> bool:
    """Whether its rates are positive, and it enters and leaves each of the states 0, 1, 2 ... or 1, 2, 3 ..."""
    sources, targets = ({int(row.cells[side]) for row in moves} for side in (0, 1))
    positive = all(re.match(r"[0.,]*[1-9]", row.cells[2]) for row in moves)
    return positive and sources == targets and only_numbered(sorted(sources))


def _as_list(above: list[Row], moves: list[Row], reading: Reading) -> Chain:
    if above and sum(map(bool, above[-1].cells)) > 1 and not above[-1].comment:
        raise ModelError(
            f'line {above[-1].line} has the unknown headings {listed(filter(None, above[-1].cells))}. Use "from", "to" and "rate".'
        )
    reading.skipped(above)
    return chain_of(list_table(moves, None, reading), reading)


def _names_states(rows: list[Row]) -> bool:
    """Whether the second column names states, as in a list of moves, and is not numbers with one mistyped."""
    seconds = [row.cells[1] for row in rows if len(row.cells) > 1 and is_text(row.cells[1])]
    return 2 * len(seconds) > len(rows) or not {cell for row in rows for cell in row.cells[:1]}.isdisjoint(seconds)


def _find_body(rows: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows above the numbers, among them, and below them. A title or a remark may mention a number."""
    numeric = [i for i, row in enumerate(rows) if not row.comment and any(map(is_value, row.cells))]
    if not numeric:
        raise ModelError(NO_TABLE)
    first, last, last_rows = numeric[0], numeric[-1], [rows[i] for i in numeric[2:][-3:] or numeric[1:]]
    for i in range(first + 1, min(first + 20, last)):
        # It is a title if a heading, or a row of another shape without a label, follows.
        values, words = _tally(title := rows[i - 1])
        typical = any(_tally(each) == (values, words) and len(each.cells) == len(title.cells) for each in last_rows)
        if i - 1 in numeric[:20] and (typical or values > words) and not _gives_size(title, rows[i:]):
            break
        if _tally(rows[i])[1] > 1 and i not in numeric[:21]:
            first = next(each for each in numeric if each > i)
        elif i in numeric[:21] and (
            _differs(title, rows[i]) or rows[i].line - title.line > rows[i + 1].line - rows[i].line
        ):
            first = i
    headings = {cell for row in rows[: first + 1] for cell in row.cells if cell}
    while (
        len(numeric) > 2
        and numeric[-2] > first
        and _is_remark(rows[numeric[-1]], rows[numeric[-2]], rows[first + 1], headings)
    ):
        numeric.pop()
    last = numeric[-1]
    return rows[:first], [row for row in rows[first : last + 1] if not row.comment], rows[last + 1 :]


def _tally(row: Row) -> tuple[int, int]:
    """How many of its first cells are values, and how many are words."""
    cells = [cell for cell in row.cells[:40] if cell not in BLANKS]
    return (values := sum(map(is_value, cells))), len(cells) - values


def _gives_size(row: Row, below: list[Row]) -> bool:
    size = sum(not each.comment for each in below)
    return (
        set(row.cells) == {str(size)}
        and len(row.cells) < min(3, size + 1)
        and len(below[0].cells) == size
        and (size != 3 or len(row.cells) == 1)
    )


def _differs(title: Row, row: Row) -> bool:
    """Whether a line with few numbers is unlike the row below it. If it is a header, it is still found."""
    (values, _), (row_values, row_words) = _tally(title), _tally(row)
    if len(title.cells) != len(row.cells):
        return values < row_values or abs(len(title.cells) - len(row.cells)) > 1 or not row_words
    return values < 2 <= row_values and not row_words and is_text(title.cells[0])


def _is_remark(row: Row, before: Row, typical: Row, headings: set[str]) -> bool:
    (values, words), (usual_values, usual_words) = _tally(row), _tally(typical)
    label = next(filter(None, row.cells))
    like_the_last = (_tally(before), len(before.cells)) == ((values, words), len(row.cells))
    if label in headings or TOTAL.fullmatch(label) or like_the_last or values > min(words, 2):
        return False
    wordy = words > max(2, usual_words + 1)
    only_label = not usual_words and is_text(label) and not is_whole(typical.cells[0])
    set_apart = len(row.cells) != len(typical.cells) or row.line > before.line + 1
    return wordy or only_label or (set_apart and values < usual_values)
