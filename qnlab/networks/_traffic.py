"""Routing as a matrix, and the traffic equations. A *node* is a class at a station: class * stations + station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._labels import aligned, only_counts
from ..chains._chain import ROW_TOLERANCE, tolerance_for
from ..chains._solver import closed_classes, stationary
from ..checks import listed, number, shown, unknown
from ..errors import ModelError, NotUnique


@dataclass(frozen=True)
class Nodes:
    """Translates between node numbers and keys such as "cpu" or "cpu:batch"."""

    stations: tuple[str, ...]
    classes: Sequence[str]

    def __len__(self) -> int:
        return len(self.stations) * len(self.classes)

    def key(self, node: int) -> str:
        job_class, station = divmod(node, len(self.stations))
        return self.stations[station] + (f":{self.classes[job_class]}" if self.classes[job_class] else "")

    def matching(self, key: Any, source: int | None = None) -> list[int]:
        """A key without a class means every class, or when it is a destination, the class of `source`."""
        station, colon, job_class = (key, "", "") if key in self.stations else str(key).rpartition(":")
        if station not in self.stations:
            raise unknown("station", station or key, self.stations)
        if colon and job_class not in self.classes:
            raise unknown("class", job_class, filter(None, self.classes))
        unnamed = range(len(self.classes)) if source is None else [source // len(self.stations)]
        classes = [self.classes.index(job_class)] if colon else unnamed
        return [each * len(self.stations) + self.stations.index(station) for each in classes]

    def row(self, table: Any, name: str, source: int | None = None) -> np.ndarray:
        if not isinstance(table, Mapping):
            raise ModelError(f"{name} must be a table by station, not {shown(table)}.")
        values = np.zeros(len(self))
        for key, value in table.items():
            if source is None and key in self.stations and len(self.classes) > 1:
                raise ModelError(f'{name} at {shown(key)} must name a class, as in "{key}:{self.classes[0]}".')
            values[self.matching(key, source)] += _share(f"{name}, entry {shown(key)},", value, source is not None)
        return values if source is None else _unrounded(values)

    def matrix(self, routing: Any) -> np.ndarray:
        if not isinstance(routing, Mapping):
            given = np.array(routing.toarray() if sparse.issparse(routing) else routing, dtype=object)
            if given.shape != (len(self), len(self)):
                raise ModelError(
                    f"routing must be a table, or a {len(self)} x {len(self)} matrix, not {shown(routing)}."
                )
            return np.array(
                [_unrounded(np.array([_share("each routing probability", p) for p in row])) for row in given]
            )
        matrix = np.zeros((len(self), len(self)))
        for key in sorted(
            routing, key=lambda key: key not in self.stations
        ):  # a row with a class overrides one without
            for source in self.matching(key):
                matrix[source] = self.row(routing[key], f"the routing from {shown(key)}", source)
        return matrix

    def check_sum(self, node: int, total: float, closed: bool) -> None:
        if total > 1 + ROW_TOLERANCE or (closed and total < 1 - ROW_TOLERANCE):
            wanted = "not 1. In a closed network no job leaves" if total < 1 else "which is more than 1"
            raise ModelError(f"the routing from {shown(self.key(node))} sums to {total:.10g}, {wanted}.")


def _share(name: str, value: Any, probability: bool = True) -> float:
    rounded_zero = probability and isinstance(value, float) and -1e-15 < value < 0  # such as 1 - .9 - .1
    return 0 if rounded_zero else number(name, value, zero=True)


def _unrounded(row: np.ndarray) -> np.ndarray:
    """A row that sums to 1 as nearly as float32 can is meant to sum to 1."""
    return row / row.sum() if ROW_TOLERANCE < abs(row.sum() - 1) < tolerance_for(row) else row


def without_bare_numbers(frame: Any) -> Any:
    """A DataFrame of routing, or its matrix if it has no labels. If one side has none, it takes the other's."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if not only_counts(rows) and not only_counts(columns):
        return frame
    matrix, labels = aligned(frame.to_numpy(), rows, columns)
    return matrix if only_counts(labels) else {key: dict(zip(labels, row)) for key, row in zip(labels, matrix.tolist())}


