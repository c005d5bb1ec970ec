"""A graph of allowed moves, drawn on its lattice: a quadrant for two open stations, a triangle for three closed."""

import re
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from ... import gap_text
from ...checks import shown
from ...display import ALERT, FILLS, GREY, Discs, Line, Mark, Panel, Paths, Picture, Shapes, Text, bars
from ...errors import ModelError, NotApplicable, TooLarge
from ._graphs import Edge, clique, cliques_of, edges, full_graph, points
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


def lattice(graph: nx.Graph, p: np.ndarray, fills: Any = "white", shaded: Iterable[Any] = ()) -> list[Mark]:
    """The states with areas in proportion to `p`, the allowed and forbidden edges, and the `shaded` cliques."""
    states = np.array(points(graph))
    closed = states.shape[1] == 3
    forbidden = [edge for edge in edges(full_graph(graph)) if not graph.has_edge(*edge)]
    return [
        Shapes([place(clique(base, closed)) for base in shaded], SHADE, "none", "whole clique"),
        Paths([place(edge) for edge in edges(graph)], color=GREY, width=1.6, label="allowed"),
        Paths([place(edge) for edge in forbidden], color=ALERT, dash=":", width=1.4, label="forbidden"),
        Discs(
            place(states),
            np.maximum(0.3 * np.sqrt(p / p.max()), np.where(np.array(fills) == "white", 0.05, 0.13)),
            fills,
            values=p,
        ),
        *_axes(states),
    ]


def graph_picture(network: Jackson, graph: nx.Graph) -> Picture:
    """The graph with states sized by probability, beside the solved chain and formula (6).

    A graph in several pieces is solved piece by piece, each with its share of (6).
    """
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
    marks = lattice(graph, true, fills, cliques_of(graph, network.closed).L0)
    marks += [Discs([], 0, FILLS[2], label="too much flows in"), Discs([], 0, FILLS[0], label="too little flows in")]
    if len(pieces) > 1:
        note = f"The graph has {len(pieces)} pieces, lettered. The start decides which is seen, so each is solved by itself. {note}"
        marks += [Text(x + 0.3, y + 0.3, chr(65 + n % 26), 0.8) for (x, y), n in zip(place(chain.states), piece_of)]
    order = np.argsort(piece_of, kind="stable")
    numbers = np.arange(len(chain))
    compared = [
        bars(numbers, true[order], "solved chain"),
        *(
            bars(numbers[chosen], true[order][chosen], color=fill)
            for chosen, fill in ((excess[order] > 0, FILLS[2]), (excess[order] < 0, FILLS[0]))
        ),
        Line(numbers, formula[order], "formula (6)", "product form", False),
    ]
    return Picture(
        "The graph of allowed moves with states sized by probability, and each state's probability by the chain and by (6).",
        [
            Panel(marks),
            Panel(
                compared,
                "state, piece by piece" if len(pieces) > 1 else "state, in sorted order",
                "probability",
                ylim=(0, None),
            ),
        ],
        f"{note} {network.obstacle()}".strip(),
        height=3,
    )
