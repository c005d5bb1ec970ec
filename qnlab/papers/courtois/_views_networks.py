"""Pictures for sections 5 and 6: exact aggregation in networks."""

from functools import cache
from typing import Any

import numpy as np

from ... import Table, gap_text
from ...chains import Chain
from ...display import (
    FILLS,
    Choice,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Slider,
    Style,
    bars,
    network_diagram,
    ring,
    routing_graph,
    view,
)
from ...networks import product_form, sample_path, solve_chain, subnetwork
from ._aggregates import aggregate_network, aggregation_error, cycle_estimates, diagonal_routing, regenerations
from ._models import (
    MU,
    ROUTING,
    avoiding_queues,
    exponential_network,
    open_network,
    switching_network,
    variable_network,
)

THREE = ("R0", "R1", "R2")
_DISCIPLINE = Choice("R0 serves by", ["ps", "lcfs", "fcfs"])
_HERE = Style("#CC3311", "", "8")


def four_servers() -> Picture:
    return network_diagram(exponential_network(), highlight=THREE)


def dummy_server() -> Picture:
    condensed = subnetwork(exponential_network(), THREE).routing_matrix()
    return Picture(
        "Left, the network with R3 as a dummy that takes no time. Right, the three servers with the condensed routing.",
        [
            Panel(routing_graph(ROUTING, [*THREE, "dummy"], [FILLS[1]] * 3 + ["white"]), title="R3 takes no time"),
            Panel(routing_graph(condensed, THREE, FILLS[1], ring(4)[:3]), title="The condensed routing"),
        ],
        height=3.4,
    )


def _routing(servers: tuple[str, ...], target: str, distance: float) -> np.ndarray:
    network = exponential_network()
    condensed = subnetwork(network, servers)
    shares = np.array(list(condensed.traffic().values()))
    other = {
        "serve again": diagonal_routing(network, servers),
        "uniform": np.full((len(servers),) * 2, 1 / len(servers)),
        "every row is X": np.tile(shares, (len(servers), 1)),
    }[target]
    return (1 - distance) * condensed.routing_matrix() + distance * other


@cache
def _routing_error(servers: tuple[str, ...], target: str, distance: float) -> float:
    return aggregation_error(exponential_network(), servers, _routing(servers, target, distance))


