"""A chain's rates as dense blocks, for partitions whose groups are levels."""

from typing import NamedTuple

import numpy as np

from ..checks import shown
from ..errors import NotApplicable, TooLarge
from ._chain import Chain
from ._partition import Partition, check_partition

_MAX_ENTRIES = 200_000_000


class Level(NamedTuple):
    """The rates out of one level's states: to the level below, to its own, and to the one above."""

    down: np.ndarray
    within: np.ndarray
    up: np.ndarray


def split_levels(chain: Chain, partition: Partition) -> list[Level]:
    check_partition(chain, partition)
    moves, level_of = chain.rates.tocoo(), partition.group_of
    jumps = np.flatnonzero(np.abs(level_of[moves.row] - level_of[moves.col]) > 1)
    if len(jumps):
        source, target = chain.states[moves.row[jumps[0]]], chain.states[moves.col[jumps[0]]]
        raise NotApplicable(f"the groups are not levels: the move from {shown(source)} to {shown(target)} skips one.")
    sizes = np.pad(np.bincount(level_of), 1)
    widths = sizes[:-2] + sizes[1:-1] + sizes[2:]
    entries = sizes[1:-1] * widths
    if entries.sum() > _MAX_ENTRIES:
        raise TooLarge(f"these levels need {entries.sum():,} matrix entries; the limit is {_MAX_ENTRIES:,}.")
    rank = np.argsort(np.argsort(level_of, kind="stable"))
    first, start, level = np.cumsum(sizes), np.cumsum(entries) - entries, level_of[moves.row]
    row, column = rank[moves.row] - first[level], rank[moves.col] - first[level] + sizes[level]
    flat = np.zeros(entries.sum())
    flat[start[level] + row * widths[level] + column] = moves.data
    strips = (strip.reshape(-1, width) for strip, width in zip(np.split(flat, start[1:]), widths))
    return [
        Level(strip[:, :below], strip[:, below : below + own], strip[:, below + own :])
        for strip, below, own in zip(strips, sizes, sizes[1:])
    ]
