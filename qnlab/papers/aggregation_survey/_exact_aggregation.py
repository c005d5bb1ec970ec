"""Section 2.2: any partition aggregates exactly, but its groups need not move like a Markov chain."""

from collections.abc import Sequence

import numpy as np

from ... import gap_text
from ...chains import Chain, Partition, aggregate, conditionals, coupling, is_lumpable
from ...display import Line, Mark, Panel, Picture, Slider, Text, bars, regroup, state_graph, view
from ._formulas import next_group
from ._models import throttled_server
from ._shared import COUPLING, FEEDBACK, KEY, MODES, Model, grouped


def _labelled(chain: Chain, marks: Sequence[Mark]) -> Panel:
    lengths, modes = (sorted(set(column)) for column in zip(*chain.states))
    names = [Text(-0.85, mode, name) for mode, name in zip(modes, MODES)]
    return Panel([*marks, *names, *(Text(n, -0.6, f"n = {n}") for n in lengths)], width=1.15)


def throttled_states() -> Picture:
    chain = throttled_server()
    return Picture(
        "Fifteen states in three rows: the queue's length across, and the server's mode upward.",
        [_labelled(chain, state_graph(chain, Partition.by(chain, "mode")))],
        height=2.4,
    )


@view(
    {"By mode": {}, "By queue length": {"key": "n"}, "At random": {"key": "random"}},
    key=KEY,
    seed=Slider("seed for random", 0, 20),
)
def any_partition(key: str = "mode", seed: int = 0, model: Model = throttled_server) -> Picture:
    chain = model()
    groups, states = regroup(
        chain, key.replace("random", ""), "key", start=grouped(chain, "random", seed), names=[""] * len(chain)
    )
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
        [_labelled(chain, states), Panel(marks, "group, in sorted order", "probability", ylim=(0, None))],
        f"ε = {gap_text(coupling(chain, groups))}. Summed error: {gap_text(np.abs(exact - truth).sum())} with exact conditionals, "
        f"{gap_text(np.abs(naive - truth).sum())} with equal weights.",
        height=2.6,
    )


@view(
    {"With feedback": {}, "Lumpable": {"feedback": 0}, "Weak coupling": {"coupling": 0.001}},
    feedback=FEEDBACK,
    coupling=COUPLING,
)
def memory(feedback: float = 1, coupling: float = 0.3, model: Model = throttled_server) -> Picture:
    chain = model(coupling, feedback)
    modes = Partition.by(chain, "mode")
    onward = [next_group(chain, modes, previous, 1)[2] for previous in (0, 2)]
    rates = aggregate(chain, modes, conditionals.exact(chain, modes)).rates[[1]].toarray()[0]
    marks = [
        bars([0, 1], onward, "real system"),
        Line([-0.6, 1.6], rates[2] / rates.sum(), "aggregate chain", 1, markers=False),
    ]
    return Picture(
        "The chance that a warm server next turns hot depends on whether it was cool or hot before.",
        [Panel(marks, "mode before warm", "chance of hot next", ylim=(0, 1), xticks=["cool", "hot"])],
        f"The past changes the chance by {gap_text(abs(onward[1] - onward[0]))}. Lumpable: {'yes' if is_lumpable(chain, modes) else 'no'}.",
        height=2.5,
    )
