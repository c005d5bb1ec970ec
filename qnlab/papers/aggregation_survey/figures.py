"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._blocking import blocking, blocking_diagram, seven_states
from ._bounds import printed_rule, sharp_bounds
from ._exact_aggregation import any_partition, memory, throttled_states
from ._in_time import in_time
from ._marie import exponential_stand_in, marie_errors
from ._one_centre import one_centre, ring_diagram
from ._overflow import overflow_diagram, overflow_traffic
from ._product_form import nested, norton
from ._takahashi import convergence, takahashi_half_steps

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
    "seven_states",
    "blocking",
    "overflow_diagram",
    "overflow_traffic",
    "exponential_stand_in",
    "marie_errors",
]
