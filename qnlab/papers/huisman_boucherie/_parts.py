"""The workshop, and its local and global processes (section 7.2)."""

from dataclasses import replace

import numpy as np

from ...chains import Chain, Partition
from ...display import (
    GREY,
    Mark,
    Panel,
    Paths,
    Picture,
    Shapes,
    Text,
    arrow,
    box,
    diagram,
    server,
    state_graph,
    station,
)
from ._global import GlobalProcess
from ._interaction import Interaction
from ._local import LocalProcess
from ._models import workshop
from ._shared import BLUE, YELLOW


def workshop_diagram() -> Picture:
    marks: list[Mark] = [
        Shapes([box(3.7, 0.35, 9.9, 1.65), box(3.7, -1.65, 9.9, -0.35)], "#f6f6f6", GREY),
        *station(0, 0, "2", "desk"),
        *station(5.9, 1, "2", fill=YELLOW),
        *station(8.9, 1, "1.5", fill=YELLOW),
        *server(5.9, -1, "1", BLUE),
        Text(6.7, -1, "shared by all its jobs", 0.9, "left"),
        Text(6.8, 2, "shop: a saw, then a drill"),
        Text(6.8, -2, "cpu: quick jobs, and a few slow ones"),
        arrow((6.35, 1), (7.35, 1)),
        *(arrow((0.45, 0), (1.2, 0), (1.2, y), (3.7, y)) for y in (1, -1)),
        *(Text(2.4, 1.35 * y, "by free places", 0.85) for y in (1, -1)),
        arrow((9.9, 1), (10.6, 1), (10.6, -2.6), (-2.3, -2.6), (-2.3, 0), (-1.55, 0)),
        arrow((9.9, -1), (10.6, -1)),
    ]
    return diagram(
        "A desk sends jobs to a shop of two machines or to a shared processor, and both return them.", marks, height=2.9
    )


def _lattice(chain: Chain, groups: Partition, points: np.ndarray, across: str, up: str, title: str) -> Panel:
    right, top = points.max(axis=0)
    marks = [mark for mark in state_graph(chain, groups, points) if not isinstance(mark, Text)]
    names = {"move within a group": "leaves the shop's count alone", "move between groups": "changes the shop's count"}
    marks = [replace(mark, label=names[mark.label]) if isinstance(mark, Paths) else mark for mark in marks]
    marks += [Text(n, -0.55, str(n), 0.9, color=GREY) for n in range(right + 1)]
    marks += [Text(-0.55, n, str(n), 0.9, color=GREY) for n in range(top + 1)]
    return Panel([*marks, Text(right / 2, -0.95, across), Text(-0.95, top / 2, up, rotation=90)], title=title)


def two_kinds_of_part(network: Interaction | None = None) -> Picture:
    network = network or workshop()
    local, whole = LocalProcess(network.nodes["shop"]), GlobalProcess(network).chain
    machines, nodes = np.array(local.chain.states), np.array([(X.shop, X.cpu) for X in whole.states])
    return Picture(
        "The shop's detailed states, and the global states of the network, both coloured by the jobs in the shop.",
        [
            _lattice(
                local.chain, local.node.groups, machines, "at the saw", "at the drill", "The shop's local process"
            ),
            _lattice(whole, Partition.by(whole, "shop"), nodes, "in the shop", "at the cpu", "The global process"),
        ],
        height=3,
    )
