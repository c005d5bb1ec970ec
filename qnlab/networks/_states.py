"""A network's Markov chain: how large it is, and building it."""

import math
import random
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import comb

from ..chains import Chain
from ..chains._chain import search
from ..chains._solver import closed_classes
from ..checks import shown, whole
from ..errors import ModelError, NotUnique, TooLarge
from ._description import Description, Rule
from ._dynamics import Cell, Dynamics, State, late_draws
from ._fields import state_type
from ._station import MAX_JOBS
from ._structure import OVERTAKING, check_long_run, check_phases
from ._traffic import leaving

MAX_STATES = 500_000
_MAX_COUNTS = 20_000_000  # states times stations
_MAX_SHARINGS = 30_000
_STARTS_TRIED, _STATES_TRIED = 12, 5000


class Local(NamedTuple):
    started: tuple[tuple[int, int], ...] = ()  # (class, phase); newest first under LCFS, and otherwise sorted
    waiting: tuple[int, ...] = ()  # classes, in order of arrival


def local(cell: Cell) -> Local:
    return Local(*(sum(((kind,) * count for kind, count in runs), ()) for runs in (cell.started, cell.waiting)))


def counts_suffice(network: Description) -> bool:
    """Whether the numbers of jobs are a Markov chain by themselves."""
    unlimited = all(
        (station.capacity or math.inf) >= most for station, most in zip(network.stations.values(), network._most_jobs)
    )
    return unlimited and len(network._nodes.classes) == 1 and all(work and len(work) == 1 for (work,) in network._work)


def is_lattice(dynamics: Dynamics) -> bool:
    return counts_suffice(dynamics.network) and dynamics.rule is None and bool(dynamics.network._reach.all())


def total_room(network: Description) -> float:
    rooms = zip(network.stations.values(), network._most_jobs)
    return sum(network._jobs) or sum(station.capacity or most for station, most in rooms)


def local_states(network: Description, number: int, most: int, draw_late: bool) -> np.ndarray:
    """The number of a station's states with 0 to `most` jobs, other than blocked ones."""
    station, visiting = network.stations[network._nodes.stations[number]], network._served(number)
    kinds, classes = (1, 1) if len(network._jobs) > 1 else (sum(map(len, visiting)), len(visiting))
    if not visiting:
        return np.ones(1)
    present = np.arange(min(station.capacity or most, most) + 1)
    started = np.minimum(present, station.servers if station.discipline == "fcfs" else math.inf)
    with np.errstate(over="ignore"):
        arrangements = float(kinds) ** started if station.discipline == "lcfs" else comb(started + kinds - 1, started)
        orders = 1 if draw_late and number in late_draws(network) else float(classes) ** (present - started)
        return np.minimum(arrangements * orders, 1e100)


def estimated_states(network: Description, most: int, draw_late: bool = False) -> float:
    """The states with up to `most` jobs, counted without making them. Blocking adds more."""
    ways = np.ones(1)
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
    for number in range(len(network.stations)):
        ways = np.minimum(np.convolve(ways, local_states(network, number, most, draw_late))[: most + 1], 1e100)
    return float(ways[most:].sum() if network.closed else ways.sum())


def checked_dynamics(network: Description, max_jobs: int | None, rule: Rule | None, measures_only: bool) -> Dynamics:
    """The rules of a network that has one long run. If `measures_only`, its states may leave out what those allow."""
    if max_jobs is not None and network.closed:
        raise ModelError("max_jobs is for open networks; this one has a fixed population.")
    dynamics = Dynamics(network, max_jobs and whole("max_jobs", max_jobs, 1), rule, draw_late=measures_only)
    check_phases(network, measures_only and rule is None)
    if rule is None:
        check_long_run(network)
    elif network.closed and _start_matters(dynamics):
        raise NotUnique(
            f"{OVERTAKING}this routing keeps them from overtaking each other, or from leaving some stations."
        )
    return dynamics


