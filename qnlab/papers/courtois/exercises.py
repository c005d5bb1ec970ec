"""Self-checks for the notebook's exercises."""

from typing import Any

import numpy as np

from ...chains import Partition, coupling
from ...display import Exercise
from ...networks import product_form, subnetwork
from ._aggregates import aggregation_error
from ._models import ROUTING, eight_states, exponential_network

__all__ = ["condense_by_hand", "count_states", "other_epsilon", "ring_routing", "saturation"]


def _other_epsilon() -> float:
    chain, _ = eight_states()
    return coupling(chain, Partition.by(chain, "state // 4"))


def _is_an_exact_ring(routing: Any) -> str:
    matrix = np.asarray(routing, dtype=float)
    if matrix.shape != (3, 3) or any(matrix[i, (i + 2) % 3] for i in range(3)):
        return "the routing should be 3 x 3, and lead from each server only to itself or the next."
    if np.allclose(matrix.sum(axis=1), 1, rtol=0, atol=0.011):  # the entries may have been rounded
        matrix = matrix / matrix.sum(axis=1, keepdims=True)
    error = aggregation_error(exponential_network(), ["R0", "R1", "R2"], matrix)
    return f"the procedure's error with this routing is {error:.2g}." if error > 5e-3 else ""


def _saturation() -> int:
    return next(N for N in range(1, 100) if product_form(exponential_network(N=N)).column("utilization").max() >= 0.9)


other_epsilon = Exercise(
    "Epsilon belongs to the partition as much as to the matrix.",
    _other_epsilon,
    tolerance=5e-4,
    slips={
        "that is the largest single entry. Add up all of that row's entries in the other block.": lambda: (
            eight_states()[0].rates[4, 3]
        ),
        "that is epsilon for the three blocks.": lambda: coupling(*eight_states()),
    },
)
count_states = Exercise(
    "Hierarchical aggregation solves no chain above 11 states here.",
    lambda: len(exponential_network([1] * 6, np.full((6, 6), 1 / 6), 10).chain()),
    tolerance=0,
    slips={"that tells the jobs apart, but a state only counts them.": lambda: 6**10},
)
condense_by_hand = Exercise(
    "Every detour through R3 is counted.",
    lambda: subnetwork(exponential_network(), ["R0", "R1", "R2"]).routing_matrix()[2],
    slips={
        "that forgets that a job may go round R3 several times.": lambda: np.add(
            ROUTING[2], np.multiply(ROUTING[2][3], ROUTING[3])
        )[:3],
        "that rescales the row, where a job should follow its detour through R3.": lambda: np.divide(
            ROUTING[2][:3], sum(ROUTING[2][:3])
        ),
    },
)
ring_routing = Exercise("Only the routing vector matters.", judge=_is_an_exact_ring)
saturation = Exercise("The server with the largest X / mu fills first.", _saturation, tolerance=0)
