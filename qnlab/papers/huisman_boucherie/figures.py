"""The notebook's pictures. Call any of them; those with controls also have `.explore()`."""

from ._views_examples import (
    assembly_diagram,
    assembly_gap,
    negative_customers,
    producers,
    pull_and_push,
    pull_diagram,
    signals_diagram,
    truncation,
)
from ._views_theory import (
    aggregations,
    lemmas,
    product_form,
    remark_7_2,
    reversed_rates,
    routing_balance,
    two_kinds_of_part,
    workshop_diagram,
)

__all__ = [
    "workshop_diagram",
    "two_kinds_of_part",
    "reversed_rates",
    "routing_balance",
    "product_form",
    "lemmas",
    "aggregations",
    "remark_7_2",
    "signals_diagram",
    "negative_customers",
    "pull_diagram",
    "pull_and_push",
    "assembly_diagram",
    "assembly_gap",
    "producers",
    "truncation",
]
