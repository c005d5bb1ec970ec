"""What a network's structure says before anything is solved: whether it has a product form, and a single long run."""

import math
from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..checks import listed, shown
from ..errors import NotApplicable, NotUnique
from ._description import Description

OVERTAKING = "the long run is not unique: it depends on where the jobs start, since "


def obstacle(network: Description) -> str:
    return next(filter(None, (station_obstacle(network, number) for number in range(len(network.stations)))), "")


def station_obstacle(network: Description, number: int) -> str:
    name = network._nodes.stations[number]
    station = network.stations[name]
    if station.capacity and station.capacity < network._most_jobs[number]:
        return f"station {shown(name)} has room for only {station.capacity}, so it can block or lose jobs."
    return _service_obstacle(network, number)


def _service_obstacle(network: Description, number: int) -> str:
    name = network._nodes.stations[number]
    if network._insensitive(number):
        return ""
    how = "in order of arrival" if network.stations[name].discipline == "fcfs" else "last come first on several servers"
    if any(len(work) > 1 for work in network._served(number)):
        return f"station {shown(name)} serves {how}, and its service time is not exponential."
    if (means := [work.mean for work in network._served(number)]) and not math.isclose(
        min(means), max(means), rel_tol=1e-13
    ):
        return f"station {shown(name)} serves {how}, and its rate differs by class."
    return ""


def is_birth_and_death(network: Description) -> bool:
    """Whether it is one open station, which would have a product form but for its capacity. Erlang's loss system is."""
    return not network.closed and len(network.stations) == 1 and not _service_obstacle(network, 0)


def check_phases(network: Description, means_suffice: bool) -> None:
    """A time that is too regular for phases stands as an exponential one, which only a product form allows."""
    for name, station in network.stations.items():
        if station._too_regular and not (means_suffice and (not obstacle(network) or is_birth_and_death(network))):
            raise NotApplicable(
                f"station {shown(name)} has a service time too regular for phases, and here more than its mean matters. "
                "Give it an scv of 0.01 or more."
            )


def check_long_run(network: Description) -> None:
    """Under its fixed routing, raise `Unstable` if a load is too high, and `NotUnique` if the start matters for ever."""
    if not network.closed:
        network._check_loads()
    elif len(network.classes) > 1 and sum(network._jobs) > 1:
        _check_overtaking(network)
        _check_burial(network)


def _check_overtaking(network: Description) -> None:
    """Jobs keep their order round a ring of queues, and between two stacks. Any other shape lets them pass."""
    stations, size = list(network.stations.values()), len(network.stations)
    rings, stacks = defaultdict(list), defaultdict(list)
    for circuit in np.flatnonzero(network._jobs).tolist():
        used = network._flows[circuit].ravel() > 0
        steps = {(i, j) for i, j in (np.argwhere(network._matrix * used[:, None]) % size).tolist()}
        places = {i for i, _ in steps}
        roomy = [stations[i] for i in places if stations[i].capacity != 1]
        steps -= {(i, i) for i in places if stations[i].capacity == 1}
        kinds = {station.discipline if station.servers == 1 else "" for station in roomy}
        if kinds <= {"fcfs"} and len(steps) == len(places) and size > 1:
            rings[frozenset(steps)].append(circuit)
        elif kinds == {"lcfs"} and len(places) == 2:
            stacks[frozenset(places)].append(circuit)
    for lane, circuits in (*rings.items(), *stacks.items()):
        jobs, places = (
            [network._jobs[circuit] for circuit in circuits],
            set(np.flatnonzero(network._reach[circuits[0]])),
        )
        if lane in stacks:  # two jobs change places when one is blocked by the other
            matters = len(jobs) > 1 and (sum(jobs) > 2 or all(stations[i].capacity != 1 for i in places))
        else:
            laps = max(_period(network, circuit) for circuit in circuits) // len(places)
            orders = (
                len(jobs) > 2 or (len(jobs) == 2 and (min(jobs) > 1 or laps > 1)) or laps ** (jobs[0] - 1) > jobs[0]
            )
            matters = orders and not all(_alike(network, circuits, i) for i in places)
        if matters:
            names = listed(network._nodes.stations[i] for i in sorted(places))
            raise NotUnique(
                f'{OVERTAKING}they cannot overtake each other at {names}. Give one of those discipline="ps".'
            )


def _period(network: Description, circuit: int) -> int:
    """The number of changes of station after which a job that switches class may be back where it was."""
    nodes = np.flatnonzero(network._flows[circuit])
    source, target = network._matrix[np.ix_(nodes, nodes)].nonzero()
    moved = (nodes[source] - nodes[target]) % len(network.stations) != 0
    depth = csgraph.shortest_path(sparse.csr_matrix((moved + 1e-9, (source, target))), indices=0).astype(int)
    return int(np.gcd.reduce(depth[source] + moved - depth[target]))


def _alike(network: Description, circuits: list[int], station: int) -> bool:
    """Whether the station treats all the classes of these circuits alike, so that their order changes no measure."""
    seen, size = set(), len(network.stations)
    for job_class in np.flatnonzero(network._flows[circuits, :, station].any(axis=0)):
        work, again = network._work[station][job_class], network._matrix[job_class * size + station, station::size]
        assert work is not None
        seen.add((*work.start, *work.moves.flat, *work.finish, again.sum()))
    return len(seen) == 1


def _check_burial(network: Description) -> None:
    """Under LCFS, a job is never served again if those above it have too little room elsewhere to uncover it."""
    room, jobs = np.array([each.capacity or math.inf for each in network.stations.values()]), np.array(network._jobs)
    for i, (name, station) in enumerate(network.stations.items()):
        visiting = np.flatnonzero(network._reach[:, i] & (jobs > 0))
        if (
            station.discipline != "lcfs"
            or np.count_nonzero(network._flows[visiting, :, i]) < 2
            or room[i] <= station.servers
        ):
            continue
        for circuits in (visiting, *visiting[:, None]):
            elsewhere = room[network._reach[circuits].any(axis=0) & (np.arange(len(room)) != i)].sum()
            if jobs[circuits].sum() - (len(circuits) == len(visiting)) - elsewhere >= station.servers:
                raise NotUnique(f"{OVERTAKING}a job at the bottom of {shown(name)} cannot overtake those above it.")
