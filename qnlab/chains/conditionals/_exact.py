"""p(i | a) = p(i) / p(a)."""

import numpy as np

from ...checks import shown
from ...errors import NotApplicable
from .._chain import Chain
from .._partition import Partition, check_partition


def exact(chain: Chain, partition: Partition) -> np.ndarray:
    """p(state) / p(its group), from the solution of the whole chain. Right even where both underflow."""
    check_partition(chain, partition)
    weights = chain._weights
    totals = weights.totals(partition.group_of, len(partition))
    if not totals.mantissa.all():
        label = shown(partition.labels[totals.mantissa.argmin()])
        raise NotApplicable(f"group {label} has probability 0 in the long run, so nothing can be conditioned on it.")
    return (weights / totals[partition.group_of]).floats()
