"""Theorems 2 and 4, and Remarks 1 and 2: any graph will do if the routing has no current."""

from functools import cache

import networkx as nx
import numpy as np

from ... import Table, gap_text
from ...display import Choice, Line, Panel, Picture, Slider, view
from ._graphs import band, below, box, full_graph, generated_graph, thinned
from ._lattice import clickable_picture, typed_edges
from ._models import swirling
from ._shared import FORBID, SWIRL


@view(
    {
        "Reversible, open": {},
        "With a swirl": {"swirl": 0.6},
        "A spanning tree": {"share": 1},
        "Reversible, closed": {"kind": "closed"},
        "In pieces": {"share": 0.6, "connected": "no"},
    },
    swirl=SWIRL,
    share=Slider("share forbidden", 0, 1, 0.05),
    seed=Slider("seed", 0, 20),
    kind=Choice("network", ["open", "closed"]),
    connected=Choice("keep connected", ["yes", "no"]),
    forbid=FORBID,
)
def any_graph(
    swirl: float = 0, share: float = 0.2, seed: int = 0, kind: str = "open", connected: str = "yes", forbid: str = ""
) -> Picture:
    whole = full_graph(band(3, 4, 6) if kind == "closed" else below(2, 6))
    graph = thinned(whole, share, seed, keep_connected=connected == "yes")
    graph.add_edges_from(
        edge for edge in typed_edges(forbid) if whole.has_edge(*edge)
    )  # so that a click brings it back
    return clickable_picture(swirling(swirl, kind == "closed"), graph, forbid)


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
