"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._diagrams import figure_1, figure_2, figure_3, figure_4, figure_5, figure_6, figure_7
from ._tables import table_1, table_2
from ._views_discussion import (
    blocking_bands,
    coupled_bands,
    coupled_methods,
    coupled_residuals,
    error_against_arrivals,
    iteration,
    product_form_equivalent,
)
from ._views_equivalence import (
    blocking_methods,
    equivalent_queue,
    fictive_rate,
    marginal_approximation,
    method_map,
    partitions,
    x_model,
)

__all__ = [
    "figure_1",
    "figure_2",
    "figure_3",
    "figure_4",
    "figure_5",
    "figure_6",
    "figure_7",
    "table_1",
    "table_2",
    "equivalent_queue",
    "blocking_methods",
    "method_map",
    "partitions",
    "marginal_approximation",
    "fictive_rate",
    "x_model",
    "coupled_methods",
    "coupled_residuals",
    "error_against_arrivals",
    "blocking_bands",
    "coupled_bands",
    "iteration",
    "product_form_equivalent",
]
