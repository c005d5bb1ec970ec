"""Pictures for sections 2 and 3: what is exact, and what each approximation does."""

from functools import cache
from typing import Any

import numpy as np

from ... import gap_text
from ...chains import Chain, Comparison, Partition, aggregate, compare, conditionals
from ...display import (
    FILLS,
    Choice,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Shapes,
    Slider,
    Text,
    Typed,
    bars,
    box,
    state_graph,
    view,
)
from ._formulas import birth_death, equivalent_rates, idle_probabilities
from ._models import arrival_rates, blocking_network, coupled_queues, hyperexponential_queue, two_stages

LEVEL_METHODS = ("near-decomposable", "short circuit", "equal ratio")
BLOCKING_CONTROLS: dict[str, Any] = {
    "N": Slider("jobs N", 2, 12),
    "alpha": Rate("α", 0.1, 10),
    "beta1": Rate("β₁", 0.1, 10),
    "beta3": Rate("β₃", 0.01, 10),
    "c": Rate("c in λ(n)", 0.001, 10),
}


def idle_lines(chain: Chain, levels: Partition, results: Comparison) -> list[Mark]:
    return [
        Line(levels.labels, idle_probabilities(chain, levels, result.conditionals), name)
        for name, result in results.estimates.items()
    ]


def refusals(results: Comparison) -> str:
    return "".join(f"\nNo {name} curve: {reason}" for name, reason in results.reasons.items())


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
def equivalent_queue(scv: float = 2.125, load: float = 0.4, method: str = "exact") -> Picture:
    mean, shown = 0.8, 13
    q, mu = two_stages(mean, scv)
    chain = hyperexponential_queue(load / mean, q, mu)
    levels = Partition.by(chain, "n")
    result = compare(chain, levels, methods=[] if method == "exact" else [method])[method]
    n, u = np.arange(shown), equivalent_rates(chain, levels, result.conditionals)
    name = f"equivalent queue, {method} conditionals"
    rates = [
        Line([1, shown - 1], 1 / mean, "1 / mean service time", "guide"),
        Line(n[1:], u[: shown - 1], name, method),
    ]
    queue = [
        bars(n, levels.totals(chain.stationary())[:shown], "whole chain"),
        Line(n, result.marginal[:shown], name, method),
    ]
    return Picture(
        "The equivalent service rate u(n) against n, and the queue length from the whole chain and the equivalent queue.",
        [
            Panel(rates, "jobs n", "u(n)", "Equivalent rate", ylim=(0, 2.5)),
            Panel(queue, "jobs n", "p(n)", "Queue length", ylim=(0, None)),
        ],
        f"Stage rates {mu[0]:.3g} and {mu[1]:.3g}. Gap between the two p(n), summed over n: {gap_text(result.marginal_error)}.",
    )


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
    N: int = 6, m: int = 3, alpha: float = 2, beta1: float = 1.5, beta3: float = 0.5, c: float = 0.3
) -> Picture:
    chain = blocking_network(N, m, alpha, beta1, beta3, c)
    levels = Partition.by(chain, "n")
    results = compare(chain, levels, beta3 * chain.values("n2 > 0"), LEVEL_METHODS)
    n, found = np.arange(N + 1), results.estimates.items()
    rates = [Line(n[1:], equivalent_rates(chain, levels, result.conditionals), name) for name, result in found]
    return Picture(
        "For the blocking network: p(0 | n), u(n) and p(n), exactly and by three approximations.",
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


@cache
def _map_errors(coupling: float, load: float) -> tuple[float, ...]:
    chain = blocking_network(beta3=1.5 * coupling, lambda_of_n=1.5 * coupling * load)
    results = compare(chain, Partition.by(chain, "n"), methods=LEVEL_METHODS)
    return tuple(results[name].conditional_error for name in LEVEL_METHODS)


def method_map() -> Picture:
    couplings, loads = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10), (0.03, 0.1, 0.3, 0.6, 1, 3, 10)
    errors = np.array([[_map_errors(coupling, load) for load in loads] for coupling in couplings])
    best = errors.argmin(axis=2)
    cells: list[Mark] = []
    for method, (letter, fill) in enumerate(zip("NSE", (FILLS[0], FILLS[1], FILLS[3]))):
        won = np.argwhere(best == method)
        cells += [Shapes([box(i - 0.5, j - 0.5, i + 0.5, j + 0.5) for i, j in won], fill, "white")]
        cells += [Text(i, j, letter) for i, j in won]
    worst = [Line(couplings, errors[:, :, method].max(axis=1), name) for method, name in enumerate(LEVEL_METHODS)]
    wins = ", ".join(f"{name} ({name[0].upper()}) {np.sum(best == i)}" for i, name in enumerate(LEVEL_METHODS))
    return Picture(
        "A map of the most accurate method over coupling and load, and each method's worst error against coupling.",
        [
            Panel(
                cells,
                "coupling β₃ / β₁",
                "load c / β₃",
                "Most accurate method",
                xlim=(-0.5, len(couplings) - 0.5),
                ylim=(-0.5, len(loads) - 0.5),
                xticks=[f"{value:g}" if i % 2 == 0 else "" for i, value in enumerate(couplings)],
                yticks=[f"{value:g}" for value in loads],
            ),
            Panel(worst, "coupling β₃ / β₁", "error in conditionals", "Worst over the loads", "xy", ylim=(0.005, 1.2)),
        ],
        f"Cells won: {wins}.",
        height=3.2,
    )


