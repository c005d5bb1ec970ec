"""A Jackson network whose moves are restricted to a graph."""

import math
from collections import namedtuple
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.special import softmax

from ... import Table, Tabular
from ...chains import Chain
from ...checks import number, shown
from ...errors import ModelError, NotApplicable
from ._graphs import edges, points


@dataclass(frozen=True, eq=False, repr=False)
class Jackson(Tabular):
    """Single exponential servers of rates `mu`. `routing[k][i]` is the chance of going from k to i.

    With an `arrival_rate` the network is open, and row and column 0 of the routing are the outside.

    >>> from qnlab.papers.tsitsiashvili_osipova import full_graph
    >>> line = full_graph([(0,), (1,), (2,)])
    >>> Jackson([2], [[0, 1], [1, 0]], arrival_rate=1).chain(line).stationary() * 7
    array([4., 2., 1.])
    """

    mu: Any
    routing: Any
    arrival_rate: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", np.array([number("each rate mu", rate) for rate in np.ravel(self.mu).tolist()]))
        if not self.closed:
            number("arrival_rate", self.arrival_rate)
        size, given = len(self._clocks), np.array(self.routing, dtype=object)
        if given.shape != (size, size) or not len(self.mu):
            kind = "with no arrival_rate" if self.closed else "with the outside as station 0"
            raise ModelError(
                f"the routing of {len(self.mu)} stations {kind} must be {size} x {size}, not {given.shape}."
            )
        _ = self._route
        object.__setattr__(self, "routing", given.astype(float))
        if not self.closed and self.routing[0, 0]:
            raise ModelError(f"theta[0, 0] is {self.routing[0, 0]:g}, but an arrival must go to a station.")

    @property
    def closed(self) -> bool:
        return self.arrival_rate is None

    @property
    def _clocks(self) -> np.ndarray:
        return self.mu if self.arrival_rate is None else np.r_[self.arrival_rate, self.mu]

    @cached_property
    def _route(self) -> Chain:
        names = range(self.closed, len(self.mu) + 1)
        for name, row in zip(names, np.array(self.routing, dtype=object)):
            total = sum(number(f"in the routing, each probability from {name}", p, zero=True) for p in row)
            if not math.isclose(total, 1):
                raise ModelError(f"in the routing, row {name} sums to {total:.10g}, not 1.")
        return Chain.from_probabilities(self.routing, names)

    def traffic(self) -> np.ndarray:
        """Each station's lambda, from (5). In a closed network it is from (11), scaled to sum to 1."""
        shares = self._route.stationary()
        if not shares.all():
            raise NotApplicable(f"in the long run no job is routed to station {self._route.states[shares.argmin()]}.")
        return shares if self.arrival_rate is None else self.arrival_rate * shares[1:] / shares[0]

    def is_reversible(self) -> bool:
        """Whether as many jobs go from i to k as from k to i: (8) and (9), or (12)."""
        flows = self._route.stationary()[:, None] * self.routing
        return bool(np.allclose(flows, flows.T, rtol=1e-10, atol=0))

    def obstacle(self) -> str:
        """The entry of the routing that is outside condition (7), or (10) if closed; empty if there is none."""
        present = self.routing > 0
        outside = ~present | (present.sum(axis=1, keepdims=True) == 1)
        if not self.closed:
            outside[1:, 1:] = outside[0, 0] = False
        for k, i in np.argwhere(outside)[:1]:
            return (
                f"theta[{k + self.closed}, {i + self.closed}] is {self.routing[k, i]:g}, but condition "
                f"({10 if self.closed else 7}) needs it strictly between 0 and 1."
            )
        return ""

    def chain(self, graph: nx.Graph) -> Chain:
        """The chain with rates (1) and (2) on the graph's edges. A job whose move is forbidden is served again."""
        states, pairs = self._states(graph), list(graph.edges())
        rows = {state: row for row, state in enumerate(states)}
        ends = np.array([(rows[a], rows[b]) for a, b in pairs], dtype=int).reshape(-1, 2)
        source, target = np.r_[ends, ends[:, ::-1]].T
        step = np.array(states)[target] - np.array(states)[source]
        step = step if self.closed else np.c_[-step.sum(axis=1), step]
        sender, receiver = step.argmin(axis=1), step.argmax(axis=1)
        rates = self._clocks[sender] * self.routing[sender, receiver]
        named = cast(Any, namedtuple)("State", [f"n{k + 1}" for k in range(len(self.mu))])
        return Chain(sparse.coo_array((rates, (source, target)), shape=(len(states),) * 2), map(named._make, states))

    def product_form(self, graph: nx.Graph, *, anyway: bool = False) -> np.ndarray:
        """Formula (6), aligned with the chain's states. Unless `anyway`, the routing must meet (7) or (10)."""
        if not anyway and (obstacle := self.obstacle()):
            raise NotApplicable(f"{obstacle} The chain can still be solved; pass anyway=True for the formula.")
        return softmax(np.array(self._states(graph)) @ np.log(self.traffic() / self.mu))

    def gap(self, graph: nx.Graph, *, anyway: bool = False) -> float:
        """The summed difference between formula (6) and the solved chain."""
        formula = self.product_form(graph, anyway=anyway)
        if (pieces := nx.number_connected_components(graph)) > 1:
            raise NotApplicable(f"the graph falls into {pieces} pieces, so the long run depends on the start.")
        return float(np.abs(formula - self.chain(graph).stationary()).sum())

    def imbalance(self, graph: nx.Graph) -> np.ndarray:
        """The flow into each state minus the flow out, if (6) were true. Equation (16) says that it is 0."""
        return self.product_form(graph, anyway=True) @ self.chain(graph).generator

    def _states(self, graph: nx.Graph) -> list[tuple[int, ...]]:
        edges(graph)
        states = points(graph)
        if len(states[0]) != len(self.mu):
            raise ModelError(
                f"the network has {len(self.mu)} stations, but the graph has the state {shown(states[0])}."
            )
        if self.closed and len(totals := sorted(set(map(sum, states)))) > 1:
            raise ModelError(
                f"a closed network keeps its jobs, but the graph has states with {totals[0]} and {totals[1]}."
            )
        return states

    def table(self) -> Table:
        names = ["outside"] * (not self.closed) + list(range(1, len(self.mu) + 1))
        rows = [(name, rate, *row) for name, rate, row in zip(names, self._clocks, self.routing)]
        return Table(["from", "rate", *(f"to {name}" for name in names)], rows)
