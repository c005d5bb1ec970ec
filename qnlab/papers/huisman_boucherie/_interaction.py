"""How nodes interact (Definition 7.3), and the whole network (Definition 7.4)."""

import keyword
import math
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from ...chains import Chain
from ...checks import number, shown, unknown
from ...errors import ModelError
from ._node import Node

OUTSIDE = "outside"
Levels = tuple[int, ...]  # each node's global state, by its number


class Port(NamedTuple):
    """A class at a node, by the node's number. The outside is node -1."""

    node: int
    job_class: str


class Transfer(NamedTuple):
    sender: Port
    receiver: Port
    weight: float  # the routing probability times the sender's speed, or the rate from outside
    after: Levels


_OUT = Port(-1, "")


@dataclass(frozen=True, eq=False)
class Interaction:
    """Nodes by name, and how they affect each other. X below has a field with each node's global state.

    A *key* is "node:class", or just "node" where there is only one class to mean. A move to a node that has
    no room does not happen: the job stays with its sender, or if it comes from outside, is lost. The chapter has
    no such refusals. For a sender with no internal moves, the chance of acceptance counts as a speed factor instead.

    Attributes
    ----------
    routing
        `routing(key, X)` gives the probabilities, by key, for a job that departs in state X; "outside" leaves.
        A table of such tables is a fixed routing.
    arrivals
        The rates from outside, by key, or a function of X that gives them.
    speed
        `speed(name, X)` multiplies the rates of that node's departures and internal moves.
    start
        The first state of those nodes that do not begin at their own `start`. It sets a closed network's population.
    """

    nodes: Mapping[str, Node]
    routing: Any
    _: KW_ONLY
    arrivals: Any = field(default_factory=dict)
    speed: Callable[[str, Any], float] = lambda name, X: 1.0
    start: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.nodes, Mapping) or not self.nodes:
            raise ModelError(f"nodes must be a table of at least one Node by name, not {shown(self.nodes)}.")
        for name, node in self.nodes.items():
            usable = isinstance(name, str) and name.isidentifier() and name[0] != "_" and not keyword.iskeyword(name)
            if not usable or name == OUTSIDE or not isinstance(node, Node):
                raise ModelError(f"each node needs a one-word name and a Node, not {shown(name)}: {shown(node)}.")
        for name in ("routing", "arrivals"):
            if not (callable(getattr(self, name)) or isinstance(getattr(self, name), Mapping)):
                raise ModelError(f"{name} must be a table or a function, not {shown(getattr(self, name))}.")
        if not callable(self.speed) or not isinstance(self.start, Mapping):
            raise ModelError(
                f"speed must be a function and start a table, not {shown(self.speed)} and {shown(self.start)}."
            )
        for name in set(self.start) - set(self.nodes):
            raise unknown("node", name, self.nodes)
        for key in self.routing if isinstance(self.routing, Mapping) else ():
            if key not in self._senders:
                raise unknown("sender", key, self._senders)
        for name, state in self.start.items():
            if state not in self.nodes[name].states:
                raise ModelError(
                    f"node {name} has no state {shown(state)}; its first is {shown(self.nodes[name].start)}."
                )
        if len(self._global_graph) == 1 and not any(transfers for _, transfers in self._table.values()):
            raise ModelError("no job can move from the first state. Put some in with start=..., or give arrivals.")

    @cached_property
    def chain(self) -> Chain:
        """The whole network. A state has a field with each node's detailed state."""
        columns = ([node.states[i] for i in x] for node, x in zip(self._nodes, self._numbers.tolist()))
        return Chain(self._network.rates, map(self._State._make, zip(*columns)))

    def global_state(self, state: Any) -> Any:
        """G(x), for a state of the whole network."""
        return self._State._make(node.global_state(part) for node, part in zip(self._nodes, state))

    def edge_probability(self) -> float:
        """The probability that a node which is cut short (one with a margin) is on its edge."""
        cut = [(node._from_edge[x] == 0) & (node.margin > 0) for node, x in zip(self._nodes, self._numbers)]
        return float(self.chain.stationary() @ np.any(cut, axis=0))

    @cached_property
    def _nodes(self) -> list[Node]:
        return list(self.nodes.values())

    @cached_property
    def _State(self) -> Any:
        return cast(Any, namedtuple)("State", self.nodes)

    def _ports(self, side: str) -> dict[str, Port]:
        ports: dict[str, Port] = {}
        for n, (name, node) in enumerate(self.nodes.items()):
            classes = list(getattr(node, side))
            ports |= {f"{name}:{c}": Port(n, c) for c in classes}
            if len(classes) == 1:
                ports[name] = Port(n, classes[0])
        return ports

    @cached_property
    def _senders(self) -> dict[str, Port]:
        return self._ports("departures")

    @cached_property
    def _receivers(self) -> dict[str, Port]:
        return self._ports("arrivals") | {OUTSIDE: _OUT}

    def _label(self, levels: Levels) -> Any:
        return self._State._make(node.groups.labels[i] for node, i in zip(self._nodes, levels))

    def _row(self, table: Any, sender: str, X: Any) -> list[tuple[Port, float]]:
        if not isinstance(table, Mapping):
            raise ModelError(f"the routing from {shown(sender)} at {shown(X)} must be a table, not {shown(table)}.")
        for key in table:
            if key not in self._receivers:
                raise unknown("receiver", key, self._receivers)
        return [
            (self._receivers[key], number(f"the entry from {sender} to {key}", p, zero=True))
            for key, p in table.items()
            if p != 0
        ]

    def _routes(self, sender: Port, X: Any) -> list[tuple[Port, float]]:
        keys = [key for key, port in self._senders.items() if port == sender]
        if callable(self.routing):
            table = self.routing(keys[-1], X)
        else:
            table = next((self.routing[key] for key in keys if key in self.routing), {})
        row = self._row(table, keys[-1], X)
        if not math.isclose(total := sum(p for _, p in row), 1):
            raise ModelError(
                f'the routing from {shown(keys[-1])} at {shown(X)} sums to {total:.10g}, not 1. Jobs leave by "{OUTSIDE}".'
            )
        if any(port.node == sender.node for port, _ in row):
            raise ModelError(f"{shown(keys[-1])} routes to its own node. Make that an internal move.")
        return row

    def _options(self, levels: Levels, fixed: dict[Port, Any]) -> tuple[list[float], list[Transfer]]:
        """The speeds in a global state, and the transfers that can happen there."""
        X = self._label(levels)
        speeds = [number("a speed", self.speed(name, X), zero=True) for name in self.nodes]
        offers = [
            (_OUT, levels, 1.0, self._row(self.arrivals(X) if callable(self.arrivals) else self.arrivals, OUTSIDE, X))
        ]
        for n, node in enumerate(self._nodes):
            for c, moves in node._departing.items():
                if (after := int(moves.shift[levels[n]])) >= 0 and speeds[n]:
                    sender = Port(n, c)
                    if callable(self.routing) or sender not in fixed:
                        fixed[sender] = self._routes(sender, X)
                    offers.append((sender, _with(levels, n, after), speeds[n], fixed[sender]))
        transfers = []
        for sender, between, speed, row in offers:
            for receiver, p in row:
                n, c = receiver
                if n < 0:
                    transfers.append(Transfer(sender, receiver, speed * p, between))
                elif (after := int(self._nodes[n]._arriving[c].shift[levels[n]])) >= 0:
                    transfers.append(Transfer(sender, receiver, speed * p, _with(between, n, after)))
        return speeds, transfers

    @cached_property
    def _first(self) -> tuple[int, ...]:
        return tuple(node._graph.index(self.start.get(name, node.start)) for name, node in self.nodes.items())

    @cached_property
    def _table(self) -> dict[Levels, tuple[list[float], list[Transfer]]]:
        return {}

    @cached_property
    def _global_graph(self) -> Chain:
        fixed: dict[Port, Any] = {}

        def moves(levels: Levels) -> Iterator[tuple[Levels, float]]:
            self._table[levels] = self._options(levels, fixed)
            return ((each.after, 1.0) for each in self._table[levels][1])

        return Chain.explore(tuple(int(n.groups.group_of[i]) for n, i in zip(self._nodes, self._first)), moves)

    @cached_property
    def _network(self) -> Chain:
        nodes = self._nodes
        level_of = [node.groups.group_of.tolist() for node in nodes]

        def moves(x: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], float]]:
            speeds, transfers = self._table[tuple(map(list.__getitem__, level_of, x))]
            for n, node in enumerate(nodes):
                for to, rate in node._internal.outcomes[x[n]]:
                    yield _with(x, n, to), rate * speeds[n]
            for (n, c), (m, k), weight, _ in transfers:
                for left, rate in nodes[n]._departing[c].outcomes[x[n]] if n >= 0 else ((0, 1.0),):
                    between = _with(x, n, left) if n >= 0 else x
                    for joined, p in nodes[m]._arriving[k].outcomes[x[m]] if m >= 0 else ((0, 1.0),):
                        yield _with(between, m, joined) if m >= 0 else between, rate * weight * p

        return Chain.explore(self._first, moves)

    @cached_property
    def _numbers(self) -> np.ndarray:
        """[node, state of the network]: the number of the node's detailed state."""
        return np.array(self._network.states).T

    @cached_property
    def _global_rows(self) -> np.ndarray:
        """For each state of the network, the row of its global state."""
        levels = (node.groups.group_of[x].tolist() for node, x in zip(self._nodes, self._numbers))
        return np.array([self._global_graph.index(X) for X in zip(*levels)])


def _with(values: tuple[int, ...], place: int, value: int) -> tuple[int, ...]:
    return (*values[:place], value, *values[place + 1 :])
