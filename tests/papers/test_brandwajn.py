from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close, reference

import qnlab as qn
from qnlab.papers import brandwajn, opening
from qnlab.papers.brandwajn import figures
from qnlab.papers.brandwajn._iterating import rounding_error

rates = st.floats(-2, 2).map(lambda power: 10**power)


def idle(chain, key, method="exact"):
    levels = qn.Partition.by(chain, key)
    return brandwajn.idle_probabilities(chain, levels, getattr(qn.conditionals, method)(chain, levels))


def error(chain, key, method):
    return qn.compare(chain, qn.Partition.by(chain, key), methods=[method])[method].conditional_error


def test_hyperexponential_queue():
    parameters, values = reference("hyperexponential_queue")
    chain = brandwajn.hyperexponential_queue(**parameters)
    levels = qn.Partition.by(chain, "n")
    close(brandwajn.equivalent_rates(chain, levels, qn.conditionals.exact(chain, levels))[:8], values["u_1_to_8"], 1e-9)
    close([chain.mean("n == 0"), chain.mean("n")], [values["p_empty"], values["mean_jobs"]], 1e-9)
    with pytest.raises(qn.NotApplicable, match="falls into pieces"):
        qn.conditionals.near_decomposable(chain, levels)


@pytest.mark.parametrize("method", ["exact", "near_decomposable", "short_circuit", "equal_ratio"])
@pytest.mark.parametrize(("model", "key"), [("coupled_queues", "n1"), ("blocking_network", "n")])
def test_reference_conditionals(model, key, method):
    parameters, values = reference(model)
    close(idle(getattr(brandwajn, model)(**parameters), key, method), values[method], 1e-9)


def test_reference_marginal_and_bounds():
    chain, values = brandwajn.coupled_queues(), reference("coupled_queues")[1]
    close(qn.Partition.by(chain, "n1").totals(chain.stationary()), values["marginal_n1"], 1e-9)
    close(brandwajn.coupled_upper_bound(), values["upper_bound"], 1e-9)
    close(brandwajn.blocking_bounds().upper, reference("blocking_network")[1]["upper_bound"], 1e-9)


@given(rates, rates, rates, rates)
def test_closed_forms_of_example_3(alpha, beta1, beta3, c):
    chain = brandwajn.blocking_network(5, 3, alpha, beta1, beta3, c)
    for method, ratio in (("near_decomposable", alpha / beta1), ("short_circuit", alpha / (beta1 + beta3))):
        close(idle(chain, "n", method), [1 / sum(ratio**k for k in range(min(n, 3) + 1)) for n in range(6)], 1e-12)


def test_short_circuit_is_exact_just_without_blocking():
    assert error(brandwajn.blocking_network(m=6), "n", "short circuit") < 1e-14
    assert error(brandwajn.blocking_network(m=5), "n", "short circuit") > 1e-3


def test_equal_ratio():
    chain = brandwajn.coupled_queues()
    close(idle(chain, "n1", "equal_ratio"), idle(chain, "n1"), relative=0.005)
    assert error(brandwajn.coupled_queues(mu1_star=2, mu2_star=30), "n1", "equal ratio") < 1e-12
    small, smaller = (error(brandwajn.coupled_queues(lambda1=rate), "n1", "equal ratio") for rate in (0.01, 0.001))
    assert small / smaller == pytest.approx(10, rel=0.01)


def test_residuals_are_those_of_the_printed_equation():
    chain = brandwajn.coupled_queues()
    levels = qn.Partition.by(chain, "n1")
    given_ = qn.conditionals.near_decomposable(chain, levels)
    p = given_.reshape(11, 6)
    u = 4 * p[:, 0] + 2 * (1 - p[:, 0])
    by_hand = 10 * p[1, 1] + 30 * p[1, 3] + u[1] * p[0, 2] + 2 * p[2, 2] / u[2] - p[1, 2] * (1 + 10 + 2 + 30)
    close(qn.residuals(chain, levels, given_)[chain.index((1, 2))], by_hand, 1e-13)


@pytest.mark.parametrize("method", ["marginal", "iterated_marginal"])
def test_the_marginal_approximation_needs_independence(method):
    independent, coupled = brandwajn.coupled_queues(mu1_star=2, mu2_star=30), brandwajn.coupled_queues()
    close(idle(independent, "n1", method), 1 / sum(3.0**-k for k in range(6)), 1e-12)
    assert np.abs(idle(coupled, "n1", method) - idle(coupled, "n1")).max() > 0.1


