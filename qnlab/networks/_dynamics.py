"""What can happen next in a network. Its chain and its simulation both follow these rules.

A state is a tuple with a `Cell` for each station. Each cell is made once, and so is each of its changes, so that a
move of the whole network costs a few look-ups.
"""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._labels import as_dict
from ..checks import listed, shown
from ..errors import ModelError
from ._description import Description, Rule
from ._fields import state_type
from ._traffic import leaving

OUTSIDE = UNDRAWN = -1

Runs = tuple[tuple[Any, int], ...]  # (a kind of job, how many of it in a row)


class Transfer(NamedTuple):
    source: int
    source_class: int
    target: int
    target_class: int


Transfers = tuple[Transfer, ...]


class Cell:
    """One station's part of a state."""

    __slots__ = ("station", "started", "waiting", "held", "blocking", "jobs")

    def __init__(self, station: int, started: Runs, waiting: Runs, held: Transfers, blocking: Transfers) -> None:
        self.station = station
        self.started = started  # of (class, phase); newest first under LCFS, and otherwise sorted
        self.waiting = waiting  # of classes, in order of arrival
        self.held = held  # its finished jobs that wait for room elsewhere; each keeps a server
        self.blocking = blocking  # the jobs elsewhere that wait for room here, first blocked first
        self.jobs = _count(started) + _count(waiting) + len(held)


State = tuple[Cell, ...]


class Activity(NamedTuple):
    """A change of phase or, if `finished` is a class, the end of a service, which takes the job out of the cell."""

    rate: float
    after: Cell
    finished: int | None


def _count(runs: Runs) -> int:
    return sum([count for _, count in runs])


def _merged(runs: Iterable[tuple[Any, int]]) -> Runs:
    found: list[tuple[Any, int]] = []
    for kind, count in runs:
        if found and found[-1][0] == kind:
            count += found.pop()[1]
        if count:
            found.append((kind, count))
    return tuple(found)


def late_draws(network: Description) -> dict[int, np.ndarray]:
    """The stations where a job's class may be drawn when its service starts, and the chance of each class.

    That holds where jobs come only from outside and are served in order, and it spares us the order of the queue.
    """
    arrivals, inside = network._by_station(network._arrivals), network._links.sum(axis=0)
    return {
        i: arrivals[i] / arrivals[i].sum()
        for i, station in enumerate(network.stations.values())
        if np.count_nonzero(arrivals[i]) > 1 and station.discipline == "fcfs" and not inside[i]
    }


