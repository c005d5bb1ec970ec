"""A split of a chain's states into groups."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import itemgetter
from typing import Any

import numpy as np

from .._labels import as_dict, by_label
from .._names import WrittenTuple
from .._table import Table, Tabular
from ..checks import listed, shown
from ..errors import ModelError, NotApplicable
from ._chain import Chain, check_chain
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
        """Group the states by a field, an expression of fields, a function of the state, or a label for each state.

        `hidden`, in any of the same forms, tells apart the states within a group. By default it is the
        fields that the group does not already settle.

        >>> Partition.by(Chain(np.ones((4, 4)) - np.eye(4)), "state // 2")
        group  size  states
        0      2     0, 1
        1      2     2, 3
        """
        check_chain(chain)
        keys = evaluate(key, chain.states)
        try:
            labels = sorted(set(keys))
            if any(label != label for label in labels):
                raise TypeError
        except TypeError:
            raise ModelError(f"group labels must be values that can be sorted, not {listed(keys)}.") from None
        place = {label: number for number, label in enumerate(labels)}
        group_of = np.array([place[each] for each in keys])
        group_of.flags.writeable = False
        return cls(chain.states, tuple(labels), group_of, None if hidden is None else evaluate(hidden, chain.states))

    @classmethod
    def from_groups(cls, chain: Chain, groups: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]]) -> "Partition":
        """The groups 0, 1, 2 ... with these lists of states, or the groups that a dict of such lists names."""
        check_chain(chain)
        groups, label_of = as_dict(groups), {}
        if not isinstance(groups, Iterable):
            raise ModelError(f"expected lists of states, not {shown(groups)}.")
        for label, group in groups.items() if isinstance(groups, Mapping) else enumerate(groups):
            alone = not isinstance(group, Iterable) or (isinstance(group, str) and group in chain._rows)
            for state in [group] if alone else group:
                if chain.index(state) in label_of:
                    raise ModelError(f"state {shown(state)} is listed twice.")
                label_of[chain.index(state)] = label
        if len(label_of) < len(chain):
            raise ModelError(
                f"no group holds {listed(each for i, each in enumerate(chain.states) if i not in label_of)}."
            )
        return cls.by(chain, [label_of[i] for i in range(len(chain))])

    @cached_property
    def members(self) -> tuple[np.ndarray, ...]:
        """For each group, the rows of its states."""
        order = np.argsort(self.group_of, kind="stable")
        return tuple(np.split(order, np.cumsum(np.bincount(self.group_of))[:-1]))

    @cached_property
    def hidden(self) -> tuple[Any, ...]:
        """For each state, the part of it that its group does not reveal."""
        columns, _ = self._hidden_parts
        whole = self._given_hidden is not None or len(self) in (1, len(self.states))
        return tuple(columns[0] if whole else zip(*columns))

    @property
    def _hidden_numbers(self) -> np.ndarray:
        """A number for each state, the same where the hidden parts are."""
        return self._hidden_parts[1]

    @cached_property
    def _hidden_parts(self) -> tuple[list[Sequence[Any]], np.ndarray]:
        def tells_apart(numbers: np.ndarray) -> bool:
            return bool(np.diff(np.sort(self.group_of * len(self.states) + numbers)).all())

        if self._given_hidden is not None:
            if not tells_apart(numbers := _numbered(self._given_hidden)):
                raise ModelError("two states of one group have the same hidden part; it must tell them apart.")
            return [self._given_hidden], numbers
        if len(self) in (1, len(self.states)):
            return [parts := self.states if len(self) == 1 else ((),) * len(self.states)], _numbered(parts)
        if (
            not all(issubclass(kind, tuple | WrittenTuple) for kind in set(map(type, self.states)))
            or len(set(map(len, self.states))) > 1
        ):
            raise NotApplicable(
                "the states have no fields, so those of different groups cannot be matched. "
                "In Python, say how with Partition.by(..., hidden=...)."
            )
        columns = [list(map(itemgetter(field), self.states)) for field in range(len(self.states[0]))]
        first = np.array([members[0] for members in self.members])[self.group_of]
        kept = {field: each for field, each in enumerate(map(_numbered, columns)) if (each != each[first]).any()}
        for field in list(kept):
            others = [each for other, each in kept.items() if other != field]
            if others and tells_apart(reduce(_paired, others)):
                del kept[field]
        return [columns[field] for field in kept], reduce(_paired, kept.values())

    def totals(self, values: Any) -> np.ndarray:
        """The sum over each group of a vector on the states."""
        values = by_label(values, self.states)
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


def _numbered(values: Sequence[Any]) -> np.ndarray:
    number = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return np.fromiter(map(number.__getitem__, values), np.int64, len(values))


def _paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.unique(first * len(first) + second, return_inverse=True)[1]


def check_partition(chain: Chain, partition: Partition) -> None:
    check_chain(chain)
    if not isinstance(partition, Partition):
        raise ModelError(
            f"expected a Chain and then a Partition, not {type(chain).__name__} and {type(partition).__name__}. "
            "Make a partition with Partition.by(chain, key)."
        )
    if partition.states is not chain.states and partition.states != chain.states:
        raise ModelError(
            f"the partition was made for a chain with other states ({listed(partition.states, 2)}; "
            f"{len(partition.states)} in all) than this one's ({listed(chain.states, 2)}; {len(chain)} in all)."
        )
