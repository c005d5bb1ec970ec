"""A square table, with or without labels, in any order of columns."""

import re
from collections import Counter
from typing import Any

from ..chains import Chain
from ..checks import listed, shown
from ..errors import ModelError
from ._cells import Row
from ._entries import Entries, Reading
from ._lists import label, note_skipped
from ._numbers import BLANKS, is_number, is_text

_TOTAL = re.compile(r"((row|column|grand) ?)?(total|sum)s?|Σ", re.I)


def pick(row: Row, columns: list[int]) -> Row:
    return row._replace(cells=[row.cells[i] for i in columns if i < len(row.cells)])


def _counts(names: list[Any]) -> bool:
    """Whether these are the labels that a program makes up: 0, 1, 2 or V1, V2, V3."""
    numbers = [re.sub(r"^(V|X|Var|\[,?)|,?\]$", "", str(name)) for name in names]
    return any(numbers == [str(first + i) for i in range(len(names))] for first in (0, 1))


class Grid:
    """A square table, taken apart into the labels of its rows and columns, and its cells."""

    def __init__(self, above: list[Row], body: list[Row], below: list[Row], used: list[int], reading: Reading) -> None:
        self.reading, self.width = reading, len(used)
        self.above, self.below, self.body = list(above), list(below), [pick(row, used) for row in body]
        self.columns: list[str] = []
        self.labelled = sum(is_text(row.cells[0]) for row in self.body if row.cells) * 2 >= len(self.body)
        # A labelled row with no numbers looks like a title or a remark, but its label is among the headings.
        heads = next((i for i in reversed(range(len(above))) if sum(map(bool, above[i].cells)) > 1), len(above))
        if heads < len(above):
            names = set(above[heads].cells) - {""}

            def empty(row: Row) -> bool:
                return (
                    not row.comment
                    and len(filled := [cell for cell in row.cells if cell not in BLANKS]) == 1
                    and filled[0] in names
                )

            while self.below and empty(self.below[0]):
                self.body.append(pick(self.below.pop(0), used))
            while len(self.above) > heads + 1 and empty(self.above[-1]):
                self.body.insert(0, pick(self.above.pop(), used))
            self._take_header(heads)
        if not self.columns:
            self._take_numeric_labels()

    def _take_header(self, index: int) -> None:
        header, rows = self.above[index], {label(row.cells[0]) for row in self.body if row.cells}
        names = [cell for cell in header.cells if cell]
        shares = bool(rows & set(map(label, names)))
        apart = not self.labelled and header.line + 1 < self.body[0].line == self.body[-1].line - len(self.body) + 1
        if (header.comment or (apart and self.width == len(self.body))) and not shares:
            return
        if (
            not self.labelled
            and self.width == len(self.body) + 1
            and self._distinct_whole([row.cells[0] for row in self.body])
        ):
            self.labelled = True
        count = self.width - self.labelled
        if len(names) == count or (self.labelled and len(names) == count + 1):
            self.columns = names[-count:]
            del self.above[index]
            if not self.labelled:
                self.reading.notes.append(f"Line {header.line} is read as labels.")
        elif shares and self.labelled:
            raise ModelError(f"line {header.line} has {len(names)} labels, but there are {count} columns of numbers.")

    @staticmethod
    def _distinct_whole(cells: list[str]) -> bool:
        return len(set(cells)) == len(cells) > 1 and all(isinstance(label(cell), int) for cell in cells)

    def _take_numeric_labels(self) -> None:
        """Labels such as 0, 1, 2 look like data. The shape of the table, or its corner, gives them away."""
        first, *rest = (row.cells for row in self.body)
        side, height = [cells[0] for cells in rest if cells], len(self.body)
        cornerless = len(first) == self.width - 1 == len(rest)
        top = first if cornerless else first[1:]
        shared = set(map(label, top)) & set(map(label, side))
        alike = (
            sorted(top) == sorted(set(side))
            and all(side)
            and (first[0] or not all(map(is_number, side)) or len(side) > 2)
        )
        if len(shared) > 1 and (alike or self._distinct_whole(side)) and (cornerless or not is_number(first[0])):
            empty_diagonal = all(cells[i] in BLANKS for i, cells in enumerate([first, *rest]) if i < len(cells))
            if empty_diagonal and not cornerless and self.reading.rates:
                raise ModelError(
                    'its first row and column may be labels or rates. Put a word such as "state" in the corner.'
                )
            self.columns, self.labelled = top, True
        elif self.labelled and is_text(first[0]) and len(top) == len(side) and self._distinct_whole(top):
            self.columns = top
        elif not self.labelled and height == self.width + 1 and self._distinct_whole(first):
            self.columns = first
        elif not self.labelled and height == self.width - 1 and first and self._distinct_whole([first[0], *side]):
            self.labelled = True
            self.reading.notes.append("The first column is read as labels.")
        if self.columns:
            self.reading.notes.append(f"Line {self.body.pop(0).line} is read as labels.")

    def is_square(self) -> bool:
        return len(self.body) == self.width - self.labelled

    def chain(self) -> Chain:
        width = Counter(len(row.cells) for row in self.body).most_common(1)[0][0]
        for row in self.body:
            if len(row.cells) != self.width:
                odd = row if len(row.cells) != width else max(self.body, key=lambda each: len(each.cells))
                other = width if len(odd.cells) != width else self.width
                raise ModelError(
                    f"line {odd.line} has {len(odd.cells)} cells, but others have {other}. Write 0 for each missing entry."
                )
        rows = [row.cells[0] for row in self.body] if self.labelled else []
        kept = list(range(self.labelled, self.width))
        if self.columns and _TOTAL.fullmatch(self.columns[-1]) and (self.columns[-1] not in rows or self._sums_up()):
            self.reading.notes.append(f"The column {shown(self.columns.pop())} is left out.")
            kept.pop()
        if rows and _TOTAL.fullmatch(rows[-1]) and len(rows) == len(kept) + 1:
            self.reading.notes.append(f"The row {shown(rows.pop())} is left out.")
            self.body.pop()
        states, places = self._states(rows, len(kept))
        entries, blanks = Entries(), 0
        for i, row in enumerate(self.body):
            for place, column in zip(places, kept):
                if (cell := row.cells[column]) in BLANKS:
                    blanks += 1
                elif cell != "0":
                    entries.add(i, place, cell, row.line)
        note_skipped(self.above + self.below, self.reading)
        if blanks:
            self.reading.notes.append(f"Empty cells ({blanks:,}) are read as 0.")
        return entries.chain(states, self.reading)

    def _sums_up(self) -> bool:
        return len(self.body) > 2 and bool(_TOTAL.fullmatch(self.body[-1].cells[0]))

    def _states(self, row_cells: list[str], width: int) -> tuple[list[Any], list[int]]:
        """The states in the order of the rows, and the state that each column stands for."""
        rows, columns = [label(cell) for cell in row_cells], [label(cell) for cell in self.columns]
        for side, names in (("rows", rows), ("columns", columns)):
            if "" in names or len(set(names)) < len(names):
                name = "" if "" in names else Counter(names).most_common(1)[0][0]
                raise ModelError(
                    f"the label {shown(name)} does not tell the {side} apart. Give each its own; keep one table to a file."
                )
        if len(rows) == len(columns) > 0 and not set(rows) & set(columns) and (_counts(rows) or _counts(columns)):
            self.reading.notes.append("One side is only numbered, so the columns are taken in the order of the rows.")
            rows = columns = columns if _counts(rows) and not _counts(columns) else rows
        if rows and columns and set(rows) != set(columns):
            spelled = {str(name).casefold(): name for name in rows}
            columns = (
                [spelled.get(str(name).casefold(), name) for name in columns] if len(spelled) == len(rows) else columns
            )
            if set(rows) != set(columns) or len(rows) != len(columns):
                only = [
                    listed(name for name in a if name not in b) or "none"
                    for a, b in ((rows, set(columns)), (columns, set(rows)))
                ]
                raise ModelError(
                    f"the labels do not match: the rows alone have {only[0]}, and the columns alone have {only[1]}. "
                    "Give every state both a row and a column."
                )
        if len(self.body) != width or not width:
            raise ModelError(f"the table has {len(self.body)} rows and {width} columns of numbers, but must be square.")
        states = rows or columns or list(range(width))
        row_of = {state: row for row, state in enumerate(states)}
        if columns and columns != states:
            self.reading.notes.append("The columns are matched to the rows by their labels.")
        return states, [row_of[name] for name in columns or states]
