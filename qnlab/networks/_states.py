"""A network's Markov chain, and the measures that its solution gives."""

import math
from collections import defaultdict, namedtuple
from typing import Any, cast

import numpy as np
from scipy import sparse
from scipy.special import comb

from .._table import gap_text
from ..chains import Chain
from ..checks import whole
from ..errors import ModelError, NotConverged, TooLarge
from ._dynamics import Dynamics, held_classes
from ._network import Network, Rule
from ._product_form import busy_share
from ._solution import Solution, assumed_routing, station_measures, with_totals
from ._station import MAX_JOBS
from ._traffic import leaving

_MAX_STATES = 500_000
_MAX_COUNTS = 20_000_000  # states times stations
_AUTOMATIC_STATES = 60_000
_SMALL_EDGE, _LARGEST_EDGE = 1e-10, 1e-3


def _counts_suffice(network: Network) -> bool:
    """Whether the numbers of jobs are a Markov chain by themselves."""
    unlimited = all(
        (station.capacity or math.inf) >= most for station, most in zip(network.stations.values(), network._most_jobs)
    )
    return unlimited and len(network._nodes.classes) == 1 and all(work and len(work) == 1 for (work,) in network._work)


def total_room(network: Network) -> float:
    return sum(network._jobs) or sum(station.capacity or math.inf for station in network.stations.values())


def estimated_states(network: Network, most: int) -> float:
    """The states with up to `most` jobs, counted without making them. Blocking adds more."""
    closed, jobs, ways = network.closed, np.arange(most + 1), np.ones(1)
    with np.errstate(over="ignore"):
        if len(network._jobs) > 1:
            visited = network._reach
            placings = np.prod(comb(np.array(network._jobs) + visited.sum(axis=1) - 1, network._jobs))
            queues = [
                np.array(network._jobs)[visited[:, i]]
                for i, s in enumerate(network.stations.values())
                if s.discipline != "ps" and s.servers == 1
            ]
            if not any(station.capacity for station in network.stations.values()):
                return float(max([placings, *(np.prod(comb(np.cumsum(counts), counts)) for counts in queues)]))
        for number, station in enumerate(network.stations.values()):
            visiting = network._served(number)
            kinds, classes = (1, 1) if len(network._jobs) > 1 else (sum(map(len, visiting)), len(visiting))
            present = jobs[: (station.capacity or most) + 1]
            started = np.minimum(present, station.servers if station.discipline == "fcfs" else math.inf)
            arrangements = (
                float(kinds) ** started if station.discipline == "lcfs" else comb(started + kinds - 1, started)
            )
            local = np.minimum(arrangements * float(classes) ** (present - started), 1e100)
            ways = np.minimum(np.convolve(ways, local)[: most + 1], 1e100)
    return float(ways[most:].sum() if closed else ways.sum())


