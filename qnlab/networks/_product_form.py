"""Product-form (BCMP) solutions."""

import math

import numpy as np
from scipy.special import logsumexp

from .._progress import Progress
from ..checks import shown
from ..errors import NotApplicable, TooLarge
from ._convolution import convolution
from ._network import Network, check_network
from ._solution import Solution, solution, with_totals
from ._station import MAX_JOBS, Station
from ._structure import check_long_run, obstacle


def product_form_obstacle(network: Network) -> str:
    """Why the network is not of the BCMP product form, or an empty string if it is."""
    check_network(network)
    return obstacle(network)


def product_form(network: Network) -> Solution:
    """The exact solution of a BCMP network. Any other raises `NotApplicable`, with the reason."""
    if reason := product_form_obstacle(network):
        raise NotApplicable(f"there is no product form: {reason}")
    check_long_run(network)
    return by_formula(network, "product form")


def by_formula(network: Network, method: str) -> Solution:
    solve = _closed if network.closed else _open
    scale, jobs, busy, marginals = solve(network)  # jobs and busy are [circuit, station]
    demands = network._demands
    total = demands.sum(axis=1, keepdims=True)
    share = demands / np.where(total > 0, total, 1)  # a circuit's classes split a station by their work
    throughput = np.einsum("k,kcs->cs", scale, network._flows)
    by_class = np.array([throughput, *(np.einsum("ks,kcs->cs", each, share) for each in (busy, jobs))])
    return solution(network, method, with_totals(network, by_class), marginals)


def busy_share(station: Station, jobs: np.ndarray) -> np.ndarray:
    """What counts as utilization with this many jobs in service or waiting."""
    return jobs if station.servers == math.inf else np.minimum(jobs, station.servers) / station.servers


def _open(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
    """Each station is a birth-and-death chain. Only a station that is all alone may have a capacity."""
    jobs, busy, marginals, admitted = [], [], [], 1.0
    for (name, station), load in zip(network.stations.items(), network._demands[0].sum(axis=0)):
        head = int(station._steady_from if station.servers < math.inf else load + 12 * math.sqrt(load) + 40)
        head = (station.capacity or head) if load else 0
        if head > 10 * MAX_JOBS:
            raise TooLarge(f"station {shown(name)} would hold about {load:.3g} jobs; the limit is {10 * MAX_JOBS:,}.")
        speeds, count = station._speeds(head), np.arange(head + 1)
        endless = head and station.servers < math.inf and not station.capacity
        ratio = load / speeds[-1] if endless else 0  # of the geometric tail beyond the head
        logs = np.r_[0, np.cumsum(np.log(load / speeds[1:]))]
        p = np.exp(logs - logsumexp(logs))
        p /= p.sum() + p[-1] * ratio / (1 - ratio)
        admitted = p[:-1].sum() if head and station.capacity else admitted
        tail = p[-1] * ratio / (1 - ratio)
        jobs.append(p @ count + tail * (head + 1 / (1 - ratio)))
        busy.append(p @ busy_share(station, count) + tail)
        listed = min(MAX_JOBS, math.ceil(-40 / math.log(ratio))) if ratio else 0
        marginals.append(np.r_[p, p[-1] * ratio ** np.arange(1, listed + 1)])
    return np.full(1, admitted), np.array([jobs]), np.array([busy]), marginals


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
