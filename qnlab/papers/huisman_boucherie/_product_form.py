"""Theorems 7.3.1 and 7.3.2, and the lemmas of section 7.5.1, state by state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition
from ...display import GREY, Choice, Picture, Rate, Slider, Style, view
from ._decomposition import Decomposition
from ._global import GlobalProcess
from ._local import LocalProcess
from ._models import workshop
from ._shared import DISCIPLINE, POWER, SCV, Model, built, failing_hypotheses, ratio_panel, ratios

_BROKEN: dict[str, dict[str, object]] = {
    "In order of arrival": {"discipline": "fcfs"},
    "Keener routing": {"power": 2},
    "The workshop": {},
}
_FORMS = {"7.3.1: f = p": None, "7.3.2: f = 1 + X": lambda X: 1 + X, "7.3.3: f = 1": 1}


def _both_levels(parts: Decomposition) -> list[tuple[Sequence[Any], np.ndarray, np.ndarray]]:
    """The states, their probabilities and the formula's: in detail, and summed over each global state."""
    chain, formula = parts.network.chain, parts.product_form()
    counts = Partition.by(chain, parts.network.global_state)
    return [
        (chain.states, chain.stationary(), formula),
        (counts.labels, counts.totals(chain.stationary()), counts.totals(formula)),
    ]


@view(
    _BROKEN | {"In order, and almost exponential": {"discipline": "fcfs", "scv": 1.01}},
    discipline=DISCIPLINE,
    scv=SCV,
    power=POWER,
    rate=Rate("arrival rate λ", 0.2, 5),
    form=Choice("form", list(_FORMS)),
)
def product_form(
    discipline: str = "ps",
    scv: float = 4,
    power: float = 1,
    rate: float = 1,
    form: str = "7.3.1: f = p",
    model: Model = workshop,
) -> Picture:
    sound, parts = (
        Decomposition(built(model, scv, *each), rate, f=_FORMS[form]) for each in (("ps", 1), (discipline, power))
    )
    here = _both_levels(parts)
    panels = [
        ratio_panel(title, ratios(*kept, "shared cpu, power 1", Style(GREY, "", "o")), ratios(*changed, "this setting"))
        for title, kept, changed in zip(("Detailed states", "Job counts alone"), _both_levels(sound), here)
    ]
    gaps = [gap_text(np.abs(true - claimed).sum()) for _, true, claimed in here]
    return Picture(
        "The product form divided by the true probability. It is 1 under the hypotheses, and scatters without them.",
        panels,
        f"Summed gap: {gaps[0]} over the detailed states, {gaps[1]} over the counts. {failing_hypotheses(parts)}"
        + " At an scv of exactly 1, the cpu is given a single phase." * (scv == 1),
        height=2.5,
    )


def _rescaled(chain: Chain, exponents: list[float], growth: float) -> np.ndarray:
    weights = chain.stationary() * growth ** np.array(exponents, dtype=float)
    return weights / weights.sum()


@view(_BROKEN, discipline=DISCIPLINE, power=POWER, growth=Slider("rates grow by", 0.5, 2, 0.25))
def lemmas(discipline: str = "ps", power: float = 1, growth: float = 1.5, model: Model = workshop) -> Picture:
    network = built(model, 4, discipline, power)
    local = [LocalProcess(network.nodes["cpu"], rates).chain for rates in (1, lambda X: growth**X)]
    whole = [GlobalProcess(network, rates).chain for rates in (1, lambda X: growth**X)]
    cases = [
        (local[1].stationary(), _rescaled(local[0], [sum(range(x.n)) for x in local[0].states], growth)),
        (
            whole[1].stationary(),
            _rescaled(whole[0], [-sum(sum(range(n + 1)) for n in X) for X in whole[0].states], growth),
        ),
    ]
    gaps = [gap_text(np.abs(true - claimed).sum()) for true, claimed in cases]
    return Picture(
        "The formulas of the two lemmas, divided by the true probabilities of the local and the global process.",
        [
            ratio_panel("Lemma 7.5.1: the cpu", ratios(local[0].states, *cases[0])),
            ratio_panel("Lemma 7.5.2: the global process", ratios(whole[0].states, *cases[1])),
        ],
        f"Summed gaps: {gaps[0]} for (7.32), and {gaps[1]} for (7.33).",
        height=2.6,
    )
