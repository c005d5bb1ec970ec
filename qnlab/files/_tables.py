"""The second stage: find the table among titles and remarks, and tell a list of moves from a matrix."""

import re
from dataclasses import replace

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
    used = sorted({i for row in body[:1000] for i, cell in enumerate(row.cells[:30]) if cell})
    moves = (
        [row._replace(cells=[row.cells[i] for i in used if i < len(row.cells)]) for row in body]
        if len(used) == 3
        else []
    )
    if moves and _names_states(moves):
        return _as_list(above, moves + below, reading)
    numbered = bool(moves) and all(len(row.cells) == 3 and all(map(is_whole, row.cells[:2])) for row in moves)
    # A faulty matrix has a diagonal, so it would show a move from a state to itself, or a rate of 0 or less.
    positive = numbered and all(re.match(r"[0.,]*[1-9]", row.cells[2]) for row in moves)
    ends = [{int(row.cells[side]) for row in moves} for side in (0, 1)] if numbered else []
    closed = (
        positive
        and ends[0] == ends[1]
        and sorted(ends[0]) in (list(range(len(ends[0]))), list(range(1, len(ends[0]) + 1)))
    )
    trial, table = replace(reading, notes=[]), None
    try:
        table = matrix_table(matrix_in(Grid(above, body, below, trial)), trial)
        chain = chain_of(table, trial)
    except ModelError as error:
        if (numbered and table is None and len(body) != 3) or (
            closed and all(row.cells[0] != row.cells[1] for row in moves)
        ):
            return _as_list(above, moves + below, reading)
        raise ModelError(
            error.args[0] + ' If it is a list of moves, head it "from, to, rate".' * closed, **error.options
        ) from None
    if closed and reading.counts:
        raise ModelError(
            'it may be a matrix of counts or a list of moves. Label its rows, or head it "from, to, count".'
        )
    reading.notes += trial.notes
    return chain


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
    (values, words), label = _tally(row), next(filter(None, row.cells))
    if (
        label in headings
        or (_tally(before), len(before.cells)) == ((values, words), len(row.cells))
        or TOTAL.fullmatch(label)
        or values > words
        or values > 2
    ):
        return False
    unlabelled = not _tally(typical)[1]
    short = len(row.cells) != len(typical.cells) and values < _tally(typical)[0]
    return (
        words > 2
        and words > _tally(typical)[1] + 1
        or unlabelled
        and is_text(label)
        and not is_whole(typical.cells[0])
        or short
        or (row.line > before.line + 1 and values < _tally(typical)[0])
    )
