"""Self-checks for the notebook's exercises."""

from typing import Any

import numpy as np

from ...chains import Chain
from ...checks import shown
from ...display import Exercise
from ._decomposition import Decomposition, fixed_point
from ._interaction import Interaction
from ._local import LocalProcess
from ._models import PLACES, assembly_alpha, assembly_phi, desk, queue, shop, signal_network, workshop
from ._node import Node

__all__ = [
    "careful_routing",
    "own_node",
    "own_routing",
    "reversed_rate",
    "second_shop",
    "shop_rate",
    "signal_load",
    "slowing_factor",
]


def _is_a_new_quasi_reversible_node(node: Any) -> str:
    if not isinstance(node, Node) or list(node.arrivals) != ["job"] or list(node.departures) != ["job"]:
        return 'give a Node whose arrivals and departures have the one class "job".'
    if node.groups.labels != (0, 1, 2, 3) or len(node.states) == 4:
        return "its global states should be 0 to 3 jobs, and it should have some hidden state."
    local, jobs = LocalProcess(node), node.groups.group_of
    if not (verdict := local.quasi_reversible()):
        return repr(verdict)
    if not np.allclose(rates := local.departure_rates["job"], [0, 1, 2, 3]):
        return (
            f"with a server each and a mean time of 1, n jobs should depart at rate n, not {rates.round(3).tolist()}."
        )
    if not np.allclose(local.chain.rates.sum(axis=1) - (jobs < 3), 2 * jobs):
        return "the mean time is right, but each job should end each of its phases at rate 2."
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


def _never_offers_too_much(routing: Any) -> str:
    if fault := _is_balanced_and_favours_the_shop(routing):
        return fault
    network = Interaction({"desk": desk(), "shop": shop(), "cpu": queue()}, routing, start={"desk": 4})
    for X in Decomposition(network).global_process.chain.states:
        for name, chance in (routing("desk", X) if callable(routing) else routing["desk"]).items() if X.desk else ():
            if chance and getattr(X, name.partition(":")[0]) == PLACES:
                return f"that keeps local balance, but in {shown(X)} it offers a job to the full {name}."
    return ""


def _triangle() -> Chain:
    return Chain([[0, 2, 0], [3, 0, 1], [3, 0, 0]])


def _reversed_rate() -> float:
    p = _triangle().stationary()
    return float(p[2] * _triangle().rates[2, 0] / p[0])


def _signal_load() -> float:
    parts = fixed_point(signal_network(0.5)).value
    return 1 - float(parts.local["a"].chain.stationary()[0])


shop_rate = Exercise(
    "That is the shop's equivalent server, found with no short circuit.",
    lambda: LocalProcess(shop()).departure_rates["job"][1:3],
)
second_shop = Exercise(
    "That is the shop's equivalent server, found with no short circuit.",
    lambda: LocalProcess(shop(3, 1)).departure_rates["job"][1:3],
    slips={"that is the drill's own rate, but the drill is sometimes idle.": lambda: [1, 1]},
)
reversed_rate = Exercise(
    "The rest of the way out of A, backwards, leads to B; the two rates add up to 2, as they must.",
    _reversed_rate,
    slips={
        "that is the forward rate from C to A. Backwards the flow is the same, but it starts from A.": lambda: 3,
        "that is the flow. Divide it by the probability of the state that it now leaves.": lambda: (
            _reversed_rate() * _triangle().stationary()[0]
        ),
    },
)
slowing_factor = Exercise(
    "A faster bench asks for more slowing.",
    lambda: assembly_phi(10),
    slips={
        "that is α. One step is left.": lambda: assembly_alpha(10),
        "that is the output rate, 2φ.": lambda: 2 * assembly_phi(10),
    },
)
signal_load = Exercise(
    "The traffic equations are nonlinear, but the answer is a product.",
    _signal_load,
    slips={"that is the load with no signals, which remove some of the jobs.": lambda: 1 / 2.5},
)
own_node = Exercise("In the workshop, it keeps the product form.", judge=_is_a_new_quasi_reversible_node)
careful_routing = Exercise("All paths to a state agree, and no job is refused.", judge=_never_offers_too_much)
own_routing = Exercise(
    "The global process has local balance, so the workshop keeps its product form.",
    judge=_is_balanced_and_favours_the_shop,
)
