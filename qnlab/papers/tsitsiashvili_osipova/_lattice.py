"""A graph of allowed moves, drawn on its lattice: a quadrant for two open stations, a triangle for three closed."""

import math
import re
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np

from ... import gap_text
from ...checks import shown
from ...display import (
    ALERT,
    FILLS,
    GREY,
    Click,
    Discs,
    Line,
    Mark,
    Panel,
    Paths,
    Picture,
    Shapes,
    Style,
    Text,
    bars,
)
from ...errors import ModelError, NotApplicable, TooLarge
from ._graphs import Edge, Point, clique, cliques_of, edges, full_graph, points, without_edges
from ._jackson import Jackson

_MOST_STATES = 400
_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])
SHADE = "#fbf3cf"


def place(states: Iterable[Any]) -> np.ndarray:
    states = np.array(list(states), dtype=float)
    return states @ _TRIANGLE if states.shape[-1] == 3 else states


def typed_edges(text: str) -> list[Edge]:
    """Edges as a reader types them: "1,0 - 0,1; 2,0 - 2,1"."""
    found = []
    for part in filter(str.strip, text.split(";")):
        numbers = [int(each) for each in re.findall(r"\d{1,6}", part)]
        if len(numbers) < 4 or len(numbers) % 2 or re.search(r"[^\d\s,()\[\]-]", part):
            raise ModelError(
                f'write an edge as its two states, as in "1,0 - 0,1", with ";" between edges, not {shown(part.strip())}.'
            )
        found.append((tuple(numbers[: len(numbers) // 2]), tuple(numbers[len(numbers) // 2 :])))
    return found


def _axes(states: np.ndarray) -> list[Mark]:
    if states.shape[1] == 3:
        total = int(states[0].sum())
        corners = place(total * np.eye(3)) + 0.12 * (total + 2) * np.array([[0, -0.8], [0, -0.8], [0, 0.7]])
        return [Text(x, y, f"all at {k}", 0.9, color=GREY) for k, (x, y) in enumerate(corners, 1)]
    (right, top), off = states.max(axis=0), 0.3 + 0.07 * states.max()
    numbers = [(n, -off, n) for n in range(right + 1)] + [(-off, n, n) for n in range(top + 1)]
    return [
        *(Text(x, y, str(n), 0.9, color=GREY) for x, y, n in numbers),
        Text(right + 1.1 * off, -off, "n₁"),
        Text(-off, top + 1.1 * off, "n₂"),
    ]


class Forbidding:
    """A graph without the edges in the `text` of the control "forbid", and the clicks that change that text."""

    def __init__(self, whole: nx.Graph, text: str) -> None:
        self.graph = without_edges(whole, typed_edges(text))
        self._all = set(edges(whole))
        self._cut = self._all - set(edges(self.graph))

    def edge(self, edge: Edge) -> Click | None:
        return self._toggle({edge}, f"the edge {edge_text(edge)}")

    def clique(self, base: Point, closed: bool) -> Click | None:
        return self._toggle(
            set(combinations(sorted(clique(base, closed)), 2)), f"the clique of {','.join(map(str, base))}"
        )

    def bases(self) -> list[Point]:
        return sorted({tuple(map(min, a, b)) for a, b in self._all})

    def _toggle(self, wanted: set[Edge], name: str) -> Click | None:
        if not (wanted := wanted & self._all):
            return None
        verb, cut = ("Allow", self._cut - wanted) if wanted <= self._cut else ("Forbid", self._cut | wanted)
        return Click(f"{verb} {name}", {"forbid": "; ".join(map(edge_text, sorted(cut)))})


def edge_text(edge: Edge) -> str:
    return " - ".join(",".join(map(str, end)) for end in edge)


def edge_marks(graph: nx.Graph, shaded: Iterable[Any] = (), forbidding: Forbidding | None = None) -> list[Mark]:
    """The allowed and forbidden edges, the `shaded` cliques, and the axes."""
    states = np.array(points(graph))
    closed, allowed = states.shape[1] == 3, edges(graph)
    forbidden = [edge for edge in edges(full_graph(graph)) if not graph.has_edge(*edge)]

    def paths(drawn: list[Edge], **look: Any) -> Paths:
        clicks = [forbidding.edge(edge) for edge in drawn] if forbidding else None
        return Paths([place(edge) for edge in drawn], names=[*map(edge_text, drawn)], clicks=clicks, **look)

    marks: list[Mark] = (
        [Shapes([place(clique(base, closed)) for base in shaded], SHADE, "none", "whole clique")] if shaded else []
    )
    if forbidding:
        bases = [base for base in forbidding.bases() if all(each in graph for each in clique(base, closed))]
        corners = [place(clique(base, closed)) for base in bases]
        marks.append(Shapes(corners, "none", "none", clicks=[forbidding.clique(base, closed) for base in bases]))
    marks += [paths(allowed, color=GREY, width=1.6, label="allowed")] if allowed else []
    marks += [paths(forbidden, color=ALERT, dash=":", width=1.4, label="forbidden")] if forbidden else []
    return [*marks, *_axes(states)]


def state_discs(graph: nx.Graph, p: np.ndarray) -> Discs:
    """The states, with areas in proportion to `p`."""
    states = points(graph)
    return Discs(place(states), _radii(p), values=p, names=[*map(str, states)])


def _radii(p: np.ndarray) -> np.ndarray:
    return np.maximum(0.3 * np.sqrt(p / p.max()), 0.05)


def graph_picture(network: Jackson, graph: nx.Graph) -> Picture:
    """The graph with states sized by probability, beside the solved chain and formula (6).

    A graph in several pieces is solved piece by piece, each with its share of (6).
    """
    return _picture(network, graph, None)


def clickable_picture(network: Jackson, whole: nx.Graph, forbid: str) -> Picture:
    forbidding = Forbidding(whole, forbid)
    return _picture(network, forbidding.graph, forbidding)


def _picture(network: Jackson, graph: nx.Graph, forbidding: Forbidding | None) -> Picture:
    if not isinstance(network, Jackson):
        raise ModelError(f"expected a Jackson network and then a graph, not {type(network).__name__} first.")
    chain = network.chain(graph)
    if len(network.mu) != 2 + network.closed:
        raise NotApplicable(f"only 2 open or 3 closed stations fit on a page, not {len(network.mu)}.")
    if len(chain) > _MOST_STATES:
        raise TooLarge(f"a graph of {len(chain):,} states would be unreadable; the limit is {_MOST_STATES}.")
    formula, true, piece_of = network.product_form(graph, anyway=True), np.zeros(len(chain)), np.zeros(len(chain), int)
    used = nx.empty_graph(list(graph))
    used.add_edges_from((tuple(chain.states[a]), tuple(chain.states[b])) for a, b in zip(*chain.rates.nonzero()))
    pieces = sorted(map(sorted, nx.connected_components(used)))
    for number, piece in enumerate(pieces):
        rows = [chain.index(state) for state in piece]
        own = chain if len(pieces) == 1 else network.chain(graph.subgraph(piece))
        true[rows], piece_of[rows] = formula[rows].sum() * own.stationary(), number
    excess = (formula @ chain.generator / np.maximum(formula @ abs(chain.generator), 1e-300)).round(9)
    fills = [FILLS[2] if each > 0 else FILLS[0] if each < 0 else "white" for each in excess]
    note = f"Summed gap to (6): {gap_text(np.abs(true - formula).sum())}. "
    note += f"States out of balance: {np.count_nonzero(excess)} of {len(chain)}."
    marks, faulty = edge_marks(graph, cliques_of(graph, network.closed).L0, forbidding), np.flatnonzero(excess)
    halos = [fills[row] for row in faulty]
    marks += [Discs(place(points(graph))[faulty], _radii(true)[faulty] + 0.11, halos, halos)] * bool(halos)
    marks.append(state_discs(graph, true))
    faults = {FILLS[2]: "too much flows in", FILLS[0]: "too little flows in"}
    marks += [Discs([], 0, fill, label=name) for fill, name in faults.items() if fill in fills]
    if len(pieces) > 1:
        note = f"The graph has {len(pieces)} pieces, lettered. The start decides which is seen, so each is solved by itself. {note}"
        marks += [Text(x + 0.3, y + 0.3, chr(65 + n % 26), 0.8) for (x, y), n in zip(place(chain.states), piece_of)]
    order = np.argsort(piece_of, kind="stable")
    numbers = np.arange(len(chain))
    states = [tuple(chain.states[row]) for row in order]
    every = math.ceil(len(states) * len(str(np.max(states))) / 36)
    ticks = ["\n".join(map(str, state)) * (i % every == 0) for i, state in enumerate(states)]
    compared = [
        bars(numbers, true[order], "solved chain", names=[*map(str, states)]),
        *(
            bars(numbers[chosen], true[order][chosen], color=fill)
            for chosen, fill in ((excess[order] > 0, FILLS[2]), (excess[order] < 0, FILLS[0]))
        ),
        Line(numbers, formula[order], "formula (6)", Style("black", "", "x"), False),
    ]
    return Picture(
        "The graph of allowed moves with states sized by probability, and each state's probability by the chain and by (6).",
        [
            Panel(marks),
            Panel(
                compared,
                "state: n₁ above n₂" + " above n₃" * network.closed + ", piece by piece" * (len(pieces) > 1),
                "probability",
                ylim=(0, None),
                xticks=ticks,
                width=1.3,
            ),
        ],
        f"{note} {network.obstacle()}".strip(),
        height=3,
    )
