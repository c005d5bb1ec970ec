"""Find the table in rows of cells, past its titles and remarks, and tell a list of moves from a matrix."""

import re
from dataclasses import replace

from ..chains import Chain
from ..checks import listed, shown
from ..errors import ModelError
from ._cells import Row
from ._entries import Reading
from ._grid import Grid, pick
from ._lists import list_header, note_skipped, read_list
from ._numbers import is_number, is_text, is_whole

_LIST = {"from": 0, "to": 1, "": 2}


def read_table(rows: list[Row], reading: Reading) -> Chain:
    for i, row in enumerate(rows[:30]):
        if columns := list_header(row):
            note_skipped(rows[:i], reading)
            return read_list(rows[i + 1 :], columns, reading, row)
    for row in rows[:5]:
        if re.fullmatch(r"1\.0e[+-]\d+ \*", text := " ".join(filter(None, row.cells))):
            raise ModelError(
                f"line {row.line} scales the matrix by {shown(text)}. In MATLAB, paste the output of mat2str instead."
            )
        if re.fullmatch(r"to ?[\\/|] ?from", row.cells[0], re.I) and not reading.transposed:
            raise ModelError(
                f"the corner {shown(row.cells[0])} says that moves go from columns to rows. Pass --transposed."
            )
    above, body, below = _find_body(rows)
    header = above[-1] if above else None
    used = _used_columns(body, header)
    tight = [pick(row, used) for row in body]
    if len(used) == 3 and any(is_text(row.cells[1]) for row in tight if len(row.cells) > 1) and _all_named(tight):
        return _as_list(above, tight, below, reading)
    could_be_list = len(used) == 3 and all(len(row.cells) == 3 and all(map(is_whole, row.cells[:2])) for row in tight)
    trial = replace(reading, notes=[])
    try:
        grid = Grid(above, body, below, used, trial)
        if not could_be_list or grid.is_square():
            chain = grid.chain()
            reading.notes.extend(trial.notes)
            return chain
    except ModelError as error:
        # A faulty matrix has a diagonal, so it would show a move from a state to itself, or a rate of 0 or less.
        if not could_be_list or any(
            a == b or not re.match(r"[0.,]*[1-9]", rate) for a, b, rate in (row.cells for row in tight)
        ):
            raise ModelError(
                f"{error}" + ' If it is a list of moves, head it "from, to, rate".' * could_be_list
            ) from None
    return _as_list(above, tight, below, reading)


def _as_list(above: list[Row], tight: list[Row], below: list[Row], reading: Reading) -> Chain:
    if above and sum(map(bool, above[-1].cells)) > 1 and not above[-1].comment:
        raise ModelError(
            f'line {above[-1].line} has the unknown headings {listed(filter(None, above[-1].cells))}. Use "from", "to" and "rate".'
        )
    note_skipped(above, reading)
    return read_list(tight + below, _LIST, reading)


def _is_value(cell: str) -> bool:
    """A number, or what a program writes in place of one."""
    return is_number(cell) or re.fullmatch(r"-?(nan|inf)|#[A-Z/0]+[!?]|#N/A", cell, re.I) is not None


def _all_named(rows: list[Row]) -> bool:
    """Whether the second column names states, as in a list of moves, and is not numbers with one mistyped."""
    return 2 * sum(len(row.cells) > 1 and is_text(row.cells[1]) for row in rows) > len(rows) or any(
        row.cells[1:2] == other.cells[:1] and is_text(row.cells[1])
        for row in rows[:50]
        for other in rows[:50]
        if other.cells
    )


def _find_body(rows: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows above the numbers, among them, and below them."""
    numeric = [i for i, row in enumerate(rows) if not row.comment and any(map(_is_value, row.cells))]
    while len(numeric) > 2 and sum(map(is_text, rows[numeric[-1]].cells)) > 2 > sum(
        map(_is_value, rows[numeric[-1]].cells)
    ):
        numeric.pop()  # a remark that mentions a number
    if not numeric:
        raise ModelError("it holds no table of numbers. See docs/formats.md for what can be read.")
    first, last = numeric[0], numeric[-1]
    for i in range(first + 1, min(first + 20, last)):
        # A title may hold a number, such as a year. It is a title if a heading, or a row without a label, follows.
        title = rows[i - 1]
        if i - 1 in numeric and sum(map(is_number, title.cells)) > sum(map(is_text, title.cells)):
            break
        words = sum(map(is_text, rows[i].cells))
        if words > 1 and i not in numeric:
            first = next(each for each in numeric if each > i)
        elif not words and i in numeric and len(rows[i].cells) != len(title.cells):
            first = i
    return rows[:first], [row for row in rows[first : last + 1] if not row.comment], rows[last + 1 :]


def _used_columns(body: list[Row], header: Row | None) -> list[int]:
    used = {i for row in body for i, cell in enumerate(row.cells) if cell}
    headed = {i for i, cell in enumerate(header.cells) if cell} if header else set()
    if len(headed) > 1 and max(headed) < max(len(row.cells) for row in body) and not header.comment:  # type: ignore[union-attr]
        used |= headed
    elif len(used) < len(body) and all(len(row.cells) == len(body) for row in body):
        return list(range(len(body)))  # an empty column is needed to make it square
    return sorted(used)
