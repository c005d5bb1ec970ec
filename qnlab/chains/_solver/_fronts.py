"""Where every number goes when a dissected chain is eliminated, worked out before any arithmetic.

A part's *front* is a dense matrix on its own states and then its *border*: the states of its ancestors
that it or its descendants touch. Fronts of like size are padded to one size and stacked in a batch.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ._dissection import Tier

_BATCH_ENTRIES = 2**19


@dataclass
class Batch:
    parts: np.ndarray
    own: np.ndarray  # [front, place] -> state, or -1 for padding
    border: np.ndarray
    start: int  # in the tier's flat array of fronts
    # Entry (i, j) of what is left after elimination is added at rows[i] + columns[j] in the next tier's array.
    rows: np.ndarray | None = None
    columns: np.ndarray | None = None

    @property
    def width(self) -> int:
        return self.own.shape[1] + self.border.shape[1]

    @property
    def end(self) -> int:
        return self.start + len(self.parts) * self.width**2


@dataclass
class Stage:
    """One tier's batches, and the chain's own rates that enter its flat array."""

    batches: list[Batch]
    places: np.ndarray
    rates: np.ndarray

    @property
    def entries(self) -> int:
        return self.batches[-1].end


def plan(rates: sparse.csr_array, tiers: list[Tier]) -> list[Stage]:
    """The stages from the bottom tier up. The top tier, of one state, has none."""
    size = rates.shape[0]
    depth_of, part_of, place_of = np.empty(size, np.int16), np.empty(size, np.int64), np.empty(size, np.int64)
    for depth, tier in enumerate(tiers):
        depth_of[tier.states], part_of[tier.states] = depth, tier.part
        place_of[tier.states] = np.arange(len(tier.part)) - np.searchsorted(tier.part, tier.part)
    moves = rates.tocoo()
    # A move enters the front of whichever of its ends is eliminated first.
    first = np.where(depth_of[moves.row] >= depth_of[moves.col], moves.row, moves.col)
    by_depth = np.argsort(depth_of[first], kind="stable")
    moves_at = np.split(by_depth, np.cumsum(np.bincount(depth_of[first], minlength=len(tiers)))[:-1])

    stages: list[Stage] = []
    for depth in range(len(tiers) - 1, 0, -1):
        tier, entering = tiers[depth], moves_at[depth]
        children = stages[-1].batches if stages else []
        # Every mention of a state in a front: the two ends of each move, and the children's borders.
        move_part = part_of[first[entering]]
        parents = [tiers[depth + 1].parent[child.parts] for child in children]
        part = np.concatenate([move_part, move_part, *(p.repeat(c.border.shape[1]) for p, c in zip(parents, children))])
        state = np.concatenate([moves.row[entering], moves.col[entering], *(c.border.ravel() for c in children)])
        outside = np.flatnonzero((state >= 0) & (depth_of[state] < depth))
        keys, key_of = np.unique(part[outside] * size + state[outside], return_inverse=True)
        own_count = np.bincount(tier.part, minlength=len(tier.parent))
        border_count = np.bincount(keys // size, minlength=len(tier.parent))
        batches = _batches(tier.states, own_count, keys % size, border_count)

        start, width, own_width = np.empty((3, len(tier.parent)), dtype=np.int64)
        for batch in batches:
            start[batch.parts] = np.arange(batch.start, batch.end, batch.width**2)
            width[batch.parts], own_width[batch.parts] = batch.width, batch.own.shape[1]
        column = np.where(state >= 0, place_of[state], 0)
        column[outside] = key_of + (own_width - np.cumsum(border_count) + border_count)[part[outside]]
        row = start[part] + column * width[part]

        count, at = len(entering), 2 * len(entering)
        for child in children:
            span = slice(at, at := at + child.border.size)
            child.rows, child.columns = row[span].reshape(child.border.shape), column[span].reshape(child.border.shape)
        stages.append(Stage(batches, row[:count] + column[count : 2 * count], moves.data[entering]))
    return stages


def _batches(own: np.ndarray, own_count: np.ndarray, border: np.ndarray, border_count: np.ndarray) -> list[Batch]:
    width = own_count + border_count
    order = np.argsort(-width, kind="stable")
    own_start, border_start = np.cumsum(own_count) - own_count, np.cumsum(border_count) - border_count
    batches: list[Batch] = []
    while len(order):
        widest = int(width[order[0]]) + 1
        parts = order[: max(1, _BATCH_ENTRIES // widest**2)]
        # Stop where the padding would cost more than the calls that another batch needs.
        padding = np.cumsum(widest**2 - width[parts] ** 2)
        parts = parts[: max(1, np.searchsorted(padding, _BATCH_ENTRIES // 4))]
        order = order[len(parts) :]
        batches.append(
            Batch(
                parts,
                _padded(own, own_start[parts], own_count[parts]),
                _padded(border, border_start[parts], border_count[parts]),
                start=batches[-1].end if batches else 0,
            )
        )
    return batches


def _padded(values: np.ndarray, starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    place = np.arange(max(counts.max(), 1))
    used = place < counts[:, None]
    padded = np.full(used.shape, -1)
    padded[used] = values[(starts[:, None] + place)[used]]
    return padded
