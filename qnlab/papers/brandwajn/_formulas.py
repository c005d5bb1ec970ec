"""The paper's closed forms and recurrences."""

from collections.abc import Sequence

import numpy as np

from ...chains import Bounds, Chain, Partition, aggregate
from ._models import arrival_rates


def idle_probabilities(chain: Chain, partition: Partition, conditionals: np.ndarray) -> np.ndarray:
    """p(n2 = 0 | group), the only conditional that the equivalent server of Examples 2 and 4 needs."""
    return partition.totals(conditionals * chain.values(lambda state: state.n2 == 0))


def equivalent_rates(chain: Chain, levels: Partition, conditionals: np.ndarray) -> np.ndarray:
    """u(1), u(2) ...: the rate at which the equivalent system steps down from each level."""
    return aggregate(chain, levels, conditionals).rates.diagonal(-1)


def birth_death(up: Sequence[float] | np.ndarray, down: Sequence[float] | np.ndarray) -> np.ndarray:
    """p(0), p(1) ... from p(n - 1) up[n - 1] = p(n) down[n - 1], which is equation (5)."""
    return Chain(np.diag(up, 1) + np.diag(down, -1)).stationary()


def blocking_bounds(
    N: int = 6, alpha: float = 2, beta1: float = 1.5, beta3: float = 0.5, lambda_of_n: float | Sequence[float] = 0.3
) -> Bounds:
    """Section 6.3's upper bound on p(0 | n), for any m. The lower one sets the same unknown terms to 0."""
    lower, upper = [1.0], [1.0]
    for arrivals in arrival_rates(N, lambda_of_n)[1:]:
        most, least = beta3 * upper[-1] + beta1 + arrivals, beta3 * lower[-1]
        upper.append(most / (alpha + most))
        lower.append(least / (alpha + arrivals + least))
    return Bounds(np.array(lower), np.array(upper))


def coupled_upper_bound(
    N1: int = 10,
    lambda1: float = 1,
    lambda2: float = 10,
    mu1: float = 2,
    mu1_star: float = 4,
    mu2: float = 30,
    mu2_star: float = 60,
    *,
    chained: bool = False,
) -> np.ndarray:
    """Table 2's bound on p(0 | n1). If `chained`, each level's bound stands in for p(0 | n1 - 1) instead of 1."""
    bounds = [(mu2_star + lambda1) / (lambda1 + lambda2 + mu2_star)]
    for n1 in range(1, N1 + 1):
        below = bounds[-1] if chained else 1
        most = mu2 + mu1 * below + lambda1 * (n1 < N1)
        bounds.append(most / (most + lambda2 + mu1_star * (1 - below)))
    return np.array(bounds)
