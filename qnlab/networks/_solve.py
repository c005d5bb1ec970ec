"""The exact solution, by the cheapest way that applies."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from ..checks import listed
from ..errors import NotApplicable, TooLarge
from ._by_chain import cut_solution, finite_solution, settled_solution
from ._description import Rule
from ._endless import check_blocked_stations, endless_solution
from ._network import Network, check_network
from ._product_form import by_formula, product_form, product_form_obstacle
from ._solution import Solution, assumed_routing, by_class, solution, with_totals
from ._states import MAX_STATES, checked_dynamics, too_large, total_room
from ._structure import check_long_run, is_birth_and_death, station_obstacle
from ._subnetworks import open_part
from ._traffic import reached
from ._windows import line_states


def solve(network: Network, *, max_jobs: int | None = None) -> Solution:
    """By product form where the network has one, and otherwise by `solve_chain`, which takes `max_jobs`.

    An open network that falls into parts with Poisson input is solved part by part, and a lone station that is
    insensitive, such as a loss system, by its formula.
    """
    if not (obstacle := product_form_obstacle(network)):
        return product_form(network)
    found = solve_chain(network, max_jobs=max_jobs) if network.closed or max_jobs is not None else _in_parts(network)
    return replace(found, notes=(f"There is no product form: {obstacle}", *found.notes))


def solve_chain(network: Network, *, max_jobs: int | None = None, routing: Rule | None = None) -> Solution:
    """Solve the network's Markov chain. The arguments are those of `Network.chain`.

    Without `max_jobs`, one unbounded queue beside finite ones is solved exactly, by the matrix-geometric method. Any
    other open network is cut off, further and further out, until its measures move by under 1e-7 or its chain nears
    60,000 states. A note says how far they still move. If that is far, it raises `NotConverged`.
    """
    check_network(network)
    dynamics = checked_dynamics(network, max_jobs, routing, measures_only=True)
    if max_jobs is not None and max_jobs < total_room(network):
        if routing is None:
            check_blocked_stations(network)
        return cut_solution(network, dynamics, max_jobs)
    if total_room(network) == math.inf:
        if found := endless_solution(network, dynamics):
            return found
        if routing is None:
            check_blocked_stations(network)
        return settled_solution(network, dynamics)
    line = 0.0
    with suppress(NotApplicable):
        line = 0 if routing else line_states(network)
    try:
        if line > MAX_STATES:
            raise too_large(network, line)
        return finite_solution(network, dynamics)
    except TooLarge as error:
        advice = " This is a line, so --method windows, or windows(network) in Python, approximates it quickly."
        raise TooLarge(f"{error}{advice * bool(line)}") from None


def _in_parts(network: Network) -> Solution:
    """Stations of product form that nothing else feeds or blocks send out Poisson streams, as Burke's theorem says."""
    check_long_run(network)
    links, names = network._links, np.array(network._nodes.stations, dtype=object)
    finite = np.array([bool(station.capacity) for station in network.stations.values()])
    awkward = np.array([bool(station_obstacle(network, i)) for i in range(len(names))]) | links[:, finite].any(axis=1)
    rest = reached(links, awkward)
    part_of = np.where(rest, csgraph.connected_components(links & rest[:, None], directed=False)[1], -1)
    if len(set(part_of)) == 1:
        return _alone(network)
    values, marginals, methods, notes, edge = (
        np.zeros((3, *network._means.shape)),
        dict.fromkeys(names, np.ones(1)),
        [],
        [],
        0.0,
    )
    for part in dict.fromkeys(part_of[network._reach[0]]):
        kept = (part_of == part) & network._reach[0]
        found = (product_form if part < 0 else _alone)(open_part(network, kept, network._flows[0].ravel()))
        values[:, :, kept], edge = by_class(found), max(edge, found.edge_probability)
        marginals |= {name: each.marginal for name, each in found.stations.items()}
        methods.append(f"{found.method} for {listed(names[kept], 3)}")
        notes += [
            note.replace("It is cut off", f"The part with {listed(names[kept], 3)} is cut off") for note in found.notes
        ]
    notes += assumed_routing(network)
    whole = solution(network, "; ".join(methods), with_totals(network, values), list(marginals.values()), notes)
    return replace(whole, edge_probability=edge)


def _alone(network: Network) -> Solution:
    if is_birth_and_death(network):
        return by_formula(network, "the formula of birth and death")
    return solve_chain(network)
