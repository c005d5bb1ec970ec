"""Pictures for sections 3 and 4: aggregation in networks."""

from functools import cache

import numpy as np

from ... import gap_text
from ...chains import Partition, aggregate, conditionals, matrix_geometric
from ...display import (
    ALERT,
    FILLS,
    Choice,
    Line,
    Mark,
    Panel,
    Picture,
    Rate,
    Slider,
    Text,
    arrow,
    bars,
    diagram,
    network_diagram,
    station,
    view,
)
from ...networks import (
    Network,
    Station,
    isolate,
    marie,
    marie_rates,
    merge_classes,
    product_form,
    replace_subnetwork,
    solve,
)
from ._formulas import QUANTITIES, four_quantities, one_centre_model
from ._models import computer, contention, overflow, ring, tandem, two_class_computer

BLUE, YELLOW = FILLS[5], FILLS[1]


@view(
    {"The machine": {}, "The disks": {"part": "disk1 disk2"}, "No product form": {"scv": 15}},
    part=Choice(
        "replace",
        [
            "cpu disk1 disk2",
            "disk1 disk2",
            "cpu disk1",
            "cpu disk2",
            "users cpu",
            "users disk1",
            "users disk2",
            "users cpu disk2",
            "users disk1 disk2",
        ],
    ),
    N=Slider("jobs N", 1, 8),
    scv=Rate("scv of disk1", 1, 30),
)
def norton(part: str = "cpu disk1 disk2", N: int = 5, scv: float = 1) -> Picture:
    network, names, n = computer(N, scv), part.split(), np.arange(N + 1)
    reduced = replace_subnetwork(network, names)
    kept = next(iter(reduced.stations))
    true, found = solve(network)[kept].marginal, solve(reduced)[kept].marginal
    return Picture(
        "The network with the replaced stations in yellow, their equivalent rate, and a kept station's queue in both networks.",
        [
            Panel(network_diagram(network, names).panels[0].marks, width=1.15),
            Panel(
                [Line(n[1:], reduced.stations["equivalent"].rates, style="short circuit")],
                "jobs in the part",
                "equivalent rate",
                ylim=(0, None),
            ),
            Panel(
                [bars(n, true, "full network"), Line(n, found, "reduced network", "short circuit")],
                f"jobs at {kept}",
                "probability",
                ylim=(0, None),
            ),
        ],
        f"Gap between the two distributions, summed: {gap_text(np.abs(true - found).sum())}.",
        height=2.6,
    )


@view(
    {"Classes that switch": {}, "Classes that keep to themselves": {"switching": 0}},
    switching=Slider("chance of switching", 0, 1, 0.1),
)
def nested(switching: float = 0.2) -> Picture:
    network, n = two_class_computer(switching), np.arange(5)
    merged = merge_classes(network)
    models = {
        "classes merged": merged,
        "then the machine replaced": replace_subnetwork(merged, ["cpu", "disk1", "disk2"]),
    }
    true, found = (
        solve(network)["users"].marginal,
        {name: solve(model)["users"].marginal for name, model in models.items()},
    )
    marks = [
        bars(n, true, "two classes, four stations"),
        *(Line(n, p, name, style) for style, (name, p) in enumerate(found.items())),
    ]
    return Picture(
        "The jobs at the terminals in the full network, with its classes merged, and with the machine replaced too.",
        [Panel(marks, "jobs at the terminals", "probability", ylim=(0, 0.5))],
        "Summed gap: " + "; ".join(f"{name}, {gap_text(np.abs(p - true).sum())}" for name, p in found.items()) + ".",
        height=2.4,
    )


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


def blocking_diagram() -> Picture:
    def tail(x: float) -> list[Mark]:
        return [
            *station(x, 0, "", "s2", finite=True, fill=YELLOW),
            arrow((x + 0.45, 0), (x + 1.05, 0)),
            *station(x + 2.6, 0, "", "s3", finite=True, fill=BLUE),
            arrow((x + 3.05, 0), (x + 3.6, 0)),
        ]

    def feeder(y: float, name: str) -> list[Mark]:
        return [
            arrow((-2.1, y), (-1.55, y)),
            *station(0, y, "", name, finite=True, fill=BLUE),
            arrow((0.45, y), (1.25, y / 6)),
        ]

    return Picture(
        "Three finite stations in a line, and the same with two stations that contend for the middle one.",
        [
            Panel([*feeder(0, "s1"), *tail(2.8)], title="Tandem"),
            Panel([*feeder(0.8, "s1"), *feeder(-0.8, "t1"), *tail(2.8)], title="Contention"),
        ],
        height=1.9,
    )


