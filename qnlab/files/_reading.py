"""What passes between the three stages: text becomes `Row`s, those a `Table`, and that a chain."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..chains._chain import MAX_STATES
from ..checks import listed, shown
from ..errors import ModelError, TooLarge

MAX_CELLS, MAX_DEPTH = 10_000_000, 20
NO_TABLE = "it holds no table of numbers. See docs/formats.md for what can be read."


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


class Matrix(NamedTuple):
    """Rows of numbers, with any labels that they were given apart."""

    body: list[Row]
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()


@dataclass
class Table:
    """The entries as they were written, each with its row, column and line."""

    states: Sequence[Any]
    rows: Any = field(default_factory=list)
    columns: Any = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    lines: Any = field(default_factory=list)
    kind: str = ""  # "rates", "probabilities" or "counts", if the file says so
    listed: bool = False  # a list of moves holds rates unless it shows otherwise

    def add(self, row: int, column: int, cell: str, line: int) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.cells.append(cell)
        self.lines.append(line)


@dataclass
class Reading:
    """What the user said about a file, and what we have to tell them."""

    rates: bool = False
    transposed: bool = False
    counts: bool = False
    absorbing: bool = False
    sheet: str | None = None
    encoding: str | None = None
    population: int | None = None
    kind: str = ""  # what the first stage saw the numbers called
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)

    def skipped(self, rows: Iterable[Row]) -> None:
        """Titles and remarks. A line that is mostly numbers is neither."""
        rows = [row for row in rows if not row.comment]
        for row in rows:
            if holds_numbers(text := " ".join(row.cells), least=4):
                raise ModelError(f"line {row.line} has numbers that do not fit the table: {shown(text.strip())}.")
        if rows:
            self.notes.append(f"Line {listed(row.line for row in rows)} is taken for a title or a remark.")

    def ends_in(self, states: Sequence[Any], cause: str) -> None:
        """For states that the file shows no way out of, which is as often a slip as it is meant."""
        if states and not self.absorbing:
            raise ModelError(f"{cause} {listed(states)}. Check the spelling.", absorbing=True)
        if states:
            self.notes.append(f"The chain ends in {listed(states)}, since no way out is given.")


def holds_numbers(text: str, least: int) -> bool:
    """Whether it has at least so many numbers, and more of them than words. A date counts as one."""
    numbers = len(re.findall(r"(?<![\w.:/-])-?\.?\d", text[:2000]))
    return numbers >= least and numbers > len(re.findall(r"(?<![\d.])[^\W\d]+", text[:2000]))


def check_states(count: int) -> None:
    if count > MAX_STATES:
        raise TooLarge(f"it has {shown(count)} states; the limit is {MAX_STATES:,}.")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise TooLarge(f"the table has over {MAX_CELLS:,} cells. For a large chain, use a list of from, to, rate.")


def incomplete(line: int, mark: str) -> ModelError:
    return ModelError(
        f'line {line} has {shown(mark)}, so the print is incomplete: "..." stands for entries that were left out. '
        "Write the whole matrix to a file, as with numpy.savetxt, to_csv or write.csv."
    )
