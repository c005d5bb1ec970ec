"""A network solved from first principles, sharing no code with qnlab but the phases of a service time.

A state lists each station's jobs as (class, phase) in order of arrival, and then the finished jobs that wait for room,
in the order in which they finished. A job draws its first phase on arrival, whether or not it is served at once.
"""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

import qnlab as qn


class Deadlock(Exception):
    pass


class TooMany(Exception):
    pass


class BruteForce:
    def __init__(self, stations, routing, population=None, arrivals=None, most=math.inf, limit=4000):
        """`routing[class, station]` is a dict by (class, station), and so is `arrivals`. `population` is a list."""
        self.stations, self.routing, self.arrivals, self.most = stations, routing, arrivals or {}, most
        self.classes = 1 + max(c for c, _ in routing)
        self.times = {(c, i): self._time(stations[i], c) for c, i in routing}
        self.states = list(dict.fromkeys(self._starts(population or [])))
        row_of, moves = {state: row for row, state in enumerate(self.states)}, []
        for row, state in enumerate(self.states):
            for rate, following in self._moves(state):
                if following not in row_of:
                    row_of[following] = len(self.states)
                    self.states.append(following)
                moves.append((rate, row, row_of[following]))
            if len(self.states) > limit:
                raise TooMany
        if not moves:
            raise Deadlock
        rate, source, target = zip(*moves)
        self.rates = sparse.csr_matrix((rate, (source, target)), shape=(len(self.states),) * 2)

    def long_runs(self):
        """[throughput, utilization, jobs][class][station], for each closed class."""
        count, part = csgraph.connected_components(self.rates, connection="strong")
        source, target = self.rates.nonzero()
        for each in set(range(count)) - set(part[source][part[source] != part[target]]):
            rows = np.flatnonzero(part == each)
            rates = self.rates[rows][:, rows]
            balance = (rates - sparse.diags(np.ravel(rates.sum(axis=1)))).T.tolil()
            balance[0] = 1
            p = np.atleast_1d(spsolve(balance.tocsc(), np.eye(1, len(rows))[0]))
            yield sum(weight * self._measures(self.states[row]) for weight, row in zip(p, rows))

    @staticmethod
    def _time(station, c):
        rate, scv = (
            value[c] if isinstance(value, list) else value for value in (station.get("rate", 1), station["scv"])
        )
        return qn.PhaseType.fit(rate, scv)

    def _starts(self, population):
        """Every way of placing the jobs, one after another, where their class goes."""
        states = [(((),) * len(self.stations), ())]
        for order in set(itertools.permutations(c for c, count in enumerate(population) for _ in range(count))):
            placed = states
            for c in order:
                places = {place for place in self.routing if place[0] == c}
                for _ in self.routing:
                    places |= {to for place in places for to in self.routing[place]}
                placed = {
                    self._join(state, *place)[0][1]
                    for state in placed
                    for place in places
                    if self._has_room(state, place[1])
                }
            yield from sorted(placed)

    def _jobs(self, state, i):
        return len(state[0][i]) + sum(source == i for source, *_ in state[1])

    def _has_room(self, state, i):
        return self._jobs(state, i) < (self.stations[i]["capacity"] or math.inf)

    def _served(self, state, i):
        """(place in the queue, share of a server, speed)"""
        station, queue = self.stations[i], state[0][i]
        free = min(station["servers"] - (self._jobs(state, i) - len(queue)), len(queue))
        speed = station["rates"][min(len(queue), len(station["rates"])) - 1] if "rates" in station else 1
        if station["discipline"] == "ps":
            return [(k, free / len(queue), speed) for k in range(len(queue)) if free]
        return [(k if station["discipline"] == "fcfs" else len(queue) - 1 - k, 1, speed) for k in range(free)]

    def _with(self, state, i, queue):
        queue = tuple(sorted(queue) if self.stations[i]["discipline"] == "ps" else queue)
        return (*state[0][:i], queue, *state[0][i + 1 :]), state[1]

    def _join(self, state, c, i):
        return [(p, self._with(state, i, (*state[0][i], (c, k)))) for k, p in enumerate(self.times[c, i].start) if p]

    def _unblock(self, state):
        for k, (_, _, c, i) in enumerate(state[1]):
            if self._has_room(state, i):
                rest = state[0], state[1][:k] + state[1][k + 1 :]
                return [(p * q, last) for p, each in self._join(rest, c, i) for q, last in self._unblock(each)]
        stuck = {i for i, *_ in state[1] if not self._served(state, i)}
        for _ in self.stations:
            stuck -= {source for source, _, _, target in state[1] if target not in stuck}
        if stuck:
            raise Deadlock
        return [(1, state)]

    def _moves(self, state):
        for (c, i), rate in self.arrivals.items():
            if self._has_room(state, i) and sum(map(len, state[0])) + len(state[1]) < self.most:
                yield from ((rate * p, following) for p, following in self._join(state, c, i))
        for i, queue in enumerate(state[0]):
            for k, share, speed in self._served(state, i):
                c, phase = queue[k]
                time, routes = self.times[c, i], self.routing[c, i]
                for following in np.flatnonzero(time.moves[phase]):
                    moved = self._with(state, i, (*queue[:k], (c, int(following)), *queue[k + 1 :]))
                    yield share * speed * time.moves[phase, following], moved
                gone = self._with(state, i, queue[:k] + queue[k + 1 :])
                for to, chance in [*routes.items(), (None, 1 - sum(routes.values()))]:
                    if chance < 1e-12 or not time.finish[phase]:
                        continue
                    if to is None:
                        options = self._unblock(gone)
                    elif to[1] == i:
                        options = self._join(gone, *to)
                    else:
                        options = self._unblock((gone[0], (*gone[1], (i, c, *to))))
                    yield from ((share * speed * time.finish[phase] * chance * p, each) for p, each in options)

    def _measures(self, state):
        values = np.zeros((3, self.classes, len(self.stations)))
        for i, queue in enumerate(state[0]):
            servers = self.stations[i]["servers"]
            for k, share, speed in self._served(state, i):
                c, phase = queue[k]
                values[:2, c, i] += (
                    share * speed * self.times[c, i].finish[phase],
                    share / (1 if servers == math.inf else servers),
                )
            for c, _ in queue:
                values[2, c, i] += 1
        for i, c, *_ in state[1]:
            values[2, c, i] += 1
        return values
