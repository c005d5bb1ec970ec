"""A finite Markov chain: its states and the rates between them."""

import html
import math
import zlib
from array import array
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._labels import by_label, is_labelled, labelled_matrix
from .._names import WrittenTuple
from .._progress import Progress
from ..checks import listed, shown, whole
from ..errors import ModelError, TooLarge
from ._expressions import Key, evaluate
from ._solver import Wide, closed_classes, stationary_weights

MAX_STATES = 2_000_000
MAX_DENSE_STATES = 5000
ROW_TOLERANCE = 1e-9


class Chain:
    """A continuous-time Markov chain, from a dense or sparse matrix of rates.

    The diagonal is either zero or the generator's. `states` name the rows, and default to 0, 1, 2 ...
    A DataFrame or a dict of dicts names its own states, and its columns are matched to its rows by label.

    >>> Chain([[0, 1], [3, 0]], states=["up", "down"]).stationary()
    array([0.75, 0.25])

    Attributes
    ----------
    states : tuple
    rates : scipy.sparse.csr_array
        The rates between different states; its diagonal is zero.
    discrete : bool
        Whether the chain came from a matrix of probabilities.
    notes : tuple
        How its file was read, if it came from one.
    """

    notes: tuple[str, ...] = ()

    def __init__(self, rates: Any, states: Iterable[Any] | None = None) -> None:
        matrix, self.states = _square(rates, states)
        self.rates = _off_diagonal(matrix, self.states, "rate")
        self.discrete = False
        diagonal, leaving = matrix.diagonal(), self.rates.sum(axis=1)
        wrong = np.flatnonzero(~np.isfinite(leaving))
        if len(wrong):
            raise ModelError(f"the rates out of {shown(self.states[wrong[0]])} add up to more than a float can hold.")
        wrong = np.flatnonzero(np.abs(diagonal + leaving) > tolerance_for(matrix.data) * leaving)
        if diagonal.any() and len(wrong):
            row = wrong[0]
            mend = (
                "The columns do sum to 0, so the matrix is probably transposed."
                if np.all(np.abs(matrix.sum(axis=0)) <= tolerance_for(matrix.data) * np.abs(diagonal))
                else "For probabilities, use Chain.from_probabilities."
            )
            raise ModelError(
                f"row {shown(self.states[row])} has {diagonal[row]:.10g} on the diagonal, but its other rates sum to "
                f"{leaving[row]:.10g}. The diagonal must be all zero, or make each row sum to 0. {mend}"
            )

    @classmethod
    def from_probabilities(cls, P: Any, states: Iterable[Any] | None = None) -> "Chain":
        """The chain of a stochastic matrix. Its generator is P - I, which has the same stationary distribution."""
        matrix, labels = _square(P, states)
        moves = _off_diagonal(matrix, labels, "probability")
        diagonal, sums = matrix.diagonal(), matrix.sum(axis=1)
        if diagonal.min() < -(tolerance := tolerance_for(matrix.data)):
            state = shown(labels[diagonal.argmin()])
            raise ModelError(f"the probability from {state} to {state} is {diagonal.min():g}, which is negative.")
        wrong = np.flatnonzero(np.abs(sums - 1) > tolerance)
        if len(wrong):
            others = f" (nor do rows {listed(labels[row] for row in wrong[1:])})" if len(wrong) > 1 else ""
            transposed = np.allclose(matrix.sum(axis=0), 1, rtol=0, atol=tolerance)
            mend = (
                "The columns do sum to 1, so the matrix is probably transposed."
                if transposed
                else "Divide each row by its sum, or use Chain(rates) if these are rates."
            )
            raise ModelError(f"row {shown(labels[wrong[0]])} sums to {sums[wrong[0]]:.10g}, not 1{others}. {mend}")
        chain = cls(moves, labels)
        chain.discrete = True
        return chain

    @classmethod
    def explore(
        cls, start: Any, moves: Callable[[Any], Iterable[tuple[Any, float]]], *, max_states: int = 500_000
    ) -> "Chain":
        """The chain on the states that can be reached from `start`, in sorted order where they have one.

        `moves(state)` yields `(next_state, rate)`. Rates to one state add up, and a rate of 0 is no move.

        >>> def queue(n):
        ...     yield n + 1, 1.0 * (n < 2)
        ...     yield n - 1, 2.0 * (n > 0)
        >>> Chain.explore(0, queue).stationary() * 7
        array([4., 2., 1.])
        """
        states, matrix = search(start, moves, min(whole("max_states", max_states, 1), MAX_STATES))
        with suppress(TypeError):
            order = sorted(range(len(states)), key=states.__getitem__)
            states, matrix = [states[i] for i in order], matrix[order][:, order]
        return cls(matrix, states)

    @property
    def generator(self) -> sparse.csr_array:
        """The rates, with minus each row's total on the diagonal."""
        return sparse.csr_array(self.rates - sparse.diags_array(self.rates.sum(axis=1)))

    def stationary(self) -> np.ndarray:
        """The long-run probability of each state. Raises `NotUnique` if there are several closed classes."""
        return self._weights.normalised()

    def probabilities(self) -> np.ndarray:
        """The dense matrix of one step. For rates, a step is the time in which the quickest state is left once."""
        if len(self) > MAX_DENSE_STATES:
            raise TooLarge(f"the chain has {len(self):,} states; the limit for a dense matrix is {MAX_DENSE_STATES:,}.")
        moves = self.rates.toarray() * self._step
        return moves + np.diag(np.maximum(1 - moves.sum(axis=1), 0))

    @property
    def _step(self) -> float:
        return 1.0 if self.discrete else 1 / (float(self.rates.sum(axis=1).max()) or 1)

    def closed_classes(self) -> list[tuple[Any, ...]]:
        """The sets of states that the chain, once inside, keeps visiting and never leaves."""
        return [tuple(self.states[i] for i in members) for members in closed_classes(self.rates)]

    def index(self, state: Any) -> int:
        """The row of `state`."""
        try:
            return self._rows[state]
        except (KeyError, TypeError):
            raise ModelError(f"{shown(state)} is not a state. The states are {listed(self.states)}.") from None

    def values(self, key: Key) -> np.ndarray:
        """A number for each state: a field, an expression of fields, or a function of the state."""
        values = evaluate(key, self.states)
        with suppress(TypeError, ValueError, OverflowError):
            numbers = np.array(values, dtype=float)
            if numbers.ndim == 1 and np.isfinite(numbers).all():
                return numbers
        raise ModelError(f"expected a finite number for each state, but got {listed(values)}.")

    def mean(self, key: Key) -> float:
        """The long-run mean of `values(key)`. For a condition such as "n1 == 0", that is its probability."""
        return float(self.stationary() @ self.values(key))

    @property
    def _weights(self) -> Wide:
        """The solution, which is kept for as long as nobody changes `rates`."""
        kept, rates = (
            vars(self),
            sparse.csr_array(self.rates) if not isinstance(self.rates, sparse.csr_array) else self.rates,
        )
        mark = [zlib.crc32(np.ascontiguousarray(part).data) for part in (rates.data, rates.indices, rates.indptr)]
        if "_weights" not in kept or kept["_mark"] != mark:
            if (
                rates.shape != (len(self),) * 2
                or not 0 < rates.data.min(initial=1) <= rates.data.max(initial=1) < math.inf
            ):
                rates = _off_diagonal(*_square(rates, self.states), "rate")
            kept.update(_weights=stationary_weights(rates, self.states), _mark=mark)
        return kept["_weights"]

    @cached_property
    def _rows(self) -> dict[Any, int]:
        rows = {state.parts: row for row, state in enumerate(self.states) if isinstance(state, WrittenTuple)}
        return rows | {state: row for row, state in enumerate(self.states)}

    def __len__(self) -> int:
        return len(self.states)

    def __repr__(self) -> str:
        size = f"Chain with {len(self):,} states and {self.rates.nnz:,} moves: {listed(self.states, 3)}"
        return "\n".join([size, *self.notes])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def check_chain(chain: Chain) -> None:
    if not isinstance(chain, Chain):
        mend = "For a network, use network.chain()." if hasattr(chain, "chain") else "Make one with Chain(rates)."
        raise ModelError(f"expected a Chain, not {type(chain).__name__}. {mend}")


