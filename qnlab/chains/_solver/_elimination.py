"""Removing states from dense blocks of rates without ever subtracting.

This is the rule of Grassmann, Taksar and Heyman (GTH): the rate of leaving a state is always found as
the sum of its rates to other states. Diagonals are never read. The functions take a stack of matrices,
of doubles or of `Wide` numbers, so that many small blocks cost one call.
"""

from typing import Any

import numpy as np

from ._wide import Wide

_ONE_AT_A_TIME = 16  # states; larger blocks are halved, which hands the work to BLAS
_TRIED_IN_DOUBLES = 160


def eliminate(rates: Any, count: int) -> tuple[Any, Any]:
    """Remove the first `count` states: Courtois's stochastic complement, for rates.

    Returns the rates among the kept states, detours included, and the matrix that turns their
    probabilities into those of the removed states.
    """
    leaving = rates[:, :count, count:]
    times = sojourn_times(rates[:, :count, :count], leaving.sum(-1, keepdims=True))
    recovery = rates[:, count:, :count] @ times
    kept = recovery @ leaving
    kept += rates[:, count:, count:]
    return kept, recovery


def small_weights(rates: list[list[float]]) -> list[float]:
    """GTH as it is printed, which is the quickest way for a handful of states. `rates` is used up."""
    for last in range(len(rates) - 1, 0, -1):
        onward = rates[last][:last]
        leaving = sum(onward)
        for row in rates[:last]:
            row[last] = share = row[last] / leaving
            row[:last] = [direct + share * detour for direct, detour in zip(row, onward)]
    weights = [1.0]
    for state in range(1, len(rates)):
        weights.append(sum([weight * row[state] for weight, row in zip(weights, rates)]))
    return weights


def sojourn_times(rates: Any, exits: Any) -> Any:
    """Mean time spent in state j of a block before leaving it, from state i. `exits` is a column of rates out."""
    size, wide = rates.shape[-1], isinstance(rates, Wide)
    if wide and size == 1:
        return Wide.of(np.ones(1)) / exits
    if wide and size <= _TRIED_IN_DOUBLES and (times := _in_doubles(rates, exits)) is not None:
        return Wide.of(times)
    if not wide and size <= _ONE_AT_A_TIME:
        return _gauss_jordan(rates, exits)
    a, b = slice(size // 2), slice(size // 2, size)
    within_a = sojourn_times(rates[:, a, a], exits[:, a] + rates[:, a, b].sum(-1, keepdims=True))
    a_to_b, b_in_a = within_a @ rates[:, a, b], rates[:, b, a] @ within_a
    within_b = sojourn_times(rates[:, b, b] + rates[:, b, a] @ a_to_b, exits[:, b] + b_in_a @ exits[:, a])
    times = Wide.zeros(rates.shape) if wide else np.empty(rates.shape)
    times[:, b, b] = within_b
    times[:, b, a] = within_b @ b_in_a
    times[:, a, b] = a_to_b @ within_b
    times[:, a, a] = within_a + a_to_b @ times[:, b, a]
    return times


def _in_doubles(rates: Wide, exits: Wide) -> Any:
    """The sojourn times, or None unless they are so moderate that whatever underflowed cannot have mattered."""
    if max(rates.exponent.max(), exits.exponent.max()) > 30:
        return None
    times, linked = sojourn_times(rates.floats(), exits.floats()), rates.mantissa > 0
    possible = linked.any(-1, keepdims=True) & linked.any(-2, keepdims=True)
    return times if times.max() < 1e15 and times.min(where=possible, initial=1) > 1e-240 else None


def _gauss_jordan(rates: np.ndarray, exits: np.ndarray) -> np.ndarray:
    blocks, size, _ = rates.shape
    # The columns are [rates | exits | identity]. The stack runs along the last axis, where NumPy is fastest.
    work = np.zeros((size, 2 * size + 1, blocks))
    work[:, :size] = rates.transpose(1, 2, 0)
    work[:, size] = exits[:, :, 0].T
    work.reshape(-1, blocks)[size + 1 :: 2 * size + 2] = 1.0
    for state in range(size):
        live = work[:, state + 1 : state + size + 2]
        row = live[state]
        row /= np.add.reduce(row[: size - state])
        work[state, state] = 0.0
        live += work[:, state, None] * row
    return np.ascontiguousarray(work[:, size + 1 :].transpose(2, 0, 1))
