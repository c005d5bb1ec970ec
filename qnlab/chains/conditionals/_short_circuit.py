"""p( . | n) is taken to be the stationary distribution of `within + down @ back`, where `back` is where `up` leads."""

import numpy as np
from scipy import sparse

from ...checks import shown
from ...errors import NotApplicable
from .._chain import Chain
from .._levels import level_rates
from .._partition import Partition
from ._near_decomposable import solve_groups


def short_circuit(chain: Chain, partition: Partition) -> np.ndarray:
    """Norton's method: drop the moves up a level, and follow each move down at once by a move back up."""
    down, within, up = level_rates(chain, partition)
    rising, alone = up.sum(axis=1), (np.bincount(partition.group_of) == 1)[partition.group_of]
    for stuck in np.flatnonzero((~alone @ down > 0) & (rising == 0)):
        raise NotApplicable(f"a move down lands in {shown(chain.states[stuck])}, which has no move back up.")
    back = sparse.diags_array(1 / np.where(rising > 0, rising, 1)) @ up
    return solve_groups(within + down @ back, partition, "short-circuited")
