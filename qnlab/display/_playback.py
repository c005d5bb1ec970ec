"""Watching a chain run: a token on its graph, the path of its group, and the shares of time."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..chains import Chain, Partition, conditionals
from ..chains._partition import check_partition
from ..checks import shown, whole
from ..errors import NotApplicable, TooLarge
from ._marks import Band, Discs, Line, Mark
from ._panel import Panel
from ._picture import Picture
from ._scales import Plane
from ._shapes import Shape
from ._states import described, disc_radius, graph_marks, group_names, names_of, state_positions
from ._style import ALERT, FILLS, INK, Style

_MOST_STATES, _MOST_JUMPS = 60, 200_000
_SINGLE, _QUICK = 60, 120  # moments that are one jump apart, and moments that are ever further apart after them


@dataclass(frozen=True, eq=False)
class _Changing(Mark):
    """A mark whose shapes carry what the player needs to change them."""

    mark: Mark
    changes: Callable[[Plane], dict[str, Any]]

    def extent(self) -> tuple[Any, Any]:
        return self.mark.extent()

    def data(self) -> Any:
        return self.mark.data()

    def _shapes(self, plane: Plane) -> list[Shape]:
        return [shape | self.changes(plane) for shape in self.mark._shapes(plane)]


@dataclass(frozen=True, eq=False)
class _Filling(Band):
    """Bars that have a height at each moment."""

    heights: Any = None

    def swatch(self) -> str:
        return self.color[0]

    def _shapes(self, plane: Plane) -> list[Shape]:
        shapes, tops = super()._shapes(plane), plane.y(self.heights).round(1)
        ends = np.cumsum([len(shape["lines"]) for shape in shapes])
        return [shape | {"tops": part.tolist()} for shape, part in zip(shapes, np.split(tops, ends[:-1], axis=1))]


def sample_path(chain: Chain, jumps: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows visited, from the likeliest state, and the time spent at each visit."""
    rates, rng = chain.rates.toarray(), np.random.default_rng(seed)
    leaving = rates.sum(axis=1)
    if not leaving.all():
        raise NotApplicable(
            f"a run would stop for good in {shown(chain.states[leaving.argmin()])}, which has no way out."
        )
    totals = rates.cumsum(axis=1)
    choices, rows = (totals / totals[:, -1:]).tolist(), [int(chain.stationary().round(9).argmax())]
    chances, waits = rng.random((jumps + 1, 2)).T
    for chance in chances[1:].tolist():
        rows.append(bisect(choices[rows[-1]], chance))
    if chain.discrete:
        return np.array(rows), 1 + np.floor(np.log1p(-waits) / np.log1p(-np.minimum(leaving[rows], 1 - 1e-16)))
    return np.array(rows), -np.log1p(-waits) / leaving[rows]


def playback(
    chain: Chain,
    partition: Partition,
    positions: Any = None,
    seed: int = 0,
    *,
    jumps: int = 5000,
    conditional: bool = False,
    backwards: bool = False,
    scene: Callable[[Any], Sequence[Mark]] | None = None,
    names: Sequence[str] | None = None,
    group: str = "group",
    alt: str = "",
    note: str = "",
) -> Picture:
    """A run that the reader can play, pause and step through. Saved, it shows the end of the run.

    The shares of time fill towards the stationary distribution or, if `conditional`, towards each state's probability
    given its group. `backwards` plays the same path from its end. `scene(state)` gives the marks of a drawing that
    keeps in step. `names` are written in the discs, and `group` labels the path's axis.
    """
    check_partition(chain, partition)
    if len(chain) > _MOST_STATES or (jumps := whole("jumps", jumps, 1)) > _MOST_JUMPS:
        raise TooLarge(
            f"a playback takes up to {_MOST_STATES} states and {_MOST_JUMPS:,} jumps, not {len(chain):,} and {jumps:,}."
        )
    rows, stays = (each[:: -1 if backwards else 1] for each in sample_path(chain, jumps, whole("seed", seed, 0)))
    later = np.geomspace(min(_SINGLE, jumps), jumps, _QUICK).round().astype(int)
    moments, clock = np.union1d(np.arange(min(_SINGLE, jumps)), later), stays.cumsum()
    names, labels, numbers = names_of(chain) if names is None else names, group_names(partition), partition.group_of

    points = state_positions(chain, partition, positions)
    radius, arrows = disc_radius(points), Chain(chain.rates.T, chain.states) if backwards else chain
    graph = graph_marks(arrows, numbers, [labels[number] for number in numbers], points, names, None, radius)
    graph[:2] = [replace(mark, label="") for mark in graph[:2]]  # type: ignore[type-var]
    graph += [Discs(points, 1.3 * radius, "none", "none"), _token(points, rows[-1], 1.3 * radius)]
    time = "steps" if chain.discrete else "time"
    path = _path_panel(
        numbers[rows], clock, moments, labels, f"{time}, counted back from the end" if backwards else time, group
    )
    shares = _shares_panel(chain, partition, rows, stays, moments, names, conditional)
    panels = [Panel(graph), shares, replace(path, row=1)]
    if scene:
        drawing = [_in_state(mark, row) for row, state in enumerate(chain.states) for mark in scene(state)]
        panels = [Panel(drawing), Panel(graph), replace(path, row=1), replace(shares, row=1)]

    pauses = np.where(moments < _SINGLE, (450 * stays[moments] / stays[:_SINGLE].mean()).clip(180, 1300), 70)
    film = {
        "states": rows[moments].tolist(),
        "pauses": pauses.round().astype(int).tolist(),
        "captions": [f"After {n:,} of {jumps:,} jumps: {described(chain.states[rows[n]])}" for n in moments.tolist()],
    }
    alt = alt or (
        f"A run of {jumps:,} jumps{', played backwards' * backwards}: a ring on the present state, the path of the group, "
        f"and the shares of time beside the exact {'conditional' if conditional else 'stationary'} probabilities."
    )
    return Picture(alt, panels, note, 4, _film=film)


