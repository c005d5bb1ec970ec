"""The sparse level methods against their plain forms, written here with dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close, seeds

import qnlab as qn
from qnlab.chains._solver import _bands, _blocks


def gth(rates):
    rates = np.array(rates)
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    p = np.ones(len(rates))
    for k in range(1, len(rates)):
        p[k] = p[:k] @ rates[:k, k]
    return p / p.sum()


def random_levels(seed, coupling):
    """Levels of unequal size, whose states are shuffled and whose moves within reach up to three places."""
    rng = np.random.default_rng(seed)
    states = [(n, k) for n in range(4) for k in range(rng.integers(1, 12))]
    n, k = np.transpose(states := [states[i] for i in rng.permutation(len(states))])
    apart, aside, reach = np.abs(n[:, None] - n), np.abs(k[:, None] - k), rng.integers(1, 4)
    allowed = (apart == 0) * (aside > 0) * (aside <= reach) + coupling * (apart == 1) * ((aside == 0) | (k == 0))
    chain = qn.Chain(allowed * rng.uniform(0.1, 2, allowed.shape), states)
    return chain, qn.Partition.by(chain, "state[0]")


def plain(method, chain, levels):
    rates, given, members = chain.rates.toarray(), np.zeros(len(chain)), [[], *levels.members, []]
    for below, own, above in zip(members, members[1:], members[2:]):
        down, within, up, back = (
            rates[np.ix_(*ends)] for ends in [(own, below), (own, own), (own, above), (below, own)]
        )
        if method == "short_circuit":
            within = within + down @ (back / back.sum(axis=1, keepdims=True))
        if method == "equal_ratio" and len(below):
            flow = given[below] @ back
            within = within + np.outer(down.sum(axis=1), flow / flow.sum())
        given[own] = gth(within)
        for _ in range(300 * (method == "equal_ratio" and len(above) > 0)):
            twins = {chain.states[i][1]: given[i] for i in own}
            flow = np.array([twins.get(chain.states[i][1], 0) for i in above]) @ rates[np.ix_(above, own)]
            before, given[own] = given[own], gth(within + np.outer(up.sum(axis=1), flow / flow.sum()))
            if np.abs(before / given[own] - 1).max() < 1e-14:
                break
    return given


@pytest.mark.parametrize("method", ["near_decomposable", "short_circuit", "equal_ratio"])
@given(seed=seeds, coupling=st.sampled_from([1, 1e-4, 1e-14]), banded=st.booleans())
def test_sparse_blocks_give_the_plain_values(method, seed, coupling, banded):
    chain, levels = random_levels(seed, coupling)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_blocks, "_FEW_STATES", 0)
        patch.setattr(_bands, "_MAX_ENTRIES", 10**6 * banded)
        close(getattr(qn.conditionals, method)(chain, levels), plain(method, chain, levels), relative=1e-10)


def lattice(up, down, size=(12, 200)):
    def moves(state):
        n, k = state
        yield from [((n + 1, k), 1.0 * (n < size[0])), ((n - 1, k), 2.0 * (n > 0))]
        yield from [((n, k + 1), up(k) * (k < size[1])), ((n, k - 1), down(k) * (k > 0))]

    chain = qn.Chain.explore((0, 0), moves)
    return chain, qn.Partition.by(chain, "state[0]")


@pytest.mark.parametrize("method", ["near_decomposable", "short_circuit", "equal_ratio"])
@pytest.mark.parametrize("ratio", [1e-3, 1e3])
def test_independent_queues_whose_weights_leave_the_range_of_a_float(method, ratio):
    chain, levels = lattice(lambda k: 30 * ratio, lambda k: 30)
    expected = 0.999 * 1e-3 ** np.arange(201.0)[:: 1 if ratio < 1 else -1]
    close(getattr(qn.conditionals, method)(chain, levels), np.tile(expected, 13), 1e-250, 1e-10)


def test_a_large_level_in_pieces_is_refused():
    chain, levels = lattice(lambda k: 1, lambda k: 1)
    source, target = (np.array(chain.states)[ends, 1] for ends in chain.rates.nonzero())
    chain.rates.data[source + target == 101] = 0
    with pytest.raises(qn.NotApplicable, match="pieces"):
        qn.conditionals.near_decomposable(qn.Chain(chain.rates, chain.states), levels)
