"""Bounds that need no solution of the whole chain."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._progress import Progress
from ..errors import ModelError, NotConverged, TooLarge
from ._chain import Chain
from ._folding import crossing_rates
from ._partition import Partition, check_partition
from ._visits import visit_times

_MAX_RATE_ENTRIES = 50_000_000
_MAX_GROUPS = 150


class Bounds(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray


def conditional_bounds(chain: Chain, partition: Partition) -> Bounds:
    """Bounds on p(state | its group), each from that group's own rates.

    Every visit to a group starts in one of its entry states, and the entry state settles how the visit's
    time is shared out on average. The conditionals are a mixture of those shares, so they lie between them.
    """
    all_times, entries = visit_times(chain, partition), crossing_rates(chain, partition)[1]
    lower, upper = np.empty((2, len(chain)))
    for members, times in zip(partition.members, all_times):
        shares = (times / times.sum(axis=1, keepdims=True))[entries[members] > 0]
        lower[members], upper[members] = shares.min(axis=0), shares.max(axis=0)
    return Bounds(lower, upper)


def rate_bounds(chain: Chain, partition: Partition) -> Bounds:
    """The survey's (2.5.1): an aggregate rate is an average over its group's states, so it lies between their extremes."""
    check_partition(chain, partition)
    if len(chain) * len(partition) > _MAX_RATE_ENTRIES:
        raise TooLarge(f"states times groups is {len(chain) * len(partition):,}; the limit is {_MAX_RATE_ENTRIES:,}.")
    moves, group_of = chain.rates.tocoo(), partition.group_of
    into = np.zeros((len(chain), len(partition)))
    np.add.at(into, (moves.row, group_of[moves.col]), moves.data * (group_of[moves.row] != group_of[moves.col]))
    return Bounds(
        *(np.array([extreme(into[members], axis=0) for members in partition.members]) for extreme in (np.min, np.max))
    )


def is_lumpable(chain: Chain, partition: Partition) -> bool:
    """Whether all states of a group have the same rate into each other group, so that the groups form a Markov chain."""
    return bool(np.allclose(*rate_bounds(chain, partition), rtol=1e-9, atol=0))


def probability_bounds(lower: Any, upper: Any) -> Bounds:
    """The least and greatest stationary probability of each state, over all rates between `lower` and `upper`.

    A linear programme in the probabilities and flows: lower p(a) <= flow(a, b) <= upper p(a), with the flows in
    balance. The bounds are sharp, to the solver's absolute tolerance of about 1e-9.
    """
    from scipy.optimize import linprog

    least, most = (Chain(rates).rates.toarray() for rates in (lower, upper))
    if least.shape != most.shape:
        raise ModelError(f"the lower rates have shape {least.shape}, but the upper ones {most.shape}.")
    for a, b in np.argwhere(least > most)[:1]:
        raise ModelError(f"from {a} to {b}, the lower rate {least[a, b]:g} exceeds the upper one, {most[a, b]:g}.")
    size, (source, target) = len(most), most.nonzero()
    if size > _MAX_GROUPS:
        raise TooLarge(f"there are {size:,} groups; the limit for these bounds is {_MAX_GROUPS}.")
    # Each unknown is a flow over its upper rate, and each balance is scaled to 1, so the unit of time drops out.
    ends = [sparse.eye_array(size, format="csr")[each] for each in (source, target)]
    own, rates = sparse.eye_array(len(source)), most[source, target]
    limits = sparse.block_array([[-ends[0], own], [sparse.diags_array(least[source, target] / rates) @ ends[0], -own]])
    busiest = np.maximum(most.max(axis=0), most.max(axis=1))
    balance = (
        sparse.diags_array(1 / np.where(busiest > 0, busiest, 1)) @ (ends[0] - ends[1]).T @ sparse.diags_array(rates)
    )
    equations = sparse.block_array([[None, balance], [np.ones((1, size)), None]])
    found = np.empty((2, size))
    with Progress("Bounding") as progress:
        for state, (side, sign) in ((state, each) for state in range(size) for each in enumerate((1, -1))):
            progress.update(f"group {state + 1} of {size}")
            goal = sign * (np.arange(size + len(source)) == state)
            precision = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
            result = linprog(
                goal, limits, np.zeros(2 * len(source)), equations, np.eye(size + 1)[-1], options=precision
            )
            if not result.success:
                raise NotConverged(f"the linear programme for group {state} failed: {result.message}")
            found[side, state] = result.x[state]
    return Bounds(*found.clip(0, 1) + 0.0)
