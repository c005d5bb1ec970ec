"""Section 3: the guesses on the blocking network, and the marginal approximation on the coupled queues."""

from collections.abc import Sequence

import numpy as np

from ... import gap_text
from ...chains import Partition, aggregate, compare, conditionals
from ...display import Line, Panel, Picture, Rate, Slider, view
from ._formulas import birth_death, equivalent_rates
from ._models import coupled_queues
from ._shared import BLOCKING_CONTROLS, LEVEL_METHODS, Model, blocking, defaults, idle_lines, refusals


@view(
    {
        "The notebook's example": {},
        "No blocking (m = N)": {"m": 6},
        "Weak coupling": {"beta3": 0.02, "c": 0.012},
        "Strong coupling": {"beta3": 5, "c": 3},
    },
    m=Slider("room m", 1, 12),
    **BLOCKING_CONTROLS,
)
def blocking_methods(
    N: int = 6,
    m: int = 3,
    alpha: float = 2,
    beta1: float = 1.5,
    beta3: float = 0.5,
    c: float = 0.3,
    model: Model = blocking,
    methods: Sequence[str] = LEVEL_METHODS,
) -> Picture:
    chain = model(N=N, m=m, alpha=alpha, beta1=beta1, beta3=beta3, c=c)
    levels = Partition.by(chain, "n")
    results = compare(chain, levels, beta3 * chain.values("n2 > 0"), methods)
    n, found = np.arange(N + 1), results.estimates.items()
    rates = [Line(n[1:], equivalent_rates(chain, levels, result.conditionals), name) for name, result in found]
    return Picture(
        "For the blocking network: p(0 | n), u(n) and p(n), exactly and by the guesses.",
        [
            Panel(idle_lines(chain, levels, results), "n", "p(0 | n)", "Server 2 is idle", ylim=(0, 1.05)),
            Panel(rates, "n", "u(n)", "Equivalent rate", ylim=(0, None)),
            Panel([Line(n, result.marginal, name) for name, result in found], "n", "p(n)", "Marginal", ylim=(0, None)),
        ],
        "Throughput: " + ", ".join(f"{name} {result.mean:.4g}" for name, result in found) + ".\n"
        "Error in conditionals: "
        + ", ".join(f"{name} {gap_text(result.conditional_error)}" for name, result in found if name != "exact")
        + "."
        + refusals(results),
    )


@view({"The notebook's example": {}, "Light load": {"c": 0.003}}, **BLOCKING_CONTROLS)
def x_model(
    N: int = 6, alpha: float = 2, beta1: float = 1.5, beta3: float = 0.5, c: float = 0.3, model: Model = blocking
) -> Picture:
    chain = model(N=N, alpha=alpha, beta1=beta1, beta3=beta3, c=c)
    levels = Partition.by(chain, "n")
    small = aggregate(chain, levels, conditionals.exact(chain, levels)).rates
    n, u = np.arange(N + 1), small.diagonal(-1)
    W = chain.mean("n") / (beta3 * chain.mean("n2 > 0"))
    true, delay = levels.totals(chain.stationary()), birth_death(small.diagonal(1), n[1:] / W)
    rates = [
        Line([1, N], beta3, "β₃, the most that can leave", "guide"),
        Line(n[1:], u, "exact"),
        Line(n[1:], n[1:] / W, "X-model", 0),
    ]
    return Picture(
        "The X-model's rate n/W is a straight line where the true u(n) levels off; beside it, the two marginals.",
        [
            Panel(rates, "n", "u(n)", "Equivalent rate", ylim=(0, None)),
            Panel([Line(n, true, "exact"), Line(n, delay, "X-model", 0)], "n", "p(n)", "Marginal", ylim=(0, None)),
        ],
        f"W = {W:.4g}. Gap in the mean of n: {gap_text(abs((true - delay) @ n))}. "
        f"Gap in p(n), summed over n: {gap_text(np.abs(true - delay).sum())}.",
    )


@view(
    {
        "The paper's values": {},
        "Independent queues": {"speedup": 1},
        "Strong dependence": {"speedup": 8, "lambda2": 25},
    },
    speedup=Rate("μ* / μ", 0.5, 10),
    lambda1=Rate("λ₁", 0.1, 3),
    lambda2=Rate("λ₂", 1, 40),
)
def marginal_approximation(
    speedup: float = 2, lambda1: float = 1, lambda2: float = 10, model: Model = coupled_queues
) -> Picture:
    own = defaults(model)
    chain = model(lambda1=lambda1, lambda2=lambda2, mu1_star=own["mu1"] * speedup, mu2_star=own["mu2"] * speedup)
    levels = Partition.by(chain, "n1")
    results = compare(chain, levels, methods={"marginal": conditionals.iterated_marginal})
    queue = [Line(levels.labels, result.marginal, name) for name, result in results.estimates.items()]
    return Picture(
        "The exact p(0 | n1) falls with n1, while the marginal approximation is flat; beside it, the effect on p(n1).",
        [
            Panel(idle_lines(chain, levels, results), "n₁", "p(0 | n₁)", "Queue 2 is empty", ylim=(0, 1.05)),
            Panel(queue, "n₁", "p(n₁)", "Length of queue 1", "y"),
        ],
        f"Largest error in the conditionals: {gap_text(results['marginal'].conditional_error)}.",
    )


def fictive_rate() -> Picture:
    limits, as_stated, corrected = np.arange(2, 41, 2), [], []
    for limit in limits.tolist():
        chain = coupled_queues(N2=limit, mu1_star=2, mu2_star=30)
        one_job = chain.values("n1 == 1")
        as_stated.append(2 * conditionals.exact(chain, Partition.by(chain, "n2")) @ one_job)
        corrected.append(2 * conditionals.exact(chain, Partition.by(chain, "n1")) @ one_job)
    marks = [
        Line(limits, as_stated, "as stated: Σ μ₁ p(n₁ | n₂)", 0),
        Line(limits, corrected, "equivalence: Σ μ₁ p(n₂ | n₁)", "exact"),
    ]
    return Picture(
        "The service rate as stated grows in a straight line with the truncation; the one from equivalence stays at 2.",
        [Panel(marks, "largest n₂ in the sum", "rate of server 1 at n₁ = 1", ylim=(0, None))],
        height=2.5,
    )