def _in_state(mark: Mark, row: int) -> Mark:
    return _Changing(mark, lambda _: {"state": row})


def _token(points: np.ndarray, last: int, radius: float) -> Mark:
    ring = Discs(points[last], radius, "none", ALERT)
    return _Changing(
        ring, lambda plane: {"shifts": (plane(points) - plane(points[last])).round(1).tolist(), "width": 4}
    )


def _path_panel(groups: np.ndarray, clock: np.ndarray, moments: np.ndarray, labels: list[str], x: str, y: str) -> Panel:
    """Only the first changes of group are drawn, since more would be a smear."""
    changes = np.flatnonzero(np.diff(groups))
    last = changes[_SINGLE] if len(changes) > _SINGLE else len(groups) - 1
    ends = np.r_[changes[changes < last], last]
    steps = Line(np.r_[0, clock[ends].repeat(2)[:-1]], groups[ends].repeat(2), style=Style(INK))
    growing = _Changing(
        steps, lambda plane: {"until": plane.x(np.minimum(clock[moments], clock[last])).round(1).tolist()}
    )
    lanes = [
        Band([0, clock[last]], number - 0.3, number + 0.3, color=FILLS[number % len(FILLS)] + "66")
        for number in range(len(labels))
    ]
    marks = [*(_Changing(lane, lambda _: {"stroke": "none"}) for lane in lanes), growing]
    x += f" (the first {last:,} jumps)" * bool(last < len(groups) - 1)
    return Panel(marks, x, y, xlim=(0, clock[last]), ylim=(-0.5, len(labels) - 0.5), yticks=labels)


def _shares_panel(
    chain: Chain,
    partition: Partition,
    rows: np.ndarray,
    stays: np.ndarray,
    moments: np.ndarray,
    names: Sequence[str],
    conditional: bool,
) -> Panel:
    size, order = len(chain), np.concatenate(partition.members)
    spent = np.bincount(np.searchsorted(moments, np.arange(len(rows))) * size + rows, stays, len(moments) * size)
    spent = spent.reshape(-1, size).cumsum(axis=0)
    together = partition.group_of[:, None] == partition.group_of if conditional else np.ones((size, size))
    shares = (spent / np.maximum(spent @ together, 1e-300))[:, order]
    exact = (conditionals.exact(chain, partition) if conditional else chain.stationary())[order]
    tallest, x = max(exact.max(), shares[-1].max()), np.arange(size)
    # A short axis cuts off the first moments' bars, so it is used only where the last ones would be hard to read.
    top = 1.02 if conditional or tallest > 0.4 else 1.35 * tallest
    fills: Any = [FILLS[number % len(FILLS)] for number in partition.group_of[order]]
    label = "share of its group's time" if conditional else "share of time"
    marks = [
        _Filling(x, 0, shares[-1], f"{label} in this run", fills, 0.8, heights=np.minimum(shares, top)),
        Line(
            x,
            exact,
            "exact",
            joined=False,
            names=[f"{described(chain.states[i])}, at the end of the run" for i in order],
        ),
    ]
    return Panel(
        marks, "state", label.replace("its group's", "group's"), ylim=(0, top), xticks=[str(names[i]) for i in order]
    )
