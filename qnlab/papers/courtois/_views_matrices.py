"""Pictures for sections 3 and 4: nearly decomposable matrices."""

import itertools
from functools import cache
from operator import itemgetter

import numpy as np

from ... import Table, gap_text
from ...chains import FOLDING_RULES as RULES
from ...chains import conditionals, coupling, disaggregate, fold
from ...display import (
    FILLS,
    Cells,
    Choice,
    Line,
    Mark,
    Panel,
    Paths,
    Picture,
    Rate,
    Shapes,
    Slider,
    Text,
    bars,
    block_lines,
    box,
    view,
)
from ._aggregates import folded_solution
from ._models import eight_states, exponential_network

_EPSILON = Rate("ε", 1e-6, 0.5)


@view({"Courtois's matrix": {}, "Strong coupling": {"epsilon": 0.3}}, epsilon=_EPSILON, rule=Choice("fold by", RULES))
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
    for style, rule in enumerate(RULES[:-1]):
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
        f"Their terms fade in about {times[0]:,.0f}, {times[1]:,.0f} and {times[2]:,.0f} steps.",
    )


@view(
    {"One block spoiled": {}, "All blocks exact": {"spoil": 0}},
    spoil=Slider("spoil one block by", 0, 1, 0.05),
    block=Slider("which block", 0, 2),
)
def theorem_1(spoil: float = 1, block: int = 0) -> Picture:
    chain, blocks = eight_states(0.3)
    exact, v = conditionals.near_decomposable(fold(chain, blocks, "stochastic complement"), blocks), chain.stationary()
    given = exact + spoil * (blocks.group_of == block) * (conditionals.near_decomposable(chain, blocks) - exact)
    b, error, states = (
        v - blocks.totals(v)[blocks.group_of] * given,
        v - disaggregate(chain, blocks, given),
        np.arange(8),
    )
    panels = [
        Panel(
            [bars(states, values, color=fill), Line([-0.5, 7.5], 0, style="guide")],
            "state",
            name,
            title,
            ylim=(-0.02, 0.02),
        )
        for values, name, title, fill in (
            (b, "b", "The aggregates' fault", FILLS[1]),
            (error, "v − z", "The answer's error", FILLS[0]),
        )
    ]
    return Picture(
        "The fault b of the aggregates, and the error of the answer. Both vanish together.",
        panels,
        f"ε = 0.3. Summed over the states: |b| is {gap_text(np.abs(b).sum())}, and |v − z| is {gap_text(np.abs(error).sum())}.",
        height=2.6,
    )


def state_order(N: int, L: int) -> list[tuple[int, ...]]:
    """The states in the order of their reversed tuples."""
    return [state[::-1] for state in itertools.product(range(N + 1), repeat=L) if sum(state) == N]


def entry_labels(N: int, L: int) -> dict[tuple[int, int], str]:
    """The label lm of each entry off the diagonal, read from the chain of a network with all routes open."""
    chain = exponential_network([1] * L, np.full((L, L), 1 / L), N).chain()
    place = {state: row for row, state in enumerate(state_order(N, L))}
    labels = {}
    for source, target in ((chain.states[i], chain.states[j]) for i, j in zip(*chain.rates.nonzero())):
        change = np.subtract(target, source)
        labels[place[source], place[target]] = f"{change.argmin()}{change.argmax()}"
    return labels


@view({"The paper's figure": {}, "Three servers": {"L": 3}}, N=Slider("jobs N", 1, 5), L=Slider("servers L", 2, 5))
def figure_1(N: int = 4, L: int = 4) -> Picture:
    states, labels = state_order(N, L), entry_labels(N, L)
    size, legible = len(states), len(states) <= 35
    labels |= {(i, i): "1-Σ" for i in range(size)}
    marks: list[Mark] = []
    kinds = {
        "diagonal": FILLS[7],
        "within a dotted block": FILLS[5],
        "within a solid block": FILLS[1],
        "between solid blocks": FILLS[4],
    }
    depth = {
        (i, j): 0 if i == j else 1 if states[i][-2:] == states[j][-2:] else 2 if states[i][-1] == states[j][-1] else 3
        for i, j in labels
    }
    for kind, (name, fill) in enumerate(kinds.items()):
        cells = [box(j - 0.5, -i - 0.5, j + 0.5, 0.5 - i) for (i, j), found in depth.items() if found == kind]
        marks.append(Shapes(cells, fill, "none", name))
    for fields, dash in ((2, ":"), (1, "-")):
        marks.append(
            block_lines(
                [len(list(run)) for _, run in itertools.groupby(states, itemgetter(slice(-fields, None)))], dash
            )
        )
    if legible:
        font, names = min(1, 25 / size), ["".join(map(str, state)) for state in states]
        reach = 0.5 + 0.008 * size * L * font
        marks += [Text(j, -i, label, font * (0.86 if i == j else 1)) for (i, j), label in labels.items()]
        marks += [Text(-0.15 - reach, -i, name, font) for i, name in enumerate(names)]
        marks += [Text(j, 0.15 + reach, name, font, rotation=90) for j, name in enumerate(names)]
        marks.append(Paths([[(-2 * reach, 2 * reach)] * 2], width=0))
    return Picture(
        f"Figure 1: the transition matrix of {N} jobs among {L} servers, with its nested blocks.",
        [Panel(marks)],
        "" if legible else f"With {size} states the labels would be too small to read, so they are left out.",
        height=min(8.4, 2 + 0.25 * size),
    )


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
