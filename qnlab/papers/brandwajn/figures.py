"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._bounds import blocking_bands, coupled_bands
from ._decomposition import blocking_methods, fictive_rate, marginal_approximation, x_model
from ._diagrams import figure_1, figure_2, figure_3, figure_4, figure_5, figure_6, figure_7
from ._equivalence import equivalent_queue
from ._iterating import iteration, rounding
from ._new_approximation import coupled_methods, coupled_residuals, error_against_arrivals, partitions
from ._product_form_twin import product_form_equivalent
from ._tables import table_1, table_2
from ._which_guess import method_map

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
    "x_model",
    "partitions",
    "coupled_residuals",
    "coupled_methods",
    "error_against_arrivals",
    "method_map",
    "marginal_approximation",
    "fictive_rate",
    "blocking_bands",
    "coupled_bands",
    "iteration",
    "rounding",
    "product_form_equivalent",
]
