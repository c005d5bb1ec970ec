"""A chain's rates, sorted by where they lead: within a group or, if the groups are levels, down or up."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..checks import shown
from ..errors import NotApplicable
from ._chain import Chain
from ._partition import Partition, check_partition
from ._solver import Blocks

_Map = Callable[[np.ndarray], np.ndarray]


def _climbs(chain: Chain, partition: Partition) -> np.ndarray:
    """For each move, the number of its target's group minus that of its source's."""
    check_partition(chain, partition)
    return partition.group_of[chain.rates.indices] - partition.group_of.repeat(np.diff(chain.rates.indptr))


def _only(rates: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    starts = np.concatenate([[0], np.cumsum(kept)])[rates.indptr].astype(rates.indices.dtype)
    return sparse.csr_array((rates.data[kept], rates.indices[kept], starts), shape=rates.shape)


def within_groups(chain: Chain, partition: Partition) -> sparse.csr_array:
    kept = _climbs(chain, partition) == 0
    return _only(chain.rates, kept)


def level_rates(chain: Chain, partition: Partition) -> list[sparse.csr_array]:
    """[down, within, up], which add up to the chain's rates."""
    climbs = _climbs(chain, partition)
    for jump in np.flatnonzero(np.abs(climbs) > 1):
        source, target = (shown(chain.states[ends[jump]]) for ends in chain.rates.nonzero())
        raise NotApplicable(f"the groups are not levels: the move from {source} to {target} skips one.")
    return [_only(chain.rates, climbs == climb) for climb in (-1, 0, 1)]


class Levels:
    """For methods that go level by level. A vector on a level is in the order of its members."""

    def __init__(self, chain: Chain, partition: Partition) -> None:
        down, within, up = level_rates(chain, partition)
        self.partition, self.falling, self.rising = partition, down.sum(axis=1), up.sum(axis=1)
        self.blocks = Blocks(within, partition.members, self.falling + self.rising)
        order = np.concatenate(partition.members)
        self._starts, self._rank = np.cumsum([0, *map(len, partition.members)]), np.argsort(order)
        self._rows: dict[int, Any] = {-1: down[order], 1: up[order]}

    def flow(self, source: int, target: int) -> _Map:
        """From a distribution on one level, the flow into each state of the next one up or down."""
        rows, members = self._rows[target - source], self.partition.members
        starts = rows.indptr[self._starts[source] : self._starts[source + 1] + 1]
        senders, moves = np.arange(len(members[source])).repeat(np.diff(starts)), slice(starts[0], starts[-1])
        receivers, rates = self._rank[rows.indices[moves]] - self._starts[target], rows.data[moves]
        return lambda p: np.bincount(receivers, p[senders] * rates, len(members[target]))

    def carried(self, source: int, target: int) -> _Map:
        """A vector on one level, given to the states of another that have the same hidden part. The rest get 0."""
        own, other = (self.partition._hidden_numbers[self.partition.members[n]] for n in (source, target))
        if np.array_equal(own, other):
            return lambda p: p
        order = np.argsort(own)
        twin = order[np.searchsorted(own, other, sorter=order).clip(max=len(own) - 1)]
        present = own[twin] == other
        return lambda p: p[twin] * present
