"""What can happen next in a network. Its chain and its simulation both follow these rules."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..checks import listed, shown
from ..errors import ModelError
from ._network import Network, Rule
from ._traffic import leaving

OUTSIDE = -1
_CACHED = 100_000


class Local(NamedTuple):
    started: tuple[tuple[int, int], ...] = ()  # (class, phase); newest first under LCFS, and otherwise sorted
    waiting: tuple[int, ...] = ()  # classes, in order of arrival


class Transfer(NamedTuple):
    source: int
    source_class: int
    target: int
    target_class: int


class State(NamedTuple):
    jobs: tuple[int, ...]  # a blocked job counts where it was served
    inside: tuple[Local, ...]
    blocked: tuple[Transfer, ...]  # by target, and then first blocked first


class Activity(NamedTuple):
    """A change of phase or, if `finished` is a class, the end of a service."""

    rate: float
    after: Local
    finished: int | None


class Dynamics:
    def __init__(self, network: Network, max_jobs: int | None = None, rule: Rule | None = None) -> None:
        if rule is not None and not callable(rule):
            raise ModelError(f"routing must be a function of a station and the numbers of jobs, not {shown(rule)}.")
        self.network, self.rule, self.max_jobs = network, rule, math.inf if max_jobs is None else max_jobs
        self.stations = list(network.stations.values())
        self.room = [station.capacity or math.inf for station in self.stations]
        self.activities = lru_cache(_CACHED)(self._activities)
        self._started = lru_cache(_CACHED)(self._start_services)
        self._routes = lru_cache(_CACHED)(self._find_routes)
        self.arrivals = self._transfers(OUTSIDE, 0, network._arrivals)

    def first_state(self) -> State:
        """An empty open network, or a closed one with its jobs dealt out in turn to the stations that have room."""
        network, size = self.network, len(self.stations)
        present: list[list[int]] = [[] for _ in range(size)]
        for circuit in np.argsort(network._reach.sum(axis=1))[: len(network._jobs)]:
            places = np.argwhere(network._flows[circuit]).tolist()
            for _ in range(network._jobs[circuit]):
                job_class, station = min(places, key=lambda place: len(present[place[1]]) / self.room[place[1]])
                if len(present[station]) >= self.room[station]:
                    raise ModelError(f"the capacities leave no room for all {sum(network._jobs)} jobs.")
                present[station].append(job_class)
        inside = []
        for station, classes in enumerate(present):
            count = self._can_start(station, len(classes), 0)
            started = tuple(sorted((c, int(network._work[station][c].start.argmax())) for c in classes[:count]))  # type: ignore[union-attr]
            inside.append(Local(started, tuple(classes[count:])))
        return State(tuple(map(len, present)), tuple(inside), ())

    def stopped(self, state: State, station: int) -> int:
        """The servers that hold a blocked job."""
        return sum(each.source == station for each in state.blocked) if state.blocked else 0

    def effort(self, station: int, local: Local, stopped: int) -> tuple[int, float]:
        """How many of the started jobs are being served, and the share of a server that each has."""
        free, started = self.stations[station].servers - stopped, len(local.started)
        if self.stations[station].discipline == "ps":
            return started, min(free, started) / max(started, 1)
        return min(free, started), 1

    def _activities(self, station: int, local: Local, stopped: int) -> tuple[float, list[Activity]]:
        served, speed = self.effort(station, local, stopped)
        if rates := self.stations[station].rates:
            speed *= rates[min(len(local.started) + len(local.waiting), len(rates)) - 1]
        ordered = self.stations[station].discipline == "lcfs"
        # Where order does not matter, jobs that are alike are handled together.
        copies = (
            dict.fromkeys(range(served), 1)
            if ordered
            else {local.started.index(job): n for job, n in Counter(local.started[:served]).items()}
        )
        found = []
        for place, count in copies.items():
            (job_class, phase), before, after = local.started[place], local.started[:place], local.started[place + 1 :]
            work = self.network._work[station][job_class]
            assert work is not None
            found.append(
                Activity(count * speed * float(work.finish[phase]), Local(before + after, local.waiting), job_class)
            )
            for following in np.flatnonzero(work.moves[phase]).tolist():
                started = (*before, (job_class, following), *after)
                moved = Local(started if ordered else tuple(sorted(started)), local.waiting)
                found.append(Activity(count * speed * float(work.moves[phase, following]), moved, None))
        return sum(activity.rate for activity in found), [activity for activity in found if activity.rate]

    def routes(self, state: State, station: int, job_class: int) -> list[tuple[float, Transfer]]:
        return self._routes(station, job_class, state.jobs if self.rule else ())

    def _find_routes(self, station: int, job_class: int, jobs: tuple[int, ...]) -> list[tuple[float, Transfer]]:
        nodes, node = self.network._nodes, job_class * len(self.stations) + station
        row = self.network._matrix[node]
        if self.rule:
            row = nodes.row(
                self.rule(nodes.key(node), self.network._Jobs(*jobs)),
                f"the routing from {shown(nodes.key(node))}",
                node,
            )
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

    def moves(self, state: State) -> Iterator[tuple[State, float, Transfer | None]]:
        """Each next state, with its rate and the transfer that was attempted."""
        for rate, transfer in self.arrivals:
            for chance, following in self.outcomes(state, transfer):
                yield following, rate * chance, transfer
        for station, local in enumerate(state.inside):
            for activity in self.activities(station, local, self.stopped(state, station))[1]:
                changed = with_local(state, station, activity.after)
                if activity.finished is None:
                    yield changed, activity.rate, None
                    continue
                for share, transfer in self.routes(state, station, activity.finished):
                    for chance, following in self.outcomes(changed, transfer):
                        yield following, activity.rate * share * chance, transfer

    def outcomes(self, state: State, transfer: Transfer) -> list[tuple[float, State]]:
        """Move a job that has finished, or block it. Each place that is freed goes to the job that was blocked first."""
        jobs, inside, blocked = list(state.jobs), list(state.inside), list(state.blocked)
        full = transfer.target not in (OUTSIDE, transfer.source) and jobs[transfer.target] >= self.room[transfer.target]
        if transfer.source == OUTSIDE and (full or sum(jobs) >= self.max_jobs):
            return [(1, state)]
        if full:
            stuck = state._replace(blocked=tuple(sorted([*blocked, transfer], key=lambda each: each.target)))
            self._refuse_deadlock(stuck)
            return [(1, stuck)]
        touched, move = set(), transfer
        while True:
            touched |= {move.source, move.target}
            if move.target != OUTSIDE:
                jobs[move.target] += 1
                inside[move.target] = Local(
                    inside[move.target].started, (*inside[move.target].waiting, move.target_class)
                )
            if move.source != OUTSIDE:
                jobs[move.source] -= 1
            released = [each for each in blocked if each.target == move.source != move.target]
            if not released:
                break
            blocked.remove(move := released[0])
        results = [(1.0, State(tuple(jobs), tuple(inside), tuple(blocked)))]
        for station in sorted(touched - {OUTSIDE}):
            options = self._started(station, inside[station], self.stopped(results[0][1], station))
            results = [(p * q, with_local(each, station, local)) for p, each in results for q, local in options]
        return results

    def _can_start(self, station: int, waiting: int, busy: int) -> int:
        fcfs = self.stations[station].discipline == "fcfs"
        return int(min(waiting, self.stations[station].servers - busy)) if fcfs else waiting

    def _start_services(self, station: int, local: Local, stopped: int) -> list[tuple[float, Local]]:
        count = self._can_start(station, len(local.waiting), len(local.started) + stopped)
        options = [(1.0, local.started)]
        for job_class in local.waiting[:count]:
            work = self.network._work[station][job_class]
            assert work is not None
            phases = [(float(p), (job_class, phase)) for phase, p in enumerate(work.start) if p]
            options = [(p * q, (job, *started)) for p, started in options for q, job in phases]
        ordered = self.stations[station].discipline == "lcfs"
        return [
            (p, Local(started if ordered else tuple(sorted(started)), local.waiting[count:])) for p, started in options
        ]

    def _refuse_deadlock(self, state: State) -> None:
        stuck = {
            i
            for i, station in enumerate(self.stations)
            if self.stopped(state, i) >= min(station.servers, state.jobs[i]) > 0
        }
        while hopeful := {each.source for each in state.blocked if each.target not in stuck} & stuck:
            stuck -= hopeful
        if stuck:
            names = listed(name for i, name in enumerate(self.network.stations) if i in stuck)
            raise ModelError(
                f"the network can deadlock: {names} may all be full and wait for each other. Raise a capacity."
            )

    def rewards(self, station: int, local: Local, held: tuple[int, ...]) -> np.ndarray:
        """[rate of finishing, utilization, jobs][class], where `held` are the classes of the station's blocked jobs."""
        values = np.zeros((3, len(self.network._nodes.classes)))
        for activity in self.activities(station, local, len(held))[1]:
            if activity.finished is not None:
                values[0, activity.finished] += activity.rate
        served, share = self.effort(station, local, len(held))
        classes, servers = [job_class for job_class, _ in local.started], self.stations[station].servers
        np.add.at(values[1], classes[:served], share / (1 if servers == math.inf else servers))
        np.add.at(values[2], [*classes, *local.waiting, *held], 1)
        return values

    def averages(self, weights: dict[tuple[int, Local, tuple[int, ...]], float]) -> tuple[np.ndarray, list[np.ndarray]]:
        """The mean rewards and the marginals, from a weight for each (station, local state, held classes)."""
        values = np.zeros((3, len(self.network._nodes.classes), len(self.stations)))
        seen: list[list[tuple[int, float]]] = [[(sum(self.network._jobs), 0)] for _ in self.stations]
        for (station, local, held), weight in weights.items():
            values[:, :, station] += weight * self.rewards(station, local, held)
            seen[station].append((len(local.started) + len(local.waiting) + len(held), weight))
        return values, [np.bincount([jobs for jobs, _ in pairs], [weight for _, weight in pairs]) for pairs in seen]


def with_local(state: State, station: int, local: Local) -> State:
    return State(state.jobs, (*state.inside[:station], local, *state.inside[station + 1 :]), state.blocked)


def held_classes(blocked: tuple[Transfer, ...], station: int) -> tuple[int, ...]:
    return tuple(each.source_class for each in blocked if each.source == station) if blocked else ()
