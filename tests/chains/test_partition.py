import pytest

import qnlab as qn
from qnlab.papers import brandwajn

CHAIN = brandwajn.coupled_queues(N1=3, N2=2)


@pytest.mark.parametrize(
    ("expression", "function"),
    [
        ("n1", lambda s: s.n1),
        (" n1 + 2 * n2", lambda s: s.n1 + 2 * s.n2),
        ("max(n1, n2) // 2", lambda s: max(s) // 2),
        ("0 < n1 <= 2 and not n2", lambda s: 0 < s.n1 <= 2 and not s.n2),
        ("(n1 % 2, -n2 ** 2)", lambda s: (s.n1 % 2, -(s.n2**2))),
        ("'busy' if sum(state) else 'idle'", lambda s: "busy" if sum(s) else "idle"),
        ("state[1]", lambda s: s.n2),
    ],
)
def test_expressions_mean_what_python_means(expression, function):
    partition = qn.Partition.by(CHAIN, expression)
    assert list(partition.labels) == sorted({function(state) for state in CHAIN.states})
    assert [partition.labels[group] for group in partition.group_of] == [function(state) for state in CHAIN.states]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("n3", 'unknown field "n3"'),
        ("n1 +", "not an expression"),
        ("", "not an expression"),
        ("n1.real", "not allowed"),
        ("print(1)", "not allowed"),
        ("1 / n1", r"no value in state \(n1=0, n2=0\)"),
        ("9 ** 9 ** 9", "no value"),
        ("'a' * 999999999999", "needs numbers"),
        ("n1 if n2 else 'a'", "sorted"),
        ("n1+" * 200 + "1", "limit"),
    ],
)
def test_bad_expressions_are_refused(expression, message):
    with pytest.raises(qn.QnlabError, match=message):
        qn.Partition.by(CHAIN, expression)


@pytest.mark.parametrize(("key", "field"), [("n1", 1), ("n2", 0), ("n1 + n2", 1)])
def test_the_hidden_part_is_what_the_group_leaves_open(key, field):
    assert qn.Partition.by(CHAIN, key).hidden == tuple((state[field],) for state in CHAIN.states)


def test_groups_must_cover_each_state_once():
    chain = qn.Chain([[0, 1, 0], [0, 0, 1], [1, 0, 0]], "abc")
    assert qn.Partition.from_groups(chain, ["ac", "b"]).group_of.tolist() == [0, 1, 0]
    for groups, message in (
        (["ab", "bc"], '"b" is listed twice'),
        (["ab"], 'no group holds "c"'),
        (["z"], "not a state"),
    ):
        with pytest.raises(qn.ModelError, match=message):
            qn.Partition.from_groups(chain, groups)
