"""The stationary distribution, right in every entry however small.

States are eliminated tier by tier until one is left; its weight is 1, and the others follow in reverse.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._progress import Progress
from ...checks import listed
from ...errors import NotUnique, TooLarge
from ._dissection import dissect
from ._elimination import eliminate, small_weights
from ._fronts import Stage, plan
from ._shortcut import checked_lu
from ._wide import Wide

_HANDFUL, _DENSE_STATES, _SHORTCUT_STATES = 12, 200, 3000
_SAFE_BITS = 830  # weights within this range of each other lose nothing that matters to underflow
_SAFE_FACTOR = 1e-140  # no product of two numbers above this underflows
_ASSUMED_MEMORY = 8e9  # bytes, where the system does not say


def closed_classes(rates: Any) -> list[np.ndarray]:
    """The sets of states that reach each other and nothing else, in order of their first state."""
    rates = sparse.csr_array(rates)
    count, component = csgraph.connected_components(rates, connection="strong")
    if count == 1:
        return [np.arange(rates.shape[0])]
    source, target = (component[ends] for ends in rates.nonzero())
    leaks = np.zeros(count, dtype=bool)
    leaks[source[source != target]] = True
    closed = np.flatnonzero(~leaks[component])
    closed = closed[np.argsort(component[closed], kind="stable")]
    return sorted(np.split(closed, np.flatnonzero(np.diff(component[closed])) + 1), key=lambda members: members[0])


def stationary(rates: Any, states: Sequence[Any]) -> np.ndarray:
    """For a dense or sparse matrix of rates, whose diagonal is ignored. `states` name its rows in errors."""
    if len(states) <= _HANDFUL and isinstance(rates, np.ndarray):
        with suppress(ZeroDivisionError):
            weights = small_weights(rates.tolist())
            if min(weights) > _SAFE_FACTOR and (total := sum(weights)) < 1 / _SAFE_FACTOR:
                return np.array(weights) / total
    return stationary_weights(rates, states).normalised()


def stationary_weights(rates: Any, states: Sequence[Any]) -> Wide:
    """Weights in proportion to the stationary probabilities."""
    size = rates.shape[0]
    with np.errstate(all="ignore"):  # overflow and underflow are looked for in the results
        dense = size <= _DENSE_STATES or (rates.nnz if sparse.issparse(rates) else size**2) > size**2 / 8
        if dense:
            _check_memory(size, 4 * size**2)
            weights = _dense_in_doubles(rates.toarray() if sparse.issparse(rates) else rates)
            if weights is not None:
                return weights
        rates = sparse.csr_array(rates)
        closed, *others = closed_classes(rates)
        if others:
            classes = ["{" + listed((states[i] for i in members), 4) + "}" for members in [closed, *others[:3]]]
            raise NotUnique(
                f"the stationary distribution is not unique: there are {len(others) + 1} closed classes, "
                f"{' and '.join(classes)}{' and more' if len(others) > 3 else ''}. "
                "Add a move between them, or solve each by itself.",
                absorption=True,
            )
        weights = Wide.zeros(size)
        if len(closed) < size:
            weights[closed] = stationary_weights(rates[closed][:, closed], closed.tolist())
        else:
            weights[:] = _dense(Wide.of(rates.toarray())) if dense else _sparse_irreducible(rates)
        return weights


def _sparse_irreducible(rates: sparse.csr_array) -> Wide:
    size = rates.shape[0]
    rates = sparse.triu(rates, 1, format="csr") + sparse.tril(rates, -1, format="csr") if rates.trace() else rates
    if size <= _SHORTCUT_STATES and rates.nnz < 12 * size and (weights := checked_lu(rates)) is not None:
        return Wide.of(weights)
    with Progress(f"Solving {size:,} states") as progress:
        tiers = dissect(rates)
        progress.update("planning")
        return _Sweep(size, int(tiers[0].states[0]), plan(rates, tiers), progress).weights()


def _dense(rates: Any) -> Wide:
    size = rates.shape[0]
    weights, count = Wide.of(np.ones(size)), size - 1 if size <= _DENSE_STATES else max(size // 5, _DENSE_STATES // 2)
    if count:
        kept, recovery = eliminate(rates[None], count)
        if count < size - 1:
            weights[count:] = _dense(kept[0])
            recovery = weights[None, None, count:] @ Wide.of(recovery)
        weights[:count] = recovery[0, 0]
    return weights


def _dense_in_doubles(rates: np.ndarray) -> Wide | None:
    """None if the answer cannot be trusted, as when some state is transient or very rare."""
    weights = _dense(rates)
    return weights if np.isfinite(weights.mantissa).all() and np.ptp(weights.exponent) < _SAFE_BITS else None


def _memory() -> float:
    """The machine's memory in bytes, or less if the process or its container is limited."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min((limit for limit in limits if limit > 0), default=_ASSUMED_MEMORY)


