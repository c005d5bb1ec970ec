"""Queueing networks: one description, and several ways to solve it."""

from ._network import Network
from ._phase_type import PhaseType
from ._product_form import product_form, product_form_obstacle
from ._simulation import SamplePath, sample_path, simulate
from ._solution import Measures, Solution
from ._states import solve_chain
from ._station import Station
from ._subnetworks import subnetwork

__all__ = [
    "Measures",
    "Network",
    "PhaseType",
    "SamplePath",
    "Solution",
    "Station",
    "product_form",
    "product_form_obstacle",
    "sample_path",
    "simulate",
    "solve_chain",
    "subnetwork",
]
