"""Section 6: open networks, Theorem 4, and the open conjecture."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import root

from ... import gap_text
from ...chains import Partition, disaggregate
from ...display import Choice, Line, Mark, Panel, Picture, Slider, Style, bars, network_diagram, view
from ...errors import NotConverged
from ...networks import Network, product_form, sample_path, solve_chain, subnetwork
from ._aggregates import aggregate_network, aggregation_error, cycle_estimates, diagonal_routing, regenerations
from ._models import THREE, Rule, avoiding_queues, exponential_network, open_network
from ._product_form import HERE, with_variable_server


@view(
    {"Serve again": {"routing": "serve again"}, "Routing from (11)": {}, "Overloaded": {"arrival_rate": 1}},
    arrival_rate=Slider("arrival rate", 0.05, 1, 0.05),
    routing=Choice("aggregate's routing", ["condensed", "serve again"]),
)
def open_aggregate(arrival_rate: float = 0.4, routing: str = "condensed") -> Picture:
    network, pair, jobs = open_network(arrival_rate), ["R0", "R1"], np.arange(5)
    chain, matrix = network.chain(max_jobs=8), None if routing == "condensed" else diagonal_routing(network, pair)
    true = np.array([chain.mean(lambda state, n=n: state[:2] == (n, 4 - n)) for n in jobs])  # type: ignore[misc]
    ways: dict[str, Any] = {routing: (matrix, 1)} | {"condensed": (None, "product form")}
    marks = [
        bars(jobs, true / true.sum(), "open network, given 4 jobs at R0 and R1"),
        *(
            Line(jobs, product_form(aggregate_network(network, pair, 4, each))["R0"].marginal, name, style)
            for name, (each, style) in ways.items()
        ),
    ]
    return Picture(
        "An open network, and how four jobs at R0 and R1 are shared, by the whole chain and by a closed aggregate.",
        [network_diagram(network, pair).panels[0], Panel(marks, "jobs at R0", "probability", ylim=(0, None))],
        f"Error over all states ({routing}): {gap_text(aggregation_error(network, pair, matrix, max_jobs=8))}.",
    )


@view(
    {"Jobs avoid queues": {}, "Fixed routing": {"aversion": 0}, "R0 never holds all": {"most": 2}},
    aversion=Slider("aversion to queues", 0, 1.5, 0.25),
    most=Slider("most jobs sent to R0", 2, 3),
    seed=Slider("seed", 0, 9),
)
def regeneration(aversion: float = 0.5, most: int = 3, seed: int = 0, network: Network | None = None) -> Picture:
    network = replace(network or exponential_network(), population=3)
    rule = avoiding_queues(aversion, most, network.routing_matrix())
    path, exact = (
        sample_path(network, events=3000, seed=seed, routing=rule),
        solve_chain(network, routing=rule).column("throughput"),
    )
    marks, shown = regenerations(path) if most == 3 else np.zeros(0, int), 160  # only the start has all three at R0
    early = marks[marks < shown]
    steps = Line(np.r_[0, path.times[:shown].repeat(2)[:-1]], path.jobs[:shown, 0].repeat(2), style=Style("#777777"))
    rates: list[Mark] = [Line([10, 2000], rate, "exact", Style("#1a1a1a", ":")) for rate in exact]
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
                [steps, Line(path.times[early], 3, "regeneration", HERE)],
                "time",
                "jobs at R0",
                "The start of the path",
                ylim=(-0.2, 3.3),
                yticks="0123",
            ),
            Panel(rates, "time", "departure rate", "Estimates", "x", (10, 2500), (0, None)),
        ],
        note,
    )


def _state_by_state(network: Network, rule: Rule, jobs: int, tilt: Any) -> tuple[Network, Rule]:
    """The aggregate of three servers, condensed anew in each state. `tilt` weights the second and third as targets."""
    named, elsewhere = type(network.chain().states[0]), network.population - jobs  # type: ignore[operator]

    def routing(station: str, counts: Any) -> dict[str, float]:
        moved = [count - (name == station) for name, count in zip(THREE, counts)]
        direct, back = rule(station, named(*counts, elsewhere)), rule("R3", named(*moved, elsewhere + 1))
        row = np.exp([0, *tilt]) * [direct[to] + direct["R3"] * back[to] / (1 - back["R3"]) for to in THREE]
        return dict(zip(THREE, row / row.sum()))

    return subnetwork(network, THREE, jobs), routing


def _state_by_state_error(network: Network, rule: Rule, rates: np.ndarray | None) -> float:
    """With `rates`, each aggregate's routing is tilted until its departure rates are in proportion to `rates[jobs]`."""

    def miss(tilt: np.ndarray, jobs: int, wanted: np.ndarray) -> np.ndarray:
        part, routing = _state_by_state(network, rule, jobs, tilt)
        return np.diff(np.log(solve_chain(part, routing=routing).column("throughput") / wanted))

    chain = network.chain(routing=rule)
    given = np.ones(len(chain))
    for jobs in range(1, (total := sum(chain.states[0])) + 1):
        found = None if rates is None else root(miss, [0, 0], args=(jobs, rates[jobs]), tol=1e-12)
        if found and np.abs(found.fun).max() > 1e-8:
            raise NotConverged(f"no tilt was found that gives the aggregate of {jobs} jobs the exact rates.")
        part, routing = _state_by_state(network, rule, jobs, found.x if found else [0, 0])
        small = part.chain(routing=routing)
        given[[chain.index((*state, total - jobs)) for state in small.states]] = small.stationary()
    return float(np.abs(disaggregate(chain, Partition.by(chain, "R3"), given) - chain.stationary()).sum())


