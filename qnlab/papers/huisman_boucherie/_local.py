"""A node in isolation: the local process (7.2), and its rates in reversed time."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...chains import Chain
from ...checks import number, shown, unknown
from ...errors import ModelError, NotApplicable
from ._node import Node
from ._verdicts import Check, Sides, extremes, ratio, worst


def by_level(node: Node, value: Any, name: str) -> np.ndarray:
    """A value for each global state, from a number, a function of the global state, or a list."""
    labels = node.groups.labels
    listed = isinstance(value, list | tuple | np.ndarray)
    values = [value(X) for X in labels] if callable(value) else value if listed else [value] * len(labels)
    if len(values) != len(labels):
        raise ModelError(f"{name} has {len(values)} values, but the node has {len(labels)} global states.")
    if (
        isinstance(values, np.ndarray)
        and values.ndim == 1
        and values.dtype == float
        and np.all((values >= 0) & (values < np.inf))
    ):
        return values
    return np.array([number(name, each, zero=True) for each in values])


def by_name(kind: str, names: Iterable[str], given: Any) -> dict[str, Any]:
    """A value for each name, from one for all or from a table. A node that is left out gets 1."""
    found = dict.fromkeys(names, 1.0 if isinstance(given, Mapping) else given)
    if isinstance(given, Mapping):
        for name in set(given) - set(found):
            raise unknown(kind, name, found)
        if kind == "class" and (missing := [name for name in found if name not in given]):
            raise ModelError(f"the table has no rate for the class {shown(missing[0])}. Give one, even if it is 0.")
        found |= given
    return found


class LocalProcess:
    """The node alone, fed by Poisson arrivals whose `rates` may depend on its global state.

    `rates` is a number, a function of the global state or a list, or a table of those by class.

    Attributes
    ----------
    chain : Chain
    arrival_rates : dict
        Lambda, for each class and global state. It is 0 where there is no room.
    """

    def __init__(self, node: Node, rates: Any = 1.0) -> None:
        if not isinstance(node, Node):
            raise ModelError(f"expected a Node, not {shown(node)}.")
        self.node, level = node, node.groups.group_of
        self._given = {
            c: by_level(node, each, "an arrival rate") for c, each in by_name("class", node.arrivals, rates).items()
        }
        self.arrival_rates = {c: each * (node._arriving[c].shift >= 0) for c, each in self._given.items()}
        parts = [(moves.matrix.tocoo(), np.ones(len(level))) for moves in (node._internal, *node._departing.values())]
        parts += [(moves.matrix.tocoo(), self.arrival_rates[c][level]) for c, moves in node._arriving.items()]
        ends = tuple(np.concatenate([(part.row, part.col) for part, _ in parts], axis=1))
        q = np.concatenate([part.data * scale[part.row] * (part.row != part.col) for part, scale in parts])
        self.chain = Chain(sparse.coo_array((q, ends), shape=(len(level),) * 2), node.states)

    @cached_property
    def p(self) -> np.ndarray:
        """(7.3): the probability of each global state."""
        return self.node.groups.totals(self.chain.stationary())

    @cached_property
    def reversed_rates(self) -> dict[str, np.ndarray]:
        """(7.4): mu, for each class and detailed state. In reversed time, departures arrive at this rate."""
        pi = self.chain.stationary()
        return {c: ratio(pi @ moves.matrix, pi) for c, moves in self.node._departing.items()}

    @cached_property
    def departure_rates(self) -> dict[str, np.ndarray]:
        """(7.9): M tilde, the mean rate of departures, for each class and global state."""
        return {c: self._mean(moves.matrix.sum(axis=1)) for c, moves in self.node._departing.items()}

    def bias(self, job_class: str) -> np.ndarray:
        """(7.38): gamma = mu - lambda, for each detailed state."""
        node = self.node
        if job_class not in (classes := [*node.arrivals, *node.departures]):
            raise unknown("class", job_class, dict.fromkeys(classes))
        arriving = self.arrival_rates.get(job_class, np.zeros(len(self.p)))
        return self.reversed_rates.get(job_class, 0) - arriving[node.groups.group_of]

    def assumption_7_2_1(self) -> Check:
        """Whether mu depends on the global state alone."""
        return worst("Assumption 7.2.1", self._spreads(""))

    def quasi_reversible(self, *, generalised: bool = False) -> Check:
        """Definition 7.2: whether mu is constant and, unless `generalised`, equal to lambda. The edge is left out."""
        node, seen = self.node, np.flatnonzero(self._seen & (self.node._from_edge > 0))
        if any(np.ptp(rates) for rates in self._given.values()):
            raise NotApplicable("quasi-reversibility is defined for constant arrival rates.")
        if not len(seen):
            raise NotApplicable("every state is on the edge, so there is none to check.")

        def equations() -> Iterator[Sides]:
            for c in node.departures if generalised else dict.fromkeys([*node.departures, *node.arrivals]):
                mu = self.reversed_rates.get(c, np.zeros(len(self.chain)))[seen]
                wanted = mu[0] if generalised else self._given.get(c, [0.0])[0]
                yield mu, np.full(len(mu), wanted), 1, lambda i, c=c: f"for {shown(c)} at {shown(node.states[seen[i]])}"  # type: ignore[misc]

        return worst("Generalised quasi-reversibility" if generalised else "Quasi-reversibility", equations())

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return ratio(self.node.groups.totals(self.chain.stationary() * values), self.p)

    @property
    def _seen(self) -> np.ndarray:
        return self.node._checked & (self.chain.stationary() > 0)

    def _spreads(self, owner: str) -> Iterator[Sides]:
        groups, seen = self.node.groups, self._seen
        for c, mu in self.reversed_rates.items():
            yield (
                *extremes(mu[seen], groups.group_of[seen]),
                1,
                lambda i, c=c: f"for {shown(c)} {owner}within the global state {shown(groups.labels[i])}",  # type: ignore[misc]
            )

    def __repr__(self) -> str:
        return f"Local process with {len(self.chain):,} states in {len(self.p):,} global states"
