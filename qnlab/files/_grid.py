"""Choose how a grid is laid out, and account for all that this leaves over. The labels decide, and then the shape."""

import re
from collections import Counter
from operator import itemgetter

from .._matching import Match, only_numbered, runs_backwards, spelling, time_of
from ..checks import listed, shown
from ..errors import ModelError
from ._layouts import Grid, Layout, column, filled, labels_or_numbers
from ._lists import several_models
from ._numbers import BLANKS, value_of
from ._reading import NO_TABLE, Matrix, Row


def matrix_in(grid: Grid) -> Matrix:
    headed, notes = list(grid.with_header()), grid.reading.notes
    layout = _labelled_twice(grid, headed) or _by_shape(grid, headed)
    body, others = layout.body, [row for row in grid.above + grid.below if row is not layout.header]
    _check_lengths(body, layout.numbers[-1])
    if len(body) == 1 and others and not layout.header:
        raise ModelError(NO_TABLE)
    top = body[0].cells[1:]
    if (
        grid.reading.counts
        and layout.side is None
        and len(top) > 2
        and only_numbered(top)
        and top == column(body[1:], 0)
    ):
        raise labels_or_numbers()
    unused = [i for i in sorted(set(grid.used) - {layout.side, *layout.numbers}) if any(column(body, i))]
    headings = {i: "".join(layout.heads[i : i + 1]) for i in unused}
    for i in unused:
        if layout.numbers[0] < i < layout.numbers[-1] or spelling(headings[i]) in map(spelling, layout.rows):
            _check_numbers(body, i)
    if not layout.header:
        for row in others:
            _check_title(row, layout)
    elif not grid.reading.transposed:
        _check_direction(layout, layout.header, grid.above, unused)
    if layout.header and (layout.side is None or layout.header not in grid.above):
        notes.append(f"Line {layout.header.line} is read as labels.")
    elif layout.side is not None and layout.side not in grid.text:
        notes.append(f"Column {layout.side + 1} is read as labels.")
    if unused:
        notes.append(f"The column {listed(name or i + 1 for i, name in headings.items())} is not used.")
    grid.reading.skipped(others)
    pick = itemgetter(*layout.numbers, layout.numbers[0])  # so that it gives a tuple for one column too
    return Matrix([Row(row.line, list(pick(row.cells)[:-1])) for row in body], layout.rows, layout.columns)


def _labelled_twice(grid: Grid, headed: list[Layout]) -> Layout | None:
    """The layout whose header and labels at the side agree. If they are plainly labels and disagree, it is refused."""
    found: list[tuple[Layout, Match]] = []
    refusals = []
    for layout in sorted((each for each in headed if each.side is not None), key=lambda each: not each.is_square):
        if not layout.is_square and not all(match.by_position for _, match in found):
            break
        try:
            match = layout.match()
        except ModelError as error:
            plain = layout.labels_first and (layout.is_square or layout.header is not grid.body[0])
            refusals += [(layout, error)] * (layout.shares_labels or plain)
        else:
            found += [(layout, match)] * (not match.by_position or layout.side in (grid.used[0], *grid.text))
    for best, match in (each for each in found if not each[1].by_position):
        # A column of names is preferred to an index that gives the same chain.
        alike = (each for each, other in found if other.places == match.places and each.header is best.header)
        return next((each for each in alike if each.labels_first and each.side in grid.text), best)
    if found and not any(
        layout.is_square and layout.labels_first and only_numbered(layout.columns) for layout, _ in refusals
    ):
        return found[0][0]
    if refusals:
        raise _likelier_cause(grid, refusals[0][1])
    return None


def _by_shape(grid: Grid, headed: list[Layout]) -> Layout:
    if not (bare := sorted(grid.without_header(), key=lambda each: not each.labels_first)):
        raise ModelError(NO_TABLE)
    for layout in [each for each in headed if each.side is None] + bare:
        if layout.is_square:
            return layout
    layout = next((each for each in bare if each.side in grid.text or each.side is None), bare[0])
    shape = f"the table has {len(grid.body)} rows and {len(layout.numbers)} columns of numbers, but must be square."
    raise _likelier_cause(grid, ModelError(shape))


