"""The extremes of a stationary probability, when each rate may lie anywhere between two ends.

With T(j) the mean time from j to the state k, p(k) = 1 / (1 + sum of q(k, j) T(j)). So p(k) is greatest where the
times are least, and they are least if each rate is at its upper end when it leads nearer to k, and at its lower end
otherwise. Policy iteration finds those rates.
"""

import numpy as np

from .._progress import Progress
from ..errors import NotConverged
from ._solver import passages

_LEAK = 1e-250  # every state goes to k at this rate too, so that no time is infinite
_NEVER = 1e220  # a time so long that the leak may have shortened it
_DOUBT = 1e-13  # a relative difference that may be rounding error
_MAX_ROUNDS = 500
_BATCH_ENTRIES = 2**17


def extreme_probabilities(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """[least, greatest][state], moved outward by more than their rounding error."""
    size, unit = len(upper), upper.max() or 1
    if size == 1:
        return np.ones((2, 1))
    found = np.empty((2, size))
    with Progress("Bounding") as progress:
        for goals in np.array_split(np.arange(size), min(size, 1 + size**3 // _BATCH_ENTRIES)):
            progress.update(f"group {goals[0] + 1} of {size}")
            found[:, goals] = [_extremes(lower / unit, upper / unit, goals, greatest) for greatest in (False, True)]
    return (found * [[1 - 1e-12], [1 + 1e-12]]).clip(0, 1)


def _extremes(lower: np.ndarray, upper: np.ndarray, goals: np.ndarray, greatest: bool) -> np.ndarray:
    others = np.array([np.delete(np.arange(len(upper)), goal) for goal in goals])
    low, high = (rates[others[:, :, None], others[:, None, :]] for rates in (lower, upper))
    toward, away = (upper, lower) if greatest else (lower, upper)
    ends = np.stack([toward[others, goals[:, None]] + _LEAK, np.ones(others.shape)], axis=-1)
    rates, times, active = (high if greatest else low).copy(), np.empty(others.shape), np.arange(len(goals))
    for _ in range(_MAX_ROUNDS):
        first, times[active] = passages(rates[active], ends[active])
        never = (times.max(axis=1) > _NEVER) & (not greatest)
        longer = _longer(first, times[active], low[active] < high[active]) * (-1 if greatest else 1)
        better = np.where(longer > 0, high[active], np.where(longer < 0, low[active], rates[active]))
        changed = (better != rates[active]).any(axis=(1, 2)) & ~never[active]
        rates[active], active = better, active[changed]
        if not len(active):
            return ~never / (1 + (away[goals[:, None], others] * times).sum(axis=1))
    raise NotConverged(f"the bounds for group {goals[active[0]]} had not settled after {_MAX_ROUNDS} rounds.")


def _longer(first: np.ndarray, times: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """[chain, i, j]: the sign of T(j) - T(i), or 0 where it is in doubt.

    Two times may agree in all their digits and the choice between them still matter. So the difference is taken as
    the time from j until i or the goal, less T(i) times the chance that the goal comes first.
    """
    spent, saved = first[..., 1].swapaxes(1, 2), first[..., 0].swapaxes(1, 2) * times[:, :, None]
    gap, doubt = spent - saved, _DOUBT * (spent + saved)
    sign = np.sign(gap) * (np.abs(gap) > doubt)
    # A third state, which both are quick to reach, may tell them apart.
    chain, i, j = np.nonzero((sign == 0) & needed)
    third = (doubt[chain, :, j] + doubt[chain, :, i]).argmin(axis=1)
    gaps = gap[chain, third, j] - gap[chain, third, i]
    sign[chain, i, j] = np.sign(gaps) * (np.abs(gaps) > doubt[chain, third, j] + doubt[chain, third, i])
    return sign
