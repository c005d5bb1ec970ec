"""Section 4.5: exponential stand-ins, and Marie's method."""

from dataclasses import replace
from functools import cache

import numpy as np

from ...chains import Partition, aggregate, conditionals
from ...display import Line, Panel, Picture, Rate, Slider, bars, view
from ...networks import Station, marie, marie_rates, product_form, solve
from ._models import ring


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
    stand_in = marie_rates(network).value["a"]
    rates = [
        Line(a[small.row[finishing]], small.data[finishing], "exact, one for each state of the others", "exact", False),
        Line(n[1:], stand_in, "Marie"),
    ]
    queues = [
        bars(n, np.bincount(a, counts.totals(chain.stationary())), "whole chain"),
        Line(
            n,
            product_form(replace(network, stations=dict(network.stations) | {"a": Station(rates=stand_in)}))[
                "a"
            ].marginal,
            "Marie",
        ),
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
