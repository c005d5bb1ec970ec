"""Small random networks with every feature. Set QNLAB_NETWORKS to try more of them."""

import math
import os

import numpy as np
import pytest
from brute_force import BruteForce, Deadlock, TooMany
from support import close

import qnlab as qn

SEEDS = range(int(os.environ.get("QNLAB_NETWORKS", 60)))
MEASURES = ("throughput", "utilization", "mean_jobs")


def random_model(seed, closed):
    """Routes are often single and stations often plain, since that is where jobs cannot overtake."""
    rng = np.random.default_rng([seed, closed])
    size, classes = rng.choice([1, 2, 2, 3, 3]), rng.choice([1, 2, 2, 3] if closed else [1, 1, 2])
    usual = rng.choice(["fcfs", "fcfs", "lcfs", "ps"])

    def pick(*options):
        return options[rng.integers(len(options))]

    def station():
        speed = pick(
            {"rate": rng.uniform(1, 3), "servers": 1},
            {"rate": rng.uniform(1, 3, classes).tolist(), "servers": 1},
            {"rate": pick(2, rng.uniform(1, 3, classes).tolist()), "servers": pick(1, 2, math.inf)},
            {"rates": rng.uniform(1, 3, 3).tolist(), "servers": 1},
        )
        return speed | {
            "scv": pick(1, 1, 1, 1, 0.4, 3),
            "capacity": pick(None, None, None, None, 1, 2, 3) if closed else pick(None, None, 1, 2, 3),
            "discipline": pick(usual, usual, usual, "fcfs", "lcfs", "ps"),
        }

    routing, switching = {}, pick(0, 0, 0, 0.5, 1)
    for c in range(classes):
        for i in range(size):
            to = (c + (switching == 1 and i == 0)) % classes
            weights = {(to, (i + 1) % size): 1.0}
            if rng.random() < 0.25:
                weights[rng.integers(classes) if switching else to, rng.integers(size)] = rng.uniform(0.2, 1)
            stay = 1 if closed else pick(0, 0, 0.2) if i == size - 1 else pick(1, 0.7)
            routing[c, i] = {place: stay * weight / sum(weights.values()) for place, weight in weights.items() if stay}
    model = {"stations": [station() for _ in range(size)], "routing": routing}
    if closed:
        return model | {"population": rng.integers(1, [5, 3, 2][classes - 1], classes).tolist()}
    return model | {
        "arrivals": {(c, i): rng.uniform(0.02, 0.1) for c in range(classes) for i in {0, rng.integers(size)}}
    }


def network_of(model, names="abc", classes="xyz", step=1, unit=1):
    """With `step` -1, every table is written backwards."""
    count = 1 + max(c for c, _ in model["routing"])

    def table(pairs):
        return dict(list(pairs)[::step])

    def key(place):
        return names[place[1]] + f":{classes[place[0]]}" * (count > 1)

    def by_class(values):
        return table(zip(classes, values)) if count > 1 else values[0]

    def station(rate=None, rates=None, **rest):
        rate = by_class([unit * each for each in rate]) if isinstance(rate, list) else rate and unit * rate
        return qn.Station(rate, rates=rates and [unit * each for each in rates], **rest)

    return qn.Network(
        table((name, station(**each)) for name, each in zip(names, model["stations"])),
        table((key(place), table((key(to), p) for to, p in row.items())) for place, row in model["routing"].items()),
        by_class(model["population"]) if "population" in model else None,
        table((key(place), unit * rate) for place, rate in model["arrivals"].items()) if "arrivals" in model else None,
    )


def measured(stations, names="abc", classes="xyz", measures=MEASURES):
    found = [stations[name] for name in names[: len(stations)]]
    parts = [[each.classes[c] for c in classes[: len(each.classes)]] or [each] for each in found]
    return np.transpose([[[getattr(part, name) for name in measures] for part in station] for station in parts])


