"""Lumpability, bounds, iteration, transients and endless chains."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from support import CASES, close, random_rates, random_split, reference, seeds, solve_precisely

import qnlab as qn
from qnlab.papers import brandwajn


def test_lumpability():
    case = CASES["land-of-oz"]
    chain = qn.Chain.from_probabilities(case["model"]["matrix"])
    groups = qn.Partition.from_groups(chain, case["model"]["partition"])
    assert qn.is_lumpable(chain, groups) and not qn.is_lumpable(chain, qn.Partition.by(chain, "state > 0"))
    close(qn.aggregate(chain, groups, [0.9, 1, 0.1]).probabilities(), case["expected"]["lumped_matrix"], 1e-12)


@pytest.mark.parametrize("unit", [1, 1e-14])
def test_reference_bounds(unit):
    parameters, values = reference("rate_bounds")
    found = qn.probability_bounds(*(unit * np.array(parameters[side]) for side in ("lower", "upper")))
    close(found, [values["true_min"], values["true_max"]], 1e-7)


@given(seeds, st.integers(2, 4), st.sampled_from([1, 1e-10]))
def test_bounds_contain_the_truth(seed, groups, coupling):
    chain, partition = random_split(seed, 12, groups, coupling, density=0.7)
    lower, upper = qn.probability_bounds(*qn.rate_bounds(chain, partition))
    truth = partition.totals(chain.stationary())
    assert np.all(lower <= truth + 1e-9) and np.all(truth <= upper + 1e-9)


@given(seeds)
def test_bounds_are_attained_at_corners(seed):
    rng = np.random.default_rng(seed)
    lower = random_rates(rng, 3, 1)
    upper = lower * rng.uniform(1, 20, (3, 3))
    corners = [
        np.insert(np.array(pick, bool), [0, 3, 6], 0).reshape(3, 3) for pick in itertools.product([0, 1], repeat=6)
    ]
    solved = [qn.Chain(np.where(corner, upper, lower)).stationary() for corner in corners]
    close(qn.probability_bounds(lower, upper), [np.min(solved, axis=0), np.max(solved, axis=0)], 1e-9)


@given(seeds, st.sampled_from([1, 1e-3, 1e-14]))
def test_takahashi_reaches_every_entry(seed, coupling):
    chain, groups = random_split(seed, 12, coupling=coupling, density=1)
    close(qn.takahashi(chain, groups).value, solve_precisely(chain.rates.toarray()), relative=1e-12)


def test_one_pass_is_exact_given_exact_conditionals():
    chain, groups = random_split(0)
    close(
        next(qn.takahashi_steps(chain, groups, qn.conditionals.exact(chain, groups))),
        chain.stationary(),
        relative=1e-13,
    )
    assert np.abs(next(qn.takahashi_steps(chain, groups)) - chain.stationary()).sum() > 0.01


@pytest.mark.parametrize("coupling", [1e-4, 1e-20])
def test_a_crawling_iteration_is_not_taken_for_converged(coupling):
    chain, _ = random_split(1, 12, 2, coupling, density=1)
    with pytest.raises(qn.NotConverged, match="100 steps"):
        qn.takahashi(chain, qn.Partition.by(chain, "state % 3"), max_steps=100)


def test_takahashi_where_groups_underflow():
    chain = brandwajn.coupled_queues(N1=60, lambda1=1e-8)
    close(qn.takahashi(chain, qn.Partition.by(chain, "n1")).value, chain.stationary(), 1e-300, 1e-12)


@pytest.mark.parametrize("steps", [qn.power_steps, qn.gauss_seidel_steps])
def test_classical_iterations_converge(steps):
    chain, _ = random_split(0)
    close(next(itertools.islice(steps(chain), 400, None)), chain.stationary(), relative=1e-12)


@pytest.mark.parametrize("discrete", [False, True])
def test_aggregation_in_time(discrete):
    chain, groups = random_split(2)
    chain, times = qn.Chain.from_probabilities(chain.probabilities()) if discrete else chain, [0, 1, 2, 5]
    truth = [
        (np.linalg.matrix_power(chain.probabilities(), t) if discrete else expm(chain.generator.toarray() * t))[0]
        for t in times
    ]
    close(qn.transient(chain, 0, times), truth, 1e-13)
    close(qn.aggregate_transient(chain, groups, 0, times), [groups.totals(p) for p in truth], 1e-8)
    frozen = qn.aggregate(chain, groups, qn.conditionals.exact(chain, groups))
    assert np.abs(qn.transient(frozen, groups.group_of[0], times) - [groups.totals(p) for p in truth]).max() > 1e-3


@pytest.mark.parametrize("load", [0.4, 0.999])
def test_matrix_geometric_against_pollaczek_khinchine(load):
    chain = brandwajn.hyperexponential_queue(load / 0.8, capacity=3)
    solution = qn.matrix_geometric(chain, qn.Partition.by(chain, "n"))
    close(
        [solution.bottom[0], solution.mean_level], [1 - load, load + load**2 * 3.125 / (2 - 2 * load)], relative=1e-10
    )


def test_levels_that_do_not_repeat_are_refused():
    chain = qn.Chain(np.eye(5, k=1) + np.diag([1, 2, 3, 4], -1))
    with pytest.raises(qn.NotApplicable, match="do not repeat"):
        qn.matrix_geometric(chain, qn.Partition.by(chain, "state"))


@pytest.mark.parametrize("servers", [2, 7])
def test_a_boundary_of_several_levels_against_erlang(servers):
    load, top = 0.9 * servers, servers + 2
    chain = qn.Chain(load * np.eye(top + 1, k=1) + np.diag(np.minimum(np.arange(1, top + 1), servers), -1))
    solution = qn.matrix_geometric(chain, qn.Partition.by(chain, "state"))
    p = np.cumprod([1, *(load / np.minimum(np.arange(1, 600), servers))])
    close([solution.level(n)[0] for n in range(20)], p[:20] / p.sum(), relative=1e-12)
    close(solution.mean_level, p @ np.arange(600) / p.sum(), relative=1e-12)


def test_a_discrete_queue_whose_top_level_turns_arrivals_away():
    steps = np.diag([0.3, 0.12, 0.12, 0.12], 1) + np.diag([0.42, 0.42, 0.42, 0.6], -1)
    chain = qn.Chain.from_probabilities(steps + np.diag(1 - steps.sum(axis=1)))
    close(qn.matrix_geometric(chain, qn.Partition.by(chain, "state")).mean_level, 0.7, 1e-14)


def test_endless_levels_may_list_their_states_in_any_order():
    chain = brandwajn.hyperexponential_queue(0.5, capacity=6)
    order = np.random.default_rng(1).permutation(len(chain))
    shuffled = qn.Chain(chain.rates[order][:, order], [chain.states[i] for i in order])
    one, other = (qn.matrix_geometric(each, qn.Partition.by(each, "n")) for each in (chain, shuffled))
    assert dict(zip(other.phases, other.level(5))) == pytest.approx(dict(zip(one.phases, one.level(5))), rel=1e-12)
