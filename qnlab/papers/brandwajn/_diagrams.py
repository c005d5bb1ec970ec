"""Figures 1 to 7, redrawn from their captions and the prose around them."""

from ...display import ALERT, FILLS, Mark, Paths, Picture, Text, arrow, diagram, server, station, waiting_room

BLUE, YELLOW = FILLS[5], FILLS[1]


def figure_1() -> Picture:
    marks = [Text(-0.3, 0, "λ"), arrow((0, 0), (1.2, 0)), *waiting_room(2.3, 0), Paths([[(2.3, 0), (3, 0)]])]
    for y, stage in ((0.7, "₁"), (-0.7, "₂")):
        marks += [
            arrow((3, 0), (3, y), (4.3, y)),
            Text(3.55, y + 0.28, f"q{stage}"),
            *server(4.75, y, f"μ{stage}", BLUE),
        ]
        marks += [Paths([[(5.2, y), (6, y), (6, 0)]])]
    return diagram(
        "Figure 1: jobs arrive at one queue, and each is served by one of two exponential stages.",
        [*marks, arrow((6, 0), (7, 0))],
        height=1.6,
    )


def figure_2() -> Picture:
    marks = [Text(-0.3, 0, "λ"), arrow((0, 0), (1.2, 0)), *station(2.75, 0, "u(n)", "n jobs", fill=YELLOW)]
    return diagram(
        "Figure 2: the equivalent queue, with one exponential server of rate u(n).",
        [*marks, arrow((3.2, 0), (4.4, 0))],
        height=1.2,
    )


def _servers_1_and_2() -> list[Mark]:
    return [
        *station(2.5, 0, "α", "server 1", fill=BLUE),
        arrow((2.95, 0), (4.2, 0)),
        *station(5.75, 0, "", "server 2: room for m", finite=True, fill=BLUE),
        arrow((6.2, 0), (7, 0), (7, 1.3), (0.3, 1.3), (0.3, 0), (0.95, 0)),
        Text(7.35, 0.7, "β₁"),
    ]


def _server_3(start: float, end: float) -> list[Mark]:
    return [
        arrow((start, 0), (7.9, 0), (7.9, -1.3), (-3.6, -1.3), (-3.6, 0), (-2.85, 0)),
        *station(-1.3, 0, "λ(n)", "server 3"),
        arrow((-0.85, 0), (end, 0)),
    ]


def figure_3() -> Picture:
    return diagram(
        "Figure 3: server 3 feeds server 1, which feeds server 2; from there jobs go back to server 1 or to server 3.",
        [
            *_servers_1_and_2(),
            *_server_3(7, 0.95),
            Text(8.25, -0.6, "β₃"),
            Text(3.5, -0.8, "n jobs at servers 1 and 2"),
        ],
        height=1.9,
    )


def figure_4() -> Picture:
    marks: list[Mark] = [*_server_3(5.4, 2.6), Text(6.6, 0.6, "a server\nper job"), Text(4, 0.32, "⋮")]
    for y in (1.25, -0.6):
        marks += [Paths([[(2.6, 0), (2.6, y), (5.4, y), (5.4, 0)]]), *server(4, y, "u(n)/n", YELLOW, 0.58)]
    return diagram("Figure 4: servers 1 and 2 are replaced by N delay servers, each of rate u(n)/n.", marks, height=2)


def figure_5() -> Picture:
    return diagram(
        "Figure 5: servers 1 and 2 alone, with n jobs that go round by the feedback path.",
        [*_servers_1_and_2(), Text(3.5, -0.8, "n jobs, for ever")],
        height=1.6,
    )


def figure_6() -> Picture:
    short = arrow((7, 0), (7.9, 0), (7.9, -1), (0.3, -1), (0.3, 0), color=ALERT)
    return diagram(
        "Figure 6: servers 1 and 2, with a wire in place of server 3 that takes each leaving job straight back.",
        [*_servers_1_and_2(), short, Text(8.25, -0.5, "β₃"), Text(3.9, -0.72, "short circuit", color=ALERT)],
        height=1.8,
    )


def figure_7() -> Picture:
    marks: list[Mark] = [Paths([[(2.75, 0.45), (2.75, 1.35)]], dash=":")]
    for y, own, other, number in ((1.8, "₁", "₂", 1), (0, "₂", "₁", 2)):
        marks += [Text(-0.35, y, f"λ{own}"), arrow((0, y), (1.2, y)), *station(2.75, y, "", finite=True, fill=BLUE)]
        marks += [Text(0.5, y + 0.66, f"queue {number}: room for N{own}"), arrow((3.2, y), (4.1, y))]
        marks += [Text(4.3, y, f"μ{own}* while n{other} = 0\nμ{own} while n{other} > 0", align="left"), Text(7, y, "")]
    return diagram(
        "Figure 7: two queues side by side; each server's rate depends on whether the other is empty.", marks, height=2
    )
