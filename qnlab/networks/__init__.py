"""Queueing networks: one description, and several ways to solve it."""

from ._equivalents import equivalent_server, flow_out, merge_classes, replace_subnetwork
from ._isolation import Centre, isolate
from ._marie import marie, marie_rates
from ._network import Network
from ._phase_type import PhaseType
from ._product_form import product_form, product_form_obstacle
from ._simulation import SamplePath, sample_path, simulate
from ._solution import Measures, Solution
from ._solve import solve, solve_chain
from ._station import Station
from ._subnetworks import subnetwork
from ._windows import windows

__all__ = [
    "Centre",
    "Measures",
    "Network",
    "PhaseType",
    "SamplePath",
    "Solution",
    "Station",
    "equivalent_server",
    "flow_out",
    "isolate",
    "marie",
    "marie_rates",
    "merge_classes",
    "product_form",
    "product_form_obstacle",
    "replace_subnetwork",
    "sample_path",
    "simulate",
    "solve",
    "solve_chain",
    "subnetwork",
    "windows",
]