@view(
    {
        "The condensed routing": {},
        "Serve again": {"distance": 1, "servers": "R0 R2"},
        "A second exact routing": {"distance": 1, "target": "every row is X"},
    },
    distance=Slider("move away by", 0, 1, 0.1),
    target=Choice("towards", ["serve again", "uniform", "every row is X"]),
    servers=Choice(
        "aggregate",
        ["R0 R1 R2", "R0 R1 R3", "R0 R2 R3", "R1 R2 R3", "R0 R1", "R0 R2", "R0 R3", "R1 R2", "R1 R3", "R2 R3"],
    ),
)
def theorem_3(distance: float = 0, target: str = "serve again", servers: str = "R0 R1 R2") -> Picture:
    names, grid = tuple(servers.split()), [0.0, 0.2, 0.5, 0.8, 1.0]
    whole = np.array([exponential_network().traffic()[name] for name in names])
    own = Chain.from_probabilities(_routing(names, target, distance)).stationary()
    place, error = np.arange(len(names)), _routing_error(names, target, distance)
    traffic = [
        bars(place, whole / whole.sum(), "network's X, rescaled", slots=2),
        bars(place, own, "aggregate's", FILLS[1], 1, 2),
    ]
    curve = Line(grid, np.round([_routing_error(names, target, each) for each in grid], 12), style=1, markers=False)
    return Picture(
        "The aggregate's routing vector beside the network's, and the error of the answer as the routing moves.",
        [
            Panel(traffic, "server", "share of visits", "Routing vectors", ylim=(0, 1), xticks=names),
            Panel(
                [curve, Line([distance], [error], "this setting", _HERE)],
                "distance moved",
                "summed error",
                "Error",
                ylim=(-0.005, max(0.05, 1.15 * curve.y.max())),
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
    return Table(
        ["network", "error, aggregate of the same type", "error, rows rescaled"], rows, "Vantilborgh's three cases."
    )


@view(
    {
        "Processor sharing": {},
        "In order of arrival": {"discipline": "fcfs"},
        "In order, but equal rates": {"discipline": "fcfs", "slowness": 1},
    },
    slowness=Rate("long / short", 1, 20),
    discipline=_DISCIPLINE,
)
def several_classes(slowness: float = 4, discipline: str = "ps") -> Picture:
    network = switching_network(slowness, discipline)
    solved, formula = solve_chain(network), product_form(switching_network(slowness))
    keys, place = [(name, job_class) for name in network.stations for job_class in network.classes], np.arange(6)
    true, predicted = (
        [each[name].classes[job_class].mean_jobs for name, job_class in keys] for each in (solved, formula)
    )
    marks = [bars(place, true, "whole chain"), Line(place, predicted, "product form", joined=False)]
    return Picture(
        "Mean jobs of each class at each server, from the whole chain and from the product form.",
        [Panel(marks, "server and class", "mean jobs", ylim=(0, None), xticks=[" ".join(key) for key in keys])],
        f"Error of aggregating R0 and R1 with the condensed routing: {gap_text(aggregation_error(network, ['R0', 'R1']))}.",
        height=2.6,
    )


@view(
    {
        "Processor sharing": {},
        "Last come, first served": {"discipline": "lcfs"},
        "In order of arrival": {"discipline": "fcfs"},
    },
    scv=Rate("scv at R0", 0.5, 30),
    discipline=_DISCIPLINE,
)
def insensitivity(scv: float = 8, discipline: str = "ps") -> Picture:
    network, jobs = variable_network(scv, discipline), np.arange(4)
    true, formula = solve_chain(network)["R0"].marginal, product_form(exponential_network(N=3))["R0"].marginal
    return Picture(
        "The number of jobs at R0 with variable service, against the product form that knows only the mean.",
        [
            Panel(
                [bars(jobs, true, "whole chain"), Line(jobs, formula, "product form")],
                "jobs at R0",
                "probability",
                ylim=(0, 0.7),
            )
        ],
        f"Gap between the two, summed: {gap_text(np.abs(true - formula).sum())}. "
        f"Error of aggregating R0, R1 and R2 with the condensed routing: {gap_text(aggregation_error(network, THREE))}.",
        height=2.5,
    )


@view(
    {"Routing from (11)": {}, "Serve again": {"routing": "serve again"}, "Overloaded": {"arrival_rate": 1}},
    arrival_rate=Slider("arrival rate", 0.05, 1, 0.05),
    routing=Choice("aggregate's routing", ["condensed", "serve again"]),
)
def open_aggregate(arrival_rate: float = 0.4, routing: str = "condensed") -> Picture:
    network, pair, jobs = open_network(arrival_rate), ["R0", "R1"], np.arange(5)
    chain, matrix = network.chain(max_jobs=8), None if routing == "condensed" else diagonal_routing(network, pair)
    true = np.array([chain.mean(lambda state, n=n: state[:2] == (n, 4 - n)) for n in jobs])  # type: ignore[misc]
    closed = product_form(aggregate_network(network, pair, 4, matrix))["R0"].marginal
    marks = [
        bars(jobs, true / true.sum(), "open network, given 4 jobs at R0 and R1"),
        Line(jobs, closed, "closed aggregate", "product form"),
    ]
    return Picture(
        "An open network, and how four jobs at R0 and R1 are shared, by the whole chain and by a closed aggregate.",
        [network_diagram(network, pair).panels[0], Panel(marks, "jobs at R0", "probability", ylim=(0, 0.7))],
        f"Error of the procedure over all states: {gap_text(aggregation_error(network, pair, matrix, max_jobs=8))}.",
    )


@view(
    {"Jobs avoid queues": {}, "Fixed routing": {"aversion": 0}, "R0 never holds all": {"most": 2}},
    aversion=Slider("aversion to queues", 0, 1.5, 0.25),
    most=Slider("most jobs sent to R0", 2, 3),
    seed=Slider("seed", 0, 9),
)
def regeneration(aversion: float = 0.5, most: int = 3, seed: int = 0) -> Picture:
    network, rule = exponential_network(N=3), avoiding_queues(aversion, most)
    path, exact = (
        sample_path(network, events=8000, seed=seed, routing=rule),
        solve_chain(network, routing=rule).column("throughput"),
    )
    marks, shown = regenerations(path) if most == 3 else np.zeros(0, int), 160  # only the start has all three at R0
    early = marks[marks < shown]
    steps = Line(np.r_[0, path.times[:shown].repeat(2)[:-1]], path.jobs[:shown, 0].repeat(2), style=Style("#777777"))
    rates: list[Mark] = [Line([10, 5000], rate, "exact", Style("#1a1a1a", ":")) for rate in exact]
    if len(marks) > 2:
        estimates, times = cycle_estimates(path), path.times[marks[1:]]
        note = f"{len(estimates)} cycles. The last κ / α is within {np.abs(estimates[-1] / exact - 1).max():.1%} of the exact rates."
    else:
        times = path.times[::40]
        estimates = np.cumsum(path.finished[:, None] == np.arange(4), axis=0)[::40] / times[:, None]
        note = "There are no cycles, so κ / α is not defined. The curves show departures / time instead."
    rates += [Line(times, column, f"R{i}", i, markers=False) for i, column in enumerate(estimates.T)]
    return Picture(
        "A sample path of the jobs at R0 with its regenerations marked, and estimates that converge to the departure rates.",
        [
            Panel(
                [steps, Line(path.times[early], 3, "regeneration", _HERE)],
                "time",
                "jobs at R0",
                "The start of the path",
                ylim=(-0.2, 3.3),
                yticks="0123",
            ),
            Panel(rates, "time", "departure rate", "Estimates", "x", (10, 6000), (0, 0.9)),
        ],
        note,
    )


def conjecture() -> Picture:
    network, aversions = exponential_network(), np.linspace(0, 2, 9)
    exact_rates, nominal = [], []
    for aversion in aversions:
        rule = avoiding_queues(aversion)
        rates = solve_chain(network, routing=rule).column("throughput")[:3]
        exact_rates.append(aggregation_error(network, THREE, np.tile(rates / rates.sum(), (3, 1)), rule=rule))
        nominal.append(aggregation_error(network, THREE, rule=rule))
    marks = [
        Line(aversions, exact_rates, "routing with the exact departure rates", 0),
        Line(aversions, nominal, "condensed routing that ignores the aversion", 1),
    ]
    return Picture(
        "Aggregates that are built from the exact departure rates have an error as soon as the routing depends on the state.",
        [Panel(marks, "aversion to queues", "summed error", ylim=(0, None))],
        f"With the exact rates, the error is {gap_text(exact_rates[0])} at aversion 0 and {gap_text(exact_rates[4])} at aversion 1.",
        height=2.6,
    )
