"""What a description accepts, and that it cannot be changed or misread."""

import copy
import inspect
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import close

import qnlab as qn
from qnlab import Network, Station

LOOP = {"a": {"b": 1}, "b": {"a": 1}}
PAIR = {"a": Station(1), "b": Station(2)}


@pytest.mark.parametrize("route", [qn.solve, qn.solve_chain, qn.simulate, qn.sample_path, Network.chain])
def test_jobs_that_cannot_overtake(route):
    rates = {"x": (1, 10, 3), "y": (10, 1, 1), "z": (3, 10, 0.5)}
    queues = {name: Station(dict(zip("abc", each)), discipline="fcfs") for name, each in rates.items()}
    ring = {"x": {"y": 1}, "y": {"z": 1}, "z": {"x": 1}}
    stacks = {name: replace(station, discipline="lcfs") for name, station in PAIR.items()}
    for network in (Network(queues, ring, dict.fromkeys("abc", 1)), Network(stacks, LOOP, {"p": 2, "q": 2})):
        with pytest.raises(qn.NotUnique, match="overtake"):
            route(network)


def test_an_order_that_changes_no_measure_is_not_refused():
    network = Network(PAIR, LOOP, {"p": 2, "q": 2})
    close([solve(network)["a:p"].throughput for solve in (qn.solve, qn.solve_chain)], 15 / 31, 1e-14)


@pytest.mark.parametrize("route", [qn.solve_chain, qn.simulate])
def test_a_rule_under_which_the_start_matters(route):
    with pytest.raises(qn.NotUnique):
        route(Network(PAIR, LOOP, 3), routing=lambda key, jobs: {"a" if jobs.a > jobs.b else "b": 1})


def test_a_model_cannot_be_changed():
    rate, routing, population = {"p": 1, "q": 2}, copy.deepcopy(LOOP), {"p": 1, "q": 1}
    network = Network({"a": Station(rate), "b": Station(service=qn.PhaseType.fit(1))}, routing, population)
    before = repr(network)
    rate["p"] = routing["a"]["b"] = population["p"] = 9
    for each in (network, pickle.loads(pickle.dumps(network)), copy.deepcopy(network)):
        for table in (each.stations, each.routing["a"], each.population, each.stations["a"].rate):
            with pytest.raises(qn.ModelError, match="cannot be changed"):
                table["a"] = 1
        assert repr(each) == before and each.routing == LOOP
    with pytest.raises(ValueError, match="read-only"):
        network.stations["b"].service.finish[0] = 5


def test_pandas_objects_are_matched_by_label():
    routing = pd.DataFrame([[0.9, 0.1], [0.3, 0.7]], ["a", "b"], ["a", "b"])
    for table in (routing.iloc[::-1], routing[["b", "a"]].astype("float32"), routing.reset_index(drop=True)):
        assert Network(PAIR, table, 1).traffic() == pytest.approx({"a": 0.75, "b": 0.25})
    station = Station(pd.Series({"q": 4, "p": 2}))
    found = qn.solve(Network({"a": station}, arrivals=pd.Series({"a:p": 1, "a:q": 1})))
    close([found["a:p"].utilization, found["a:q"].utilization], [0.5, 0.25])
    assert Station(rates=pd.Series({2: 5.0, 1: 3.0})).rates == (3, 5)


@pytest.mark.parametrize("step", [1, -1])
def test_every_station_has_a_field_of_its_own(step):
    names = ["a b", "a_b", "диск", "цпу", "state", "1"]
    stations = dict([(name, Station(rate, visits=1)) for rate, name in enumerate(names, 1)][::step])
    chain = pickle.loads(pickle.dumps(Network(stations, population=1).chain(detailed=True)))
    shares = 1 / np.arange(1, 7) / 2.45
    close([chain.mean(name) for name in names], shares, 1e-15)
    close([chain.mean("a_b + 0"), chain.mean("диск + 2 * цпу")], [shares[1], shares[2] + 2 * shares[3]], 1e-15)


