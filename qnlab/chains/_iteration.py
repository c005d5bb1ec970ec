"""Iterations towards the stationary distribution. Reference: the aggregation survey, section 2.3."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._progress import Progress
from ..checks import number, shown, whole
from ..errors import ModelError, NotApplicable, NotConverged
from ._aggregation import aggregate
from ._chain import Chain, check_chain, distribution
from ._partition import Partition, check_partition
from ._solver import Wide
from ._visits import visit_times

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, repr=False)
class Converged(Generic[Value]):
    """The end of an iteration that met its tolerance. `history` has the relative change that each step made."""

    value: Value
    history: np.ndarray
    tolerance: float

    def __repr__(self) -> str:
        return f"Converged to {self.tolerance:g} in {len(self.history)} steps"


def converge(
    steps: Iterable[tuple[Value, float]], name: str = "The iteration", tolerance: float = 1e-12, max_steps: int = 1000
) -> Converged[Value]:
    """Take (value, change) pairs until a change is within `tolerance`, or raise `NotConverged`. Shows progress.

    >>> converge((2 - 0.5**k, 0.5**k) for k in range(100))
    Converged to 1e-12 in 41 steps
    """
    number("tolerance", tolerance)
    history = []
    with Progress(name) as progress:
        for value, change in islice(steps, whole("max_steps", max_steps, 1)):
            history.append(change)
            progress.update(f"step {len(history)}, change {change:.1e}")
            if abs(change) <= tolerance:
                return Converged(value, np.array(history), tolerance)
        last = history[-1] if history else np.inf
        raise NotConverged(
            f"{name} was still {last:.1g} from settling after {len(history)} steps; the tolerance is {tolerance:g}."
        )


def relative_gap(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.max(np.abs(first - second) / np.maximum(np.maximum(first, second), 1e-290), initial=0))


def takahashi_steps(chain: Chain, partition: Partition, start: Any = None) -> Iterator[np.ndarray]:
    """The estimate after each half-step: aggregation by (2.2.3), then disaggregation by (2.2.5), and so on."""
    times, group_of, moves = visit_times(chain, partition), partition.group_of, chain.rates.tocsc()
    entering = []
    for group, members in enumerate(partition.members):
        into = moves[:, members].tocoo()
        outside = group_of[into.row] != group
        entering.append((into.row[outside], into.col[outside], into.data[outside]))
    given = distribution(chain, start)
    if not given.all():
        raise ModelError(
            f"every state needs a starting weight above 0, but {shown(chain.states[given.argmin()])} has none."
        )
    given = given / partition.totals(given)[group_of]
    while True:
        weights = aggregate(chain, partition, given)._weights
        yield weights.normalised()[group_of] * given
        for group, (members, (source, target, rates)) in enumerate(zip(partition.members, entering)):
            senders = weights[group_of[source]]
            unit = senders.exponent.max()
            solved = np.bincount(target, senders.floats(unit) * given[source] * rates, len(members)) @ times[group]
            if not solved.any():
                raise NotApplicable(f"group {shown(partition.labels[group])} has probability 0 in the long run.")
            given[members], weights[[group]] = solved / solved.sum(), Wide.of(solved.sum(keepdims=True), unit)
        yield weights.normalised()[group_of] * given


def takahashi(
    chain: Chain, partition: Partition, *, start: Any = None, tolerance: float = 1e-13, max_steps: int = 1000
) -> Converged[np.ndarray]:
    """Takahashi's iteration, to a relative `tolerance` in every entry. Raises `NotConverged` if it does not get there.

    An iteration that crawls can look as if it had arrived, so a second run from a random start must agree too.
    """
    check_partition(chain, partition)

    def steps() -> Iterator[tuple[np.ndarray, float]]:
        previous, other = distribution(chain, start), np.random.default_rng(0).uniform(0.1, 1, len(chain))
        for estimate, witness in zip(
            *(islice(takahashi_steps(chain, partition, each), 0, None, 2) for each in (previous, other))
        ):
            yield estimate, max(relative_gap(previous, estimate), relative_gap(witness, estimate))
            previous = estimate

    return converge(steps(), "Takahashi's iteration", tolerance, max_steps)


def _repeat(step: Callable[[np.ndarray], np.ndarray], estimate: np.ndarray) -> Iterator[np.ndarray]:
    while True:
        estimate = step(estimate)
        yield (estimate := estimate / estimate.sum())


def power_steps(chain: Chain, start: Any = None) -> Iterator[np.ndarray]:
    """The distribution after each step of the chain. It rests a tenth of the time, so that it cannot be periodic."""
    check_chain(chain)
    leaving = chain.rates.sum(axis=1)
    scale = 0.9 / (leaving.max() or 1)
    return _repeat(lambda p: scale * (p @ chain.rates) + (1 - scale * leaving) * p, distribution(chain, start))


def gauss_seidel_steps(chain: Chain, start: Any = None) -> Iterator[np.ndarray]:
    """The estimate after each sweep in which every state, in order, is balanced against the latest of the others."""
    check_chain(chain)
    leaving = chain.rates.sum(axis=1)
    if not leaving.all():
        raise NotApplicable(f"state {shown(chain.states[leaving.argmin()])} is never left, so it cannot be balanced.")
    earlier = splu((sparse.diags_array(leaving) - sparse.triu(chain.rates).T).tocsc(), "NATURAL", diag_pivot_thresh=0)
    later = sparse.tril(chain.rates).T.tocsr()
    return _repeat(lambda p: earlier.solve(later @ p), distribution(chain, start))