def _rates_by_jobs(network: Network, rule: Rule) -> np.ndarray:
    """[jobs in the aggregate, server]: the part of the true departure rate that falls while it holds so many."""
    chain, columns = network.chain(routing=rule), []
    counts = np.array(chain.states)[:, :3]
    for name, jobs in zip(THREE, counts.T):
        alone = (Network({name: network.stations[name]}, [[1]], population=n) for n in range(1, jobs.max() + 1))
        rates = np.array([0, *(product_form(each)[name].throughput for each in alone)])
        columns.append(np.bincount(counts.sum(axis=1), chain.stationary() * rates[jobs]))
    return np.transpose(columns)


def conjecture(network: Network | None = None) -> Picture:
    network, aversions, scvs = network or exponential_network(), [0.25, 0.5, 1, 1.5], [1, 2, 4, 8, 16]
    errors = []
    for aversion in aversions:
        rule = avoiding_queues(aversion, routing=network.routing_matrix())
        by_jobs = _rates_by_jobs(network, rule)
        rates = by_jobs.sum(axis=0)
        fixed = aggregation_error(network, THREE, np.tile(rates / rates.sum(), (3, 1)), rule=rule)
        targets = (None, np.broadcast_to(rates, by_jobs.shape), by_jobs)
        errors.append([fixed, *(_state_by_state_error(network, rule, each) for each in targets)])
    names = [
        "fixed routing, exact rates",
        "condensed in each state",
        "the same, tilted to the exact rates",
        "tilted for each number of jobs",
    ]
    avoiding = [Line(aversions, column, names[i], i) for i, column in enumerate(np.transpose(errors).round(9))]
    variable = [aggregation_error(with_variable_server(network, scv, "fcfs"), THREE) for scv in scvs]
    return Picture(
        "Aggregates with the exact departure rates have an error, both where jobs avoid queues and at a variable first-come server.",
        [
            Panel(avoiding, "aversion to queues", "summed error", "Jobs avoid queues", "y"),
            Panel(
                [Line(scvs, np.round(variable, 9), names[0], 0)],
                "scv at R0",
                "summed error",
                "First come, first served",
                "x",
                ylim=(-0.002, None),
            ),
        ],
        "At aversion 1 the four errors are {:.2g}, {:.2g}, {:.2g} and {:.2g}. ".format(*errors[2])
        + f"At an scv of 8 it is {variable[3]:.2g}.",
        height=2.6,
    )
