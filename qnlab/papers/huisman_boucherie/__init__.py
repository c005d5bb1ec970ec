"""Huisman and Boucherie's framework: nodes, their interaction, and the local and global processes."""

from ._decomposition import Decomposition, fixed_point, fixed_point_steps, generalised_marie
from ._global import GlobalProcess
from ._interaction import Interaction
from ._local import LocalProcess
from ._models import (
    assembly,
    assembly_alpha,
    assembly_phi,
    assembly_rates,
    desk,
    pull_ring,
    push_ring,
    queue,
    shop,
    signal_network,
    workshop,
)
from ._node import Node
from ._verdicts import Check, Checks, is_aggregation

__all__ = [
    "Check",
    "Checks",
    "Decomposition",
    "GlobalProcess",
    "Interaction",
    "LocalProcess",
    "Node",
    "assembly",
    "assembly_alpha",
    "assembly_phi",
    "assembly_rates",
    "desk",
    "fixed_point",
    "fixed_point_steps",
    "generalised_marie",
    "is_aggregation",
    "pull_ring",
    "push_ring",
    "queue",
    "shop",
    "signal_network",
    "workshop",
]
