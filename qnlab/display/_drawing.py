"""Diagrams: the symbols of a queueing network, and arrows between points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._marks import Discs, Mark, Paths, Shapes, Text
from ._panel import Panel
from ._picture import Picture
from ._style import INK


def box(left: float, bottom: float, right: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def server(x: float, y: float, rate: str, fill: str = "white", radius: float = 0.45) -> list[Mark]:
    return [Discs([(x, y)], radius, fill), Text(x, y, rate)]


def waiting_room(x: float, y: float, *, finite: bool = False, fill: str = "white") -> list[Mark]:
    """Slots that end at x and begin 1.1 to the left. A finite room is closed at its far end."""
    left = x - 1.1
    slots = [[(x - step, y - 0.3), (x - step, y + 0.3)] for step in (0.275, 0.55, 0.825, 1.1)[: 3 + finite]]
    outline = [(left, y + 0.3), (x, y + 0.3), (x, y - 0.3), (left, y - 0.3)]
    return [Shapes([outline], fill, "none"), Paths([outline, *slots])]


def station(x: float, y: float, rate: str, name: str = "", *, finite: bool = False, fill: str = "white") -> list[Mark]:
    """A server centred on (x, y). Arrows arrive at x - 1.55 and leave from x + 0.45."""
    return [
        *waiting_room(x - 0.45, y, finite=finite, fill=fill),
        *server(x, y, rate, fill),
        Text(x - 0.55, y + 0.75, name),
    ]


def arrow(*points: tuple[float, float], color: str = INK, dash: str = "-") -> Paths:
    return Paths([points], head=0.2, color=color, dash=dash)


def diagram(alt: str, marks: Sequence[Mark], note: str = "", height: float = 2.2) -> Picture:
    return Picture(alt, [Panel(marks)], note, height)


def links(starts: Any, ends: Any, clearance: Any = 0.3, aside: float = 0.07, head: Any = 0.15, **look: Any) -> Paths:
    """Arrows between points. Each stops short of both, and keeps to its right of the way back."""
    starts, ends = np.reshape(starts, (-1, 2)), np.reshape(ends, (-1, 2))
    along = (ends - starts) / np.maximum(np.hypot(*(ends - starts).T), 1e-12)[:, None]
    right, short = aside * along[:, ::-1] * [1, -1], np.reshape(clearance, (-1, 1)) * along
    return Paths(list(np.stack([starts + short + right, ends - short + right], axis=1)), head, **look)


def link_label(start: np.ndarray, end: np.ndarray, text: str, size: float = 1) -> Text:
    """Text beside the middle of a link, on the side that the link keeps to."""
    along = (end - start) / np.hypot(*(end - start))
    x, y = (start + end) / 2 + [0.42 * along[1], -0.33 * along[0]]
    return Text(x, y, text, size)


def block_lines(sizes: Sequence[int], dash: str = "-") -> Paths:
    """Lines round and between the blocks of a matrix that is drawn with row 0 at the top."""
    edges = np.cumsum([0, *sizes]) - 0.5
    across = [[(edges[0], -edge), (edges[-1], -edge)] for edge in edges]
    down = [[(edge, -edges[0]), (edge, -edges[-1])] for edge in edges]
    return Paths(across + down, dash=dash, width=1.2 if dash == "-" else 0.8)
