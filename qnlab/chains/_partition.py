"""A split of a chain's states into groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._table import Table, Tabular
from ..checks import listed, shown
from ..errors import ModelError, NotApplicable
from ._chain import Chain
from ._expressions import Key, evaluate


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Tabular):
    """Groups of states. Make one with `Partition.by` or `Partition.from_groups`.

    Attributes
    ----------
    states : tuple
        The chain's states.
    labels : tuple
        The groups' names, sorted.
    group_of : numpy.ndarray
        For each state, the place of its group in `labels`.
    """

    states: tuple[Any, ...]
    labels: tuple[Any, ...]
    group_of: np.ndarray
    _given_hidden: Sequence[Any] | None = None

    @classmethod
    def by(cls, chain: Chain, key: Key, *, hidden: Key = None) -> "Partition":
        """Group the states by a field, an expression of fields, a function of the state, or a list of labels.

        `hidden`, in any of the same forms, tells apart the states within a group. By default it is the
        fields that the group does not already settle.

        >>> Partition.by(Chain(np.ones((4, 4)) - np.eye(4)), "state // 2")
        group  size  states
        0      2     0, 1
        1      2     2, 3
        """
        keys = evaluate(key, chain.states)
        try:
            labels = sorted(set(keys))
            if any(label != label for label in labels):
                raise TypeError
        except TypeError:
            raise ModelError(f"group labels must be values that can be sorted, not {listed(keys)}.") from None
        place = {label: number for number, label in enumerate(labels)}
        group_of = np.array([place[each] for each in keys])
        return cls(chain.states, tuple(labels), group_of, None if hidden is None else evaluate(hidden, chain.states))

    @classmethod
    def from_groups(cls, chain: Chain, groups: Iterable[Iterable[Any]]) -> "Partition":
        """The groups 0, 1, 2 ... with these lists of states."""
        group_of = np.full(len(chain), -1)
        for number, group in enumerate(groups):
            for state in [group] if isinstance(group, str) and group in chain._rows else group:
                if group_of[chain.index(state)] >= 0:
                    raise ModelError(f"state {shown(state)} is listed twice.")
                group_of[chain.index(state)] = number
        if group_of.min() < 0:
            raise ModelError(f"no group holds {listed(chain.states[i] for i in np.flatnonzero(group_of < 0))}.")
        return cls.by(chain, group_of)

    @cached_property
    def members(self) -> tuple[np.ndarray, ...]:
        """For each group, the rows of its states."""
        order = np.argsort(self.group_of, kind="stable")
        return tuple(np.split(order, np.cumsum(np.bincount(self.group_of))[:-1]))

    @cached_property
    def hidden(self) -> tuple[Any, ...]:
        """For each state, the part of it that its group does not reveal."""

        def tells_apart(parts: Sequence[Any]) -> bool:
            return len(set(zip(self.group_of.tolist(), parts))) == len(self.states)

        if self._given_hidden is not None:
            if not tells_apart(self._given_hidden):
                raise ModelError("two states of one group have the same hidden part; it must tell them apart.")
            return tuple(self._given_hidden)
        if len(self) in (1, len(self.states)):
            return self.states if len(self) == 1 else ((),) * len(self.states)
        if not all(isinstance(state, tuple) and len(state) == len(self.states[0]) for state in self.states):
            raise NotApplicable(
                "the states have no fields, so those of different groups cannot be matched. "
                "In Python, say how with Partition.by(..., hidden=...)."
            )
        columns = [column for column in zip(*self.states) if len(set(zip(self.group_of.tolist(), column))) > len(self)]
        for column in list(columns):
            others = [other for other in columns if other is not column]
            if others and tells_apart(list(zip(*others))):
                columns = others
        return tuple(zip(*columns))

    def totals(self, values: Any) -> np.ndarray:
        """The sum over each group of a vector on the states."""
        if np.shape(values) != self.group_of.shape:
            raise ModelError(f"expected a value for each of {len(self.states)} states, not shape {np.shape(values)}.")
        return np.bincount(self.group_of, weights=values, minlength=len(self))

    def __len__(self) -> int:
        return len(self.labels)

    def table(self) -> Table:
        """The first 30 groups."""
        rows = [
            (label, len(group), listed((self.states[i] for i in group), 3))
            for label, group in zip(self.labels[:30], self.members)
        ]
        return Table(["group", "size", "states"], rows, f"The first 30 of {len(self)} groups" if len(self) > 30 else "")


def check_partition(chain: Chain, partition: Partition) -> None:
    if not isinstance(chain, Chain) or not isinstance(partition, Partition):
        raise ModelError(
            f"expected a Chain and then a Partition, not {type(chain).__name__} and {type(partition).__name__}. "
            "Make a partition with Partition.by(chain, key)."
        )
    if partition.states is not chain.states and partition.states != chain.states:
        raise ModelError(
            f"the partition was made for a chain with other states ({listed(partition.states, 2)}; "
            f"{len(partition.states)} in all) than this one's ({listed(chain.states, 2)}; {len(chain)} in all)."
        )
