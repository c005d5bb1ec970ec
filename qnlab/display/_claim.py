"""A statement, shown as holding or not, with its two sides. It never stops a notebook, whatever the reader has changed."""

import html
from typing import Any

import numpy as np
from IPython.display import display

from .._table import gap_text
from ..checks import number, shown, unknown
from ..errors import ModelError

_RELATIONS = {"=": "=", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_MOST_SHOWN = 4


def claim(statement: str, left: Any, relation: str, right: Any, *, within: float = 1e-9) -> None:
    """Show whether `left` and `right`, numbers or arrays, stand in `relation`: "=", "<", "<=", ">" or ">=".

    Two sides are equal if their summed gap is `within` that share of their size. An inequality must hold entry by
    entry, and entries that are equal in the same sense are a tie.

    >>> claim("A third is 0.33.", 1 / 3, "=", 0.33)
    ✗ Does not hold: A third is 0.33.
      0.3333 against 0.33; the gap is 0.0033
    """
    if relation not in _RELATIONS:
        raise unknown("relation", relation, _RELATIONS)
    holds, sides = _judge(_numbers(left), relation, _numbers(right), number("within", within, zero=True))
    display(_Claim(str(statement), holds, sides))


def _numbers(side: Any) -> np.ndarray:
    try:
        return np.asarray(side, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"each side of a claim must be a number or an array of numbers, not {shown(side)}.") from None


def _judge(left: np.ndarray, relation: str, right: np.ndarray, within: float) -> tuple[bool, str]:
    if (left.ndim and right.ndim and left.shape != right.shape) or not (left.size and right.size):
        return False, f"the sides cannot be compared: their shapes are {left.shape} and {right.shape}"
    a, b = (side.ravel() for side in np.broadcast_arrays(left, right))
    if not np.isfinite([a, b]).all():
        return False, f"{_text(left)} against {_text(right)}; not all of these are finite"
    gaps, sizes = np.abs(a - b), np.maximum(np.abs(a), np.abs(b))
    if relation == "=":
        holds = bool(gaps.sum() <= within * sizes.sum())
        fault = f"the {'summed ' * (len(a) > 1)}gap is {gap_text(gaps.sum())}"
    else:
        fine = np.where(gaps <= within * sizes, "=" in relation, (a < b) == ("<" in relation))
        holds, first = bool(fine.all()), fine.argmin()
        fault = f"entry {first} has {_text(a[first])} against {_text(b[first])}" if len(a) > 1 else ""
    if holds:
        return True, f"{_text(left)}  {_RELATIONS[relation]}  {_text(right)}"
    return False, "; ".join(filter(None, [f"{_text(left)} against {_text(right)}", fault]))


def _text(side: np.ndarray) -> str:
    # Rounding error differs between machines, so it must not reach the digits that are shown.
    digits = ", ".join(f"{round(value, 12) + 0.0:.4g}" for value in side.ravel()[:_MOST_SHOWN].tolist())
    return f"[{digits}{', …' * (side.size > _MOST_SHOWN)}]" if side.ndim else digits


class _Claim:
    def __init__(self, statement: str, holds: bool, sides: str) -> None:
        self.statement, self.holds, self.sides = statement, holds, sides
        self.verdict = "✓ Holds:" if holds else "✗ Does not hold:"

    def __repr__(self) -> str:
        return f"{self.verdict} {self.statement}\n  {self.sides}"

    def _repr_html_(self) -> str:
        colour = "#009E73" if self.holds else "#D55E00"
        return (
            f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:4px solid {colour};padding:2px 10px;margin:4px 0">'
            f"<b>{self.verdict}</b> {html.escape(self.statement)}<br>"
            f'<span style="font-family:monospace;opacity:.8">{html.escape(self.sides)}</span></div>'
        )
