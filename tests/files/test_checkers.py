"""The files of PRISM and Storm."""

import pytest
from support import close

import qnlab as qn

RATES, STEPS = [[0, 100, 0], [40, 0, 60], [0, 100, 0]], [[0, 1, 0], [0.4, 0, 0.6], [0, 0, 0]]
DRN = """// Exported by storm
@type: CTMC
@value_type: double
@parameters

@placeholders
$0 : 100
@reward_models
time cost
@nr_states
3
@nr_choices
3
@model
state 0 !100 [1, 0] init "all up"
//[x=0]
\taction __NOLABEL__ [0, 2]
\t\t1 : $0
state 1 !100
\taction 0
\t\t0 : 40
\t\t2 : 120/2
state 2 !$0
\taction 0
\t\t1 : 100
"""


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        (DRN, RATES),
        ("3 4\n0 1 100\n1 0 40\n1 2 60\n2 1 100", RATES),
        ("3 4\n0 100:1\n1 40:0:fail 60:2\n2 100:1", RATES),
        ("STATES 3\nTRANSITIONS 4\n1 2 100\n2 1 40\n2 3 60\n3 2 100", RATES),
        ("% Matrix\nR = sparse(3,3);\nR(1,2)=100;\nR(2,1)=40;\nR(2,3)=60;\nR(3,2)=100;", RATES),
        ("dtmc\n0 1 1\n1 0 0.4\n1 2 0.6", STEPS),
        ("3 3\n0 1 1\n1 0 0.4\n1 2 0.6", STEPS),
    ],
)
def test_each_form_gives_its_chain(text, rates):
    chain = qn.loads(text, "" if text is DRN else "model.tra")
    close(chain.rates.toarray(), rates, 1e-15)
    assert chain.discrete == (rates is STEPS)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (DRN.replace("CTMC", "MDP"), "", "mdp"),
        (DRN.replace("@parameters\n", "@parameters\np q"), "", '"p", "q"'),
        (DRN.replace("0 : 40", "0 : [30, 50]"), "", "interval"),
        (DRN.replace("0 : 40", "0 : 4"), "", "exit rate"),
        (DRN.replace("0 : 40", "0 : 40\naction 1"), "", "second action"),
        (DRN[: DRN.index("state 2")], "", "cut short"),
        ("2 2\n0 1 [0.5,1]\n1 0 [1,1]", "a.tra", "interval"),
        ("2 3\n0 1:1\n0 1:0\n1 1:0", "a.tra", "MDP"),
        ("dtmc\n0 1 100\n1 0 100", "", "not 1"),
        ("P = sparse(2,2);\nP(1,2)=1;\nP(1,2)=2;\nP(2,1)=1;", "", "twice"),
    ],
)
def test_what_is_not_a_chain_gets_its_cause(text, name, cause):
    with pytest.raises(qn.ModelError) as refusal:
        qn.loads(text, name)
    assert cause in str(refusal.value)
