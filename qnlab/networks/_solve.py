"""The exact solution, by the cheapest way that applies."""

from dataclasses import replace

from ._network import Network
from ._product_form import product_form, product_form_obstacle
from ._solution import Solution
from ._states import solve_chain


def solve(network: Network, *, max_jobs: int | None = None) -> Solution:
    """By product form where the network has one, and otherwise by its chain, cut off at `max_jobs` if it is open."""
    if not (obstacle := product_form_obstacle(network)):
        return product_form(network)
    solution = solve_chain(network, max_jobs=max_jobs)
    return replace(solution, notes=(f"There is no product form: {obstacle}", *solution.notes))
