"""Self-checks for the notebook's exercises."""

from typing import Any

import networkx as nx

from ...display import Exercise
from ._corner import closed_routing
from ._graphs import below, box, cliques_of, full_graph, generated_graph
from ._models import admitted, help_desk, two_stations

__all__ = ["count_states", "empty_network", "enough_lines", "own_protocol", "three_by_hand"]


def _keeps_the_product_form(graph: Any) -> str:
    states = set(admitted(4, 2))
    if not isinstance(graph, nx.Graph):
        return "give a networkx graph, such as to.generated_graph(L0)."
    for state in sorted(set(graph) ^ states):
        return f"the state {state} is {'missing' if state in states else 'too many'}. States reach one job further than L0."
    gap = two_stations().gap(graph)
    return f"the gap is {gap:.2g}. {cliques_of(graph)}" if gap > 1e-9 else ""


def _enough_lines() -> int:
    def lost(lines: int) -> float:
        return help_desk(1).chain(admitted(lines, lines)).mean(lambda n: sum(n) == lines)

    return next(lines for lines in range(1, 50) if lost(lines) < 0.01)


count_states = Exercise(
    "The corners that need two stations full are missing.",
    lambda: len(generated_graph(box((0, 0, 0), (2, 2, 2)))),
    tolerance=0,
)
empty_network = Exercise(
    "Only the constant C knows about the limit.", lambda: two_stations().chain(full_graph(below(2, 3))).stationary()[0]
)
three_by_hand = Exercise(
    "The busiest station sends half of its jobs back to itself.", lambda: closed_routing([3, 5, 6])[2]
)
own_protocol = Exercise(
    "While station 2 is full, station 1 must stop, and take no arrivals.", judge=_keeps_the_product_form
)
enough_lines = Exercise("No chain had to be solved.", _enough_lines, tolerance=0)
