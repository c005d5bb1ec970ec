"""The notebook's pictures."""

from collections import namedtuple
from functools import cache
from itertools import islice, permutations

import networkx as nx
import numpy as np

from ... import Table, gap_text
from ...chains._expressions import evaluate
from ...checks import shown
from ...display import (
    ALERT,
    FILLS,
    GREY,
    PALE,
    Choice,
    Discs,
    Line,
    Mark,
    Panel,
    Paths,
    Picture,
    Rate,
    Shapes,
    Slider,
    Text,
    Typed,
    bars,
    link_label,
    links,
    routing_graph,
    view,
)
from ...display import box as rectangle
from ...errors import ModelError
from ._corner import corner_steps
from ._graphs import band, below, box, clique, cliques_of, full_graph, generated_graph, thinned, without_edges
from ._jackson import Jackson
from ._lattice import SHADE, graph_picture, lattice, place, typed_edges
from ._models import admitted, help_desk, swirling, two_stations, with_blocking

_FORBID = Typed("also forbid", ["", "1,0 - 0,1"])
_SWIRL = Slider("swirl", 0, 0.9, 0.1)
_Point = namedtuple("_Point", "n1 n2")


def _routing_and_states(network: Jackson, names: list[str], graph: nx.Graph) -> list[Panel]:
    routing = routing_graph(network.routing, ["outside", *names], ["white", FILLS[5], FILLS[5]], radius=0.65)
    states = [mark for mark in lattice(graph, network.product_form(graph)) if not mark.label or mark.label == "allowed"]
    return [Panel(routing), Panel(states)]


def network_and_states() -> Picture:
    return Picture(
        "Two stations and the outside with their routing probabilities, and the lattice of states with all its edges.",
        _routing_and_states(two_stations(), ["1", "2"], full_graph(below(2, 5))),
        height=3,
    )


@view(
    {
        "As generated": {},
        "One more edge forbidden": {"forbid": "2,0 - 1,1"},
        "A whole clique forbidden": {"forbid": "2,0 - 1,1; 1,0 - 2,0; 1,0 - 1,1"},
    },
    forbid=_FORBID,
)
def prohibited_box(forbid: str = "") -> Picture:
    return graph_picture(two_stations(), without_edges(generated_graph(box((0, 0), (3, 2))), typed_edges(forbid)))


@view(
    {
        "A current round the clique": {},
        "One edge forbidden": {"forbid": "1 and 2"},
        "No current": {"swirl": 0},
        "No current, one edge forbidden": {"swirl": 0, "forbid": "1 and 2"},
    },
    swirl=_SWIRL,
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
        "A limit on the total": {},
        "A band": {"family": "band", "high": 5},
        "A box": {"family": "box", "high": 3},
        "A band, spoiled": {"family": "band", "high": 5, "forbid": "3,0 - 2,1"},
    },
    family=Choice("L₀ is a", ["total", "band", "box"]),
    low=Slider("lower limit M′", 0, 3),
    high=Slider("upper limit M", 3, 7),
    height=Slider("box's M for n₂", 4, 7),
    forbid=_FORBID,
)
def families(family: str = "total", low: int = 1, high: int = 4, height: int = 4, forbid: str = "") -> Picture:
    L0 = {"total": below(2, high), "band": band(2, low, high), "box": box((low, low), (high, height))}[family]
    if not L0:
        raise ModelError(f"no point lies between M′ = {low} and M = {high}.")
    return graph_picture(two_stations(), without_edges(generated_graph(L0), typed_edges(forbid)))


_SETS = {
    "A ring": "max(abs(n1 - 2), abs(n2 - 2)) == 2",
    "A staircase": "abs(n1 - n2) <= 1",
    "Two islands": "n1 + n2 < 2 or min(n1, n2) > 2",
}


@view(
    {name: {"condition": text} for name, text in _SETS.items()},
    condition=Typed("L₀ is where", list(_SETS.values())),
    forbid=_FORBID,
)
def own_set(condition: str = _SETS["A ring"], forbid: str = "") -> Picture:
    candidates = [_Point(*point) for point in box((0, 0), (5, 5))]
    L0 = [point for point, chosen in zip(candidates, evaluate(condition, candidates)) if chosen]
    if not L0:
        raise ModelError(f"no point with n1 and n2 from 0 to 4 has {shown(condition)}.")
    return graph_picture(swirling(0.6), without_edges(generated_graph(L0), typed_edges(forbid)))