def distribution(chain: Chain, start: Any) -> np.ndarray:
    """`start` as probabilities. It may be weights, in order or by state; a state; or None for equal weights."""
    if start is None:
        return np.full(len(chain), 1 / len(chain))
    start = by_label(start, chain.states, missing=0)
    if not isinstance(start, np.ndarray | list):
        return 1.0 * (np.arange(len(chain)) == chain.index(start))
    weights = chain.values(start)
    if weights.min() < 0 or not weights.any():
        raise ModelError(f"the starting weights must not be negative or all 0, but are {shown(start)}.")
    return weights / weights.sum()


def tolerance_for(values: np.ndarray) -> float:
    """How far from 1 rounding may leave a sum of these numbers, which is further if they were once float32."""
    with np.errstate(over="ignore"):
        return 1e-6 if np.array_equal(values, values.astype(np.float32)) else ROW_TOLERANCE


def _square(values: Any, states: Iterable[Any] | None) -> tuple[sparse.csr_array, tuple[Any, ...]]:
    if is_labelled(values) and not sparse.issparse(values):
        values, own = labelled_matrix(values)
        states = own if states is None else list(states)
        place = {label: row for row, label in enumerate(own)}
        if all(isinstance(state, Hashable) and state in place for state in states) and len(states) == len(own):
            order = [place[state] for state in states]
            values = values[order][:, order]
    try:
        values = values if sparse.issparse(values) else np.asarray(values)
        if values.dtype.kind == "c":
            raise TypeError
        values = values.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"expected a square matrix of real numbers, not {shown(values)}.") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.shape[0]:
        raise ModelError(f"expected a square matrix with at least one row, but its shape is {values.shape}.")
    size = values.shape[0]
    if size > MAX_STATES:
        raise TooLarge(f"the matrix has {size:,} states; the limit is {MAX_STATES:,}.")
    labels = tuple(range(size) if states is None else states.tolist() if hasattr(states, "tolist") else states)
    if len(labels) != size:
        raise ModelError(f"the matrix has {size} rows, but {len(labels)} states are named.")
    try:
        repeated = len(set(labels)) < size
    except TypeError:
        raise ModelError(f"states must be numbers, text or tuples, not {listed(labels, 2)}.") from None
    if repeated:
        raise ModelError(f"state {shown(Counter(labels).most_common(1)[0][0])} is named more than once.")
    return sparse.csr_array(values), labels


