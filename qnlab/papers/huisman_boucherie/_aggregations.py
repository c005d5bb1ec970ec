"""Section 7.4: whether the parts describe the real network, and the generalised Marie method."""

from functools import lru_cache
from itertools import islice

import numpy as np

from ... import gap_text
from ...display import FILLS, Choice, Line, Panel, Picture, Slider, bars, view
from ._decomposition import Decomposition, fixed_point_steps, generalised_marie
from ._models import workshop
from ._shared import DISCIPLINE, SCV, Model, built
from ._verdicts import is_aggregation


@view(
    {
        "A wrong start": {},
        "After one round": {"rounds": 1},
        "A speed factor": {"rounds": 1, "speed": 2},
        "In order of arrival": {"rounds": 3, "discipline": "fcfs"},
    },
    rounds=Slider("rounds of 7.4.3", 0, 3),
    speed=Slider("cpu's speed factor", 0.5, 2, 0.25),
    discipline=DISCIPLINE,
)
def aggregations(rounds: int = 0, speed: float = 1, discipline: str = "ps", model: Model = workshop) -> Picture:
    network = built(model, 4, discipline, 1, speed)
    parts = next(islice(fixed_point_steps(network), rounds, None))
    cpu = parts.local["cpu"]
    jobs = np.arange(len(cpu.p))
    tests = [
        *is_aggregation(parts.global_process.chain, network.chain, network.global_state),
        *is_aggregation(cpu.chain, network.chain, "cpu"),
    ]
    marginals = [
        bars(
            jobs,
            np.bincount([x.cpu.n for x in network.chain.states], network.chain.stationary(), len(jobs)),
            "whole network",
        ),
        Line(jobs, cpu.p, "local process", 0),
    ]
    gaps = np.round([check.gap for check in tests], 12)
    names = ["global\nprob.", "global\nflows", "cpu\nprob.", "cpu\nflows"]
    return Picture(
        "The cpu's queue in its local process and in the network, and the four gaps of Definition 7.5.",
        [
            Panel(marginals, "jobs at the cpu", "probability", ylim=(0, None)),
            Panel(
                [bars(range(4), gaps, color=FILLS[2])],
                "",
                "gap",
                ylim=(0, None if gaps.max() > 0.45 else 0.5),
                xticks=names,
            ),
        ],
        f"Theorem 7.4.1, the global process: gaps {gap_text(gaps[0])} and {gap_text(gaps[1])}.\n"
        f"Theorem 7.4.2, the cpu: gaps {gap_text(gaps[2])} and {gap_text(gaps[3])}.",
        height=2.6,
    )


@lru_cache(256)
def _marie_answers(model: Model, scv: float, power: float) -> np.ndarray:
    """The cpu's marginal: true, by Remark 7.2, and as if it were exponential."""
    network = built(model, scv, "fcfs", power)
    true = np.bincount(
        [x.cpu.n for x in network.chain.states], network.chain.stationary(), len(network.nodes["cpu"].groups)
    )
    parts = generalised_marie(network).value, Decomposition(built(model, 1, "ps", power))
    return np.array([true, *(each.global_process.marginal("cpu") for each in parts)])


@view(
    {"Variable service": {}, "Exponential service": {"scv": 1}, "Keener routing too": {"power": 2}},
    scv=SCV,
    power=Choice("routing power", [1, 2]),
)
def remark_7_2(scv: float = 8, power: int = 1, model: Model = workshop) -> Picture:
    scvs = [0.5, 1, 2, 4, 8, 20]
    answers, curves = _marie_answers(model, scv, power), np.array([_marie_answers(model, each, power) for each in scvs])
    jobs = np.arange(answers.shape[1])
    methods = [(1, "Remark 7.2", "Marie"), (2, "variability ignored", "product form")]
    errors = np.abs(answers - answers[0]).sum(axis=1)
    return Picture(
        "The queue at a first-come cpu by the whole chain and two approximations, and their errors as the variability grows.",
        [
            Panel(
                [
                    bars(jobs, answers[0], "whole network"),
                    *(Line(jobs, answers[i], name, style) for i, name, style in methods),
                ],
                "jobs at the cpu",
                "probability",
                ylim=(0, None),
            ),
            Panel(
                [
                    Line(scvs, np.abs(curves[:, i] - curves[:, 0]).sum(axis=1), name, style)
                    for i, name, style in methods
                ],
                "scv",
                "summed error",
                log="x",
                ylim=(-0.01, None),
            ),
        ],
        f"Summed error here: {gap_text(errors[1])} by Remark 7.2, and {gap_text(errors[2])} if the variability is ignored.",
        height=2.6,
    )
