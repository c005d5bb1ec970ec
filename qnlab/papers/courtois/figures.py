"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._views_matrices import decomposition, eight_state_table, error_against_epsilon, figure_1, theorem_1, time_scales
from ._views_networks import (
    conjecture,
    dummy_server,
    four_servers,
    insensitivity,
    open_aggregate,
    regeneration,
    several_classes,
    special_cases,
    theorem_3,
)
from ._views_rounding import usual_solver

__all__ = [
    "figure_1",
    "four_servers",
    "decomposition",
    "eight_state_table",
    "error_against_epsilon",
    "time_scales",
    "theorem_1",
    "usual_solver",
    "dummy_server",
    "theorem_3",
    "special_cases",
    "several_classes",
    "insensitivity",
    "open_aggregate",
    "regeneration",
    "conjecture",
]
