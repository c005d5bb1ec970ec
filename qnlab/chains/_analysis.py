"""Everything that the workbook can say about one chain and partition."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from .._table import Report, Table
from ..checks import listed, shown, unknown
from ..errors import ModelError, NotApplicable, NotConverged, NotUnique, TooLarge
from ._bounds import Bounds, coincide, probability_bounds, rate_bounds
from ._chain import Chain, check_chain
from ._comparison import Comparison, compare
from ._expressions import Key
from ._folding import coupling
from ._iteration import Converged, takahashi
from ._partition import Partition, check_partition
from ._suggestion import suggest_partition

_Found = TypeVar("_Found")
_TAKAHASHI_STEPS, _TAKAHASHI_GROUPS = 200, 500


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Report):
    """A part that could not be found is None, and `reasons` says why."""

    chain: Chain
    partition: Partition
    epsilon: float
    lumpable: bool | None
    comparison: Comparison | None
    bounds: Bounds | None  # on the groups' probabilities
    takahashi: Converged[np.ndarray] | None
    reasons: dict[str, str]

    def states(self) -> Table:
        """Every state, with its group and its probability."""
        groups = [self.partition.labels[group] for group in self.partition.group_of]
        return Table(
            ["state", "group", "probability"],
            list(zip(map(_name, self.chain.states), groups, self.chain.stationary().tolist())),
        )

    def tables(self) -> list[Table]:
        steps = self.takahashi and f"converges to {self.takahashi.tolerance:g} in {len(self.takahashi.history)} steps"
        facts: dict[str, Any] = {
            "epsilon": self.epsilon,
            "lumpable": "yes" if self.lumpable else "no",
            "Takahashi's iteration": steps,
        }
        states, groups = self.chain.states, self.partition
        columns = [
            groups.labels,
            [
                listed((states[i] for i in members), 2 if isinstance(states[0], tuple) else 8)
                for members in groups.members
            ],
            groups.totals(self.chain.stationary()),
            *(each * (each > 1e-200) for each in self.bounds or ()),
        ]
        names = ["group", "states", "probability", "at least", "at most"][: len(columns)]
        return [
            Table(["property", "value"], list((facts | self.reasons).items())),
            Table(names, list(zip(*columns))),
            *([self.comparison.table()] if self.comparison else []),
        ]


def _name(state: Any) -> Any:
    return (
        ", ".join(f"{field}={part}" for field, part in zip(state._fields, state))
        if hasattr(state, "_fields")
        else state
    )


def partition_from_text(chain: Chain, text: str) -> Partition:
    """From "suggested", "suggested 3", lists of states such as "a, b; c", or an expression."""
    if found := re.fullmatch(r"\s*(?:suggested|auto|)\s*(?:(?<=\s)(\d{1,6}))?\s*", text):
        return suggest_partition(chain, int(found[1]) if found[1] else None)
    if ";" not in text and "|" not in text:
        if len(partition := Partition.by(chain, text)) == 1 < len(chain):
            raise ModelError(
                f'{shown(text)} puts every state in one group. Try "suggested 3", or lists such as "0, 1; 2".'
            )
        return partition
    by_name = {str(state).replace(" ", ""): state for state in chain.states if str(state).startswith(("(", "["))}
    by_name |= {str(state): state for state in chain.states}
    text = re.sub(
        r"[(\[][-\d, ]+[)\]]", lambda found: found[0] if found[0] in by_name else found[0].replace(" ", ""), text
    )
    groups = []
    for part in filter(str.strip, re.split("[;|]", text)):
        names = [name.strip() for name in re.split(r",(?![-\d, ]*[)\]])", part)]
        groups.append([each for name in names for each in ([name] if name in by_name else name.split())])
    for name in (name for group in groups for name in group if name not in by_name):
        raise unknown("state", name, by_name)
    return Partition.from_groups(chain, [[by_name[name] for name in group] for group in groups])


def analyse(chain: Chain, partition: Partition | str = "suggested", mean: Key = None) -> Analysis:
    """The coupling, lumpability, bounds, Takahashi's iteration, and every method ranked by its error.

    As text, `partition` is "suggested", "suggested 3", lists of states such as "a, b; c", or an expression.
    """
    check_chain(chain)
    groups = partition_from_text(chain, partition) if isinstance(partition, str) else partition
    check_partition(chain, groups)
    chain.stationary()
    reasons, rates = {}, cache(lambda: rate_bounds(chain, groups))

    def attempt(name: str, find: Callable[[], _Found]) -> _Found | None:
        try:
            return find()
        except (NotApplicable, NotConverged, NotUnique, TooLarge) as error:
            reasons[name] = f"not found: {error}"
            return None

    def iterate() -> Converged[np.ndarray]:
        if len(groups) > _TAKAHASHI_GROUPS:
            raise TooLarge(f"it is tried with up to {_TAKAHASHI_GROUPS} groups.")
        return takahashi(chain, groups, tolerance=1e-10, max_steps=_TAKAHASHI_STEPS)

    return Analysis(
        chain,
        groups,
        coupling(chain, groups),
        attempt("lumpable", lambda: coincide(rates())),
        attempt("approximations", lambda: compare(chain, groups, mean)),
        attempt("bounds", lambda: probability_bounds(*rates())),
        attempt("Takahashi's iteration", iterate),
        reasons,
    )
