"""Pictures for sections 4 and 6: the coupled queues, bounds, iteration and the product-form equivalent."""

from itertools import islice
from typing import Any

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition, aggregate, compare, conditional_bounds, conditionals, residuals
from ...display import FILLS, Band, Choice, Line, Mark, Panel, Picture, Rate, Slider, bars, view
from ._formulas import birth_death, blocking_bounds, coupled_upper_bound, equivalent_rates, idle_probabilities
from ._models import blocking_network, coupled_queues, two_stations
from ._sweeps import sweeps
from ._views_equivalence import BLOCKING_CONTROLS, LEVEL_METHODS, idle_lines, refusals

_COUPLED_CONTROLS: dict[str, Any] = {
    "lambda1": Rate("λ₁", 0.01, 10),
    "mu1": Rate("μ₁", 0.1, 100),
    "mu1_star": Rate("μ₁*", 0.1, 100),
    "lambda2": Rate("λ₂", 1, 100),
    "mu2": Rate("μ₂", 1, 100),
    "mu2_star": Rate("μ₂*", 1, 100),
}
_COUPLED_PRESETS: dict[str, dict[str, Any]] = {
    "The paper's values": {},
    "Product form (μ* = μ)": {"mu1_star": 2, "mu2_star": 30},
    "Few arrivals at queue 1": {"lambda1": 0.1},
    "Queue 1 overloaded": {"lambda1": 8},
    "Both queues equally fast": {"lambda2": 1, "mu2": 3, "mu2_star": 6},
}


@view(_COUPLED_PRESETS, **_COUPLED_CONTROLS)
def coupled_methods(
    lambda1: float = 1, mu1: float = 2, mu1_star: float = 4, lambda2: float = 10, mu2: float = 30, mu2_star: float = 60
) -> Picture:
    chain = coupled_queues(10, 5, lambda1, lambda2, mu1, mu1_star, mu2, mu2_star)
    levels = Partition.by(chain, "n1")
    results = compare(chain, levels, methods=LEVEL_METHODS)
    idle = {name: idle_probabilities(chain, levels, each.conditionals) for name, each in results.estimates.items()}
    errors = {name: np.round(100 * (values / idle["exact"] - 1), 10) for name, values in idle.items()}
    return Picture(
        "The chance that queue 2 is empty, given the length of queue 1: exactly and by three approximations.",
        [
            Panel(idle_lines(chain, levels, results), "jobs in queue 1, n₁", "p(0 | n₁)", "Queue 2 is empty"),
            Panel(
                [Line(levels.labels, error, name) for name, error in errors.items()],
                "jobs in queue 1, n₁",
                "error in p(0 | n₁), %",
                "Error",
            ),
        ],
        "Largest error: "
        + ", ".join(f"{name} {np.abs(error).max():.2f}%" for name, error in errors.items() if name != "exact")
        + "."
        + refusals(results),
    )


@view(_COUPLED_PRESETS, **_COUPLED_CONTROLS)
def coupled_residuals(
    lambda1: float = 1, mu1: float = 2, mu1_star: float = 4, lambda2: float = 10, mu2: float = 30, mu2_star: float = 60
) -> Picture:
    chain = coupled_queues(10, 5, lambda1, lambda2, mu1, mu1_star, mu2, mu2_star)
    levels = Partition.by(chain, "n1")
    results = compare(chain, levels, methods=LEVEL_METHODS)
    marks = [
        Line(levels.labels, levels.totals(np.abs(residuals(chain, levels, result.conditionals))), name)
        for name, result in results.estimates.items()
    ]
    return Picture(
        "What is left over when each method's conditionals are put into the exact equations, level by level.",
        [Panel(marks, "n₁", "|residual|, summed over n₂", log="y", ylim=(1e-10, 1e3))],
        "A curve on the floor satisfies the equations to rounding error." + refusals(results),
    )


def error_against_arrivals() -> Picture:
    rates, errors = np.geomspace(0.001, 10, 9), []
    for lambda1 in rates:
        chain = coupled_queues(lambda1=lambda1)
        results = compare(chain, Partition.by(chain, "n1"), methods=LEVEL_METHODS)
        errors.append([results[name].conditional_error for name in LEVEL_METHODS])
    slope = np.log(errors[1][2] / errors[0][2]) / np.log(rates[1] / rates[0])
    return Picture(
        "As the arrival rate of queue 1 falls, the error of equal ratio falls with it; the others level off.",
        [
            Panel(
                [Line(rates, e, name) for e, name in zip(np.transpose(errors), LEVEL_METHODS)],
                "λ₁",
                "error in conditionals",
                log="xy",
            )
        ],
        f"Slope of the equal-ratio curve at the left: {slope:.2f}.",
        height=2.6,
    )


def _entry_band(chain: Chain, levels: Partition) -> Band:
    lower, upper = (idle_probabilities(chain, levels, edge) for edge in conditional_bounds(chain, levels))
    return Band(levels.labels, lower, upper, "bounds by entry state", FILLS[5])


@view(
    {"The notebook's example": {}, "Few arrivals, room for one": {"m": 1, "c": 0.01}, "Many arrivals": {"c": 5}},
    m=Slider("room m", 1, 12),
    **BLOCKING_CONTROLS,
)
def blocking_bands(
    N: int = 6, m: int = 3, alpha: float = 2, beta1: float = 1.5, beta3: float = 0.5, c: float = 0.3
) -> Picture:
    chain = blocking_network(N, m, alpha, beta1, beta3, c)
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


