"""Marie's method: stand in for each general station by an exponential one whose rate depends on its queue."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..chains import Chain, Converged, Partition, aggregate, conditionals
from ..chains._iteration import converge, relative_gap
from ..checks import shown
from ..errors import ModelError, NotApplicable, TooLarge
from ._convolution import Convolution, throughputs
from ._dynamics import Dynamics
from ._equivalents import replace_subnetwork
from ._network import Network, check_network
from ._product_form import busy_share, product_form
from ._solution import Solution, solution, with_totals
from ._states import check_size, explored
from ._station import Station
from ._structure import station_obstacle
from ._subnetworks import chosen

_MAX_JOBS = 2000


class _Alone:
    """One station, fed by Poisson arrivals whose rate depends on its number of jobs."""

    def __init__(self, station: Station, jobs: int) -> None:
        self.chain = Network({"n": replace(station, capacity=jobs, visits=None)}, arrivals={"n": 1}).chain()
        self.levels, self.moves = Partition.by(self.chain, "n"), self.chain.rates.tocoo()

    def departure_rates(self, arrival_rates: np.ndarray) -> np.ndarray:
        before, after = self.levels.group_of[self.moves.row], self.levels.group_of[self.moves.col]
        rates = self.moves.data * np.where(after > before, np.r_[arrival_rates, 0][before], 1)
        fed = Chain(
            sparse.coo_array((rates, (self.moves.row, self.moves.col)), shape=self.moves.shape), self.chain.states
        )
        return aggregate(fed, self.levels, conditionals.exact(fed, self.levels)).rates.diagonal(-1)


def marie_rates(
    network: Network, *, tolerance: float = 1e-10, max_steps: int = 500
) -> Converged[dict[str, np.ndarray]]:
    """Each station's rate with 1, 2 ... jobs, at the fixed point of Marie's iteration.

    The product form of the current rates gives each station's arrival rates. The station alone, with its real
    service time and those arrivals, gives its next rates.
    """
    check_network(network)
    if not network.closed or network.classes or len(network.stations) < 2:
        raise NotApplicable("Marie's method is for closed networks with one class and at least two stations.")
    jobs, visits, stations = network._jobs[0], network._flows[0, 0], list(network.stations.values())
    for name, station in network.stations.items():
        if (station.capacity or jobs) < jobs:
            raise NotApplicable(
                f"Marie's method has no blocking, but station {shown(name)} has room for only {station.capacity}."
            )
    if jobs > _MAX_JOBS:
        raise TooLarge(f"the network has {jobs:,} jobs; the limit for Marie's method is {_MAX_JOBS:,}.")
    alone = {i: _Alone(station, jobs) for i, station in enumerate(stations) if station_obstacle(network, i)}

    def steps() -> Iterator[tuple[dict[str, np.ndarray], float]]:
        speeds = [station._speeds(jobs) / mean for station, mean in zip(stations, network._means[0])]
        while True:
            before = np.array(speeds)
            tables = [
                each if i in alone else each[: int(min(stations[i]._steady_from, jobs)) + 1]
                for i, each in enumerate(speeds)
            ]
            for i, others in enumerate(Convolution([jobs], visits[:, None], tables).complements(range(len(stations)))):
                if i in alone:
                    speeds[i] = np.r_[0, alone[i].departure_rates(visits[i] * throughputs(others)[::-1])]
            yield (
                {name: each[1:] for name, each in zip(network.stations, speeds)},
                relative_gap(before, np.array(speeds)),
            )

    return converge(steps(), "Marie's iteration", tolerance, max_steps)


def marie(
    network: Network, *, neighbours: Mapping[str, str] | None = None, tolerance: float = 1e-10, max_steps: int = 500
) -> Solution:
    """Marie's approximation for a closed network with one class.

    `neighbours` refines it: each station named there gets a rate that also depends on its neighbour's queue.
    That rate comes from solving the two together, with an equivalent server for the rest.
    """
    if not isinstance(neighbours, Mapping | None):
        raise ModelError(f'neighbours must be a table such as {{"cpu": "disk"}}, not {shown(neighbours)}.')
    found = marie_rates(network, tolerance=tolerance, max_steps=max_steps)
    stand_ins = {
        name: Station(rates=found.value[name], visits=station.visits) for name, station in network.stations.items()
    }
    twin = replace(network, stations=stand_ins)
    if neighbours:
        flows, marginals = _refined(network, twin, neighbours)
    else:
        solved = product_form(twin)
        flows, marginals = solved.column("throughput"), [each.marginal for each in solved.stations.values()]
    count = np.arange(network._jobs[0] + 1)
    busy = [p @ busy_share(station, count) for station, p in zip(network.stations.values(), marginals)]
    values = with_totals(network, np.array([flows, busy, np.array(marginals) @ count])[:, None])
    method = "Marie's method" + " with neighbours" * bool(neighbours)
    return solution(network, method, values, marginals, ["It is an approximation."])


def _refined(network: Network, twin: Network, neighbours: Mapping[str, str]) -> tuple[np.ndarray, list[np.ndarray]]:
    names, chain = list(network.stations), twin.chain()
    jobs = np.array(chain.states)
    rates = np.transpose(
        [station._speeds(jobs.max())[column] for station, column in zip(twin.stations.values(), jobs.T)]
    )
    refined = rates.copy()
    for name, neighbour in neighbours.items():
        if len(chosen(network, [name, neighbour])) == 1:
            raise ModelError(f"station {shown(name)} cannot be its own neighbour.")
        rest = [each for each in names if each not in (name, neighbour)]
        pair = replace(network, stations=dict(network.stations) | {each: twin.stations[each] for each in rest})
        pair = replace_subnetwork(pair, rest, rest[0]) if rest else pair
        table = _rates_given_both(pair, name, neighbour)
        refined[:, names.index(name)] = table[jobs[:, names.index(name)], jobs[:, names.index(neighbour)]]
    moves = chain.rates.tocoo()
    sender = (jobs[moves.row] - jobs[moves.col]).argmax(axis=1)
    scaled = moves.data * refined[moves.row, sender] / rates[moves.row, sender]
    p = Chain(sparse.coo_array((scaled, (moves.row, moves.col)), shape=moves.shape)).stationary()
    return p @ refined, [np.bincount(column, p) for column in jobs.T]


def _rates_given_both(network: Network, name: str, neighbour: str) -> np.ndarray:
    """The station's mean rate of finishing, by its own number of jobs and its neighbour's."""
    check_size(dynamics := Dynamics(network))
    states, rates = explored(dynamics)
    chain = Chain(rates, states)
    own, other = (list(network.stations).index(each) for each in (name, neighbour))
    groups = Partition.by(chain, lambda state: (state[own].jobs, state[other].jobs))
    finishing = chain.values(lambda state: sum(dynamics.rewards(state[own])[0]))
    table = np.zeros((network._jobs[0] + 1,) * 2)
    table[tuple(np.transpose(groups.labels))] = groups.totals(conditionals.exact(chain, groups) * finishing)
    return table
