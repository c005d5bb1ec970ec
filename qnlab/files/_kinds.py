"""The third stage, from a table to a chain: are its numbers probabilities, a generator, bare rates or counts?"""

import re
from typing import Any

import numpy as np
from scipy import sparse

from ..chains import Chain
from ..chains._chain import ROW_TOLERANCE
from ..checks import listed, shown
from ..errors import ModelError
from ._numbers import rounding_allowance, values_of
from ._reading import Reading, Table

_LARGEST_ROUNDING = 0.05  # a row that misses by more is taken for a mistake, however few its digits
_SINGLE = 2e-7  # single precision, which programs print with more digits than it has
_ROUND_OFF = 1e-14  # what is left of 1 - 0.8 - 0.2
_FEW_COUNTS = 10


def chain_of(table: Table, reading: Reading, *, percentages: bool = True) -> Chain:
    asked = "rates" if reading.rates else "counts" if reading.counts else ""
    stated = table.kind or reading.kind
    if asked and stated not in ("", asked, "counts"):
        raise ModelError(f"it says that it holds {stated}.", **{asked: False})
    if stated == "counts" and not asked:
        raise ModelError("it says that it holds counts, which are neither probabilities nor rates.", counts=True)
    return _Entries(table, reading).chain(asked or stated, (1, 100) if percentages else (1,))


