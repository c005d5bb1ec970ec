"""The opening notebook's queue, pictures and self-checks."""

from collections.abc import Callable, Iterator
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
    Shapes,
    Slider,
    Text,
    Typed,
    bars,
    box,
    diagram,
    link_label,
    links,
    partition_picture,
    playback,
    regroup,
    server,
    view,
)

__all__ = [
    "a_day",
    "breaks",
    "eight_states",
    "four_groups",
    "half_time",
    "kiosk",
    "regrouping",
    "served",
    "turned_away",
]

_Model = Callable[..., Chain]
_PACE = Rate("pace of the breaks", 0.01, 100)


class _Kiosk(NamedTuple):
    n: int
    working: int


def kiosk(pace: float = 0.1) -> Chain:
    """The kiosk of the first picture. Breaks begin at the rate `pace`, and end at twice that rate."""

    def moves(state: _Kiosk) -> Iterator[tuple[Any, float]]:
        n, working = state
        yield (n + 1, working), 1.0 * (n < 3)
        yield (n - 1, working), 3.0 * working * (n > 0)
        yield (n, 1 - working), pace * (1 if working else 2)

    return Chain.explore(_Kiosk(0, 1), moves)


def eight_states() -> Picture:
    chain = kiosk()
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


def _scene(state: Any, room: int) -> list[Mark]:
    n, working = state
    return [
        Shapes([box(place - 0.5, -0.5, place + 0.5, 0.5) for place in range(room)], "white", GREY),
        Discs([(room - 1 - place, 0) for place in range(n)], 0.33, FILLS[n % len(FILLS)]),
        *server(room + 0.4, 0, "", FILLS[3] if working else "white", 0.6),
        Text(room + 0.4, 1, "working" if working else "on a break"),
        Text((room - 1) / 2, 1, f"n = {n}"),
        Text(room + 1.4, 0, ""),
    ]


@view(
    {"Long breaks": {}, "Many short breaks": {"pace": 3}},
    pace=Rate("pace of the breaks", 0.03, 10),
    seed=Slider("day", 0, 9),
)
def a_day(pace: float = 0.1, seed: int = 0, model: _Model = kiosk) -> Picture:
    chain = model(pace=pace)
    groups = Partition.by(chain, "n")
    return playback(
        chain,
        groups,
        seed=seed,
        conditional=True,
        scene=lambda state: _scene(state, len(groups) - 1),
        names=[f"{n}{'w' if working else 'b'}" for n, working in chain.states],
        group="customers n",
        alt="A day at the kiosk. Each state's share of its group's time approaches its conditional probability.",
        note="The state 2w is two customers with the barista working, and 2b is two during a break.",
    )


@view(
    {"Long breaks": {}, "Very long breaks": {"pace": 0.01}, "Many short breaks": {"pace": 100}},
    pace=_PACE,
)
def breaks(pace: float = 0.1, model: _Model = kiosk) -> Picture:
    chain = model(pace=pace)
    groups = Partition.by(chain, "n")
    n, working = np.array(groups.labels), chain.values("working")
    found = compare(chain, groups, methods=["near-decomposable"])
    exact, guess = found["exact"], found["near-decomposable"]
    given = [
        Line(n, groups.totals(working * exact.conditionals), "exact"),
        Line(n, groups.totals(working * guess.conditionals), "the guess", "near-decomposable"),
    ]
    queue = [
        bars(n, groups.totals(chain.stationary()), "all the states"),
        Line(n, exact.marginal, "exact"),
        Line(n, guess.marginal, "the guess", "near-decomposable"),
    ]
    return Picture(
        "The chance that the barista is working, given the queue, and the queue's distribution: exactly, and by the guess of two thirds.",
        [
            Panel(given, "customers n", "p(working | n)", "The conditionals", ylim=(0, 1.02)),
            Panel(queue, "customers n", "p(n)", "The queue", ylim=(0, None)),
        ],
        f"Turned away: {exact.marginal[-1]:.1%} in truth, and {guess.marginal[-1]:.1%} by the guess. "
        f"Summed error: {gap_text(exact.marginal_error)} with the true conditionals, {gap_text(guess.marginal_error)} with the guess.",
    )


@view(
    {"By the queue": {}, "By the barista": {"groups": "working"}, "Full or not": {"groups": "n == 3"}},
    groups=Typed("group by", ["n", "working", "n == 3", "n + working"]),
    pace=_PACE,
)
def regrouping(groups: str = "n", pace: float = 0.1, model: _Model = kiosk) -> Picture:
    chain = model(pace=pace)
    names = [f"{n}{'w' if working else 'b'}" for n, working in chain.states]
    partition, marks = regroup(chain, groups, "groups", names=names)
    return partition_picture(chain, partition, marks)


served = Exercise(
    "Everyone who is not turned away is served.",
    lambda: 3 * kiosk().mean("working * (n > 0)"),
    slips={
        "that is how many the barista could serve, if there were always a customer.": lambda: (
            3 * kiosk().mean("working")
        ),
        "that is how many arrive, but some are turned away.": lambda: 1,
    },
)
half_time = Exercise(
    "Four groups and one guess were enough.",
    lambda: Chain(np.eye(4, k=1) + 3 / 2 * np.eye(4, k=-1)).stationary()[-1],
    slips={"that is the weight of n = 3. Divide it by the sum of all four weights.": lambda: (2 / 3) ** 3},
)
turned_away = Exercise(
    "The guess gets better as the breaks get shorter.",
    lambda: kiosk(1).mean("n == 3"),
    slips={
        "that is the guess, which knows nothing of the pace.": lambda: kiosk(1e9).mean("n == 3"),
        "that is the share with the long breaks.": lambda: kiosk().mean("n == 3"),
    },
)
