"""The opening notebook's queue, pictures and self-checks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import gap_text
from ..chains import Chain, Partition, compare
from ..display import (
    FILLS,
    GREY,
    Discs,
    Exercise,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Text,
    bars,
    diagram,
    link_label,
    links,
    view,
)

__all__ = ["breaks", "eight_states", "four_groups", "served", "turned_away"]


class _Kiosk(NamedTuple):
    n: int
    working: int


def _kiosk(pace: float = 0.1) -> Chain:
    def moves(state: _Kiosk) -> Iterator[tuple[Any, float]]:
        n, working = state
        yield (n + 1, working), 1.0 * (n < 3)
        yield (n - 1, working), 3.0 * working * (n > 0)
        yield (n, 1 - working), pace * (1 if working else 2)

    return Chain.explore(_Kiosk(0, 1), moves)


def eight_states() -> Picture:
    chain = _kiosk()
    points, (source, target) = np.array(chain.states) * [2.6, 2.0], chain.rates.nonzero()
    marks: list[Mark] = [links(points[source], points[target], 0.45, 0.1, 0.2, color=GREY)]
    marks += [link_label(points[a], points[b], f"{chain.rates[a, b]:g}") for a, b in zip(source, target)]
    marks.append(Discs(points, 0.42, [FILLS[state.n] for state in chain.states]))
    marks += [Text(x, y, str(state.n)) for (x, y), state in zip(points, chain.states)]
    marks += [Text(-1.6, 2, "working"), Text(-1.6, 0, "on a break")]
    return diagram(
        "Eight states: 0 to 3 customers, with the barista working or on a break, and the rates between them.", marks
    )


def four_groups() -> Picture:
    points = np.c_[3.0 * np.arange(4), np.zeros(4)]
    marks: list[Mark] = [
        links(np.r_[points[:-1], points[1:]], np.r_[points[1:], points[:-1]], 0.45, 0.1, 0.2, color=GREY),
        Discs(points, 0.42, FILLS[:4]),
        *(Text(x, 0, str(n)) for n, (x, _) in enumerate(points)),
        *(Text(3 * n - 1.5, y, text) for n in (1, 2, 3) for y, text in ((-0.4, "1"), (0.55, f"3 p(working | {n})"))),
    ]
    return diagram(
        "Four groups in a row. The queue grows at rate 1, and shrinks at 3 times the chance that the barista is working.",
        marks,
        height=1.3,
    )


@view(
    {"Long breaks": {}, "Very long breaks": {"pace": 0.01}, "Many short breaks": {"pace": 100}},
    pace=Rate("pace of the breaks", 0.01, 100),
)
def breaks(pace: float = 0.1) -> Picture:
    chain, n = _kiosk(pace), np.arange(4)
    groups = Partition.by(chain, "n")
    found = compare(chain, groups, methods=["near-decomposable"])
    exact, guess = found["exact"], found["near-decomposable"]
    given = [
        Line(n, exact.conditionals[1::2], "exact"),
        Line(n, guess.conditionals[1::2], "the guess", "near-decomposable"),
    ]
    queue = [
        bars(n, groups.totals(chain.stationary()), "all eight states"),
        Line(n, exact.marginal, "exact"),
        Line(n, guess.marginal, "the guess", "near-decomposable"),
    ]
    return Picture(
        "The chance that the barista is working, given the queue, and the queue's distribution: exactly, and by the guess of two thirds.",
        [
            Panel(given, "customers n", "p(working | n)", "The conditionals", ylim=(0, 1.02)),
            Panel(queue, "customers n", "p(n)", "The queue", ylim=(0, 0.6)),
        ],
        f"Turned away: {exact.marginal[3]:.1%} in truth, and {guess.marginal[3]:.1%} by the guess. "
        f"Summed error: {gap_text(guess.marginal_error)}.",
    )


served = Exercise("Everyone who is not turned away is served.", lambda: 3 * _kiosk().mean("working * (n > 0)"))
turned_away = Exercise("The guess gets better as the breaks get shorter.", lambda: _kiosk(1).mean("n == 3"))
