"""Section 4.4: overflow traffic and its geometric tail."""

import numpy as np

from ...chains import Partition, matrix_geometric
from ...display import ALERT, Line, Mark, Panel, Picture, Rate, Slider, Text, arrow, diagram, station, view
from ...networks import Network, Station
from ._models import overflow
from ._shared import BLUE, YELLOW


def overflow_diagram() -> Picture:
    marks: list[Mark] = [
        *station(5.5, 0, "0.8", "overflow server", fill=YELLOW),
        arrow((5.95, 0), (6.8, 0)),
        arrow((-2.2, 0), (3.95, 0), color=ALERT),
    ]
    for y, arrivals, rate, room in ((1, "1", "1.2", 3), (-1, "0.8", "1", 2)):
        marks += [
            Text(-3.5, y, arrivals),
            arrow((-3.1, y), (-1.55, y)),
            *station(0, y, rate, finite=True, fill=BLUE),
            arrow((0.45, y), (1.2, y)),
        ]
        marks += [Text(2.2, y, f"room for {room}"), arrow((-2.2, y), (-2.2, 0), color=ALERT)]
    return diagram(
        "Two finite centres; an arrival that finds its centre full goes to a third server.",
        [*marks, Text(2.3, 0.25, "when full", color=ALERT)],
        height=1.9,
    )


@view(
    {"Exponential service": {}, "Variable service": {"scv": 4}, "Overloaded": {"overflow_mu": 0.3}},
    overflow_mu=Slider("overflow server's rate", 0.3, 2, 0.05),
    scv=Rate("its scv", 0.5, 20),
    front_scv=Rate("the centres' scv", 0.5, 10),
)
def overflow_traffic(overflow_mu: float = 0.8, scv: float = 1, front_scv: float = 1) -> Picture:
    solution, rises, falls = overflow(overflow_mu=overflow_mu, scv=scv, front_scv=front_scv)
    n, phase = np.arange(16), np.array([hidden[0] for hidden in solution.phases])
    levels, far = (
        np.array([solution.level(k) for k in n[1:].tolist()]),
        np.linalg.matrix_power(solution.R / solution.spectral_radius, 2**14),
    )
    b, mu = (solution.first @ far @ rates / (solution.first @ far).sum() for rates in (rises, falls))
    mean = overflow_mu * (1 - solution.bottom.sum())
    queue_alone = Network({"n": Station(overflow_mu, scv=scv)}, arrivals={"n": mean}).chain(max_jobs=3)
    poisson = matrix_geometric(queue_alone, Partition.by(queue_alone, "n"))
    arrivals = [
        Line(n[1:], levels @ (rises * (phase == k)) / (levels @ (phase == k)), f"phase {k + 1}", k)
        for k in np.unique(phase).tolist()
    ]
    arrivals.append(
        Line(
            [0],
            (mean - solution.first @ np.linalg.solve(np.eye(len(rises)) - solution.R, rises)) / solution.bottom.sum(),
            "idle",
            2,
            False,
        )
    )
    arrivals += [Line([0, 15], b, "limit b", "guide"), Line([0, 15], mean, "Poisson fit", 3, markers=False)]
    queue = [
        Line(n, [solution.bottom.sum(), *levels.sum(axis=1)], "exact"),
        Line(n, [poisson.level(k).sum() for k in range(16)], "Poisson fit", 3, markers=False),
    ]
    return Picture(
        "The overflow rate against the overflow server's queue, and that queue's tail beside a Poisson fit's.",
        [
            Panel(arrivals, "jobs n", "a(n, phase)", "Overflow rate", ylim=(0, None)),
            Panel(queue, "jobs n", "p(n)", "Overflow queue", "y"),
        ],
        f"b / μ = {b:.4f} / {mu:.4f} = {b / mu:.6f}, and the spectral radius of R is {solution.spectral_radius:.6f}.\n"
        f"Mean jobs: {solution.mean_level:.3g} exactly, {poisson.mean_level:.3g} by the Poisson fit.",
        height=2.7,
    )
