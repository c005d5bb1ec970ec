import numpy as np
import pytest
from hypothesis import given
from support import close, random_split, seeds, solve_precisely

import qnlab as qn
from qnlab.papers import brandwajn

METHODS = [getattr(qn.conditionals, name) for name in qn.conditionals.__all__]


@given(seeds)
def test_equivalence_is_exact_only_with_exact_conditionals(seed):
    chain, groups = random_split(seed)
    truth, exact = solve_precisely(chain.rates.toarray()), qn.conditionals.exact(chain, groups)
    close(qn.aggregate(chain, groups, exact).stationary(), groups.totals(truth), relative=1e-12)
    close(qn.disaggregate(chain, groups, exact), truth, relative=1e-12)
    close(qn.residuals(chain, groups, exact), 0, 1e-12)
    uniform = np.full(len(chain), 1 / 3)
    assert np.abs(qn.aggregate(chain, groups, uniform).stationary() - groups.totals(truth)).max() > 1e-6


@given(seeds)
def test_bounds_contain_the_conditionals(seed):
    chain, groups = random_split(seed, density=0.2)
    lower, upper = qn.conditional_bounds(chain, groups)
    exact = qn.conditionals.exact(chain, groups)
    assert np.all(lower <= exact + 1e-14) and np.all(exact <= upper + 1e-14)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_depends_on_the_order_of_states(method):
    chain = brandwajn.coupled_queues(N1=4, N2=3)
    order = np.random.default_rng(0).permutation(len(chain))
    shuffled = qn.Chain(chain.rates[order][:, order], [chain.states[i] for i in order])
    close(method(shuffled, qn.Partition.by(shuffled, "n1")), method(chain, qn.Partition.by(chain, "n1"))[order], 1e-11)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("key", ["0", "(n1, n2)"])
def test_one_group_or_one_state_to_a_group_is_exact(method, key):
    chain = brandwajn.coupled_queues(N1=1, N2=2)
    groups = qn.Partition.by(chain, key)
    if key != "0" and method.__name__ in ("short_circuit", "equal_ratio"):
        with pytest.raises(qn.NotApplicable, match="not levels"):
            method(chain, groups)
    else:
        close(qn.disaggregate(chain, groups, method(chain, groups)), chain.stationary(), 1e-14)


def test_unnamed_states_need_their_hidden_part():
    named = brandwajn.coupled_queues()
    bare = qn.Chain(named.rates)
    with pytest.raises(qn.NotApplicable, match="hidden="):
        qn.conditionals.equal_ratio(bare, qn.Partition.by(bare, "state // 6"))
    close(
        qn.conditionals.equal_ratio(bare, qn.Partition.by(bare, "state // 6", hidden="state % 6")),
        qn.conditionals.equal_ratio(named, qn.Partition.by(named, "n1")),
    )


def test_a_group_of_probability_zero_is_refused():
    chain = qn.Chain([[0, 1, 0], [0, 0, 1], [0, 1, 0]])
    with pytest.raises(qn.NotApplicable, match="group False has probability 0"):
        qn.conditionals.exact(chain, qn.Partition.by(chain, "state > 0"))


def test_a_short_circuit_needs_a_way_back():
    chain = qn.Chain([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]])
    with pytest.raises(qn.NotApplicable, match="lands in 0"):
        qn.conditionals.short_circuit(chain, qn.Partition.by(chain, "state // 2"))


def test_aggregate_checks_what_it_is_given():
    chain, groups = random_split(0)
    for given_, message in (([1] * 9, "sum to 3"), ([1], "9 states"), ([np.nan] * 9, "nan"), ([-1] * 9, "-1")):
        with pytest.raises(qn.ModelError, match=message):
            qn.aggregate(chain, groups, given_)
    with pytest.raises(qn.ModelError, match="other states"):
        qn.aggregate(brandwajn.coupled_queues(), groups, [1 / 3] * 9)


def test_compare_reports_errors_and_reasons():
    chain = brandwajn.blocking_network()
    levels = qn.Partition.by(chain, "n")
    results = qn.compare(chain, levels, mean="n2")
    guess = qn.conditionals.short_circuit(chain, levels)
    joint = qn.disaggregate(chain, levels, guess)
    found = results["short circuit"]
    close(found.conditional_error, np.abs(guess - qn.conditionals.exact(chain, levels)).max())
    close(found.marginal_error, np.abs(levels.totals(joint - chain.stationary())).sum(), 1e-14)
    close(found.mean_error, joint @ chain.values("n2") - chain.mean("n2"), 1e-14)
    assert results.ranking() == ["short circuit", "equal ratio", "near-decomposable"]
    assert "same hidden states" in results.reasons["marginal"]


def test_the_exact_estimate_is_aggregated_from_the_exact_conditionals(monkeypatch):
    chain, groups = random_split(0)
    assert qn.compare(chain, groups)["exact"].marginal_error < 1e-14
    monkeypatch.setattr(qn.conditionals, "exact", lambda chain, groups: np.full(9, 1 / 3))
    spoiled = qn.compare(chain, groups)["exact"]
    assert spoiled.marginal_error > 1e-3 and spoiled.conditional_error > 1e-3


def test_ties_do_not_depend_on_the_order_of_the_methods():
    chain, groups = random_split(0)
    one, other = (qn.compare(chain, groups, methods=dict.fromkeys(names, METHODS[1])) for names in ("ab", "ba"))
    assert one.ranking() == other.ranking() and repr(one) == repr(other)
