"""Section 3: the corner rule, step by step."""

from itertools import islice

import numpy as np

from ...display import ALERT, FILLS, GREY, PALE, Choice, Panel, Picture, Rate, Shapes, Slider, Text, box, view
from ._corner import corner_steps


@view(
    {"The first step": {}, "Finished": {"steps": 4}, "Without reordering": {"steps": 4, "order": "only at first"}},
    steps=Slider("steps", 0, 4),
    order=Choice("take the smallest", ["at every step", "only at first"]),
    first=Rate("Λ₁", 0.1, 20),
    last=Rate("Λ₄", 0.1, 20),
)
def corner(steps: int = 1, order: str = "at every step", first: float = 9, last: float = 2) -> Picture:
    totals = np.array([first, 1, 4, last])
    done = list(islice(corner_steps(totals.tolist(), reorder=order == "at every step"), steps))
    flows, remaining = done[-1][1:] if done else (np.zeros((4, 4)), totals)
    filled, marks = [step.station for step in done], []
    for k, i in np.ndindex(4, 4):
        earlier = k in filled[:-1] or i in filled[:-1]
        fill = FILLS[2] if flows[k, i] < 0 else PALE if earlier else FILLS[1] if k in filled or i in filled else "white"
        marks += [
            Shapes([box(1.3 * i - 0.65, -k - 0.5, 1.3 * i + 0.65, 0.5 - k)], fill, GREY),
            Text(1.3 * i, -k, f"{flows[k, i]:.3g}" * (fill != "white")),
        ]
    for k in range(4):
        marks += [
            Text(-1, -k, str(k + 1), color=GREY),
            Text(1.3 * k, 0.8, str(k + 1), color=GREY),
            Text(5.6, -k, f"{totals[k]:g}"),
        ]
        marks.append(Text(7.1, -k, f"{remaining[k]:.3g}", color=ALERT if remaining[k] < 0 else "black"))
    note = (
        f"Step {steps} splits what is left at station {filled[-1] + 1} equally." if done else "Nothing is filled yet."
    )
    negative = " A flow or a remainder is negative, so there is no routing." * bool(
        min(flows.min(), remaining.min()) < 0
    )
    return Picture(
        "The symmetric matrix of flows is filled one row and column at a time, beside the totals that are left.",
        [Panel([*marks, Text(5.6, 0.8, "Λ"), Text(7.1, 0.8, "left")])],
        note + negative,
        height=2.3,
    )