@pytest.mark.parametrize(
    ("network", "jobs"),
    [
        (lambda: Network({"a": Station(4), "b": Station(2)}, {"a:x": {"b:y": 1}}, arrivals={"a:x": 1}), [1 / 3, 1]),
        (
            lambda: Network(PAIR, {"a:new": {"b:old": 1}, "a:old": {"b": 1}, "b:old": {"a": 1}}, {"new": 1}),
            [2 / 3, 1 / 3],
        ),
        (lambda: Network(PAIR, {"a:new": {"b:old": 1}, "b:old": {"b": 1}}, {"new": 2}), [0, 2]),
        (lambda: Network(PAIR, arrivals={"a:x": 0.5, "b:y": 0}), [1, 0]),
        (lambda: Network(PAIR, {"a": {"b": 0}}, arrivals={"a": 0.5}), [1, 0]),
        (lambda: Network({"a": Station(1, visits=1), "b": Station(1, scv=3, visits=0)}, population=2), [2, 0]),
        (lambda: Network(PAIR | {"a": Station(1, "inf", scv=0)}, LOOP, 1), [2 / 3, 1 / 3]),
        (lambda: Network({"a": Station(Fraction(3, 2), capacity="inf")}, arrivals={"a": Fraction(1, 2)}), [0.5]),
        (lambda: Network(PAIR, [[1 - 0.9 - 0.1, 1], [1, 0]], 1), [2 / 3, 1 / 3]),
    ],
)
def test_harmless_corners(network, jobs):
    assert "station" in repr(network())
    for solve in (qn.solve, qn.solve_chain):
        close(solve(network()).column("mean_jobs"), jobs, 1e-12)
    close(qn.simulate(network(), events=4000).column("mean_jobs"), jobs, 0.3)
    close(qn.solve(qn.merge_classes(network())).column("mean_jobs"), jobs, 1e-12)


def test_a_fixed_time_is_refused_where_more_than_its_mean_matters():
    with pytest.raises(qn.ModelError, match="scv of 0"):
        Network(PAIR | {"a": Station(1, scv=0)}, LOOP, 2)
    with pytest.raises(qn.NotApplicable, match="too regular"):
        qn.solve(Network({"a": Station(1, "inf", scv=0), "b": Station(1, scv=4)}, LOOP, 2))
    with pytest.raises(qn.ModelError, match="-3 on the diagonal"):
        qn.PhaseType([1], [[-3]], [2])


@pytest.mark.parametrize("folder", [qn.chains, qn.chains.conditionals, qn.networks])
def test_a_model_of_the_wrong_kind_is_named(folder):
    wrong = {"chain": Network(PAIR, LOOP, 1), "network": qn.Chain([[0]])}
    for function in filter(inspect.isfunction, (getattr(folder, name) for name in folder.__all__)):
        first, *rest = (
            each.name for each in inspect.signature(function).parameters.values() if each.default is each.empty
        )
        if first in wrong:
            with pytest.raises(qn.ModelError, match=f"expected a {first.title()}"):
                list(function(wrong[first], *[1] * len(rest)))


def test_residence_times_add_up_to_a_cycle():
    stations = {"cpu": Station(9), "users": Station(0.1, "inf"), "disk": Station(5, scv=2)}
    routing = {"users": {"cpu": 1}, "cpu": {"users": 0.1, "disk": 0.9}, "disk": {"cpu": 1}}
    found = qn.solve(Network(stations, routing, 4))
    close(found.column("residence_time"), found.column("response_time") * [10, 1, 9], 1e-12)
    close(found.column("residence_time").sum() * found.system_throughput, 4, 1e-12)
    assert 'counted at "users"' in found.table().caption


@pytest.mark.parametrize("rates", [np.minimum(np.arange(1, 30_001), 300), 300 + 200 * np.cos(np.arange(400) / 20)])
def test_a_repairman_with_very_many_machines(rates):
    jobs = len(rates)
    stations = {"up": Station(300 / jobs, "inf"), "shop": Station(rates=rates)}
    logs = np.cumsum([0, *np.log(300 / jobs * np.arange(jobs, 0, -1) / rates)])
    p = np.exp(logs - logs.max())
    close(qn.solve(Network(stations, [[0, 1], [1, 0]], jobs))["shop"].marginal, p / p.sum(), 1e-200, 1e-9)


def test_long_tables_of_rates_against_the_chain():
    rng = np.random.default_rng(0)
    stations = {name: Station(rates=10 ** rng.uniform(-20, 20, 40), visits=1) for name in "abc"}
    network = Network(stations, population=40)
    close(qn.solve(network)["a"].marginal, qn.solve_chain(network)["a"].marginal, 1e-280, 1e-11)


def test_a_hierarchy_needs_no_whole_chain():
    stations = {"users": Station(0.001, "inf"), "cpu": Station(12), "disk": Station(10)}
    routing = {"users": {"cpu": 1}, "cpu": {"users": 0.1, "disk": 0.9}, "disk": {"cpu": 1}}
    network = Network(stations, routing, 1000)
    outer = qn.solve(qn.replace_subnetwork(network, ["cpu", "disk"]))
    close(outer["users"].marginal, qn.solve(network)["users"].marginal, 1e-250, 1e-10)
    rough = replace(network, stations=stations | {"cpu": Station(12, scv=4)}, population=5)
    assert not outer.notes and "approximation" in qn.solve(qn.replace_subnetwork(rough, ["cpu", "disk"])).notes[0]
