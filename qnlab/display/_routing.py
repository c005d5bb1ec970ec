"""A diagram of who sends jobs to whom."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import TooLarge
from ..networks import Network
from ..networks._traffic import leaving
from ._drawing import links
from ._marks import Discs, Mark, Paths, Text
from ._panel import Panel
from ._picture import Picture
from ._style import FILLS, GREY

_MOST_STATIONS = 16
_MOST_LABELS = 20


def ring(count: int) -> np.ndarray:
    """Points round an ellipse, clockwise from the left."""
    angles = np.pi - 2 * np.pi * np.arange(count) / count - (np.pi / 4 if count == 4 else 0)
    return np.c_[1.3 * np.cos(angles), np.sin(angles)] * max(1.9, 0.36 * count)


def routing_graph(
    matrix: Any, names: Sequence[str], fills: Any = FILLS[5], points: Any = None, radius: float = 0.45
) -> list[Mark]:
    """Nodes with an arrow for each probability. The arrows are labelled if there are few enough."""
    matrix = np.asarray(matrix)
    points = ring(len(names)) if points is None else np.asarray(points, dtype=float)
    source, target = np.nonzero(matrix - np.diag(matrix.diagonal()))
    marks: list[Mark] = [
        links(
            points[source],
            points[target],
            radius + 0.04,
            0.09,
            0.2,
            color=GREY,
            width=0.8 + 1.8 * matrix[source, target].clip(0, 1),
        )
    ]
    labelled = int(np.count_nonzero(matrix)) <= _MOST_LABELS
    for i, j in zip(source, target) if labelled else ():
        step = points[j] - points[i]
        along = step / np.hypot(*step)
        x, y = points[i] + along * (radius + 0.65) + np.array([0.45 * along[1], -0.3 * along[0]])
        marks.append(Text(x, y, f"{matrix[i, j]:.2g}", 0.85))
    for i in np.flatnonzero(matrix.diagonal()):
        away = np.arctan2(*(points[i] - points.mean(axis=0))[::-1])
        out, turn = np.array([np.cos(away), np.sin(away)]), away + np.linspace(-2.1, 2.1, 12)
        loop = points[i] + (radius + 0.15) * out + 0.3 * np.c_[np.cos(turn), np.sin(turn)]
        x, y = points[i] + (radius + 0.85) * out
        marks += [Paths([loop], 0.14, GREY), Text(x, y, f"{matrix[i, i]:.2g}" * labelled, 0.85)]
    size = min(1, 9.5 * radius / max(len(line) for name in names for line in name.splitlines() or [" "]))
    return [*marks, Discs(points, radius, fills), *(Text(x, y, name, size) for (x, y), name in zip(points, names))]


def network_diagram(network: Network, highlight: Sequence[str] = ()) -> Picture:
    """The stations and the routing between them. With classes, the probabilities are averages over the traffic."""
    size = len(network.stations)
    if size > _MOST_STATIONS:
        raise TooLarge(f"a diagram of {size} stations would be unreadable; the limit is {_MOST_STATIONS}.")
    traffic = network._flows.sum(axis=0)
    flows = (traffic.reshape(-1, 1) * network._matrix).reshape(-1, size, len(traffic), size).sum(axis=(0, 2))
    matrix = flows / traffic.sum(axis=0)[:, None]
    names = [name if len(name) <= 10 else name[:9] + "…" for name in network.stations]
    fills = [FILLS[1] if name in highlight else FILLS[5] for name in network.stations]
    if not network.closed:
        entering = network._by_station(network._arrivals).sum(axis=1)
        matrix = np.block([[0, entering / entering.sum()], [leaving(matrix)[:, None], matrix]])
        names, fills = ["outside", *names], ["white", *fills]
    marks = routing_graph(matrix, names, fills, radius=0.45 if max(map(len, names)) <= 4 else 0.65)
    note = "The probabilities are averages over the classes." * (len(network.classes) > 1)
    return Picture(f"The routing between {', '.join(names)}.", [Panel(marks)], note, min(5, 1.2 + 0.5 * len(names)))
