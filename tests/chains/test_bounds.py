import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import close, random_rates, seeds, solve_precisely

import qnlab as qn


def wide_rates(rng, size, density):
    decades = rng.uniform(-7, 7, (size, size)) if rng.random() < 0.5 else rng.choice([-7.0, 7.0], (size, size))
    return random_rates(rng, size, density) * 10**decades


@settings(max_examples=150)
@given(seeds, st.integers(2, 6), st.sampled_from([0.15, 0.7]))
def test_bounds_hold_over_fourteen_decades(seed, groups, density):
    rng = np.random.default_rng(seed)
    chain = qn.Chain(wide_rates(rng, 9, density))
    partition = qn.Partition.by(chain, rng.permutation(9) % groups)
    lower, upper = qn.probability_bounds(*qn.rate_bounds(chain, partition))
    truth = partition.totals(solve_precisely(chain.rates.toarray(), 200))
    assert np.all(lower <= truth) and np.all(truth <= upper + 1e-15 * (upper == 1))


@settings(max_examples=30)
@given(seeds, st.integers(3, 6))
def test_bounds_over_fourteen_decades_are_those_of_the_corners(seed, size):
    rng = np.random.default_rng(seed)
    lower = wide_rates(rng, size, 0.3)
    free = rng.permutation(np.flatnonzero(lower))[:7]

    def corner(factors):
        rates = lower.copy()
        rates.flat[free] *= factors
        return rates

    widths = rng.choice([2, 1e3, 1e14], len(free))
    solved = [
        qn.Chain(corner(widths ** np.array(pick))).stationary() for pick in itertools.product([0, 1], repeat=len(free))
    ]
    close(
        qn.probability_bounds(lower, corner(widths)), [np.min(solved, axis=0), np.max(solved, axis=0)], relative=1e-10
    )


def test_a_weak_link_that_may_be_absent():
    e = 1e-9
    chain = qn.Chain([[0, 1, 0, 0], [1, 0, e, 0], [0, 0, 0, 1], [2 * e, 0, 1, 0]])
    close(qn.analyse(chain, "0; 1; 2, 3").bounds, [[0, 0, 0.2], [0.4, 0.4, 1]], 1e-8)


@pytest.mark.parametrize("ratio", [1e-8, 1e8])
def test_bounds_where_passage_times_overflow(ratio):
    up, down = ratio * np.eye(60, k=1), np.eye(60, k=-1)
    lower, upper = qn.probability_bounds(up + down, 2 * up + down)
    near = slice(1, 20) if ratio < 1 else slice(40, 59)
    ends = np.array([qn.Chain(factor * up + down).stationary() for factor in (1, 2)])
    assert np.all(lower <= ends) and np.all(ends <= upper)
    close([lower[near], upper[near]], np.sort(ends[:, near], axis=0), relative=1e-7)
