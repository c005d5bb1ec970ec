"""The outcome of testing a hypothesis, and the test of Definition 7.5."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ... import Table, Tabular, gap_text
from ...chains import Chain, Partition
from ...checks import shown, unknown

_TOLERANCE = 1e-9
Sides = tuple[np.ndarray, np.ndarray, Any, Callable[[int], str]]  # two sides, their weight, and a name for entry i


@dataclass(frozen=True, repr=False)
class Check:
    """True if `gap` is under 1e-9. Otherwise `where` names the worst place, with the two values that differ."""

    claim: str
    gap: float
    where: str

    def __bool__(self) -> bool:
        return self.gap < _TOLERANCE

    def __repr__(self) -> str:
        return f"{self.claim}: holds." if self else f"{self.claim}: fails by {gap_text(self.gap)} {self.where}."


@dataclass(frozen=True, repr=False)
class Checks(Tabular):
    """Several checks, by position or by claim. True if they all are."""

    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return all(self.checks)

    def __iter__(self) -> Iterator[Check]:
        return iter(self.checks)

    def __getitem__(self, claim: int | str) -> Check:
        by_claim = {check.claim: check for check in self.checks}
        if isinstance(claim, str) and claim not in by_claim:
            raise unknown("claim", claim, by_claim)
        return by_claim[claim] if isinstance(claim, str) else self.checks[claim]

    def table(self) -> Table:
        rows = [(c.claim, "yes") if c else (c.claim, "no", gap_text(c.gap), c.where) for c in self.checks]
        return Table(["claim", "holds", *["gap", "worst"] * (not self)], rows)


def ratio(top: Any, bottom: Any) -> np.ndarray:
    """A rate from a flow and a probability; 0 in a state that is never visited."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)


def worst(claim: str, equations: Iterable[Sides]) -> Check:
    """The largest difference between two sides, as a share of the larger, times its weight."""
    found = Check(claim, 0.0, "")
    for left, right, weight, place in equations:
        gaps = (weight * ratio(np.abs(left - right), np.maximum(left, right))).round(14)
        if gaps.max(initial=0) > found.gap + 1e-12:
            i = int(np.argmax(gaps > gaps.max() - 1e-12))  # the first of equals, on any machine
            found = Check(claim, float(gaps[i]), f"{place(i)}: {left[i]:.4g} against {right[i]:.4g}")
    return found


def extremes(values: np.ndarray, group_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The largest and smallest value in each group; both 0 for an empty one."""
    largest = np.zeros(group_of.max(initial=0) + 1)
    np.maximum.at(largest, group_of, values)
    smallest = largest.copy()
    np.minimum.at(smallest, group_of, values)
    return largest, smallest


def is_aggregation(small: Chain, whole: Chain, h: Any) -> Checks:
    """Definition 7.5: whether `small` has the probabilities (7.25) and the flows (7.26) of `h` of the whole chain.

    The gaps are summed differences, the second as a share of all flow.
    """
    if callable(h):
        image = np.array([small.index(h(state)) for state in whole.states])
    else:
        groups = Partition.by(whole, h)
        image = np.array([small.index(label) for label in groups.labels])[groups.group_of]
    p, q, moves = whole.stationary(), small.stationary(), whole.rates.tocoo()
    source, target = image[moves.row], image[moves.col]
    true = sparse.csr_array((p[moves.row] * moves.data * (source != target), (source, target)), shape=small.rates.shape)
    claimed, totals = sparse.csr_array(sparse.diags_array(q) @ small.rates), np.bincount(image, p, len(small))
    gaps, flow_gaps = np.abs(totals - q), abs(true - claimed)
    i, (a, b) = gaps.round(12).argmax(), divmod(int(flow_gaps.argmax()), len(small))
    at = f"at {shown(small.states[i])}: {q[i]:.4g} against {totals[i]:.4g}"
    along = f"from {shown(small.states[a])} to {shown(small.states[b])}: {claimed[a, b]:.4g} against {true[a, b]:.4g}"
    share = float(flow_gaps.sum() / (max(true.sum(), claimed.sum()) or 1))
    return Checks(
        (Check("probabilities (7.25), summed", float(gaps.sum()), at), Check("flows (7.26), summed", share, along))
    )
