"""Section 4: Theorem 1."""

import numpy as np

from ... import gap_text
from ...chains import conditionals, disaggregate, fold
from ...display import FILLS, Line, Panel, Picture, Slider, bars, view
from ._models import eight_states


@view(
    {"One block spoiled": {}, "All blocks exact": {"spoil": 0}},
    spoil=Slider("spoil one block by", 0, 1, 0.05),
    block=Slider("which block", 0, 2),
)
def theorem_1(spoil: float = 1, block: int = 0) -> Picture:
    chain, blocks = eight_states(0.3)
    exact, v = conditionals.near_decomposable(fold(chain, blocks, "stochastic complement"), blocks), chain.stationary()
    given = exact + spoil * (blocks.group_of == block) * (conditionals.near_decomposable(chain, blocks) - exact)
    b, error, states = (
        v - blocks.totals(v)[blocks.group_of] * given,
        v - disaggregate(chain, blocks, given),
        np.arange(8),
    )
    panels = [
        Panel(
            [bars(states, values, color=fill), Line([-0.5, 7.5], 0, style="guide")],
            "state",
            name,
            title,
            ylim=(-0.02, 0.02),
        )
        for values, name, title, fill in (
            (b, "b", "The aggregates' fault", FILLS[1]),
            (error, "v − z", "The answer's error", FILLS[0]),
        )
    ]
    return Picture(
        "The fault b of the aggregates, and the error of the answer. Both vanish together.",
        panels,
        f"ε = 0.3. Summed over the states: |b| is {gap_text(np.abs(b).sum())}, and |v − z| is {gap_text(np.abs(error).sum())}.",
        height=2.6,
    )
