import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import random_split, seeds

import qnlab as qn
from qnlab.papers import courtois


def as_sets(partition):
    return {frozenset(partition.states[i] for i in members) for members in partition.members}


@given(st.permutations(range(8)), st.sampled_from([None, 0.05]))
def test_courtois_blocks_are_found_in_any_order(order, epsilon):
    chain, blocks = courtois.eight_states(epsilon) if epsilon else courtois.eight_states()
    shuffled = qn.Chain.from_probabilities(chain.probabilities()[np.ix_(order, order)], order)
    assert as_sets(qn.suggest_partition(shuffled, 3)) == as_sets(blocks)
    assert epsilon or as_sets(qn.suggest_partition(shuffled)) == as_sets(blocks)


@given(seeds, st.integers(2, 4))
def test_planted_groups_are_found(seed, groups):
    chain, planted = random_split(seed, 16, groups, coupling=1e-3, density=1)
    assert as_sets(qn.suggest_partition(chain)) == as_sets(planted)


def test_a_bottleneck_is_found_where_all_rates_are_equal():
    rates = np.kron(np.eye(2), np.ones((6, 6))) - np.eye(12)
    rates[0, 6] = rates[6, 0] = 1
    assert as_sets(qn.suggest_partition(qn.Chain(rates))) == {frozenset(range(6)), frozenset(range(6, 12))}