class Dynamics:
    def __init__(
        self, network: Description, max_jobs: int | None = None, rule: Rule | None = None, draw_late: bool = False
    ) -> None:
        if rule is not None and not callable(rule):
            raise ModelError(f"routing must be a function of a station and the numbers of jobs, not {shown(rule)}.")
        self.network, self.rule, self.max_jobs = network, rule, max_jobs
        self.stations = list(network.stations.values())
        self.room = [station.capacity or math.inf for station in self.stations]
        self.draws = late_draws(network) if draw_late and rule is None else {}
        self.arrivals = self._transfers(OUTSIDE, 0, network._arrivals)
        self.forget()

    def forget(self) -> None:
        """Start the caches afresh. A cell made after this is not the same object as its like from before."""
        self.cell, self.activities, self.rewards = cache(Cell), cache(self._activities), cache(self._rewards)
        self._joined, self._settled, self._routes = cache(self._join), cache(self._settle), cache(self._find_routes)
        self._blocked, self._released = cache(self._block), cache(self._release)

    def first_state(self, generator: random.Random | None = None) -> State:
        """An empty open network, or a closed one with its jobs dealt out, in turn or at random, where there is room."""
        network, cells = self.network, [self.cell(i, (), (), (), ()) for i in range(len(self.stations))]
        circuits = np.argsort(network._reach.sum(axis=1), kind="stable")[: len(network._jobs)].tolist()
        places = [np.argwhere(flows).tolist() for flows in network._flows]
        jobs = [circuit for circuit in circuits for _ in range(network._jobs[circuit])]
        if generator:
            generator.shuffle(jobs)
            liking = [generator.random() ** 6 for _ in cells]
        for circuit in jobs:
            if not (free := [(c, i) for c, i in places[circuit] if cells[i].jobs < self.room[i]]):
                raise ModelError(f"the capacities leave no room for all {len(jobs)} jobs.")
            if generator:
                job_class, i = generator.choices(free, [liking[i] for _, i in free])[0]
            else:
                job_class, i = min(free, key=lambda place: cells[place[1]].jobs / self.room[place[1]])
            cells[i] = max(self._settled(self._joined(cells[i], job_class)), key=lambda option: option[0])[1]
        return tuple(cells)

    def moves(self, state: State) -> Iterator[tuple[State, float, Transfer | None]]:
        """Each next state, with its rate and the transfer that was attempted."""
        for rate, transfer in self.arrivals:
            for chance, following in self.outcomes(state, transfer):
                yield following, rate * chance, transfer
        for station, cell in enumerate(state):
            for rate, after, finished in self.activities(cell)[1]:
                changed = (*state[:station], after, *state[station + 1 :])
                if finished is None:
                    yield changed, rate, None
                    continue
                for share, transfer in self.routes(state, station, finished):
                    for chance, following in self.outcomes(changed, transfer):
                        yield following, rate * share * chance, transfer

    def outcomes(self, state: State, transfer: Transfer) -> list[tuple[float, State]]:
        """Move a job that has finished, or block it. Each place that is freed goes to the job that was blocked first."""
        cells, (source, _, target, job_class) = list(state), transfer
        full = target not in (OUTSIDE, source) and cells[target].jobs >= self.room[target]
        if source == OUTSIDE and (full or (self.max_jobs and sum([cell.jobs for cell in state]) >= self.max_jobs)):
            return [(1, state)]
        if full:
            cells[source], cells[target] = (
                self._blocked(cells[source], transfer),
                self._blocked(cells[target], transfer),
            )
            if cells[target].held:
                self._refuse_deadlock(cells)
            return [(1, tuple(cells))]
        touched = {source, target}
        if target != OUTSIDE:
            cells[target] = self._joined(cells[target], job_class)
        while source not in (OUTSIDE, target) and cells[source].blocking:
            source, _, target, job_class = transfer = cells[source].blocking[0]
            cells[source] = self._released(cells[source], transfer)
            cells[target] = self._joined(self._released(cells[target], transfer), job_class)
            touched.add(source)
        uncertain = []
        for station in touched:
            if station != OUTSIDE:
                options = self._settled(cells[station])
                cells[station] = options[0][1]
                if len(options) > 1:
                    uncertain.append((station, options))
        results = [(1.0, tuple(cells))]
        for i, options in sorted(uncertain):
            results = [(p * q, (*each[:i], cell, *each[i + 1 :])) for p, each in results for q, cell in options]
        return results

    def routes(self, state: State, station: int, job_class: int) -> list[tuple[float, Transfer]]:
        return self._routes(station, job_class, tuple([cell.jobs for cell in state]) if self.rule else ())

    def _find_routes(self, station: int, job_class: int, jobs: tuple[int, ...]) -> list[tuple[float, Transfer]]:
        nodes, node = self.network._nodes, job_class * len(self.stations) + station
        row = self.network._matrix[node]
        if self.rule:
            table = as_dict(self.rule(nodes.key(node), state_type(nodes.stations)(*jobs)))
            row = nodes.row(table, f"the routing from {shown(nodes.key(node))}", node)
            nodes.check_sum(node, row.sum(), self.network.closed)
        out = 0.0 if self.network.closed else float(leaving(row))
        return self._transfers(station, job_class, row) + [(out, Transfer(station, job_class, OUTSIDE, 0))] * (out > 0)

    def _transfers(self, station: int, job_class: int, row: np.ndarray) -> list[tuple[float, Transfer]]:
        found = []
        for node in np.flatnonzero(row).tolist():
            target_class, target = divmod(node, len(self.stations))
            if self.network._work[target][target_class] is None and self.rule:
                raise ModelError(
                    f"the routing sends a job to {shown(self.network._nodes.key(node))}, which has no rate."
                )
            found.append((float(row[node]), Transfer(station, job_class, target, target_class)))
        return found

    def _with(self, cell: Cell, started: Iterable[tuple[Any, int]], waiting: Runs) -> Cell:
        ordered = self.stations[cell.station].discipline == "lcfs"
        return self.cell(
            cell.station, _merged(started if ordered else sorted(started)), waiting, cell.held, cell.blocking
        )

    def _join(self, cell: Cell, job_class: int) -> Cell:
        return self._with(
            cell, cell.started, _merged([*cell.waiting, (UNDRAWN if cell.station in self.draws else job_class, 1)])
        )

    def _block(self, cell: Cell, transfer: Transfer) -> Cell:
        own = transfer.source == cell.station
        held, blocking = tuple(sorted(cell.held + (transfer,) * own)), cell.blocking + (transfer,) * (not own)
        return self.cell(cell.station, cell.started, cell.waiting, held, blocking)

    def _release(self, cell: Cell, transfer: Transfer) -> Cell:
        held, blocking = list(cell.held), list(cell.blocking)
        (held if transfer.source == cell.station else blocking).remove(transfer)
        return self.cell(cell.station, cell.started, cell.waiting, tuple(held), tuple(blocking))

    def _settle(self, cell: Cell) -> list[tuple[float, Cell]]:
        """Start every service that can start."""
        station = self.stations[cell.station]
        if not cell.waiting or (
            station.discipline == "fcfs" and _count(cell.started) + len(cell.held) >= station.servers
        ):
            return [(1.0, cell)]
        (first, count), options = cell.waiting[0], []
        waiting = _merged([(first, count - 1), *cell.waiting[1:]])
        for job_class, chance in enumerate(self.draws[cell.station].tolist()) if first == UNDRAWN else [(first, 1.0)]:
            work = self.network._work[cell.station][job_class]
            for phase, p in work._starts if work and chance else ():
                started = self._with(cell, [((job_class, phase), 1), *cell.started], waiting)
                options += (
                    [(chance * p * q, each) for q, each in self._settled(started)]
                    if waiting
                    else [(chance * p, started)]
                )
        return options

    def _efforts(self, cell: Cell) -> Iterator[tuple[int, int, float]]:
        """For each run of started jobs: its place, how many are being served, and the share of a server that each has."""
        station, started = self.stations[cell.station], _count(cell.started)
        free = min(station.servers - len(cell.held), started)
        for place, (_, count) in enumerate(cell.started if free else ()):
            if station.discipline == "ps":
                yield place, count, free / started
            elif served := min(count, free):
                free -= served
                yield place, served, 1.0

    def _activities(self, cell: Cell) -> tuple[float, list[Activity]]:
        station, found = self.stations[cell.station], []
        speed = station.rates[min(cell.jobs - len(cell.held), len(station.rates)) - 1] if station.rates else 1
        for place, served, share in self._efforts(cell):
            (kind, count), before, after = cell.started[place], cell.started[:place], cell.started[place + 1 :]
            (job_class, phase), work = kind, self.network._work[cell.station][kind[0]]
            assert work is not None
            for following, rate in work._steps[phase]:
                # Only under LCFS does it matter which of several like jobs changes its phase.
                ahead = range(served if station.discipline == "lcfs" and following is not None else 1)
                for n in ahead:
                    moved = [] if following is None else [((job_class, following), 1)]
                    changed = self._with(
                        cell, [*before, (kind, n), *moved, (kind, count - n - 1), *after], cell.waiting
                    )
                    found.append(
                        Activity(served / len(ahead) * share * speed * rate, changed, None if moved else job_class)
                    )
        return sum([activity.rate for activity in found]), found

    def _refuse_deadlock(self, cells: list[Cell]) -> None:
        stuck = {i for i, cell in enumerate(cells) if len(cell.held) >= min(self.stations[i].servers, cell.jobs) > 0}
        while hopeful := {i for i in stuck if any(each.target not in stuck for each in cells[i].held)}:
            stuck -= hopeful
        if stuck:
            names = listed(name for i, name in enumerate(self.network.stations) if i in stuck)
            raise ModelError(
                f"the network can deadlock: {names} may all be full and wait for each other. Raise a capacity."
            )

    def _rewards(self, cell: Cell) -> list[list[float]]:
        """[rate of finishing, utilization, jobs][class]."""
        finishing, busy, jobs = values = [[0.0] * len(self.network._nodes.classes) for _ in range(3)]
        servers = self.stations[cell.station].servers
        for rate, _, finished in self.activities(cell)[1]:
            if finished is not None:
                finishing[finished] += rate
        for place, served, share in self._efforts(cell):
            busy[cell.started[place][0][0]] += served * share / (1 if servers == math.inf else servers)
        started, held = (
            [(kind[0], count) for kind, count in cell.started],
            [(each.source_class, 1) for each in cell.held],
        )
        for kind, count in (*started, *cell.waiting, *held):
            for job_class, share in enumerate(self.draws[cell.station]) if kind == UNDRAWN else [(kind, 1)]:
                jobs[job_class] += count * share
        return values

    def averages(self, weights: Mapping[State, float]) -> tuple[np.ndarray, list[np.ndarray]]:
        """The mean rewards, as [reward, class, station], and the marginals, from a weight for each state."""
        values, marginals = [], []
        for column in zip(*weights):
            totals = dict.fromkeys(column, 0.0)
            for cell, weight in zip(column, weights.values()):
                totals[cell] += weight
            p = np.array(list(totals.values()))
            values.append(np.einsum("k,krc->rc", p, list(map(self.rewards, totals))))
            marginals.append(np.bincount([cell.jobs for cell in totals], p, sum(self.network._jobs) + 1))
        return np.stack(values, axis=-1), marginals
