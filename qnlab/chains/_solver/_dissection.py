"""Nested dissection: cut the state graph in two, then each half in two, and so on.

The states on one cut form a *part*, and the parts made in one round form a *tier*. A move that leaves
a part leads to one of its ancestors or descendants, so a whole tier can be eliminated at once.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

_LEAF = 48  # states; a piece this small is not cut again
_LANDMARKS = 4


class Tier(NamedTuple):
    states: np.ndarray  # sorted by part
    part: np.ndarray  # of each state
    parent: np.ndarray  # of each part, in the tier above


def dissect(rates: sparse.csr_array) -> list[Tier]:
    """The tiers from the top. The first holds one state, which is never eliminated."""
    graph = (rates + rates.T).tocsr()
    degree = np.diff(graph.indptr)
    # A state that neighbours very many others shortens every path, which would spoil the cuts.
    hub = degree > 10 * degree.mean()
    if hub.any():
        others = sparse.diags_array((~hub).astype(float))
        graph = (others @ graph @ others).tocsr()
    last = degree.argmax()
    hub[last] = False
    one = np.zeros(1, dtype=np.intp)
    tiers = [Tier(one + last, one, one)]
    if hub.any():
        tiers.append(Tier(np.flatnonzero(hub), one.repeat(hub.sum()), one))
    hub[last] = True
    states = np.flatnonzero(~hub)
    coordinates = _distances_from_landmarks(graph, int(states[0]))[:, states]
    part, parent = np.zeros(len(states), dtype=np.intp), one
    while len(states):
        side = _cut(graph, states, part, coordinates)
        tiers.append(Tier(states[side == 0], part[side == 0], parent))
        half = 2 * part + (side > 0)
        rest = np.flatnonzero(side)
        rest = rest[np.argsort(half[rest], kind="stable")]
        states, half, coordinates = states[rest], half[rest], coordinates.take(rest, axis=1)
        first = np.diff(half, prepend=-1) > 0
        part, parent = np.cumsum(first) - 1, half[first] // 2
    return tiers


def _distances_from_landmarks(graph: sparse.csr_array, start: int) -> np.ndarray:
    """Coordinates for a graph that has none. A move changes a distance by 1 at most, so a level set is a cut."""
    nearest = total = _distances(graph, start)
    rows: list[np.ndarray] = []
    for _ in range(_LANDMARKS):
        # Far from all the landmarks so far, which on a lattice means a corner.
        landmark = np.argmax(total * np.sqrt(nearest.clip(0)))
        rows.append(_distances(graph, int(landmark)))
        nearest, total = np.min(rows, axis=0), np.sum(rows, axis=0)
    return np.array(rows)


def _distances(graph: sparse.csr_array, start: int) -> np.ndarray:
    order, predecessor = csgraph.breadth_first_order(graph, start)
    place = np.empty(graph.shape[0], dtype=np.intp)
    place[order] = np.arange(len(order))
    # The search lists states by distance, and a level ends where the children of the level before it end.
    children_end = np.cumsum(np.bincount(place[predecessor[order[1:]]], minlength=len(order))) + 1
    ends = [0, 1]
    while ends[-1] < len(order):
        ends.append(children_end[ends[-1] - 1])
    distance = np.full(graph.shape[0], -1, dtype=np.int32)
    distance[order] = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    return distance


def _cut(graph: sparse.csr_array, states: np.ndarray, part: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
    """For each state, -1 or 1 for the side that it falls on, or 0 if it lies on its piece's cut."""
    size = np.bincount(part)
    starts = np.cumsum(size) - size
    middle = np.rint(np.add.reduceat(coordinates, starts, axis=1, dtype=np.int64) / size).astype(np.int32)
    sides = np.sign(coordinates - middle.repeat(size, axis=1))
    off_cut = np.add.reduceat(np.abs(sides), starts, axis=1)
    smaller_side = (off_cut - np.abs(np.add.reduceat(sides, starts, axis=1))) / 2
    best = np.argmin((size - off_cut + 1) / (smaller_side + 0.5), axis=0)
    side = sides[best[part], np.arange(len(states))]
    failed = (size > 4 * _LEAF) & (size - off_cut[best, np.arange(len(size))] > np.minimum(size**0.75, 400))
    for piece in np.flatnonzero(failed):
        span = slice(starts[piece], starts[piece] + size[piece])
        side[span] = min(side[span], _cut_by_search(graph[states[span]][:, states[span]]), key=_cost)
    side[(size <= _LEAF)[part]] = 0
    return side


def _cost(side: np.ndarray) -> int:
    return int(np.sum(side == 0))


def _cut_by_search(graph: sparse.csr_array) -> np.ndarray:
    """Halve a piece that distances cannot tell apart, such as a tree, along a depth-first search."""
    size = graph.shape[0]
    component = csgraph.connected_components(graph)[1]
    order = np.argsort(component, kind="stable")
    middle = order[size // 2]
    order[component[order] == component[middle]] = csgraph.depth_first_order(graph, middle)[0]
    side = np.ones(size, dtype=np.int32)
    side[order[: size // 2]] = -1
    source, target = graph.nonzero()
    crossing = side[source] < side[target]
    side[min(np.unique(source[crossing]), np.unique(target[crossing]), key=len)] = 0
    return side
