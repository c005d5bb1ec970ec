"""A network's measures from its chain. An open network's is cut off, and says how much that may matter."""

import math
from dataclasses import replace

import numpy as np

from .._progress import Progress
from .._table import gap_text
from ..chains import Chain
from ..checks import listed
from ..errors import NotConverged, TooLarge
from ._dynamics import Dynamics
from ._network import Network
from ._product_form import busy_share
from ._solution import Solution, assumed_routing, by_class, solution, with_totals
from ._states import check_size, estimated_states, explored, is_lattice, lattice_chain, total_room

_AUTOMATIC_STATES, _AUTOMATIC_JOBS = 60_000, 3000
_SMALL_EDGE, _LARGEST_EDGE = 1e-10, 1e-3
_SMALL_MOVE, _LARGEST_MOVE = 1e-7, 0.2
_STATES_UNDER_A_RULE, _JOBS_UNDER_A_RULE = 3000, 200


def finite_solution(network: Network, dynamics: Dynamics, max_jobs: int | None = None) -> Solution:
    dynamics.max_jobs, size = max_jobs, len(network.stations)
    most = check_size(dynamics)
    if is_lattice(dynamics):
        chain = lattice_chain(network, most)
        p, jobs = chain.stationary(), np.array(chain.states)
        values, marginals = np.empty((3, 1, size)), [np.bincount(column, p) for column in jobs.T]
        for i, (station, marginal) in enumerate(zip(dynamics.stations, marginals)):
            count = np.arange(len(marginal))
            values[:, 0, i] = [
                station._speeds(count[-1]) / network._means[0, i],
                busy_share(station, count),
                count,
            ] @ marginal
    else:
        states, rates = explored(dynamics)
        p, jobs = Chain(rates).stationary(), np.array([[cell.jobs for cell in state] for state in states])
        values, marginals = dynamics.averages(dict(zip(states, p.tolist())))
    at_edge = (jobs.sum(axis=1) == most) & (most < total_room(network))
    entering = p @ ((jobs < dynamics.room) & ~at_edge[:, None]) @ network._by_station(network._arrivals)
    totals = with_totals(network, values, entering if dynamics.rule else None)
    found = solution(network, f"its chain of {len(p):,} states", totals, marginals, assumed_routing(network))
    return replace(found, edge_probability=float(p[at_edge].sum()))


def cut_solution(network: Network, dynamics: Dynamics, max_jobs: int) -> Solution:
    """Cut off where the caller says, and compared with a cut-off nearby."""
    found, other = finite_solution(network, dynamics, max_jobs), 2 * max_jobs // 3 or 2
    return _flagged(network, dynamics, found, max_jobs, other, _moved(found, finite_solution(network, dynamics, other)))


def settled_solution(network: Network, dynamics: Dynamics) -> Solution:
    """Cut off further and further out, until the measures stop moving or the chain grows too large."""

    def states(jobs: int) -> float:
        return estimated_states(network, jobs, bool(dynamics.draws))

    # A small probability at the edge proves nothing until the edge is past the last place where a station slows down.
    least = sum(station._slows_until for station in dynamics.stations) + 3
    if dynamics.rule is None:
        in_service = (network._sure_flows * network._means.ravel()) @ _plain_servers(network)
        least = max(least, math.ceil(in_service + 2 * math.sqrt(in_service)))
    if (count := states(min(least, _AUTOMATIC_JOBS))) > _AUTOMATIC_STATES:
        raise TooLarge(
            f"the network's chain must go up to {least:,} jobs at least, which takes {count:.2g} states or more; "
            f"the limit without max_jobs is {_AUTOMATIC_STATES:,}. Simulate it."
        )
    most, previous = least, 2 * least // 3
    found, before = finite_solution(network, dynamics, most), finite_solution(network, dynamics, previous)
    with Progress("Raising the cut-off") as progress:
        while True:
            moved, following = _moved(found, before), most + 1 + most // 2
            far_enough = not dynamics.rule or most > _JOBS_UNDER_A_RULE or states(most) > _STATES_UNDER_A_RULE
            if found.edge_probability < _SMALL_EDGE and moved < _SMALL_MOVE and far_enough:
                break
            if following > _AUTOMATIC_JOBS + 2 * least or states(following) > _AUTOMATIC_STATES:
                break
            progress.update(f"{following} jobs")
            before, found, previous, most = found, finite_solution(network, dynamics, following), most, following
    if found.edge_probability > _LARGEST_EDGE or moved > _LARGEST_MOVE:
        stable = dynamics.rule is None and not any(station.capacity for station in dynamics.stations)
        raise NotConverged(
            f"with the chain cut off at {most} jobs, {found.edge_probability:.2g} of the probability is at the edge, and "
            f"the measures still move by {moved:.0%}. The network "
            f"{'is stable, but needs too large a chain' if stable else 'may be overloaded'}. Simulate it."
        )
    return _flagged(network, dynamics, found, most, previous, moved)


def _plain_servers(network: Network) -> np.ndarray:
    """The nodes whose load is the mean number of jobs in service."""
    return np.tile([station.rates is None for station in network.stations.values()], len(network._nodes.classes))


def _moved(found: Solution, other: Solution) -> float:
    first, second = by_class(found), by_class(other)
    return float((np.abs(first - second) / np.maximum(first, second).clip(1e-290)).max())


def _flagged(network: Network, dynamics: Dynamics, found: Solution, most: int, other: int, moved: float) -> Solution:
    note = (
        f"It is cut off at {most} jobs, so these are the measures of a truncated model. The probability at that edge is "
        f"{gap_text(found.edge_probability)}, and they move by a relative {gap_text(moved)} from a cut-off at {other}."
    )
    if slowing := [name for name, station in network.stations.items() if station._slows_until >= most]:
        note += f" They may be far off, as the rates of {listed(slowing)} still fall beyond the edge."
    if dynamics.rule:
        note += " What the routing rule does beyond the edge is not seen."
    return replace(found, notes=(note, *found.notes))
