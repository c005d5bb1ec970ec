from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close, reference

import qnlab as qn
from qnlab.papers import aggregation_survey as survey
from qnlab.papers import huisman_boucherie as hb
from qnlab.papers.huisman_boucherie import exercises

BROKEN = [{"discipline": "fcfs"}, {"power": 2}]
rates = st.floats(0.3, 3)


def test_the_network_is_the_one_that_qnlab_networks_builds():
    stations = {"desk": qn.Station(2), "saw": qn.Station(2), "drill": qn.Station(1.5), "cpu": qn.Station(1, scv=4)}
    fixed = {"desk": {"saw": 0.5, "cpu": 0.5}, "saw": {"drill": 1}, "drill": {"desk": 1}, "cpu": {"desk": 1}}

    def rule(key, jobs):
        free = np.maximum([3 - jobs.saw - jobs.drill, 3 - jobs.cpu], 0) ** 2
        return dict(zip(["saw", "cpu"], free / free.sum())) if key == "desk" else fixed[key]

    other = qn.solve_chain(qn.Network(stations, fixed, 4), routing=rule)
    chain = hb.workshop(discipline="fcfs", power=2).chain
    close([chain.mean(lambda x: x.cpu.n), chain.mean(lambda x: x.shop.drill)], other.column("mean_jobs")[[3, 2]], 1e-13)


def test_quasi_reversibility_and_its_failure():
    for node in (hb.shop(), hb.queue(), hb.desk(), hb.queue(scv=1, discipline="fcfs")):
        assert hb.LocalProcess(node, 0.7).quasi_reversible()
        local = hb.LocalProcess(node, lambda X: 1 + X)
        close(local.bias("job"), 0, 1e-13)  # (7.31)
    local = hb.LocalProcess(hb.queue(discipline="fcfs"))
    assert not local.assumption_7_2_1() and not local.quasi_reversible(generalised=True)
    assert "slow=1" in local.quasi_reversible().where


@given(st.floats(0.5, 20), rates, rates, rates)
def test_the_three_product_forms(scv, rate, growth, speed):
    network = hb.workshop(scv, speed=speed)
    for f in (None, 1, lambda X: growth**X + X):
        parts = hb.Decomposition(network, {"cpu": lambda X: rate + X, "shop": rate}, f=f)
        assert parts.hypotheses() and parts.global_process.local_balance()
        close(parts.product_form(), network.chain.stationary(), relative=1e-11)


@pytest.mark.parametrize(("change", "failing"), list(zip(BROKEN, ["Assumption 7.2.1", "Assumption 7.2.2"])))
def test_each_assumption_is_needed(change, failing):
    network = hb.workshop(**change)
    for f in (None, 1):
        parts = hb.Decomposition(network, f=f)
        assert parts.gap() > 1e-3 and [check.claim for check in parts.hypotheses() if not check] == [failing]
    with pytest.raises(qn.NotApplicable, match=failing):
        hb.fixed_point(network)


@pytest.mark.parametrize("change", [{}, *BROKEN])
def test_the_two_lemmas(change):
    network, factorial = hb.workshop(**change), np.array([1, 1, 2, 6, 24])

    def gap(plain, changed, factors):
        weights = plain.stationary() * factors
        return np.abs(weights / weights.sum() - changed.stationary()).sum()

    plain, changed = (hb.LocalProcess(network.nodes["cpu"], each).chain for each in (1, lambda X: X + 1))
    local = gap(plain, changed, factorial[[x.n for x in plain.states]])
    plain, changed = (hb.GlobalProcess(network, each).chain for each in (1, lambda X: X))
    whole = gap(plain, changed, 1 / factorial[np.array(plain.states)].prod(axis=1))
    assert local > 1e-3 if "discipline" in change else local < 1e-13
    assert whole > 1e-3 if "power" in change else whole < 1e-13


def test_aggregation_in_probabilities_and_flows():
    def verdicts(network, parts):
        whole = hb.is_aggregation(parts.global_process.chain, network.chain, network.global_state)
        return [*map(bool, whole), *map(bool, hb.is_aggregation(parts.local["cpu"].chain, network.chain, "cpu"))]

    network, fast, broken = hb.workshop(), hb.workshop(speed=2), hb.workshop(discipline="fcfs")
    assert verdicts(network, hb.Decomposition(network)) == [True, True, False, False]
    assert verdicts(network, hb.fixed_point(network, start=5).value) == [True] * 4
    assert verdicts(fast, hb.fixed_point(fast).value) == [True, True, True, False]
    assert verdicts(broken, hb.generalised_marie(broken).value) == [False] * 4


