"""The workbench reads as `load` does, and words its advice for its own controls."""

import pytest

import qnlab as qn
from qnlab.display import workbench


@pytest.mark.parametrize(
    ("pasted", "given", "control", "choice"),
    [
        (",a,b\na,2,6\nb,1,3", {}, "reading", "as counts"),
        ("to\\from,a,b\na,0,1\nb,3,0", {"reading": "as rates"}, "reading", "as rates, transposed"),
        ("0.4 0.6\n0.2 0.8", {"reading": "as rates"}, "reading", "by the row sums"),
        ("from,to,rate\nup,down,1", {}, "find", "where it ends"),
    ],
)
def test_its_advice_names_a_choice_that_works(pasted, given, control, choice):
    with pytest.raises(qn.ModelError, match=f'choose "{choice}"'):
        workbench(pasted=pasted, **given)
    assert workbench(pasted=pasted, **given | {control: choice}).tables


def test_a_chain_with_two_ends_shows_where_it_ends():
    (table,) = workbench(pasted="1 0 0\n0.125 0.5 0.375\n0 0 1").tables
    assert [list(row) for row in table.rows] == [[1, 2, 0.25, 0.75]]