@view(
    {
        "By queue 1": {},
        "By queue 2": {"key": "n2"},
        "By the total": {"key": "n1 + n2"},
        "Is queue 1 busy?": {"key": "n1 > 0"},
    },
    key=Typed("group by", ["n1", "n2", "n1 + n2", "n1 > 0", "n1 // 3", "max(n1, n2)", "(n1 + n2) % 3"]),
)
def partitions(key: str = "n1") -> Picture:
    chain = coupled_queues(N1=6, N2=4)
    groups = Partition.by(chain, key)
    results = compare(chain, groups)
    place = np.arange(len(groups))
    marginals = [Line(place, result.marginal, name) for name, result in results.estimates.items()]
    axes = [Text(3, -0.65, "n₁ →"), Text(-0.65, 2, "n₂ →", rotation=90)]
    small = aggregate(chain, groups, results["exact"].conditionals).stationary()
    return Picture(
        "The coupled queues' states, coloured by group, and each group's probability by every method that applies.",
        [
            Panel([*state_graph(chain, groups), *axes], title="States and groups", width=1.2),
            Panel(marginals, "group, in sorted order", "p(group)", "Marginal", "y"),
        ],
        f"Gap with exact conditionals: {gap_text(np.abs(small - results['exact'].marginal).sum())}."
        + refusals(results),
        height=3.1,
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
def marginal_approximation(speedup: float = 2, lambda1: float = 1, lambda2: float = 10) -> Picture:
    chain = coupled_queues(lambda1=lambda1, lambda2=lambda2, mu1_star=2 * speedup, mu2_star=30 * speedup)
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


@view({"The notebook's example": {}, "Light load": {"c": 0.003}}, **BLOCKING_CONTROLS)
def x_model(N: int = 6, alpha: float = 2, beta1: float = 1.5, beta3: float = 0.5, c: float = 0.3) -> Picture:
    chain = blocking_network(N, 3, alpha, beta1, beta3, c)
    levels = Partition.by(chain, "n")
    n, u = np.arange(N + 1), equivalent_rates(chain, levels, conditionals.exact(chain, levels))
    W = chain.mean("n") / (beta3 * chain.mean("n2 > 0"))
    true, delay = levels.totals(chain.stationary()), birth_death(arrival_rates(N, c)[:-1], n[1:] / W)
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