@view(
    {"Station 3 is limited": {}, "No limit": {"room": 6}, "One more edge forbidden": {"forbid": "4,1,0 - 4,0,1"}},
    jobs=Slider("jobs M", 2, 8),
    room=Slider("room at station 3", 1, 8),
    forbid=Typed("also forbid", ["", "4,1,0 - 4,0,1"]),
)
def theorem_3(jobs: int = 5, room: int = 3, forbid: str = "") -> Picture:
    graph = generated_graph([N for N in band(3, jobs - 2, jobs) if N[2] < room], closed=True)
    return graph_picture(swirling(0.6, closed=True), without_edges(graph, typed_edges(forbid)))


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
    graph = without_edges(full_graph(box((0, 0), (4, 3)) if shape == "rectangle" else below(2, 4)), typed_edges(forbid))
    found = cliques_of(graph, closed=False)
    marks = lattice(graph, np.ones(len(graph)), shaded=found.L0)
    marks[3:4] = [
        Paths([place(edge) for edge in found.stray], color=FILLS[2], width=4, label="in a broken clique"),
        Discs(place(sorted(graph)), 0.1),
        Discs(place(found.L0), 0.1, "black", label="L₀"),
    ]
    return Picture(
        "A graph's whole cliques are shaded, and the edges of its broken ones stand out.",
        [Panel(marks)],
        repr(found) + " It is not connected." * (not nx.is_connected(graph)),
        height=2.7,
    )


@view(
    {
        "Reversible, open": {},
        "With a swirl": {"swirl": 0.6},
        "A spanning tree": {"share": 1},
        "Reversible, closed": {"kind": "closed"},
        "In pieces": {"share": 0.6, "connected": "no"},
    },
    swirl=_SWIRL,
    share=Slider("share forbidden", 0, 1, 0.05),
    seed=Slider("seed", 0, 20),
    kind=Choice("network", ["open", "closed"]),
    connected=Choice("keep connected", ["yes", "no"]),
    forbid=_FORBID,
)
def any_graph(
    swirl: float = 0, share: float = 0.2, seed: int = 0, kind: str = "open", connected: str = "yes", forbid: str = ""
) -> Picture:
    graph = without_edges(full_graph(band(3, 4, 6) if kind == "closed" else below(2, 6)), typed_edges(forbid))
    return graph_picture(
        swirling(swirl, kind == "closed"), thinned(graph, share, seed, keep_connected=connected == "yes")
    )


def remark_2() -> Table:
    rows = []
    for closed, states in ((False, below(2, 6)), (True, band(3, 4, 6))):
        graphs = full_graph(states), thinned(full_graph(states), 0.2)
        for name, swirl in (("reversible", 0), ("with a swirl", 0.6)):
            gaps = [gap_text(swirling(swirl, closed).gap(graph)) for graph in graphs]
            rows.append(["closed" if closed else "open", name, *gaps])
    return Table(["network", "routing", "whole cliques", "any connected graph"], rows, "The summed gap to formula (6).")


@cache
def _strip(M: int) -> nx.Graph:
    return generated_graph(box((0, 0), (2, M)))


@view(
    {"Stable": {}, "Station 2 overloaded": {"arrival_rate": 1.4}}, arrival_rate=Slider("arrival rate λ", 0.4, 1.5, 0.1)
)
def remark_1(arrival_rate: float = 1) -> Picture:
    network, sizes = swirling(0.6, arrival_rate=arrival_rate), np.array([1, 3, 6, 12, 20, 30])
    rho1, rho2 = network.traffic() / network.mu
    chains = [network.chain(_strip(M)) for M in sizes.tolist()]
    limit = max(1 - rho2, 0) / (1 + rho1 + rho1**2)
    empty = [
        Line(sizes, [chain.stationary()[0] for chain in chains], "solved chain", "exact"),
        Line([1, 30], limit, "limit of (6)", "product form", markers=False),
    ]
    return Picture(
        "As the set grows without end, the chance of an empty network settles above 0 only if the unlimited station is stable.",
        [
            Panel(empty, "limit M on n₂", "P(0, 0)", ylim=(-0.02, 0.8)),
            Panel(
                [Line(sizes, [chain.mean("n2") for chain in chains], "solved chain", "exact")],
                "limit M on n₂",
                "mean of n₂",
                ylim=(0, None),
            ),
        ],
        f"λ₂ / μ₂ = {rho2:.2f}. At M = 30, P(0, 0) is {chains[-1].stationary()[0]:.4f}; the limit is {limit:.4f}.",
        height=2.5,
    )


