"""Controls and panels that several sections use."""

import networkx as nx

from ...display import FILLS, Panel, Slider, Typed, routing_graph
from ._jackson import Jackson
from ._lattice import edge_marks, state_discs

FORBID = Typed("also forbid", ["", "1,0 - 0,1"])
SWIRL = Slider("swirl", 0, 0.9, 0.1)


def routing_and_states(network: Jackson, names: list[str], graph: nx.Graph) -> list[Panel]:
    routing = routing_graph(network.routing, ["outside", *names], ["white", FILLS[5], FILLS[5]], radius=0.65)
    states = [*edge_marks(graph), state_discs(graph, network.product_form(graph))]
    return [Panel(routing), Panel(states)]
