"""The notebook's pictures. Call any of them; those with controls also have `.explore()`."""

from ._views_chains import (
    any_partition,
    convergence,
    in_time,
    memory,
    printed_rule,
    sharp_bounds,
    takahashi_half_steps,
    throttled_states,
)
from ._views_networks import (
    blocking,
    blocking_diagram,
    exponential_stand_in,
    marie_errors,
    nested,
    norton,
    one_centre,
    overflow_diagram,
    overflow_traffic,
    ring_diagram,
)

__all__ = [
    "throttled_states",
    "any_partition",
    "memory",
    "takahashi_half_steps",
    "convergence",
    "printed_rule",
    "sharp_bounds",
    "in_time",
    "norton",
    "nested",
    "ring_diagram",
    "one_centre",
    "blocking_diagram",
    "blocking",
    "overflow_diagram",
    "overflow_traffic",
    "exponential_stand_in",
    "marie_errors",
]
