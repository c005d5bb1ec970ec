"""Section 2.3: Takahashi's iteration."""

from itertools import islice

import numpy as np

from ... import gap_text
from ...chains import Partition, conditionals, takahashi_steps
from ...display import Line, Mark, Panel, Picture, Rate, Slider, Text, bars, iteration_errors, view
from ._models import throttled_server
from ._shared import COUPLING, KEY, MODES, Model, grouped


@view(
    {
        "After one aggregation": {},
        "After one disaggregation": {"half_steps": 2},
        "After three rounds": {"half_steps": 6},
    },
    half_steps=Slider("half-steps", 0, 12),
    coupling=COUPLING,
)
def takahashi_half_steps(half_steps: int = 1, coupling: float = 0.3, model: Model = throttled_server) -> Picture:
    chain = model(coupling)
    modes, truth = Partition.by(chain, "mode"), chain.stationary()
    start = chain.values("1 + 3 * (mode == 1)")
    start, size = start / start.sum(), len(modes.members[0])
    estimate = [start, *islice(takahashi_steps(chain, modes, start), half_steps)][-1]
    given, exact = estimate / modes.totals(estimate)[modes.group_of], conditionals.exact(chain, modes)
    within: list[Mark] = [
        Text((size + 1) * mode + (size - 1) / 2, 0.66, name) for mode, name in enumerate(MODES[: len(modes)])
    ]
    for mode, members in enumerate(modes.members):
        place = (size + 1) * mode + np.arange(size)
        within += [bars(place, exact[members], "truth"), Line(place, given[members], "estimate", 0)]
    between = [
        bars(range(len(modes)), modes.totals(truth), "truth"),
        Line(range(len(modes)), modes.totals(estimate), "estimate", 0, False),
    ]
    last = (
        "The start is a poor guess"
        if not half_steps
        else "Aggregation has set the groups' probabilities"
        if half_steps % 2
        else "Disaggregation has solved each group for the flow into it"
    )
    return Picture(
        "The estimate of the groups' probabilities and of the conditionals, after a chosen number of half-steps.",
        [
            Panel(between, "mode", "probability", "Groups", ylim=(0, 0.7), xticks=MODES),
            Panel(
                within,
                "n",
                "p(n | mode)",
                "Within the groups",
                ylim=(0, 0.7),
                xticks=([*map(str, range(size)), ""] * len(modes))[:-1],
                width=1.8,
            ),
        ],
        f"{last}. Largest error: {gap_text(np.abs(modes.totals(estimate - truth)).max())} in a group, "
        f"{gap_text(np.abs(given - exact).max())} in a conditional.",
        height=2.7,
    )


@view(
    {
        "Weak coupling": {},
        "Very weak coupling": {"coupling": 1e-14},
        "Strong coupling": {"coupling": 10},
        "The wrong partition": {"key": "n"},
    },
    coupling=Rate("coupling", 1e-14, 10),
    key=KEY,
)
def convergence(coupling: float = 0.01, key: str = "mode", model: Model = throttled_server) -> Picture:
    chain = model(coupling)
    marks = iteration_errors(chain, grouped(chain, key))
    return Picture(
        "The largest relative error after each iteration of Takahashi's method, Gauss-Seidel and the power method.",
        [Panel(marks, "iteration", "largest relative error", log="y", ylim=(1e-16, 100))],
        "At the end: " + ", ".join(f"{mark.label} {gap_text(mark.y[-1])}" for mark in marks) + ".",
        height=2.7,
    )