@view(
    {"The first step": {}, "Finished": {"steps": 4}, "Without reordering": {"steps": 4, "order": "only at first"}},
    steps=Slider("steps", 0, 4),
    order=Choice("take the smallest", ["at every step", "only at first"]),
    first=Rate("Λ₁", 0.1, 20),
    last=Rate("Λ₄", 0.1, 20),
)
def corner(steps: int = 1, order: str = "at every step", first: float = 9, last: float = 2) -> Picture:
    totals = np.array([first, 1, 4, last])
    done = list(islice(corner_steps(totals.tolist(), reorder=order == "at every step"), steps))
    flows, remaining = done[-1][1:] if done else (np.zeros((4, 4)), totals)
    filled, marks = [step.station for step in done], []
    for k, i in np.ndindex(4, 4):
        earlier = k in filled[:-1] or i in filled[:-1]
        fill = FILLS[2] if flows[k, i] < 0 else PALE if earlier else FILLS[1] if k in filled or i in filled else "white"
        marks += [
            Shapes([rectangle(1.3 * i - 0.65, -k - 0.5, 1.3 * i + 0.65, 0.5 - k)], fill, GREY),
            Text(1.3 * i, -k, f"{flows[k, i]:.3g}" * (fill != "white")),
        ]
    for k in range(4):
        marks += [
            Text(-1, -k, str(k + 1), color=GREY),
            Text(1.3 * k, 0.8, str(k + 1), color=GREY),
            Text(5.6, -k, f"{totals[k]:g}"),
        ]
        marks.append(Text(7.1, -k, f"{remaining[k]:.3g}", color=ALERT if remaining[k] < 0 else "black"))
    note = (
        f"Step {steps} splits what is left at station {filled[-1] + 1} equally." if done else "Nothing is filled yet."
    )
    negative = " A flow or a remainder is negative, so there is no routing." * bool(
        min(flows.min(), remaining.min()) < 0
    )
    return Picture(
        "The symmetric matrix of flows is filled one row and column at a time, beside the totals that are left.",
        [Panel([*marks, Text(5.6, 0.8, "Λ"), Text(7.1, 0.8, "left")])],
        note + negative,
        height=2.3,
    )


def help_desk_diagram() -> Picture:
    return Picture(
        "The routing between the outside, an agent and an expert, and the states that six lines and two seats allow.",
        _routing_and_states(help_desk(), ["agent", "expert"], admitted()),
        height=2.8,
    )


@view(
    {"Two seats": {}, "One seat": {"room": 1}, "No limit at the expert": {"room": 6}},
    room=Slider("seats at the expert", 1, 8),
    lines=Slider("lines", 2, 8),
    arrival_rate=Slider("arrival rate λ", 0.5, 4, 0.5),
)
def refusals(room: int = 2, lines: int = 6, arrival_rate: float = 2) -> Picture:
    network, graph = help_desk(arrival_rate), admitted(lines, room)
    chain, formula = network.chain(graph), network.product_form(graph)
    n1, n2 = np.array(chain.states).T
    admitting = (n1 + n2 < lines) * (network.routing[0, 1] + network.routing[0, 2] * (n2 < room))
    panels, notes, calls = [], [], np.arange(lines + 1)
    rules = {"Served again": chain.stationary(), "Blocked after service": with_blocking(network, lines, room)}
    top = max(0.4, *(np.ceil(5.5 * np.bincount(n1, p).max()) / 5 for p in rules.values()))
    for title, p in rules.items():
        marks = [
            bars(calls, np.bincount(n1, p), "solved chain"),
            Line(calls, np.bincount(n1, formula), "formula (6)", "product form"),
        ]
        panels.append(
            Panel(
                marks,
                "calls at the agent",
                "probability",
                title,
                ylim=(0, top),
            )
        )
        notes.append(
            f"{title}: summed gap to (6) {gap_text(np.abs(p - formula).sum())}; {1 - p @ admitting:.1%} of calls are lost."
        )
    return Picture(
        "The agent's queue under the two rules for a refused call, against the product form.",
        panels,
        "\n".join(notes),
        height=2.6,
    )
