import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import close, random_rates, random_split, seeds, solve_precisely

import qnlab as qn
from qnlab.chains._solver._shortcut import checked_lu
from qnlab.chains._solver._wide import Wide
from qnlab.papers import brandwajn


@given(seeds, st.sampled_from([1, 1e-7, 1e-14]))
def test_every_entry_matches_high_precision(seed, coupling):
    chain, _ = random_split(seed, size=12, coupling=coupling)
    close(chain.stationary(), solve_precisely(chain.rates.toarray()), relative=1e-12)


def with_known_answer(graph, rng, spread):
    """Rates on a directed graph whose flows balance by construction, and their stationary distribution."""
    flows = sparse.csr_array(nx.to_scipy_sparse_array(graph, dtype=float))
    if not graph.is_directed():
        flows.data = 10 ** rng.uniform(-14, 0, flows.nnz)
        flows = flows + flows.T
    truth = 10 ** rng.uniform(-spread, 0, len(graph))
    order = rng.permutation(len(graph))
    return (sparse.diags_array(1 / truth) @ flows).tocsr()[order][:, order], truth[order] / truth.sum()


@given(seeds, st.integers(0, 14))
def test_the_shortcut_is_right_or_declines(seed, power):
    """Two lattices joined by one weak link. LU loses about `power` digits here."""
    rng, lattice = np.random.default_rng(seed), nx.to_scipy_sparse_array(nx.grid_2d_graph(12, 12), dtype=float)
    flows = sparse.lil_array(sparse.block_diag([lattice, lattice]))
    flows[0, 200] = flows[200, 0] = 10.0**-power
    truth = 10 ** rng.uniform(-30, 0, 288)
    rates = sparse.csr_array(sparse.diags_array(1 / truth) @ flows)
    weights = checked_lu(rates)
    assert (weights is None) == (power > 4) or power in (3, 4)
    close(
        weights / weights.sum() if weights is not None else qn.Chain(rates).stationary(),
        truth / truth.sum(),
        relative=1e-13,
    )


@pytest.mark.parametrize("N", [20, 30])
def test_every_entry_of_the_central_server_in_any_order(N):
    mu, visits = np.array([1, 0.8, 0.6, 1.2]), [1, 0.4, 0.3, 0.2]
    chain = qn.Network(
        {f"s{i}": qn.Station(rate) for i, rate in enumerate(mu)}, [[0.1, *visits[1:]], *[[1, 0, 0, 0]] * 3], N
    ).chain()
    order = np.random.default_rng(N).permutation(len(chain))
    truth = np.prod((visits / mu) ** np.array(chain.states), axis=1)[order]
    close(qn.Chain(chain.rates[order][:, order]).stationary(), truth / truth.sum(), relative=1e-12)


def test_conditionals_where_the_groups_underflow():
    chain = brandwajn.coupled_queues(N1=5000, N2=20)
    empty = qn.conditionals.exact(chain, qn.Partition.by(chain, "n1"))[::21]
    assert chain.stationary()[-1] == 0 and np.isfinite(empty).all()
    close(empty[30:-30], 0.650422, 5e-7)
    close(empty[100:-100], empty[100], relative=1e-12)


def test_a_solve_that_would_not_fit_is_refused_with_an_estimate(monkeypatch):
    monkeypatch.setattr("qnlab.chains._solver._stationary._memory", lambda: 1e6)
    with pytest.raises(qn.TooLarge, match=r"would take about [\d.]+ GB"):
        brandwajn.coupled_queues(N1=70, N2=70).stationary()


@given(seeds, st.sampled_from([300, 1500, 6000]))
def test_wide_products_match_term_by_term_sums(seed, bits):
    rng = np.random.default_rng(seed)
    a, b = (
        Wide.of(rng.random((20, 20)) * (rng.random((20, 20)) < 0.4), rng.integers(-bits, 0, (20, 20), np.int32))
        for _ in "ab"
    )
    product, terms = a @ b, (a[:, :, None] * b[None]).sum(1)
    close(product.floats(terms.exponent), terms.mantissa, 1e-14)


def test_independent_queues_far_below_underflow():
    chain = brandwajn.coupled_queues(N1=150, N2=150, lambda1=1e-3, lambda2=0.03, mu1_star=2, mu2_star=30)
    given = qn.conditionals.exact(chain, qn.Partition.by(chain, "n1")).reshape(151, 151)
    close(given[:, :90], np.tile(0.999 * 1e-3 ** np.arange(90), (151, 1)), relative=1e-12)


def one_way_torus(side):
    steps = [((i, j), ((i + a) % side, (j + 1 - a) % side)) for i in range(side) for j in range(side) for a in (0, 1)]
    return nx.DiGraph(steps)


GRAPHS = {
    "path": lambda: nx.path_graph(3000),
    "grid": lambda: nx.grid_2d_graph(45, 60),
    "cube": lambda: nx.grid_graph([12, 12, 12]),
    "star": lambda: nx.star_graph(30_000),
    "wheel": lambda: nx.wheel_graph(3000),
    "tree": lambda: nx.balanced_tree(4, 7),
    "expander": lambda: nx.random_regular_graph(4, 1500, seed=1),
    "hubs": lambda: nx.barabasi_albert_graph(2000, 2, seed=1),
    "bipartite": lambda: nx.complete_bipartite_graph(5, 900),
    "dense": lambda: nx.complete_graph(260),
    "one-way cycle": lambda: nx.cycle_graph(1000, nx.DiGraph),
    "one-way torus": lambda: one_way_torus(40),
}


@pytest.mark.parametrize("spread", [10, 280])
@pytest.mark.parametrize("shape", GRAPHS)
def test_every_entry_on_large_shuffled_graphs(shape, spread):
    rates, truth = with_known_answer(GRAPHS[shape](), np.random.default_rng(0), spread)
    close(qn.Chain(rates).stationary(), truth, relative=1e-12)


@given(seeds)
def test_sparse_chains_balance_in_every_state(seed):
    chain = qn.Chain(random_rates(np.random.default_rng(seed), 350, density=0.004))
    p = chain.stationary()
    close(p @ chain.rates, p * chain.rates.sum(axis=1), relative=1e-12)


@pytest.mark.parametrize("size", [101, 2001])
def test_two_wells_behind_a_barrier_that_underflows(size):
    half = size // 2
    up, down = np.repeat([1e-9, 1], half), np.repeat([1, 1e-9], half)
    down[-1] /= 3
    p = qn.Chain(sparse.diags_array([up, down], offsets=[1, -1])).stationary()
    assert p[-1] / p[0] == pytest.approx(3, rel=1e-12)
    assert p[half] == 0


@pytest.mark.parametrize("scale", [1e-300, 1e300])
@pytest.mark.parametrize("size", [8, 400])
def test_the_unit_of_time_does_not_matter(scale, size):
    rates = random_rates(np.random.default_rng(0), size, density=2 / size)
    close(qn.Chain(rates * scale).stationary(), qn.Chain(rates).stationary(), relative=1e-12)
