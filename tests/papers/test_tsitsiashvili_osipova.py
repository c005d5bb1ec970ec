from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close, reference, seeds, solve_precisely

import qnlab as qn
from qnlab.papers import tsitsiashvili_osipova as to
from qnlab.papers.tsitsiashvili_osipova._lattice import Forbidding, typed_edges

stations = st.integers(2, 4)


def random_network(rng, m, closed, reversible=False):
    flows = rng.uniform(0.1, 1, (m + (not closed),) * 2)
    flows = flows + flows.T if reversible else flows
    flows[0, 0] *= closed
    return to.Jackson(
        rng.uniform(0.5, 3, m), flows / flows.sum(axis=1, keepdims=True), None if closed else rng.uniform(0.5, 3)
    )


def random_cliques(rng, m, closed):
    """The largest connected piece that a random L0 generates."""
    candidates = to.band(m, 2, 4) if closed else to.below(m, 4)
    graph = to.generated_graph([N for N in candidates if rng.random() < 0.7] or candidates, closed)
    return graph.subgraph(max(nx.connected_components(graph), key=len))


def test_the_reference_box():
    parameters, values = reference("prohibited_box")
    network = to.Jackson(parameters["mu"], parameters["routing_with_outside_as_0"], parameters["arrival_rate"])
    whole = to.generated_graph(to.box((0, 0), (3, 2)))
    for graph, expected in zip([whole, to.without_edges(whole, [((1, 0), (0, 1))])], values.values()):
        assert len(graph) == expected["states"]
        close(network.chain(graph).stationary()[0], expected["p_empty"], 1e-11)
        assert round(network.gap(graph), 6) == round(expected["l1_gap_to_product_form"], 6)
    assert network.gap(whole) < 1e-12


@given(seeds, stations, st.booleans())
def test_theorems_1_and_3(seed, m, closed):
    rng = np.random.default_rng(seed)
    network, graph = random_network(rng, m, closed), random_cliques(rng, m, closed)
    close(network.chain(graph).stationary(), network.product_form(graph), relative=1e-12)
    for base in to.cliques_of(graph, closed).L0[:3]:
        close(network.imbalance(to.generated_graph([base], closed)), 0, 1e-14)  # (15)


@given(seeds, stations, st.booleans(), st.floats(0, 1))
def test_theorems_2_and_4(seed, m, closed, share):
    network = random_network(np.random.default_rng(seed), m, closed, reversible=True)
    graph = to.thinned(to.full_graph(to.band(m, 3, 5) if closed else to.below(m, 4)), share, seed)
    assert network.is_reversible() and nx.is_connected(graph)
    close(network.chain(graph).stationary(), network.product_form(graph), relative=1e-12)


@pytest.mark.parametrize("closed", [False, True])
def test_a_broken_clique_and_a_current_together_lose_the_product_form(closed):
    whole = to.full_graph(to.band(3, 3, 5) if closed else to.below(2, 4))
    for edge in whole.edges:
        graph, network = to.without_edges(whole, [edge]), to.swirling(0.6, closed)
        assert network.gap(graph) > 1e-3 and to.swirling(0, closed).gap(graph) < 1e-12
        assert {sorted(graph)[i] for i in np.flatnonzero(np.abs(network.imbalance(graph)) > 1e-12)} == set(edge)


def test_a_connected_graph_is_not_enough_if_its_edges_are_never_used():
    apart = to.Jackson([2, 2], [[0, 0.5, 0.5], [0.5, 0.5, 0], [0.5, 0, 0.5]], 1)
    assert apart.is_reversible() and not apart.obstacle()
    with pytest.raises(qn.NotUnique):
        apart.gap(nx.Graph([((1, 0), (0, 1))]))


def test_the_three_families():
    assert set(to.band(2, 1, 4)) == {(a, b) for a in range(4) for b in range(4) if 1 < a + b < 4}
    network = random_network(np.random.default_rng(0), 3, False)
    for L0 in (to.below(3, 3), to.band(3, 1, 3), to.box((1, 0, 2), (3, 2, 3))):
        graph = to.generated_graph(L0)
        close(solve_precisely(network.chain(graph).rates.toarray()), network.product_form(graph), relative=1e-12)


@given(seeds, st.integers(3, 4), st.booleans())
def test_remark_3_recovers_the_set_or_names_the_edge(seed, m, closed):
    rng = np.random.default_rng(seed)
    graph = random_cliques(rng, m, closed)
    found = to.cliques_of(graph)
    assert found and nx.utils.edges_equal(to.generated_graph(found.L0, closed).edges, graph.edges)
    edge = tuple(sorted(list(graph.edges)[rng.integers(graph.number_of_edges())]))
    spoiled = to.cliques_of(to.without_edges(graph, [edge]))
    assert not spoiled and spoiled.missing == [edge] and typed_edges(repr(spoiled).partition("allow ")[2]) == [edge]


def test_remark_1_needs_stability():
    def empty(arrival_rate):
        return (
            to.swirling(0.6, arrival_rate=arrival_rate)
            .chain(to.generated_graph(to.box((0, 0), (2, 200))))
            .stationary()[0]
        )

    close(empty(1), (1 - 0.8) / (1 + 0.625 + 0.625**2), relative=1e-12)
    assert empty(1.5) < 1e-15


