"""Equivalence and decomposition for a line with blocking, whose whole chain may be far too large to build.

A *window* is a few neighbouring stations. By equivalence it is a small chain, whose rates in and out depend on the
stations just outside it. Decomposition takes those rates from the windows on either side, given the stations that
they share with it. Reference, for pairs: A. Brandwajn and Y.-L. L. Jow, Operations Research 36 (1988), 73-83.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..chains._iteration import converge
from ..chains._solver import stationary_weights
from ..checks import shown, whole
from ..errors import NotApplicable, TooLarge
from ._network import Network, check_network
from ._solution import Solution, solution, with_totals
from ._traffic import leaving

_MAX_STATES, _DENSE_STATES = 30_000, 200
_REMEMBERED_SWEEPS = 20


def windows(network: Network, width: int = 2, *, tolerance: float = 1e-8, max_steps: int = 500) -> Solution:
    """Brandwajn and Jow's approximation for an open line of exponential single servers with finite capacities.

    `width` neighbouring stations are kept together. Wider windows are slower and closer, and one as wide as the line
    is exact. Any other network raises `NotApplicable`, and sweeps that do not settle raise `NotConverged`.
    """
    check_network(network)
    order = line_order(network)
    width = min(whole("width", width, min(2, len(order))), len(order))
    values, marginals = _estimate(network, order, width, tolerance, max_steps)
    note = "One window holds the whole line, so it is exact."
    if width < len(order):
        note = "It is an approximation, with no bound on its error; "
        if width == 2:
            note += "compare it with windows of 3."
        else:
            gaps = np.abs(_estimate(network, order, width - 1, tolerance, max_steps)[0] / values - 1)
            note += (
                f"windows of {width - 1} differ from it by {gaps[0].max():.2%} in throughput, "
                f"and by up to {gaps[2].max():.2%} in mean jobs."
            )
    method = f"windows of {width} station{'s' * (width > 1)}"
    return solution(network, method, with_totals(network, values[:, None]), marginals, [note])


def line_order(network: Network) -> list[int]:
    """The stations' numbers in the order in which jobs pass them, if the network is a line that `windows` takes."""

    def refusal(reason: str) -> NotApplicable:
        return NotApplicable(
            f"windows are for an open line of exponential single servers with finite capacities, but {reason}."
        )

    if network.closed or len(network.classes) > 1:
        raise refusal("this network is closed" if network.closed else "this network has several classes")
    for (name, station), (work,) in zip(network.stations.items(), network._work):
        faults = {
            "has no capacity": not station.capacity,
            "has several servers": station.servers != 1,
            "has rates that depend on its queue": len(set(station.rates or ())) > 1,
            "has a service time that is not exponential": work is None or len(work) > 1,
        }
        for fault in filter(faults.__getitem__, faults):
            raise refusal(f"station {shown(name)} {fault}")
    names, order = list(network.stations), np.flatnonzero(network._arrivals).tolist()
    if len(order) > 1:
        raise refusal(f"jobs arrive at both {shown(names[order[0]])} and {shown(names[order[1]])}")
    while (row := network._matrix[order[-1]]).any():
        if np.count_nonzero(row) > 1 or leaving(row):
            raise refusal(f"jobs go more than one way from {shown(names[order[-1]])}")
        order.append(int(row.argmax()))
    for missed in set(range(len(names))) - set(order):
        raise refusal(f"station {shown(names[missed])} is not on the line")
    return order


def line_states(network: Network) -> float:
    """The number of states of a line's whole chain."""
    stations, empty, occupied = list(network.stations.values()), 1.0, 0.0
    for i in line_order(network):
        empty, occupied = empty + occupied, min((empty + occupied) * (stations[i].capacity or 0) + occupied, 1e100)
    return empty + occupied


