"""Transients and absorption."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.stats import poisson
from support import close, random_rates, seeds

import qnlab as qn


@settings(max_examples=12)
@given(seeds)
def test_stiff_transients_are_right_in_every_entry(seed):
    rng = np.random.default_rng(seed)
    rates, times = random_rates(rng, 4, 0.3) * 10 ** rng.uniform(-7, 7, (4, 4)), np.sort(10 ** rng.uniform(-9, 9, 3))
    with mpmath.workdps(90):
        generator = mpmath.matrix(rates.tolist())
        generator -= mpmath.diag(generator * mpmath.ones(4, 1))
        truth = [[float(p) for p in mpmath.expm(generator * time)[0, :]] for time in times]
    close(qn.transient(qn.Chain(rates), 0, times), truth, 1e-60, 1e-11)


def test_a_rare_failure_after_a_long_time():
    chain, before = qn.Chain([[0, 1e-4, 0], [1000, 0, 1e-3], [0, 0, 0]]), np.random.get_state()[1].copy()
    close(
        qn.transient(chain, 0, [0, 30_000, 1e300]), [[1, 0, 0], [0.9999969, 9.99996e-8, 2.99999e-6], [0, 0, 1]], 0, 3e-6
    )
    close(qn.aggregate_transient(chain, qn.Partition.by(chain, "state > 1"), 0, 30_000)[0, 1], 2.99999e-6, 0, 3e-6)
    assert np.array_equal(before, np.random.get_state()[1])


def test_a_large_sparse_chain_is_stepped():
    counter = qn.Chain(sparse.eye_array(6000, k=1) * 2)
    close(qn.transient(counter, 0, [0, 0.1, 500]), poisson.pmf(np.arange(6000), [[0], [0.2], [1000]]), 1e-13)
    with pytest.raises(qn.TooLarge, match="too far"):
        qn.transient(counter, 0, 1e12)


def test_steps_are_whole_and_may_be_many():
    cycle = qn.Chain.from_probabilities(np.roll(np.eye(3), 1, axis=1))
    close(qn.transient(cycle, 0, [0, 1, 10**12, 10**12 + 1]), np.eye(3)[[0, 1, 1, 2]])
    with pytest.raises(qn.ModelError, match="no time 1.5"):
        qn.aggregate_transient(cycle, qn.Partition.by(cycle, "state > 0"), 0, [1.5])


@pytest.mark.parametrize("goal", [5, 3000])
def test_the_gamblers_ruin(goal):
    steps = (sparse.eye_array(goal + 1, k=1) + sparse.eye_array(goal + 1, k=-1)).tolil() / 2
    steps[0, :2], steps[goal, -2:] = [1, 0], [0, 1]
    order = np.random.default_rng(0).permutation(goal + 1)
    found = qn.absorption(qn.Chain.from_probabilities(steps.tocsr()[order][:, order], order))
    stakes = np.arange(1, goal)
    close([found.mean_time[k] for k in stakes], stakes * (goal - stakes), relative=1e-12)
    close([found.probabilities[k][goal] for k in stakes], stakes / goal, relative=1e-12)
    assert "mean steps" in repr(found) and len(found.mean_time) == goal - 1


def test_absorption_that_is_very_rare_and_ends_that_are_classes():
    chain = qn.Chain({"a": {"b": 1, "x": 1e-20}, "b": {"a": 1, "z": 3e-20}, "x": {"y": 1}, "y": {"x": 1}})
    found = qn.absorption(chain)
    assert found.mean_time["a"] == pytest.approx(5e19, rel=1e-14)
    assert found.probabilities["b"] == pytest.approx({("x", "y"): 0.25, "z": 0.75}, rel=1e-14)
    with pytest.raises(qn.NotUnique, match=r"qnlab\.absorption"):
        chain.stationary()
    with pytest.raises(qn.NotApplicable, match="never absorbed"):
        qn.absorption(qn.Chain([[0, 1], [1, 0]]))
