"""The one description of a queueing network. It checks itself, and knows no way of being solved."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from .._labels import is_frame
from .._table import Table, Tabular
from ..checks import listed, shown, unknown, whole
from ..errors import ModelError, TooLarge, Unstable
from ._frozen import frozen
from ._phase_type import LEAST_SCV, PhaseType
from ._station import MAX_JOBS, Station, for_class
from ._traffic import Nodes, closed_flows, leaving, open_flows, reached, routing_from_visits, without_bare_numbers

Rule = Callable[[str, Any], Mapping[str, float]]
MAX_NODES = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Description(Tabular):
    stations: Mapping[str, Station]
    routing: Any = None
    population: int | Mapping[str, int] | None = None
    arrivals: Mapping[str, float] | None = None
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # how its file was read, if it came from one
    _may_idle: bool = field(default=False, kw_only=True)  # whether a station may be one that no job reaches
    _nodes: Nodes = field(init=False)
    _matrix: np.ndarray = field(init=False)
    _arrivals: np.ndarray = field(init=False)
    _flows: np.ndarray = field(init=False)  # [circuit, class, station]; an open network is one circuit
    _jobs: list[int] = field(init=False)  # in each circuit

    def __post_init__(self) -> None:
        if is_frame(self.routing):
            object.__setattr__(self, "routing", without_bare_numbers(self.routing))
        for name in ("stations", "routing", "population", "arrivals"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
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
        derived = {"_nodes": nodes, "_matrix": matrix, "_arrivals": arrivals}
        for name, value in (derived | {"_flows": flows, "_jobs": jobs}).items():
            object.__setattr__(self, name, value)
        self._check_stations()

    def _class_names(self) -> tuple[str, ...]:
        by_class = isinstance(self.population, Mapping)
        keys = list(self.arrivals) if isinstance(self.arrivals, Mapping) else []
        if isinstance(self.routing, Mapping):
            keys += [*self.routing, *(key for row in self.routing.values() if isinstance(row, Mapping) for key in row)]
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
        for number, (name, station) in enumerate(self.stations.items()):
            visited = self._flows[:, :, number].sum(axis=0) > 0
            if not visited.any() and not self._idle_on_purpose[number]:
                raise ModelError(f"station {shown(name)} is unreachable: in the long run no job goes there.")
            for job_class, used, work in zip(self._nodes.classes, visited, self._work[number]):
                if used and work is None:
                    raise ModelError(f"class {shown(job_class)} visits station {shown(name)}, but has no rate there.")
            if station._too_regular and not self._insensitive(number):
                raise (TooLarge if station._least_scv else ModelError)(
                    f"station {shown(name)} has an scv of {station._least_scv:g}, which needs too many phases. "
                    f"Where jobs queue for a server, the least is {LEAST_SCV}."
                )
        # A rule may yet replace the routing, so only what comes straight from outside proves an overload now.
        if self._overload(self._sure_arrivals):
            self._check_loads()

    @cached_property
    def _idle_on_purpose(self) -> np.ndarray:
        """Whether each station comes after a rate, probability or number of visits of 0, or is only where jobs start."""
        nodes = self._nodes
        rows = [self.arrivals or {}, *(self.routing.values() if isinstance(self.routing, Mapping) else ())]
        starts = np.full(len(nodes), self._may_idle or self._by_visits)
        starts[[node for row in rows for key, value in row.items() if not value for node in nodes.matching(key)]] = True
        starts |= self.closed & ~self._flows.any(axis=(0, 2)).repeat(len(nodes.stations)) & self._matrix.any(axis=1)
        return self._by_station(reached(self._matrix, starts)).sum(axis=1) > 0

    @property
    def _sure_arrivals(self) -> np.ndarray:
        """Those that no capacity can turn away."""
        return self._arrivals * np.tile(
            [not each.capacity for each in self.stations.values()], len(self._nodes.classes)
        )

    @cached_property
    def _sure_flows(self) -> np.ndarray:
        if (sure := self._sure_arrivals).any() and (sure != self._arrivals).any():
            return open_flows(self._nodes, self._matrix, sure)
        return self._flows[0].ravel() * sure.any()

    def _overload(self, flows: np.ndarray) -> str:
        for (name, station), load in zip(
            self.stations.items(), self._by_station(flows * self._means.ravel()).sum(axis=1)
        ):
            speeds = station.rates or [station.servers]
            if (utilization := load / (max(speeds) if station.capacity else speeds[-1])) >= 1 - 1e-12:
                return (
                    f"station {shown(name)} is unstable: its utilization would be {utilization:.4g}, and must be "
                    f"under 1. Lower the arrivals, or add servers. {station.note}"
                ).strip()
        return ""

    def _check_loads(self) -> None:
        if overload := self._overload(self._sure_flows):
            raise Unstable(overload)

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
        return list(self._jobs @ self._reach) if self.closed else [math.inf if used else 0 for used in self._reach[0]]

    @cached_property
    def _links(self) -> np.ndarray:
        """Whether jobs go from each station to each other."""
        moves = self._matrix * self._flows.any(axis=0).reshape(-1, 1)
        return moves.reshape(*self._means.shape, *self._means.shape).sum(axis=(0, 2)) > 0

    @cached_property
    def _cycle_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """[class, station]: what each service adds to the system's throughput. And [class, class]: whether they share it."""
        if not self.closed:
            switching = self._matrix.reshape(*self._means.shape, *self._means.shape).any(axis=(1, 3))
            kin = csgraph.connected_components(switching, directed=False)[1]
            return leaving(self._matrix).reshape(self._means.shape), kin[:, None] == kin
        stations, counts, member = self.stations.values(), np.zeros(self._means.shape), self._flows.sum(axis=2) > 0
        for flows in self._flows:
            if self._by_visits:
                name = self._nodes.classes[flows.any(axis=1).argmax()]
                counts += (flows > 0) / sum(float(for_class(each.visits, name) or 0) for each in stations)
            else:
                visits = flows.sum(axis=0)
                delays = visits * [each.servers == math.inf for each in stations]
                visits = delays if delays.any() else visits
                busiest = visits > visits.max() * (1 - 1e-9)
                counts += (flows > 0) * busiest / busiest.sum()
        return counts, member.T @ member

    def _insensitive(self, number: int) -> bool:
        """Whether a station serves in a way that makes only the mean service time matter."""
        station = self.stations[self._nodes.stations[number]]
        no_queue = station.servers >= min(self._most_jobs[number], station.capacity or math.inf)
        return no_queue or station.discipline == "ps" or (station.discipline == "lcfs" and station.servers == 1)

    def table(self) -> Table:
        def text(value: Any) -> str:
            if isinstance(value, Mapping):
                return ", ".join(f"{name} {text(each)}" for name, each in value.items())
            if isinstance(value, tuple):
                return ", ".join(map(text, value[:6])) + ", ..." * (len(value) > 6)
            return f"{1 / value.mean:.4g}" if isinstance(value, PhaseType) else f"{float(value):.4g}"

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
