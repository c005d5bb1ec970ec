"""Section 4: whether iterating on conditionals is better behaved than on the joint distribution."""

from itertools import islice
from typing import Any

import numpy as np

from ...chains import Chain, Partition, conditionals, disaggregate
from ...display import Choice, Line, Mark, Panel, Picture, Rate, Slider, view
from ._models import coupled_queues
from ._shared import Model, defaults
from ._sweeps import level_sweeps, sweeps

_WAYS = ("on the joint distribution", "on the conditionals")


def _slowed(model: Model, speed: float, **changes: Any) -> tuple[Chain, Partition]:
    rates = defaults(model) | changes
    chain = model(**rates | {name: speed * rates[name] for name in ("lambda1", "mu1", "mu1_star")})
    return chain, Partition.by(chain, "n1")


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
def iteration(
    speed: float = 1, lambda1: float = 1, N1: int = 10, precision: str = "double", model: Model = coupled_queues
) -> Picture:
    chain, levels = _slowed(model, speed, N1=N1, lambda1=lambda1)
    truth, count = conditionals.exact(chain, levels), 80
    history: list[Mark] = []
    last: list[Mark] = []
    for style, name in enumerate(_WAYS):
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


def rounding_error(chain: Chain, levels: Partition, on_conditionals: bool, precision: Any, subtract: bool) -> float:
    """The largest relative error in a joint probability after 300 sweeps."""
    last = next(islice(level_sweeps(chain, levels, on_conditionals, precision, subtract), 299, None)).astype(float)
    joint = (
        disaggregate(chain, levels, last / levels.totals(last)[levels.group_of])
        if on_conditionals
        else last / last.sum()
    )
    return float(np.abs(joint / chain.stationary() - 1).max())


def rounding(model: Model = coupled_queues) -> Picture:
    speeds = [1e-4, 1e-3, 1e-2, 0.1, 1]
    cases = [_slowed(model, speed) for speed in speeds]
    ways = {
        "joint, ordinary solver": (False, True),
        "conditionals, ordinary solver": (True, True),
        "joint, no subtraction": (False, False),
    }
    panels = []
    for precision, floor in (("single", 1e-8), ("double", 1e-17)):
        marks = [
            Line(speeds, [rounding_error(*case, given, np.dtype(precision), subtract) for case in cases], name, style)
            for style, (name, (given, subtract)) in enumerate(ways.items())
        ]
        panels.append(
            Panel(
                marks,
                "speed of queue 1",
                "largest relative error",
                f"{precision.capitalize()} precision",
                "xy",
                ylim=(floor, 1e8 * floor),
            )
        )
    return Picture(
        "With an ordinary solver, the joint sweep's rounding error grows as queue 1 slows, and the other sweep's does not.",
        panels,
        "The error is that of p(n₁, n₂), after 300 sweeps.",
        height=2.6,
    )