def _check_memory(states: int, doubles: float) -> None:
    if doubles > 1e5 and 8 * doubles > 0.75 * (memory := _memory()):
        raise TooLarge(
            f"solving these {states:,} states would take about {8 * doubles / 1e9:,.3g} GB, over three quarters of "
            f"the {memory / 1e9:,.1f} GB available. Make the model smaller, or use an approximation."
        )


class _Sweep:
    """Up the tiers and down again: in doubles, then once more in wide numbers if doubles were not enough."""

    def __init__(self, size: int, last: int, stages: list[Stage], progress: Progress) -> None:
        self.size, self.last, self.stages, self.progress = size, last, stages, progress
        self.recoveries: list[list[Any]] = []
        self.kept: list[Any] = []  # what the last stage left for the next
        # With its input: the first stage that may have underflowed, and then the first that visibly did.
        self.restarts: list[tuple[int, list[Any]]] = []
        stored = sum(batch.own.size * batch.border.shape[1] for stage in stages for batch in stage.batches)
        self.doubles = stored + 4 * max(stage.entries for stage in stages)

    def weights(self) -> Wide:
        _check_memory(self.size, self.doubles)
        self._eliminate(wide=False)
        weights = self._recover(wide_from=None) if len(self.recoveries) == len(self.stages) else None
        for first, kept in reversed(self.restarts):
            if weights is None:
                _check_memory(self.size, 3 * self.doubles)
                self.kept = [Wide.of(block) for block in kept]
                del self.recoveries[first:]
                self._eliminate(wide=True)
                weights = self._recover(wide_from=first)
        assert weights is not None
        return weights

    def _eliminate(self, wide: bool) -> None:
        for number in range(len(self.recoveries), len(self.stages)):
            stage, received = self.stages[number], self.kept
            fronts: Any = Wide.zeros(stage.entries) if wide else np.zeros(stage.entries)
            fronts[stage.places] = stage.rates
            for child, block in zip(self.stages[number - 1].batches, received):
                assert child.rows is not None and child.columns is not None
                places = (child.rows[:, :, None] + child.columns[:, None, :]).ravel()
                if wide:
                    fronts.add_at(places, block.reshape(-1))
                else:
                    np.add.at(fronts, places, block.ravel())
            self.kept, recoveries = [], []
            for batch in stage.batches:
                self.progress.update(f"tier {number + 1} of {len(self.stages)}{', in wide numbers' if wide else ''}")
                stack = fronts[batch.start : batch.end].reshape(-1, batch.width, batch.width)
                front, place = np.nonzero(batch.own < 0)
                stack[front, place, -1] = np.ones(1)  # nothing enters a padding state, but it needs a way out
                kept, recovery = eliminate(stack, batch.own.shape[1])
                self.kept.append(kept)
                recoveries.append(recovery)
            self.recoveries.append(recoveries)
            if not wide and not self.restarts and not all(map(_is_safe, [stage.rates, *self.kept, *recoveries])):
                self.restarts.append((number, received))
            if not wide and self.restarts and any(np.any((block > 0) & (block < 1e-280)) for block in self.kept):
                self.restarts += [(number, received)] * (number > self.restarts[0][0])
                del self.recoveries[number:]
                return

    def _recover(self, wide_from: int | None) -> Wide | None:
        """All the weights, or None if stages that were done in doubles span too great a range."""
        weights = Wide.zeros(self.size + 1)  # the extra entry is what padding reads
        weights[[self.last]] = np.ones(1)
        for number in reversed(range(len(self.stages))):
            for batch, recovery in zip(self.stages[number].batches, self.recoveries[number]):
                border, real = weights[batch.border[:, None, :]], batch.own >= 0
                if wide_from is not None and number >= wide_from:
                    own = border @ recovery
                else:
                    top = border.exponent.max(-1, keepdims=True)
                    scaled = border.floats(top) @ recovery
                    own = Wide.of(scaled, top)
                    moderate = np.all(np.abs(np.log2(scaled[:, 0][real])) < _SAFE_BITS)
                    if self.restarts and number >= self.restarts[0][0]:
                        if not moderate or np.any((top - border.exponent)[:, 0][batch.border >= 0] > _SAFE_BITS):
                            return None
                    elif not moderate:
                        own = border @ Wide.of(recovery)
                weights[batch.own[real]] = own[:, 0][real]
        return weights[:-1]


def _is_safe(values: np.ndarray) -> bool:
    return bool(values.max(initial=0) < 1 / _SAFE_FACTOR and not np.any((values < _SAFE_FACTOR) & (values > 0)))
