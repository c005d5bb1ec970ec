"""Self-checks for the notebook's exercises."""

from typing import Any

import numpy as np

from ...chains import Chain, Partition, aggregate, conditionals, is_lumpable, probability_bounds
from ...display import Exercise
from ...networks import equivalent_server, solve
from ._models import computer, overflow, tandem, throttled_server

__all__ = [
    "disks_alone",
    "lumpable_weather",
    "overflow_capacity",
    "place_the_buffers",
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


def _overflow_rate() -> float:
    solution, _, _ = overflow(arrival_rates=(1.5, 0.5))
    return float(0.8 * (1 - solution.bottom.sum()))


warming_rate = Exercise("That is the one-pass approximation.", _warming_rate)
lumpable_weather = Exercise("Rain and snow turn nice with the same probability.", judge=_lumps_the_weather)
two_group_bound = Exercise(
    "With two groups the printed rule is right.",
    lambda: probability_bounds([[0, 1], [2, 0]], [[0, 3], [5, 0]]).upper[0],
)
disks_alone = Exercise(
    "A second job lets the two disks overlap.",
    lambda: np.array(equivalent_server(computer(), ["disk1", "disk2"]).rates)[:2],
)
overflow_capacity = Exercise("Stability depends on the mean rate alone; the tail depends on b.", _overflow_rate)
place_the_buffers = Exercise(
    "Room is worth most where it keeps the slowest station working.", judge=_are_the_best_buffers
)
