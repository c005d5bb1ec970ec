"""A quicker way for chains of middling size, taken only where it can vouch for every entry.

At this size, elimination in NumPy costs more in calls than in arithmetic, and SciPy's compiled LU wins. LU finds its
pivots by subtraction, which acts like a rounding error in each state's rate of leaving. That is harmless unless the
chain makes very many moves on its way to the state that is pinned, and we can measure how many it makes.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

_MOST_MOVES = 1e7  # each correction then gains about eight digits
_RANGE = 1e-200


def checked_lu(rates: sparse.csr_array) -> np.ndarray | None:
    """Weights for an irreducible chain whose diagonal is empty, or None if LU cannot be trusted with it."""
    size, target = rates.shape[0], rates.indices
    source = np.repeat(np.arange(size), np.diff(rates.indptr))
    leaving = np.bincount(source, rates.data, size)
    pinned = np.argmax(np.bincount(target, rates.data, size) / leaving)  # easy to enter, so probably often visited
    balance = sparse.csc_matrix((-rates.data * (target != pinned), target, rates.indptr), shape=rates.shape)
    try:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        solve = splu(balance + sparse.diags(leaving, format="csc"), **options).solve
    except RuntimeError:
        return None
    weights = solve(leaving * (np.arange(size) == pinned))
    moves, flows = solve(weights * leaving) / weights, weights[source] * rates.data
    if not (
        min(weights.min(), flows.min()) > _RANGE
        and flows.max() < 1 / _RANGE
        and 0.5 < moves.min() <= moves.max() < _MOST_MOVES
    ):
        return None
    for _ in range(2):
        excess = _net_flows(weights[source] * rates.data, source, target, 4 * weights * leaving)
        excess[pinned] = 0
        weights += solve(excess)
    return weights


def _net_flows(flows: np.ndarray, source: np.ndarray, target: np.ndarray, bound: np.ndarray) -> np.ndarray:
    """Flow in minus flow out, with twice a double's digits: the leading parts lie on a grid, and add up exactly."""
    state, signed = np.r_[target, source], np.r_[flows, -flows]
    grid = np.ldexp(1.5, np.frexp(bound)[1])[state]
    leading = (signed + grid) - grid
    return np.bincount(state, leading) + np.bincount(state, signed - leading)
