"""Section 7.5.2: signals, and biases that cancel."""

from functools import lru_cache

import numpy as np

from ... import gap_text
from ...display import ALERT, FILLS, Line, Mark, Panel, Picture, Slider, Text, arrow, bars, diagram, station, view
from ._decomposition import Decomposition, fixed_point_steps
from ._interaction import Interaction
from ._models import signal_network
from ._shared import BLUE, YELLOW, Model, built, failing_hypotheses


def signals_diagram() -> Picture:
    marks: list[Mark] = [
        *station(0, 0, "2.5", "a", fill=BLUE),
        *station(6, 0, "2.5", "b", fill=BLUE),
        Text(-3.2, 0, "1"),
        arrow((-2.9, 0), (-1.55, 0)),
        arrow((0.45, 0), (4.45, 0)),
        Text(2.4, 0.25, "job, 0.3"),
        Text(3.9, 1.4, "0.6"),
        arrow((3.9, 1.1), (4.4, 0.2)),
        arrow((0.2, 0.4), (0.9, 1.1)),
        Text(1.6, 1.3, "leaves"),
        arrow((6.45, 0), (7.6, 0)),
        Text(8.3, 0, "leaves"),
        arrow((0.2, -0.4), (0.6, -0.9), (5, -0.9), (5, -0.3), color=ALERT, dash="--"),
        arrow((6, -0.45), (6, -1.5), (-1, -1.5), (-1, -0.3), color=ALERT, dash="--"),
        *(Text(2.6, y, "signal, s", color=ALERT) for y in (-0.65, -1.25)),
    ]
    return diagram(
        "Two queues. A job that finishes at one may become a signal, which removes a job from the other.",
        marks,
        height=2,
    )


@view(
    {"At the fixed point": {}, "A wrong start": {"rounds": 0}, "Signals spare a lone job": {"spared": 1}},
    rounds=Slider("rounds of 7.3.4", 0, 20),
    signals=Slider("signal probability s", 0, 0.7, 0.1),
    spared=Slider("lone job spared", 0, 1, 0.25),
)
def negative_customers(
    rounds: int = 20, signals: float = 0.5, spared: float = 0, model: Model = signal_network
) -> Picture:
    network = built(model, signals, spared)
    steps, mismatches, gaps = _signal_steps(network)
    parts, ports, place = steps[rounds], [(name, c) for name in "ab" for c in ("job", "signal")], np.arange(4)
    history = [
        Line(np.arange(rounds + 1), mismatches[: rounds + 1], "mismatch in (7.39)", 1),
        Line(np.arange(rounds + 1), gaps[: rounds + 1], "gap to (7.19)", "product form"),
    ]
    local = np.array([parts.local[name].chain.stationary() @ parts.local[name].bias(c) for name, c in ports])
    whole = np.array([parts.global_process.bias(name, c)[0] for name, c in ports])
    biases = [
        bars(place, local.round(9), "node's mean bias γ", YELLOW, 0, 2),
        bars(place, whole.round(9), "global bias Γ", FILLS[0], 1, 2),
        Line(place, (local + whole).round(9), "γ + Γ", "exact", False),
    ]
    return Picture(
        "The gaps after each round of the iteration, and the biases of the nodes beside those of the global process.",
        [
            Panel(history, "round", "gap", "The iteration", "y", (-0.5, 20.5), (1e-13, 3)),
            Panel(
                biases,
                "",
                "bias",
                "The biases",
                ylim=(-1.7, 1.7) if rounds == 0 else (-0.8, 0.8),
                xticks=[f"{name}\n{c}" for name, c in ports],
            ),
        ],
        f"Summed gap to the product form: {gap_text(parts.gap())}. {failing_hypotheses(parts)}",
        height=2.5,
    )


@lru_cache(8)
def _signal_steps(network: Interaction) -> tuple[list[Decomposition], list[float], list[float]]:
    steps: list[Decomposition] = []
    rates: list[list[float]] = []
    rounds = fixed_point_steps(network, "7.3.4", 1.5)
    while len(steps) < 22:
        settled = len(rates) > 1 and np.allclose(rates[-1], rates[-2], rtol=0, atol=1e-13)  # below the picture's floor
        steps.append(steps[-1] if settled else next(rounds))
        rates.append([r[0] for each in steps[-1].local.values() for r in each.arrival_rates.values()])
    return steps, np.abs(np.diff(rates, axis=0)).max(axis=1).tolist(), [parts.gap() for parts in steps]
