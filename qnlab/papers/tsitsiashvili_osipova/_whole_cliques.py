"""Theorems 1 and 3, and Remark 3: graphs that are made of whole cliques."""

from itertools import permutations

import networkx as nx
import numpy as np

from ... import gap_text
from ...checks import shown
from ...display import (
    FILLS,
    GREY,
    Choice,
    Discs,
    Mark,
    Panel,
    Paths,
    Picture,
    Shapes,
    Slider,
    Text,
    Typed,
    bars,
    link_label,
    links,
    view,
)
from ...errors import ModelError
from ._graphs import band, below, box, clique, cliques_of, full_graph, generated_graph, without_edges
from ._jackson import Jackson
from ._lattice import SHADE, Forbidding, clickable_picture, edge_marks, place
from ._models import swirling, two_stations
from ._shared import FORBID, SWIRL, routing_and_states

_TWO_STATIONS = two_stations()


def network_and_states() -> Picture:
    return Picture(
        "Two stations and the outside with their routing probabilities, and the lattice of states with all its edges.",
        routing_and_states(two_stations(), ["1", "2"], full_graph(below(2, 5))),
        height=3,
    )


@view(
    {
        "As generated": {},
        "One more edge forbidden": {"forbid": "2,0 - 1,1"},
        "A whole clique forbidden": {"forbid": "2,0 - 1,1; 1,0 - 2,0; 1,0 - 1,1"},
    },
    forbid=FORBID,
)
def prohibited_box(forbid: str = "", network: Jackson = _TWO_STATIONS) -> Picture:
    return clickable_picture(network, generated_graph(box((0, 0), (3, 2))), forbid)


@view(
    {
        "One edge forbidden": {"forbid": "1 and 2"},
        "A current round the clique": {},
        "No current": {"swirl": 0},
        "No current, one edge forbidden": {"swirl": 0, "forbid": "1 and 2"},
    },
    swirl=SWIRL,
    forbid=Choice("forbid moves between", ["none", "1 and 2", "outside and 1"]),
)
def one_clique(swirl: float = 0.6, forbid: str = "none") -> Picture:
    network, states = swirling(swirl), clique((0, 0))
    cut = {"none": [], "1 and 2": [states[1:]], "outside and 1": [states[:2]]}[forbid]
    chain = network.chain(without_edges(generated_graph([(0, 0)]), cut))
    rows = [chain.index(state) for state in states]
    flows = (chain.values(lambda n: np.prod((network.traffic() / network.mu) ** n))[:, None] * chain.rates.toarray())[
        rows
    ][:, rows]
    corners, names = 3.0 * place(states), ["N", "N + e₁", "N + e₂"]
    pairs = [pair for pair in permutations(range(3), 2) if flows[pair]]
    marks: list[Mark] = [Shapes([corners] * (not cut), SHADE, "none")]
    marks.append(
        links(
            corners[[a for a, _ in pairs]],
            corners[[b for _, b in pairs]],
            0.6,
            0.1,
            0.22,
            color=GREY,
            width=[0.5 + 3 * flows[pair] for pair in pairs],
        )
    )
    marks += [link_label(corners[a], corners[b], f"{flows[a, b]:.2f}", 0.9) for a, b in pairs]
    marks += [Discs(corners, 0.52), *(Text(x, y, name, 0.9) for (x, y), name in zip(corners, names))]
    totals = [
        bars(range(3), flows.sum(axis=0), "flow in", FILLS[5], 0, 2),
        bars(range(3), flows.sum(axis=1), "flow out", FILLS[1], 1, 2),
    ]
    return Picture(
        "The flows along the three edges of one clique, and the total into and out of each of its states.",
        [Panel(marks), Panel(totals, "state", "flow / Φ(N)", ylim=(0, 1.2), xticks=names)],
        f"Largest imbalance in (15): {gap_text(np.abs(flows.sum(axis=0) - flows.sum(axis=1)).max())}.",
    )