@view(_COUPLED_PRESETS | {"Server 1 slower when alone": {"mu1_star": 0.5}}, **_COUPLED_CONTROLS)
def coupled_bands(
    lambda1: float = 1, mu1: float = 2, mu1_star: float = 4, lambda2: float = 10, mu2: float = 30, mu2_star: float = 60
) -> Picture:
    rates = (lambda1, lambda2, mu1, mu1_star, mu2, mu2_star)
    chain = coupled_queues(10, 5, *rates)
    levels = Partition.by(chain, "n1")
    n1, idle = np.arange(11), idle_probabilities(chain, levels, conditionals.exact(chain, levels))
    simple, chained = (coupled_upper_bound(10, *rates, chained=each) for each in (False, True))
    marks = [
        _entry_band(chain, levels),
        Line(n1, simple, "Table 2", 0),
        Line(n1, chained, "chained", 1),
        Line(n1, idle, "exact"),
    ]
    return Picture(
        "Table 2's upper bound, its chained form, and a band that contains the exact p(0 | n1).",
        [Panel(marks, "n₁", "p(0 | n₁)")],
        f"Smallest margin above the exact value: {gap_text((simple - idle).min())} for Table 2, "
        f"{gap_text((chained - idle).min())} when chained.",
        height=2.6,
    )


@view(
    {
        "The paper's values": {},
        "Queue 1 a thousand times slower": {"speed": 0.001},
        "Queue 1 as fast as queue 2": {"speed": 15},
        "Tiny probabilities, single precision": {"lambda1": 0.01, "N1": 20, "precision": "single"},
    },
    speed=Rate("speed of queue 1", 0.001, 100),
    lambda1=Rate("λ₁ before scaling", 0.01, 3),
    N1=Slider("room N₁", 2, 20),
    precision=Choice("precision", ["double", "single"]),
)
def iteration(speed: float = 1, lambda1: float = 1, N1: int = 10, precision: str = "double") -> Picture:
    chain = coupled_queues(N1, lambda1=lambda1 * speed, mu1=2 * speed, mu1_star=4 * speed)
    levels = Partition.by(chain, "n1")
    truth, count = conditionals.exact(chain, levels), 80
    history: list[Mark] = []
    last: list[Mark] = []
    for style, name in enumerate(("on the joint distribution", "on the conditionals")):
        steps = sweeps(chain, levels, on_conditionals=bool(style), precision=np.dtype(precision))
        errors = np.abs(np.array(list(islice(steps, count))) - truth)
        history.append(Line(np.arange(1, count + 1), errors.max(axis=1), name, style))
        last.append(Line(levels.labels, errors[-1].reshape(N1 + 1, -1).max(axis=1), name, style))
    return Picture(
        "The error in the conditionals, sweep by sweep and level by level, for the two iterations.",
        [
            Panel(history, "sweep", "largest error", "Convergence", "y", ylim=(1e-17, 10)),
            Panel(last, "n₁", "largest error", f"After {count} sweeps", "y", ylim=(1e-17, 10)),
        ],
        f"The rarest level has probability {levels.totals(chain.stationary()).min():.1e}.",
    )


@view(
    {"A variable station 1": {}, "An exponential station 1": {"scv1": 1}, "Both variable": {"scv2": 8}},
    scv1=Rate("scv of station 1", 1, 30),
    scv2=Rate("scv of station 2", 1, 30),
    factor=Rate("station 2 sped up by", 0.2, 5),
    N=Slider("jobs N", 1, 10),
)
def product_form_equivalent(scv1: float = 8, scv2: float = 1, factor: float = 3, N: int = 5) -> Picture:
    def measured(rate2: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        chain = two_stations(N, 1, scv1, rate2, scv2)
        levels = Partition.by(chain, "n1")
        given = conditionals.exact(chain, levels)
        return (
            levels.totals(chain.stationary()),
            aggregate(chain, levels, given).rates.diagonal(1),
            equivalent_rates(chain, levels, given),
        )

    (before, u2, u1), (after, _, u1_after) = measured(1), measured(factor)
    n, fitted, predicted = np.arange(N + 1), birth_death(u2, u1), birth_death(factor * u2, u1)
    rates = [Line(n[1:], u1, "measured before", 1), Line(n[1:], u1_after, "true after", 2)]
    return Picture(
        "The product-form equivalent matches the network that it was fitted to, but not the network after a change.",
        [
            Panel(
                [bars(n, before, "true network"), Line(n, fitted, "product form")],
                "n₁",
                "p(n₁)",
                "As measured",
                ylim=(0, 1),
            ),
            Panel(
                [bars(n, after, "true network"), Line(n, predicted, "product form")],
                "n₁",
                "p(n₁)",
                "After the change",
                ylim=(0, 1),
            ),
            Panel(rates, "n₁", "u₁(n₁)", "Station 1's rate", ylim=(0, None)),
        ],
        f"Gap in p(n₁), summed: {gap_text(np.abs(before - fitted).sum())} as measured, "
        f"{gap_text(np.abs(after - predicted).sum())} after the change.",
    )
