"""Section 7.5.4: the assembly network; and what a cut-off does to the two open networks."""

from functools import cache

import numpy as np

from ... import gap_text
from ...chains import Chain
from ...display import (
    ALERT,
    FILLS,
    GREY,
    Choice,
    Line,
    Mark,
    Panel,
    Picture,
    Slider,
    Style,
    Text,
    arrow,
    bars,
    diagram,
    server,
    view,
    waiting_room,
)
from ._decomposition import Decomposition, generalised_marie
from ._local import LocalProcess
from ._models import assembler, assembly, assembly_alpha, assembly_phi, assembly_rates, signal_network
from ._shared import BLUE, YELLOW


def assembly_diagram() -> Picture:
    marks: list[Mark] = [*server(6.6, 0, "β", BLUE), Text(6.6, 0.8, "bench"), arrow((7.05, 0), (8.2, 0))]
    for y, name, own, other in ((0.8, "first", "u₁", "u₂"), (-0.8, "second", "u₂", "u₁")):
        marks += [*server(0, y, "1", YELLOW), Text(-0.7, y, name, align="right"), arrow((0.45, y), (3.9, y))]
        marks += [
            Text(2.15, y * 1.4, f"× φ while {other} = 0", 0.9, color=GREY),
            *waiting_room(5, y),
            Text(4.45, y * 1.7, own),
        ]
        marks.append(arrow((5, y), (6.2, y * 0.3)))
    return diagram(
        "Two producers fill two bins, and a bench joins one unit from each.", [*marks, Text(-2, 0, "")], height=1.9
    )


def _geometric_gap(chain: Chain, beta: float) -> float:
    """The summed gap between the bench's distribution and (7.43), on the states that it has."""
    alpha = assembly_alpha(beta)
    return float(np.abs(chain.stationary() - (1 - alpha) ** 2 * alpha ** np.sum(chain.states, axis=1)).sum())


def _bench(beta: float, phi: float, cut: int) -> LocalProcess:
    return LocalProcess(assembler(beta, cut), assembly_rates(phi)["bench"])


@cache
def _gap_curve(beta: float) -> tuple[list[float], list[float]]:
    phis = sorted({0.1, 0.15, 0.2, 0.25, 0.4, 0.5, 0.6, assembly_phi(beta)})
    return phis, [_geometric_gap(_bench(beta, phi, 24).chain, beta) for phi in phis]


@view(
    {
        "Too little slowing": {},
        "The lemma's φ": {"phi": assembly_phi(3)},
        "A faster bench": {"beta": 6, "phi": assembly_phi(6)},
    },
    beta=Slider("bench's rate β", 2.5, 6, 0.5),
    phi=Slider("slowing factor φ", 0.1, 0.6, 0.01),
)
def assembly_gap(beta: float = 3, phi: float = 0.5) -> Picture:
    bench, units = _bench(beta, phi, 36), np.arange(7)
    gap, mu = _geometric_gap(bench.chain, beta), bench.reversed_rates["3"].reshape(37, 37)
    curve = [Line(*_gap_curve(beta), style=1, markers=False), Line([phi], [gap], "this setting", Style(ALERT, "", "8"))]
    rates = [Line(units, mu[units, u2].round(9), f"u₂ = {u2}", style) for u2, style in enumerate((0, 2, 3))]
    rates.append(Line([0, 6], beta * assembly_alpha(beta) ** 2, "βα²", "guide"))
    return Picture(
        "The gap to the geometric form against the slowing factor touches zero once, and there the reversed output rate is constant.",
        [
            Panel(curve, "φ", "summed gap", "Gap to (7.43)", ylim=(-0.03, None)),
            Panel(rates, "u₁", "μ", "Reversed output rate", ylim=(0, 1.4)),
        ],
        f"The lemma asks for φ = {assembly_phi(beta):.4f}. The gap here is {gap_text(gap)}, "
        f"and the edge of the truncation holds {gap_text(bench.chain.mean(lambda u: max(u) == 36))}.",
        height=2.6,
    )


@cache
def _producer_parts(pause: float, lemma: bool) -> tuple[np.ndarray, float, float, str]:
    phi = assembly_phi(4) if lemma else 0.15
    network = assembly(4, phi, pause, cut=20)
    parts, p = Decomposition(network, assembly_rates(phi)), network.chain.stationary()
    units = np.array([x.bench[0] for x in network.chain.states])
    resting = np.bincount(units, p * network.chain.values(lambda x: x.first == "resting")) / np.bincount(units, p)
    return resting[:7].round(9), parts.gap(), network.edge_probability(), repr(parts.local["first"].assumption_7_2_1())


@view(
    {"Rests after every unit": {"pause": 1}, "Rests after half its units": {}, "Another φ": {"phi": "0.15"}},
    pause=Slider("share followed by a rest", 0.25, 1, 0.25),
    phi=Choice("φ", ["the lemma's", "0.15"]),
)
def producers(pause: float = 0.5, phi: str = "the lemma's") -> Picture:
    resting, gap, edge, verdict = _producer_parts(pause, phi == "the lemma's")
    marks = [
        bars(np.arange(7), _producer_parts(0.5, phi == "the lemma's")[0], "rests after half its units", slots=2),
        bars(np.arange(7), resting, "this setting", FILLS[2], 1, 2),
        Line(np.arange(7), 0.5, "product form"),
    ]
    return Picture(
        "The chance that the first producer is resting, given its units at the bench. Under product form it does not vary.",
        [Panel(marks, "u₁", "P(first is resting | u₁)", ylim=(0, 1))],
        f"Summed gap to the product form: {gap_text(gap)}; at the edge: {gap_text(edge)}.\n{verdict}",
        height=2.4,
    )


def truncation() -> Picture:
    cuts = [3, 6, 10, 15, 21, 28, 36]
    signals = [
        [generalised_marie(signal_network(0.5, spared, cut), tolerance=1e-13).value.gap() for cut in cuts]
        for spared in (0, 1)
    ]
    benches = [[_geometric_gap(_bench(3, phi, cut).chain, 3) for cut in cuts] for phi in (assembly_phi(3), 0.5)]
    panels = [
        Panel(
            [Line(cuts, kept, "the hypothesis holds", 2), Line(cuts, broken, "it is broken", 0)],
            "cut off at",
            "summed gap",
            title,
            "y",
            ylim=(1e-13, 3),
        )
        for (kept, broken), title in ((signals, "Signals: gap to (7.19)"), (benches, "Assembly: gap to (7.43)"))
    ]
    return Picture(
        "As the truncation grows, the gap falls steadily if the hypothesis holds, and levels off if it does not.",
        panels,
        height=2.6,
    )
