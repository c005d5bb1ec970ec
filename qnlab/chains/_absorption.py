"""Where a chain ends up, and how long it takes to get there."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._table import Table, Tabular
from ..checks import listed
from ..errors import NotApplicable, TooLarge
from ._chain import MAX_DENSE_STATES, Chain, check_chain
from ._solver import banded_times, closed_classes, sojourn_times

_FEW_STATES = 500
_MAX_ENTRIES = 10_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Absorption(Tabular):
    """`mean_time[state]` and `probabilities[state][end]`, for each state that the chain leaves for good.

    An end is an absorbing state, or the tuple of the states of a larger closed class.
    """

    mean_time: dict[Any, float]
    probabilities: dict[Any, dict[Any, float]]
    in_steps: bool

    def table(self) -> Table:
        ends = next(iter(self.probabilities.values()))
        return Table(
            ["from", "mean steps" if self.in_steps else "mean time", *(f"ends in {end}" for end in ends)],
            [(state, time, *self.probabilities[state].values()) for state, time in self.mean_time.items()],
            style=".10g",
        )


def absorption(chain: Chain) -> Absorption:
    """From each transient state, the mean time until a closed class is reached, and the probability of each.

    For a chain of probabilities, time is counted in steps.

    >>> absorption(Chain({"playing": {"won": 1, "lost": 3}}))
    from     mean time  ends in won  ends in lost
    playing  0.25       0.25         0.75
    """
    check_chain(chain)
    ends = closed_classes(chain.rates)
    closed, sizes = np.concatenate(ends), list(map(len, ends))
    passing = np.setdiff1d(np.arange(len(chain)), closed)
    if not len(passing):
        raise NotApplicable(
            f"the chain comes back to every state ({listed(chain.states, 3)}), so it is never absorbed. "
            "To time a first passage, remove the moves out of its goal."
        )
    if len(passing) * len(ends) > _MAX_ENTRIES:
        raise TooLarge(f"{len(passing):,} states times {len(ends):,} ends is over the limit of {_MAX_ENTRIES:,}.")
    end_of = sparse.csr_array(
        (np.ones(len(closed)), (closed, np.repeat(range(len(ends)), sizes))), (len(chain), len(ends))
    )
    found = _accumulated(chain.rates[passing][:, passing], (chain.rates[passing] @ end_of).toarray())
    if not np.isfinite(found).all():
        raise TooLarge("the mean time to absorption is more than a float can hold.")
    names = [chain.states[end[0]] if len(end) == 1 else tuple(chain.states[i] for i in end) for end in ends]
    rows = dict(zip((chain.states[i] for i in passing), np.c_[found[:, 0], found[:, 1:].clip(0, 1)].tolist()))
    return Absorption(
        {state: row[0] for state, row in rows.items()},
        {state: dict(zip(names, row[1:])) for state, row in rows.items()},
        chain.discrete,
    )


def _accumulated(rates: sparse.csr_array, absorbing: np.ndarray) -> np.ndarray:
    """N @ [1, absorbing], where N[i, j] is the mean time in j from i."""
    size, exits, columns = len(absorbing), absorbing.sum(axis=1), np.c_[np.ones(len(absorbing)), absorbing]
    if size > _FEW_STATES and (solve := banded_times(rates, exits, [np.arange(size)]).get(0)):
        return np.transpose([solve(column, transposed=True) for column in columns.T])
    if size > MAX_DENSE_STATES:
        raise TooLarge(
            f"{size:,} states are transient; the limit is {MAX_DENSE_STATES:,}, unless they lie in a narrow band."
        )
    with np.errstate(all="ignore"):
        return sojourn_times(rates.toarray()[None], exits[None, :, None])[0] @ columns
