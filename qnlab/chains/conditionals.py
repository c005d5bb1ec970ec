"""Ways to find p(state | its group), the one ingredient that aggregation needs.

Each function takes a chain and a partition, and returns a vector aligned with `chain.states` that sums to 1
over every group. Where a method is not defined, it raises `NotApplicable` with the reason.

Reference: A. Brandwajn, Performance Evaluation 5 (1985), sections 3 and 4.
"""

from typing import Any

import numpy as np

from .._progress import Progress
from ..checks import shown
from ..errors import NotApplicable, NotConverged, NotUnique
from ._aggregation import aggregate, blocks, true_conditionals
from ._chain import Chain
from ._levels import split_levels
from ._partition import Partition, check_partition
from ._solver import stationary

__all__ = ["equal_ratio", "exact", "iterated_marginal", "marginal", "near_decomposable", "short_circuit"]

_MAX_STEPS = 5000


def exact(chain: Chain, partition: Partition) -> np.ndarray:
    """p(state) / p(its group), from the solution of the whole chain. Right even where both underflow."""
    return true_conditionals(chain, partition)


def near_decomposable(chain: Chain, partition: Partition) -> np.ndarray:
    """Drop the moves that leave each group, and solve what is left."""
    check_partition(chain, partition)
    given = np.empty(len(chain))
    for group, (members, within) in enumerate(zip(partition.members, blocks(chain, partition))):
        given[members] = _solve_group(within, partition, group, "without the moves that leave it")
    return given


def short_circuit(chain: Chain, partition: Partition) -> np.ndarray:
    """Norton's method: drop the moves up a level, and follow each move down at once by a move back up."""
    levels = split_levels(chain, partition)
    given = np.empty(len(chain))
    for group, (members, level) in enumerate(zip(partition.members, levels)):
        rates = level.within
        if group > 0 and len(members) > 1:
            back = levels[group - 1].up
            total = back.sum(axis=1, keepdims=True)
            stuck = np.flatnonzero(level.down.any(axis=0) & (total[:, 0] == 0))
            if len(stuck):
                state = shown(chain.states[partition.members[group - 1][stuck[0]]])
                raise NotApplicable(f"a move down lands in {state}, which has no move back up.")
            rates = rates + level.down @ (back / np.where(total > 0, total, 1))
        given[members] = _solve_group(rates, partition, group, "short-circuited")
    return given


def equal_ratio(chain: Chain, partition: Partition) -> np.ndarray:
    """Solve level by level from the bottom, supposing that the level above looks like this one.

    Flow that leaves downward returns spread like the flow up from the level just solved. Flow that leaves
    upward returns spread like the flow down would be, if the level above had this level's conditionals.
    On two coupled queues this is Brandwajn's Example 4; on other chains it is this workbook's extension.
    """
    levels = split_levels(chain, partition)
    given = np.ones(len(chain))
    with Progress("Equal ratio") as progress:
        for group, (members, level) in enumerate(zip(partition.members, levels)):
            progress.update(f"level {group + 1} of {len(levels)}")
            if len(members) == 1:
                continue
            rates = level.within
            if level.down.any():
                from_below = given[partition.members[group - 1]] @ levels[group - 1].up
                rates = rates + _returning(level.down, from_below, partition, group, "below")
            if level.up.any():
                given[members] = _settle(rates, level.up, levels[group + 1].down, partition, group)
            else:
                given[members] = _solve_group(rates, partition, group, "closed on itself")
    return given


def marginal(chain: Chain, partition: Partition) -> np.ndarray:
    """Kurinckx and Pujolle's approximation: p(hidden part | group) is taken to be p(hidden part).

    This uses the true marginal, so it shows the error of the assumption alone. `iterated_marginal`
    estimates the marginal without solving the whole chain.
    """
    others = _by_hidden_part(chain, partition)
    return others.totals(chain.stationary())[others.group_of]


def iterated_marginal(chain: Chain, partition: Partition) -> np.ndarray:
    """The marginal approximation, applied to the group and the hidden part in turn until the two agree."""
    others = _by_hidden_part(chain, partition)
    hidden = np.full(len(others), 1 / len(others))
    for _ in range(_MAX_STEPS):
        visible = aggregate(chain, partition, hidden[others.group_of]).stationary()
        previous, hidden = hidden, aggregate(chain, others, visible[partition.group_of]).stationary()
        if _settled(previous, hidden):
            return hidden[others.group_of]
    raise NotConverged(
        f"the two marginals still moved by {np.abs(hidden - previous).max():.2g} after {_MAX_STEPS} steps."
    )


def _solve_group(rates: Any, partition: Partition, group: int, treatment: str) -> np.ndarray:
    try:
        return stationary(rates, partition.members[group].tolist())
    except NotUnique:
        raise NotApplicable(
            f"group {shown(partition.labels[group])}, {treatment}, falls into pieces that cannot reach each other."
        ) from None


def _returning(leaving: np.ndarray, flow: np.ndarray, partition: Partition, group: int, side: str) -> np.ndarray:
    """Rates that take what leaves a level straight back into it, spread in proportion to `flow`."""
    if not flow.any():
        raise NotApplicable(f"no flow comes back to group {shown(partition.labels[group])} from the level {side}.")
    return np.outer(leaving.sum(axis=1), flow / flow.sum())


def _settle(rates: np.ndarray, up: np.ndarray, down: np.ndarray, partition: Partition, group: int) -> np.ndarray:
    """One level's equal-ratio fixed point. `down` holds the rates into it from the level above."""
    row_above = {partition.hidden[state]: row for row, state in enumerate(partition.members[group + 1])}
    twins = np.array([row_above.get(partition.hidden[state], -1) for state in partition.members[group]])
    down_from_twins = down[twins] * (twins >= 0)[:, None]
    guess = np.full(len(twins), 1 / len(twins))
    for step in range(_MAX_STEPS):
        closed = rates + _returning(up, guess @ down_from_twins, partition, group, "above")
        solved = _solve_group(closed, partition, group, "closed on itself")
        if _settled(guess, solved):
            return solved
        guess = solved if step < 50 else (guess + solved) / 2  # averaging ends an oscillation
    raise NotConverged(
        f"equal ratio had not settled in group {shown(partition.labels[group])} after {_MAX_STEPS} steps."
    )


def _settled(before: np.ndarray, after: np.ndarray) -> bool:
    return bool(np.all(np.abs(after - before) <= 1e-12 * after + 1e-30))


def _by_hidden_part(chain: Chain, partition: Partition) -> Partition:
    check_partition(chain, partition)
    numbers: dict[Any, int] = {}
    others = Partition.by(chain, [numbers.setdefault(part, len(numbers)) for part in partition.hidden])
    for label, members in zip(partition.labels, partition.members):
        if len(members) < len(others):
            raise NotApplicable(
                f"every group must allow the same hidden states, but group {shown(label)} "
                f"has {len(members)} of the {len(others)}."
            )
    return others
