"""A path run forwards and backwards, and the rates of both."""

import numpy as np

from ...chains import Chain, Partition
from ...display import (
    FILLS,
    GREY,
    Choice,
    Discs,
    Mark,
    Panel,
    Picture,
    Slider,
    Text,
    link_label,
    links,
    playback,
    ring,
    view,
)
from ._models import three_states
from ._verdicts import ratio


def _triangle(rates: np.ndarray, chain: Chain, title: str) -> Panel:
    points, (source, target) = 0.66 * ring(len(chain)), rates.nonzero()
    marks: list[Mark] = [links(points[source], points[target], 0.5, 0.07, 0.16, color=GREY)]
    marks += [link_label(points[a], points[b], f"{rates[a, b]:.2g}") for a, b in zip(source, target)]
    marks.append(Discs(points, 0.46, [FILLS[i % len(FILLS)] for i in range(len(chain))]))
    marks += [Text(x, y, f"{name}\n{p:.2g}", 0.8) for (x, y), name, p in zip(points, chain.states, chain.stationary())]
    return Panel(marks, title=title)


def both_directions(chain: Chain | None = None) -> Picture:
    chain = chain or three_states()
    p, rates = chain.stationary(), chain.rates.toarray()
    return Picture(
        "Three states with their probabilities. Backwards, every arrow turns round and gets a new rate.",
        [_triangle(rates, chain, "Forwards"), _triangle(ratio(rates.T * p, p[:, None]), chain, "Backwards")],
        height=2.7,
    )


@view(
    {"Forwards": {}, "Backwards": {"direction": "backwards"}},
    direction=Choice("the film runs", ["forwards", "backwards"]),
    seed=Slider("film number", 0, 4),
)
def film(direction: str = "forwards", seed: int = 0, chain: Chain | None = None) -> Picture:
    chain = chain or three_states()
    return playback(
        chain,
        Partition.by(chain, np.arange(len(chain))),
        ring(len(chain)) / 2,
        seed,
        jumps=40,
        backwards=direction == "backwards",
        names=[str(state)[:5] for state in chain.states],
        group="state",
        alt="One path of the three-state chain, which can be played in either direction.",
        note="The states are " + ", ".join(f"{i} {state}" for i, state in enumerate(chain.states)) + ".",
    )
