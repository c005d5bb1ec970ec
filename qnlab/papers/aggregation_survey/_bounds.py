"""Section 2.5: bounds on the groups' probabilities."""

import numpy as np

from ...chains import probability_bounds, rate_bounds
from ...display import FILLS, Band, Line, Panel, Picture, Rate, Slider, view
from ._formulas import printed_upper_bound
from ._models import throttled_server
from ._shared import FEEDBACK, KEY, Model, grouped


@view(
    {"The counter-example": {}, "Little uncertainty": {"width": 1.25, "most": 1.2}},
    most=Rate("largest rate from 1 to 2", 1, 30),
    width=Slider("largest other rate", 1, 4, 0.25),
)
def printed_rule(most: float = 10, width: float = 2) -> Picture:
    lower = np.eye(3, k=1) + np.eye(3, k=-1)
    upper = width * lower
    upper[1, 2] = most
    sharp, printed, groups = probability_bounds(lower, upper), printed_upper_bound(lower, upper), np.arange(3)
    marks = [
        Band(groups, *sharp, "attainable", FILLS[5], 0.4),
        Line(groups, printed, 'the printed "upper bound"', 0, False),
    ]
    return Picture(
        "The range that each group's probability can take, and the printed rule's upper bound, which can fall inside it.",
        [Panel(marks, "group", "probability", ylim=(0, 1))],
        f"Group 0: the rule gives {printed[0]:.4f}, and the true maximum is {sharp.upper[0]:.4f}.",
        height=2.5,
    )


@view({"Some feedback": {}, "Lumpable": {"feedback": 0}, "Full feedback": {"feedback": 1}}, feedback=FEEDBACK, key=KEY)
def sharp_bounds(feedback: float = 0.3, key: str = "mode", model: Model = throttled_server) -> Picture:
    chain = model(feedback=feedback)
    groups = grouped(chain, key)
    lower, upper = probability_bounds(*rate_bounds(chain, groups))
    place = np.arange(len(groups))
    marks = [
        Band(place, lower, upper, "bounds", FILLS[5], 0.4),
        Line(place, groups.totals(chain.stationary()), "exact", joined=False),
    ]
    return Picture(
        "Bounds on each group's probability, from bounds on the rates, with the exact value inside them.",
        [Panel(marks, "group, in sorted order", "probability", ylim=(0, 1))],
        f"The widest interval is {(upper - lower).max():.3f} wide.",
        height=2.4,
    )
