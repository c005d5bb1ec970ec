"""From conditional probabilities to the small chain on the groups, and back."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ..checks import shown
from ..errors import ModelError, NotApplicable
from ._chain import ROW_TOLERANCE, Chain
from ._partition import Partition, check_partition

_SLICED_DENSELY = 500  # states; below this a sparse slice costs more than it saves


def aggregate(chain: Chain, partition: Partition, conditionals: Any) -> Chain:
    """The chain on the groups. Its rate from a to b is the sum over i in a and j in b of p(i | a) q(i, j).

    With exact conditionals its stationary distribution is exactly that of the groups.
    """
    check_partition(chain, partition)
    given, moves = checked_conditionals(partition, conditionals), chain.rates.tocoo()
    source, target = partition.group_of[moves.row], partition.group_of[moves.col]
    flows = np.where(source == target, 0, given[moves.row] * moves.data)
    small = Chain(sparse.coo_array((flows, (source, target)), shape=(len(partition),) * 2), partition.labels)
    small.discrete = chain.discrete
    return small


def disaggregate(chain: Chain, partition: Partition, conditionals: Any) -> np.ndarray:
    """The distribution on all states that `conditionals` imply: p(state) = p(group) p(state | group)."""
    return aggregate(chain, partition, conditionals).stationary()[partition.group_of] * np.asarray(conditionals)


def residuals(chain: Chain, partition: Partition, conditionals: Any) -> np.ndarray:
    """Flow in minus flow out of each state, per unit of its group's probability. Zero for exact conditionals."""
    weights = aggregate(chain, partition, conditionals)._weights
    if not weights.mantissa.all():
        label = shown(partition.labels[weights.mantissa.argmin()])
        raise NotApplicable(f"these conditionals give group {label} probability 0, so it has no residual.")
    moves, group_of = chain.generator.tocoo(), partition.group_of
    ratio = (weights[group_of[moves.row]] / weights[group_of[moves.col]]).floats()
    return np.bincount(moves.col, np.asarray(conditionals)[moves.row] * moves.data * ratio, minlength=len(chain))


def true_conditionals(chain: Chain, partition: Partition) -> np.ndarray:
    check_partition(chain, partition)
    totals = chain._weights.totals(partition.group_of, len(partition))
    if not totals.mantissa.all():
        label = shown(partition.labels[totals.mantissa.argmin()])
        raise NotApplicable(f"group {label} has probability 0 in the long run, so nothing can be conditioned on it.")
    return (chain._weights / totals[partition.group_of]).floats()


def blocks(chain: Chain, partition: Partition) -> Iterator[Any]:
    """The rates within each group, dense if the chain is small."""
    check_partition(chain, partition)
    order = np.concatenate(partition.members)
    rates = (chain.rates.toarray() if len(chain) <= _SLICED_DENSELY else chain.rates)[order][:, order]
    end = 0
    for members in partition.members:
        span = slice(end, end := end + len(members))
        yield rates[span, span]


def checked_conditionals(partition: Partition, conditionals: Any) -> np.ndarray:
    try:
        given = np.asarray(conditionals, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"conditionals must be a vector of probabilities, not {shown(conditionals)}.") from None
    totals = partition.totals(given)
    bad = np.flatnonzero(~(given >= 0))
    if len(bad):
        raise ModelError(f"the conditional probability of {shown(partition.states[bad[0]])} is {given[bad[0]]:g}.")
    bad = np.flatnonzero(np.abs(totals - 1) > ROW_TOLERANCE)
    if len(bad):
        raise ModelError(
            f"the conditionals of group {shown(partition.labels[bad[0]])} sum to {totals[bad[0]]:.10g}, not 1."
        )
    return given
