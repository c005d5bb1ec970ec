from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support import CASES, close, random_split, reference, seeds

import qnlab as qn
from qnlab.papers import courtois
from qnlab.papers.courtois import _generalizations, _matrix_of_a_network, exercises, figures

THREE = ["R0", "R1", "R2"]


def test_the_reference_network():
    parameters, values = reference("courtois_network")
    network = courtois.exponential_network(**parameters)
    chain = network.chain()
    close(chain.stationary()[[chain.index((4 - k, k, 0, 0)) for k in range(5)]], values["stationary_first_5"], 1e-9)
    close(list(network.traffic().values()), values["relative_departure_rates"], 1e-9)
    close(qn.subnetwork(network, THREE).routing_matrix(), values["condensed_routing"], 1e-9)
    close(qn.product_form(network)["R3"].marginal, values["marginal_last_server"], 1e-9)
    close(courtois.aggregation_error(network, THREE), values["l1_error_condensed"], 1e-9)
    close(
        courtois.aggregation_error(network, THREE, courtois.diagonal_routing(network, THREE)),
        values["l1_error_diagonal"],
        1e-9,
    )


def test_the_eight_state_matrix():
    case, (chain, blocks) = CASES["courtois-8x8"], courtois.eight_states()
    close(chain.probabilities(), case["model"]["matrix"], 1e-15)
    close(qn.coupling(chain, blocks), 0.001, 1e-15)
    close(
        np.sort(np.linalg.eigvals(chain.probabilities()).real)[::-1], case["expected"]["eigenvalues"], case["tolerance"]
    )
    z = courtois.folded_solution(chain, blocks, "Perron vector")
    close(z, case["expected"]["courtois_approximation"], 1e-5)
    close(blocks.totals(z), case["expected"]["courtois_block_probabilities"], 1e-5)


def test_the_error_is_of_order_epsilon():
    for line in figures.error_against_epsilon().panels[0].marks:
        close(np.diff(np.log(line.y[:5])) / np.diff(np.log(line.x[:5])), 1, 0.01)


def test_figure_1():
    names = ["".join(map(str, state)) for state in _matrix_of_a_network.state_order(4, 4)]
    assert len(names) == 35 and names[:6] + names[-2:] == [
        "4000",
        "3100",
        "2200",
        "1300",
        "0400",
        "3010",
        "0013",
        "0004",
    ]
    labels = sorted(_matrix_of_a_network.entry_labels(4, 4).items())
    # Rows 3100 and 2110 as printed, without their diagonals.
    assert [label for (row, _), label in labels if row == 1] == ["10", "01", "12", "02", "13", "03"]
    assert [label for (row, _), label in labels if row == 6] == ["20", "21", "10", "01", "12", "02", "23", "13", "03"]


def test_each_level_has_n_plus_one_distinct_aggregates():
    assert courtois.distinct_blocks(courtois.exponential_network()) == [(3, 5, 5), (2, 15, 5)]


@given(seeds)
def test_theorem_1(seed):
    chain, blocks = random_split(seed, density=1)
    close(courtois.folded_solution(chain, blocks, "stochastic complement"), chain.stationary(), relative=1e-12)
    assert np.abs(courtois.folded_solution(chain, blocks, "uniform") - chain.stationary()).sum() > 1e-4


@given(seeds)
def test_theorems_2_and_3(seed):
    rng = np.random.default_rng(seed)
    network = courtois.exponential_network(rng.uniform(0.5, 2, 4), rng.dirichlet(np.ones(4), 4), 3)
    servers = [f"R{i}" for i in rng.permutation(4)[: rng.integers(2, 4)]]
    X = np.array([network.traffic()[name] for name in servers])
    assert courtois.aggregation_error(network, servers) < 1e-13
    assert courtois.aggregation_error(network, servers, np.tile(X / X.sum(), (len(X), 1))) < 1e-13
    X[0] *= 1.5
    assert courtois.aggregation_error(network, servers, np.tile(X / X.sum(), (len(X), 1))) > 1e-4


def test_vantilborghs_cases():
    assert all(alike == "< 1e-12" and float(rescaled) > 0.01 for _, alike, rescaled in figures.special_cases().rows)


@pytest.mark.parametrize("discipline", ["ps", "lcfs", "fcfs"])
def test_classes_and_insensitivity_need_an_immediate_discipline(discipline):
    variable = courtois.variable_network(8, discipline)
    gaps = [
        courtois.aggregation_error(courtois.switching_network(4, discipline), ["R0", "R1"]),
        courtois.aggregation_error(variable, THREE),
        np.abs(
            qn.solve_chain(variable)["R0"].marginal - qn.product_form(courtois.exponential_network(N=3))["R0"].marginal
        ).sum(),
    ]
    assert min(gaps) > 1e-3 if discipline == "fcfs" else max(gaps) < 1e-13


def test_open_networks_aggregate_exactly():
    network, pair = courtois.open_network(), ["R0", "R1"]
    assert courtois.aggregation_error(network, pair, max_jobs=6) < 1e-13
    assert courtois.aggregation_error(network, pair, courtois.diagonal_routing(network, pair), max_jobs=6) > 1e-3


