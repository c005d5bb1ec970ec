"""Graphs of allowed moves. A node is a tuple with each station's number of jobs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np

from ...checks import listed, number, shown, whole
from ...errors import ModelError, TooLarge

Point = tuple[int, ...]
Edge = tuple[Point, Point]
_MAX_POINTS = 200_000


def points(given: Iterable[Any]) -> list[Point]:
    """The distinct points in sorted order, checked to be tuples of one length."""
    found: set[Point] = set()
    for point in given if isinstance(given, Iterable) else [given]:
        if not isinstance(point, tuple | list | np.ndarray) or not len(point):
            raise ModelError(f"a state must be a tuple of numbers of jobs, such as (2, 0), not {shown(point)}.")
        found.add(tuple(n if type(n) is int and n >= 0 else whole("a number of jobs", n) for n in point))
        _check_count(len(found))
    if len(set(map(len, found))) != 1:
        raise ModelError(f"expected states of one length, not {listed(found)}." if found else "the set is empty.")
    return sorted(found)


def _check_count(count: int) -> None:
    if count > _MAX_POINTS:
        raise TooLarge(f"the set needs {shown(count)} points or more; the limit is {_MAX_POINTS:,}.")


def below(stations: int, M: int) -> list[Point]:
    """The points with fewer than M jobs in all."""
    _check_count(math.comb(whole("stations", stations, 1) + whole("M", M, 1) - 1, stations))
    cuts = combinations(range(M - 1 + stations), stations)
    return [tuple(b - a - 1 for a, b in zip((-1, *cut), cut)) for cut in cuts]


def band(stations: int, low: int, M: int) -> list[Point]:
    """The points with more than `low` and fewer than M jobs in all."""
    whole("low", low, -1)
    return [point for point in below(stations, M) if sum(point) > low]


def box(low: Sequence[int], high: Sequence[int]) -> list[Point]:
    """The points with low[k] <= n[k] < high[k]."""
    points([low, high])
    _check_count(math.prod(max(b - a, 0) for a, b in zip(low, high)))
    return list(product(*map(range, low, high)))


def clique(base: Point, closed: bool = False) -> list[Point]:
    """The states made of `base` and one more job, which in an open network may be outside."""
    return [base] * (not closed) + [(*base[:k], n + 1, *base[k + 1 :]) for k, n in enumerate(base)]


def generated_graph(L0: Iterable[Any], closed: bool = False) -> nx.Graph:
    """The graph of Theorem 1, or if `closed` of Theorem 3: a whole clique for each point of L0."""
    graph = nx.Graph()
    for base in points(L0):
        graph.add_nodes_from(members := clique(base, closed))
        graph.add_edges_from(combinations(members, 2))
    return graph


def full_graph(states: Iterable[Any]) -> nx.Graph:
    """These states, with every edge of the forms (3) and (4) between them."""
    graph = nx.empty_graph(points(states))
    for state in list(graph):
        for k in np.flatnonzero(state).tolist():
            others = clique((*state[:k], state[k] - 1, *state[k + 1 :]))
            graph.add_edges_from((state, other) for other in others if other != state and other in graph)
    return graph


def edges(graph: nx.Graph) -> list[Edge]:
    """The graph's edges in sorted order, each checked to move one job."""
    if not isinstance(graph, nx.Graph) or graph.is_directed():
        raise ModelError(f"expected an undirected networkx graph, such as full_graph(states), not {shown(graph)}.")
    points(graph)
    found = sorted({(min(a, b), max(a, b)) for a, b in graph.edges()})
    for a, b in found:
        if sorted(y - x for x, y in zip(a, b) if x != y) not in ([1], [-1, 1]):
            raise ModelError(f"the edge from {a} to {b} does not move one job.")
    return found


def without_edges(graph: nx.Graph, forbidden: Iterable[Any]) -> nx.Graph:
    """A copy in which these edges, each a pair of states, are forbidden."""
    present, smaller = set(edges(graph)), graph.copy()
    for pair in forbidden:
        if np.ndim(np.array(pair, dtype=object)) != 2:
            raise ModelError(
                f"give a list of edges, such as [((1, 0), (0, 1))]; {shown(pair)} is not a pair of states."
            )
        if (edge := tuple(points(pair))) not in present:
            raise ModelError(f"the graph has no edge between {' and '.join(map(str, edge))}.")
        smaller.remove_edges_from([edge])
    return smaller


def thinned(graph: nx.Graph, share: float, seed: int = 0, *, keep_connected: bool = True) -> nx.Graph:
    """A copy without a random `share` of the edges. With `keep_connected`, it stops at a spanning tree."""
    every = edges(graph)
    order = [every[i] for i in np.random.default_rng(whole("seed", seed)).permutation(len(every))]
    count = round(number("share", share, zero=True, most=1) * len(every))
    if keep_connected:
        ranked = nx.Graph((a, b, {"weight": rank}) for rank, (a, b) in enumerate(order))
        tree = nx.maximum_spanning_tree(ranked)
        order = [edge for edge in order if not tree.has_edge(*edge)]
    return without_edges(graph, order[:count])


@dataclass(frozen=True, repr=False)
class Cliques:
    """A graph taken apart. True if it has the form (14), and then `L0` generates its edges.

    `missing` and `stray` are the absent and the present edges of the cliques that are incomplete.
    """

    L0: list[Point]
    missing: list[Edge]
    stray: list[Edge]
    closed: bool

    def __bool__(self) -> bool:
        return not self.missing

    def __repr__(self) -> str:
        whose = "As a closed network's, the" if self.closed else "The"
        if self:
            return f"{whose} graph has the form (14), with L0 = {listed(self.L0, 8) or 'the empty set'}."
        mend, chosen = ("allow", self.missing) if len(self.missing) <= len(self.stray) else ("forbid", self.stray)
        names = ["\xa0-\xa0".join(",".join(map(str, end)) for end in edge) for edge in chosen[:5]] + [
            f"and {len(chosen) - 5} more"
        ] * (len(chosen) > 5)
        return f"{whose} graph lacks the form (14). To mend it, {mend} {'; '.join(names)}"


def cliques_of(graph: nx.Graph, closed: bool | None = None) -> Cliques:
    """Remark 3. By default the network counts as closed if all the states have the same number of jobs."""
    present = set(edges(graph))
    closed = len(set(map(sum, graph))) == 1 if closed is None else closed
    found = Cliques([], [], [], closed)
    for base in sorted({tuple(map(min, a, b)) for a, b in present}):  # an edge lies in just one clique
        needed = set(combinations(sorted(clique(base, closed)), 2))
        if needed <= present:
            found.L0.append(base)
        else:
            found.missing.extend(sorted(needed - present))
            found.stray.extend(sorted(needed & present))
    if closed and len(set(map(sum, graph))) > 1:
        raise ModelError("in a closed network all states have the same number of jobs, but this graph's do not.")
    return found
