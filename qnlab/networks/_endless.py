"""An open network with one unbounded queue, solved with no cut-off: that queue's length is the level of an endless chain."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..chains._matrix_geometric import check_drift, solve_endless, summed_up
from ..checks import shown
from ._dynamics import Dynamics, State
from ._network import Network
from ._solution import Solution, assumed_routing, solution, with_totals
from ._states import explored, local_states
from ._station import MAX_JOBS
from ._subnetworks import open_part
from ._traffic import reached

_MAX_PHASES, _MAX_BOUNDARY, _CHECKED_BOUNDARY = 2000, 250_000, 5000


class _Levels(NamedTuple):
    """The chain up to two levels that repeat, whose members are in step."""

    station: int
    states: list[State]
    rates: sparse.csr_array
    members: list[np.ndarray]


def _levels(dynamics: Dynamics, limit: int) -> _Levels | None:
    """None unless there is one unbounded queue, whose levels repeat, and it has few enough states below those."""
    network, stations = dynamics.network, dynamics.stations
    unbounded = [i for i, station in enumerate(stations) if not station.capacity and network._reach[0, i]]
    if len(unbounded) != 1 or dynamics.rule or (station := stations[i := unbounded[0]]).servers == math.inf:
        return None
    served, in_order = network._served(i), station.discipline == "fcfs"
    if i not in dynamics.draws and (len(served) > 1 or (len(served[0]) > 1 and not in_order)):
        return None
    first, others = int(station._steady_from) + 1, [j for j in range(len(stations)) if j != i]
    own = local_states(network, i, first, True) * math.prod(
        float(local_states(network, j, MAX_JOBS, True).sum()) for j in others
    )
    if own[-1] > _MAX_PHASES or own.sum() > limit:
        return None

    def phase(state: State) -> Any:
        return state[:i], state[i].started * in_order, state[i].held, state[i].blocking, state[i + 1 :]

    def up_to(top: int) -> Callable[[State], bool]:
        return lambda state: state[i].jobs <= top

    for extra in (0, 2, 8):  # some phases are reached only by way of a higher level
        states, rates = explored(dynamics, up_to(first + 1 + 2 * extra))
        level = np.array([state[i].jobs for state in states])
        members = np.split(np.argsort(level, kind="stable"), np.cumsum(np.bincount(level)))[: first + extra + 2]
        lower, upper = ({phase(states[row]): row for row in rows} for rows in members[-2:])
        if len(lower) > 2 * _MAX_PHASES:
            break
        if lower and lower.keys() == upper.keys():
            return _Levels(i, states, rates, [*members[:-1], np.array([upper[each] for each in lower])])
    return None


def endless_solution(network: Network, dynamics: Dynamics) -> Solution | None:
    if (levels := _levels(dynamics, _MAX_BOUNDARY)) is None:
        return None
    i, name = levels.station, network._nodes.stations[levels.station]
    (*boundary, first), R = solve_endless(levels.rates, levels.members, f"station {shown(name)}")
    # The levels that repeat differ from the first of them only in the number of jobs that wait.
    repeating, states = summed_up(first, R), (levels.states[row] for row in np.concatenate(levels.members[:-1]))
    values, marginals = dynamics.averages(dict(zip(states, np.concatenate([*boundary, repeating]).tolist())))
    values[2, :, i] += summed_up(repeating @ R, R).sum() * dynamics.draws.get(i, network._flows[0, :, i] > 0)
    marginals[i] = np.r_[marginals[i][:-1], _tail(first, R)]
    method = f"the matrix-geometric method, with {len(R):,} phase{'s' * (len(R) > 1)} and no cut-off"
    return solution(network, method, with_totals(network, values), marginals, assumed_routing(network))


def _tail(first: np.ndarray, R: np.ndarray) -> np.ndarray:
    """The sums of first @ R ** n, for as long as they count."""
    ahead = np.ones((len(R), 1))
    for _ in range(6):
        ahead, R = np.c_[ahead, R @ ahead], R @ R
    found = [first @ ahead]
    while found[-1][-1] > 1e-20 and len(found) * ahead.shape[1] < MAX_JOBS:
        found.append((first := first @ R) @ ahead)
    return np.concatenate(found)


def check_blocked_stations(network: Network) -> None:
    """Raise `Unstable` if an unbounded queue gets more than it can carry, beside the finite stations that it touches."""
    finite, links = np.array([bool(each.capacity) for each in network.stations.values()]), network._links
    for i in np.flatnonzero(~finite & (links | links.T)[finite].any(axis=0)) if not network.closed else ():
        kept = reached((links | links.T) & finite, np.arange(len(finite)) == i)
        if links[~kept][:, kept & finite].any():  # another queue feeds them too, by a stream that we do not know
            continue
        nodes = np.tile(kept, len(network._nodes.classes))
        if not (network._arrivals + (network._sure_flows * ~nodes) @ network._matrix)[nodes].any():
            continue
        if levels := _levels(
            Dynamics(open_part(network, kept, network._sure_flows), draw_late=True), _CHECKED_BOUNDARY
        ):
            check_drift(levels.rates, levels.members, f"station {shown(network._nodes.stations[i])}")
