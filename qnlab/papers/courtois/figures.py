"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._exact_aggregation import theorem_1
from ._generalizations import conjecture, open_aggregate, regeneration
from ._loose_ends import usual_solver
from ._matrix_of_a_network import figure_1, four_servers
from ._nearly_decomposable import (
    choosing_blocks,
    decomposition,
    eight_state_table,
    error_against_epsilon,
    one_path,
    time_scales,
)
from ._product_form import dummy_server, insensitivity, several_classes, special_cases, theorem_3

__all__ = [
    "figure_1",
    "four_servers",
    "decomposition",
    "eight_state_table",
    "error_against_epsilon",
    "choosing_blocks",
    "one_path",
    "time_scales",
    "theorem_1",
    "dummy_server",
    "theorem_3",
    "special_cases",
    "several_classes",
    "insensitivity",
    "open_aggregate",
    "regeneration",
    "conjecture",
    "usual_solver",
]