def test_remark_7_2_is_marie_under_fixed_routing():
    nodes = {
        "a": hb.queue(1, 8, "fcfs", 5),
        "b": hb.desk(1.3, 5),
        "c": hb.queue(1.6, 3, "fcfs", 5),
        "d": hb.desk(1.1, 5),
    }
    ring = hb.Interaction(nodes, {name: {to: 1} for name, to in zip("abcd", "bcda")}, start={"d": 5})
    twin = survey.ring(8)
    theirs = qn.marie(replace(twin, stations=dict(twin.stations) | {"c": qn.Station(1.6, scv=3)}))
    ours = hb.generalised_marie(ring).value.global_process
    for name in nodes:
        close(ours.marginal(name), theirs[name].marginal, 1e-9)
    broken = hb.workshop(discipline="fcfs")
    assert 1e-3 < hb.generalised_marie(broken).value.gap() < hb.Decomposition(broken).gap() / 5


@pytest.mark.parametrize("corollary", ["7.3.4", "7.4.3"])
def test_negative_customers(corollary):
    network = hb.signal_network(0.5)
    found = hb.fixed_point(network, corollary, start=1.5)
    parts, rho_a = found.value, np.roots([1.625, 2.3, -1]).max()
    rho_b = 1.3 * rho_a - 0.16
    closed_form = [(1 - rho_a) * rho_a**x.a * (1 - rho_b) * rho_b**x.b for x in network.chain.states]
    close([parts.product_form(), network.chain.stationary()], [closed_form] * 2, 1e-11)
    assert found.history[0] > 0.1 and parts.gap() < 1e-9 and network.edge_probability() < 1e-12
    assert parts.local["a"].quasi_reversible(generalised=True) and not parts.local["a"].quasi_reversible()
    assert parts.global_process.local_balance(biased=True) and not parts.global_process.local_balance()
    for c in ("job", "signal"):
        close(parts.local["b"].bias(c)[:-1], -parts.global_process.bias("b", c)[0], 1e-10)
    assert hb.Decomposition(network, 1.5).gap() > 1e-3
    assert hb.generalised_marie(hb.signal_network(0.5, spared=1)).value.gap() > 1e-3
    with pytest.raises(qn.NotConverged):
        hb.fixed_point(network, corollary, max_steps=3)


@pytest.mark.parametrize("items", [4, 5, 6, 7])
def test_pull_mirrors_push(items):
    pull, push = hb.pull_ring(items), hb.push_ring(9 - items)
    mirrored = [push.chain.index(tuple((3 - each.stock, each.slow) for each in x)) for x in pull.chain.states]
    close(pull.chain.stationary(), push.chain.stationary()[mirrored], 1e-14)
    parts = hb.Decomposition(pull)
    assert parts.gap() < 1e-12 if items >= 6 else parts.gap() > 1e-3
    assert bool(parts.global_process.local_balance()) == (items >= 6)


def test_the_reference_assembly():
    parameters, values = reference("assembly")
    alpha, phi, network = hb.assembly_alpha(**parameters), hb.assembly_phi(**parameters), hb.assembly(**parameters)
    found = alpha, phi, network.chain.stationary()[0], 3 * network.chain.mean(lambda x: min(x.bench) > 0)
    close(found, [values[name] for name in ("alpha", "phi", "p00", "output_rate")], 1e-9)
    parts = hb.Decomposition(network, hb.assembly_rates(phi))
    bench, inside = parts.local["bench"], parts.local["bench"].chain.index((2, 3))
    assert parts.hypotheses() and not parts.global_process.local_balance(biased=True)
    close(bench.reversed_rates["3"].reshape(37, 37)[:7, :7], values["output_rate"], 1e-9)
    close(parts.global_process.reversed_rates("bench", "1")[[inside, 37]], [1 / alpha, phi / alpha], 1e-9)
    sums = [bench.bias(c)[inside] + parts.global_process.bias("bench", c)[inside] for c in "123"]
    assert abs(sum(sums)) < 1e-9 and min(map(abs, sums)) > 1


