"""The aggregation survey: aggregation in Markov chains, and in networks with and without product form."""

from ._formulas import next_group, one_centre_model, printed_upper_bound
from ._models import computer, contention, overflow, overflow_chain, ring, tandem, throttled_server, two_class_computer

__all__ = [
    "computer",
    "contention",
    "next_group",
    "one_centre_model",
    "overflow",
    "overflow_chain",
    "printed_upper_bound",
    "ring",
    "tandem",
    "throttled_server",
    "two_class_computer",
]