def _start_matters(dynamics: Dynamics) -> bool:
    """A rule has no structure to read, so the chain is explored from several starts, if it is small."""
    generator = random.Random(0)

    def moves(state: Any) -> Any:
        if state is None:
            return [(dynamics.first_state(each), 1) for each in [None, *[generator] * _STARTS_TRIED]]
        return (move[:2] for move in dynamics.moves(state))

    with suppress(Exception):  # a rule need not be defined where the real run never comes
        if estimated_states(dynamics.network, min(sum(dynamics.network._jobs), _STATES_TRIED)) < _STATES_TRIED:
            return len(closed_classes(search(None, moves, _STATES_TRIED)[1])) > 1
    return False


def check_size(dynamics: Dynamics) -> int:
    """The most jobs that the chain holds, unless it is sure to be too large."""
    network, cut = dynamics.network, dynamics.max_jobs
    most = min(total_room(network), math.inf if cut is None else whole("max_jobs", cut, 1))
    if most == math.inf:
        raise ModelError("an open network has no last state, so say where to cut it off: chain(max_jobs=...).")
    # A count at a smaller population is enough to refuse, and keeps the refusal quick.
    for jobs in sorted({int(min(most, 2000)), int(min(most, MAX_JOBS))}):
        if (count := estimated_states(network, jobs, bool(dynamics.draws))) > _limit(network) or most > MAX_JOBS:
            raise too_large(network, count)
    # The ways of sharing jobs among many phases are a lattice of many dimensions, whose solution would not fit.
    for number, (name, station) in enumerate(network.stations.items()):
        served = min(station.servers if station.discipline == "fcfs" else most, station.capacity or most, most)
        if (
            station.discipline != "lcfs"
            and (ways := local_states(network, number, int(served), False)[-1]) > _MAX_SHARINGS
        ):
            raise TooLarge(
                f"the jobs in service at {shown(name)} can share its phases in {ways:,.0f} ways; the limit for a chain "
                f"is {_MAX_SHARINGS:,}. Use fewer servers or an scv nearer 1, or simulate."
            )
    return int(most)


def _limit(network: Description) -> int:
    return min(MAX_STATES, _MAX_COUNTS // len(network.stations))


def too_large(network: Description, count: float) -> TooLarge:
    return TooLarge(
        f"the network's chain has {count:.2g} states or more; the limit is {_limit(network):,}. Use fewer jobs, or simulate."
    )


def explored(
    dynamics: Dynamics, allowed: Callable[[State], bool] | None = None
) -> tuple[list[State], sparse.csr_array]:
    """The states that can be reached, and the rates between them."""

    def moves(state: State) -> list[tuple[State, float]]:
        return [(to, rate) for to, rate, _ in dynamics.moves(state) if allowed is None or allowed(to)]

    try:
        return search(dynamics.first_state(), moves, _limit(dynamics.network))
    except TooLarge:
        raise too_large(dynamics.network, _limit(dynamics.network)) from None


def build_chain(network: Description, max_jobs: int | None, rule: Rule | None, detailed: bool) -> Chain:
    dynamics = checked_dynamics(network, max_jobs, rule, measures_only=False)
    most, detailed = check_size(dynamics), detailed or not counts_suffice(network)
    if is_lattice(dynamics) and not detailed:
        return lattice_chain(network, most)
    (states, rates), named, inside = explored(dynamics), state_type(network._nodes.stations, detailed), cache(local)
    rows: list[Any] = [[cell.jobs for cell in state] for state in states]
    for row, state in zip(rows, states) if detailed else ():
        row += tuple(map(inside, state)), tuple([each for cell in state for each in cell.blocking])
    order = sorted(range(len(rows)), key=rows.__getitem__)
    return Chain(rates[order][:, order], [named._make(rows[i]) for i in order])


def lattice_chain(network: Description, most: int) -> Chain:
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
    states = map(state_type(network._nodes.stations)._make, jobs[:, : len(network.stations)].tolist())
    return Chain(sparse.coo_array((rates, ends), shape=(len(jobs),) * 2), states)
