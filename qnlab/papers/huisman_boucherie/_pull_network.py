"""Section 7.5.3: a pull ring and its push twin."""

import numpy as np

from ... import gap_text
from ...display import GREY, Line, Mark, Panel, Picture, Shapes, Slider, Style, Text, arrow, bars, box, view
from ._decomposition import Decomposition
from ._models import PLACES, pull_ring, push_ring
from ._shared import YELLOW, built, ratio_panel, ratios


def _ring(pull: bool) -> Panel:
    """Both rings move their load the opposite way round: a pull from b to a is a free place pushed from a to b."""
    marks: list[Mark] = []
    for name, x, full in zip("abc", (0, 2.6, 5.2), (1, 2, 3)):
        marks += [
            Shapes([box(x + 0.5 * i, 0, x + 0.5 * i + 0.5, 0.5)], YELLOW if (i < full) == pull else "white")
            for i in range(PLACES)
        ]
        marks.append(Text(x + 0.75, 0.85, name))
    ways = [[(1.5, 0.25), (2.6, 0.25)], [(4.1, 0.25), (5.2, 0.25)], [(5.95, 0), (5.95, -0.5), (0.75, -0.5), (0.75, 0)]]
    marks += [arrow(*(way[::-1] if pull else way)) for way in ways]
    return Panel(marks, title="Pull: a takes an item from b" if pull else "Push: a sends a job to b")


def pull_diagram() -> Picture:
    return Picture(
        "A pull ring beside a push ring, whose jobs sit in just the places that the pull ring leaves empty.",
        [_ring(True), _ring(False)],
        height=1.4,
    )


@view({"Too few items": {"items": 4}, "Enough items": {}}, items=Slider("items", 3, 8), scv=Slider("scv", 2, 8))
def pull_and_push(items: int = 6, scv: int = 4) -> Picture:
    panels, gaps, count = [], [], np.arange(PLACES + 1)
    for network, title, x in (
        (built(pull_ring, items, scv), "Pull", "items on shelf a"),
        (built(push_ring, 3 * PLACES - items, scv), "Push", "jobs at a"),
    ):
        parts = Decomposition(network)
        true = np.bincount([state.a[0] for state in network.chain.states], network.chain.stationary(), PLACES + 1)
        marks = [bars(count, true, "whole network"), Line(count, parts.global_process.marginal("a"), "product form")]
        panels.append(Panel(marks, x, "probability", title, ylim=(0, 0.7 if items < 8 else 1)))
        gaps.append(gap_text(parts.gap()))
    enough = Decomposition(built(push_ring, PLACES, scv))
    dots = [
        ratios(each.network.chain.states, each.network.chain.stationary(), each.product_form(), label, style)
        for each, label, style in ((parts, "", "product form"), (enough, "six items", Style(GREY, "", "o")))
    ]
    return Picture(
        "The stock on one shelf of the pull ring is the mirror image of the queue in its push twin.",
        [*panels, ratio_panel("State by state", *dots)],
        f"Summed gap to the product form: {gaps[0]} for pull, {gaps[1]} for push. "
        f"Local balance {'holds' if parts.global_process.local_balance() else 'fails'}.",
        height=2.5,
    )
