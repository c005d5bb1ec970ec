"""From a file's numbers to a chain: are they probabilities, a generator or bare rates?"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from .._progress import Progress
from ..chains import Chain
from ..chains._chain import MAX_STATES, ROW_TOLERANCE
from ..checks import listed, shown
from ..errors import ModelError, TooLarge
from ._numbers import check_decimal_marks, rounding_allowance, value_of

_LARGEST_ROUNDING = 0.05  # a row that misses by more is taken for a mistake, however few its digits
_SINGLE = 2e-7  # single precision, which programs print with more digits than it has


@dataclass
class Reading:
    """What the user said about a file, and what we have to tell them."""

    rates: bool
    transposed: bool
    notes: list[str] = field(default_factory=list)


def check_states(count: int) -> None:
    if count > MAX_STATES:
        raise TooLarge(f"it has {shown(count)} states; the limit is {MAX_STATES:,}.")


class Entries:
    """The cells of a matrix as they were written, by row and column."""

    def __init__(self) -> None:
        self.rows, self.columns, self.lines = array("i"), array("i"), array("i")
        self.cells: list[str] = []

    def add(self, row: int, column: int, cell: str, line: int) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.cells.append(cell)
        self.lines.append(line)

    def chain(
        self, states: Sequence[Any], reading: Reading, declared: str = "", *, default_rates: bool = False
    ) -> Chain:
        """`declared` is "rates" or "probabilities" if the file says so. Otherwise the row sums decide."""
        known: dict[str, float] = {}
        with Progress("Reading") as progress:
            for i, (cell, line) in enumerate(zip(self.cells, self.lines)):
                if cell not in known:
                    known[cell] = value_of(cell, line)
                if i % 50_000 == 0:
                    progress.update(f"{i / len(self.cells):.0%} of the numbers")
        check_decimal_marks(list(known))
        ends = np.array([self.rows, self.columns], dtype=int)[:: -1 if reading.transposed else 1]
        matrix = _Matrix(
            ends[0], ends[1], np.array([known[cell] for cell in self.cells], dtype=float), self.cells, states
        )
        for i in np.flatnonzero((matrix.values < 0) & (ends[0] != ends[1]))[:1]:
            source, target = (shown(states[end]) for end in ends[:, i])
            raise ModelError(
                f"line {self.lines[i]} has {self.cells[i]} from {source} to {target}. Only a generator's diagonal may be negative."
            )
        if reading.rates and declared == "probabilities":
            raise ModelError("it says that it holds probabilities, so leave out --rates.")
        return matrix.chain(reading, declared, default_rates)


@dataclass
class _Matrix:
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    cells: list[str]
    states: Sequence[Any]

    def chain(self, reading: Reading, declared: str, default_rates: bool) -> Chain:
        diagonal = self._sums(self.rows, self.values * (self.rows == self.columns))
        if diagonal.min() < 0 and declared != "probabilities":
            return self._generator(reading, diagonal)
        if declared == "rates" or (reading.rates and (default_rates or not diagonal.any())):
            return self._bare_rates(reading, diagonal)
        if reading.rates:
            raise ModelError(
                f"row {self._name(diagonal.argmax())} has {diagonal.max():g} on the diagonal, which a table of rates cannot. "
                "If these are probabilities, leave out --rates."
            )
        for total in (1, 100):
            if self._first_miss(self.rows, total) is None and diagonal.min() >= 0:
                return self._probabilities(reading, total)
        if default_rates and not declared and not diagonal.any():
            reading.notes.append("Its rows do not sum to 1.")
            return self._bare_rates(reading, diagonal)
        raise self._not_stochastic(diagonal, declared, default_rates)

    def _name(self, row: Any) -> str:
        return shown(self.states[row])

    def _sums(self, index: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(index, values, len(self.states)).astype(float)

    def _misses(self, index: np.ndarray, total: float) -> tuple[np.ndarray, Any]:
        """How far each row is from `total`, and the size of the row to measure that by."""
        return np.abs(self._sums(index, self.values) - total), total or self._sums(index, np.abs(self.values)) / 2

    def _first_miss(self, index: np.ndarray, total: float) -> int | None:
        """A row whose sum misses `total` by more than its printed digits explain; a gross one if there is any."""
        misses, scale = self._misses(index, total)
        for row in np.flatnonzero(misses > _LARGEST_ROUNDING * scale)[:1]:
            return int(row)
        order = np.argsort(index, kind="stable")
        starts = np.searchsorted(index[order], np.arange(len(self.states) + 1))
        for row in np.flatnonzero(misses > ROW_TOLERANCE * scale):
            cells = (self.cells[i] for i in order[starts[row] : starts[row + 1]])
            if misses[row] > max(rounding_allowance(cells, total != 100) * (1 + 1e-6), _SINGLE * total):
                return int(row)
        return None

    def _note_rounding(self, reading: Reading, total: float, mend: str) -> None:
        misses, scale = self._misses(self.rows, total)
        if len(rounded := np.flatnonzero(misses > ROW_TOLERANCE * scale)):
            across, across_scale = self._misses(self.columns, total)
            if np.all(across <= ROW_TOLERANCE * across_scale):
                raise ModelError(
                    f"row {self._name(rounded[0])} does not quite sum to {total}. {self._transposed(total)}"
                )
            names = listed(self.states[row] for row in rounded.tolist())
            reading.notes.append(
                f"Rounding leaves the sums of rows {names} up to {misses.max():.2g} from {total}; {mend}."
            )

    def _sparse(self, values: np.ndarray) -> sparse.coo_array:
        return sparse.coo_array((values, (self.rows, self.columns)), shape=(len(self.states),) * 2)

    def _rates(self, reading: Reading) -> Chain:
        chain = Chain(self._sparse(self.values * (self.rows != self.columns)), self.states)
        if len(stuck := np.flatnonzero(np.diff(chain.rates.indptr) == 0)):
            names = listed(self.states[row] for row in stuck.tolist())
            reading.notes.append(
                f"Row {names} is all zero, so that state is absorbing. If that is not meant, fill in its rates."
            )
        return chain

    def _bare_rates(self, reading: Reading, diagonal: np.ndarray) -> Chain:
        reading.notes.append("Read as rates." + " Moves from a state to itself change nothing." * bool(diagonal.any()))
        return self._rates(reading)

    def _generator(self, reading: Reading, diagonal: np.ndarray) -> Chain:
        if (row := self._first_miss(self.rows, 0)) is not None:
            mend = self._transposed(0) or "Make each diagonal entry minus the sum of the rest of its row."
            total = self._sums(self.rows, self.values)[row]
            raise ModelError(
                f"a negative diagonal means a generator, but row {self._name(row)} sums to {total:.10g}, not 0. {mend}"
            )
        reading.notes.append("Read as a generator, since its rows sum to 0.")
        self._note_rounding(reading, 0, "their diagonals are recomputed")
        return self._rates(reading)

    def _probabilities(self, reading: Reading, total: int) -> Chain:
        reading.notes.append(
            f"Read as {'probabilities' if total == 1 else 'percentages'}, since its rows sum to {total}."
        )
        self._note_rounding(reading, total, "they are rescaled")
        return Chain.from_probabilities(
            self._sparse(self.values / self._sums(self.rows, self.values)[self.rows]), self.states
        )

    def _transposed(self, total: float) -> str:
        if self._first_miss(self.columns, total) is not None:
            return ""
        return (
            f"The columns do sum to {total}, so it is probably transposed. Pass --transposed, or swap rows and columns."
        )

    def _not_stochastic(self, diagonal: np.ndarray, declared: str, default_rates: bool) -> ModelError:
        if diagonal.min() < 0:
            return ModelError(
                f"it says that it holds probabilities, but row {self._name(diagonal.argmin())} has {diagonal.min():g}."
            )
        sums = self._sums(self.rows, self.values)
        total = 100 if 90 < np.median(sums) < 110 else 1
        row, mend = self._first_miss(self.rows, total), self._transposed(1) or self._transposed(100)
        if not mend and not sums.all() and (diagonal.any() or declared or np.allclose(sums[sums > 0], total)):
            return ModelError(
                f"row {self._name(sums.argmin())} is all zero, so it is not a distribution. If that state is absorbing, "
                "put 1 on its diagonal; otherwise fill in the row."
            )
        if not mend and (default_rates or not diagonal.any()) and not declared:
            mend = "If these are rates, pass --rates."
        mend = (
            mend
            or "That is more than rounding explains. Correct the row or, if these are counts, divide each row by its sum."
        )
        return ModelError(f"row {self._name(row)} sums to {sums[row]:.10g}, not {total}. {mend}")
