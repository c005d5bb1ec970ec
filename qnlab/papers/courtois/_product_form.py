"""Section 5: Theorems 2 and 3, classes and insensitivity."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ... import Table, gap_text
from ...chains import Chain
from ...display import ALERT, FILLS, Choice, Line, Panel, Picture, Rate, Slider, Style, bars, ring, routing_graph, view
from ...networks import Network, product_form, solve_chain, subnetwork
from ._aggregates import aggregation_error, diagonal_routing
from ._models import MU, ROUTING, THREE, exponential_network, switching_network

_DISCIPLINE = Choice("R0 serves by", ["ps", "lcfs", "fcfs"])
HERE = Style(ALERT, "", "8")
_FOUR_SERVERS = exponential_network()


def dummy_server(network: Network = _FOUR_SERVERS) -> Picture:
    condensed = subnetwork(network, THREE).routing_matrix()
    return Picture(
        "Left, the network with R3 as a dummy that takes no time. Right, the three servers with the condensed routing.",
        [
            Panel(
                routing_graph(network.routing_matrix(), [*THREE, "dummy"], [FILLS[1]] * 3 + ["white"]),
                title="R3 takes no time",
            ),
            Panel(routing_graph(condensed, THREE, FILLS[1], ring(4)[:3]), title="The condensed routing"),
        ],
        height=3.4,
    )


def _routing(network: Network, servers: tuple[str, ...], target: str, distance: float) -> np.ndarray:
    condensed = subnetwork(network, servers)
    shares = np.array(list(condensed.traffic().values()))
    other = {
        "serve again": diagonal_routing(network, servers),
        "uniform": np.full((len(servers),) * 2, 1 / len(servers)),
        "every row is X": np.tile(shares, (len(servers), 1)),
    }[target]
    return (1 - distance) * condensed.routing_matrix() + distance * other


@lru_cache(512)
def _routing_error(network: Network, servers: tuple[str, ...], target: str, distance: float) -> float:
    return aggregation_error(network, servers, _routing(network, servers, target, distance))


@view(
    {
        "Serve again": {"distance": 1, "servers": "R0 R2"},
        "The condensed routing": {},
        "A second exact routing": {"distance": 1, "target": "every row is X"},
    },
    distance=Slider("move away by", 0, 1, 0.1),
    target=Choice("towards", ["serve again", "uniform", "every row is X"]),
    servers=Choice(
        "aggregate",
        ["R0 R1 R2", "R0 R1 R3", "R0 R2 R3", "R1 R2 R3", "R0 R1", "R0 R2", "R0 R3", "R1 R2", "R1 R3", "R2 R3"],
    ),
)
def theorem_3(
    distance: float = 0, target: str = "serve again", servers: str = "R0 R1 R2", network: Network = _FOUR_SERVERS
) -> Picture:
    names, grid = tuple(servers.split()), [0.0, 0.2, 0.5, 0.8, 1.0]
    whole = np.array([network.traffic()[name] for name in names])
    own = Chain.from_probabilities(_routing(network, names, target, distance)).stationary()
    place, error = np.arange(len(names)), _routing_error(network, names, target, distance)
    traffic = [
        bars(place, whole / whole.sum(), "network's X, rescaled", slots=2),
        bars(place, own, "aggregate's", FILLS[1], 1, 2),
    ]
    curves = [
        Line(
            grid, np.round([_routing_error(network, names, way, each) for each in grid], 12), way, style, markers=False
        )
        for style, way in enumerate(dict.fromkeys(["every row is X", target]), 1)
    ]
    return Picture(
        "The aggregate's routing vector beside the network's, and the error of the answer as the routing moves.",
        [
            Panel(traffic, "server", "share of visits", "Routing vectors", ylim=(0, 1), xticks=names),
            Panel(
                [*curves, Line([distance], [error], "this setting", HERE)],
                "distance moved",
                "summed error",
                "Error",
                ylim=(-0.005, None if curves[-1].y.max() > 0.045 else 0.05),
            ),
        ],
        f"Gap between the vectors: {gap_text(np.abs(own - whole / whole.sum()).sum())}. Error of the answer: {gap_text(error)}.",
    )


def special_cases() -> Table:
    central = np.array([[0.1, 0.4, 0.3, 0.2], *[[1, 0, 0, 0]] * 3])
    speeds = np.array(MU)
    # Metropolis's rule turns any proposal into a routing whose traffic is in proportion to the speeds.
    balanced = np.minimum(np.array(ROUTING), (speeds[:, None] * ROUTING).T / speeds[:, None])
    balanced += np.diag(1 - balanced.sum(axis=1))
    doubly = sum(share * np.roll(np.eye(4), step, axis=1) for step, share in enumerate((0.1, 0.6, 0.1, 0.2)))
    cases: dict[str, Any] = {
        "central server": (central, [[0.3, 0.4, 0.3], [1, 0, 0], [1, 0, 0]]),
        "balanced": (balanced, np.tile(speeds[:3] / speeds[:3].sum(), (3, 1))),
        "doubly stochastic": (doubly, np.roll(np.eye(3), 1, axis=1)),
    }
    rows = []
    for name, (routing, alike) in cases.items():
        network, rescaled = (
            exponential_network(routing=routing),
            routing[:3, :3] / routing[:3, :3].sum(axis=1, keepdims=True),
        )
        rows.append([name, *(gap_text(aggregation_error(network, THREE, each)) for each in (alike, rescaled))])
    return Table(["network", "error, routing as above", "error, rows rescaled"], rows, "Vantilborgh's three cases.")


@view(
    {
        "In order of arrival": {"discipline": "fcfs"},
        "Processor sharing": {},
        "In order, but equal rates": {"discipline": "fcfs", "slowness": 1},
    },
    slowness=Rate("long / short", 1, 20),
    discipline=_DISCIPLINE,
)
def several_classes(
    slowness: float = 4, discipline: str = "ps", model: Callable[..., Network] = switching_network
) -> Picture:
    network, shared = model(slowness, discipline), model(slowness, "ps")
    keys = [f"{name}:{job_class}" for name in network.stations for job_class in network.classes]
    place = np.arange(len(keys))
    sound, here, formula = (
        [each[key].mean_jobs for key in keys]
        for each in (solve_chain(shared), solve_chain(network), product_form(shared))
    )
    marks = [
        bars(place, sound, "whole chain, ps", slots=2),
        bars(place, here, "whole chain, this setting", FILLS[1], 1, 2),
        Line(place - 0.2, formula, "product form", joined=False),
    ]
    return Picture(
        "Mean jobs of each class at each server. The product form fits a shared server, and misses a first-come one.",
        [Panel(marks, "server and class", "mean jobs", ylim=(0, None), xticks=[key.replace(":", " ") for key in keys])],
        f"Error of aggregating R0 and R1 with the condensed routing: {gap_text(aggregation_error(network, ['R0', 'R1']))}.",
        height=2.6,
    )


def with_variable_server(network: Network, scv: float, discipline: str) -> Network:
    """Three jobs, with this variability and discipline at R0."""
    first = replace(network.stations["R0"], scv=scv, discipline=discipline)
    return replace(network, stations=dict(network.stations) | {"R0": first}, population=3)


@view(
    {
        "In order of arrival": {"discipline": "fcfs"},
        "Processor sharing": {},
        "Last come, first served": {"discipline": "lcfs"},
    },
    scv=Rate("scv at R0", 0.5, 30),
    discipline=_DISCIPLINE,
)
def insensitivity(scv: float = 8, discipline: str = "ps", network: Network = _FOUR_SERVERS) -> Picture:
    here, jobs = with_variable_server(network, scv, discipline), np.arange(4)
    shared, true = (solve_chain(each)["R0"].marginal for each in (with_variable_server(network, scv, "ps"), here))
    formula = product_form(replace(network, population=3))["R0"].marginal
    marks = [
        bars(jobs, shared, "whole chain, ps", slots=2),
        bars(jobs, true, "whole chain, this setting", FILLS[1], 1, 2),
        Line(jobs - 0.2, formula, "product form", joined=False),
    ]
    return Picture(
        "The jobs at R0 with variable service. The product form fits a shared server and misses a first-come one.",
        [Panel(marks, "jobs at R0", "probability", ylim=(0, None), xticks="0123")],
        f"Summed gap to the product form: {gap_text(np.abs(true - formula).sum())}. "
        f"Error of aggregating R0, R1 and R2 with the condensed routing: {gap_text(aggregation_error(here, THREE))}.",
        height=2.5,
    )
