import itertools
from dataclasses import replace

import numpy as np
import pytest
from support import CASES, close, network_of, reference

import qnlab as qn
from qnlab.papers import aggregation_survey as survey
from qnlab.papers import courtois
from qnlab.papers.aggregation_survey import _formulas


@pytest.mark.parametrize("feedback", [0, 1])
def test_the_aggregate_is_markov_only_if_lumpable(feedback):
    chain = survey.throttled_server(feedback=feedback)
    modes = qn.Partition.by(chain, "mode")
    gap = np.abs(survey.next_group(chain, modes, 0, 1) - survey.next_group(chain, modes, 2, 1)).max()
    assert qn.is_lumpable(chain, modes) == (not feedback) and (gap > 0.1 if feedback else gap < 1e-14)


def test_the_printed_rule_fails_beyond_two_groups():
    parameters, values = reference("rate_bounds")
    close(survey.printed_upper_bound(**parameters), values["section_2_5_upper"], 1e-7)
    assert values["section_2_5_upper"][0] < qn.probability_bounds(**parameters).upper[0] - 0.3
    pair = [[0, 1], [2, 0]], [[0, 3], [5, 0]]
    close(survey.printed_upper_bound(*pair), qn.probability_bounds(*pair).upper, 1e-9)


@pytest.mark.parametrize(
    "part", [part for size in (1, 2, 3) for part in itertools.combinations(survey.computer().stations, size)]
)
def test_norton_is_exact_for_any_subnetwork(part):
    whole, reduced = qn.solve_chain(survey.computer()), qn.solve(qn.replace_subnetwork(survey.computer(), part))
    for name in set(whole.stations) - set(part):
        close(
            [*reduced[name].marginal, reduced[name].throughput], [*whole[name].marginal, whole[name].throughput], 1e-13
        )


def test_norton_needs_product_form():
    network = survey.computer(scv=15)
    reduced = qn.replace_subnetwork(network, ["cpu", "disk1", "disk2"])
    assert np.abs(qn.solve(reduced)["users"].marginal - qn.solve(network)["users"].marginal).sum() > 0.1


def test_norton_in_an_open_network():
    network = courtois.open_network(0.4)
    whole, reduced = qn.solve(network), qn.solve(qn.replace_subnetwork(network, ["R0", "R1"]))
    close(
        [reduced["R2"].mean_jobs, reduced["equivalent"].mean_jobs],
        [whole["R2"].mean_jobs, whole["R0"].mean_jobs + whole["R1"].mean_jobs],
        1e-12,
    )


def test_norton_with_classes_that_keep_to_themselves():
    network, machine = survey.two_class_computer(0), ["cpu", "disk1", "disk2"]

    def moves(jobs):
        out = qn.flow_out(network, machine, dict(zip(network.classes, jobs))) if any(jobs) else (0, 0)
        for c, step in enumerate(np.eye(2, dtype=int)):
            yield tuple((jobs + step).tolist()), 0.5 * (2 - jobs[c])
            yield tuple((jobs - step).tolist()), out[c]

    close(4 - qn.Chain.explore((0, 0), moves).mean(sum), qn.solve_chain(network)["users"].mean_jobs, 1e-13)
    with pytest.raises(qn.NotApplicable, match="flow_out"):
        qn.equivalent_server(network, machine)


def test_the_published_equivalent_server():
    case = CASES["line-fes-norton"]
    reduced = qn.replace_subnetwork(network_of(case), ["s1", "s2"])
    close(reduced.stations["equivalent"].rates[:2], case["expected"]["fes_rates"][:2], case["tolerance"])
    close(qn.solve(reduced)["s0"].throughput, case["exact"]["throughput"][0], case["tolerance"])


@pytest.mark.parametrize("switching", [0, 0.2])
def test_merging_classes_and_nesting(switching):
    network = survey.two_class_computer(switching)
    merged, truth = qn.merge_classes(network), qn.solve_chain(network)["users"].marginal
    for model in (merged, qn.replace_subnetwork(merged, ["cpu", "disk1"])):
        gap = np.abs(qn.solve(model)["users"].marginal - truth).sum()
        assert gap < 1e-13 if switching else gap > 0.01


@pytest.mark.parametrize("discipline", ["fcfs", "ps"])
def test_the_arrival_rate_needs_the_phase_only_without_product_form(discipline):
    network = survey.ring(8, discipline)
    centre = qn.isolate(network, "a")
    close(centre.chain.stationary() @ centre.arrivals, qn.solve(network)["a"].throughput, 1e-13)
    spread = np.ptp(centre.arrivals[centre.chain.values("n") == 3])
    assert spread > 0.1 if discipline == "fcfs" else spread < 1e-13


