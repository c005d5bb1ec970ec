"""Self-checks for the notebook's exercises."""

from typing import Any

import numpy as np

from ...display import Exercise
from ._decomposition import Decomposition, fixed_point
from ._interaction import Interaction
from ._local import LocalProcess
from ._models import assembly_phi, desk, queue, shop, signal_network, workshop
from ._node import Node

__all__ = ["own_node", "own_routing", "shop_rate", "signal_load", "slowing_factor"]


def _is_a_new_quasi_reversible_node(node: Any) -> str:
    if not isinstance(node, Node) or list(node.arrivals) != ["job"] or list(node.departures) != ["job"]:
        return 'give a Node whose arrivals and departures have the one class "job".'
    if node.groups.labels != (0, 1, 2, 3) or len(node.states) == 4:
        return "its global states should be 0 to 3 jobs, and it should have some hidden state."
    if not (verdict := LocalProcess(node).quasi_reversible()):
        return repr(verdict)
    if not np.allclose(rates := LocalProcess(node).departure_rates["job"], [0, 1, 2, 3]):
        return (
            f"with a server each and a mean time of 1, n jobs should depart at rate n, not {rates.round(3).tolist()}."
        )
    network = workshop()
    swapped = Interaction(dict(network.nodes) | {"cpu": node}, network.routing, start=network.start)
    return "" if Decomposition(swapped).gap() < 1e-9 else "in the workshop, it spoils the product form."


def _is_balanced_and_favours_the_shop(routing: Any) -> str:
    network = Interaction({"desk": desk(), "shop": shop(), "cpu": queue()}, routing, start={"desk": 4})
    process = Decomposition(network).global_process
    if not (verdict := process.local_balance()):
        return repr(verdict)
    empty = process.chain.rates[[process.chain.index((4, 0, 0))]].toarray()[0]
    to_shop = empty[process.chain.index((3, 1, 0))] / empty.sum()
    return "" if abs(to_shop - 0.6) < 1e-9 else f"in an empty system it picks the shop with probability {to_shop:.3g}."


def _signal_load() -> float:
    parts = fixed_point(signal_network(0.5)).value
    return 1 - float(parts.local["a"].chain.stationary()[0])


shop_rate = Exercise(
    "That is the shop's equivalent server, found with no short circuit.",
    lambda: LocalProcess(shop()).departure_rates["job"][1:3],
)
slowing_factor = Exercise("A faster bench asks for more slowing.", lambda: assembly_phi(10))
signal_load = Exercise("The traffic equations are nonlinear, but the answer is a product.", _signal_load)
own_node = Exercise("In the workshop, it keeps the product form.", judge=_is_a_new_quasi_reversible_node)
own_routing = Exercise(
    "Each weight depends on its own node's count alone, and their sum on the total alone.",
    judge=_is_balanced_and_favours_the_shop,
)
