"""Open networks are solved with no cut-off where they can be, and say so where they cannot."""

import math

import numpy as np
import pytest
from support import close

import qnlab as qn
from qnlab import Network, Station

THRASHING = Station(rates=[100] * 8 + [0.01] * 12 + [5])


def alone(station, arrivals):
    return Network({"q": station}, arrivals={"q": arrivals})


def tandem(first, second, arrivals):
    return Network({"a": first, "b": second}, {"a": {"b": 1}}, arrivals={"a": arrivals})


def birth_and_death(arrivals, rates):
    logs = np.cumsum([0, *np.log(arrivals / np.asarray(rates))])
    p = np.exp(logs - logs.max())
    return p / p.sum()


@pytest.mark.parametrize(("load", "scv"), [(0.99, 10), (0.999, 4), (0.9999, 0.05)])
@pytest.mark.parametrize("solve", [qn.solve, qn.solve_chain])
def test_pollaczek_khinchine_near_saturation(load, scv, solve):
    found = solve(alone(Station(1, scv=scv), load))
    close(found["q"].mean_jobs, load + load**2 * (1 + scv) / (2 - 2 * load), relative=1e-9)
    close(found["q"].marginal[0], 1 - load, relative=1e-9)
    assert found.edge_probability == 0


def test_classes_with_their_own_rates_at_one_queue():
    found = qn.solve(Network({"q": Station({"a": 3, "b": 7}, discipline="fcfs")}, arrivals={"q:a": 1, "q:b": 2}))
    wait = (1 / 9 + 2 / 49) / (1 - 1 / 3 - 2 / 7)
    close([found["q:a"].response_time, found["q:b"].response_time], [wait + 1 / 3, wait + 1 / 7], 1e-13)
    assert found.class_throughputs == pytest.approx({"a": 1, "b": 2})


def test_many_servers_whose_two_phases_are_an_exponential_in_disguise():
    disguised = qn.PhaseType([0.3, 0.7], [[-1, 0], [0, -1]], [1, 1])
    p = birth_and_death(45, np.minimum(np.arange(1, 600), 50))
    close(qn.solve(alone(Station(service=disguised, servers=50), 45))["q"].marginal[:300], p[:300], relative=1e-10)


@pytest.mark.parametrize(("servers", "scv", "load"), [(30, 0.2, 25), (30, 0, 25), (5000, 1, 4900)])
def test_erlangs_loss_formula_for_any_service_time(servers, scv, load):
    lost = 1.0
    for n in range(1, servers + 1):
        lost = load * lost / (n + load * lost)
    found = qn.solve(alone(Station(1, servers, scv=scv, capacity=servers), load))
    close([found["q"].marginal[-1], found.system_throughput], [lost, load * (1 - lost)], relative=1e-10)


@pytest.mark.parametrize("solve", [qn.solve, qn.solve_chain])
def test_a_station_that_thrashes_beyond_a_quiet_stretch(solve):
    p = birth_and_death(1, [*THRASHING.rates, *[5] * 50])
    close(solve(tandem(THRASHING, Station(100, scv=0.5), 1))["a"].mean_jobs, p @ np.arange(len(p)), relative=1e-7)


def test_a_cut_off_or_a_run_that_stops_short_of_the_thrashing_says_so():
    network = tandem(THRASHING, Station(100, scv=0.5), 1)
    assert "still fall beyond" in qn.solve_chain(network, max_jobs=7).notes[0]
    assert "slows down beyond" in qn.simulate(network, events=4000).notes[-1]


def test_two_unbounded_queues_say_how_far_they_still_move(monkeypatch):
    network, truth = tandem(Station(1, scv=4), Station(3), 0.8), 0.8 + 0.64 * 5 / 0.4
    monkeypatch.setattr("qnlab.networks._by_chain._AUTOMATIC_STATES", 8000)
    found = qn.solve(network)
    moved = float(found.notes[1].split("relative ")[1].split()[0])
    assert "truncated" in found.notes[1] and 1e-6 < abs(found["a"].mean_jobs / truth - 1) < moved
    with pytest.raises(qn.NotConverged, match="is stable"):
        qn.solve(tandem(Station(1, scv=4), Station(3), 0.99))


