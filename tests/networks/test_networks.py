import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close, seeds

import qnlab as qn
from qnlab import Network, Station

MEASURES = ("throughput", "utilization", "mean_jobs", "response_time")
LOOP = {"a": {"b": 1}, "b": {"a": 1}}


def random_station(rng, classes):
    rate = {name: rng.uniform(1, 3) for name in classes} if classes else rng.uniform(1, 3)
    scv = rng.choice([0.4, 1, 3])
    return [
        Station(rng.uniform(1, 3), int(rng.integers(1, 3))),
        Station(rates=rng.uniform(1, 3, 3)),
        Station(rate, "inf", scv=scv),
        Station(rate, int(rng.integers(1, 3)), scv=scv, discipline="ps"),
        Station(rate, scv=max(scv, 1), discipline="lcfs"),
    ][rng.integers(5)]


def random_network(seed, kind):
    rng = np.random.default_rng(seed)
    classes = "xy" if kind in ("classes", "switching") else ""
    stations = {name: random_station(rng, classes) for name in ("ab" if kind == "open" else "abc")}
    size = len(stations) * (len(classes) or 1)
    routing = rng.random((size, size)) * (np.kron(np.eye(2), np.ones((3, 3))) if kind == "classes" else 1)
    routing /= routing.sum(axis=1, keepdims=True)
    if kind == "open":
        return Network(stations, routing / 2, arrivals={"a": 0.02, "b": 0.01})
    return Network(stations, routing, {"x": 2, "y": 1} if classes else 4)


def parts(measures):
    return np.array(
        [
            [getattr(part, name) for name in MEASURES]
            for each in measures.values()
            for part in [each, *each.classes.values()]
        ]
    )


