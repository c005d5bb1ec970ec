"""Pictures for section 2: aggregation in any chain."""

from itertools import islice

import numpy as np

from ... import gap_text
from ...chains import (
    Chain,
    Partition,
    aggregate,
    aggregate_transient,
    conditionals,
    is_lumpable,
    probability_bounds,
    rate_bounds,
    takahashi_steps,
    transient,
)
from ...display import (
    FILLS,
    Band,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Slider,
    Text,
    Typed,
    bars,
    iteration_errors,
    state_graph,
    view,
)
from ._formulas import next_group, printed_upper_bound
from ._models import throttled_server

MODES = ("cool", "warm", "hot")
_KEY = Typed("group by", ["mode", "n", "n > 1", "(n + mode) % 3", "random"])
_COUPLING = Rate("coupling", 0.001, 10)
_FEEDBACK = Slider("feedback", 0, 1, 0.1)


def _grouped(chain: Chain, key: str, seed: int = 0) -> Partition:
    return Partition.by(
        chain, np.random.default_rng(seed).permutation(len(chain)) % 3 if key.strip() == "random" else key
    )


def _graph(chain: Chain, groups: Partition) -> Panel:
    names: list[Mark] = [Text(-0.85, mode, name) for mode, name in enumerate(MODES)]
    return Panel([*state_graph(chain, groups), *names, *(Text(n, -0.6, f"n = {n}") for n in range(5))], width=1.15)


def throttled_states() -> Picture:
    chain = throttled_server()
    return Picture(
        "Fifteen states in three rows: the queue's length across, and the server's mode upward.",
        [_graph(chain, Partition.by(chain, "mode"))],
        height=2.4,
    )


@view(
    {"By mode": {}, "By queue length": {"key": "n"}, "At random": {"key": "random"}},
    key=_KEY,
    seed=Slider("seed for random", 0, 20),
)
def any_partition(key: str = "mode", seed: int = 0) -> Picture:
    chain = throttled_server()
    groups = _grouped(chain, key, seed)
    place, truth = np.arange(len(groups)), groups.totals(chain.stationary())
    exact = aggregate(chain, groups, conditionals.exact(chain, groups)).stationary()
    naive = aggregate(chain, groups, 1 / np.bincount(groups.group_of)[groups.group_of]).stationary()
    marks = [
        bars(place, truth, "whole chain"),
        Line(place, exact, "exact conditionals", "exact", False),
        Line(place, naive, "equal weights", 0, False),
    ]
    return Picture(
        "The states coloured by group, and the groups' probabilities from the whole chain and from two aggregates.",
        [_graph(chain, groups), Panel(marks, "group, in sorted order", "probability", ylim=(0, None))],
        f"Summed error: {gap_text(np.abs(exact - truth).sum())} with exact conditionals, "
        f"{gap_text(np.abs(naive - truth).sum())} with equal weights.",
        height=2.6,
    )


@view(
    {"With feedback": {}, "Lumpable": {"feedback": 0}, "Weak coupling": {"coupling": 0.001}},
    feedback=_FEEDBACK,
    coupling=_COUPLING,
)
def memory(feedback: float = 1, coupling: float = 0.3) -> Picture:
    chain = throttled_server(coupling, feedback)
    modes = Partition.by(chain, "mode")
    onward = [next_group(chain, modes, previous, 1)[2] for previous in (0, 2)]
    rates = aggregate(chain, modes, conditionals.exact(chain, modes)).rates[[1]].toarray()[0]
    marks = [
        bars([0, 1], onward, "real system"),
        Line([-0.6, 1.6], rates[2] / rates.sum(), "aggregate chain", 1, markers=False),
    ]
    return Picture(
        "The chance that a warm server next turns hot depends on whether it was cool or hot before.",
        [Panel(marks, "mode before warm", "chance of hot next", ylim=(0, 0.8), xticks=["cool", "hot"])],
        f"The past changes the chance by {gap_text(abs(onward[1] - onward[0]))}. Lumpable: {'yes' if is_lumpable(chain, modes) else 'no'}.",
        height=2.5,
    )