class _Entries:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading, self.states = table, reading, table.states
        self.rows, self.columns = np.array([table.rows, table.columns], dtype=int)[:: -1 if reading.transposed else 1]
        self.values, self.loops = values_of(table.cells, table.lines), self.rows == self.columns
        if self.values.min(initial=0) < 0:
            self._clear_round_off()
        self.sums, self.diagonal = self._sums(self.rows, self.values), self._sums(self.rows, self.values * self.loops)

    def _clear_round_off(self) -> None:
        size = self._sums(self.rows, np.abs(self.values))[self.rows]
        slight = (self.values < 0) & (self.values > -np.where(self.loops, _SINGLE, _ROUND_OFF) * size)
        for i in np.flatnonzero(slight)[:1]:
            self.reading.notes.append(f"Entries such as {self.table.cells[i]} are round-off, and are read as 0.")
        self.values[slight] = 0
        for i in np.flatnonzero((self.values < 0) & (self.reading.counts | ~self.loops))[:1]:
            rule = "A count cannot" if self.reading.counts else "Only a generator's diagonal may"
            raise ModelError(
                f"line {self.table.lines[i]} has {self.table.cells[i]} from {self._name(self.rows[i])} to "
                f"{self._name(self.columns[i])}. {rule} be negative."
            )

    def chain(self, kind: str, totals: tuple[int, ...]) -> Chain:
        if kind == "counts":
            return self._counts()
        if self.diagonal.min() < 0:
            if kind == "probabilities":
                row = self.diagonal.argmin()
                raise ModelError(
                    f"it says that it holds probabilities, but row {self._name(row)} has {self.diagonal[row]:g}."
                )
            return self._generator()
        if kind == "rates" and (self.table.listed or not self.diagonal.any()):
            return self._bare_rates()
        for total in totals:
            if self._first_miss(self.rows, total) is None and kind != "rates":
                return self._probabilities(total)
        if kind == "rates":
            raise self._not_rates()
        if self.table.listed and not kind and not self.diagonal.any():
            self.reading.notes.append("Its rows do not sum to 1.")
            return self._bare_rates()
        raise self._not_stochastic(kind, totals)

    def _name(self, row: Any) -> str:
        return shown(self.states[row])

    def _named(self, chosen: np.ndarray) -> list[Any]:
        return [self.states[row] for row in np.flatnonzero(chosen).tolist()]

    def _sums(self, index: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(index, values, len(self.states)).astype(float)

    def _misses(self, index: np.ndarray, total: float) -> tuple[np.ndarray, Any]:
        """How far each row is from `total`, and the size of the row to measure that by."""
        sizes = self._sums(index, np.abs(self.values))
        misses = np.abs(self._sums(index, self.values) - total)
        return misses * (sizes > 0) if self.reading.absorbing else misses, total or sizes / 2

    def _first_miss(self, index: np.ndarray, total: float) -> int | None:
        """A row whose sum misses `total` by more than its printed digits explain; a gross one if there is any."""
        misses, scale = self._misses(index, total)
        for row in np.flatnonzero(misses > _LARGEST_ROUNDING * scale)[:1]:
            return int(row)
        order = np.argsort(index, kind="stable")
        starts = np.searchsorted(index[order], np.arange(len(self.states) + 1))
        for row in np.flatnonzero(misses > np.maximum(ROW_TOLERANCE * scale, _SINGLE * total)):
            entries = order[starts[row] : starts[row + 1]]
            cells = [self.table.cells[i] for i in entries.tolist()]
            if misses[row] > rounding_allowance(cells, self.values[entries], total != 100) * (1 + 1e-6):
                return int(row)
        return None

    def _note_rounding(self, total: float, mend: str) -> None:
        misses, scale = self._misses(self.rows, total)
        if rounded := self._named(misses > ROW_TOLERANCE * scale):
            across, across_scale = self._misses(self.columns, total)
            if np.all(across <= ROW_TOLERANCE * across_scale):
                raise self._transposed(f"row {shown(rounded[0])} does not quite sum to {total}.", total)
            self.reading.notes.append(
                f"Rounding leaves the sums of rows {listed(rounded)} up to {misses.max():.2g} from {total}; {mend}."
            )

    def _sparse(self, values: np.ndarray) -> sparse.coo_array:
        return sparse.coo_array((values, (self.rows, self.columns)), shape=(len(self.states),) * 2)

    def _rates(self) -> Chain:
        chain = Chain(self._sparse(self.values * ~self.loops), self.states)
        if (stuck := self._named(np.diff(chain.rates.indptr) == 0)) and not self.reading.absorbing:
            self.reading.notes.append(
                f"Row {listed(stuck)} is all zero, so that state is absorbing. If that is not meant, fill in its rates."
            )
        return chain

    def _bare_rates(self) -> Chain:
        loops = " Moves from a state to itself change nothing." * bool(self.diagonal.any())
        self.reading.notes.append("Read as rates." + loops)
        return self._rates()

    def _generator(self) -> Chain:
        if (row := self._first_miss(self.rows, 0)) is not None:
            cause = f"a negative diagonal means a generator, but row {self._name(row)} sums to {self.sums[row]:.10g}, not 0."
            if self._first_miss(self.columns, 0) is None:
                raise self._transposed(cause, 0)
            raise ModelError(f"{cause} Make each diagonal entry minus the sum of the rest of its row.")
        self.reading.notes.append("Read as a generator, since its rows sum to 0.")
        self._note_rounding(0, "their diagonals are recomputed")
        return self._rates()

    def _probabilities(self, total: int) -> Chain:
        name = "probabilities" if total == 1 else "percentages"
        self.reading.notes.append(f"Read as {name}, since its rows sum to {total}.")
        self._note_rounding(total, "they are rescaled")
        return self._normalised()

    def _normalised(self) -> Chain:
        shares = self._sparse(self.values / np.where(self.sums > 0, self.sums, 1)[self.rows])
        return Chain.from_probabilities(shares + sparse.diags_array(1.0 * (self.sums == 0)), self.states)

    def _counts(self) -> Chain:
        broken = [self.table.cells[i] for i in np.flatnonzero(self.values % 1).tolist()]
        if broken and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for cell in broken):
            raise ModelError(f"the point in the count {shown(broken[0])} may mark decimals or thousands. Leave it out.")
        self.reading.ends_in(self._named(self.sums == 0), "no move was seen out of")
        self.reading.notes.append(f"Read as counts of {self.sums.sum():,.10g} moves; each row is divided by its sum.")
        if broken:
            self.reading.notes.append(f"Counts such as {broken[0]} are not whole, and are taken as weights.")
        elif few := self._named((self.sums > 0) & (self.sums < _FEW_COUNTS)):
            self.reading.notes.append(
                f"Row {listed(few)} rests on fewer than {_FEW_COUNTS} moves, so it is a rough estimate."
            )
        return self._normalised()

    def _transposed(self, cause: str, total: float) -> ModelError:
        if self.reading.transposed:
            return ModelError(f"{cause} It does when it is not transposed.", transposed=False)
        return ModelError(f"{cause} The columns do sum to {total}, so it is probably transposed.", transposed=True)

    def _like_counts(self) -> dict[str, bool]:
        return {"counts": True} if not np.any(self.values % 1) and self.sums.max() > 1 else {}

    def _not_rates(self) -> ModelError:
        row, stochastic = self.diagonal.argmax(), any(self._first_miss(self.rows, each) is None for each in (1, 100))
        return ModelError(
            f"row {self._name(row)} has {self.diagonal[row]:g} on the diagonal, which a table of rates cannot.",
            **({"rates": False} if stochastic and self.reading.rates else self._like_counts()),
        )

    def _not_stochastic(self, kind: str, totals: tuple[int, ...]) -> ModelError:
        total = totals[-1] if 90 < np.median(self.sums) < 110 else 1
        row = self._first_miss(self.rows, total)
        cause = f"row {self._name(row)} sums to {self.sums[row]:.10g}, not {total}."
        for each in totals:
            if self._first_miss(self.columns, each) is None:
                return self._transposed(cause, each)
        may_be_rates = not kind and (self.table.listed or not self.diagonal.any())
        options = ({} if kind else self._like_counts()) | ({"rates": True} if may_be_rates else {})
        if not self.sums.all() and np.allclose(self.sums[self.sums > 0], total, _LARGEST_ROUNDING):
            cause = f"row {self._name(self.sums.argmin())} is all zero, so it is not a distribution. Fill it in."
            return ModelError(cause, absorbing=True)
        return ModelError(cause + " That is more than rounding explains." * (not options), **options)