@given(seeds, st.sampled_from(["closed", "classes", "switching"]))
def test_product_form_equals_the_chain(seed, kind):
    network = random_network(seed, kind)
    formula, chain = qn.product_form(network), qn.solve_chain(network)
    close(parts(formula.stations), parts(chain.stations), relative=1e-11)
    for name in network.stations:
        close(formula[name].marginal, chain[name].marginal, 1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_open_networks_agree_up_to_their_edge(seed):
    network = random_network(seed, "open")
    formula, chain = qn.product_form(network), qn.solve_chain(network)
    assert 0 < chain.edge_probability < 1e-10
    close(parts(formula.stations), parts(chain.stations), relative=1e-8)
    close(formula["a"].marginal[:4], chain["a"].marginal[:4], 1e-10)


def test_the_edge_of_a_truncated_queue():
    solution = qn.solve_chain(Network({"a": Station(2)}, arrivals={"a": 1}), max_jobs=3)
    assert solution.edge_probability == pytest.approx(1 / 15) and "0.067" in repr(solution)


@pytest.mark.parametrize("scv", [0.3, 0.5, 4])
def test_pollaczek_khinchine(scv):
    network = Network({"a": Station(2, scv=scv)}, arrivals={"a": 1})
    assert qn.solve_chain(network)["a"].mean_jobs == pytest.approx(0.5 + 0.25 * (1 + scv), rel=1e-7)
    with pytest.raises(
        qn.NotApplicable, match='"a" serves in order of arrival, and its service time is not exponential'
    ):
        qn.product_form(network)


def shortest(key, jobs):
    return {"b" if jobs.b <= jobs.c else "c": 1} if key == "a" else {"a": 1}


@pytest.mark.parametrize(
    ("network", "rule"),
    [
        *((random_network(seed, kind), None) for seed, kind in enumerate(["closed", "classes", "switching", "open"])),
        (Network({"a": Station(1, 2, scv=3), "b": Station(1, capacity=2)}, LOOP, 5), None),
        (random_network(7, "closed"), shortest),
    ],
)
def test_simulation_brackets_the_chain(network, rule):
    simulated, exact = qn.simulate(network, events=20_000, routing=rule), qn.solve_chain(network, routing=rule)
    error, width = np.abs(parts(simulated.stations) - parts(exact.stations)), parts(simulated.half_widths)
    assert np.all(error <= 2 * width) and np.all(width < 0.3 * parts(exact.stations))  # two half-widths are four sigma
    assert np.all(
        np.abs(simulated["a"].marginal[:2] - exact["a"].marginal[:2]) <= 2 * simulated.half_widths["a"].marginal[:2]
    )


def test_intervals_cover_about_95_percent_and_seeds_repeat():
    network = Network({"a": Station(1), "b": Station(1)}, LOOP, 2)
    runs = [qn.simulate(network, events=2000, seed=seed) for seed in range(60)]
    assert 51 <= sum(abs(run["a"].throughput - 2 / 3) < run.half_widths["a"].throughput for run in runs) < 60
    assert repr(qn.simulate(network, events=2000)) == repr(runs[0]) != repr(runs[1])


@pytest.mark.parametrize("jobs", [200, 1000])
def test_product_form_where_textbook_methods_fail(jobs):
    stations = {"a": Station(1 / 8, 8, visits=1), "b": Station(1 / 0.9, visits=1), "c": Station(2, visits=1)}
    solution = qn.product_form(Network(stations, population=jobs))
    # The other two are M/M/1 queues with 9 and 1 jobs, but for terms of the order of jobs * 0.9 ** jobs.
    close(solution["a"].throughput, 1, 1e-9)
    close(solution["a"].mean_jobs, jobs - 10, 1e-6 if jobs == 200 else 1e-10)


def test_first_blocked_is_first_released():
    stations = {"a": Station(1, capacity=1), "b": Station(1, capacity=1), "c": Station(1, capacity=1)}
    chain = Network(stations, {"a": {"c": 1}, "b": {"c": 1}}, arrivals={"a": 1, "b": 1}).chain()
    both = [state for state in chain.states if len(state.blocked) == 2]
    assert len(both) == 2
    for state in both:
        (following,) = chain.rates[[chain.index(state)]].indices
        assert chain.states[following].blocked == state.blocked[1:]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda s: Network(s, {"a": {"b": 0.9}, "b": {"a": 1}}, 2), 'from "a" sums to 0.9'),
        (lambda s: Network(s, {"a": {"b": 1}}, 2), 'from "b" sums to 0'),
        (lambda s: Network(s, {"a": {"b": 1.2}}, arrivals={"a": 0.1}), 'from "a" sums to 1.2'),
        (lambda s: Network(s, {"a": {"a": 1}, "b": {"a": 1}}, 2), '"b" is unreachable'),
        (lambda s: Network(s, {"a": {"a": 1}, "b": {"b": 1}}, 2), '"b" cannot be reached'),
        (lambda s: Network(s, arrivals={"a": 0.1}), '"b" is unreachable'),
        (lambda s: Network(s, LOOP, arrivals={"a": 0.1}), "never leave"),
        (lambda s: Network(s, {"a": {"b": 1}}, arrivals={"a": 1}), '"a" is unstable'),
        (lambda s: Network(s, {"a": {"bb": 1}}, 2), 'Did you mean "b"'),
        (lambda s: Network(s, LOOP, 2.5), "2.5"),
        (lambda s: Network(s, LOOP), "population"),
        (lambda s: Network(s | {"a": Station({"x": 1})}, LOOP, {"x": 1, "y": 1}), '"y" visits station "a"'),
        (lambda s: Station(-1), "not -1"),
        (lambda s: Station(1, discipline="fifo"), "fifo"),
        (lambda s: Network(dict.fromkeys("ab", Station(1, capacity=1)), LOOP, 2).chain(), "deadlock"),
        (lambda s: Network(dict.fromkeys("ab", Station(1, capacity=1)), LOOP, 3).chain(), "no room"),
        (lambda s: Network(s, LOOP, 2).chain(routing=lambda key, jobs: {"a": 0.5}), "sums to 0.5"),
    ],
)
def test_bad_networks_are_refused_by_name(build, message):
    with pytest.raises(qn.ModelError, match=message):
        build({"a": Station(1), "b": Station(1)})


def test_a_huge_chain_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(qn.Chain, "explore", None)
    stations = {f"s{i}": Station(1, visits=1, capacity=100 if i == 0 else None) for i in range(30)}
    with pytest.raises(qn.TooLarge, match=r"e\+4\d states"):
        Network(stations, population=500).chain()


@given(st.floats(0.02, 50))
def test_fitted_phases_have_the_asked_moments(scv):
    fitted = qn.PhaseType.fit(3, scv)
    close([fitted.mean, fitted.scv], [1 / 3, scv], relative=1e-10)


def test_an_overload_is_named_beside_a_station_that_loses_jobs():
    stations = {"gate": qn.Station(1, capacity=2), "slow": qn.Station(1)}
    with pytest.raises(qn.Unstable, match='"slow"'):
        qn.Network(stations, arrivals={"gate": 5, "slow": 1.5})
    assert qn.solve(qn.Network(stations, arrivals={"gate": 5, "slow": 0.2}))["slow"].mean_jobs == pytest.approx(0.25)