def check_names_order_and_unit_do_not_matter(model, solve):
    names, classes, every = ["я", "a b", "a_b"], "rqp", (*MEASURES, "response_time", "residence_time")
    one, other = solve(network_of(model)), solve(network_of(model, names, classes, step=-1, unit=1e-6))
    scale = np.array([1e-6, 1, 1, 1e6, 1e6])[:, None, None]
    close(measured(other.stations, names, classes, every), scale * measured(one.stations, measures=every), 0, 1e-9)
    close(other.system_throughput, 1e-6 * one.system_throughput, relative=1e-9)


def check_simulation(network, truth):
    run = qn.simulate(network, events=6000)
    if not any("Warning" in note for note in run.notes):
        assert np.all(np.abs(measured(run.stations) - truth) <= 3 * measured(run.half_widths) + 1e-9)


@pytest.mark.parametrize(
    "seed", sorted({*SEEDS, 97, 154, 1390})
)  # the last three have rare ways of depending on the start
def test_closed_networks(seed):
    model = random_model(seed, closed=True)
    routes = [qn.solve, qn.solve_chain, lambda network: qn.simulate(network, events=6000)]
    try:
        truth, *others = BruteForce(**model).long_runs()
    except TooMany:
        return
    except Deadlock:
        with pytest.raises(qn.ModelError, match="deadlock|no room|not unique"):
            qn.solve(network_of(model))
        return
    if any(np.abs(other - truth).max() > 1e-9 for other in others):
        for route in (*routes, qn.Network.chain):
            with pytest.raises(qn.NotUnique):
                route(network_of(model))
        return
    network = network_of(model)
    try:
        network.chain()
    except qn.NotUnique:
        assert others  # the order of the jobs does last for ever, though by chance no mean shows it
        return
    for route in routes[:2]:
        close(measured(route(network).stations), truth, 1e-11, 1e-9)
        check_names_order_and_unit_do_not_matter(model, route)
    close([network.chain().mean(name) for name in network.stations], truth[2].sum(axis=0), 1e-11, 1e-9)
    check_simulation(network, truth)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_open_networks(seed, monkeypatch):
    monkeypatch.setattr("qnlab.networks._by_chain._AUTOMATIC_STATES", 1500)
    model = random_model(seed, closed=False)
    network = network_of(model)
    try:
        (truth,) = BruteForce(**model, most=3).long_runs()
        close(measured(qn.solve_chain(network, max_jobs=3).stations), truth, 1e-12, 1e-9)
        found = [route(network) for route in (qn.solve, qn.solve_chain)]
    except (TooMany, qn.NotConverged, qn.TooLarge):
        return
    except (Deadlock, qn.ModelError):
        with pytest.raises(Deadlock):
            BruteForce(**model, most=9, limit=10**6)
        with pytest.raises(qn.ModelError, match="deadlock"):
            qn.solve_chain(network, max_jobs=9)
        return
    best = measured(found[0].stations)
    doubt = 1e-9 + 1e4 * max(each.edge_probability for each in found)
    close(measured(found[1].stations), best, relative=doubt)
    assert all(bool(each.edge_probability) == ("truncated" in repr(each).replace("\n", " ")) for each in found)
    for most in (16, 10, 7, 5):  # the brute force at the largest cut-off that is quick, with the error that it leaves
        if qn.networks._states.estimated_states(network, most) < 150:
            try:
                (truth,) = BruteForce(**model, most=most).long_runs()
            except TooMany:
                continue
            close(best, truth, relative=doubt + 30 * most * qn.solve_chain(network, max_jobs=most).edge_probability)
            break
    for each in found[0].stations.values():
        close([each.marginal.sum(), each.marginal @ np.arange(len(each.marginal))], [1, each.mean_jobs], 1e-9)
    check_names_order_and_unit_do_not_matter(model, qn.solve)
    if doubt < 1e-3:
        check_simulation(network, best)
