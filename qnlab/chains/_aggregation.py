"""From conditional probabilities to the small chain on the groups, and back."""

from typing import Any

import numpy as np
from scipy import sparse

from .._labels import by_label
from ..checks import shown
from ..errors import ModelError, NotApplicable
from ._chain import Chain, tolerance_for
from ._partition import Partition, check_partition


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
    groups = aggregate(chain, partition, conditionals).stationary()
    return groups[partition.group_of] * checked_conditionals(partition, conditionals)


def residuals(chain: Chain, partition: Partition, conditionals: Any) -> np.ndarray:
    """Flow in minus flow out of each state, per unit of its group's probability. Zero for exact conditionals."""
    weights = aggregate(chain, partition, conditionals)._weights
    if not weights.mantissa.all():
        label = shown(partition.labels[weights.mantissa.argmin()])
        raise NotApplicable(f"these conditionals give group {label} probability 0, so it has no residual.")
    moves, group_of = chain.generator.tocoo(), partition.group_of
    ratio = (weights[group_of[moves.row]] / weights[group_of[moves.col]]).floats()
    return np.bincount(
        moves.col, checked_conditionals(partition, conditionals)[moves.row] * moves.data * ratio, minlength=len(chain)
    )


def checked_conditionals(partition: Partition, conditionals: Any) -> np.ndarray:
    try:
        given = np.asarray(by_label(conditionals, partition.states), dtype=float)
    except ModelError:
        raise
    except (TypeError, ValueError):
        raise ModelError(f"conditionals must be a vector of probabilities, not {shown(conditionals)}.") from None
    totals = partition.totals(given)
    bad = np.flatnonzero(~(given >= 0))
    if len(bad):
        raise ModelError(f"the conditional probability of {shown(partition.states[bad[0]])} is {given[bad[0]]:g}.")
    bad = np.flatnonzero(np.abs(totals - 1) > tolerance_for(given))
    if len(bad):
        raise ModelError(
            f"the conditionals of group {shown(partition.labels[bad[0]])} sum to {totals[bad[0]]:.10g}, not 1."
        )
    return given
