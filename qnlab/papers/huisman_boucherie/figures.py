"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._aggregations import aggregations, remark_7_2
from ._assembly_network import assembly_diagram, assembly_gap, producers, truncation
from ._negative_customers import negative_customers, signals_diagram
from ._parts import two_kinds_of_part, workshop_diagram
from ._product_form import lemmas, product_form
from ._pull_network import pull_and_push, pull_diagram
from ._time_reversal import both_directions, film
from ._two_hypotheses import reversed_rates, routing_balance

__all__ = [
    "workshop_diagram",
    "both_directions",
    "film",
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
