"""Many separate blocks of rates at once, each of which lies in a narrow band, as the levels of a lattice do.

The blocks are eliminated side by side, a state of each at a time, with the pivots of Grassmann, Taksar and Heyman.
The factors of a block have no positive entry off the diagonal, so substituting in them never subtracts either.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.linalg.blas import dtbsv
from scipy.sparse import csgraph

from ._wide import Wide

_SAFE = 1e-140  # no product of two numbers above this underflows
_MAX_ENTRIES = 200_000_000
_WIDEST_SOLVED_ONCE, _WIDEST_SOLVED_OFTEN = 12, 150  # beyond these, solving each block by dissection is quicker
_LONGEST_FOR_EACH_BLOCK = 50  # states; a few long blocks do not repay a Python loop over their states

Solve = Callable[..., np.ndarray]


class _Stack:
    """Blocks of like size. `band[i, reach + j - i, block]` is the rate from its state i to its state j."""

    def __init__(self, groups: np.ndarray, sizes: np.ndarray, reach: int) -> None:
        self.groups, self.sizes, self.reach = groups, sizes, reach
        self.band = np.zeros((sizes.max() + reach, 2 * reach + 1, len(groups)))
        self.exits = 1.0 * (np.arange(len(self.band))[:, None] >= sizes)  # a padding state needs a way out

    def eliminate(self) -> np.ndarray:
        """Leaves the pivots on the diagonal, and the rates below it divided by them. Says which blocks are sound."""
        reach, (row, column, block) = self.reach, self.band.strides
        size = len(self.band)
        square = as_strided(self.band[0, reach:], (size, size, len(self.groups)), (row - column, column, block))
        for i in range(size - reach):
            later = slice(i + 1, i + 1 + reach)
            onward, entering = square[i, later], square[later, i]
            square[i, i] = pivot = onward.sum(axis=0) + self.exits[i]
            np.divide(entering, pivot, out=entering, where=entering > 0)
            square[later, later] += entering[:, None] * onward
            self.exits[later] += entering * self.exits[i]
        moderate = (self.band == 0) | ((self.band > _SAFE) & (self.band < 1 / _SAFE))
        return moderate.all(axis=(0, 1))

    def weights(self) -> Wide:
        """[state, block], where no block has an exit and so each one's last state is left with weight 1."""
        reach, last = self.reach, self.sizes - 1
        weights, steps = Wide.zeros(self.exits.shape), np.arange(1, reach + 1)
        for i in reversed(range(len(self.band) - reach)):
            weights[i] = (weights[i + 1 : i + 1 + reach] * Wide.of(self.band[i + steps, reach - steps])).sum(0)
            weights[i, last == i] = np.ones(1)
        return weights


def _stacks(
    rates: sparse.csr_array, exits: np.ndarray, members: Sequence[np.ndarray], widest: int, longest: float
) -> Iterator[tuple[_Stack, np.ndarray]]:
    """The stacks that are worth making, each with the place of every state within its block."""
    sizes, order, moves = np.array(list(map(len, members))), np.concatenate(members), rates.tocoo()
    group_of, place = np.empty((2, len(order)), dtype=np.int32)
    group_of[order] = np.repeat(np.arange(len(sizes)), sizes)
    within_group = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    place[order] = within_group
    if (given := np.abs(place[moves.row] - place[moves.col]).max(initial=0)) > 2:
        order, better = csgraph.reverse_cuthill_mckee(sparse.csr_matrix(rates)), np.empty_like(place)
        better[order[np.argsort(group_of[order], kind="stable")]] = within_group
        place = better if np.abs(better[moves.row] - better[moves.col]).max() < given else place
    size_class = np.frexp(sizes.max() // sizes)[1]
    for each in np.unique(size_class):
        inside, slot = size_class == each, np.cumsum(size_class == each) - 1
        own, states = inside[group_of[moves.row]], np.flatnonzero(inside[group_of])
        source, offset = moves.row[own], place[moves.col[own]] - place[moves.row[own]]
        reach, size, count = int(np.abs(offset).max(initial=1)), sizes[inside].max(), inside.sum()
        if reach <= widest and size <= longest * count and size * (2 * reach + 1) * count <= _MAX_ENTRIES:
            stack = _Stack(np.flatnonzero(inside), sizes[inside], reach)
            stack.band[place[source], reach + offset, slot[group_of[source]]] = moves.data[own]
            stack.exits[place[states], slot[group_of[states]]] = exits[states]
            yield stack, place


def banded_stationary(rates: sparse.csr_array, members: Sequence[np.ndarray]) -> dict[int, np.ndarray]:
    """The stationary distribution of each block for which this way is quick and safe. No rate joins two blocks."""
    found: dict[int, np.ndarray] = {}
    for stack, place in _stacks(rates, np.zeros(rates.shape[0]), members, _WIDEST_SOLVED_ONCE, _LONGEST_FOR_EACH_BLOCK):
        with np.errstate(all="ignore"):
            sound = stack.eliminate() & ((stack.band[: -stack.reach, stack.reach] == 0).sum(axis=0) == 1)
            weights = stack.weights()
            p = weights.floats(weights.exponent.max(axis=0))
            p = (p / p.sum(axis=0)).T
        found |= {int(stack.groups[k]): p[k, place[members[stack.groups[k]]]] for k in np.flatnonzero(sound)}
    return found


def banded_times(rates: sparse.csr_array, exits: np.ndarray, members: Sequence[np.ndarray]) -> dict[int, Solve]:
    """For each block that allows it, a function that gives `vector @ N`, or `N @ vector` if `transposed`.

    N[i, j] is the mean time in state j, from state i, until the block is left by one of its `exits`.
    """
    found: dict[int, Solve] = {}
    for stack, place in _stacks(rates, exits, members, _WIDEST_SOLVED_OFTEN, np.inf):
        with np.errstate(all="ignore"):
            sound = stack.eliminate() & stack.band[: -stack.reach, stack.reach].all(axis=0)
        signs = np.where(np.arange(2 * stack.reach + 1) == stack.reach, 1.0, -1.0)
        for k in np.flatnonzero(sound):
            band, group = stack.band[: stack.sizes[k], :, k] * signs, int(stack.groups[k])
            lower, upper = (np.asfortranarray(half.T) for half in (band[:, : stack.reach + 1], band[:, stack.reach :]))
            found[group] = partial(_substitute, lower, upper, place[members[group]].astype(np.intp))
    return found


def _substitute(
    lower: np.ndarray, upper: np.ndarray, place: np.ndarray, vector: np.ndarray, transposed: bool = False
) -> np.ndarray:
    """BLAS stores bands by columns, so what it reads here are the transposes of the two factors."""
    x, reach = np.empty(len(place)), len(lower) - 1
    x[place] = vector
    if transposed:
        return dtbsv(reach, upper, dtbsv(reach, lower, x, trans=1, diag=1), lower=1, trans=1)[place]
    return dtbsv(reach, lower, dtbsv(reach, upper, x, lower=1), diag=1)[place]
