"""The balance of level n, divided by p(n). With x(n) = p( . | n), and `leaving` each state's total rate out:

    x(n) * leaving = x(n) @ within + p(n - 1) / p(n) * x(n - 1) @ up + p(n + 1) / p(n) * x(n + 1) @ down

The approximation puts x(n) for x(n + 1). The two ratios are those that send back all that leaves on either side.
"""

import numpy as np

from ..._progress import Progress
from ...checks import shown
from ...errors import NotApplicable, NotConverged, NotUnique
from .._chain import Chain
from .._levels import Levels
from .._partition import Partition
from ._near_decomposable import in_pieces

MAX_STEPS = 5000
_PATIENCE = 1000  # steps for entries under 1e-30 to settle too; one that tends to 0 never does


def equal_ratio(chain: Chain, partition: Partition) -> np.ndarray:
    """Solve level by level from the bottom, supposing that the level above looks like this one.

    Flow that leaves downward returns spread like the flow up from the level just solved. Flow that leaves
    upward returns spread like the flow down would be, if the level above had this level's conditionals.
    On two coupled queues this is Brandwajn's Example 4; on other chains it is this workbook's extension.
    """
    levels, given, below = Levels(chain, partition), np.ones(len(chain)), np.ones(0)
    with Progress("Equal ratio") as progress:
        for n, members in enumerate(partition.members):
            progress.update(f"level {n + 1} of {len(partition)}")
            try:
                given[members] = below = _level(levels, n, below) if len(members) > 1 else np.ones(1)
            except NotUnique:
                raise in_pieces(partition, n, "closed on itself") from None
    return given


def _level(levels: Levels, n: int, below: np.ndarray) -> np.ndarray:
    members, label = levels.partition.members[n], shown(levels.partition.labels[n])
    falling, rising = levels.falling[members], levels.rising[members]

    def visit(inflow: np.ndarray, side: str) -> np.ndarray:
        if not (total := inflow.sum()):
            raise NotApplicable(f"no flow comes back to group {label} from the level {side}.")
        return levels.blocks.time_shares(n, inflow / total)

    from_below = visit(levels.flow(n - 1, n)(below), "below") if falling.any() else None
    if not rising.any():
        return levels.blocks.stationary(n) if from_below is None else from_below
    as_above, flow_down = levels.carried(n, n + 1), levels.flow(n + 1, n)
    guess = levels.carried(n - 1, n)(below) if n else np.zeros(len(members))
    guess = np.where(guess > 0, guess, 1 / len(members) if not guess.any() else 1e-290)
    passing_up = 0 if from_below is None else from_below @ rising
    for step in range(MAX_STEPS):
        solved = visit(flow_down(as_above(guess)), "above")
        if from_below is not None:
            solved = _balanced(from_below, passing_up, solved, solved @ falling)
        if settled(guess, solved, floor=1e-280 if step < _PATIENCE else 1e-30):
            return solved
        guess = solved if step < 50 else (guess + solved) / 2  # averaging ends an oscillation
    raise NotConverged(f"equal ratio had not settled in group {label} after {MAX_STEPS} steps.")


def _balanced(from_below: np.ndarray, passing_up: float, from_above: np.ndarray, passing_down: float) -> np.ndarray:
    """The mixture of the two kinds of visit in which as much passes up through the level as down."""
    if total := passing_up + passing_down:
        return passing_down / total * from_below + passing_up / total * from_above
    if not np.allclose(from_below, from_above, rtol=1e-9, atol=0):
        raise NotUnique
    return from_below


def settled(before: np.ndarray, after: np.ndarray, floor: float = 1e-30) -> bool:
    return bool((np.abs(after - before) <= 1e-12 * after + floor).all())