def _off_diagonal(matrix: sparse.csr_array, states: Sequence[Any], kind: str) -> sparse.csr_array:
    entries = matrix.tocoo()
    off = entries.row != entries.col
    negative = off & (entries.data < 0)
    if negative.any():  # such as 1 - .9 - .1, which is 0 but for rounding
        negative &= entries.data < -1e-15 * abs(matrix).sum(axis=1)[entries.row]
    bad = np.flatnonzero(~np.isfinite(entries.data) | negative)
    if len(bad):
        raise _bad_move(kind, states[entries.row[bad[0]]], states[entries.col[bad[0]]], entries.data[bad[0]])
    keep = off & (entries.data > 0)
    ends = entries.row[keep].astype(np.int32), entries.col[keep].astype(np.int32)
    return sparse.csr_array((entries.data[keep], ends), shape=matrix.shape)


def _bad_move(kind: str, source: Any, target: Any, value: Any) -> ModelError:
    return ModelError(
        f"the {kind} from {shown(source)} to {shown(target)} is {shown(value)}; it must be finite and not negative."
    )


def search(
    start: Any, moves: Callable[[Any], Iterable[tuple[Any, float]]], limit: int
) -> tuple[list[Any], sparse.csr_array]:
    try:
        states, rows = [start], {start: 0}
    except TypeError:
        raise ModelError(f"a state must be a number, text or a tuple, not {shown(start)}.") from None
    sources, targets, rates = array("i"), array("i"), array("d")
    named = type(start) if hasattr(start, "_fields") else None
    with Progress("Exploring") as progress:
        for source, state in enumerate(states):
            for move in moves(state) or ():
                try:
                    following, rate = move
                    valid, target = 0 <= rate < math.inf, rows.get(following)
                except (TypeError, ValueError):
                    raise ModelError(
                        f"moves({shown(state)}) gave {shown(move)}. It must yield pairs (next_state, rate), "
                        "where the state is a number, text or a tuple."
                    ) from None
                if not valid:
                    raise _bad_move("rate", state, following, rate)
                if rate == 0 or target == source:
                    continue
                if target is None:
                    if len(states) == limit:
                        raise TooLarge(
                            f"the rule reaches more than {limit:,} states, among them {shown(following)}. "
                            f"Put a limit on each queue, or raise max_states (to {MAX_STATES:,} at most)."
                        )
                    if named and type(following) is tuple and len(following) == len(start):
                        following = named(*following)
                    target = rows[following] = len(states)
                    states.append(following)
                sources.append(source)
                targets.append(target)
                rates.append(rate)
            if source % 4096 == 4095:
                progress.update(f"{len(states):,} states so far")
    return states, sparse.csr_array((rates, (sources, targets)), shape=(len(states), len(states)))