sizes = st.lists(
    st.sampled_from([1.0, 1.0, 2.0]) | st.floats(-12, 12).map(lambda power: 10**power), min_size=2, max_size=7
)


@given(sizes, st.none() | seeds)
def test_the_corner_rule_for_closed_networks(traffic, seed):
    routing = to.closed_routing(traffic, seed=seed)
    flows = np.array(traffic)[:, None] * routing
    assert routing.min() > 0 and not to.Jackson(traffic, routing).obstacle()
    close(routing.sum(axis=1), 1, 1e-14)
    close(flows, flows.T, relative=1e-13)


@given(sizes, st.data(), st.none() | seeds)
def test_the_corner_rule_for_open_networks(weights, data, seed):
    entering, m = np.array(weights) / sum(weights), len(weights)
    leaving = data.draw(
        st.lists(st.sampled_from([0.5, 1e-9, 1 - 1e-9]) | st.floats(0.01, 0.99), min_size=m, max_size=m)
    )
    routing = to.open_routing(entering, leaving, seed=seed)
    flows = np.r_[1, entering / leaving][:, None] * routing
    assert routing.ravel()[1:].min() > 0
    close(routing.sum(axis=1), 1, 1e-14)
    close(flows, flows.T, relative=1e-13)
    assert to.Jackson(np.ones(m), routing, 1).gap(to.thinned(to.full_graph(to.below(m, 3)), 0.5)) < 1e-12


def test_the_corner_rule_needs_the_smallest_at_every_step():
    assert list(to.corner_steps([9, 1, 4, 2], reorder=False))[-1].flows.min() < 0


def test_blocking_after_service_loses_the_product_form():
    desk, graph = to.help_desk(), to.admitted(6, 2)

    def moves(state):
        n1, n2, held = state
        yield (n1 + 1, n2, held), 1.5 * (n1 + n2 < 6)
        yield (n1, n2 + 1, held), 0.5 * (n1 + n2 < 6 and n2 < 2)
        working = 3 * (n1 > 0 and not held)
        yield (n1 - 1, n2, 0), 0.6 * working
        yield (n1 - 1, n2 + 1, 0) if n2 < 2 else (n1, n2, 1), 0.4 * working
        for back, rate in ((0, 1 / 3), (1, 2 / 3)):
            yield (n1 + back - held, n2 - 1 + held, 0), rate * (n2 > 0)

    chain = qn.Chain.explore((0, 0, 0), moves)
    blocked = qn.Partition.by(chain, lambda state: state[:2]).totals(chain.stationary())
    close(to.with_blocking(desk), blocked, 1e-13)
    assert desk.gap(graph) < 1e-12 and np.abs(blocked - desk.product_form(graph)).sum() > 0.1


def test_input_outside_the_conditions_is_named_and_can_still_be_solved():
    tandem, graph = to.Jackson([2, 1.5], [[0, 1, 0], [0, 0, 1], [1, 0, 0]], 1), to.full_graph(to.below(2, 3))
    with pytest.raises(qn.NotApplicable, match=r"theta\[0, 1\] is 1, but condition \(7\)"):
        tandem.product_form(graph)
    assert tandem.gap(graph, anyway=True) < 1e-12
    assert "theta[1, 1] is 0, but condition (10)" in to.Jackson([1, 1], [[0, 1], [0.5, 0.5]]).obstacle()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: to.two_stations().chain(nx.Graph([((0, 0), (1, 1))])), "does not move one job"),
        (lambda: to.two_stations().chain(to.full_graph(to.below(3, 2))), "has 2 stations"),
        (lambda: to.two_stations().gap(to.generated_graph([(0, 0), (5, 5)])), "2 pieces"),
        (lambda: to.Jackson([1, 1], np.eye(3)), "must be 2 x 2"),
        (lambda: to.below(30, 500), "the limit is"),
        (lambda: to.open_routing([0.5, 0.5], [1, 0.5]), r"theta\[1, 0\] is 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(qn.QnlabError, match=message):
        call()


def test_a_triangle_that_is_no_clique_balances_only_by_luck():
    graph = to.without_edges(to.full_graph(to.below(2, 5)), combinations([(1, 0), (0, 1), (1, 1)], 2))
    network = to.two_stations()
    assert network.gap(graph) == pytest.approx(0.129, abs=5e-4)
    assert to.Jackson(network.traffic(), network.routing, 1).gap(graph) < 1e-12  # all three cliques weigh the same


@given(seeds, stations)
def test_skipping_a_full_station_keeps_the_product_form(seed, m):
    rng = np.random.default_rng(seed)
    network, room = random_network(rng, m, False), rng.integers(1, 4, m)
    chain = to.with_skipping(network, room)
    close(chain.stationary(), network.product_form(to.full_graph(to.box([0] * m, room + 1))), relative=1e-10)


def test_a_second_click_allows_what_the_first_forbade():
    whole = to.generated_graph(to.box((0, 0), (3, 2)))
    one_edge = Forbidding(whole, Forbidding(whole, "").edge(((1, 1), (2, 0))).values["forbid"])
    all_three = Forbidding(whole, one_edge.clique((1, 0), closed=False).values["forbid"])
    assert to.two_stations().gap(one_edge.graph) > 1e-3 > 1e-12 > to.two_stations().gap(all_three.graph)
    assert all_three.clique((1, 0), closed=False) == ("Allow the clique of 1,0", {"forbid": ""})
