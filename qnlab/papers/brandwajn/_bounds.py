"""Section 6.3: bounds on the conditionals."""

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition, conditional_bounds, conditionals
from ...display import FILLS, Band, Line, Panel, Picture, Slider, view
from ._formulas import blocking_bounds, coupled_upper_bound, idle_probabilities
from ._models import coupled_queues
from ._shared import BLOCKING_CONTROLS, COUPLED_CONTROLS, COUPLED_PRESETS, Model, blocking


def _entry_band(chain: Chain, levels: Partition) -> Band:
    lower, upper = (idle_probabilities(chain, levels, edge) for edge in conditional_bounds(chain, levels))
    return Band(levels.labels, lower, upper, "bounds by entry state", FILLS[5])


@view(
    {"The notebook's example": {}, "Few arrivals, room for one": {"m": 1, "c": 0.01}, "Many arrivals": {"c": 5}},
    m=Slider("room m", 1, 12),
    **BLOCKING_CONTROLS,
)
def blocking_bands(
    N: int = 6,
    m: int = 3,
    alpha: float = 2,
    beta1: float = 1.5,
    beta3: float = 0.5,
    c: float = 0.3,
    model: Model = blocking,
) -> Picture:
    chain = model(N=N, m=m, alpha=alpha, beta1=beta1, beta3=beta3, c=c)
    levels = Partition.by(chain, "n")
    n, idle = np.arange(N + 1), idle_probabilities(chain, levels, conditionals.exact(chain, levels))
    lower, upper = blocking_bounds(N, alpha, beta1, beta3, c)
    bands = [Band(n, lower, upper, "section 6.3's bounds"), _entry_band(chain, levels)]
    rates = [Band(n, beta3 * (1 - band.upper), beta3 * (1 - band.lower), band.label, band.color) for band in bands]
    return Picture(
        "Bands that contain the exact p(0 | n) of the blocking network, and the bands that follow for u(n).",
        [
            Panel([*bands, Line(n, idle, "exact")], "n", "p(0 | n)", "Server 2 is idle", ylim=(0, 1.05)),
            Panel([*rates, Line(n, beta3 * (1 - idle), "exact")], "n", "u(n)", "Equivalent rate", ylim=(0, None)),
        ],
        f"The upper bound exceeds the exact p(0 | n) by at most {gap_text((upper - idle).max())}.",
    )


@view(COUPLED_PRESETS | {"Server 1 slower when alone": {"mu1_star": 0.5}}, **COUPLED_CONTROLS)
def coupled_bands(
    lambda1: float = 1,
    mu1: float = 2,
    mu1_star: float = 4,
    lambda2: float = 10,
    mu2: float = 30,
    mu2_star: float = 60,
    model: Model = coupled_queues,
) -> Picture:
    rates = {"lambda1": lambda1, "lambda2": lambda2, "mu1": mu1, "mu1_star": mu1_star, "mu2": mu2, "mu2_star": mu2_star}
    chain = model(**rates)
    levels = Partition.by(chain, "n1")
    n1, idle = np.arange(len(levels)), idle_probabilities(chain, levels, conditionals.exact(chain, levels))
    simple, chained = (coupled_upper_bound(len(levels) - 1, **rates, chained=each) for each in (False, True))
    marks = [
        _entry_band(chain, levels),
        Line(n1, simple, "Table 2", 0),
        Line(n1, chained, "chained", 1),
        Line(n1, idle, "exact"),
    ]
    return Picture(
        "Table 2's upper bound, its chained form, and a band that contains the exact p(0 | n1).",
        [Panel(marks, "n₁", "p(0 | n₁)")],
        f"Margin above the exact value: {gap_text((simple - idle).min())} to {gap_text((simple - idle).max())} for "
        f"Table 2, and {gap_text((chained - idle).min())} to {gap_text((chained - idle).max())} when chained.",
        height=2.6,
    )
