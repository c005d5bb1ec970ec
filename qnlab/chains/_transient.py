"""A chain in time, and its aggregation with rates that vary in time."""

from typing import Any

import numpy as np

from ..checks import number
from ..errors import ModelError, NotConverged, TooLarge
from ._chain import Chain
from ._iteration import distribution
from ._partition import Partition, check_partition

_MAX_WORK = 1e10


def _checked_times(chain: Chain, times: Any) -> np.ndarray:
    times = np.array([number("each time", time, zero=True) for time in np.ravel(times).tolist()])
    if not len(times) or np.any(np.diff(times) <= 0):
        raise ModelError(f"the times must increase, but are {times}.")
    if (work := times[-1] / chain._step * (chain.rates.nnz + 1000)) > _MAX_WORK:
        raise TooLarge(
            f"reaching time {times[-1]:g} would take about {work:.0e} operations; the limit is {_MAX_WORK:.0e}."
        )
    return times


def transient(chain: Chain, start: Any, times: Any) -> np.ndarray:
    """A row of probabilities for each time, from a state or a vector. For a discrete chain, times count steps."""
    from scipy.sparse.linalg import expm_multiply

    p, rows = distribution(chain, start), []
    stays = (1 - chain.rates.sum(axis=1)).clip(0)
    for step in np.diff(_checked_times(chain, times), prepend=0):
        if not chain.discrete:
            p = expm_multiply(chain.generator.T * step, p).clip(0)
        elif step % 1:
            raise ModelError(f"this chain moves in whole steps, so it cannot advance by {step:g}.")
        for _ in range(int(step) * chain.discrete):
            p = p @ chain.rates + p * stays
        rows.append(p)
    return np.array(rows)


def aggregate_transient(chain: Chain, partition: Partition, start: Any, times: Any) -> np.ndarray:
    """The groups' probabilities at each time, from the small chain whose rates use the conditionals of each moment."""
    from scipy.integrate import solve_ivp

    check_partition(chain, partition)
    p, times, group_of = distribution(chain, start), _checked_times(chain, times), partition.group_of
    backward, stays = chain.generator.T.tocsr(), (1 - chain.rates.sum(axis=1)).clip(0)

    def implied(whole: np.ndarray, small: np.ndarray) -> np.ndarray:
        """The small chain's probabilities, spread over the states by the whole chain's conditionals."""
        totals = partition.totals(np.abs(whole))
        return np.abs(whole) * np.divide(small, totals, out=np.zeros(len(small)), where=totals > 0)[group_of]

    def change(_: float, both: np.ndarray) -> np.ndarray:
        whole, small = both[: len(p)], both[len(p) :]
        return np.r_[backward @ whole, partition.totals(backward @ implied(whole, small))]

    small = partition.totals(p)
    if chain.discrete:
        rows = []
        for whole in transient(chain, p, np.arange(int(times[-1]) + 1)):
            rows.append(small)
            spread = implied(whole, small)
            small = partition.totals(spread @ chain.rates + spread * stays)
        return np.array(rows)[times.astype(int)]
    result = solve_ivp(change, (0, times[-1] or 1e-9), np.r_[p, small], "DOP853", times, rtol=1e-10, atol=1e-13)
    if not result.success:
        raise NotConverged(f"the integration failed: {result.message}")
    return result.y[len(p) :].T.clip(0)
