"""Section 2: the equivalent queue of Example 1."""

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition, compare, conditionals
from ...display import Choice, Line, Panel, Picture, Rate, Slider, bars, view
from ._formulas import equivalent_rates
from ._models import hyperexponential_queue, two_stages
from ._shared import Model


def _two_kinds(load: float, scv: float, mean: float = 0.8) -> Chain:
    return hyperexponential_queue(load / mean, *two_stages(mean, scv))


@view(
    {
        "The notebook's example": {},
        "Exponential service": {"scv": 1},
        "Wrong conditionals": {"scv": 10, "method": "short circuit"},
    },
    scv=Rate("variability (scv)", 1, 30),
    load=Slider("load", 0.1, 0.95, 0.05),
    method=Choice("p(i | n) from", ["exact", "short circuit", "near-decomposable"]),
)
def equivalent_queue(
    scv: float = 2.125, load: float = 0.4, method: str = "exact", model: Model = _two_kinds
) -> Picture:
    chain = model(load=load, scv=scv)
    levels = Partition.by(chain, "n")
    shown, truth = min(13, len(levels)), levels.totals(chain.stationary())
    mean = truth[1:].sum() / (truth[1:] @ equivalent_rates(chain, levels, conditionals.exact(chain, levels)))
    result = compare(chain, levels, methods=[] if method == "exact" else [method])[method]
    n, u = np.arange(shown), equivalent_rates(chain, levels, result.conditionals)
    name = f"equivalent queue, {method} conditionals"
    rates = [
        Line([1, shown - 1], 1 / mean, "1 / mean service time", "guide"),
        Line(n[1:], u[: shown - 1], name, method),
    ]
    queue = [
        bars(n, truth[:shown], "whole chain"),
        Line(n, result.marginal[:shown], name, method),
    ]
    return Picture(
        "The equivalent service rate u(n) against n, and the queue length from the whole chain and the equivalent queue.",
        [
            Panel(rates, "jobs n", "u(n)", "Equivalent rate", ylim=(0, None)),
            Panel(queue, "jobs n", "p(n)", "Queue length", ylim=(0, None)),
        ],
        f"Gap between the two p(n), summed over n: {gap_text(result.marginal_error)}.",
    )
