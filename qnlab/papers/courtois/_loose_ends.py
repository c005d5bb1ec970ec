"""What subtraction does to small probabilities."""

import numpy as np

from ...chains import Partition, conditionals
from ...display import ALERT, Choice, Line, Panel, Picture, Rate, Slider, Style, view
from ..brandwajn import coupled_queues


@view(
    {"A long queue": {}, "A short queue": {"N1": 15}, "The first equation replaced": {"replaced": "first"}},
    N1=Slider("room in queue 1", 10, 80),
    lambda1=Rate("λ₁", 0.5, 3),
    replaced=Choice("equation replaced", ["last", "first"]),
)
def usual_solver(N1: int = 60, lambda1: float = 1, replaced: str = "last") -> Picture:
    chain, n1 = coupled_queues(N1, 10, lambda1), np.arange(N1 + 1)
    equations = chain.generator.T.toarray()
    right_side, row = np.zeros(len(chain)), 0 if replaced == "first" else -1
    equations[row] = right_side[row] = 1
    usual = np.linalg.solve(equations, right_side).reshape(N1 + 1, -1)
    levels, totals = Partition.by(chain, "n1"), usual.sum(axis=1)
    given = usual[:, 0] / np.where(totals == 0, 1, totals)
    negative = usual.min(axis=1) < 0

    def curves(exact: np.ndarray, other: np.ndarray) -> list[Line]:
        return [
            Line(n1, exact, "no subtraction", "exact", markers=False),
            Line(n1, other, "the usual solver", 1, markers=False),
            *[Line(n1[negative], other[negative], "it has negative probabilities here", Style(ALERT, "", "."))]
            * bool(negative.any()),
        ]

    return Picture(
        "The usual solver follows the true probabilities down to rounding error and no further, and its conditionals then go wrong.",
        [
            Panel(curves(levels.totals(chain.stationary()), np.abs(totals)), "n₁", "size of p(n₁)", log="y"),
            Panel(
                curves(conditionals.exact(chain, levels)[::11], given.clip(0, 1)), "n₁", "p(0 | n₁)", ylim=(-0.03, 1.03)
            ),
        ],
        f"The usual solver gives {(usual < 0).sum()} negative probabilities among {len(chain)}.",
        height=2.6,
    )
