import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support import ROOT, close, seeds

import qnlab as qn
from qnlab import Network, Station
from qnlab.networks._windows import line_states

LINES = json.loads((ROOT / "tests/data/lines.json").read_text())


def line(arrival, rates, capacities, step=1, **_):
    stations = [(f"s{i}", Station(rate, capacity=int(room))) for i, (rate, room) in enumerate(zip(rates, capacities))]
    routing = {f"s{i}": {f"s{i + 1}": 1} for i in range(len(rates) - 1)}
    return Network(dict(stations[::step]), routing, arrivals={"s0": arrival})


@settings(max_examples=25)
@given(seeds)
def test_a_window_as_wide_as_the_line_is_exact(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 5)
    network = line(10 ** rng.uniform(-2, 2), 10 ** rng.uniform(-2, 2, size), rng.integers(1, 4, size), step=-1)
    found, exact = qn.windows(network, 7), qn.solve_chain(network)
    for measure in ("throughput", "utilization", "mean_jobs", "response_time", "residence_time"):
        close(found.column(measure), exact.column(measure), relative=1e-11)
    close(found["s0"].marginal, exact["s0"].marginal, relative=1e-11)
    assert "exact" in found.notes[0] and line_states(network) == len(network.chain())


@pytest.mark.parametrize(
    ("name", "width", "throughput", "jobs"),
    [
        ("ten", 2, 0.005, 0.025),
        ("ten", 3, 0.005, 0.01),
        ("uneven", 2, 0.005, 0.025),
        ("uneven", 3, 0.005, 0.01),
        ("tight", 2, 0.01, 0.025),
        ("tight", 3, 0.005, 0.01),
        ("twenty", 2, 0.005, 0.04),
        ("twenty, tight", 2, 0.005, 0.025),
    ],
)
def test_long_lines_against_long_simulations(name, width, throughput, jobs):
    found = qn.windows(line(**LINES[name]), width)
    close(found.column("throughput"), LINES[name]["throughput"], relative=throughput)
    close(found.column("mean_jobs"), LINES[name]["mean_jobs"], relative=jobs)
    assert "approximation" in found.notes[0]


def test_two_widths_differ_most_where_the_method_is_worst():
    found = qn.windows(line(**LINES["two bottlenecks"]), 3)
    differing = float(found.notes[0].split("up to ")[1].split("%")[0]) / 100
    assert 0.03 < np.abs(found.column("mean_jobs") / LINES["two bottlenecks"]["mean_jobs"] - 1).max() < differing


@settings(max_examples=15)
@given(seeds)
def test_flow_is_conserved_and_order_and_unit_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    rates, room = 10 ** (rng.uniform(-1, 1, 8) * rng.choice([0.1, 1, 4])), rng.integers(1, 6, 7)
    found, other = (
        qn.windows(line(rates[0], rates[1:], room)),
        qn.windows(line(1e6 * rates[0], 1e6 * rates[1:], room, -1)),
    )
    close(found.system_throughput, rates[0] * found["s0"].marginal[:-1].sum(), relative=1e-6)
    close(other.column("mean_jobs")[::-1], found.column("mean_jobs"), relative=1e-6)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"s1": Station(1)}, '"s1" has no capacity'),
        ({"s1": Station(1, 2, capacity=3)}, "several servers"),
        ({"s1": Station(1, scv=2, capacity=3)}, "not exponential"),
        ({"s1": Station(rates=[1, 2], capacity=3)}, "depend on its queue"),
        ({"arrivals": {"s0": 1, "s1": 1}}, "arrive at both"),
        ({"arrivals": {"s0:x": 1, "s0:y": 1}}, "several classes"),
        ({"routing": {"s0": {"s1": 0.5}, "s1": {"s2": 1}}}, 'more than one way from "s0"'),
        ({"routing": {"s0": {"s1": 1}, "s1": {"s2": 1}, "s2": {"s0": 0.1}}}, 'more than one way from "s2"'),
        ({"routing": np.roll(np.eye(3), 1, axis=1), "arrivals": None, "population": 2}, "closed"),
    ],
)
def test_other_networks_are_refused_with_the_reason(change, reason):
    network = line(1, [1] * 3, [2] * 3)
    with pytest.raises(qn.NotApplicable, match=reason):
        qn.windows(replace(network, **{"stations": network.stations | change} if "s1" in change else change))


def test_sweeps_that_do_not_settle_and_windows_that_are_too_large():
    with pytest.raises(qn.NotConverged):
        qn.windows(line(**LINES["tight"]), max_steps=2)
    with pytest.raises(qn.TooLarge, match="smaller width"):
        qn.windows(line(**LINES["ten"]), 10)


def test_a_line_with_several_near_bottlenecks_settles():
    rates = [1.74, 1.41, 1.7, 0.69, 1.38, 1.23, 0.74, 0.74, 1.6, 0.68, 0.85, 0.89, 0.77, 0.82, 1.4, 0.79, 1.07]
    found = qn.windows(line(0.5, rates, [9, 4, 8, 4, 8, 3, 5, 9, 7, 6, 1, 9, 7, 4, 4, 8, 6]), max_steps=60)
    close(found.system_throughput, 0.5 * found["s0"].marginal[:-1].sum(), relative=1e-6)


def test_places_near_the_door_are_undervalued():
    door, inside = (line(1, [1] * 5, capacities) for capacities in ([4, 2, 2, 2, 3], [2, 4, 3, 2, 2]))
    assert qn.windows(door).system_throughput < qn.windows(inside).system_throughput
    assert qn.solve_chain(door).system_throughput > qn.solve_chain(inside).system_throughput
