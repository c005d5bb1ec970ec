"""A. Brandwajn, "Equivalence and Decomposition in Queueing Systems: A Unified Approach".

Performance Evaluation 5 (1985), 175-186.
"""

from ._formulas import birth_death, blocking_bounds, coupled_upper_bound, equivalent_rates, idle_probabilities
from ._models import blocking_network, coupled_queues, hyperexponential_queue, two_stages, two_stations
from ._sweeps import sweeps

__all__ = [
    "birth_death",
    "blocking_bounds",
    "blocking_network",
    "coupled_queues",
    "coupled_upper_bound",
    "equivalent_rates",
    "hyperexponential_queue",
    "idle_probabilities",
    "sweeps",
    "two_stages",
    "two_stations",
]