def test_theorem_4():
    network, rule = courtois.exponential_network(N=3), courtois.avoiding_queues(0.5)
    estimates = courtois.cycle_estimates(qn.sample_path(network, events=60_000, routing=rule))
    close(estimates[-1], qn.solve_chain(network, routing=rule).column("throughput"), relative=0.03)
    with pytest.raises(qn.NotApplicable, match="no whole cycle"):
        courtois.cycle_estimates(qn.sample_path(network, events=5000, routing=courtois.avoiding_queues(0.5, 2)))


def test_exact_departure_rates_do_not_make_exact_aggregates():
    (fixed, condensed, tilted, by_jobs), (variable,) = (
        [line.y for line in panel.marks] for panel in figures.conjecture().panels
    )
    assert variable[0] < 1e-13 and min(fixed) > 0.1
    close([condensed[2], tilted[2], variable[3]], [0.021, 0.064, 0.054], 5e-4)
    close(by_jobs[1:], [0.0021, 0.0069, 0.0171], 5e-5)
    network, rule = courtois.exponential_network(), courtois.avoiding_queues(0)
    X = qn.solve(network).column("throughput")[:3]
    assert courtois.aggregation_error(network, THREE, [X / X.sum()] * 3, rule=rule) < 1e-13
    for rates in (None, [X] * 5, _generalizations._rates_by_jobs(network, rule)):
        assert _generalizations._state_by_state_error(network, rule, rates) < 1e-13


@pytest.mark.parametrize("station", [qn.Station(rates=[0.8, 1.2, 1.4]), qn.Station(0.8, 2)])
def test_the_rates_by_jobs_add_up_to_the_throughputs(station):
    network, rule = courtois.exponential_network(), courtois.avoiding_queues(1)
    network = replace(network, stations=network.stations | {"R1": station})
    throughputs = qn.solve_chain(network, routing=rule).column("throughput")[:3]
    close(_generalizations._rates_by_jobs(network, rule).sum(axis=0), throughputs, relative=1e-12)


def test_theorem_2_needs_a_fixed_routing_as_well_as_product_form():
    def shy(station, jobs):
        chances = {name: np.exp(-n) / 4 for name, n in zip(jobs._fields, jobs) if name != station}
        return chances | {station: 1 - sum(chances.values())}

    network = courtois.exponential_network()
    chain, X = network.chain(routing=shy), qn.solve_chain(network, routing=shy).column("throughput")[:3]
    n = np.array(chain.states)
    weights = np.prod(np.array([1, 0.8, 0.6, 1.2]) ** -n * np.exp(-n * (n - 1) / 2), axis=1)
    close(chain.stationary(), weights / weights.sum(), relative=1e-12)
    close(courtois.folded_solution(chain, qn.Partition.by(chain, "R3"), "diagonal"), chain.stationary(), 1e-14)
    close(courtois.aggregation_error(network, THREE, [X / X.sum()] * 3, rule=shy), 0.715, 5e-4)


def test_a_small_epsilon_is_not_enough():
    chain, blocks = courtois.eight_states(0.3)
    lazy = qn.Chain.from_probabilities(chain.probabilities() / 300 + np.eye(8) * 299 / 300)
    assert qn.coupling(lazy, blocks) == pytest.approx(0.001)
    assert np.abs(courtois.folded_solution(lazy, blocks, "diagonal") - lazy.stationary()).sum() > 0.05


def test_the_usual_solver_is_right_if_a_likely_states_equation_is_replaced():
    for replaced, right in (("first", True), ("last", False)):
        exact, usual, *_ = figures.usual_solver(replaced=replaced).panels[0].marks
        assert np.allclose(usual.y, exact.y, rtol=1e-9, atol=0) == right


def test_the_exercises_take_rounded_answers_and_refuse_careless_ones():
    assert exercises.other_epsilon.check(0.4) and not exercises.other_epsilon.check(0.399)
    X = np.array([courtois.exponential_network().traffic()[name] for name in THREE])
    ring = np.diag(1 - X.min() / X) + np.roll(np.diag(X.min() / X), 1, axis=1)
    assert exercises.ring_routing.check(ring.round(3)) and exercises.ring_routing.check(np.floor(1000 * ring) / 1000)
    assert not exercises.ring_routing.check(np.roll(np.eye(3), 1, axis=1))


def test_the_error_stays_if_a_link_starts_from_a_state_as_rare_as_epsilon():
    for epsilon in (1e-4, 1e-8):
        moves = np.zeros((4, 4))
        moves[[0, 1, 0, 2, 1, 3], [1, 0, 2, 1, 3, 0]] = [epsilon, 0.5, epsilon, epsilon, epsilon, epsilon**2]
        chain = qn.Chain(moves)
        blocks = qn.Partition.by(chain, lambda state: max(state, 1))
        close(chain.stationary(), np.array([1, 0, 1, 4]) / 6, 10 * epsilon)
        close(courtois.folded_solution(chain, blocks, "diagonal"), np.array([1, 0, 1, 2]) / 4, 10 * epsilon)


def test_small_errors_add_up_along_a_long_row_of_blocks():
    def error(levels):
        def moves(state):
            n, high = state
            yield (n, 1 - high), 1
            yield ((n - 1, 0), 0.01 * (n > 0)) if high else ((n + 1, 0), 0.01 * (n < levels - 1))

        chain = qn.Chain.explore((0, 0), moves)
        return qn.compare(chain, qn.Partition.by(chain, "state[0]"))["near-decomposable"].marginal_error

    assert error(10) < 0.03 and error(300) > 0.6
