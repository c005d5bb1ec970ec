"""Self-checks for the notebook's exercises."""

from typing import Any

import numpy as np

from ...chains import Partition, compare, conditionals
from ...display import Exercise
from ._formulas import birth_death, blocking_bounds, equivalent_rates
from ._models import arrival_rates, blocking_network, coupled_queues, hyperexponential_queue

__all__ = [
    "beat_equal_ratio",
    "busier_queue",
    "first_rate",
    "guaranteed_throughput",
    "other_way_round",
    "third_level",
    "two_servers",
]


def _first_rate(arrival_rate: float = 1e-9) -> float:
    chain = hyperexponential_queue(arrival_rate, capacity=2)
    levels = Partition.by(chain, "n")
    return float(equivalent_rates(chain, levels, conditionals.exact(chain, levels))[0])


def _third_level(m: int = 2) -> float:
    chain = blocking_network(m=m)
    levels = Partition.by(chain, "n")
    return float(equivalent_rates(chain, levels, conditionals.short_circuit(chain, levels))[2])


def _other_way_round() -> float:
    chain = coupled_queues()
    return compare(chain, Partition.by(chain, "n2"), methods=["near-decomposable"])[
        "near-decomposable"
    ].conditional_error


def _guaranteed_throughput() -> float:
    slowest = 0.5 * (1 - blocking_bounds().upper[1:])
    return float(birth_death(arrival_rates(6, 0.3)[:-1], slowest)[1:] @ slowest)


def _beats_equal_ratio(rates: Any) -> str:
    chain = blocking_network(**rates)
    results = compare(chain, Partition.by(chain, "n"))
    frozen, ratio = (results[name].conditional_error for name in ("near-decomposable", "equal ratio"))
    if frozen < ratio - 1e-9:
        return ""
    return f"near-decomposable is off by {frozen:.2g}, and equal ratio by {ratio:.2g}."


def _has_two_servers(chain: Any) -> str:
    expected = coupled_queues()
    if chain.states != expected.states:
        return f"the states should be the {len(expected)} pairs (n1, n2) of the paper's model."
    added = (chain.rates - expected.rates).toarray()
    for row, (n1, n2) in enumerate(expected.states):
        if n1 > 1:
            down = expected.index((n1 - 1, n2))
            added[row, down] -= expected.rates[row, down]
        if not np.allclose(added[row], 0):
            return f"the rates out of (n1={n1}, n2={n2}) are not right."
    return ""


first_rate = Exercise("A lone job gets 1 / mean service time, whatever the variability.", _first_rate)
busier_queue = Exercise(
    "The busier the queue, the surer it is that a lone job is a quick one.",
    lambda: _first_rate(1),
    slips={
        "that is one over the mean service time, which forgets that an arrival ends the stay at n = 1.": _first_rate,
        "that weights the stages by how often they begin, and not by how long they last.": lambda: 0.8 * 2 + 0.2 * 0.5,
    },
)
third_level = Exercise(
    "With room for two, a third job adds nothing.",
    _third_level,
    tolerance=0.02,
    slips={
        "that lets server 2 hold three jobs, but it has room for two.": lambda: _third_level(3),
    },
)
other_way_round = Exercise("Freezing the fast queue is the wrong way round.", _other_way_round, tolerance=0.02)
guaranteed_throughput = Exercise(
    "That guarantee needed no solution of the network.",
    _guaranteed_throughput,
    slips={"that is the true throughput; the guarantee is lower.": lambda: 0.5 * blocking_network().mean("n2 > 0")},
)
two_servers = Exercise("Every method now applies to your model unchanged.", judge=_has_two_servers)
beat_equal_ratio = Exercise("No approximation wins everywhere.", judge=_beats_equal_ratio)
