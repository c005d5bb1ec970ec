"""Self-checks for the notebook's exercises."""

from itertools import islice
from typing import Any

import numpy as np

from ...chains import Chain, Partition, aggregate, conditionals, is_lumpable, probability_bounds, takahashi_steps
from ...display import Exercise
from ...networks import Network, Station, equivalent_server, marie_rates, solve
from ._models import computer, overflow, tandem, throttled_server

__all__ = [
    "disks_alone",
    "lumpable_weather",
    "marie_round",
    "overflow_capacity",
    "place_the_buffers",
    "takahashi_round",
    "two_group_bound",
    "warming_rate",
]


def _warming_rate() -> float:
    chain = throttled_server()
    modes = Partition.by(chain, "mode")
    return float(aggregate(chain, modes, conditionals.near_decomposable(chain, modes)).rates[0, 1])


def _lumps_the_weather(groups: Any) -> str:
    chain = Chain.from_probabilities([[0.5, 0.25, 0.25], [0.5, 0, 0.5], [0.25, 0.25, 0.5]], ["rain", "nice", "snow"])
    partition = Partition.from_groups(chain, groups)
    return (
        "" if len(partition) == 2 and is_lumpable(chain, partition) else "those are not two groups that are lumpable."
    )


def _are_the_best_buffers(capacities: Any) -> str:
    splits = [(a, b, 9 - a - b) for a in range(1, 8) for b in range(1, 9 - a)]
    if tuple(capacities) not in splits:
        return "give three whole numbers, each 1 or more, that sum to 9."
    flows = {split: solve(tandem(3, (1.5, 1, 1.2), split))["s3"].throughput for split in splits}
    found, best = flows[tuple(capacities)], max(flows.values())
    return f"that gives a throughput of {found:.3f}, and {best:.3f} is possible." if found < best else ""


def _takahashi_round(exact: bool = False) -> list[float]:
    chain = Chain([[0, 1, 0], [2, 0, 2], [3, 0, 0]])
    steps = (
        [chain.stationary()] * 2 if exact else list(islice(takahashi_steps(chain, Partition.by(chain, [0, 0, 1])), 2))
    )
    return [steps[0][2], steps[1][0] / steps[1][:2].sum()]


def _marie_round() -> np.ndarray:
    return marie_rates(Network({"a": Station(1, scv=0.5), "b": Station(1)}, [[0, 1], [1, 0]], 2)).value["a"]


def _overflow_rate() -> float:
    solution, _, _ = overflow(arrival_rates=(1.5, 0.5))
    return float(0.8 * (1 - solution.bottom.sum()))


takahashi_round = Exercise(
    "The conditionals are now exact, so the next aggregation will be too.",
    _takahashi_round,
    slips={
        "that is where the iteration ends, but the first aggregation is not there yet.": lambda: _takahashi_round(True)
    },
)
marie_round = Exercise(
    "A regular server is quicker when the queue is long: the opposite of a variable one.",
    _marie_round,
    slips={"that is one over the mean service time, but the queue tells us something about the phase.": lambda: [1, 1]},
)
warming_rate = Exercise(
    "That is the one-pass approximation.",
    _warming_rate,
    slips={
        "that weights all queue lengths alike, but a cool server's queue is mostly short.": lambda: np.mean(
            0.3 * (1 + 0.4 * (np.arange(5) - 2))
        )
    },
)
lumpable_weather = Exercise("Rain and snow turn nice with the same probability.", judge=_lumps_the_weather)
two_group_bound = Exercise(
    "With two groups the printed rule is right.",
    lambda: probability_bounds([[0, 1], [2, 0]], [[0, 3], [5, 0]]).upper[0],
)
disks_alone = Exercise(
    "A second job lets the two disks overlap.",
    lambda: np.array(equivalent_server(computer(), ["disk1", "disk2"]).rates)[:2],
    slips={
        "both disks work at once only if the jobs have picked different ones.": lambda: [3 + 2] * 2,
        "those are visits for each job that a user sends. Count them for each job that enters the disks.": lambda: (
            np.array(equivalent_server(computer(), ["disk1", "disk2"]).rates)[:2] * 0.3 / 0.7
        ),
    },
)
overflow_capacity = Exercise("Stability depends on the mean rate alone; the tail depends on b.", _overflow_rate)
place_the_buffers = Exercise(
    "Room is worth most where it keeps the slowest station working.", judge=_are_the_best_buffers
)
