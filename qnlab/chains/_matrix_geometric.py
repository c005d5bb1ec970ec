"""Chains whose levels repeat without end, solved with no truncation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..checks import whole
from ..errors import NotApplicable, TooLarge, Unstable
from ._chain import MAX_DENSE_STATES, Chain
from ._iteration import converge
from ._levels import level_rates
from ._partition import Partition
from ._solver import sojourn_times, stationary


@dataclass(frozen=True, eq=False, repr=False)
class MatrixGeometric:
    """The levels' probabilities are `bottom`, those in `between`, and then `first`, `first @ R`, `first @ R @ R` ..."""

    bottom: np.ndarray
    first: np.ndarray
    R: np.ndarray
    phases: tuple[Any, ...]  # the hidden part of each state of the first level that repeats
    between: tuple[np.ndarray, ...] = ()

    def level(self, n: int) -> np.ndarray:
        boundary = (self.bottom, *self.between)
        if whole("n", n) < len(boundary):
            return boundary[n]
        return self.first @ np.linalg.matrix_power(self.R, n - len(boundary))

    @property
    def spectral_radius(self) -> float:
        """The ratio by which the levels' probabilities fall, far up."""
        return float(np.abs(np.linalg.eigvals(self.R)).max())

    @property
    def mean_level(self) -> float:
        repeating = summed_up(self.first, self.R)
        low = sum(n * level.sum() for n, level in enumerate(self.between, 1))
        return float(low + len(self.between) * repeating.sum() + summed_up(repeating, self.R).sum())

    def __repr__(self) -> str:
        return f"Matrix-geometric solution: {len(self.R)} phases, spectral radius {self.spectral_radius:.6f}"


def summed_up(p: np.ndarray, R: np.ndarray) -> np.ndarray:
    """p + p R + p R R + ..."""
    return np.linalg.solve(np.eye(len(R)) - R.T, p).clip(0)


def matrix_geometric(chain: Chain, levels: Partition) -> MatrixGeometric:
    """Solve the endless chain whose first levels are these. The top one is only a cut-off.

    The lowest levels are free, as in M/M/c. Give at least two levels that repeat, and the top one above them.
    """
    rates = level_rates(chain, levels)
    if (top := len(levels) - 1) < 3:
        raise NotApplicable(f"the pattern shows only with 4 levels or more, but there are {len(levels)}.")
    members = _in_step(levels)

    def blocks(n: int) -> list[np.ndarray]:
        """Down, within and up; then the total rate down from each state."""
        if len(members[n]) > MAX_DENSE_STATES:
            raise TooLarge(f"level {n} has {len(members[n]):,} states; the limit is {MAX_DENSE_STATES:,}.")
        found = [part[members[n]][:, near].toarray() for part, near in zip(rates, members[n - 1 : n + 2])]
        return [*found, found[0].sum(axis=1)]

    def same(some: Sequence[np.ndarray], others: Sequence[np.ndarray]) -> bool:
        return all(a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=0) for a, b in zip(some, others))

    pattern, first = blocks(top - 1), top - 1
    while first > 1 and same(blocks(first)[:1], pattern) and same(blocks(first - 1)[1:], pattern[1:]):
        first -= 1
    # In a step of a discrete chain an arrival may cancel a departure, so the cut-off alters the top level's way down.
    if first == top - 1 or not (chain.discrete or same(blocks(top)[:1], pattern)):
        odd = top - 2 if first == top - 1 else top
        raise NotApplicable(
            f"the levels do not repeat: level {odd} has other rates than level {top - 1}. If they do further up, give more."
        )
    try:
        phases = tuple(levels.hidden[i] for i in members[first])
    except NotApplicable:
        phases = tuple(range(len(members[first])))
    found, R = solve_endless(chain.rates, members[: first + 2], "the queue")
    # The results follow the order of each level's members.
    *found, order = *(p[np.argsort(each)] for p, each in zip(found, members)), np.argsort(members[first])
    return MatrixGeometric(found[0], found[-1], R[order][:, order], tuple(phases[i] for i in order), tuple(found[1:-1]))


def _in_step(levels: Partition) -> list[np.ndarray]:
    """Each level's members, in the order of their hidden parts if those repeat from level to level."""
    with suppress(NotApplicable):
        numbers = levels._hidden_numbers
        ordered = [members[np.argsort(numbers[members])] for members in levels.members]
        if np.array_equal(numbers[ordered[-2]], numbers[ordered[-3]]):
            return ordered
    return list(levels.members)


def solve_endless(
    rates: sparse.csr_array, members: Sequence[np.ndarray], name: str
) -> tuple[list[np.ndarray], np.ndarray]:
    """The probabilities of all these levels but the last, and R. The last two repeat, with their states in step."""
    check_drift(rates, members, name)
    own, (down, within, up) = members[-2], _pattern(rates, members)
    returns = up @ _first_descent(down, within, up)
    R, kept = up @ _times(within + returns, down), np.concatenate(members[:-1])
    censored = rates[kept][:, kept] + sparse.block_diag([sparse.csr_array((len(kept) - len(own),) * 2), returns])
    found = np.split(stationary(sparse.csr_array(censored), kept.tolist()), np.cumsum(list(map(len, members[:-2]))))
    total = sum(level.sum() for level in found[:-1]) + summed_up(found[-1], R).sum()
    return [level / total for level in found], R


def _pattern(rates: sparse.csr_array, members: Sequence[np.ndarray]) -> list[np.ndarray]:
    own, above = members[-2:]
    return [rates[rows][:, columns].toarray() for rows, columns in [(above, own), (own, own), (own, above)]]


def check_drift(rates: sparse.csr_array, members: Sequence[np.ndarray], name: str) -> None:
    down, within, up = _pattern(rates, members)
    mix = stationary(down + within + up, range(len(up)))
    rising, falling = mix @ up.sum(axis=1), mix @ down.sum(axis=1)
    if rising >= falling * (1 - 1e-12):
        raise Unstable(
            f"{name} is unstable: it gains jobs at rate {rising:.4g} on average, and loses them at {falling:.4g}."
        )


def _times(rates: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    return sojourn_times(rates[None], leaving.sum(axis=1)[None, :, None])[0]


def _first_descent(down: np.ndarray, within: np.ndarray, up: np.ndarray) -> np.ndarray:
    """G, the phase in which the level below is first reached, by Latouche and Ramaswami's logarithmic reduction."""

    def reductions() -> Iterator[tuple[np.ndarray, float]]:
        rise, fall = _times(within, up + down) @ np.array([up, down])
        G, above = fall, rise
        while True:  # each step doubles the height of the paths counted
            twice = np.array([rise @ rise, fall @ fall])
            rise, fall = _times(rise @ fall + fall @ rise, twice.sum(axis=0)) @ twice
            G, above = G + above @ fall, above @ rise
            yield G, above.sum(axis=1).max()

    return converge(reductions(), "Logarithmic reduction", 1e-18, 100).value