def test_the_fictive_rate_grows_with_the_truncation():
    stated, corrected = figures.fictive_rate().panels[0].marks
    close(stated.y, 2 * (stated.x + 1) * 0.5 / sum(0.5**k for k in range(11)), 1e-12)
    close(corrected.y, 2, 1e-12)


def test_the_x_model_has_the_right_mean_and_the_wrong_shape():
    exact, delay = figures.x_model().panels[1].marks
    close(delay.y @ delay.x, exact.y @ exact.x, 1e-12)
    assert np.abs(delay.y - exact.y).sum() > 0.05


def test_the_map_of_methods():
    frozen, short, _ = figures.method_map().panels[1].marks
    assert np.all(short.y < frozen.y) and frozen.y[0] < 0.02 and frozen.y[-1] > 0.8 > 0.45 > short.y.max()


@given(st.integers(1, 6), rates, rates, rates, rates)
def test_blocking_bounds_hold(m, alpha, beta1, beta3, c):
    exact = idle(brandwajn.blocking_network(6, m, alpha, beta1, beta3, c), "n")
    lower, upper = brandwajn.blocking_bounds(6, alpha, beta1, beta3, c)
    assert np.all(lower <= exact + 1e-14) and np.all(exact <= upper + 1e-14)


@given(st.tuples(*[rates] * 6))
def test_table_2_holds_for_all_rates(values):
    simple, chained = (brandwajn.coupled_upper_bound(4, *values, chained=each) for each in (False, True))
    assert np.all(idle(brandwajn.coupled_queues(4, 3, *values), "n1") <= chained + 1e-14)
    assert np.all(chained <= simple + 1e-14)


def test_one_printed_digit_differs():
    assert [(row[0], row[-1]) for row in figures.table_1().rows if row[-1]] == [(10, "exact rounds to 0.646")]
    assert all(f"{ours:.3f}" == printed for _, ours, printed in figures.table_2().rows if printed)


def test_sweeps_on_conditionals_are_quicker_and_do_not_underflow():
    def errors(chain, count, precision):
        levels = qn.Partition.by(chain, "n1")
        runs = (brandwajn.sweeps(chain, levels, on_conditionals=each, precision=precision) for each in (False, True))
        return [np.abs(next(islice(run, count, None)) - qn.conditionals.exact(chain, levels)).max() for run in runs]

    joint, conditional = errors(brandwajn.coupled_queues(), 15, np.float64)
    assert conditional < 1e-14 and joint > 1e-3
    assert max(errors(brandwajn.coupled_queues(), 150, np.float64)) < 1e-14
    joint, conditional = errors(brandwajn.coupled_queues(N1=20, lambda1=0.01), 80, np.float32)
    assert conditional < 1e-6 and joint > 0.5


@pytest.mark.parametrize(("scv", "predicts"), [(1, True), (8, False)])
def test_the_product_form_twin_fits_but_may_not_predict(scv, predicts):
    before, after = (
        np.abs(panel.marks[0].upper - panel.marks[1].y).sum()
        for panel in figures.product_form_equivalent(scv1=scv).panels[:2]
    )
    assert before < 1e-13 and (after < 1e-13 if predicts else after > 0.1)


def test_models_refuse_bad_values():
    with pytest.raises(qn.ModelError, match="mu1 .* not -1"):
        brandwajn.coupled_queues(mu1=-1)
    with pytest.raises(qn.TooLarge):
        brandwajn.coupled_queues(N1=10**6, N2=10**6)


@pytest.mark.parametrize(("precision", "floor"), [(np.float32, 1e-6), (np.float64, 1e-14)])
def test_an_ordinary_solver_lets_rounding_pile_up_only_in_the_joint_sweep(precision, floor):
    chain = brandwajn.coupled_queues(lambda1=1e-4, mu1=2e-4, mu1_star=4e-4)
    joint, given_, careful = (
        rounding_error(chain, qn.Partition.by(chain, "n1"), on_conditionals, precision, subtract)
        for on_conditionals, subtract in ((False, True), (True, True), (False, False))
    )
    assert joint > 100 * floor and max(given_, careful) < 3 * floor


@pytest.mark.parametrize("draw", [opening.breaks, opening.regrouping, figures.equivalent_queue, figures.partitions])
def test_wrong_exact_conditionals_move_the_exact_curve(draw, monkeypatch):
    def wrong(chain, groups):
        weights = np.random.default_rng(0).uniform(0.1, 1, len(chain))
        return weights / groups.totals(weights)[groups.group_of]

    assert "< 1e-12" in draw().note
    monkeypatch.setattr(qn.conditionals, "exact", wrong)
    assert "< 1e-12" not in draw().note
