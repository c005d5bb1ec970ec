"""A node, as in Definition 7.1."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...chains import Chain, Partition
from ...checks import number, shown, whole
from ...errors import ModelError, TooLarge

Rule = Callable[[Any], Iterable[tuple[Any, float]]]
_MAX_STATES = 50_000


class Moves(NamedTuple):
    """One kind of move, by the numbers of the states. A move may end where it began."""

    outcomes: list[list[tuple[int, float]]]
    matrix: sparse.csr_array
    shift: np.ndarray  # the global state after it, for each one before; -1 where it cannot happen


@dataclass(frozen=True, eq=False)
class Node:
    """A node's states and moves. Each rule takes a state and yields pairs, like the `moves` of `Chain.explore`.

    Attributes
    ----------
    start
        Any one of the node's states.
    global_state
        G(x): what the rest of the network can see of state x.
    arrivals
        For each class, a rule that yields (next state, probability).
    departures
        For each class, a rule that yields (next state, rate).
    internal
        A rule that yields (next state, rate), and never changes the global state.
    allowed
        Which states exist. A move to any other does not happen, and the state that it left from is on the *edge*.
    margin
        Where `allowed` cuts an infinite node short, checks skip the states fewer than this many moves from the edge.
        Checks of the global process then weigh each state by its probability, as a share of the likeliest's.
    """

    start: Any
    _: KW_ONLY
    global_state: Callable[[Any], Any]
    arrivals: Mapping[str, Rule] = field(default_factory=dict)
    departures: Mapping[str, Rule] = field(default_factory=dict)
    internal: Rule = lambda state: ()
    allowed: Callable[[Any], bool] = lambda state: True
    margin: int = 0

    def __post_init__(self) -> None:
        for name in ("arrivals", "departures"):
            table = getattr(self, name)
            if not isinstance(table, Mapping) or not all(isinstance(c, str) and callable(table[c]) for c in table):
                raise ModelError(
                    f'{name} must be a table of rules by class, as in {{"job": rule}}, not {shown(table)}.'
                )
        for name in ("global_state", "internal", "allowed"):
            if not callable(getattr(self, name)):
                raise ModelError(f"{name} must be a function of the state, not {shown(getattr(self, name))}.")
        whole("margin", self.margin)
        self._check_shifts()

    @property
    def states(self) -> tuple[Any, ...]:
        return self._graph.states

    @cached_property
    def groups(self) -> Partition:
        """The states, grouped by global state. Its `labels` are the global states."""
        return Partition.by(self._graph, self.global_state)

    def _pairs(self, rule: Rule, state: Any) -> Iterator[tuple[Any, float]]:
        moves = rule(state)
        for move in moves if isinstance(moves, Iterable) else () if moves is None else [moves]:
            if not isinstance(move, tuple | list) or len(move) != 2 or hasattr(move, "_fields"):
                raise ModelError(
                    f"a rule gave {shown(move)} at {shown(state)}. It must give a list of pairs: [(next state, number)]."
                )
            following, weight = move[0], 1.0 * move[1] if isinstance(move[1], bool | np.bool_) else move[1]
            if weight != 0:
                if type(following) is tuple and len(following) == len(getattr(self.start, "_fields", ())):
                    following = type(self.start)(*following)
                yield following, number("a rule's rate or probability", weight)

    @cached_property
    def _rules(self) -> list[Rule]:
        return [self.internal, *self.arrivals.values(), *self.departures.values()]

    @cached_property
    def _listed(self) -> dict[Any, list[list[tuple[Any, float]]]]:
        return {}

    @cached_property
    def _graph(self) -> Chain:
        def moves(state: Any) -> Iterator[tuple[Any, float]]:
            self._listed[state] = [list(self._pairs(rule, state)) for rule in self._rules]
            return (move for each in self._listed[state] for move in each if self.allowed(move[0]))

        try:
            return Chain.explore(self.start, moves, max_states=_MAX_STATES)
        except TooLarge:
            last = shown(next(reversed(self._listed)))
            raise TooLarge(
                f"the node has over {_MAX_STATES:,} states, among them {last}. Limit it with allowed=..."
            ) from None

    @cached_property
    def _rows(self) -> dict[Any, int]:
        return {state: row for row, state in enumerate(self.states)}

    def _moves(self, rule: int, name: str) -> Moves:
        rows, level, labels = self._rows, self.groups.group_of, self.groups.labels
        outcomes = [[(rows[to], w) for to, w in self._listed[state][rule] if to in rows] for state in self.states]
        flat = np.reshape([(i, j, w) for i, each in enumerate(outcomes) for j, w in each], (-1, 3))
        source, target = flat[:, :2].T.astype(int)
        shift = np.full(len(labels), -1)
        shift[level[source]] = level[target]
        for i in np.flatnonzero(shift[level[source]] != level[target])[:1]:
            before, after = level[source[i]], level[target[i]]
            raise ModelError(
                f"{name} may turn the global state {shown(labels[before])} into {shown(labels[after])} or "
                f"{shown(labels[shift[before]])}. It must always do the same; use two classes, or show less in global_state."
            )
        return Moves(outcomes, sparse.csr_array((flat[:, 2], (source, target)), shape=self._graph.rates.shape), shift)

    @cached_property
    def _internal(self) -> Moves:
        return self._moves(0, "an internal move")

    @cached_property
    def _arriving(self) -> dict[str, Moves]:
        return {c: self._moves(i, f"an arrival of {shown(c)}") for i, c in enumerate(self.arrivals, 1)}

    @cached_property
    def _departing(self) -> dict[str, Moves]:
        first = 1 + len(self.arrivals)
        return {c: self._moves(i, f"a departure of {shown(c)}") for i, c in enumerate(self.departures, first)}

    @cached_property
    def _from_edge(self) -> np.ndarray:
        """For each state, the fewest moves, forwards or backwards, to the edge."""
        rows = self._rows
        edge = [rows[x] for x, lists in self._listed.items() if any(to not in rows for each in lists for to, _ in each)]
        if not edge:
            return np.full(len(rows), np.inf)
        return csgraph.dijkstra(self._graph.rates, directed=False, indices=edge, unweighted=True, min_only=True)

    @cached_property
    def _checked(self) -> np.ndarray:
        """The states that checks look at."""
        return self._from_edge >= self.margin

    @cached_property
    def _checked_levels(self) -> np.ndarray:
        return self.groups.totals(self._checked) > 0

    def _check_shifts(self) -> None:
        labels = self.groups.labels
        for before, after in enumerate(self._internal.shift):
            if after not in (-1, before):
                raise ModelError(
                    f"an internal move turns the global state {shown(labels[before])} into {shown(labels[after])}."
                )
        for state, lists in self._listed.items():
            for c, outcomes in zip(self.arrivals, lists[1:]):
                if not math.isclose(total := sum(p for _, p in outcomes), 1):
                    raise ModelError(
                        f"the probabilities for an arrival of {shown(c)} at {shown(state)} sum to {total:.10g}, not 1. "
                        "To limit the node's room, use allowed=..."
                    )
        for c in dict.fromkeys([*self.arrivals, *self.departures]):
            steps = {(a, b) for a, b in enumerate(self._arriving[c].shift) if b >= 0} if c in self.arrivals else set()
            if c in self.departures:
                steps |= {(b, a) for a, b in enumerate(self._departing[c].shift) if b >= 0}
            if any(len(set(ends)) < len(steps) for ends in zip(*steps)):
                raise ModelError(
                    f"class {shown(c)} must change the global state one to one, with a departure undoing an arrival. "
                    "Show less in global_state, or use two classes."
                )
        if not self._checked.any():
            raise ModelError(f"a margin of {self.margin} leaves no state to check.")
