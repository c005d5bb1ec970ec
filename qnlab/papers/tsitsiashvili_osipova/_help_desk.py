"""A help desk, and what becomes of a refused call."""

import numpy as np

from ... import gap_text
from ...display import Line, Panel, Picture, Slider, bars, view
from ._models import admitted, help_desk, with_blocking
from ._shared import routing_and_states


def help_desk_diagram() -> Picture:
    return Picture(
        "The routing between the outside, an agent and an expert, and the states that six lines and two seats allow.",
        routing_and_states(help_desk(), ["agent", "expert"], admitted()),
        height=2.8,
    )


@view(
    {"Two seats": {}, "One seat": {"room": 1}, "No limit at the expert": {"room": 6}},
    room=Slider("seats at the expert", 1, 8),
    lines=Slider("lines", 2, 8),
    arrival_rate=Slider("arrival rate λ", 0.5, 4, 0.5),
)
def refusals(room: int = 2, lines: int = 6, arrival_rate: float = 2) -> Picture:
    network, graph = help_desk(arrival_rate), admitted(lines, room)
    chain, formula = network.chain(graph), network.product_form(graph)
    n1, n2 = np.array(chain.states).T
    admitting = (n1 + n2 < lines) * (network.routing[0, 1] + network.routing[0, 2] * (n2 < room))
    panels, notes, calls = [], [], np.arange(lines + 1)
    rules = {"Served again": chain.stationary(), "Blocked after service": with_blocking(network, lines, room)}
    top = 0.5 if max(np.bincount(n1, p).max() for p in rules.values()) < 0.48 else 1
    for title, p in rules.items():
        marks = [
            bars(calls, np.bincount(n1, p), "solved chain"),
            Line(calls, np.bincount(n1, formula), "formula (6)", "product form"),
        ]
        panels.append(
            Panel(
                marks,
                "calls at the agent",
                "probability",
                title,
                ylim=(0, top),
            )
        )
        notes.append(
            f"{title}: summed gap to (6) {gap_text(np.abs(p - formula).sum())}; {1 - p @ admitting:.1%} of calls are lost."
        )
    return Picture(
        "The agent's queue under the two rules for a refused call, against the product form.",
        panels,
        "\n".join(notes),
        height=2.6,
    )
