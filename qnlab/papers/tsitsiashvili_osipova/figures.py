"""The notebook's pictures and tables. Call any of them; those with controls also have `.explore()`."""

from ._building_a_routing import corner
from ._help_desk import help_desk_diagram, refusals
from ._reversible_routing import any_graph, remark_1, remark_2
from ._whole_cliques import families, network_and_states, one_clique, own_set, prohibited_box, remark_3, theorem_3

__all__ = [
    "network_and_states",
    "prohibited_box",
    "one_clique",
    "families",
    "own_set",
    "theorem_3",
    "remark_3",
    "any_graph",
    "remark_2",
    "remark_1",
    "corner",
    "help_desk_diagram",
    "refusals",
]
