"""The notebook's chains and networks. The paper gives no numbers; the 8 x 8 matrix is from Courtois's 1977 book."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...chains import Chain, Partition
from ...checks import number
from ...errors import ModelError
from ...networks import Network, Station

Rule = Callable[[str, Any], Mapping[str, float]]
THREE = ("R0", "R1", "R2")
_MATRIX = (
    (0.85, 0, 0.149, 0.0009, 0, 0.00005, 0, 0.00005),
    (0.1, 0.65, 0.249, 0, 0.0009, 0.00005, 0, 0.00005),
    (0.1, 0.8, 0.0996, 0.0003, 0, 0, 0.0001, 0),
    (0, 0.0004, 0, 0.7, 0.2995, 0, 0.0001, 0),
    (0.0005, 0, 0.0004, 0.399, 0.6, 0.0001, 0, 0),
    (0, 0.00005, 0, 0, 0.00005, 0.6, 0.2499, 0.15),
    (0.00003, 0, 0.00003, 0.00004, 0, 0.1, 0.8, 0.0999),
    (0, 0.00005, 0, 0, 0.00005, 0.1999, 0.25, 0.55),
)
_BLOCK_OF = np.array([0, 0, 0, 1, 1, 2, 2, 2])
MU = (1, 0.8, 0.6, 1.2)
ROUTING = ((0.1, 0.5, 0.3, 0.1), (0.6, 0, 0.35, 0.05), (0.2, 0.7, 0, 0.1), (0.5, 0.1, 0.2, 0.2))


def eight_states(epsilon: float = 0.001) -> tuple[Chain, Partition]:
    """Courtois's matrix and its three blocks. For another `epsilon`, the entries between blocks are scaled to match,
    and the rest of each row is scaled to keep its sum."""
    matrix, inside = np.array(_MATRIX), _BLOCK_OF[:, None] == _BLOCK_OF
    between = matrix * ~inside * number("epsilon", epsilon, most=0.9) / 0.001
    within = matrix * inside
    within *= ((1 - between.sum(axis=1)) / within.sum(axis=1))[:, None]
    chain = Chain.from_probabilities(within + between)
    return chain, Partition.by(chain, _BLOCK_OF)


def exponential_network(mu: Sequence[float] = MU, routing: Any = ROUTING, N: int = 4) -> Network:
    """N jobs among the single servers R0, R1 ..."""
    return Network({f"R{i}": Station(rate) for i, rate in enumerate(mu)}, routing, N)


def variable_network(scv: float = 4, discipline: str = "ps", N: int = 3) -> Network:
    """The same, but R0 has this discipline and variability."""
    stations = dict(exponential_network().stations) | {"R0": Station(MU[0], scv=scv, discipline=discipline)}
    return Network(stations, ROUTING, N)


def switching_network(slowness: float = 4, discipline: str = "ps") -> Network:
    """Three jobs, each short or long. R0 takes `slowness` times as long over a long one; R2 may change the class."""
    stations = {
        "R0": Station({"short": 2, "long": 2 / slowness}, discipline=discipline),
        "R1": Station(1),
        "R2": Station(1.5),
    }
    routing = {
        "R0:short": {"R1": 0.7, "R2": 0.3},
        "R0:long": {"R1": 0.2, "R2": 0.8},
        "R1": {"R0": 1},
        "R2:short": {"R0:short": 0.6, "R0:long": 0.4},
        "R2:long": {"R0:long": 0.5, "R1:short": 0.5},
    }
    return Network(stations, routing, {"short": 3, "long": 0})


def open_network(arrival_rate: float = 0.2) -> Network:
    routing = {"R0": {"R1": 0.5, "R2": 0.3}, "R1": {"R0": 0.2, "R2": 0.3}, "R2": {"R1": 0.6}}
    return Network({f"R{i}": Station(rate) for i, rate in enumerate(MU[:3])}, routing, arrivals={"R0": arrival_rate})


def avoiding_queues(aversion: float, most_at_R0: float = math.inf, routing: Any = ROUTING) -> Rule:
    """Routing for `exponential_network` that multiplies each probability by exp(-aversion * the jobs already there)."""
    if most_at_R0 < 1:
        raise ModelError(f"most_at_R0 must be 1 or more, not {most_at_R0}.")

    def rule(station: str, jobs: Any) -> dict[str, float]:
        source = int(station[1:])
        others = np.array(jobs) - np.eye(len(jobs))[source]
        weights = routing[source] * np.exp(-aversion * others)
        weights[0] *= others[0] < most_at_R0
        return dict(zip(jobs._fields, (weights / weights.sum()).tolist()))

    return rule