def reached(links: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Whether each node is among `starts`, or can be reached from one."""
    found, latest = starts.copy(), starts
    while latest.any():
        latest = links[latest].any(axis=0) & ~found
        found |= latest
    return found


def leaving(routing: np.ndarray) -> np.ndarray:
    """What each row lacks of 1, where that is more than rounding error."""
    rest = 1 - routing.sum(axis=-1)
    return np.where(rest > 1e-14, rest, 0)


def with_outside(routing: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
    """An open network's routing, closed by the outside as a last node."""
    return np.block([[routing, leaving(routing)[:, None]], [arrivals / arrivals.sum(), 0]])


def open_flows(nodes: Nodes, routing: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
    """The rate at which jobs pass each node: X = arrivals + X P."""
    closed = with_outside(routing, arrivals)
    used = np.flatnonzero(reached(closed, np.arange(len(closed)) == len(nodes)))
    trapped = used[closed_classes(closed[np.ix_(used, used)])[0]]
    if len(nodes) not in trapped:
        raise ModelError(f"jobs that reach {listed(map(nodes.key, trapped))} can never leave the network.")
    shares, flows = stationary(closed[np.ix_(used, used)], used.tolist()), np.zeros(len(nodes))
    flows[used[:-1]] = arrivals.sum() * shares[:-1] / shares[-1]
    return flows


def closed_flows(nodes: Nodes, routing: np.ndarray, population: Sequence[int]) -> tuple[np.ndarray, list[int]]:
    """For each *circuit* (nodes that a job can go round), its share of visits to each node, X = X P, and its jobs."""
    for node in np.flatnonzero(routing.any(axis=0) | routing.any(axis=1)).tolist():
        nodes.check_sum(node, routing[node].sum(), closed=True)
    circuits = [members for members in closed_classes(routing) if routing[members].any()]
    jobs, shares = [0] * len(circuits), np.zeros((len(circuits), len(nodes)))
    for job_class, count in enumerate(population):
        homes = [i for i, members in enumerate(circuits) if job_class in members // len(nodes.stations)]
        if len(homes) > 1:
            first, second = (listed(map(nodes.key, circuits[i])) for i in homes[:2])
            raise ModelError(f"{second} cannot be reached from {first}, nor the other way round.")
        if count and not homes:  # the jobs start in this class, and never come back to it
            later = reached(routing, np.arange(len(nodes)) // len(nodes.stations) == job_class)
            if len(homes := [i for i, members in enumerate(circuits) if later[members[0]]]) > 1:
                first, second = (listed(map(nodes.key, circuits[i])) for i in homes[:2])
                raise NotUnique(f"the long run is not unique: a job may end up at {first}, or at {second}.")
        if homes:
            jobs[homes[0]] += count
        elif count:
            who = f"class {shown(nodes.classes[job_class])}" if nodes.classes[job_class] else "the network"
            raise ModelError(f"{who} has {count} jobs, but no routing or visits that they keep following.")
    for row, members in zip(shares, circuits):
        row[members] = stationary(routing[np.ix_(members, members)], members.tolist())
    return shares, jobs


def routing_from_visits(nodes: Nodes, visits: np.ndarray, arrivals: np.ndarray | None) -> np.ndarray:
    """The routing in which the next station does not depend on the last."""
    size, routing = len(nodes.stations), np.zeros((len(nodes), len(nodes)))
    for start in range(0, len(nodes), size):
        own = slice(start, start + size)
        flows = visits[own] * (1 if arrivals is None else arrivals[own].sum())
        inside = flows if arrivals is None else flows - arrivals[own]
        if inside.min() < -ROW_TOLERANCE * flows.max():
            node = start + int(inside.argmin())
            raise ModelError(
                f"{shown(nodes.key(node))} has {visits[node]:g} visits, fewer than the outside arrivals make."
            )
        if flows.any():
            routing[own, own] = np.outer(flows > 0, inside.clip(0) / flows.sum())
    return routing
