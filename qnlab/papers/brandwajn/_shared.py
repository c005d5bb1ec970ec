"""Controls and curves that several sections use."""

import inspect
from collections.abc import Callable
from typing import Any

from ...chains import Chain, Comparison, Partition
from ...display import Line, Mark, Rate, Slider
from ._formulas import idle_probabilities
from ._models import blocking_network

Model = Callable[..., Chain]
LEVEL_METHODS = ("near-decomposable", "short circuit", "equal ratio")
BLOCKING_CONTROLS: dict[str, Any] = {
    "N": Slider("jobs N", 2, 12),
    "alpha": Rate("α", 0.1, 10),
    "beta1": Rate("β₁", 0.1, 10),
    "beta3": Rate("β₃", 0.01, 10),
    "c": Rate("c in λ(n)", 0.001, 10),
}
COUPLED_CONTROLS: dict[str, Any] = {
    "lambda1": Rate("λ₁", 0.01, 10),
    "mu1": Rate("μ₁", 0.1, 100),
    "mu1_star": Rate("μ₁*", 0.1, 100),
    "lambda2": Rate("λ₂", 1, 100),
    "mu2": Rate("μ₂", 1, 100),
    "mu2_star": Rate("μ₂*", 1, 100),
}
COUPLED_PRESETS: dict[str, dict[str, Any]] = {
    "The paper's values": {},
    "Product form (μ* = μ)": {"mu1_star": 2, "mu2_star": 30},
    "Few arrivals at queue 1": {"lambda1": 0.1},
    "Queue 1 overloaded": {"lambda1": 8},
    "Both queues equally fast": {"lambda2": 1, "mu2": 3, "mu2_star": 6},
}


def blocking(c: float = 0.3, **others: Any) -> Chain:
    """The blocking network, with the name that the controls give to its last rate."""
    return blocking_network(lambda_of_n=c, **others)


def defaults(model: Model) -> dict[str, Any]:
    return {name: each.default for name, each in inspect.signature(model).parameters.items()}


def idle_lines(chain: Chain, levels: Partition, results: Comparison) -> list[Mark]:
    return [
        Line(levels.labels, idle_probabilities(chain, levels, result.conditionals), name)
        for name, result in results.estimates.items()
    ]


def refusals(results: Comparison) -> str:
    return "".join(f"\nNo {name} curve: {reason}" for name, reason in results.reasons.items())
