"""Self-checks for the notebook's exercises."""

from typing import Any

import networkx as nx
from scipy.optimize import brentq

from ...display import Exercise
from ._corner import closed_routing
from ._graphs import below, box, cliques_of, full_graph, generated_graph
from ._jackson import Jackson
from ._models import admitted, help_desk, two_stations

__all__ = ["count_states", "empty_network", "enough_lines", "no_current", "own_protocol", "three_by_hand"]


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


def _reversible_exit() -> float:
    def current(leaving: float) -> float:
        network = Jackson([2, 1.5], [[0, 0.6, 0.4], [0.3, 0, 0.7], [leaving, 1 - leaving, 0]], 1)
        return float(network.traffic() @ [0.7, leaving - 1])

    return float(brentq(current, 0.01, 0.99))


no_current = Exercise(
    "A round trip is then as likely one way as the other, and any edge may be forbidden.",
    _reversible_exit,
    slips={
        "that makes two probabilities equal, but it is the flows that must be.": lambda: two_stations().routing[1, 0]
    },
)
count_states = Exercise(
    "The corners that need two stations full are missing.",
    lambda: len(generated_graph(box((0, 0, 0), (2, 2, 2)))),
    tolerance=0,
    slips={"that lets every station hold two jobs at once.": lambda: 3**3},
)
empty_network = Exercise(
    "Only the constant C knows about the limit.",
    lambda: two_stations().chain(full_graph(below(2, 3))).stationary()[0],
    slips={
        "that is the unlimited network's, whose constant C is smaller.": lambda: (
            1 - two_stations().traffic() / two_stations().mu
        ).prod()
    },
)
three_by_hand = Exercise(
    "The busiest station sends half of its jobs back to itself.", lambda: closed_routing([3, 5, 6])[2]
)
own_protocol = Exercise(
    "While station 2 is full, station 1 must stop, and take no arrivals.", judge=_keeps_the_product_form
)
enough_lines = Exercise("No chain had to be solved.", _enough_lines, tolerance=0)
