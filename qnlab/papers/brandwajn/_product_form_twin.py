"""Section 4: a product-form network with the same marginals, and what it fails to predict."""

import numpy as np

from ... import gap_text
from ...chains import Partition, aggregate, conditionals
from ...display import Line, Panel, Picture, Rate, Slider, bars, view
from ._formulas import birth_death, equivalent_rates
from ._models import two_stations


@view(
    {"A variable station 1": {}, "An exponential station 1": {"scv1": 1}, "Both variable": {"scv2": 8}},
    scv1=Rate("scv of station 1", 1, 30),
    scv2=Rate("scv of station 2", 1, 30),
    factor=Rate("station 2 sped up by", 0.2, 5),
    N=Slider("jobs N", 1, 10),
)
def product_form_equivalent(scv1: float = 8, scv2: float = 1, factor: float = 3, N: int = 5) -> Picture:
    def measured(rate2: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        chain = two_stations(N, 1, scv1, rate2, scv2)
        levels = Partition.by(chain, "n1")
        given = conditionals.exact(chain, levels)
        return (
            levels.totals(chain.stationary()),
            aggregate(chain, levels, given).rates.diagonal(1),
            equivalent_rates(chain, levels, given),
        )

    (before, u2, u1), (after, _, u1_after) = measured(1), measured(factor)
    n, fitted, predicted = np.arange(N + 1), birth_death(u2, u1), birth_death(factor * u2, u1)
    rates = [Line(n[1:], u1, "measured before", 1), Line(n[1:], u1_after, "true after", 2)]
    return Picture(
        "The product-form equivalent matches the network that it was fitted to, but not the network after a change.",
        [
            Panel(
                [bars(n, before, "true network"), Line(n, fitted, "product form")],
                "n₁",
                "p(n₁)",
                "As measured",
                ylim=(0, 1),
            ),
            Panel(
                [bars(n, after, "true network"), Line(n, predicted, "product form")],
                "n₁",
                "p(n₁)",
                "After the change",
                ylim=(0, 1),
            ),
            Panel(rates, "n₁", "u₁(n₁)", "Station 1's rate", ylim=(0, None)),
        ],
        f"Gap in p(n₁), summed: {gap_text(np.abs(before - fitted).sum())} as measured, "
        f"{gap_text(np.abs(after - predicted).sum())} after the change.",
    )
