"""Tsitsiashvili and Osipova: Jackson networks with forbidden moves."""

from ._corner import CornerStep, closed_routing, corner_steps, open_routing
from ._graphs import Cliques, band, below, box, cliques_of, full_graph, generated_graph, thinned, without_edges
from ._jackson import Jackson
from ._lattice import graph_picture
from ._models import admitted, help_desk, swirling, two_stations, with_blocking, with_skipping

__all__ = [
    "Cliques",
    "CornerStep",
    "Jackson",
    "admitted",
    "band",
    "below",
    "box",
    "cliques_of",
    "closed_routing",
    "corner_steps",
    "full_graph",
    "generated_graph",
    "graph_picture",
    "help_desk",
    "open_routing",
    "swirling",
    "thinned",
    "two_stations",
    "with_blocking",
    "with_skipping",
    "without_edges",
]