@view(
    {
        "A band": {"family": "band", "high": 5},
        "A limit on the total": {},
        "A box": {"family": "box", "high": 3},
        "A band, spoiled": {"family": "band", "high": 5, "forbid": "3,0 - 2,1"},
    },
    family=Choice("L₀ is a", ["total", "band", "box"]),
    low=Slider("lower limit M′", 0, 3),
    high=Slider("upper limit M", 3, 7),
    height=Slider("box's M for n₂", 4, 7),
    forbid=FORBID,
)
def families(
    family: str = "total",
    low: int = 1,
    high: int = 4,
    height: int = 4,
    forbid: str = "",
    network: Jackson = _TWO_STATIONS,
) -> Picture:
    L0 = {"total": below(2, high), "band": band(2, low, high), "box": box((low, low), (high, height))}[family]
    if not L0:
        raise ModelError(f"no point lies between M′ = {low} and M = {high}.")
    return clickable_picture(network, generated_graph(L0), forbid)


_SETS = {
    "A ring": "max(abs(n1 - 2), abs(n2 - 2)) == 2",
    "A staircase": "abs(n1 - n2) <= 1",
    "Two islands": "n1 + n2 < 2 or min(n1, n2) > 2",
}


@view(
    {name: {"condition": text} for name, text in _SETS.items()},
    condition=Typed("L₀ is where", list(_SETS.values())),
    forbid=FORBID,
)
def own_set(condition: str = _SETS["A ring"], forbid: str = "") -> Picture:
    candidates = swirling().chain(nx.empty_graph(box((0, 0), (5, 5))))
    L0 = [point for point, chosen in zip(candidates.states, candidates.values(condition)) if chosen]
    if not L0:
        raise ModelError(f"no point with n1 and n2 from 0 to 4 has {shown(condition)}.")
    return clickable_picture(swirling(0.6), generated_graph(L0), forbid)


@view(
    {"Station 3 is limited": {}, "No limit": {"room": 6}, "One more edge forbidden": {"forbid": "4,1,0 - 4,0,1"}},
    jobs=Slider("jobs M", 2, 8),
    room=Slider("room at station 3", 1, 8),
    forbid=Typed("also forbid", ["", "4,1,0 - 4,0,1"]),
)
def theorem_3(jobs: int = 5, room: int = 3, forbid: str = "") -> Picture:
    graph = generated_graph([N for N in band(3, jobs - 2, jobs) if N[2] < room], closed=True)
    return clickable_picture(swirling(0.6, closed=True), graph, forbid)


@view(
    {
        "All moves in a rectangle": {},
        "Mended": {"forbid": "3,0 - 3,1; 3,1 - 3,2; 0,2 - 1,2; 1,2 - 2,2; 2,2 - 3,2"},
        "A triangle with one edge cut": {"shape": "triangle", "forbid": "1,0 - 0,1"},
    },
    shape=Choice("all moves in a", ["rectangle", "triangle"]),
    forbid=Typed("forbid", ["", "1,0 - 0,1"]),
)
def remark_3(shape: str = "rectangle", forbid: str = "") -> Picture:
    forbidding = Forbidding(full_graph(box((0, 0), (4, 3)) if shape == "rectangle" else below(2, 4)), forbid)
    graph = forbidding.graph
    found = cliques_of(graph, closed=False)
    stray = Paths([place(edge) for edge in found.stray], color=FILLS[2], width=6, label="in a broken clique")
    marks = [
        *[stray] * bool(found.stray),
        *edge_marks(graph, found.L0, forbidding),
        Discs(place(sorted(graph)), 0.1),
        Discs(place(found.L0), 0.1, "black", label="L₀"),
    ]
    return Picture(
        "A graph's whole cliques are shaded, and the edges of its broken ones stand out.",
        [Panel(marks)],
        repr(found) + " It is not connected." * (not nx.is_connected(graph)),
        height=2.7,
    )