def test_the_reference_tandem():
    parameters, values = reference("tandem_blocking")
    network = survey.tandem(**parameters)
    first = qn.isolate(network, "s1")
    working = first.completions > 0
    close(first.blockings[working] / first.completions[working], values["blocking_probability_given_n1_1_up"], 1e-7)
    close(qn.isolate(network, "s2").refill_share, values["deblocking_share_of_arrivals_at_2"], 1e-7)
    close(qn.solve(network).column("throughput"), values["throughput"], 1e-7)


@pytest.mark.parametrize("layout", [survey.tandem, survey.contention])
def test_four_quantities_describe_blocking_but_constants_do_not(layout):
    network = layout(2, (1.5, 1, 1.2), (2, 3, 2), 4)
    centre = qn.isolate(network, "s2")
    exact = survey.one_centre_model(centre)
    close(np.bincount(centre.chain.values("n").astype(int), exact), qn.solve(network)["s2"].marginal, 1e-13)
    assert all(
        np.abs(survey.one_centre_model(centre, [name]) - exact).sum() > 1e-3 for name in _formulas.QUANTITIES[:3]
    )
    assert np.abs(survey.one_centre_model(centre, refills=False) - exact).sum() > 0.05


def test_the_reference_overflow():
    parameters, values = reference("overflow")
    solution, rises, _ = survey.overflow(**parameters)
    close(
        [solution.level(n) @ rises / solution.level(n).sum() for n in range(6)],
        values["arrival_rate_given_n_0_to_5"],
        1e-7,
    )
    close([solution.spectral_radius, solution.bottom.sum()], [values["spectral_radius_R"], values["p_empty"]], 1e-7)
    with pytest.raises(qn.Unstable, match="0.3961"):
        survey.overflow(overflow_mu=0.39)


def test_overflow_with_phases_against_a_long_truncation():
    solution, rises, falls = survey.overflow(scv=3, front_scv=2)
    chain = survey.overflow_chain(scv=3, front_scv=2, levels=200)
    close(solution.mean_level, chain.mean("n"), 1e-10)
    close(solution.level(300) @ rises / (solution.level(300) @ falls), solution.spectral_radius, 1e-12)


def test_the_published_marie_case():
    case = CASES["line-marie-erlang2-cox2"]
    solution = qn.marie(network_of(case))
    for measure, values in case["expected"].items():
        close(solution.column(measure), values, case["tolerance"])


def test_marie_and_its_refinement():
    def error(solution, network):
        return np.abs(solution["a"].marginal - qn.solve_chain(network)["a"].marginal).sum()

    ring = survey.ring(8)
    assert error(qn.marie(survey.ring(8, "ps")), survey.ring(8, "ps")) < 1e-13
    assert 1e-3 < error(qn.marie(ring, neighbours={"a": "d"}), ring) < error(qn.marie(ring), ring) < 0.1
    assert error(qn.product_form(survey.ring(1)), ring) > 0.5
    with pytest.raises(qn.NotConverged):
        qn.marie(network_of(CASES["line-marie-erlang2-cox2"]), max_steps=2)
    with pytest.raises(qn.NotApplicable, match="blocking"):
        qn.marie(replace(ring, stations=ring.stations | {"b": qn.Station(1, capacity=2)}))


def test_closed_classes_with_proportional_demands_merge_exactly():
    stations = {name: qn.Station({"slow": rate, "quick": 5 * rate}) for name, rate in zip("xyz", (1, 2, 3))}
    network = qn.Network(stations, {"x": {"y": 1}, "y": {"z": 1}, "z": {"x": 1}}, {"slow": 2, "quick": 2})
    close(qn.solve(qn.merge_classes(network))["x"].marginal, qn.solve_chain(network)["x"].marginal, 1e-13)


def test_takahashis_iteration_can_swing_for_ever():
    cycle = qn.Chain(np.eye(4)[[2, 3, 1, 0]])
    steps = list(itertools.islice(qn.takahashi_steps(cycle, qn.Partition.by(cycle, "state // 2"), [4, 1, 3, 2]), 104))
    close([steps[101], steps[103]], [[0.2, 0.3, 0.2, 0.3], [0.3, 0.2, 0.3, 0.2]], 1e-13)


def test_weak_coupling_needs_two_rounds_unless_the_start_has_the_right_shape():
    chain = survey.throttled_server(coupling=1e-14)
    modes, truth = qn.Partition.by(chain, "mode"), chain.stationary()

    def errors(start):
        steps = list(itertools.islice(qn.takahashi_steps(chain, modes, start), 4))
        return [np.abs(step / truth - 1).max() for step in steps[1::2]]

    first, second = errors(1 + chain.values("n"))
    assert first > 0.1 and second < 1e-12 and errors(np.ones(len(chain)))[0] < 1e-12
