"""Section 4.3: the four quantities that describe blocking."""

import numpy as np

from ... import gap_text
from ...display import (
    FILLS,
    GREY,
    Choice,
    Discs,
    Line,
    Mark,
    Panel,
    Paths,
    Picture,
    Rate,
    Text,
    arrow,
    bars,
    diagram,
    links,
    station,
    view,
)
from ...networks import isolate
from ._formulas import QUANTITIES, four_quantities, one_centre_model
from ._models import contention, tandem
from ._shared import BLUE, YELLOW


def blocking_diagram() -> Picture:
    def tail(x: float) -> list[Mark]:
        return [
            *station(x, 0, "", "s2", finite=True, fill=YELLOW),
            arrow((x + 0.45, 0), (x + 1.05, 0)),
            *station(x + 2.6, 0, "", "s3", finite=True, fill=BLUE),
            arrow((x + 3.05, 0), (x + 3.6, 0)),
        ]

    def feeder(y: float, name: str) -> list[Mark]:
        return [
            arrow((-2.1, y), (-1.55, y)),
            *station(0, y, "", name, finite=True, fill=BLUE),
            arrow((0.45, y), (1.25, y / 6)),
        ]

    return Picture(
        "Three finite stations in a line, and the same with two stations that contend for the middle one.",
        [
            Panel([*feeder(0, "s1"), *tail(2.8)], title="Tandem"),
            Panel([*feeder(0.8, "s1"), *feeder(-0.8, "t1"), *tail(2.8)], title="Contention"),
        ],
        height=1.9,
    )


def seven_states() -> Picture:
    free, held = (np.c_[3.0 * np.arange(4), np.full(4, y)] for y in (0, 2.2))
    colours = ("#882255", "#999933", "#117733", "#AA4499")

    def moves(starts: np.ndarray, ends: np.ndarray, label: str, colour: str, dash: str = "-") -> Paths:
        return links(starts, ends, 0.5, 0.11, 0.22, color=colour, width=1.8, dash=dash, label=label)

    marks: list[Mark] = [
        moves(np.r_[free[:3], held[1:3]], np.r_[free[1:], held[2:]], "(i) an arrival", colours[0]),
        moves(free[1:], free[:3], "s2 finishes, and the job leaves", GREY),
        moves(free[1:], held[1:], "(ii) s2 finishes, and is blocked", colours[1], "--"),
        moves(held[1:], free[:3], "(iii) deblocking", colours[2], "-."),
        moves(held[3:], free[3:], "(iv) a job leaves, and a refill enters", colours[3], ":"),
        Paths(
            [free[3] + [0.75, 0] + 0.42 * np.c_[np.cos(turn := np.linspace(2.2, -2.2, 14)), np.sin(turn)]],
            0.2,
            colours[3],
            1.8,
            ":",
        ),
        Discs(np.r_[free, held[1:]], 0.45, [YELLOW] * 4 + [FILLS[2]] * 3),
        *(Text(x, y, f"{x / 3:.0f}") for x, y in np.r_[free, held[1:]]),
        Text(-1.4, 0, "free"),
        Text(-1.4, 2.2, "blocked"),
    ]
    return diagram(
        "The seven local states of s2: up to three jobs, free or blocked, and the kinds of move between them.", marks
    )


@view(
    {
        "About 40% by deblocking": {},
        "Exponential s3": {"scv": 1},
        "Light traffic": {"arrival_rate": 0.3},
        "Two stations contend": {"layout": "contention"},
    },
    arrival_rate=Rate("arrival rate", 0.1, 5),
    mu2=Rate("rate of s2", 0.3, 5),
    mu3=Rate("rate of s3", 0.3, 5),
    scv=Rate("scv of s3", 0.5, 20),
    layout=Choice("layout", ["tandem", "contention"]),
)
def blocking(
    arrival_rate: float = 2, mu2: float = 1, mu3: float = 1.2, scv: float = 4, layout: str = "tandem"
) -> Picture:
    centre = isolate(
        (tandem if layout == "tandem" else contention)(arrival_rate, (1.5, mu2, mu3), (2, 3, 2), scv), "s2"
    )
    n, blocked = centre.chain.values("n").astype(int), centre.chain.values("len(blocked)") > 0
    quantities, p = four_quantities(centre), centre.chain.stationary()

    def curve(name: str, label: str, style: int, where: np.ndarray | bool = True) -> Line:
        events, chances = quantities[name]
        shown = (chances > 0) & where
        return Line(n[shown], events[shown] / chances[shown], label, style, joined=bool(shown.sum() > 1))

    rates = [
        curve(QUANTITIES[0], "(i) arrivals, s2 free", 0, ~blocked),
        curve(QUANTITIES[0], "(i) arrivals, s2 blocked", 1, blocked),
        curve(QUANTITIES[2], "(iii) deblocking", 2),
    ]
    chances = [
        curve(QUANTITIES[1], "(ii) blocking", 3),
        curve(QUANTITIES[3], "(iv) refill, s2 free", 4, ~blocked),
        curve(QUANTITIES[3], "(iv) refill, s2 blocked", 5, blocked),
    ]
    errors = [
        np.abs(one_centre_model(centre, constant) - p).sum()
        for constant in [(), *([name] for name in QUANTITIES), QUANTITIES]
    ]
    errors.append(np.abs(one_centre_model(centre, refills=False) - p).sum())
    return Picture(
        "The four quantities that describe blocking at s2, against its number of jobs, and the error from holding each constant.",
        [
            Panel(rates, "jobs at s2", "rate", "Rates", ylim=(0, None), xlim=(-0.3, 3.3)),
            Panel(chances, "jobs at s2", "probability", "Probabilities", ylim=(0, 1), xlim=(-0.3, 3.3)),
            Panel(
                [bars(range(6), errors[1:])],
                "held constant, or dropped",
                "summed error",
                "Error at s2",
                ylim=(0, None),
                xticks=["i", "ii", "iii", "iv", "all", "drop\nrefills"],
                width=1.3,
            ),
        ],
        f"{centre.refill_share:.0%} of arrivals at s2 are refills. Error with none constant: {gap_text(errors[0])}.",
        height=2.7,
    )
