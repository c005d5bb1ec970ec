"""The ways to lay a header and a column of labels over a grid of cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._matching import Match, matched, only_numbered, spelling
from .._names import state_named
from ..errors import ModelError
from ._lists import TOTAL
from ._matrix import totals
from ._numbers import BLANKS, is_number, is_text, is_value
from ._reading import Reading, Row

_TITLE_WORDS = r"matrix|probabilities|transitions?|chain|markov|generator|rates|table|model|of|the|in|or|and|for|by"
_SAMPLE = 40  # rows that show what a column holds


def column(rows: list[Row], i: int) -> list[str]:
    return [row.cells[i] if i < len(row.cells) else "" for row in rows]


def filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _used_columns(rows: list[Row]) -> list[int]:
    width = max(len(row.cells) for row in rows)
    return [i for i in range(width) if any(i < len(row.cells) and row.cells[i] for row in rows)]


def _could_name(cells: list[str]) -> bool:
    """Whether these are different words or whole numbers."""
    names = [state_named(cell) for cell in cells]
    return len(set(names)) == len(names) and all(isinstance(name, int) or is_text(name) for name in names)


def labels_or_numbers() -> ModelError:
    return ModelError(
        "its first row and column may be labels or rates. "
        'If they are labels, put a word such as "state" in the corner; if not, put a number there.'
    )


class Layout(NamedTuple):
    body: list[Row]
    numbers: list[int]  # the columns that hold them
    side: int | None = None  # the column of labels
    header: Row | None = None
    heads: tuple[str, ...] = ()  # the header's cell above each column

    @property
    def rows(self) -> list[str]:
        return [] if self.side is None else column(self.body, self.side)

    @property
    def columns(self) -> list[str]:
        return [self.heads[i] for i in self.numbers] if self.header else []

    @property
    def is_square(self) -> bool:
        down, across = totals(self.rows, self.columns)
        return len(self.numbers) - across == len(self.body) - down

    @property
    def labels_first(self) -> bool:
        return self.side is not None and self.side < self.numbers[0]

    @property
    def shares_labels(self) -> bool:
        return bool(set(map(spelling, self.rows)) & set(map(spelling, self.columns)))

    def match(self) -> Match:
        sides = zip((self.rows, self.columns), totals(self.rows, self.columns))
        return matched(*([state_named(label) for label in labels[: len(labels) - total]] for labels, total in sides))


class Grid:
    """The rows that have numbers, and those above and below them. `text` lists the columns that hold words."""

    def __init__(self, above: list[Row], body: list[Row], below: list[Row], reading: Reading) -> None:
        self.above, self.body, self.below, self.reading = list(above), list(body), list(below), reading
        if len(body) > 3 and not any(map(is_value, body[1].cells)) and set(filled(body[1])).isdisjoint(body[0].cells):
            self.above, self.body = above + body[:2], body[2:]  # a header of numbers, and the name of the rows
        while self.below and self._is_empty_row(self.below[0]):
            self.body.append(self.below.pop(0))
        while self.above and self._is_empty_row(self.above[-1]):
            self.body.insert(0, self.above.pop())
        self.width = max(len(row.cells) for row in self.body)
        self.used = _used_columns(self.body)
        if len(self.used) > len(self.body) + 100:
            raise ModelError(f"the table has {len(self.body)} rows and {len(self.used):,} columns, but must be square.")
        self.may_start_with_header = self._may_start_with_header()
        self.text = [i for i in self.used if self._holds_text(i)]

    def _is_empty_row(self, row: Row) -> bool:
        """A row without numbers looks like a title or a remark, but its label is among the headings."""
        cells = [cell for cell in row.cells if cell not in BLANKS]
        headers = [each for each in self.above[-20:] if each.line < row.line and len(filled(each)) > 1]
        return not row.comment and len(cells) == 1 and any(cells[0] in each.cells for each in headers[-1:])

    def _may_start_with_header(self) -> bool:
        """Whether the first line with numbers could be labels, such as 0, 1, 2+."""
        names, beside = filled(self.body[0]), set(column(self.body[1:], self.used[0]))
        return len(self.body) > 2 and len(names) > 1 and (_could_name(names) or set(names[1:]) <= beside)

    def _holds_text(self, i: int) -> bool:
        rows = self.body[len(self.body) > 2 : _SAMPLE]  # the first may be a header
        if not (cells := [cell for cell in column(rows, i) if cell not in BLANKS]):
            return any(map(is_text, column(self.body[:1], i))) and not self.may_start_with_header
        return 2 * sum(map(is_text, cells)) >= len(cells)

    def _sides(self, body: list[Row]) -> Iterator[tuple[int | None, list[int]]]:
        """Each column that could hold the labels, or none, with the columns of numbers that this leaves."""
        if not (numbers := [i for i in _used_columns(body) if i not in self.text]):
            return
        distinct = {i for i in self.text + numbers[:2] if len(set(column(body, i)) - {""}) == len(body)}
        for count in range(min(3, len(numbers))):
            leading, rest = numbers[:count], numbers[count:]
            # What is neither labels nor numbers must only count the lines, or stand before the labels.
            needed = {
                i
                for i in leading
                if not only_numbered([cell for cell in column(body, i) if not TOTAL.fullmatch(cell)])
                and not any(i < text < rest[0] for text in self.text)
            }
            early, late = ([i for i in self.text if (i < rest[0]) == before] for before in (True, False))
            sides = (i for i in early + leading[::-1] + late if i in distinct and needed <= {i})
            yield from ((i, rest) for i in sides if not (rest[0] < i < rest[-1] or i < max(leading, default=0)))
        if not (early := [i for i in self.text if i < numbers[0]]):
            yield None, numbers
        elif not distinct & set(early):
            yield early[-1], numbers  # to be refused for its repeated labels

    def _under(self, header: Row, body: list[Row]) -> Iterator[Layout]:
        """A header may lack a corner, and may head columns that are empty."""
        names, sides = filled(header), list(self._sides(body))
        if sides and sides[-1][0] is None and len(last := sides[-1][1]) == len(body) + 1 and is_text(names[-1]):
            sides.append((last[-1], last[:-1]))
        for side, numbers in sides:
            first = max((i + 1 for i in self.used if i < numbers[0] and (i in self.text or i == side)), default=0)
            start = header.cells.index(names[0])
            for shift in sorted({0, max(first - start, 0), max(numbers[0] - start, 0)}):
                heads = ("",) * shift + tuple(header.cells) + ("",) * self.width
                if all(heads[i] for i in numbers) and not any(heads[self.width :]):
                    headed = (i for i in range(first, self.width) if heads[i] and len(numbers) <= len(body))
                    empty = sorted(set(headed) - set(_used_columns(body)))
                    for extra in [empty, empty[:-1], []] if empty else [[]]:
                        yield Layout(body, sorted(numbers + extra), side, header, heads)
            if 0 <= (spare := len(names) - len(numbers)) <= (0 if side is None else 3):
                over = {0: " ".join(names[:spare])} | dict(zip(numbers, names[spare:]))
                layout = Layout(body, numbers, side, header, tuple(over.get(i, "") for i in range(self.width)))
                if spare < 2 or layout.shares_labels:
                    yield layout

    def with_header(self) -> Iterator[Layout]:
        for header in reversed(self.above[-4:]):
            for layout in self._under(header, self.body):
                numbered = layout.side is not None and layout.side not in self.text
                if numbered and (not layout.is_square or self._heads_a_state(layout)):
                    continue
                if layout.shares_labels or not self._is_title(header, layout):
                    yield layout
        for layout in self._under(first := self.body[0], self.body[1:]) if self.may_start_with_header else ():
            has_corner = layout.side is not None and len(first.cells) >= len(self.body[1].cells)
            corner = column([first], layout.side or 0)[0] if has_corner else ""
            if not is_number(corner) and (layout.side is None or self._are_labels(layout, corner)):
                yield layout

    def _heads_a_state(self, layout: Layout) -> bool:
        """Whether what stands before its numbers is headed by a row's label, and so holds numbers too."""
        labels = {spelling(cell) for i in self.text for cell in column(layout.body, i) if cell}
        return not labels.isdisjoint(map(spelling, layout.heads[self.used[0] + 1 : layout.numbers[0]]))

    def without_header(self) -> Iterator[Layout]:
        for side, numbers in self._sides(self.body):
            if side is None or side in self.text or (side == self.used[0] and _could_name(column(self.body, side))):
                # Empty columns count if they make the table square.
                start = side + 1 if side is not None and side < numbers[0] else 0
                spans = range(numbers[0], numbers[-1] + 1), range(start, numbers[-1] + 1), range(start, self.width)
                square = [each for each in spans if len(each) == len(self.body) and set(each).isdisjoint(self.text)]
                yield Layout(self.body, list(square[0]) if square and len(numbers) < len(self.body) else numbers, side)

    def _are_labels(self, layout: Layout, corner: str) -> bool:
        """Whether a first row and column of numbers are labels. With an empty diagonal, they may be rates."""
        shared = len(set(map(state_named, layout.rows)) & set(map(state_named, layout.columns))) > 1
        unchecked = self.reading.rates or self.reading.counts  # no row sum would show a wrong guess
        if is_text(corner) or any(map(is_text, layout.rows)):
            return shared or layout.is_square
        if all(cell in BLANKS for k, row in enumerate(self.body) for cell in row.cells[k : k + 1]):
            if shared and layout.is_square and unchecked:
                raise labels_or_numbers()
            return shared and not unchecked
        return shared or (layout.is_square and not unchecked and _could_name(layout.rows))

    def _is_title(self, row: Row, layout: Layout) -> bool:
        cells, spaced = filled(row), self.reading.delimiter == " "
        if row.comment or len(cells) < 2 or cells[-1].endswith((":", "=")):
            return True
        worded = sum(bool(re.search(rf"\b({_TITLE_WORDS})\b", cell, re.I)) for cell in cells)
        sentence = spaced and all(map(str.isalpha, cells)) and cells[0].istitle() and "".join(cells[1:]).islower()
        ruled = self.reading.delimiter == "|"  # the rule under such a header leaves a gap
        apart = not ruled and row.line + 1 < self.body[0].line == self.body[-1].line - len(self.body) + 1
        return layout.side is None and (apart or sentence or (worded > 0 and (spaced or worded < len(cells) == 2)))
