"""p( . | a) is taken to be the stationary distribution of `within`, the rates inside group a."""

import numpy as np
from scipy import sparse

from ..._progress import Progress
from ...checks import shown
from ...errors import NotApplicable, NotUnique
from .._chain import Chain
from .._levels import within_groups
from .._partition import Partition
from .._solver import Blocks


def near_decomposable(chain: Chain, partition: Partition) -> np.ndarray:
    """Drop the moves that leave each group, and solve what is left."""
    return solve_groups(within_groups(chain, partition), partition, "without the moves that leave it")


def solve_groups(rates: sparse.csr_array, partition: Partition, treatment: str) -> np.ndarray:
    given, blocks = np.empty(rates.shape[0]), Blocks(rates, partition.members)
    with Progress("Solving the groups") as progress:
        for group, members in enumerate(partition.members):
            progress.update(f"{group + 1} of {len(partition)}")
            try:
                given[members] = blocks.stationary(group)
            except NotUnique:
                raise in_pieces(partition, group, treatment) from None
    return given


def in_pieces(partition: Partition, group: int, treatment: str) -> NotApplicable:
    label = shown(partition.labels[group])
    return NotApplicable(f"group {label}, {treatment}, falls into pieces that cannot reach each other.")
