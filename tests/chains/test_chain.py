from collections import namedtuple

import numpy as np
import pytest
from scipy import sparse
from support import close

import qnlab as qn


@pytest.mark.parametrize("form", [list, np.array, sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("matrix", [[[0, 1], [3, 0]], [[-1, 1], [3, -3]]])
def test_every_form_of_matrix_gives_one_chain(form, matrix):
    chain = qn.Chain(form(matrix), "ab")
    assert chain.states == ("a", "b")
    close(chain.generator.toarray(), [[-1, 1], [3, -3]])
    close(chain.stationary(), [0.75, 0.25], 1e-15)


def test_a_periodic_chain():
    close(qn.Chain.from_probabilities([[0, 1, 0], [0.3, 0, 0.7], [0, 1, 0]]).stationary(), [0.15, 0.5, 0.35], 1e-15)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1], [1, 2, 0]])
def test_transient_states_get_zero(order):
    rates = np.array([[0, 1, 0], [0, 0, 1], [0, 3, 0]])[np.ix_(order, order)]
    close(qn.Chain(rates).stationary(), np.array([0, 0.75, 0.25])[order], relative=1e-15)


def test_several_closed_classes_are_named():
    chain = qn.Chain.from_probabilities([[1, 0, 0], [0.3, 0.2, 0.5], [0, 0, 1]], ["won", "playing", "lost"])
    assert chain.closed_classes() == [("won",), ("lost",)]
    with pytest.raises(qn.NotUnique, match='2 closed classes, {"won"} and {"lost"}'):
        chain.stationary()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: qn.Chain([[0, -2], [1, 0]], "ab"), 'from "a" to "b" is -2'),
        (lambda: qn.Chain([[0, np.nan], [1, 0]]), "from 0 to 1 is nan"),
        (lambda: qn.Chain([[0, 1], [np.inf, 0]]), "from 1 to 0 is inf"),
        (lambda: qn.Chain([[-1, 1], [3, -2]]), "row 1 has -2 on the diagonal"),
        (lambda: qn.Chain([[0.5, 0.5], [0.2, 0.8]]), "from_probabilities"),
        (lambda: qn.Chain([[0, 1, 2]]), r"\(1, 3\)"),
        (lambda: qn.Chain([[0, 1], [1]]), "square matrix"),
        (lambda: qn.Chain([[0, 1], [1, 0]], "aa"), '"a" is named more than once'),
        (lambda: qn.Chain([[0, 1], [1, 0]], "abc"), "3 states"),
        (lambda: qn.Chain.from_probabilities([[0.5, 0.75], [1, 0]]), "row 0 sums to 1.25"),
        (lambda: qn.Chain.from_probabilities([[0.7, 0.4], [0.3, 0.6]]), "transposed"),
        (lambda: qn.Chain.from_probabilities([[-0.5, 1.5], [1, 0]]), "-0.5"),
        (lambda: qn.Chain.explore(0, lambda n: [(1, -1)]), "from 0 to 1 is -1"),
        (lambda: qn.Chain.explore(0, lambda n: [([1], 1)]), "pairs"),
        (lambda: qn.Chain.explore(0, lambda n: [(n + 1, 1)], max_states=50), "more than 50 states, among them 50"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(qn.QnlabError, match=message):
        build()


def test_explore_adds_repeated_moves_and_keeps_field_names():
    State = namedtuple("State", "n")
    chain = qn.Chain.explore(State(1), lambda s: [((1 - s.n,), 1), ((1 - s.n,), s.n), (s, 5), ((7,), 0)])
    assert [state.n for state in chain.states] == [0, 1]
    close(chain.rates.toarray(), [[0, 1], [2, 0]])
    assert chain.mean("n") == pytest.approx(1 / 3)
