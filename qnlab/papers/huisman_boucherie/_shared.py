"""Controls and panels that several sections use."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...checks import shown
from ...display import FILLS, Choice, Line, Panel, Rate, Slider
from ._decomposition import Decomposition
from ._interaction import Interaction

BLUE, YELLOW = FILLS[5], FILLS[1]
SCV = Rate("scv at the cpu", 0.5, 20)
DISCIPLINE = Choice("cpu serves by", ["ps", "fcfs"])
POWER = Slider("routing power", 0.25, 3, 0.25)
Model = Callable[..., Interaction]


@lru_cache(64)
def built(model: Model, *arguments: Any) -> Interaction:
    return model(*arguments)


def failing_hypotheses(parts: Decomposition) -> str:
    failed = [check.claim for check in parts.hypotheses() if not check]
    return f"Failing: {', '.join(failed)}." if failed else "Every hypothesis holds."


def ratios(
    states: Sequence[Any], true: np.ndarray, claimed: np.ndarray, label: str = "", style: Any = "product form"
) -> Line:
    """One mark for each state, at height 1 if the formula is right."""
    seen = np.flatnonzero(true)
    names = [shown(states[i]) for i in seen.tolist()]
    return Line(true[seen], (claimed[seen] / true[seen]).round(9), label, style, joined=False, names=names)


def ratio_panel(title: str, *series: Line) -> Panel:
    true, heights = np.concatenate([(each.x, each.y) for each in series], axis=1)
    limits = 0.5 if heights.min() > 0.6 else None, 2 if heights.max() < 1.7 else None
    marks = [Line([true.min(), true.max()], 1, style="guide"), *series]
    return Panel(marks, "true probability of a state", "formula / truth", title, "xy", ylim=limits)
