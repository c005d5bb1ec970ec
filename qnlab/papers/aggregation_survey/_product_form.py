"""Section 3: Norton's theorem, and merging classes."""

from functools import lru_cache

import numpy as np

from ... import gap_text
from ...display import Choice, Line, Panel, Picture, Rate, Slider, bars, network_diagram, view
from ...networks import merge_classes, replace_subnetwork, solve, solve_chain
from ._models import computer, two_class_computer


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
    true, found = solve_chain(network)[kept].marginal, solve(reduced)[kept].marginal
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


@lru_cache(16)
def _merged(switching: float, title: str) -> tuple[Panel, str]:
    network, n = two_class_computer(switching), np.arange(5)
    merged = merge_classes(network)
    models = {
        "classes merged": merged,
        "then the machine replaced": replace_subnetwork(merged, ["cpu", "disk1", "disk2"]),
    }
    true, found = (
        solve_chain(network)["users"].marginal,
        {name: solve(model)["users"].marginal for name, model in models.items()},
    )
    marks = [
        bars(n, true, "two classes, four stations"),
        *(Line(n, p, name, style) for style, (name, p) in enumerate(found.items())),
    ]
    gaps = " and ".join(gap_text(np.abs(p - true).sum()) for p in found.values())
    return Panel(marks, "users thinking", "probability", title, ylim=(0, 0.5)), gaps


@view(
    {"Classes that switch": {}, "Classes that keep to themselves": {"switching": 0}},
    switching=Slider("chance of switching", 0, 1, 0.1),
)
def nested(switching: float = 0.2) -> Picture:
    (here, gaps), (never, gaps_never) = (
        _merged(switching, f"Chance of switching {switching:g}"),
        _merged(0, "No switching"),
    )
    return Picture(
        "The users' queue in the full network and in its two reductions, which are exact only where jobs switch class.",
        [here, never],
        f"Summed gaps of the two reductions: {gaps} on the left, {gaps_never} on the right.",
        height=2.4,
    )
