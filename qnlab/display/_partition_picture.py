"""What a choice of groups does to near-decomposability."""

from collections.abc import Sequence

import numpy as np

from .._table import gap_text
from ..chains import Chain, Partition, compare, coupling
from ._marks import Line, Mark, bars
from ._panel import Panel
from ._picture import Picture


def partition_picture(chain: Chain, partition: Partition, graph: Sequence[Mark]) -> Picture:
    """The marks of a state `graph`, such as `regroup` gives, beside the groups' probabilities, with epsilon and the errors."""
    found, truth = compare(chain, partition, methods=["near-decomposable"]), chain.stationary()
    place, estimates = np.arange(len(partition)), found.estimates.items()
    marks = [
        bars(place, partition.totals(truth), "whole chain"),
        *(Line(place, each.marginal, name, joined=False) for name, each in estimates),
    ]
    errors = {
        name: np.abs(each.marginal[partition.group_of] * each.conditionals - truth).sum() for name, each in estimates
    }
    return Picture(
        "The states coloured by group, and each group's probability: exactly, and by near-decomposability.",
        [
            Panel(graph, width=1.15),
            Panel(marks, "group", "probability", ylim=(0, 1), xticks=[str(each)[:6] for each in partition.labels]),
        ],
        f"ε = {gap_text(coupling(chain, partition))}. Error, summed over the states: "
        + ", ".join(f"{name} {gap_text(error)}" for name, error in errors.items())
        + "."
        + "".join(f" No {name} guess: {reason}" for name, reason in found.reasons.items()),
        height=2.7,
    )
