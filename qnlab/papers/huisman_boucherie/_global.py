"""The routing in isolation: the global process of Definition 7.3, and its rates in reversed time."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from ...chains import Chain
from ...checks import shown, unknown
from ...errors import ModelError
from ._interaction import OUTSIDE, Interaction, Port
from ._local import by_level, by_name
from ._node import Node
from ._verdicts import Check, Sides, ratio, worst


class _Arrays:
    """An interaction's transfers as columns. They are the same for any departure rates."""

    def __init__(self, network: Interaction) -> None:
        graph = network._global_graph
        self.states = [network._label(levels) for levels in graph.states]
        self.levels = np.array(graph.states).T
        self.speeds = np.array([network._table[levels][0] for levels in graph.states]).T
        self.ports = list(dict.fromkeys([*network._senders.values(), *network._receivers.values()]))
        port = {each: i for i, each in enumerate(self.ports)}
        moves = [
            (i, graph.index(move.after), port[move.sender], port[move.receiver], move.weight)
            for i, levels in enumerate(graph.states)
            for move in network._table[levels][1]
        ]
        *columns, self.weight = np.reshape(moves, (-1, 5)).T
        self.source, self.target, self.sender, self.receiver = (column.astype(int) for column in columns)
        self.checked = np.all([node._checked_levels[X] for node, X in zip(network._nodes, self.levels)], axis=0)
        self.sending = np.zeros((len(self.ports), len(self.states)))  # the speed, times the chance of acceptance
        np.add.at(self.sending, (self.sender, self.source), self.weight)
        for n, node in enumerate(network._nodes):
            self._slow_down(n, node)

    def _slow_down(self, n: int, node: Node) -> None:
        """Refusals break (7.5). Where departures are all that a node does, slowing it down gives the same chain."""
        inner = node.groups.totals(node._internal.matrix.sum(axis=1) - node._internal.matrix.diagonal()) > 0
        most, least = np.zeros(len(self.states)), np.full(len(self.states), np.inf)
        for c, moves in node._departing.items():
            sending = self.sending[self.ports.index(Port(n, c))]
            most = np.maximum(most, sending)
            least = np.minimum(least, np.where(moves.shift[self.levels[n]] >= 0, sending, np.inf))
        alike = np.isclose(least, most, rtol=1e-12, atol=0) & ~inner[self.levels[n]]
        self.speeds[n] = np.where(alike, most, self.speeds[n])


_ARRAYS: WeakKeyDictionary[Interaction, _Arrays] = WeakKeyDictionary()