def test_the_assembly_gap_vanishes_with_the_truncation_only_at_the_lemmas_phi():
    def gap(phi, cut):
        chain, alpha = hb.assembly(3, phi, cut=cut).chain, hb.assembly_alpha(3)
        return np.abs(chain.stationary() - [(1 - alpha) ** 2 * alpha ** sum(x.bench) for x in chain.states]).sum()

    assert gap(None, 10) > 1e3 * gap(None, 20) > 1e6 * gap(None, 30) and gap(None, 30) < 1e-9
    assert gap(0.33, 30) > 1e-3 and gap(0.33, 30) == pytest.approx(gap(0.33, 20), rel=1e-3)


@pytest.mark.parametrize("phi", [hb.assembly_phi(4), 0.15])
def test_producers_with_inner_state(phi):
    good, bad = (hb.Decomposition(hb.assembly(4, phi, pause, 24), hb.assembly_rates(phi)) for pause in (0.5, 1))
    assert good.gap() < 1e-9 and bad.gap() > 1e-3 and not bad.local["first"].assumption_7_2_1()


def test_only_one_of_the_algorithms_converges_on_the_assembly():
    network = hb.assembly(cut=15)
    after_one = next(islice(hb.fixed_point_steps(network, "7.4.3", 0.4), 1, None))
    close(after_one.local["bench"].arrival_rates["1"][:2], [hb.assembly_phi(3), 1], 1e-12)
    with pytest.raises(qn.NotConverged, match="diverges"):
        hb.fixed_point(network, "7.3.4", start=0.4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrivals": {"job": lambda n: [(n + 1, 0.5)]}}, "sum to 0.5"),
        ({"arrivals": {"job": lambda n: [(n + 1, 0.5), (n + 2, 0.5)]}}, "must always do the same"),
        ({"arrivals": lambda n: [(n + 1, 1)]}, "table of rules"),
        ({"internal": lambda n: [(0, 1)]}, "an internal move turns"),
        ({"internal": lambda n: [3]}, "gave 3"),
        ({"departures": {"job": lambda n: [(0, 1.0 * (n > 0))]}}, "one to one"),
        ({"departures": {"job": lambda n: [(0, -1)]}}, "not -1"),
        ({"allowed": lambda n: True}, "allowed="),
        ({"margin": 9}, "no state to check"),
    ],
)
def test_a_faulty_node_is_refused(change, message):
    with pytest.raises(qn.QnlabError, match=message):
        replace(hb.desk(), **change)


@pytest.mark.parametrize(
    ("routing", "message"),
    [
        ({"a": {"b": 0.5}}, "sums to 0.5"),
        ({"a": {"a": 1}}, "its own node"),
        ({"a": {"bb": 1}}, '"bb"'),
        ({"x": {}}, '"x"'),
    ],
)
def test_a_faulty_routing_is_refused(routing, message):
    with pytest.raises(qn.ModelError, match=message):
        hb.Interaction({"a": hb.desk(), "b": hb.desk()}, routing, start={"a": 2})


def test_a_cut_off_neither_fails_a_theorem_nor_hides_a_failure():
    def tandem(arrival_rate, cut, **change):
        a, b = (replace(hb.desk(rate, cut), margin=1, **change) for rate in (2, 3))
        return hb.Interaction({"a": a, "b": b}, {"a": {"b": 1}, "b": {"outside": 1}}, arrivals={"a": arrival_rate})

    parts = hb.fixed_point(tandem(1, 45), tolerance=1e-10).value
    assert parts.global_process.local_balance()
    close(parts.local["b"].p[:5], 2 / 3 / 3.0 ** np.arange(5), 1e-11)
    for arrival_rate, cut in ((3, 20), (1, 3)):
        with pytest.raises(qn.NotApplicable, match="cut-off"):
            hb.fixed_point(tandem(arrival_rate, cut, global_state=lambda n: 0))


FIXED = {"desk": {"shop": 0.6, "cpu": 0.4}, "shop": {"desk": 1}, "cpu": {"desk": 1}}


def test_refusals_at_a_node_without_internal_moves_are_a_speed_factor():
    network = hb.Interaction(hb.workshop().nodes, FIXED, start={"desk": 4})
    assert hb.GlobalProcess(network).local_balance() and hb.Decomposition(network).hypotheses()
    for corollary in ("7.3.4", "7.4.3"):
        close(hb.fixed_point(network, corollary).value.product_form(), network.chain.stationary(), relative=1e-11)
    assert exercises.own_routing.check(lambda sender, X: FIXED[sender])
    assert "full" in exercises.careful_routing.check(lambda sender, X: FIXED[sender]).message


