"""Pictures for sections 7.5.2 to 7.5.4: signals, pull networks and assembly."""

from functools import cache, lru_cache
from itertools import islice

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
    Shapes,
    Slider,
    Style,
    Text,
    arrow,
    bars,
    box,
    diagram,
    server,
    station,
    view,
    waiting_room,
)
from ._decomposition import Decomposition, fixed_point_steps, generalised_marie
from ._interaction import Interaction
from ._local import LocalProcess
from ._models import (
    PLACES,
    assembler,
    assembly,
    assembly_alpha,
    assembly_phi,
    assembly_rates,
    pull_ring,
    push_ring,
    signal_network,
)
from ._views_theory import BLUE, YELLOW, failing_hypotheses, ratio_panel

_signal_network = lru_cache(8)(signal_network)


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
def negative_customers(rounds: int = 20, signals: float = 0.5, spared: float = 0) -> Picture:
    network = _signal_network(signals, spared)
    steps, mismatches, gaps = _signal_steps(network)
    parts, ports, place = steps[rounds], [(name, c) for name in "ab" for c in ("job", "signal")], np.arange(4)
    history = [
        Line(np.arange(rounds + 1), mismatches[: rounds + 1], "mismatch in (7.39)", 1),
        Line(np.arange(rounds + 1), gaps[: rounds + 1], "gap to the product form", "product form"),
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
    steps = list(islice(fixed_point_steps(network, "7.3.4", 1.5), 22))
    rates = np.array([[r[0] for each in parts.local.values() for r in each.arrival_rates.values()] for parts in steps])
    return steps, np.abs(np.diff(rates, axis=0)).max(axis=1).tolist(), [parts.gap() for parts in steps]


def _ring(pull: bool) -> Panel:
    """Both rings move their load the opposite way round: a pull from b to a is a free place pushed from a to b."""
    marks: list[Mark] = []
    for name, x, full in zip("abc", (0, 2.6, 5.2), (1, 2, 3)):
        marks += [
            Shapes([box(x + 0.5 * i, 0, x + 0.5 * i + 0.5, 0.5)], YELLOW if (i < full) == pull else "white")
            for i in range(PLACES)
        ]
        marks.append(Text(x + 0.75, 0.85, name))
    ways = [[(1.5, 0.25), (2.6, 0.25)], [(4.1, 0.25), (5.2, 0.25)], [(5.95, 0), (5.95, -0.5), (0.75, -0.5), (0.75, 0)]]
    marks += [arrow(*(way[::-1] if pull else way)) for way in ways]
    return Panel(marks, title="Pull: a takes an item from b" if pull else "Push: a sends a job to b")


def pull_diagram() -> Picture:
    return Picture(
        "A pull ring beside a push ring, whose jobs sit in just the places that the pull ring leaves empty.",
        [_ring(True), _ring(False)],
        height=1.4,
    )


@view({"Enough items": {}, "Too few items": {"items": 4}}, items=Slider("items", 3, 8), scv=Slider("scv", 2, 8))
def pull_and_push(items: int = 6, scv: int = 4) -> Picture:
    panels, gaps, count = [], [], np.arange(PLACES + 1)
    for network, title, x in (
        (pull_ring(items, scv), "Pull", "items on shelf a"),
        (push_ring(3 * PLACES - items, scv), "Push", "jobs at a"),
    ):
        parts = Decomposition(network)
        true = np.bincount([state.a[0] for state in network.chain.states], network.chain.stationary(), PLACES + 1)
        marks = [bars(count, true, "whole network"), Line(count, parts.global_process.marginal("a"), "product form")]
        panels.append(Panel(marks, x, "probability", title, ylim=(0, 0.7 if items < 8 else 1)))
        gaps.append(gap_text(parts.gap()))
    return Picture(
        "The stock on one shelf of the pull ring is the mirror image of the queue in its push twin.",
        [*panels, ratio_panel(network.chain.stationary(), parts.product_form(), "State by state")],
        f"Summed gap to the product form: {gaps[0]} for pull, {gaps[1]} for push. "
        f"Local balance {'holds' if parts.global_process.local_balance() else 'fails'}.",
        height=2.5,
    )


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
    network = assembly(4, phi, pause, cut=24)
    parts, p = Decomposition(network, assembly_rates(phi)), network.chain.stationary()
    units = np.array([x.bench[0] for x in network.chain.states])
    resting = np.bincount(units, p * network.chain.values(lambda x: x.first == "resting")) / np.bincount(units, p)
    return resting[:7].round(9), parts.gap(), network.edge_probability(), repr(parts.local["first"].assumption_7_2_1())


@view(
    {"Rests after half its units": {}, "Another φ": {"phi": "0.15"}, "Rests after every unit": {"pause": 1}},
    pause=Slider("share followed by a rest", 0.25, 1, 0.25),
    phi=Choice("φ", ["the lemma's", "0.15"]),
)
def producers(pause: float = 0.5, phi: str = "the lemma's") -> Picture:
    resting, gap, edge, verdict = _producer_parts(pause, phi == "the lemma's")
    marks = [bars(np.arange(7), resting, "whole network"), Line(np.arange(7), 0.5, "product form")]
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
            [Line(cuts, kept, "the hypothesis holds", 2), Line(cuts, broken, "a lone job is spared; φ = 0.5", 0)],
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