class GlobalProcess:
    """The global states alone, as if each node emitted jobs at the nominal `rates` M.

    `rates` is a number, or a table by node of what `LocalProcess` takes.

    Attributes
    ----------
    chain : Chain
    """

    def __init__(self, network: Interaction, rates: Any = 1.0) -> None:
        if not isinstance(network, Interaction):
            raise ModelError(f"expected an Interaction, not {shown(network)}.")
        if network not in _ARRAYS:
            _ARRAYS[network] = _Arrays(network)
        self.network, self._moves, self._names = network, _ARRAYS[network], list(network.nodes)
        moves = self._moves
        self._nominal = np.zeros((len(moves.ports), len(moves.states)))
        self._nominal[moves.ports.index(network._receivers[OUTSIDE])] = 1
        for n, (node, given) in enumerate(zip(network._nodes, by_name("node", network.nodes, rates).values())):
            for c, each in by_name("class", node.departures, given).items():
                possible = by_level(node, each, "a departure rate") * (node._departing[c].shift >= 0)
                self._nominal[moves.ports.index(Port(n, c))] = possible[moves.levels[n]]
        self._rates = self._nominal[moves.sender, moves.source] * moves.weight
        between = (self._rates * (moves.source != moves.target), (moves.source, moves.target))
        self.chain = Chain(sparse.coo_array(between, shape=(len(moves.states),) * 2), moves.states)

    def marginal(self, name: str) -> np.ndarray:
        """P: the probability of each global state of one node."""
        return self._by_level(self._number(name), self.chain.stationary())

    def reversed_rates(self, name: str, job_class: str) -> np.ndarray:
        """The right side of (7.8), for each state: the flow into it by such an arrival, over its probability."""
        return ratio(self._flow(self._port(name, job_class), self._moves.target), self.chain.stationary())

    def bias(self, name: str, job_class: str) -> np.ndarray:
        """(7.34): Gamma, for each state. It is the reversed rate minus the nominal rate times the speed."""
        return self.reversed_rates(name, job_class) - self._leaving(self._port(name, job_class))

    def assumption_7_2_2(self) -> Check:
        """Whether the reversed rate at a node, over its speed, depends on that node's global state alone."""

        def equations() -> Iterator[Sides]:
            for port, place in self._each_port():
                n, seen = port.node, self._seen
                entering, speed = self.reversed_rates(self._names[n], port.job_class)[seen], self._moves.speeds[n][seen]
                level = self._moves.levels[n][seen]
                yield (
                    entering,
                    self._likeliest(ratio(entering, speed), level, speed > 0) * speed,
                    self._weight(seen),
                    place,
                )

        return worst("Assumption 7.2.2", equations())

    def local_balance(self, *, biased: bool = False) -> Check:
        """Whether each node's flow out of a state equals its flow in, class by class.

        With `biased`, they may differ by a constant rate, as Chao and Miyazawa allow.
        """

        def equations() -> Iterator[Sides]:
            for port, place in self._each_port():
                entering = self.reversed_rates(self._names[port.node], port.job_class)[self._seen]
                leaving = self._leaving(port)[self._seen]
                first = self.chain.stationary()[self._seen].round(12).argmax()
                yield (
                    entering + biased * leaving[first],
                    leaving + biased * entering[first],
                    self._weight(self._seen),
                    place,
                )

        return worst("Biased local balance" if biased else "Local balance", equations())

    def _weight(self, rows: np.ndarray, p: np.ndarray | None = None) -> Any:
        """A cut-off disturbs rare states far from it, so where there is one, a state counts by its probability."""
        p = self.chain.stationary() if p is None else p
        return p[rows] / p.max() if any(node.margin for node in self.network._nodes) else 1

    def _likeliest(self, values: np.ndarray, level: np.ndarray, running: np.ndarray) -> np.ndarray:
        """For each checked state, the value in the likeliest one that shares its `level`."""
        order = np.argsort(-(np.log(self.chain.stationary()[self._seen]).round(9) - 1e4 * ~running), kind="stable")
        levels, first = np.unique(level[order], return_index=True)
        return values[order[first]][np.searchsorted(levels, level)]

    def _number(self, name: str) -> int:
        if name not in self._names:
            raise unknown("node", name, self._names)
        return self._names.index(name)

    def _port(self, name: str, job_class: str) -> Port:
        port = Port(self._number(name), job_class)
        if port not in self._moves.ports:
            raise unknown("class", job_class, [c for n, c in self._moves.ports if n == port.node])
        return port

    def _each_port(self) -> Iterator[tuple[Port, Any]]:
        rows, states = np.flatnonzero(self._seen), self.chain.states
        for port in self._moves.ports:
            if port.node >= 0:
                owner = f"for {shown(port.job_class)} at {self._names[port.node]}"
                yield port, lambda i, owner=owner: f"{owner} in {shown(states[rows[i]])}"

    @cached_property
    def _seen(self) -> np.ndarray:
        return self._moves.checked & (self.chain.stationary() > 0)

    def _leaving(self, port: Port) -> np.ndarray:
        row = self._moves.ports.index(port)
        return self._nominal[row] * self._moves.sending[row]

    def _honesty(self) -> Check:
        """(7.5): whether every departure is accepted, apart from the refusals that count as a speed factor."""

        def equations() -> Iterator[Sides]:
            for port, place in self._each_port():
                offered = self._nominal[self._moves.ports.index(port)] * self._moves.speeds[port.node]
                yield self._leaving(port)[self._seen], offered[self._seen], self._weight(self._seen), place

        return worst("No departure is refused (7.5)", equations())

    def _flow(self, port: Port, end: np.ndarray) -> np.ndarray:
        """The flow of arrivals at a port, by the state that they leave from or lead to."""
        flows = self.chain.stationary()[self._moves.source] * self._rates
        return np.bincount(end, flows * (self._moves.receiver == self._moves.ports.index(port)), len(self.chain))

    def _by_level(self, n: int, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._moves.levels[n], values, len(self.network._nodes[n].groups))

    def _mean_rates(self, port: Port, reverse: bool) -> np.ndarray:
        """Lambda of (7.8) or lambda tilde of (7.27), on the node's own clock; NaN where it never runs."""
        time = self._by_level(port.node, self.chain.stationary() * self._moves.speeds[port.node])
        flow = self._by_level(port.node, self._flow(port, self._moves.target if reverse else self._moves.source))
        return np.where(time > 0, ratio(flow, time), np.nan)

    def __repr__(self) -> str:
        return f"Global process with {len(self.chain):,} states"
