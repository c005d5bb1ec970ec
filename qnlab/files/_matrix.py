"""The second stage for a matrix whose labels and numbers have been told apart."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._matching import Match, check_distinct, matched
from .._names import state_named
from ..checks import shown
from ..errors import ModelError
from ._lists import TOTAL
from ._numbers import BLANKS, is_number, value_of
from ._reading import Matrix, Reading, Row, Table


def matrix_table(matrix: Matrix, reading: Reading) -> Table:
    """The entries by state. Totals are left out, and columns are matched to rows by their labels."""
    body, rows, columns = _without_totals(matrix, reading)
    rows, columns, width = list(map(state_named, rows)), list(map(state_named, columns)), len(body[0].cells)
    match = Match(rows or columns or list(range(width)), list(range(width)))
    check_distinct("rows" if rows else "columns", match.states)
    if rows and columns:
        match = _whole_match(rows, columns, reading)
    elif len(body) != width or not width:
        raise ModelError(f"the table has {len(body)} rows and {width} columns of numbers, but must be square.")
    if match.backwards and not reading.transposed:
        raise ModelError("its labels say that moves go from columns to rows.", transposed=True)
    reading.notes.extend(filter(None, [match.how]))
    cells = [cell for row in body for cell in row.cells]
    nothing = BLANKS | {"0"}
    kept = np.flatnonzero([len(cell) > 1 or cell not in nothing for cell in cells])
    if blanks := len(kept) < len(cells) and len(cells) - len(kept) - cells.count("0"):
        reading.notes.append(f"Empty cells ({blanks:,}) are read as 0.")
    at, across = np.divmod(kept, width)
    cells = cells if len(kept) == len(cells) else [cells[i] for i in kept.tolist()]
    return Table(match.states, at, np.array(match.places)[across], cells, np.array([row.line for row in body])[at])


def _whole_match(rows: list[Any], columns: list[Any], reading: Reading) -> Match:
    match = matched(rows, columns)
    unheaded = [match.states[row] for row in sorted(set(range(len(rows))) - set(match.places))]
    never_entered, never_left = (unheaded, match.states[len(rows) :])[:: -1 if reading.transposed else 1]
    for name in (name for name in never_left if re.fullmatch("states?|index|id|n|count", str(name), re.I)):
        raise ModelError(f"the labels do not match: {shown(name)} has no row, and is hardly a state. Remove it.")
    if never_entered and not (reading.counts or reading.absorbing):
        raise ModelError(
            f"the labels do not match: {shown(never_entered[0])} is on one side only. Give every state both a row and "
            "a column, and remove anything else."
        )
    if never_entered:
        reading.notes.append(f"No move leads into {shown(never_entered[0])}, which is on one side only.")
    if not reading.counts:
        reading.ends_in(never_left, "the labels do not match: there is no row for")
    return match


def totals(rows: Sequence[str], columns: Sequence[str]) -> list[bool]:
    """Whether the last row, and the last column, is labelled as a total."""

    def is_total(own: Sequence[str], other: Sequence[str]) -> bool:
        if not own or not TOTAL.fullmatch(own[-1]):
            return False
        others = other[:-1] if other and TOTAL.fullmatch(other[-1]) else other
        namesakes = [label for label in others if own[-1].casefold() in re.split(r"[\W_]+", label.casefold())]
        if len(namesakes) != 1 or namesakes[0] in own[:-1]:  # no label is its partner, or that one has another
            return True
        return len(own) > len(other) + 1 or (len(own) > len(other) and namesakes[0] == own[-1])

    return [is_total(rows, columns), is_total(columns, rows)]


def _without_totals(matrix: Matrix, reading: Reading) -> Matrix:
    body, rows, columns = matrix
    down, across = totals(rows, columns)
    if across and down and not (len(body) > 2 and _are_sums(body)):
        return matrix  # a state may be called "all"
    if across and reading.absorbing and not down and not all(_adds_up(row.cells) for row in body):
        return matrix  # it is a state with no row
    if across and (rows or len(columns) > len(body)):
        reading.notes.append(f"The column {shown(columns[-1])} is left out.")
        body, columns = [row._replace(cells=row.cells[:-1]) for row in body], columns[:-1]
    if down and len(body) > 1 and (columns or len(body) > len(body[0].cells)):
        reading.notes.append(f"The row {shown(rows[-1])} is left out.")
        body, rows = body[:-1], rows[:-1]
    return Matrix(body, rows, columns)


def _adds_up(cells: list[str]) -> bool:
    if not is_number(cells[-1]):
        return True
    *parts, total = (value_of(cell, 0) if is_number(cell) else 0 for cell in cells)
    return abs(sum(parts) - total) <= 0.05 * sum(map(abs, parts))


def _are_sums(body: list[Row]) -> bool:
    across = all(_adds_up(row.cells) for row in body[:-1][:40])
    return across and (_adds_up([row.cells[0] for row in body]) or _adds_up(body[-1].cells))