@pytest.mark.parametrize("solve", [qn.solve, qn.solve_chain, qn.simulate])
def test_stability_is_judged_by_what_a_blocked_station_carries(solve):
    stations = {"a": Station(1), "b": Station(1, capacity=1), "c": Station(9)}
    for network in (
        tandem(stations["a"], stations["b"], 0.667),
        Network(stations, np.eye(3, k=1), arrivals={"a": 0.667}),
        tandem(Station(9, capacity=1), Station(1), 1.2),
    ):
        with pytest.raises(qn.Unstable):
            solve(network)
    assert 100 < qn.solve(tandem(stations["a"], stations["b"], 0.666))["a"].mean_jobs < 1000


def test_stability_is_judged_by_the_routing_that_is_used(monkeypatch):
    def shorter(key, jobs):
        return {} if key != "d" else {"a": 0.5, "b": 0.5} if jobs.a == jobs.b else {"a" if jobs.a < jobs.b else "b": 1}

    stations = {"d": Station(1000), "a": Station(2), "b": Station(0.5)}
    network = Network(stations, {"d": {"a": 0.5, "b": 0.5}}, arrivals={"d": 1.3})
    found = qn.solve_chain(network, routing=shorter, max_jobs=24)
    close([*found.column("mean_jobs")[1:], found.system_throughput], [0.693303, 1.325451, 1.3], 1e-5)
    for solve in (qn.solve, qn.solve_chain, qn.simulate, qn.sample_path):
        with pytest.raises(qn.Unstable, match='"b"'):
            solve(network)


@pytest.mark.parametrize("arrivals", [95, 120, 149.5])
def test_an_open_networks_equivalent_server_is_long_enough_or_says_not(arrivals):
    network = tandem(Station(500), Station(1, 150), arrivals)
    found, p = (
        qn.solve(qn.replace_subnetwork(network, "b")),
        birth_and_death(arrivals, np.arange(1, 20_000).clip(1, 150)),
    )
    close(found["equivalent"].mean_jobs, p @ np.arange(len(p)), relative=1e-9)
    assert not found.notes
    if arrivals < 100:
        assert "cut off at 100" in qn.solve(qn.replace_subnetwork(network, "b", max_jobs=100)).notes[0]


def test_an_equivalent_server_whose_rate_settles_slowly():
    stations = {"a": Station(1), "b": Station(1), "c": Station(0.01, "inf")}
    smaller = qn.replace_subnetwork(Network(stations, np.eye(3, k=1), arrivals={"a": 0.99}), ["a", "b", "c"])
    close(qn.solve(smaller)["equivalent"].mean_jobs, 3 * 99, relative=1e-9)


def test_too_many_phases_are_refused_before_anything_is_built(monkeypatch):
    monkeypatch.setattr("qnlab.networks._states.search", None)
    with pytest.raises(qn.TooLarge, match="Simulate"):
        qn.solve(alone(Station(1, 300, scv=0.2), 250))
    with pytest.raises(qn.TooLarge, match="46,376 ways"):
        qn.solve_chain(alone(Station(1, 30, scv=0.2, capacity=30), 25))


@pytest.mark.parametrize(("load", "warned"), [(0.5, False), (0.99, True)])
def test_a_run_that_is_too_short_is_warned_of(load, warned):
    runs = [qn.simulate(alone(Station(1), load), events=20_000, seed=seed) for seed in range(6)]
    assert all(("too short" in run.notes[-1]) == warned for run in runs)


def test_a_run_is_made_longer_if_that_helps(monkeypatch):
    monkeypatch.setattr("qnlab.networks._simulation._EVENTS", 24_000)
    run = qn.simulate(alone(Station(1), 0.8))
    assert "of 96,000" in run.method and len(run.notes) == 1
    assert math.isclose(run["q"].mean_jobs, 4, abs_tol=2 * run.half_widths["q"].mean_jobs)
