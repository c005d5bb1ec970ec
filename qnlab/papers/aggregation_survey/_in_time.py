"""Section 2.7: aggregation with the rates of the moment."""

import numpy as np

from ...chains import Partition, aggregate, aggregate_transient, conditionals, transient
from ...display import Line, Panel, Picture, Rate, Slider, view
from ._models import throttled_server
from ._shared import FEEDBACK, Model


@view(
    {"A full queue": {}, "An empty queue": {"jobs": 0}, "Lumpable": {"feedback": 0}},
    jobs=Slider("jobs at time 0", 0, 4),
    feedback=FEEDBACK,
    coupling=Rate("coupling", 0.03, 3),
)
def in_time(jobs: int = 4, feedback: float = 1, coupling: float = 0.3, model: Model = throttled_server) -> Picture:
    chain, times = model(coupling, feedback), np.linspace(0, 20, 41)
    modes = Partition.by(chain, "mode")
    jobs = min(jobs, chain.states[-1][0])
    whole = transient(chain, (jobs, 1), times)
    truth, varying = whole @ chain.values("mode == 2"), aggregate_transient(chain, modes, (jobs, 1), times)[:, 2]
    settled = aggregate(chain, modes, conditionals.exact(chain, modes))
    frozen, warm = transient(settled, 1, times)[:, 2], whole[:, modes.members[1]]
    heating = warm @ chain.rates[modes.members[1]][:, modes.members[2]].sum(axis=1) / warm.sum(axis=1)
    chances = [
        Line(times, truth, "whole chain", "exact", markers=False),
        Line(times[::2], varying[::2], "rates of the moment", 0, False),
        Line(times, frozen, "rates frozen at equilibrium", 1, markers=False),
    ]
    rates = [
        Line(times, heating, "rates of the moment", 0),
        Line([0, 20], settled.rates[1, 2], "rates frozen at equilibrium", 1, markers=False),
    ]
    return Picture(
        "The chance of being hot over time, from the whole chain and from two aggregates, and the rate that they use.",
        [
            Panel(chances, "time", "chance of being hot", ylim=(0, None)),
            Panel(rates, "time", "rate from warm to hot", ylim=(0, None)),
        ],
        f"Largest error: {np.abs(varying - truth).max():.6f} with the rates of the moment, "
        f"{np.abs(frozen - truth).max():.6f} with frozen rates.",
        height=2.6,
    )
