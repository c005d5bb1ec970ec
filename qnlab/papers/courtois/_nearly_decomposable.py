"""Section 3: nearly decomposable matrices, and their two time scales."""

from functools import cache

import numpy as np

from ... import Table, gap_text
from ...chains import FOLDING_RULES, coupling, fold
from ...display import (
    Cells,
    Choice,
    Line,
    Panel,
    Picture,
    Rate,
    Slider,
    Typed,
    block_lines,
    partition_picture,
    playback,
    regroup,
    view,
)
from ._aggregates import folded_solution
from ._models import eight_states

_EPSILON = Rate("ε", 1e-6, 0.5)


@view(
    {"Courtois's matrix": {}, "Strong coupling": {"epsilon": 0.3}},
    epsilon=_EPSILON,
    rule=Choice("fold by", FOLDING_RULES),
)
def decomposition(epsilon: float = 0.001, rule: str = "diagonal") -> Picture:
    chain, blocks = eight_states(epsilon)
    whole, folded = chain.probabilities(), fold(chain, blocks, rule).probabilities()
    lines = block_lines([len(members) for members in blocks.members])
    return Picture(
        "Three matrices as shades: Q, its block-diagonal part Q*, and the difference scaled up to C.",
        [
            Panel([Cells(whole, 1e-7, 1, log=True), lines], title="Q"),
            Panel([Cells(folded, 1e-7, 1, "probability", log=True), lines], title="= Q*", width=1.38),
            Panel(
                [Cells(np.round((whole - folded) / epsilon, 8), -1, 1, "entry of C"), lines], title="+ ε C", width=1.38
            ),
        ],
        f"ε = {coupling(chain, blocks):.3g} by equation (5). White entries are 0. "
        f"Error of the procedure, summed over the states: {gap_text(_error(epsilon, rule))}.",
        height=2.5,
    )


@cache
def _error(epsilon: float, rule: str) -> float:
    chain, blocks = eight_states(epsilon)
    return float(np.abs(folded_solution(chain, blocks, rule) - chain.stationary()).sum())


def error_against_epsilon() -> Picture:
    epsilons = np.geomspace(1e-6, 0.3, 10)
    marks = []
    for style, rule in enumerate(FOLDING_RULES[:-1]):
        errors = [_error(epsilon, rule) for epsilon in epsilons.tolist()]
        slope = np.polyfit(np.log(epsilons[:6]), np.log(errors[:6]), 1)[0]
        marks.append(Line(epsilons, errors, f"{rule}: slope {slope:.2f}", style))
    return Picture(
        "On logarithmic axes, the error of every simple folding rule is a straight line of slope 1 in epsilon.",
        [Panel(marks, "ε", "summed error of z", log="xy")],
        "Slopes are fitted to the six smallest values of ε.",
    )


@view(
    {"Courtois's matrix": {}, "No gap in time": {"epsilon": 0.3}},
    epsilon=Rate("ε", 1e-4, 0.5),
    start=Slider("first state", 0, 7),
)
def time_scales(epsilon: float = 0.001, start: int = 2) -> Picture:
    chain, blocks = eight_states(epsilon)
    steps = np.unique(np.geomspace(1, 1e6, 70).astype(int))
    matrix, own = chain.probabilities(), blocks.members[blocks.group_of[start]]
    y = np.array([np.linalg.matrix_power(matrix, int(t))[start] for t in steps])
    within = y[:, own] / y[:, own].sum(axis=1, keepdims=True)
    fast = [
        Line(steps, column, f"state {state}", i, markers=False) for i, (state, column) in enumerate(zip(own, within.T))
    ]
    slow = [
        Line(steps, y[:, members].sum(axis=1), f"block {i}", 3 + i, markers=False)
        for i, members in enumerate(blocks.members)
    ]
    sizes = np.sort(np.abs(np.linalg.eigvals(matrix)))[::-1]
    times = -1 / np.log(sizes[1:4])
    return Picture(
        "Probabilities within the first block settle in a few steps; those of the blocks take thousands.",
        [
            Panel(fast, "steps", "probability, given the block", "Within the first state's block", "x", ylim=(0, 1)),
            Panel(slow, "steps", "probability", "Between the blocks", "x", ylim=(0, 1.03)),
        ],
        f"The second to fourth eigenvalues have sizes {sizes[1]:.6f}, {sizes[2]:.6f} and {sizes[3]:.4f}. "
        f"Their terms fade in about {times[0]:.0f}, {times[1]:.0f} and {times[2]:.0f} steps.",
    )


_PLACES = np.array([(0.9, 1.9), (-0.2, 1.2), (0.7, 0.4), (2.2, -0.7), (3.5, -0.7), (4.8, 1.9), (5, 0.4), (5.9, 1.2)])


@view(
    {"Weak coupling": {}, "Strong coupling": {"epsilon": 0.3}}, epsilon=Rate("ε", 0.001, 0.5), seed=Slider("seed", 0, 9)
)
def one_path(epsilon: float = 0.01, seed: int = 0) -> Picture:
    chain, blocks = eight_states(epsilon)
    return playback(
        chain,
        blocks,
        _PLACES,
        seed,
        conditional=True,
        group="block",
        names=[str(state) for state in chain.states],
        alt="One path of Courtois's chain. It goes round a block many times before it moves to another.",
    )


@view(
    {"One state misplaced": {"groups": "0 1 2 3; 4; 5 6 7"}, "Courtois's blocks": {}},
    groups=Typed("blocks", ["0 1 2; 3 4; 5 6 7", "0 1 2 3 4; 5 6 7"]),
    epsilon=_EPSILON,
)
def choosing_blocks(groups: str = "0 1 2; 3 4; 5 6 7", epsilon: float = 0.001) -> Picture:
    chain, _ = eight_states(epsilon)
    partition, marks = regroup(chain, groups, "groups", _PLACES)
    return partition_picture(chain, partition, marks)


def eight_state_table() -> Table:
    chain, blocks = eight_states()
    printed = (0.0893, 0.0928, 0.0405, 0.1585, 0.1189, 0.1204, 0.2778, 0.1018)
    printed_z = (0.08932, 0.09273, 0.04046, 0.15855, 0.11893, 0.12037, 0.27781, 0.10182)
    rows = zip(
        range(8),
        chain.stationary(),
        map(str, printed),
        folded_solution(chain, blocks, "Perron vector"),
        map(str, printed_z),
    )
    caption = (
        "Courtois's 8 x 8 matrix. The published values are those quoted for his 1977 book; this paper prints none."
    )
    return Table(["state", "exact v", "published", "z by the Perron vector", "published"], list(rows), caption, ".6f")
