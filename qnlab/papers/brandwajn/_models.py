"""The paper's systems as chains. The paper gives numbers only for the coupled queues."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...chains import Chain
from ...checks import number, whole
from ...errors import ModelError, TooLarge

Moves = Iterator[tuple[Any, float]]
_MAX_STATES = 2_000_000  # as for any chain, but known here before the work begins


class Hyperexponential(NamedTuple):
    n: int
    stage: int  # 0 when the queue is empty


class Blocking(NamedTuple):
    n: int
    n2: int


class Coupled(NamedTuple):
    n1: int
    n2: int


class TwoStations(NamedTuple):
    n1: int
    stage1: int
    stage2: int


def two_stages(mean: float, scv: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """`q` and `mu` of the hyperexponential time whose two stages each carry half of the mean."""
    if number("scv", scv) < 1:
        raise ModelError(f"a hyperexponential time has an scv of 1 or more, not {scv:g}.")
    q1 = (1 + math.sqrt((scv - 1) / (scv + 1))) / 2
    return (q1, 1 - q1), (2 * q1 / number("mean", mean), 2 * (1 - q1) / mean)


def hyperexponential_queue(
    arrival_rate: float = 0.5, q: Sequence[float] = (0.8, 0.2), mu: Sequence[float] = (2, 0.5), capacity: int = 60
) -> Chain:
    """Example 1, with room for `capacity` jobs. A service is stage i with probability q[i - 1]."""
    _check_rates(arrival_rate=arrival_rate)
    if len(q) != len(mu) or not math.isclose(sum(number("q", each, zero=True) for each in q), 1):
        raise ModelError(f"q = {tuple(q)} must sum to 1, with one entry for each rate in mu = {tuple(mu)}.")
    limit = _check_size(whole("capacity", capacity, 1) * len(q) + 1)

    def start(n: int, rate: float) -> Moves:
        for stage, chance in enumerate(q, 1):
            yield (n, stage if n else 0), rate * chance

    def moves(state: Hyperexponential) -> Moves:
        n, stage = state
        if n == 0:
            yield from start(1, arrival_rate)
        else:
            yield (n + 1, stage), arrival_rate * (n < capacity)
            yield from start(n - 1, number("mu", mu[stage - 1]))

    return Chain.explore(Hyperexponential(0, 0), moves, max_states=limit)


def arrival_rates(N: int, lambda_of_n: float | Sequence[float]) -> list[float]:
    """lambda(n) for n = 0 to N, from a table or from the rate of each job that is at server 3."""
    if not hasattr(lambda_of_n, "__len__"):
        return [number("lambda_of_n", lambda_of_n) * (N - n) for n in range(N + 1)]
    table: Any = lambda_of_n
    if len(table) not in (N, N + 1):
        raise ModelError(f"lambda_of_n needs a rate for each n from 0 to {N - 1}, but has {len(table)}.")
    return [number(f"lambda_of_n[{n}]", table[n]) for n in range(N)] + [0.0]


def blocking_network(
    N: int = 6,
    m: int = 3,
    alpha: float = 2,
    beta1: float = 1.5,
    beta3: float = 0.5,
    lambda_of_n: float | Sequence[float] = 0.3,
) -> Chain:
    """Examples 2 and 3. `lambda_of_n` is a table of lambda(n), or one rate c for lambda(n) = c (N - n)."""
    _check_rates(alpha=alpha, beta3=beta3)
    number("beta1", beta1, zero=True)
    room = min(whole("m", m, 1), whole("N", N, 1))
    limit = _check_size((N + 1) * (room + 1) - room * (room + 1) // 2)
    arrivals = arrival_rates(N, lambda_of_n)

    def moves(state: Blocking) -> Moves:
        n, n2 = state
        yield (n + 1, n2), arrivals[n]
        yield (n, n2 + 1), alpha * (n2 < min(m, n))
        yield (n, n2 - 1), beta1 * (n2 > 0)
        yield (n - 1, n2 - 1), beta3 * (n2 > 0)

    return Chain.explore(Blocking(0, 0), moves, max_states=limit)


def coupled_queues(
    N1: int = 10,
    N2: int = 5,
    lambda1: float = 1,
    lambda2: float = 10,
    mu1: float = 2,
    mu1_star: float = 4,
    mu2: float = 30,
    mu2_star: float = 60,
) -> Chain:
    """Example 4. A server works at its starred rate while the other queue is empty. Defaults are section 6.2's."""
    _check_rates(lambda1=lambda1, lambda2=lambda2, mu1=mu1, mu1_star=mu1_star, mu2=mu2, mu2_star=mu2_star)
    limit = _check_size((whole("N1", N1, 1) + 1) * (whole("N2", N2, 1) + 1))

    def moves(state: Coupled) -> Moves:
        n1, n2 = state
        yield (n1 + 1, n2), lambda1 * (n1 < N1)
        yield (n1, n2 + 1), lambda2 * (n2 < N2)
        yield (n1 - 1, n2), (mu1 if n2 else mu1_star) * (n1 > 0)
        yield (n1, n2 - 1), (mu2 if n1 else mu2_star) * (n2 > 0)

    return Chain.explore(Coupled(0, 0), moves, max_states=limit)


def two_stations(N: int = 5, rate1: float = 1, scv1: float = 8, rate2: float = 1, scv2: float = 1) -> Chain:
    """N jobs that cycle between two hyperexponential stations. An idle station has drawn its next stage already."""
    _check_rates(rate1=rate1, rate2=rate2)
    limit = _check_size(4 * whole("N", N, 1) + 4)
    (q1, mu1), (q2, mu2) = two_stages(1 / rate1, scv1), two_stages(1 / rate2, scv2)

    def moves(state: TwoStations) -> Moves:
        n1, stage1, stage2 = state
        for stage in (1, 2):
            yield (n1 - 1, stage, stage2), mu1[stage1 - 1] * q1[stage - 1] * (n1 > 0)
            yield (n1 + 1, stage1, stage), mu2[stage2 - 1] * q2[stage - 1] * (n1 < N)

    return Chain.explore(TwoStations(0, 1, 1), moves, max_states=limit)


def _check_rates(**rates: float) -> None:
    for name, rate in rates.items():
        number(name, rate)


def _check_size(states: int) -> int:
    if states > _MAX_STATES:
        raise TooLarge(f"this model has {states:,} states; the limit is {_MAX_STATES:,}.")
    return states
