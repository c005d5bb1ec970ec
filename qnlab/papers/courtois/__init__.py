"""P. J. Courtois, "Exact Aggregation in Queueing Networks", First AFCET-SMF Meeting on Applied Mathematics (1978), I, 35-51."""

from ._aggregates import (
    aggregated_solution,
    aggregation_error,
    cycle_estimates,
    diagonal_routing,
    distinct_blocks,
    folded_solution,
    regenerations,
)
from ._models import (
    avoiding_queues,
    eight_states,
    exponential_network,
    open_network,
    switching_network,
    variable_network,
)

__all__ = [
    "aggregated_solution",
    "aggregation_error",
    "avoiding_queues",
    "cycle_estimates",
    "diagonal_routing",
    "distinct_blocks",
    "eight_states",
    "exponential_network",
    "folded_solution",
    "open_network",
    "regenerations",
    "switching_network",
    "variable_network",
]
