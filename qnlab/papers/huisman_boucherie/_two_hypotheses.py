"""What a node's departures and the routing's arrivals look like in reversed time."""

import numpy as np

from ...display import Line, Panel, Picture, Slider, bars, view
from ._decomposition import Decomposition
from ._global import GlobalProcess
from ._local import LocalProcess
from ._models import queue, workshop
from ._shared import BLUE, DISCIPLINE, POWER, SCV, Model, built


@view(
    {"Processor sharing": {}, "Rising arrivals": {"growth": 1.5}, "In order of arrival": {"discipline": "fcfs"}},
    discipline=DISCIPLINE,
    scv=SCV,
    growth=Slider("λ(X + 1) / λ(X)", 0.5, 1.5, 0.25),
)
def reversed_rates(discipline: str = "ps", scv: float = 4, growth: float = 1) -> Picture:
    local = LocalProcess(queue(1, scv, discipline, room=4), lambda X: growth**X)
    states = [(i, x) for i, x in enumerate(local.chain.states) if x.n < 4]
    rows, place = [i for i, _ in states], np.arange(len(states))
    names = [f"{x.n}\n{x.slow}" for _, x in states]
    departures = local.node._departing["job"].matrix.sum(axis=1)[rows]
    backward = [
        bars(place, local.reversed_rates["job"][rows], "μ", BLUE),
        Line(place, [growth**x.n for _, x in states], "λ", "exact", False),
    ]
    return Picture(
        "In each state of the cpu, the rate of the next departure, and the rate at which departures arrive in reversed time.",
        [
            Panel(
                [bars(place, departures)],
                "jobs, and slow jobs",
                "rate",
                "Departures, forwards",
                ylim=(0, None),
                xticks=names,
            ),
            Panel(backward, "jobs, and slow jobs", "rate", "Departures, run backwards", ylim=(0, None), xticks=names),
        ],
        repr(local.assumption_7_2_1()),
    )


@view({"Keener routing": {"power": 2}, "In proportion to the free places": {}}, power=POWER)
def routing_balance(power: float = 1, model: Model = workshop) -> Picture:
    def panel(process: GlobalProcess, title: str) -> Panel:
        shop, cpu = np.transpose([(X.shop, X.cpu) for X in process.chain.states])
        rates = process.reversed_rates("shop", "job").round(9)
        lines = [
            Line(np.sort(cpu[shop == n]), rates[shop == n][np.argsort(cpu[shop == n])], f"{n} in the shop", n - 1)
            for n in range(1, shop.max() + 1)
        ]
        return Panel(lines, "jobs at the cpu", "Λ of the shop", title, ylim=(0, 2))

    plain, here = (Decomposition(built(model, 4, "ps", each)).global_process for each in (1, power))
    return Picture(
        "The shop's reversed rate against the jobs at the cpu. It is flat at power 1, and slopes at other powers.",
        [panel(plain, "Power 1"), panel(here, f"This setting: power {power:g}")],
        repr(here.assumption_7_2_2()),
        height=2.5,
    )
