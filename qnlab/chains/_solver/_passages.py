"""First passages between all pairs of states, for a stack of dense chains that each end in one goal."""

import numpy as np

from ._elimination import sojourn_times


def passages(rates: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`ends[chain, state]` holds a state's rate into the goal, and then the rate at which it counts time.

    Returns `first[chain, j, i]`: from j, the chance of reaching the goal before i, and the time until either.
    And `times[chain, i]`, the time to the goal. Each half of the states is solved with the other half eliminated.
    """
    count, size, _ = rates.shape
    if size == 1:
        return np.zeros((count, 1, 1, 2)), ends[..., 1] / ends[..., 0]
    half = (size + 1) // 2
    rates, ends = np.concatenate([rates, rates[:, ::-1, ::-1]]), np.concatenate([ends, ends[:, ::-1]])
    onward = np.concatenate([rates[:, half:, :half], ends[:, half:]], axis=-1)
    onward = sojourn_times(rates[:, half:, half:], onward[..., :-1].sum(-1, keepdims=True)) @ onward
    detours = rates[:, :half, half:] @ onward
    kept, times = passages(rates[:, :half, :half] + detours[..., :half], ends[:, :half] + detours[..., half:])
    removed = (onward[..., :half] @ kept.reshape(2 * count, half, -1)).reshape(2 * count, -1, half, 2)
    both = np.concatenate([kept, removed + onward[:, :, None, half:]], axis=1)
    return (
        np.concatenate([both[:count], both[count:, ::-1, size - half - 1 :: -1]], axis=2),
        np.concatenate([times[:count], times[count:, size - half - 1 :: -1]], axis=1),
    )
