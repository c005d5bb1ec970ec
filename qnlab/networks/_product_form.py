"""Product-form (BCMP) solutions, by convolution in wide numbers: nothing is subtracted, and nothing overflows."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import logsumexp

from .._checks import shown
from .._progress import Progress
from ..chains._wide import Wide
from ..errors import NotApplicable, TooLarge
from ._network import Network
from ._solution import Solution, station_measures, with_totals
from ._station import MAX_JOBS, Station

_MAX_POPULATIONS = 2_000_000
_MAX_WORK = 5e9


def product_form_obstacle(network: Network) -> str:
    """Why the network is not of the BCMP product form, or an empty string if it is."""
    for number, (name, station) in enumerate(network.stations.items()):
        most = network._most_jobs[number]
        if station.capacity and station.capacity < most:
            return f"station {shown(name)} has room for only {station.capacity}, so it can block or lose jobs."
        symmetric = station.discipline == "ps" or (station.discipline == "lcfs" and station.servers == 1)
        if symmetric or station.servers >= most:
            continue
        visiting = network._served(number)
        how = "in order of arrival" if station.discipline == "fcfs" else "last come first on several servers"
        if any(len(work) > 1 for work in visiting):
            return f"station {shown(name)} serves {how}, and its service time is not exponential."
        if len({work.mean for work in visiting}) > 1:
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


class _Populations:
    """All population vectors up to `jobs`, in order of their total. Index -1 of a vector on them reads 0."""

    def __init__(self, jobs: Sequence[int]) -> None:
        shape = np.array(jobs) + 1
        grid = np.indices(tuple(shape)).reshape(len(jobs), -1)
        self.vectors = grid[:, np.argsort(grid.sum(axis=0), kind="stable")]  # reversing the order gives jobs - vector
        self.total = self.vectors.sum(axis=0)
        self.size = len(self.total)
        self.starts = np.searchsorted(self.total, np.arange(sum(jobs) + 2))
        flat = np.ravel_multi_index(tuple(self.vectors), tuple(shape))
        place, strides = np.argsort(flat), np.cumprod([1, *shape[:0:-1]])[::-1]
        self.one_fewer = np.where(self.vectors > 0, place[(flat - strides[:, None]).clip(0)], -1)

    def empty(self) -> Wide:
        weights = Wide.zeros(self.size + 1)
        weights[[0]] = np.ones(1)
        return weights

    def add_job(self, weights: Wide, demands: np.ndarray, span: slice) -> Wide:
        return (weights[self.one_fewer[:, span]] * Wide.of(demands[:, None])).sum(0)

    def add_station(self, weights: Wide, demands: np.ndarray, speeds: np.ndarray) -> Wide:
        """Convolve with a station's factor, by Horner's rule in the number of jobs there. The last speed repeats."""
        summed = Wide(weights.mantissa.copy(), weights.exponent.copy())
        if len(demands) == 1:
            # The geometric series by repeated doubling: (1 + x)(1 + x^2)(1 + x^4) ...
            power, shift = Wide.of(demands / speeds[-1]), 1
            while shift < self.size:
                summed[shift:-1] = summed[shift:-1] + summed[: -1 - shift] * power
                power, shift = power * power, 2 * shift
        else:
            for span in map(slice, self.starts[1:], self.starts[2:]):
                summed[span] = summed[span] + self.add_job(summed, demands / speeds[-1], span)
        for jobs in range(len(speeds) - 2, 0, -1):
            span = slice(self.starts[-jobs])  # larger totals would pass the population after the remaining steps
            summed[span] = weights[span] + self.add_job(summed, demands / speeds[jobs], span)
        return summed


def _closed(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
    stations, total = list(network.stations.values()), sum(network._jobs)
    speeds = [station._speeds(int(min(station._steady_from, total))) for station in stations]
    size = math.prod(count + 1 for count in network._jobs)
    work = size * len(network._jobs) * sum(map(len, speeds)) * math.log2(2 * len(stations))
    if size > _MAX_POPULATIONS or work > _MAX_WORK or len(network._jobs) > 30:
        raise TooLarge(
            f"the product form needs {shown(size)} population vectors and {min(work, 1e300):.1e} steps; "
            f"the limits are {_MAX_POPULATIONS:,} and {_MAX_WORK:.0e}. Use fewer jobs or classes, or simulate."
        )
    lattice, demands = _Populations(network._jobs), network._demands.sum(axis=1).T

    def joined(weights: Wide, group: range) -> Wide:
        for i in group:
            weights = lattice.add_station(weights, demands[i], speeds[i])
        return weights

    def complements(weights: Wide, group: range) -> Iterator[Wide]:
        """For each station of `group`, the normalising constants of all the others."""
        if len(group) == 1:
            yield weights
        else:
            left, right = group[: len(group) // 2], group[len(group) // 2 :]
            yield from complements(joined(weights, right), left)
            yield from complements(joined(weights, left), right)

    jobs, busy, marginals = [], [], []
    with Progress("Convolving") as progress:
        for i, others in enumerate(complements(lattice.empty(), range(len(stations)))):
            progress.update(f"station {i + 1} of {len(stations)}")
            p = (joined(lattice.empty(), range(i, i + 1))[:-1] * others[-2::-1]).normalised()
            jobs.append(lattice.vectors @ p)
            busy.append(lattice.vectors @ (p * busy_share(stations[i], lattice.total) / lattice.total.clip(1)))
            marginals.append(np.bincount(lattice.total, p))
    constants = joined(others, range(len(stations) - 1, len(stations)))
    scale = (constants[lattice.one_fewer[:, -1]] / constants[[-2]]).floats()
    return scale, np.array(jobs).T, np.array(busy).T, marginals
