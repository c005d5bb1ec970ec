import numpy as np
import pytest
from support import CASES, REFUSED, close, network_of

import qnlab as qn


def solvable(*kinds):
    return [name for name, case in CASES.items() if case["kind"] in kinds and name not in REFUSED]


def check(solution, expected, tolerance):
    for measure, values in expected.items():
        by_class = [[getattr(part, measure) for part in each.classes.values()] for each in solution.stations.values()]
        close(np.transpose(by_class) if np.ndim(values) == 2 else solution.column(measure), values, tolerance)


@pytest.mark.parametrize("name", sorted(set(solvable("dtmc", "ctmc")) - {"rounded-rows"}))
def test_published_chains(name):
    case = CASES[name]
    p = (qn.Chain if case["kind"] == "ctmc" else qn.Chain.from_probabilities)(case["model"]["matrix"]).stationary()
    close(p, case["expected"]["stationary"], case["tolerance"])
    if "relative_tolerance" in case:
        close(p, case["expected"]["stationary"], relative=case["relative_tolerance"])


@pytest.mark.parametrize(
    ("name", "cause"), [*REFUSED.items(), ("rounded-rows", "row 0 sums to 0.99999.*rows 1.*Divide")]
)
def test_hard_inputs_are_refused_for_their_cause(name, cause):
    model = CASES[name]["model"]
    with pytest.raises(qn.ModelError, match=cause):
        qn.Chain.from_probabilities(model["matrix"]).stationary() if "matrix" in model else qn.solve(
            network_of(CASES[name])
        )


@pytest.mark.parametrize("name", solvable("closed", "open", "multiclass"))
def test_published_networks(name):
    case, network = CASES[name], network_of(CASES[name])
    for solve in [qn.product_form] + [qn.solve_chain] * network.closed:
        check(solve(network), case["expected"], case["tolerance"])


@pytest.mark.parametrize("name", solvable("blocking", "marie", "fes"))
def test_published_networks_by_their_chains(name):
    solution = qn.solve_chain(network_of(CASES[name]))
    check(solution, CASES[name]["exact"], 1e-12)
    if CASES[name]["kind"] == "blocking":
        check(solution, CASES[name]["expected"], CASES[name]["tolerance"])
