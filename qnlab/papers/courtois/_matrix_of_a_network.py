"""The opening network, and Figure 1."""

from dataclasses import replace
from itertools import groupby, product
from operator import itemgetter

import numpy as np

from ...display import FILLS, Mark, Panel, Paths, Picture, Shapes, Slider, Text, block_lines, box, network_diagram, view
from ._models import THREE, exponential_network

_WIDE = 1.8  # a cell's width over its height, so that the matrix fits a laptop's screen


def four_servers() -> Picture:
    return network_diagram(exponential_network(), highlight=THREE)


def state_order(N: int, L: int) -> list[tuple[int, ...]]:
    """The states in the order of their reversed tuples."""
    return [state[::-1] for state in product(range(N + 1), repeat=L) if sum(state) == N]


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
        cells = [
            box(_WIDE * (j - 0.5), -i - 0.5, _WIDE * (j + 0.5), 0.5 - i)
            for (i, j), found in depth.items()
            if found == kind
        ]
        marks.append(Shapes(cells, fill, "none", name))
    for fields, dash in ((2, ":"), (1, "-")):
        lines = block_lines([len(list(run)) for _, run in groupby(states, itemgetter(slice(-fields, None)))], dash)
        marks.append(replace(lines, points=np.array(lines.points) * [_WIDE, 1]))
    if legible:
        font, names = min(1, 25 / size), ["".join(map(str, state)) for state in states]
        reach = 0.5 + 0.0115 * size * L * font
        marks += [Text(_WIDE * j, -i, label, font * (0.86 if i == j else 1)) for (i, j), label in labels.items()]
        marks += [Text(-0.6 - reach, -i, name, font) for i, name in enumerate(names)]
        marks += [Text(_WIDE * j, 0.15 + reach, name, font, rotation=90) for j, name in enumerate(names)]
        marks.append(Paths([[(-2 * reach, 2 * reach)] * 2], width=0))
    return Picture(
        f"Figure 1: the transition matrix of {N} jobs among {L} servers, with its nested blocks.",
        [Panel(marks)],
        "" if legible else f"With {size} states the labels would be too small to read, so they are left out.",
        height=min(4.9, 2 + 0.15 * size),
    )
