"""Section 3: a reversible routing, by the symmetric north-west corner rule."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...checks import number, whole
from ...errors import ModelError, TooLarge

_MAX_STATIONS = 1000


class CornerStep(NamedTuple):
    station: int  # whose row and column were just filled, from 0
    flows: np.ndarray  # C so far
    remaining: np.ndarray  # what is left of each Lambda


def _positive(name: str, values: Sequence[float]) -> np.ndarray:
    if np.ndim(values) != 1 or not len(values):
        raise ModelError(f"{name} must be a list with a number for each station, not {values}.")
    if len(values) > _MAX_STATIONS:
        raise TooLarge(f"there are {len(values):,} stations; the limit is {_MAX_STATIONS:,}.")
    return np.array([number(f"{name} of station {k}", value) for k, value in enumerate(values, 1)])


def corner_steps(totals: Sequence[float], *, seed: int | None = None, reorder: bool = True) -> Iterator[CornerStep]:
    """Solve (24), one row and column at a time. A row is split equally, or at random if there is a `seed`.

    Without `reorder`, only the first step takes the smallest total, and what remains may go negative.
    """
    remaining = _positive("the total", totals)
    flows, waiting = np.zeros((len(remaining),) * 2), list(range(len(remaining)))
    rng = None if seed is None else np.random.default_rng(whole("seed", seed))
    while waiting:
        k = min(waiting, key=remaining.__getitem__) if reorder or len(waiting) == len(flows) else waiting[0]
        weights = np.ones(len(waiting)) if rng is None else rng.uniform(0.2, 1, len(waiting))
        flows[k, waiting] = flows[waiting, k] = remaining[k] * weights / weights.sum()
        remaining[waiting] -= flows[k, waiting]
        remaining[k] = 0
        waiting.remove(k)
        yield CornerStep(k, flows.copy(), remaining.copy())


def closed_routing(traffic: Sequence[float], *, seed: int | None = None) -> np.ndarray:
    """A positive routing that meets (12), and whose traffic is in proportion to `traffic`."""
    for step in corner_steps(traffic, seed=seed):
        flows = step.flows
    return flows / flows.sum(axis=1, keepdims=True)


def open_routing(entering: Sequence[float], leaving: Sequence[float], *, seed: int | None = None) -> np.ndarray:
    """A routing that meets (8) and (9), with the given chances of entering at, and of leaving from, each station."""
    enter, leave = _positive("the chance of entering", entering), _positive("the chance of leaving", leaving)
    if len(enter) != len(leave) or not math.isclose(enter.sum(), 1):
        raise ModelError(
            f"entering must sum to 1 and be as long as leaving; its sum is {enter.sum():g}, and the lengths are {len(enter)}, {len(leave)}."
        )
    if leave.max() >= 1:
        raise ModelError(f"theta[{leave.argmax() + 1}, 0] is {leave.max():g}, but condition (7) needs it under 1.")
    inside = closed_routing((enter * (1 - leave) / leave).tolist(), seed=seed)  # (20) with lambda = 1, then (23)
    return np.block([[0, enter], [leave[:, None], inside * (1 - leave)[:, None]]])  # (21)
