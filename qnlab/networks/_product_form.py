"""Product-form (BCMP) solutions."""

import math

import numpy as np
from scipy.special import logsumexp

from .._progress import Progress
from ..checks import shown
from ..errors import NotApplicable, TooLarge
from ._convolution import convolution
from ._network import Network
from ._solution import Solution, station_measures, with_totals
from ._station import MAX_JOBS, Station


def product_form_obstacle(network: Network) -> str:
    """Why the network is not of the BCMP product form, or an empty string if it is."""
    return next(filter(None, (station_obstacle(network, number) for number in range(len(network.stations)))), "")


def station_obstacle(network: Network, number: int) -> str:
    name, most = network._nodes.stations[number], network._most_jobs[number]
    station = network.stations[name]
    if station.capacity and station.capacity < most:
        return f"station {shown(name)} has room for only {station.capacity}, so it can block or lose jobs."
    if station.discipline == "ps" or (station.discipline == "lcfs" and station.servers == 1) or station.servers >= most:
        return ""
    how = "in order of arrival" if station.discipline == "fcfs" else "last come first on several servers"
    if any(len(work) > 1 for work in network._served(number)):
        return f"station {shown(name)} serves {how}, and its service time is not exponential."
    if len({work.mean for work in network._served(number)}) > 1:
        return f"station {shown(name)} serves {how}, and its rate differs by class."
    return ""


def product_form(network: Network) -> Solution:
    """The exact solution of a BCMP network. Any other raises `NotApplicable`, with the reason."""
    if obstacle := product_form_obstacle(network):
        raise NotApplicable(f"there is no product form: {obstacle}")
    solve = _closed if network.closed else _open
    scale, jobs, busy, marginals = solve(network)  # jobs and busy are [circuit, station]
    demands = network._demands
    total = demands.sum(axis=1, keepdims=True)
    share = demands / np.where(total > 0, total, 1)  # a circuit's classes split a station by their work
    throughput = np.einsum("k,kcs->cs", scale, network._flows)
    by_class = np.array([throughput, *(np.einsum("ks,kcs->cs", each, share) for each in (busy, jobs))])
    return Solution("product form", station_measures(network, with_totals(by_class), marginals))


def busy_share(station: Station, jobs: np.ndarray) -> np.ndarray:
    """What counts as utilization with this many jobs in service or waiting."""
    return jobs if station.servers == math.inf else np.minimum(jobs, station.servers) / station.servers


def _open(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
    jobs, busy, marginals = [], [], []
    for (name, station), load in zip(network.stations.items(), network._demands[0].sum(axis=0)):
        head = int(station._steady_from if station.servers < math.inf else load + 12 * math.sqrt(load) + 40)
        if head > 10 * MAX_JOBS:
            raise TooLarge(f"station {shown(name)} would hold about {load:.3g} jobs; the limit is {10 * MAX_JOBS:,}.")
        speeds, count = station._speeds(head), np.arange(head + 1)
        ratio = load / speeds[-1] if station.servers < math.inf else 0  # of the geometric tail beyond the head
        logs = np.r_[0, np.cumsum(np.log(load) - np.log(speeds[1:]))]
        p = np.exp(logs - logsumexp(logs))
        p /= p.sum() + p[-1] * ratio / (1 - ratio)
        tail = p[-1] * ratio / (1 - ratio)
        jobs.append(p @ count + tail * (head + 1 / (1 - ratio)))
        busy.append(p @ busy_share(station, count) + tail)
        listed = min(MAX_JOBS, math.ceil(-40 / math.log(ratio))) if ratio else 0
        marginals.append(np.r_[p, p[-1] * ratio ** np.arange(1, listed + 1)])
    return np.ones(1), np.array([jobs]), np.array([busy]), marginals


def _closed(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
    stations, lattice = list(network.stations.values()), convolution(network)
    jobs, busy, marginals = [], [], []
    with Progress("Convolving") as progress:
        for i, others in enumerate(lattice.complements(range(len(stations)))):
            progress.update(f"station {i + 1} of {len(stations)}")
            p = (lattice.constants(range(i, i + 1))[:-1] * others[-2::-1]).normalised()
            jobs.append(lattice.vectors @ p)
            busy.append(lattice.vectors @ (p * busy_share(stations[i], lattice.total) / lattice.total.clip(1)))
            marginals.append(np.bincount(lattice.total, p))
    constants = lattice.constants(range(len(stations) - 1, len(stations)), others)
    scale = (constants[lattice.one_fewer[:, -1]] / constants[[-2]]).floats()
    return scale, np.array(jobs).T, np.array(busy).T, marginals
