"""The one description of a queueing network."""

import keyword
import math
import re
from collections import namedtuple
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._table import Table, Tabular
from ..chains import Chain
from ..checks import listed, shown, unknown, whole
from ..errors import ModelError, TooLarge, Unstable
from ._phase_type import PhaseType
from ._station import MAX_JOBS, Station, for_class
from ._traffic import Nodes, closed_flows, open_flows, routing_from_visits

Rule = Callable[[str, Any], Mapping[str, float]]
MAX_NODES = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Network(Tabular):
    """Stations by name, and how jobs move between them. Give `population` (closed) or `arrivals` (open).

    `routing` is a table such as `{"cpu": {"disk": 0.9, "cpu": 0.1}}`, or a matrix. In an open network, what a
    row lacks of 1 leaves. With classes, `population` is a table by class, keys may read "cpu:batch", and a
    matrix is indexed by class * stations + station.

    >>> loop = Network({"cpu": Station(2), "disk": Station(1)}, {"cpu": {"disk": 1}, "disk": {"cpu": 1}}, population=2)
    >>> loop.chain()
    Chain with 3 states and 4 moves: (cpu=0, disk=2), (cpu=1, disk=1), (cpu=2, disk=0)
    """

    stations: Mapping[str, Station]
    routing: Any = None
    population: int | Mapping[str, int] | None = None
    arrivals: Mapping[str, float] | None = None
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # how its file was read, if it came from one
    _nodes: Nodes = field(init=False)
    _matrix: np.ndarray = field(init=False)
    _arrivals: np.ndarray = field(init=False)
    _flows: np.ndarray = field(init=False)  # [circuit, class, station]; an open network is one circuit
    _jobs: list[int] = field(init=False)  # in each circuit

    def __post_init__(self) -> None:
        if not isinstance(self.stations, Mapping) or not self.stations:
            raise ModelError(f"stations must be a table of at least one Station by name, not {shown(self.stations)}.")
        for name, station in self.stations.items():
            if not isinstance(name, str) or not name or not isinstance(station, Station):
                raise ModelError(f"each station needs a name and a Station, not {shown(name)}: {shown(station)}.")
        if (self.population is None) == (self.arrivals is None):
            raise ModelError("give either population (closed) or arrivals (open). Mixed networks are not modelled.")
        nodes = Nodes(tuple(self.stations), self._class_names())
        if len(nodes) > MAX_NODES:
            raise TooLarge(f"stations times classes is {len(nodes):,}; the limit is {MAX_NODES:,}.")
        arrivals = nodes.row({} if self.arrivals is None else self.arrivals, "arrivals")
        matrix = self._routing_matrix(nodes, arrivals)
        if self.closed:
            counts = [whole("population", for_class(self.population, name) or 0) for name in nodes.classes]
            if not 0 < sum(counts) <= MAX_JOBS:
                kind = TooLarge if sum(counts) else ModelError
                raise kind(f"the population must be from 1 to {MAX_JOBS:,}, not {shown(sum(counts))}.")
            flows, jobs = closed_flows(nodes, matrix, counts)
        else:
            if not arrivals.any():
                raise ModelError("an open network needs an arrival rate above 0.")
            for node, total in enumerate(matrix.sum(axis=1)):
                nodes.check_sum(node, total, closed=False)
            flows, jobs = open_flows(nodes, matrix, arrivals), []
        flows = flows.reshape(-1, len(nodes.classes), len(nodes.stations))
        derived = {"stations": dict(self.stations), "_nodes": nodes, "_matrix": matrix, "_arrivals": arrivals}
        for name, value in (derived | {"_flows": flows, "_jobs": jobs}).items():
            object.__setattr__(self, name, value)
        self._check_stations()

    def _class_names(self) -> tuple[str, ...]:
        by_class = isinstance(self.population, Mapping)
        keys = list(self.arrivals) if isinstance(self.arrivals, Mapping) else []
        if isinstance(self.routing, Mapping):
            keys += self.routing  # a class that jobs only switch into is declared by its own rows
        named = [str(key).rpartition(":")[2] for key in keys if key not in self.stations and ":" in str(key)]
        classes = tuple(dict.fromkeys([*(self.population if isinstance(self.population, Mapping) else ()), *named]))
        if classes and self.closed and not by_class:
            raise ModelError(
                f"the routing names the classes {listed(classes)}, so population must be a table by class."
            )
        if not all(isinstance(name, str) and name and ":" not in name for name in classes):
            raise ModelError(f"class names must be text without a colon, not {listed(classes)}.")
        for station in self.stations.values():
            for table in (station.rate, station.scv, station.service, station.visits):
                for name in table if isinstance(table, Mapping) else ():
                    if name not in classes:
                        raise unknown("class", name, classes)
        return classes or ("",)

    def _routing_matrix(self, nodes: Nodes, arrivals: np.ndarray) -> np.ndarray:
        without = [name for name, station in self.stations.items() if station.visits is None]
        if len(without) == len(self.stations):
            if self.routing is None and self.closed:
                raise ModelError("a closed network needs routing, or visits on each station.")
            return nodes.matrix({} if self.routing is None else self.routing)
        if self.routing is not None:
            raise ModelError("give routing or visits, not both.")
        if without:
            raise ModelError(f"give visits on every station; {listed(without)} has none.")
        visits = [for_class(station.visits, name) or 0 for name in nodes.classes for station in self.stations.values()]
        return routing_from_visits(nodes, np.array(visits, dtype=float), None if self.closed else arrivals)

    def _check_stations(self) -> None:
        sure_flows = self._sure_flows()
        for number, (name, station) in enumerate(self.stations.items()):
            visited = self._flows[:, :, number].sum(axis=0) > 0
            if not visited.any():
                raise ModelError(f"station {shown(name)} is unreachable: in the long run no job goes there.")
            for job_class, used, work in zip(self._nodes.classes, visited, self._work[number]):
                if used and work is None:
                    raise ModelError(f"class {shown(job_class)} visits station {shown(name)}, but has no rate there.")
            if sure_flows is not None:
                load = sure_flows[:, number] @ self._means[:, number]
                utilization = load / (station.rates[-1] if station.rates else station.servers)
                if utilization >= 1 - 1e-12 and not (station.capacity and station.rates):
                    raise Unstable(
                        f"station {shown(name)} is unstable: its utilization would be {utilization:.4g}, and must be "
                        "under 1. Lower the arrivals, or add servers."
                    )

    def _sure_flows(self) -> np.ndarray | None:
        """[class, station]: the flows of an open network's arrivals that no capacity can turn away."""
        if self.closed:
            return None
        unlimited = [not station.capacity for station in self.stations.values()] * len(self._nodes.classes)
        admitted = self._arrivals * unlimited
        if not admitted.any():
            return None
        lossless = (admitted == self._arrivals).all()
        return (
            self._flows[0] if lossless else open_flows(self._nodes, self._matrix, admitted).reshape(self._means.shape)
        )

    def _by_station(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, len(self.stations)).T

    @property
    def closed(self) -> bool:
        return self.population is not None

    @property
    def classes(self) -> tuple[str, ...]:
        """The names of the classes; none if the jobs are all alike."""
        return tuple(filter(None, self._nodes.classes))

    def routing_matrix(self) -> np.ndarray:
        return self._matrix.copy()

    def traffic(self) -> dict[str, float]:
        """The solution of the traffic equations: rates in an open network, and shares of the visits in a closed one."""
        return {self._nodes.key(node): float(flow) for node, flow in enumerate(self._flows.sum(axis=0).ravel())}

    def chain(self, *, max_jobs: int | None = None, routing: Rule | None = None, detailed: bool = False) -> Chain:
        """The network's Markov chain. A state's fields are the stations' numbers of jobs.

        If those are not enough, or if `detailed`, two more follow. `inside` has, for each station, its
        `started` jobs as (class, phase) and the classes of those `waiting`. `blocked` has the finished jobs that
        wait for room, as (station, class, next station, next class). All four are numbered from 0.

        An open network turns arrivals away while it holds `max_jobs`. `routing(key, jobs)` replaces the fixed
        routing: it gets the station (and class) of a job that finishes, and the numbers of jobs before it moves.
        """
        from ._states import build_chain

        return build_chain(self, max_jobs, routing, detailed)

    @cached_property
    def _work(self) -> list[list[PhaseType | None]]:
        return [[station._work(name) for name in self._nodes.classes] for station in self.stations.values()]

    @cached_property
    def _means(self) -> np.ndarray:
        return np.array([[0 if work is None else work.mean for work in row] for row in self._work]).T

    @property
    def _demands(self) -> np.ndarray:
        return self._flows * self._means

    @property
    def _by_visits(self) -> bool:
        return any(station.visits is not None for station in self.stations.values())

    @property
    def _reach(self) -> np.ndarray:
        """Whether each circuit visits each station."""
        return self._flows.sum(axis=1) > 0

    def _served(self, station: int) -> list[PhaseType]:
        """The service times of the classes that visit a station."""
        return [
            work for work, flow in zip(self._work[station], self._flows[:, :, station].sum(axis=0)) if flow and work
        ]

    @cached_property
    def _most_jobs(self) -> list[float]:
        """For each station, the jobs that could be there if it had room."""
        return list(self._jobs @ self._reach) if self.closed else [math.inf] * len(self.stations)

    @cached_property
    def _Jobs(self) -> Any:
        names: list[str] = []
        for name in self.stations:
            name = re.sub(r"\W", "_", name, flags=re.ASCII)
            name = name if name[0].isalpha() else "n" + name
            while name in (*names, "inside", "blocked", "state") or keyword.iskeyword(name):
                name += "_"
            names.append(name)
        return namedtuple("Jobs", names)

    def table(self) -> Table:
        def text(value: Any) -> str:
            if isinstance(value, Mapping):
                return ", ".join(f"{name} {text(each)}" for name, each in value.items())
            if isinstance(value, tuple):
                return ", ".join(map(text, value[:6])) + ", ..." * (len(value) > 6)
            return f"{1 / value.mean:.4g}" if isinstance(value, PhaseType) else f"{value:.4g}"

        rows = [
            (
                name,
                text(s.rate or s.rates or s.service),
                text(s.servers),
                "phases" if s.service else text(s.scv),
                s.capacity,
                s.discipline,
            )
            for name, s in self.stations.items()
        ]
        caption = (
            f"Closed network; jobs: {text(self.population)}"
            if self.closed
            else f"Open network; arrivals: {text(self.arrivals)}"
        )
        return Table(
            ["station", "rate", "servers", "scv", "capacity", "discipline"],
            rows,
            ". ".join([caption, *filter(None, [" ".join(self.notes)])]),
        )
