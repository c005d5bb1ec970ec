"""Pictures for sections 7.2 to 7.4 and 7.5.1, all of the workshop network."""

from functools import cache, lru_cache
from itertools import islice

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition
from ...display import (
    FILLS,
    GREY,
    Choice,
    Discs,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Shapes,
    Slider,
    Text,
    arrow,
    bars,
    box,
    diagram,
    links,
    server,
    state_graph,
    station,
    view,
)
from ._decomposition import Decomposition, fixed_point_steps, generalised_marie
from ._global import GlobalProcess
from ._local import LocalProcess
from ._models import queue, shop, workshop
from ._verdicts import is_aggregation

BLUE, YELLOW = FILLS[5], FILLS[1]
SCV = Rate("scv at the cpu", 0.5, 20)
DISCIPLINE = Choice("cpu serves by", ["ps", "fcfs"])
POWER = Slider("routing power", 0.25, 3, 0.25)
_BROKEN: dict[str, dict[str, object]] = {
    "The workshop": {},
    "In order of arrival": {"discipline": "fcfs"},
    "Keener routing": {"power": 2},
}
_workshop = lru_cache(32)(workshop)


def failing_hypotheses(parts: Decomposition) -> str:
    failed = [check.claim for check in parts.hypotheses() if not check]
    return f"Failing: {', '.join(failed)}." if failed else "Every hypothesis holds."


def workshop_diagram() -> Picture:
    marks: list[Mark] = [
        Shapes([box(3.7, 0.35, 9.9, 1.65), box(3.7, -1.65, 9.9, -0.35)], "#f6f6f6", GREY),
        *station(0, 0, "2", "desk"),
        *station(5.9, 1, "2", fill=YELLOW),
        *station(8.9, 1, "1.5", fill=YELLOW),
        *server(5.9, -1, "1", BLUE),
        Text(6.7, -1, "shared by all its jobs", 0.9, "left"),
        Text(6.8, 2, "shop: a saw, then a drill"),
        Text(6.8, -2, "cpu: quick jobs, and a few slow ones"),
        arrow((6.35, 1), (7.35, 1)),
        *(arrow((0.45, 0), (1.2, 0), (1.2, y), (3.7, y)) for y in (1, -1)),
        *(Text(2.4, 1.35 * y, "by free places", 0.85) for y in (1, -1)),
        arrow((9.9, 1), (10.6, 1), (10.6, -2.6), (-2.3, -2.6), (-2.3, 0), (-1.55, 0)),
        arrow((9.9, -1), (10.6, -1)),
    ]
    return diagram(
        "A desk sends jobs to a shop of two machines or to a shared processor, and both return them.", marks, height=2.9
    )


def _lattice_labels(across: str, up: str) -> list[Mark]:
    numbers = [Text(x, y, str(n), 0.9, color=GREY) for n in range(4) for x, y in ((n, -0.55), (-0.55, n))]
    return [*numbers, Text(1.5, -0.95, across), Text(-0.95, 1.5, up, rotation=90)]


def two_kinds_of_part() -> Picture:
    local, whole = LocalProcess(shop()).chain, GlobalProcess(_workshop()).chain
    points = np.array([(X.shop, X.cpu) for X in whole.states])
    graph = state_graph(whole, Partition.by(whole, "shop"), points)
    return Picture(
        "The shop's ten detailed states, and the thirteen global states of the network, both coloured by the jobs in the shop.",
        [
            Panel(
                [*state_graph(local, shop().groups), *_lattice_labels("at the saw", "at the drill")],
                title="The shop's local process",
            ),
            Panel([*graph, *_lattice_labels("in the shop", "at the cpu")], title="The global process"),
        ],
        height=3.2,
    )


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


@view({"In proportion to the free places": {}, "Keener routing": {"power": 2}}, power=POWER)
def routing_balance(power: float = 1) -> Picture:
    process = GlobalProcess(_workshop(power=power))
    points = np.array([(X.shop, X.cpu) for X in process.chain.states])
    source, target = process.chain.rates.nonzero()

    def panel(name: str) -> Panel:
        bias = process.bias(name, "job").round(12) + 0.0
        fills = [FILLS[2] if each > 0 else FILLS[0] if each < 0 else "white" for each in bias]
        marks: list[Mark] = [
            links(points[source], points[target], 0.37, 0.05, 0.1, color=GREY),
            Discs(points, 0.36, fills, values=bias),
        ]
        marks += [
            Text(x, y, f"{each:+.2f}".replace("0.", ".").replace("-", "−") if each else "0", 0.85)
            for (x, y), each in zip(points, bias)
        ]
        return Panel([*marks, *_lattice_labels("in the shop", "at the cpu")], title=f"Bias Γ of the {name}")

    return Picture(
        "The global states, each with the amount by which the flow into a node exceeds the flow out of it.",
        [panel("shop"), panel("cpu")],
        repr(process.assumption_7_2_2()),
        height=3.2,
    )