class _Window:
    """The chain of y, which has each station's jobs, plus 1 if it is full and the station before is blocked on it.

    `rate_in[key]` is the rate at which the station before finishes, where the key stands for all of y but its last
    entry. `rate_out[key]` is the rate at which the last station lets a job go, by all of y but its first entry.
    """

    def __init__(self, rates: np.ndarray, room: np.ndarray, first: bool) -> None:
        shape = room + 2
        if (size := math.prod(shape.tolist())) > _MAX_STATES:
            raise TooLarge(
                f"a window of {len(room)} stations has {shown(size)} states; the limit is {_MAX_STATES:,}. "
                "Use a smaller width, or simulate."
            )
        y = np.indices(tuple(shape)).reshape(len(room), -1).T
        codes = np.flatnonzero(
            ~((y[:, 1:] > room[1:]) & (y[:, :-1] == 0)).any(axis=1) & (y[:, 0] <= room[0] + 1 - first)
        )
        self.y, self.room, self.rates = (y := y[codes]), room, rates
        strides = size // np.cumprod(shape)
        self.in_key, self.out_key = codes // shape[-1], codes % strides[0]
        self.rate_in, self.rate_out = np.ones(size // shape[-1]), np.full(strides[0], rates[-1])

        # Event 0 brings a job in, event i ends a service at station i - 1, and the last event lets a job go.
        self.possible = np.c_[y[:, 0] <= room[0] - first, (y[:, :-1] > 0) & (y[:, 1:] <= room[1:]), y[:, -1] > 0]
        self.source, self.event = np.nonzero(self.possible)
        change = np.zeros((len(self.source), len(room) + 1), dtype=int)
        change[np.arange(len(change)), self.event] = 1
        moving = np.zeros(len(change), dtype=bool)
        for i in reversed(range(len(room))):  # a job that moves on frees a place for the one blocked behind it
            has_room = y[self.source, i + 1] < room[i + 1] if i + 1 < len(room) else True
            moving |= (self.event == i + 1) & has_room
            change[moving, i] -= 1
            left, moving = moving, moving & (y[self.source, i] > room[i])
            if i == len(room) - 2:
                self.leaves_last_shared = left
        self.target = np.searchsorted(codes, codes[self.source] + change[:, :-1] @ strides)

    def solve(self) -> None:
        size, by_event = len(self.y), np.empty(self.possible.shape)
        by_event[:, 0], by_event[:, 1:-1] = self.rate_in[self.in_key], self.rates[:-1]
        by_event[:, -1] = self.rate_out[self.out_key]
        self.moves = by_event[self.possible]
        if size <= _DENSE_STATES:
            matrix = np.zeros((size, size))
            matrix[self.source, self.target] = self.moves
        else:
            matrix = sparse.csr_array((self.moves, (self.source, self.target)), shape=(size, size))
        self.weights = stationary_weights(matrix, range(size))

    def pass_forward(self, following: "_Window") -> None:
        following.rate_in = self._mean_given(self.out_key, self.event == 1, following.rate_in)

    def pass_back(self, previous: "_Window") -> None:
        previous.rate_out = self._mean_given(self.in_key, self.leaves_last_shared, previous.rate_out)

    def _mean_given(self, key: np.ndarray, chosen: np.ndarray, unused: np.ndarray) -> np.ndarray:
        """The mean rate of the chosen moves, given each value of `key`. Where there is none, `unused` stays."""
        top = np.full(len(unused), self.weights.exponent.min())
        np.maximum.at(top, key, self.weights.exponent)
        p, source = self.weights.floats(top[key]), self.source[chosen]
        flows = np.bincount(key[source], p[source] * self.moves[chosen], len(unused))
        return np.divide(flows, np.bincount(key, p, len(unused)), out=unused.copy(), where=flows > 0)


def _sweeps(line: list[_Window]) -> Iterator[tuple[None, float]]:
    """To and fro. Anderson's mixing of the latest sweeps keeps their number low on a long line."""
    ends = np.cumsum([len(window.rate_out) for window in line])[:-1]
    results: list[np.ndarray] = []
    changes: list[np.ndarray] = []
    line[0].solve()
    while True:
        before = np.log(np.concatenate([window.rate_out for window in line]))
        for window, following in zip(line, line[1:]):
            window.pass_forward(following)
            following.solve()
        for window, previous in zip(line[::-1], line[-2::-1]):
            window.pass_back(previous)
            if previous is not line[0]:
                previous.solve()
        after = np.log(np.concatenate([window.rate_out for window in line]))
        results, changes = [*results[-_REMEMBERED_SWEEPS:], after], [*changes[-_REMEMBERED_SWEEPS:], after - before]
        if len(changes) > 1 and np.linalg.norm(changes[-1]) > np.linalg.norm(changes[-2]):
            results, changes = results[-1:], changes[-1:]  # the mixing led astray, so start it afresh
        if len(changes) > 1:
            mix = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-10)[0]
            mixed = after - (mix @ np.diff(results, axis=0)).clip(-1, 1)
            for window, rates in zip(line, np.split(np.exp(mixed), ends)):
                window.rate_out = rates
        line[0].solve()
        yield None, np.abs(changes[-1]).max()


def _estimate(
    network: Network, order: list[int], width: int, tolerance: float, max_steps: int
) -> tuple[np.ndarray, list[np.ndarray]]:
    """[throughput, utilization, mean jobs][station], and the marginals."""
    stations = list(network.stations.values())
    rates = np.array([stations[i]._speeds(1)[1] / network._means[0, i] for i in order])
    room = np.array([stations[i].capacity for i in order])
    line = [_Window(rates[i : i + width], room[i : i + width], i == 0) for i in range(len(order) - width + 1)]
    line[0].rate_in *= network._arrivals.sum()
    converge(_sweeps(line), "The sweep over the windows", tolerance, max_steps)
    marginals = []
    for place in np.argsort(order):
        start = min(place, len(line) - 1)
        jobs = np.minimum(line[start].y[:, place - start], room[place])
        marginals.append(np.bincount(jobs, line[start].weights.normalised()))
    throughput = rates[-1] * marginals[order[-1]][1:].sum()
    means = [marginal @ np.arange(len(marginal)) for marginal in marginals]
    return np.array([np.full(len(order), throughput), throughput / rates[np.argsort(order)], means]), marginals
