"""Bounds that need no solution of the whole chain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import shown
from ..errors import NotApplicable, TooLarge
from ._aggregation import blocks
from ._chain import Chain
from ._elimination import sojourn_times
from ._folding import crossing_rates
from ._partition import Partition, check_partition

_MAX_GROUP = 3000


class Bounds(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray


def conditional_bounds(chain: Chain, partition: Partition) -> Bounds:
    """Bounds on p(state | its group), each from that group's own rates.

    Every visit to a group starts in one of its entry states, and the entry state settles how the visit's
    time is shared out on average. The conditionals are a mixture of those shares, so they lie between them.
    """
    lower, upper = np.empty((2, len(chain)))
    for members, shares in zip(partition.members, visit_shares(chain, partition)):
        lower[members], upper[members] = shares.min(axis=0), shares.max(axis=0)
    return Bounds(lower, upper)


def visit_shares(chain: Chain, partition: Partition) -> list[np.ndarray]:
    """For each group, a row for each entry state: the share of a visit's mean length spent in each state."""
    check_partition(chain, partition)
    if (largest := max(map(len, partition.members))) > _MAX_GROUP:
        raise TooLarge(f"a group has {largest:,} states; the limit for these bounds is {_MAX_GROUP:,}.")
    exits, entries = crossing_rates(chain, partition)
    shares = []
    for label, members, within in zip(partition.labels, partition.members, blocks(chain, partition)):
        with np.errstate(all="ignore"):
            dense = within.toarray() if sparse.issparse(within) else within
            times = sojourn_times(dense[None], exits[None, members, None])[0][entries[members] > 0]
        if not times.size or not np.isfinite(times).all():
            raise NotApplicable(f"the chain does not keep entering and leaving group {shown(label)}.")
        shares.append(times / times.sum(axis=1, keepdims=True))
    return shares