def build_chain(network: Network, max_jobs: int | None, rule: Rule | None, detailed: bool) -> Chain:
    if max_jobs is not None and network.closed:
        raise ModelError("max_jobs is for open networks; this one has a fixed population.")
    most = min(total_room(network), math.inf if max_jobs is None else whole("max_jobs", max_jobs, 1))
    if most == math.inf:
        raise ModelError("an open network has no last state, so say where to cut it off: chain(max_jobs=...).")
    limit = min(_MAX_STATES, _MAX_COUNTS // len(network.stations))
    # A count at a smaller population is enough to refuse, and keeps the refusal quick.
    for jobs in sorted({int(min(most, 2000)), int(min(most, MAX_JOBS))}):
        if (count := estimated_states(network, jobs)) > limit or most > MAX_JOBS:
            raise TooLarge(
                f"the network's chain has {count:.2g} states or more; the limit is {limit:,}. Use fewer jobs, or simulate."
            )
    counts_only = _counts_suffice(network) and not detailed
    if counts_only and rule is None:
        return _lattice_chain(network, int(most))
    dynamics = Dynamics(network, max_jobs, rule)
    try:
        chain = Chain.explore(
            dynamics.first_state(), lambda state: (move[:2] for move in dynamics.moves(state)), max_states=limit
        )
    except TooLarge:
        raise TooLarge(f"the network's chain has more than {limit:,} states. Use fewer jobs, or simulate.") from None
    if counts_only:
        return Chain(chain.rates, [network._Jobs(*state.jobs) for state in chain.states])
    named: Any = cast(Any, namedtuple)("State", [*network._Jobs._fields, "inside", "blocked"])
    return Chain(chain.rates, [named(*jobs, inside, blocked) for jobs, inside, blocked in chain.states])


def _lattice_chain(network: Network, most: int) -> Chain:
    """The chain on numbers of jobs, built with arrays. An open network's outside is one more station."""
    routing = network._matrix
    speeds = [station._speeds(most) / mean for station, mean in zip(network.stations.values(), network._means[0])]
    if not network.closed:
        routing = np.block([[routing, leaving(routing)[:, None]], [network._arrivals, 0]])
        speeds.append(np.arange(most + 1) > 0)
    size = len(speeds)
    jobs, left = np.zeros((1, 0), dtype=np.int64), np.array([most])
    for _ in range(size - 1):
        rows = np.repeat(np.arange(len(left)), left + 1)
        count = np.arange(len(rows)) - np.searchsorted(rows, rows)
        jobs, left = np.c_[jobs[rows], count], left[rows] - count
    jobs = np.c_[jobs, left]
    # Taking one job from station i keeps the states' order, so the k-th state with a job at i and the
    # k-th with a job at j differ by just that move.
    occupied = [np.flatnonzero(column) for column in jobs.T]
    moves = [(i, j) for i, j in np.argwhere(routing) if i != j] or [(0, 0)]
    rates = np.concatenate([speeds[i][jobs[occupied[i], i]] * routing[i, j] * (i != j) for i, j in moves])
    ends = tuple(np.concatenate([occupied[move[end]] for move in moves]) for end in (0, 1))
    states = map(network._Jobs._make, jobs[:, : len(network.stations)].tolist())
    return Chain(sparse.coo_array((rates, ends), shape=(len(jobs),) * 2), states)


def solve_chain(network: Network, *, max_jobs: int | None = None, routing: Rule | None = None) -> Solution:
    """Solve the network's Markov chain. The arguments are those of `Network.chain`.

    Without `max_jobs`, an open network's limit grows until under 1e-10 of the probability sits at the edge,
    or the chain nears 60,000 states. If over 1e-3 sits there even then, it raises `NotConverged`.
    """
    if max_jobs is not None or total_room(network) < math.inf:
        return _solution(network, max_jobs, routing)
    most = 2
    while True:
        solution, following = _solution(network, most, routing), most + 1 + most // 2
        if (
            solution.edge_probability < _SMALL_EDGE
            or following > 3000
            or estimated_states(network, following) > _AUTOMATIC_STATES
        ):
            break
        most = following
    if solution.edge_probability > _LARGEST_EDGE:
        known_stable = routing is None and not any(station.capacity for station in network.stations.values())
        cause = (
            "The network is stable, but needs too large a chain" if known_stable else "The network may be overloaded"
        )
        raise NotConverged(
            f"with the chain cut off at {most} jobs, {solution.edge_probability:.2g} of the probability is at the edge. "
            f"{cause}. Simulate it, or choose a larger max_jobs."
        )
    return solution


def _solution(network: Network, max_jobs: int | None, rule: Rule | None) -> Solution:
    chain, size = network.chain(max_jobs=max_jobs, routing=rule), len(network.stations)
    p, jobs = chain.stationary(), np.array([state[:size] for state in chain.states])
    if _counts_suffice(network):
        marginals = [np.bincount(column, p) for column in jobs.T]
        values = np.empty((3, 1, size))
        for i, (station, marginal) in enumerate(zip(network.stations.values(), marginals)):
            count = np.arange(len(marginal))
            values[:, 0, i] = (
                np.array([station._speeds(count[-1]) / network._means[0, i], busy_share(station, count), count])
                @ marginal
            )
    else:
        weights: dict[Any, float] = defaultdict(float)
        for state, weight in zip(chain.states, p.tolist()):
            for i, local in enumerate(state.inside):
                weights[i, local, held_classes(state.blocked, i)] += weight
        values, marginals = Dynamics(network).averages(weights)
    truncated = max_jobs is not None and max_jobs < total_room(network)
    edge = float(p[jobs.sum(axis=1) == max_jobs].sum()) if truncated else 0.0
    notes = (f"It is cut off at {max_jobs} jobs; the probability at that edge is {gap_text(edge)}.",) * truncated
    measures = station_measures(network, with_totals(values), marginals)
    return Solution(f"its chain of {len(chain):,} states", measures, edge, notes=notes + assumed_routing(network))
