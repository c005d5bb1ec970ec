"""Labels decide, rounding is forgiven, and nothing is answered from a stale solution."""

import sys

import numpy as np
import pandas as pd
import pytest
from support import close, random_rates

import qnlab as qn

FRAME = pd.DataFrame([[0.9, 0.1], [0.3, 0.7]], index=["up", "down"], columns=["up", "down"])


@pytest.mark.parametrize(
    "table",
    [
        FRAME[["down", "up"]],
        FRAME[["down", "up"]].to_dict("index"),
        FRAME.reset_index(drop=True),
        FRAME.set_axis([0, 1], axis=1),
        FRAME.astype("float32"),
        FRAME.astype("Float64"),
    ],
)
def test_tables_are_matched_by_label(table):
    chain = qn.Chain.from_probabilities(table)
    assert chain.states == ("up", "down")
    close(chain.stationary(), [0.75, 0.25], 1e-7)
    close(qn.Chain.from_probabilities(table, ["down", "up"]).stationary(), [0.25, 0.75], 1e-7)


def test_numbers_and_their_text_are_one_label():
    close(
        qn.Chain.from_probabilities(pd.DataFrame([[0.1, 0.9], [0.7, 0.3]], columns=["1", "0"])).stationary(),
        [0.75, 0.25],
        1e-15,
    )


@pytest.mark.parametrize(
    "table",
    [FRAME.set_axis(["up", "dn"], axis=1), FRAME.set_axis(["up", "up"]), pd.DataFrame(FRAME.values, columns=[2, 1])],
)
def test_labels_that_do_not_match_are_refused(table):
    with pytest.raises(qn.ModelError, match="label"):
        qn.Chain.from_probabilities(table)


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_vectors_are_matched_by_label(form):
    chain = qn.Chain(random_rates(np.random.default_rng(0), 3))
    close(chain.mean(form({2: 0, 0: 10, 1: 0})), 10 * chain.stationary()[0], 1e-15)
    groups = qn.Partition.by(chain, form({2: "b", 1: "a", 0: "a"}))
    assert (
        groups.group_of.tolist()
        == [0, 0, 1]
        == qn.Partition.from_groups(chain, form({"b": [2], "a": [0, 1]})).group_of.tolist()
    )
    given = form({2: 1, 1: 0.25, 0: 0.75})
    close(groups.totals(given), [1, 1])
    for use in (qn.disaggregate, qn.residuals):
        close(use(chain, groups, given), use(chain, groups, [0.75, 0.25, 1]))
    close(qn.transient(chain, form({2: 1}), 1), qn.transient(chain, 2, 1))
    for values, message in (({2: 1, 0: 1}, "no value for 1"), ({0: 1, 1: 1, 7: 1}, "unknown state 7")):
        with pytest.raises(qn.ModelError, match=message):
            chain.mean(form(values))


def test_upper_rates_are_matched_to_the_lower():
    lower, upper = {"a": {"b": 1}, "b": {"a": 3}}, {"b": {"a": 4}, "a": {"b": 1}}
    close(qn.probability_bounds(lower, upper), [[0.75, 0.2], [0.8, 0.25]], 1e-11)


def test_rounding_is_not_refused():
    close(qn.Chain.from_probabilities(np.float32([[0.9, 0.1], [0.3, 0.7]])).stationary(), [0.75, 0.25], 1e-7)
    close(qn.Chain(np.float32([[-0.3, 0.1, 0.2], [1, -1, 0], [1, 0, -1]])).stationary() * 1.3, [1, 0.1, 0.2], 1e-7)
    zero = 1 - 0.9 - 0.1
    close(
        qn.Chain.from_probabilities([[zero, 0.9, 0.1], [0.9, 0.1, zero], [1, 0, 0]]).stationary() * 2.1,
        [1, 1, 0.1],
        1e-15,
    )


def test_a_change_of_rates_is_not_ignored():
    chain = qn.Chain([[0, 1], [3, 0]])
    chain.stationary(), chain.generator
    chain.rates[0, 1] = 3
    close([*chain.stationary(), chain.generator[0, 0]], [0.5, 0.5, -3])
    chain.rates[0, 1] = -3
    with pytest.raises(qn.ModelError, match="-3"):
        chain.stationary()


def test_or_and_and_give_an_operand():
    chain = qn.Chain(np.ones((3, 3)) - np.eye(3))
    assert chain.values("state or 5").tolist() == [5, 1, 2] and chain.values("state and 5").tolist() == [0, 5, 5]


@pytest.mark.parametrize("groups", [2, 3, 4, 5])
def test_a_chain_in_pieces_gets_the_groups_asked_for(groups):
    one = [[0, 1, 0, 0], [1, 0, 1e-4, 0], [0, 0, 0, 1], [1e-4, 0, 1, 0]]
    assert len(qn.suggest_partition(qn.Chain(np.kron(np.eye(2), one)), groups)) == groups


def test_memory_is_judged_without_the_resource_module(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    close(qn.Chain(np.ones((200, 200)) - np.eye(200)).stationary(), 1 / 200, 1e-15)