def ratio_panel(true: np.ndarray, claimed: np.ndarray, title: str = "") -> Panel:
    """One dot for each state; all lie on the dotted line if the claim is right."""
    ratios = (claimed / true).round(9)
    marks = [Line([true.min(), true.max()], 1, style="guide"), Line(true, ratios, style="product form", joined=False)]
    limits = min(0.5, 0.8 * ratios.min()), max(2, 1.25 * ratios.max())
    return Panel(marks, "true probability of a state", "formula / truth", title, "xy", ylim=limits)


_FORMS = {"7.3.1: f = p": None, "7.3.2: f = 1 + X": lambda X: 1 + X, "7.3.3: f = 1": 1}


@view(
    _BROKEN,
    discipline=DISCIPLINE,
    scv=SCV,
    power=POWER,
    rate=Rate("arrival rate λ", 0.2, 5),
    form=Choice("form", list(_FORMS)),
)
def product_form(
    discipline: str = "ps", scv: float = 4, power: float = 1, rate: float = 1, form: str = "7.3.1: f = p"
) -> Picture:
    network = _workshop(scv, discipline, power)
    parts = Decomposition(network, rate, f=_FORMS[form])
    return Picture(
        "For each state of the whole network, the product form divided by the true probability.",
        [ratio_panel(network.chain.stationary(), parts.product_form())],
        f"Summed gap: {gap_text(parts.gap())}. {failing_hypotheses(parts)}",
        height=2.5,
    )


def _rescaled(chain: Chain, exponents: list[float], growth: float) -> np.ndarray:
    weights = chain.stationary() * growth ** np.array(exponents, dtype=float)
    return weights / weights.sum()


@view(_BROKEN, discipline=DISCIPLINE, power=POWER, growth=Slider("rates grow by", 0.5, 2, 0.25))
def lemmas(discipline: str = "ps", power: float = 1, growth: float = 1.5) -> Picture:
    network = _workshop(4, discipline, power)
    local = [LocalProcess(network.nodes["cpu"], rates).chain for rates in (1, lambda X: growth**X)]
    whole = [GlobalProcess(network, rates).chain for rates in (1, lambda X: growth**X)]
    cases = [
        (local[1].stationary(), _rescaled(local[0], [sum(range(x.n)) for x in local[0].states], growth)),
        (
            whole[1].stationary(),
            _rescaled(whole[0], [-sum(sum(range(n + 1)) for n in X) for X in whole[0].states], growth),
        ),
    ]
    gaps = [gap_text(np.abs(true - claimed).sum()) for true, claimed in cases]
    return Picture(
        "The formulas of the two lemmas, divided by the true probabilities of the local and the global process.",
        [ratio_panel(*cases[0], "Lemma 7.5.1: the cpu"), ratio_panel(*cases[1], "Lemma 7.5.2: the global process")],
        f"Summed gaps: {gaps[0]} for (7.32), and {gaps[1]} for (7.33).",
        height=2.6,
    )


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
def aggregations(rounds: int = 0, speed: float = 1, discipline: str = "ps") -> Picture:
    network = _workshop(4, discipline, 1, speed)
    parts = next(islice(fixed_point_steps(network), rounds, None))
    cpu, jobs = parts.local["cpu"], np.arange(4)
    tests = [
        *is_aggregation(parts.global_process.chain, network.chain, network.global_state),
        *is_aggregation(cpu.chain, network.chain, "cpu"),
    ]
    marginals = [
        bars(jobs, np.bincount([x.cpu.n for x in network.chain.states], network.chain.stationary()), "whole network"),
        Line(jobs, cpu.p, "local process", 0),
    ]
    gaps = np.round([check.gap for check in tests], 12)
    names = ["global\nprob.", "global\nflows", "cpu\nprob.", "cpu\nflows"]
    return Picture(
        "The cpu's queue in its local process and in the network, and the four gaps of Definition 7.5.",
        [
            Panel(marginals, "jobs at the cpu", "probability", ylim=(0, 0.7)),
            Panel(
                [bars(range(4), gaps, color=FILLS[2])], "", "gap", ylim=(0, max(0.05, 1.1 * gaps.max())), xticks=names
            ),
        ],
        f"Theorem 7.4.1, the global process: gaps {gap_text(gaps[0])} and {gap_text(gaps[1])}.\n"
        f"Theorem 7.4.2, the cpu: gaps {gap_text(gaps[2])} and {gap_text(gaps[3])}.",
        height=2.6,
    )


@cache
def _marie_answers(scv: float, power: float) -> np.ndarray:
    """The cpu's marginal: true, by Remark 7.2, and as if it were exponential."""
    network = workshop(scv, "fcfs", power)
    true = np.bincount([x.cpu.n for x in network.chain.states], network.chain.stationary())
    parts = generalised_marie(network).value, Decomposition(_workshop(1, "ps", power))
    return np.array([true, *(each.global_process.marginal("cpu") for each in parts)])


@view(
    {"Variable service": {}, "Exponential service": {"scv": 1}, "Keener routing too": {"power": 2}},
    scv=SCV,
    power=Choice("routing power", [1, 2]),
)
def remark_7_2(scv: float = 8, power: int = 1) -> Picture:
    scvs, jobs = [0.5, 1, 2, 4, 8, 20], np.arange(4)
    answers, curves = _marie_answers(scv, power), np.array([_marie_answers(each, power) for each in scvs])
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
                ylim=(0, 0.6),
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
