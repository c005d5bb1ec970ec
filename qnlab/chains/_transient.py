"""A chain in time, and its aggregation with rates that vary in time.

Uniformisation turns rates into steps that come at Poisson times. Long times are reached by squaring the matrix of a
step. Neither subtracts, so no probability is negative, and small ones keep their digits.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._progress import Progress
from ..checks import number, shown
from ..errors import ModelError, NotConverged, TooLarge
from ._chain import MAX_DENSE_STATES, Chain, check_chain, distribution
from ._partition import Partition, check_partition

_MAX_WORK = 3e10  # in products with one sparse entry
_CALL, _DENSE_PRODUCT = 20_000, 1 / 20  # what these cost in that unit
_MOST_STEPS_INTEGRATED = 2000


def _checked_times(chain: Chain, times: Any) -> np.ndarray:
    times = np.array([number("each time", time, zero=True) for time in np.ravel(times).tolist()])
    if not len(times) or np.any(np.diff(times) <= 0):
        raise ModelError(f"the times must increase, but are {shown(times)}.")
    for time in times[times % 1 > 0] if chain.discrete else ():
        raise ModelError(f"this chain moves in whole steps, so it has no time {time:g}.")
    return times


def transient(chain: Chain, start: Any, times: Any) -> np.ndarray:
    """A row of probabilities for each time, from a state or a vector. For a discrete chain, times count steps."""
    check_chain(chain)
    p, times, size = distribution(chain, start), _checked_times(chain, times), len(chain)
    last, moves = float(times[-1]) / chain._step, chain.rates * chain._step
    step = sparse.csr_array(moves + sparse.diags_array((1 - moves.sum(axis=1)).clip(0)))
    stepping = last * (step.nnz + _CALL)
    squaring = (
        (10 + math.log2(1 + last)) * (size**3 * _DENSE_PRODUCT + 5 * _CALL) if size <= MAX_DENSE_STATES else math.inf
    )
    if min(stepping, squaring / 10) > _MAX_WORK:
        raise TooLarge(f"time {times[-1]:g} is {last:.0e} steps away, which is too far for {size:,} states.")
    steps = times / chain._step
    if stepping <= squaring:
        return _after(p, step, steps, chain.discrete)
    rests, where = np.unique(steps % 1, return_inverse=True)
    rows, left = _after(p, step, rests, chain.discrete)[where], steps // 1
    power = _after(np.eye(size), step, np.ones(1), chain.discrete)[0]
    with Progress("Advancing") as progress:
        while left.any():
            progress.update(f"{math.log2(left[-1]):.0f} doublings of the time to go")
            left, odd = np.divmod(left, 2)
            rows[odd > 0] = rows[odd > 0] @ power
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)  # or the error in the sums would double with the time
    return rows


def _after(p: np.ndarray, step: sparse.csr_array, means: np.ndarray, discrete: bool) -> np.ndarray:
    """`p` after each of these numbers of steps or, unless `discrete`, after Poisson numbers with these means."""
    spread = 0 if discrete else (12 * np.sqrt(means) + 30) * (means > 0)
    firsts, lasts = np.maximum.accumulate((means - spread).clip(0)), means + spread
    found, logs, backward = np.zeros((len(means), *p.shape)), np.log(np.where(means > 0, means, 1)), step.T
    with Progress("Advancing") as progress:
        for k in range(int(lasts[-1]) + 1):
            progress.update(f"step {k:,} of {lasts[-1]:,.0f}")
            near = slice(lasts.searchsorted(k), firsts.searchsorted(k, "right"))
            if near.start < near.stop:
                found[near] += np.multiply.outer(np.exp(k * logs[near] - means[near] - math.lgamma(k + 1)), p)
            p = (backward @ p.T).T
    return found / found.sum(axis=-1, keepdims=True)


def aggregate_transient(chain: Chain, partition: Partition, start: Any, times: Any) -> np.ndarray:
    """The groups' probabilities at each time, from the small chain whose rates use the conditionals of each moment.

    Those conditionals come from the whole chain, solved alongside, so this shows the identity and saves no work.
    Beyond 2,000 of the chain's steps the small chain is too stiff to follow, and the whole chain's totals are given.
    """
    from scipy.integrate import solve_ivp

    check_partition(chain, partition)
    p, times, group_of = distribution(chain, start), _checked_times(chain, times), partition.group_of
    if times[-1] > _MOST_STEPS_INTEGRATED * chain._step:
        return np.array([partition.totals(row) for row in transient(chain, p, times)])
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
