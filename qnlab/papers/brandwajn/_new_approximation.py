"""Section 4: the coupled queues, their residuals, and equal ratio."""

from collections.abc import Sequence

import numpy as np

from ... import gap_text
from ...chains import Partition, compare, residuals
from ...display import Click, Line, Panel, Picture, Slider, Text, Typed, state_graph, view
from ._formulas import idle_probabilities
from ._models import coupled_queues
from ._shared import COUPLED_CONTROLS, COUPLED_PRESETS, LEVEL_METHODS, Model, idle_lines, refusals


@view(
    {
        "By queue 1": {},
        "By queue 2": {"key": "n2"},
        "By the total": {"key": "n1 + n2"},
        "Is queue 1 busy?": {"key": "n1 > 0"},
    },
    key=Typed("group by", ["n1", "n2", "n1 + n2", "n1 > 0", "n1 // 3", "max(n1, n2)", "(n1 + n2) % 3"]),
)
def partitions(key: str = "n1", model: Model = coupled_queues, methods: Sequence[str] | None = None) -> Picture:
    chain = model(N1=6, N2=4)
    groups = Partition.by(chain, key)
    results = compare(chain, groups, methods=methods)
    place = np.arange(len(groups))
    truth = groups.totals(chain.stationary())
    marginals = [
        Line(place, (100 * (each.marginal / truth - 1)).round(9), name) for name, each in results.estimates.items()
    ]
    axes = [Text(3, -0.65, "n₁ →"), Text(-0.65, 2, "n₂ →", rotation=90)]
    errors = ", ".join(f"{name} {gap_text(each.marginal_error)}" for name, each in results.estimates.items())
    return Picture(
        "The coupled queues' states, coloured by group, and the error in each group's probability by every method that applies.",
        [
            Panel([*state_graph(chain, groups), *axes], title="States and groups", width=1.2),
            Panel(marginals, "group, in sorted order", "error in p(group), %", "The marginal"),
        ],
        f"Summed error: {errors}." + refusals(results),
        height=2.9,
    )


@view(COUPLED_PRESETS, **COUPLED_CONTROLS, level=Slider("level shown", 0, 10))
def coupled_methods(
    lambda1: float = 1,
    mu1: float = 2,
    mu1_star: float = 4,
    lambda2: float = 10,
    mu2: float = 30,
    mu2_star: float = 60,
    level: int = 1,
    model: Model = coupled_queues,
) -> Picture:
    chain = model(lambda1=lambda1, lambda2=lambda2, mu1=mu1, mu1_star=mu1_star, mu2=mu2, mu2_star=mu2_star)
    levels = Partition.by(chain, "n1")
    results = compare(chain, levels, methods=LEVEL_METHODS)
    idle = {name: idle_probabilities(chain, levels, each.conditionals) for name, each in results.estimates.items()}
    errors = {name: np.round(100 * (values / idle["exact"] - 1), 10) for name, values in idle.items()}
    level = min(level, len(levels) - 1)
    members = levels.members[level]
    clicks = {n1: Click(f"Show the conditionals of level {n1}", {"level": n1}) for n1 in levels.labels[:11]}
    shapes = [
        Line(np.arange(len(members)), each.conditionals[members], name) for name, each in results.estimates.items()
    ]
    return Picture(
        "The chance that queue 2 is empty, given the length of queue 1: exactly and by three approximations.",
        [
            Panel(
                idle_lines(chain, levels, results),
                "jobs in queue 1, n₁",
                "p(0 | n₁)",
                "Queue 2 is empty",
                clicks=clicks,
            ),
            Panel(
                [Line(levels.labels, error, name) for name, error in errors.items()],
                "jobs in queue 1, n₁",
                "error in p(0 | n₁), %",
                "Error",
                clicks=clicks,
            ),
            Panel(shapes, "jobs in queue 2, n₂", "p(n₂ | n₁)", f"Level n₁ = {level}", "y", width=0.9),
        ],
        "Largest error: "
        + ", ".join(f"{name} {np.abs(error).max():.2f}%" for name, error in errors.items() if name != "exact")
        + "."
        + refusals(results),
    )


@view(COUPLED_PRESETS, **COUPLED_CONTROLS)
def coupled_residuals(
    lambda1: float = 1,
    mu1: float = 2,
    mu1_star: float = 4,
    lambda2: float = 10,
    mu2: float = 30,
    mu2_star: float = 60,
    model: Model = coupled_queues,
) -> Picture:
    chain = model(lambda1=lambda1, lambda2=lambda2, mu1=mu1, mu1_star=mu1_star, mu2=mu2, mu2_star=mu2_star)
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


def error_against_arrivals(model: Model = coupled_queues) -> Picture:
    rates, errors = np.geomspace(0.001, 10, 9), []
    for lambda1 in rates:
        chain = model(lambda1=lambda1)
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
