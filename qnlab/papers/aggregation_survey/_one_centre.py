"""Section 4.2: one centre in isolation."""

import numpy as np

from ... import gap_text
from ...display import Choice, Line, Mark, Panel, Picture, Rate, arrow, diagram, station, view
from ...networks import isolate
from ._models import ring
from ._shared import BLUE, YELLOW


def ring_diagram() -> Picture:
    marks: list[Mark] = [arrow((9.45, 0), (10, 0), (10, -1), (-2.2, -1), (-2.2, 0), (-1.55, 0))]
    for i, (name, each) in enumerate(ring().stations.items()):
        marks += station(3 * i, 0, f"{each.rate:g}", name + ": variable" * (i == 0), fill=BLUE if i else YELLOW)
        marks += [arrow((3 * i + 0.45, 0), (3 * i + 1.45, 0))] * (i < 3)
    return diagram("Four stations in a ring; the first has a variable service time.", marks, height=1.5)


@view(
    {"In order of arrival": {}, "Processor sharing": {"discipline": "ps"}},
    scv=Rate("scv of a", 0.5, 30),
    discipline=Choice("a serves by", ["fcfs", "ps", "lcfs"]),
)
def one_centre(scv: float = 8, discipline: str = "fcfs") -> Picture:
    centre = isolate(ring(scv, discipline), "a")
    n, p = centre.chain.values("n").astype(int), centre.chain.stationary()
    late = centre.chain.values(lambda state: any(phase for _, phase in state.started)) > 0
    marks = []
    for style, (name, chosen) in enumerate(
        (("in the first phase, or idle", ~late), ("a job is in the second phase", late))
    ):
        weights = np.bincount(n, p * chosen)[:5]
        marks.append(
            Line(
                np.flatnonzero(weights),
                np.bincount(n, p * chosen * centre.arrivals)[:5][weights > 0] / weights[weights > 0],
                name,
                style,
            )
        )
    spread = max(np.ptp(centre.arrivals[n == jobs]) for jobs in range(6))
    return Picture(
        "The arrival rate at station a against its number of jobs, for each phase of its service.",
        [Panel(marks, "jobs at a", "arrival rate at a", ylim=(0, 1.1))],
        f"With the number of jobs fixed, the largest difference between two arrival rates is {gap_text(spread)}.",
        height=2.5,
    )
