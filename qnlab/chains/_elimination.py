"""Removing states from dense blocks of rates without ever subtracting.

This is the rule of Grassmann, Taksar and Heyman (GTH): the rate of leaving a state is always found as
the sum of its rates to other states. Diagonals are never read. The functions take a stack of matrices,
of doubles or of `Wide` numbers, so that many small blocks cost one call.
"""

from typing import Any

import numpy as np

from ._wide import Wide

_ONE_AT_A_TIME = 16  # states; larger blocks are halved, which hands the work to BLAS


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


def sojourn_times(rates: Any, exits: Any) -> Any:
    """Mean time spent in state j of a block before leaving it, from state i. `exits` is a column of rates out."""
    size, wide = rates.shape[-1], isinstance(rates, Wide)
    if wide and size == 1:
        return Wide.of(np.ones(1)) / exits
    if not wide and size <= _ONE_AT_A_TIME:
        return _gauss_jordan(rates, exits)
    a, b = slice(size // 2), slice(size // 2, size)
    within_a = sojourn_times(rates[:, a, a], exits[:, a] + rates[:, a, b].sum(-1, keepdims=True))
    a_to_b, b_in_a = within_a @ rates[:, a, b], rates[:, b, a] @ within_a
    within_b = sojourn_times(rates[:, b, b] + rates[:, b, a] @ a_to_b, exits[:, b] + b_in_a @ exits[:, a])
    times: Any = Wide.zeros(rates.shape) if wide else np.empty(rates.shape)
    times[:, b, b] = within_b
    times[:, b, a] = within_b @ b_in_a
    times[:, a, b] = a_to_b @ within_b
    times[:, a, a] = within_a + a_to_b @ times[:, b, a]
    return times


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
