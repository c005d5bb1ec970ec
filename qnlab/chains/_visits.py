"""What happens during one visit to a group."""

import numpy as np
from scipy import sparse

from ..checks import shown
from ..errors import NotApplicable, TooLarge
from ._chain import Chain
from ._folding import crossing_rates
from ._partition import Partition, check_partition
from ._solver import Blocks, sojourn_times

_MAX_GROUP = 3000


def visit_times(chain: Chain, partition: Partition) -> list[np.ndarray]:
    """For each group, the mean time in its state j during a visit that starts in its state i."""
    check_partition(chain, partition)
    if (largest := max(map(len, partition.members))) > _MAX_GROUP:
        raise TooLarge(f"a group has {largest:,} states; the limit for this method is {_MAX_GROUP:,}.")
    exits, entries = crossing_rates(chain, partition)
    found = []
    for label, members, within in zip(partition.labels, partition.members, Blocks(chain.rates, partition.members)):
        with np.errstate(all="ignore"):
            dense = within.toarray() if sparse.issparse(within) else within
            found.append(sojourn_times(dense[None], exits[None, members, None])[0])
        if not entries[members].any() or not np.isfinite(found[-1]).all():
            raise NotApplicable(f"the chain does not keep entering and leaving group {shown(label)}.")
    return found