def test_refusals_at_a_node_with_internal_moves_are_blamed_on_the_routing():
    network = hb.Interaction(
        dict(hb.workshop().nodes) | {"desk": hb.queue(2, 4, room=4)}, FIXED, start={"desk": (4, 0)}
    )
    assert hb.Decomposition(network).gap() > 1e-3 and hb.GlobalProcess(network).local_balance()
    with pytest.raises(qn.NotApplicable, match=r"refused \(7.5\)"):
        hb.fixed_point(network)


def test_the_plain_product_needs_matching_rates():
    parts = hb.Decomposition(hb.signal_network(), rates=1, f=1)
    assert all(each.quasi_reversible(generalised=True) for each in parts.local.values())
    assert parts.gap() == pytest.approx(0.126, abs=5e-4) and not parts.hypotheses()["Reversed rates match (7.16)"]


def test_biases_cancel_only_with_the_speed_factor():
    phi = hb.assembly_phi(3)
    parts = hb.Decomposition(hb.assembly(cut=20), hb.assembly_rates(phi))
    own, whole = parts.local["first"].bias("unit")[0], parts.global_process.bias("first", "unit")
    close([own, whole[parts.local["bench"].chain.index((2, 0))]], [1, -phi], 1e-12)


def test_nearly_exponential_service_mends_the_counts_but_not_the_phases():
    network = hb.workshop(1.001, "fcfs")
    parts = hb.Decomposition(network)
    assert (
        hb.is_aggregation(parts.global_process.chain, network.chain, network.global_state)[0].gap
        < 1e-3
        < 0.1
        < parts.gap()
    )


def test_the_plain_product_needs_7_21_at_the_borders():
    node = hb.Node(
        0,
        global_state=lambda n: n,
        arrivals={"job": lambda n: [(n + 1, 1)], "signal": lambda n: [(n - 1, 1)]},
        departures={"job": lambda n: [(n - 1, 1)]},
        allowed=lambda n: 0 <= n <= 3,
    )
    network = hb.Interaction({"q": node}, {"q": {"outside": 1}}, arrivals={"q:job": 3, "q:signal": 1})
    parts = hb.Decomposition(network, {"q": {"job": 1.5, "signal": 2}}, f=1)
    assert parts.local["q"].quasi_reversible(generalised=True)
    assert [bool(each) for each in parts.hypotheses()] == [True, True, True, False]
    close(parts.product_form(), np.full(4, 1 / 4), 1e-12)
    close(network.chain.stationary(), np.array([8, 12, 18, 27]) / 65, 1e-12)


def test_lemma_7_5_7_with_an_empty_bin():
    phi, alpha = hb.assembly_phi(3), hb.assembly_alpha(3)
    parts = hb.Decomposition(hb.assembly(), hb.assembly_rates(phi))
    rows = [parts.local["bench"].chain.index(u) for u in [(0, 2), (2, 0), (2, 1)]]
    close(parts.global_process.reversed_rates("bench", "1")[rows], [0, phi / alpha, 1 / alpha], 1e-8)


def test_7_19_needs_a_constant_if_some_combinations_cannot_be_reached():
    flipping = hb.Node(
        (1, 0),
        global_state=lambda x: x[0],
        arrivals={"job": lambda x: [((x[0] + 1, x[1]), 1)]},
        departures={"job": lambda x: [((x[0] - 1, 1 - x[1]), x[0])]},
        allowed=lambda x: x[0] <= 1,
    )
    network = hb.Interaction({"a": flipping, "b": flipping}, {"a": {"b": 1}, "b": {"a": 1}}, start={"b": (0, 0)})
    parts = hb.Decomposition(network)
    assert parts.hypotheses() and len(parts.global_process.chain) * 2 * 2 == 8
    close([parts.product_form(), network.chain.stationary()], np.full((2, 4), 1 / 4), 1e-12)


@pytest.mark.parametrize(("first", "second", "right"), [(2, 2, True), (4, 4 / 3, False), (1, 1, False)])
def test_the_exercise_on_a_node_checks_each_phase(first, second, right):
    node = hb.Node(
        (0, 0),
        global_state=sum,
        arrivals={"job": lambda x: [((x[0] + 1, x[1]), 1)]},
        departures={"job": lambda x: [((x[0], x[1] - 1), second * x[1])]},
        internal=lambda x: [((x[0] - 1, x[1] + 1), first * x[0])],
        allowed=lambda x: sum(x) <= 3,
    )
    assert bool(exercises.own_node.check(node)) == right