def _likelier_cause(grid: Grid, error: ModelError) -> ModelError:
    """A line of another length, several tables in one, or words in place of numbers. Failing those, `error`."""
    cornerless = grid.may_start_with_header and len(grid.body[0].cells) + 1 == len(grid.body[-1].cells)
    _check_lengths(grid.body[cornerless:], max(set(grid.used) - set(grid.text), default=0))
    heads = next((row.cells for row in grid.above[-1:] if len(row.cells) == grid.width), [])
    for i in grid.used[:2] + grid.used[-1:] if heads and len(grid.used) > 3 else ():
        parts = Counter(column(grid.body, i))
        if (
            len(parts) > 1
            and set(parts.values()) == {len(grid.used) - 2}
            and heads[i]
            and parts.keys().isdisjoint(heads)
        ):
            return several_models(heads[i], list(parts))
    for i in grid.text[1:] if len(grid.used) <= len(grid.body) + 1 else ():
        _check_numbers(grid.body, i)
    return error


def _check_numbers(body: list[Row], i: int) -> None:
    for row, cell in zip(body, column(body, i)):
        if cell not in BLANKS:
            value_of(cell, row.line)


def _check_lengths(body: list[Row], last: int) -> None:
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    for row in (row for row in body if len(row.cells) <= last):
        odd = row if len(row.cells) != usual else max(body, key=lambda each: len(each.cells))
        other = usual if len(odd.cells) != usual else last + 1
        raise ModelError(
            f"line {odd.line} has {len(odd.cells)} cells, but others have {other}. Write 0 for each missing entry."
        )


def _check_title(row: Row, layout: Layout) -> None:
    """A line that is mostly the rows' labels, but in another order or with some missing, is no title."""
    text, labels = " ".join(filled(row))[:5000], layout.rows[:50]
    flags = re.I if len(set(map(spelling, labels))) == len(labels) else re.NOFLAG

    def place(label: str) -> int:
        edge, words = r"\d" if label.isdigit() else r"[^\W_]", re.escape(label).replace(r"\ ", r"[\W_]*")
        return found.start() if (found := re.search(f"(?<!{edge}){words}(?!{edge})", text, flags)) else -1

    places, words = list(map(place, labels)), [word for word in text.split() if time_of(word) is None]
    mostly = len(labels) > 2 or 2 * len(" ".join(labels).split()) >= len(words)
    if -1 not in places and places != sorted(places) and mostly:
        raise ModelError(
            f"line {row.line} names the states in another order, but does not fit as a header. "
            "Give it one cell for each column."
        )
    alike = set(map(spelling, row.cells)) & set(map(spelling, labels))
    if -1 in places and not row.comment and 2 * len(alike) > max(len(filled(row)), 2):
        raise ModelError(
            f"line {row.line} has {len(filled(row))} labels, but there are {len(layout.numbers)} columns of numbers."
        )


def _check_direction(layout: Layout, header: Row, above: list[Row], unused: list[int]) -> None:
    """The two sides may have names: in the corner, or where pandas, R and spreadsheets put them."""
    corner = " ".join(filter(None, layout.heads[: layout.numbers[0]]))
    beside = " ".join(cell for i in unused[:1] for cell in set(column(layout.body, i)) if i < layout.numbers[0])
    near = {row.line - header.line: " ".join(filled(row)) for row in above if len(filled(row)) < 3}
    pairs = [[near.get(1, ""), corner], *([side, near.get(-1, "")] for side in (corner, beside) if time_of(side) == 2)]
    for names in [*pairs, re.split(r"[\\/|]+", corner)]:
        if len(names) == 2 and runs_backwards(*names):
            side, top = (shown(name.strip()) for name in names)
            raise ModelError(f"its rows are called {side} and its columns {top}.", transposed=True)