@view(
    {
        "After one aggregation": {},
        "After one disaggregation": {"half_steps": 2},
        "After three rounds": {"half_steps": 6},
    },
    half_steps=Slider("half-steps", 0, 12),
    coupling=_COUPLING,
)
def takahashi_half_steps(half_steps: int = 1, coupling: float = 0.3) -> Picture:
    chain = throttled_server(coupling)
    modes, truth = Partition.by(chain, "mode"), chain.stationary()
    start = chain.values("1 + 3 * (mode == 1)") / 30
    estimate = [start, *islice(takahashi_steps(chain, modes, start), half_steps)][-1]
    given, exact = estimate / modes.totals(estimate)[modes.group_of], conditionals.exact(chain, modes)
    within: list[Mark] = [Text(6 * mode + 2, 0.66, name) for mode, name in enumerate(MODES)]
    for mode, members in enumerate(modes.members):
        place = 6 * mode + np.arange(5)
        within += [bars(place, exact[members], "truth"), Line(place, given[members], "estimate", 0)]
    between = [
        bars(range(3), modes.totals(truth), "truth"),
        Line(range(3), modes.totals(estimate), "estimate", 0, False),
    ]
    last = (
        "The start is a poor guess"
        if not half_steps
        else "Aggregation has set the groups' probabilities"
        if half_steps % 2
        else "Disaggregation has solved each group for the flow into it"
    )
    return Picture(
        "The estimate of the groups' probabilities and of the conditionals, after a chosen number of half-steps.",
        [
            Panel(between, "mode", "probability", "Groups", ylim=(0, 0.7), xticks=MODES),
            Panel(
                within,
                "n",
                "p(n | mode)",
                "Within the groups",
                ylim=(0, 0.7),
                xticks="01234 01234 01234",
                width=1.8,
            ),
        ],
        f"{last}. Largest error: {gap_text(np.abs(modes.totals(estimate - truth)).max())} in a group, "
        f"{gap_text(np.abs(given - exact).max())} in a conditional.",
        height=2.7,
    )


@view(
    {
        "Weak coupling": {},
        "Very weak coupling": {"coupling": 1e-14},
        "Strong coupling": {"coupling": 10},
        "The wrong partition": {"key": "n"},
    },
    coupling=Rate("coupling", 1e-14, 10),
    key=_KEY,
)
def convergence(coupling: float = 0.01, key: str = "mode") -> Picture:
    chain = throttled_server(coupling)
    marks = iteration_errors(chain, _grouped(chain, key))
    return Picture(
        "The largest relative error after each iteration of Takahashi's method, Gauss-Seidel and the power method.",
        [Panel(marks, "iteration", "largest relative error", log="y", ylim=(1e-16, 100))],
        "At the end: " + ", ".join(f"{mark.label} {gap_text(mark.y[-1])}" for mark in marks) + ".",
        height=2.7,
    )


@view(
    {"The counter-example": {}, "Little uncertainty": {"width": 1.25, "most": 1.2}},
    most=Rate("largest rate from 1 to 2", 1, 30),
    width=Slider("largest other rate", 1, 4, 0.25),
)
def printed_rule(most: float = 10, width: float = 2) -> Picture:
    lower = np.eye(3, k=1) + np.eye(3, k=-1)
    upper = width * lower
    upper[1, 2] = most
    sharp, printed, groups = probability_bounds(lower, upper), printed_upper_bound(lower, upper), np.arange(3)
    marks = [
        Band(groups, *sharp, "attainable", FILLS[5], 0.4),
        Line(groups, printed, 'the printed "upper bound"', 0, False),
    ]
    return Picture(
        "The range that each group's probability can take, with the printed rule's upper bound inside it for two groups.",
        [Panel(marks, "group", "probability", ylim=(0, 1))],
        f"Group 0: the rule gives {printed[0]:.4f}, but {sharp.upper[0]:.4f} is attainable.",
        height=2.5,
    )


@view(
    {"Some feedback": {}, "Lumpable": {"feedback": 0}, "Full feedback": {"feedback": 1}}, feedback=_FEEDBACK, key=_KEY
)
def sharp_bounds(feedback: float = 0.3, key: str = "mode") -> Picture:
    chain = throttled_server(feedback=feedback)
    groups = _grouped(chain, key)
    lower, upper = probability_bounds(*rate_bounds(chain, groups))
    place = np.arange(len(groups))
    marks = [
        Band(place, lower, upper, "bounds", FILLS[5], 0.4),
        Line(place, groups.totals(chain.stationary()), "exact", joined=False),
    ]
    return Picture(
        "Bounds on each group's probability, from bounds on the rates, with the exact value inside them.",
        [Panel(marks, "group, in sorted order", "probability", ylim=(0, 1))],
        f"The widest interval is {(upper - lower).max():.3f} wide.",
        height=2.4,
    )


@view(
    {"A full queue": {}, "An empty queue": {"jobs": 0}, "Lumpable": {"feedback": 0}},
    jobs=Slider("jobs at time 0", 0, 4),
    feedback=_FEEDBACK,
    coupling=Rate("coupling", 0.03, 3),
)
def in_time(jobs: int = 4, feedback: float = 1, coupling: float = 0.3) -> Picture:
    chain, times = throttled_server(coupling, feedback), np.linspace(0, 20, 41)
    modes = Partition.by(chain, "mode")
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