@view(
    {
        "About 40% by deblocking": {},
        "Exponential s3": {"scv": 1},
        "Light traffic": {"arrival_rate": 0.3},
        "Two stations contend": {"layout": "contention"},
    },
    arrival_rate=Rate("arrival rate", 0.1, 5),
    mu2=Rate("rate of s2", 0.3, 5),
    mu3=Rate("rate of s3", 0.3, 5),
    scv=Rate("scv of s3", 0.5, 20),
    layout=Choice("layout", ["tandem", "contention"]),
)
def blocking(
    arrival_rate: float = 2, mu2: float = 1, mu3: float = 1.2, scv: float = 4, layout: str = "tandem"
) -> Picture:
    centre = isolate(
        (tandem if layout == "tandem" else contention)(arrival_rate, (1.5, mu2, mu3), (2, 3, 2), scv), "s2"
    )
    n, blocked = centre.chain.values("n").astype(int), centre.chain.values("len(blocked)") > 0
    quantities, p = four_quantities(centre), centre.chain.stationary()

    def curve(name: str, label: str, style: int, where: np.ndarray | bool = True) -> Line:
        events, chances = quantities[name]
        shown = (chances > 0) & where
        return Line(n[shown], events[shown] / chances[shown], label, style, joined=bool(shown.sum() > 1))

    rates = [
        curve(QUANTITIES[0], "(i) arrivals, s2 free", 0, ~blocked),
        curve(QUANTITIES[0], "(i) arrivals, s2 blocked", 1, blocked),
        curve(QUANTITIES[2], "(iii) deblocking", 2),
    ]
    chances = [
        curve(QUANTITIES[1], "(ii) blocking", 3),
        curve(QUANTITIES[3], "(iv) refill, s2 free", 4, ~blocked),
        curve(QUANTITIES[3], "(iv) refill, s2 blocked", 5, blocked),
    ]
    errors = [
        np.abs(one_centre_model(centre, constant) - p).sum()
        for constant in [(), *([name] for name in QUANTITIES), QUANTITIES]
    ]
    errors.append(np.abs(one_centre_model(centre, refills=False) - p).sum())
    return Picture(
        "The four quantities that describe blocking at s2, against its number of jobs, and the error from holding each constant.",
        [
            Panel(rates, "jobs at s2", "rate", "Rates", ylim=(0, None), xlim=(-0.3, 3.3)),
            Panel(chances, "jobs at s2", "probability", "Probabilities", ylim=(0, 1), xlim=(-0.3, 3.3)),
            Panel(
                [bars(range(6), errors[1:])],
                "held constant",
                "summed error",
                "Error at s2",
                ylim=(0, None),
                xticks=["i", "ii", "iii", "iv", "all", "no\niv"],
                width=1.15,
            ),
        ],
        f"{centre.refill_share:.0%} of arrivals at s2 come by deblocking. Error with none constant: {gap_text(errors[0])}.",
        height=2.7,
    )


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


@cache
def _marie_errors(scv: float) -> tuple[float, ...]:
    network = ring(scv)
    exact = solve(network).stations.values()
    guesses = product_form(ring(1)), marie(network), marie(network, neighbours={"a": "d"})
    return tuple(
        max(np.abs(a.marginal - b.marginal).sum() for a, b in zip(each.stations.values(), exact)) for each in guesses
    )


_GUESSES: dict[str, str | int] = {"variability ignored": "product form", "Marie": "Marie", "Marie, with neighbour d": 0}


def marie_errors() -> Picture:
    scvs = [0.5, 0.7, 1, 1.5, 2, 4, 8, 16, 30]
    marks = [
        Line(scvs, errors, name, style)
        for errors, (name, style) in zip(np.transpose([_marie_errors(scv) for scv in scvs]), _GUESSES.items())
    ]
    return Picture(
        "As the variability grows, ignoring it gives a large error, Marie's method a small one, and the refinement a smaller one.",
        [Panel(marks, "scv of a", "worst summed error\nof a queue's distribution", log="x", ylim=(-0.01, None))],
        height=2.7,
    )


@view(
    {"Variable service": {}, "Exponential service": {"scv": 1}}, scv=Rate("scv of a", 0.5, 30), N=Slider("jobs N", 2, 7)
)
def exponential_stand_in(scv: float = 8, N: int = 5) -> Picture:
    network, n = ring(scv, N=N), np.arange(N + 1)
    chain = network.chain()
    counts = Partition.by(chain, "(a, b, c, d)")
    small = aggregate(chain, counts, conditionals.exact(chain, counts)).rates.tocoo()
    a = np.array(counts.labels)[:, 0]
    finishing = a[small.col] < a[small.row]
    rates = [
        Line(a[small.row[finishing]], small.data[finishing], "exact, one for each state of the others", "exact", False),
        Line(n[1:], marie_rates(network).value["a"], "Marie"),
    ]
    queues = [
        bars(n, solve(network)["a"].marginal, "whole chain"),
        Line(n, marie(network)["a"].marginal, "Marie"),
        Line(n, product_form(ring(1, N=N))["a"].marginal, "variability ignored", "product form"),
    ]
    return Picture(
        "Station a's exact aggregate rate takes many values for each queue length; Marie's method has one. Beside it, the queue.",
        [
            Panel(rates, "jobs at a", "rate of a", ylim=(0, 2)),
            Panel(queues, "jobs at a", "probability", ylim=(0, None)),
        ],
        height=2.6,
    )
