"""Bounds that need no solution of the whole chain."""

from typing import Any, NamedTuple

import numpy as np

from .._labels import is_labelled
from ..checks import shown
from ..errors import ModelError, TooLarge
from ._chain import Chain
from ._folding import crossing_rates
from ._partition import Partition, check_partition
from ._policies import extreme_probabilities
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
    return coincide(rate_bounds(chain, partition))


def coincide(bounds: Bounds) -> bool:
    return bool(np.allclose(*bounds, rtol=1e-9, atol=0))


def probability_bounds(lower: Any, upper: Any) -> Bounds:
    """The least and greatest stationary probability of each state, over all rates between `lower` and `upper`.

    The bounds are sharp to a relative 1e-11 or so, however widely the rates differ.
    """
    low, high = Chain(lower), Chain(upper)
    if len(low) != len(high):
        raise ModelError(f"the lower rates have shape {low.rates.shape}, but the upper ones {high.rates.shape}.")
    if len(low) > _MAX_GROUPS:
        raise TooLarge(f"there are {len(low):,} groups; the limit for these bounds is {_MAX_GROUPS}.")
    order = [high.index(state) for state in low.states] if is_labelled(lower) and is_labelled(upper) else slice(None)
    least, most = low.rates.toarray(), high.rates.toarray()[order][:, order]
    for a, b in np.argwhere(least > most):
        source, target = shown(low.states[a]), shown(low.states[b])
        raise ModelError(
            f"from {source} to {target}, the lower rate {least[a, b]:g} exceeds the upper one, {most[a, b]:g}."
        )
    return Bounds(*extreme_probabilities(least, most))
