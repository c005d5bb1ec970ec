"""The groups of a chain, each solved by itself: in bands where that suits, and otherwise like any chain."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ._bands import Solve, banded_stationary, banded_times
from ._stationary import stationary, stationary_weights

_FEW_STATES = 500  # below this, sparse slices and stacks cost more than they save


class Blocks:
    """The `rates` within the groups whose rows are `members`, and each state's rate of leaving its group."""

    def __init__(self, rates: sparse.csr_array, members: Sequence[np.ndarray], exits: Any = None) -> None:
        self.rates, self.members, self.exits = rates, members, exits

    def __getitem__(self, group: int) -> Any:
        """One group's rates, dense if the chain is small."""
        return self._ordered[(span := slice(*self._starts[group : group + 2])), span]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self.members)))

    def stationary(self, group: int) -> np.ndarray:
        """The group's distribution if it were never left. Raises `NotUnique` if it falls into pieces."""
        if group in self._stationary:
            return self._stationary[group]
        return stationary(self[group], range(len(self.members[group])))

    def time_shares(self, group: int, inflow: np.ndarray) -> np.ndarray:
        """How time in the group is shared among its states, if it is entered in proportion to `inflow`."""
        if group in self._times and 1e-100 < (total := (times := self._times[group](inflow)).sum()) < 1e200:
            return times / total
        # One more state stands for the outside.
        parts = [[self[group], self.exits[self.members[group], None]], [inflow[None], None]]
        closed = sparse.block_array(
            [[part if part is None else sparse.coo_array(part) for part in row] for row in parts]
        )
        return stationary_weights(closed.tocsr(), range(len(inflow) + 1))[:-1].normalised()

    @cached_property
    def _stationary(self) -> dict[int, np.ndarray]:
        return banded_stationary(self.rates, self.members) if self.rates.shape[0] > _FEW_STATES else {}

    @cached_property
    def _times(self) -> dict[int, Solve]:
        return banded_times(self.rates, self.exits, self.members)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.cumsum([0, *map(len, self.members)])

    @cached_property
    def _ordered(self) -> Any:
        order = np.concatenate(self.members)
        return (self.rates.toarray() if len(order) <= _FEW_STATES else self.rates)[order][:, order]
