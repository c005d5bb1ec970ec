"""The things that a panel can show: plain data, which turn into shapes once the panel's scales are known."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from ..errors import ModelError
from ._fonts import text_width
from ._paint import artist
from ._scales import Plane, Scale
from ._shapes import Shape, circles, colours, image, markers, polygons, strokes, words
from ._style import FONT, GREY, INK, PALE, Style, style_of

_MOST_MARKERS = 25
_MOST_CELLS_ACROSS, _MOST_CELLS_NAMED = 300, 1000
_SMALLEST_TEXT = 6  # pixels


class Click(NamedTuple):
    """What a click does, in words, and the values that it gives to an explorer's controls."""

    label: str
    values: Mapping[str, Any]


class Part(NamedTuple):
    """One disc, edge or polygon, as the pointer meets it."""

    points: np.ndarray  # in pixels
    radius: float = 0
    name: str = ""
    value: float | None = None
    click: Click | None = None
    closed: bool = False


class Mark:
    label: str = ""

    def extent(self) -> tuple[Any, Any]:
        """The x and y values that must be in view."""
        raise NotImplementedError

    def swatch(self) -> Style | str:
        """What stands for it in the legend: a line's style, or a fill colour."""
        return INK

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        """Rows of (series, x, y, value) for the picture's CSV file."""
        return ()

    def _shapes(self, plane: Plane) -> list[Shape]:
        raise NotImplementedError

    def _parts(self, plane: Plane) -> Iterable[Part]:
        return ()


def _each(given: Sequence[Any] | None, count: int, what: str) -> Sequence[Any]:
    if given is not None and len(given) != count:
        raise ModelError(f"a mark with {count} parts needs {count} {what}, not {len(given)}.")
    return [None] * count if given is None else given


def _named_parts(mark: Any, outlines: Callable[[], Sequence[np.ndarray]], closed: bool) -> Iterable[Part]:
    if mark.names is not None or mark.clicks is not None:
        lines = outlines()
        for line, name, click in zip(
            lines, _each(mark.names, len(lines), "names"), _each(mark.clicks, len(lines), "clicks")
        ):
            yield Part(line, 0, "" if name is None else str(name), None, click, closed)


def _placed(lines: Sequence[Any], plane: Plane) -> list[np.ndarray]:
    """Many short lines, scaled in one go."""
    if not len(lines):
        return []
    points, ends = plane(np.concatenate(list(lines))), np.cumsum([len(line) for line in lines]).tolist()
    return [points[start:end] for start, end in zip([0, *ends], ends)]


def _alike(items: Iterable[Any], *looks: Sequence[Any]) -> Iterable[tuple[list[Any], tuple[Any, ...]]]:
    """Runs of items that look the same, so that each run can be one shape."""
    for look, run in groupby(zip(items, zip(*looks)), key=lambda pair: pair[1]):
        yield [item for item, _ in run], look


class Series(Mark):
    """A value at each of some positions along x."""

    x: Any
    names: Sequence[str] | None

    @cached_property
    def _columns(self) -> list[np.ndarray]:
        """The positions, and then one or two values for each."""
        raise NotImplementedError

    def _names(self) -> Sequence[Any]:
        return _each(self.names, len(self._columns[0]), "names")

    def artists(self, axes: Any) -> list[Artist]:
        """It as matplotlib's artists, in the data's own units, for your own `axes`."""
        (x, *values), look = self._columns, self.swatch()
        if isinstance(look, Style):
            return [Line2D(x, values[0], color=look.color, linestyle=look.dash or "none", marker=look.marker)]
        same = Scale(0, 1, 0, 1, far=np.inf)
        return [artist(shape) for shape in self._shapes(Plane(same, same, 15))]


def _floats(*columns: Any) -> list[np.ndarray]:
    return list(np.broadcast_arrays(*(np.atleast_1d(np.asarray(column, dtype=float)) for column in columns)))


@dataclass(frozen=True, eq=False)
class Line(Series):
    """A curve. One that is labelled with a method's name gets that method's style; `style` may be a number.

    `names` are what the pointer calls its points.
    """

    x: Any
    y: Any
    label: str = ""
    style: str | int | Style | None = None
    joined: bool = True
    markers: bool = True
    names: Sequence[str] | None = field(default=None, kw_only=True)

    def swatch(self) -> Style:
        color, dash, marker = style_of(self.label if self.style is None else self.style)
        return Style(color, dash * self.joined, marker * self.markers)

    @cached_property
    def _columns(self) -> list[np.ndarray]:
        return _floats(self.x, self.y)

    def extent(self) -> tuple[Any, Any]:
        return self.x, self.y

    def _shapes(self, plane: Plane) -> list[Shape]:
        (x, y), style = self._columns, self.swatch()
        points = plane(np.column_stack([x, plane.y.floored(y, 1.3)]))
        most = np.clip(abs(plane.x.end - plane.x.start) // 14, 1, _MOST_MARKERS)  # so that they do not touch
        every = max(1, int(-(-len(x) // most))) if style.dash else 1
        line = [strokes([points], style.color, 1.7, style.dash)] if style.dash else []
        return line + ([markers(points[::every], style)] if style.marker else [])

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        return ((self.label, x, y, None) for x, y in zip(*(values.tolist() for values in self._columns)))


@dataclass(frozen=True, eq=False)
class Band(Series):
    """The region between two curves, or with `width`, a separate box at each x."""

    x: Any
    lower: Any
    upper: Any
    label: str = ""
    color: str = PALE
    width: float = 0
    shift: float = 0
    names: Sequence[str] | None = field(default=None, kw_only=True)

    def swatch(self) -> str:
        return self.color

    @cached_property
    def _columns(self) -> list[np.ndarray]:
        x, lower, upper = _floats(self.x, self.lower, self.upper)
        return [x, upper] if self.width and not lower.any() else [x, lower, upper]

    def extent(self) -> tuple[Any, Any]:
        x = np.asarray(self.x) + self.shift
        return np.r_[x - self.width / 2, x + self.width / 2], np.r_[self.lower, self.upper]

    def _shapes(self, plane: Plane) -> list[Shape]:
        x, lower, upper = _floats(np.asarray(self.x) + self.shift, *map(plane.y.floored, (self.lower, self.upper)))
        if self.width:
            left, right = x - self.width / 2, x + self.width / 2
            corners = np.array([[left, lower], [right, lower], [right, upper], [left, upper]]).transpose(2, 0, 1)
        else:
            corners = np.c_[np.r_[x, x[::-1]], np.r_[lower, upper[::-1]]][None]
        return [polygons(run, fill, GREY, 0.5) for run, (fill,) in _alike(plane(corners), colours(self.color, len(x)))]

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        for edge, values in (("lower", self.lower), ("upper", self.upper)):
            if np.any(values):
                name = f"{self.label}, {edge}" if np.any(self.lower) else self.label
                yield from Line(self.x, values, name).data()


def bars(
    x: Any,
    y: Any,
    label: str = "",
    color: str = PALE,
    slot: int = 0,
    slots: int = 1,
    *,
    names: Sequence[str] | None = None,
) -> Band:
    """Bars from 0. Several sets stand side by side if each has its `slot` among `slots`."""
    width = 0.8 / slots
    return Band(x, 0, y, label, color, width, (slot - (slots - 1) / 2) * width, names=names)


@dataclass(frozen=True, eq=False)
class Cells(Mark):
    """A matrix as shades, with row 0 at the top. With a negative `low`, the sign sets the hue."""

    values: Any
    low: float
    high: float
    scale: str = ""  # the colour bar's label; without one there is no bar
    log: bool = False
    names: Sequence[str] | None = field(default=None, kw_only=True)  # of the rows, and of a square's columns

    def _shades(self, shares: np.ndarray) -> np.ndarray:
        return colormaps["PuOr_r" if self.low < 0 else "YlGnBu"](shares, bytes=True)

    def extent(self) -> tuple[Any, Any]:
        rows, columns = np.shape(self.values)
        return [-0.5, columns - 0.5], [0.5, 0.5 - rows]

    def _shapes(self, plane: Plane) -> list[Shape]:
        values = np.asarray(self.values, dtype=float)
        for axis in (0, 1):  # where cells must share a pixel, the largest shows
            if values.shape[axis] > _MOST_CELLS_ACROSS:
                starts = np.linspace(0, values.shape[axis], _MOST_CELLS_ACROSS, endpoint=False).astype(int)
                most, least = (extreme.reduceat(values, starts, axis) for extreme in (np.maximum, np.minimum))
                values = np.where(most >= -least, most, least)
        shares = Scale(self.low, self.high, 0, 1, self.log)(np.where(values == 0, np.nan, values))
        return [image(self._shades(shares), *plane(np.transpose(self.extent())).ravel())]

    def _parts(self, plane: Plane) -> Iterable[Part]:
        values = np.asarray(self.values, dtype=float)
        if np.count_nonzero(values) <= _MOST_CELLS_NAMED:
            rows, columns = np.nonzero(values)
            names = range(len(values)) if self.names is None else _each(self.names, len(values), "names")
            square = values.shape[0] == values.shape[1]
            for i, j, point in zip(rows.tolist(), columns.tolist(), plane(np.column_stack([columns, -rows]))):
                name = f"row {names[i]}, column {names[j] if square else j}"
                yield Part(point[None], plane.unit / 2, name, values[i, j])

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        return ((self.scale, j, i, float(value)) for (i, j), value in np.ndenumerate(self.values) if value)


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """Words at a point. They are never read as mathematics.

    With `within`, they shrink to that width in the panel's units, and are left out if that is too small to read.
    """

    x: float
    y: float
    text: str
    size: float = 1
    align: Any = "center"
    color: str = INK
    rotation: float = 0
    within: float = field(default=0, kw_only=True)

    def extent(self) -> tuple[Any, Any]:
        return [self.x], [self.y]

    def _shapes(self, plane: Plane) -> list[Shape]:
        text, size = str(self.text), FONT * self.size
        if self.within:
            size = min(size, self.within * plane.unit / max(text_width(text, 1), 1.2))
            if size < _SMALLEST_TEXT:
                return []
        turned = {"angle": float(self.rotation)} if self.rotation else {}
        x, y = plane((self.x, self.y)).tolist()
        return words(x, y, text, size, self.align, self.color, **turned)


@dataclass(frozen=True, eq=False)
class Shapes(Mark):
    """Polygons, each a list of corners."""

    corners: Sequence[Any]
    fill: Any = "white"
    edge: str = INK
    label: str = ""
    names: Sequence[str] | None = field(default=None, kw_only=True)
    clicks: Sequence[Click | None] | None = field(default=None, kw_only=True)

    def swatch(self) -> str:
        return self.fill

    def extent(self) -> tuple[Any, Any]:
        return tuple(np.concatenate([np.empty((0, 2)), *self.corners]).T)

    def _shapes(self, plane: Plane) -> list[Shape]:
        runs = _alike(_placed(self.corners, plane), colours(self.fill, len(self.corners)))
        return [polygons(run, fill, self.edge, 1.2) for run, (fill,) in runs]

    def _parts(self, plane: Plane) -> Iterable[Part]:
        return _named_parts(self, lambda: _placed(self.corners, plane), closed=True)


@dataclass(frozen=True, eq=False)
class Discs(Mark):
    """Circles whose radii are in the panel's units. `values` are what they stand for, kept for the CSV file."""

    centres: Any
    radius: Any
    fill: Any = "white"
    edge: Any = INK
    label: str = ""
    values: Any = None
    names: Sequence[str] | None = field(default=None, kw_only=True)
    clicks: Sequence[Click | None] | None = field(default=None, kw_only=True)

    @property
    def _is_ring(self) -> bool:
        return not isinstance(self.edge, str) or self.edge != INK

    def swatch(self) -> Style | str:
        return Style(self.edge, "", "8") if self._is_ring else self.fill

    def extent(self) -> tuple[Any, Any]:
        x, y = np.reshape(self.centres, (-1, 2)).T
        return np.r_[x - self.radius, x + self.radius], np.r_[y - self.radius, y + self.radius]

    def _circles(self, plane: Plane) -> tuple[np.ndarray, np.ndarray]:
        centres = plane(np.reshape(self.centres, (-1, 2)))
        return centres, np.broadcast_to(np.abs(self.radius) * plane.unit, len(centres))

    def _shapes(self, plane: Plane) -> list[Shape]:
        centres, radii = self._circles(plane)
        runs = _alike(range(len(centres)), *(colours(each, len(centres)) for each in (self.fill, self.edge)))
        return [
            circles(centres[run], radii[run], fill, edge, 2.2 if self._is_ring else 1) for run, (fill, edge) in runs
        ]

    def _parts(self, plane: Plane) -> Iterable[Part]:
        centres, radii = self._circles(plane)
        columns = (_each(getattr(self, what), len(centres), what) for what in ("names", "values", "clicks"))
        for centre, radius, name, value, click in zip(centres, radii, *columns):
            if name is not None or value is not None or click:
                yield Part(centre[None], radius, "" if name is None else str(name), value, click)

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        points = np.reshape(self.centres, (-1, 2)).tolist()
        return () if self.values is None else ((self.label, x, y, float(v)) for (x, y), v in zip(points, self.values))


@dataclass(frozen=True, eq=False)
class Paths(Mark):
    """Lines through lists of points. With `head`, each ends in an arrowhead of that length."""

    points: Sequence[Any]
    head: Any = 0
    color: str = INK
    width: Any = 1.2
    dash: Any = "-"
    label: str = ""
    names: Sequence[str] | None = field(default=None, kw_only=True)
    clicks: Sequence[Click | None] | None = field(default=None, kw_only=True)

    def swatch(self) -> Style:
        return Style(self.color, self.dash)

    def extent(self) -> tuple[Any, Any]:
        return Shapes(self.points).extent()

    def _shapes(self, plane: Plane) -> list[Shape]:
        paths, heads = [np.array(path, dtype=float) for path in self.points], []
        inks = colours(self.color, len(paths))
        if np.any(self.head) and paths:
            before, tip = np.array([path[-2:] for path in paths]).transpose(1, 0, 2)
            along = (
                np.reshape(self.head, (-1, 1))
                * (tip - before)
                / np.maximum(np.hypot(*(tip - before).T), 1e-12)[:, None]
            )
            across = 0.38 * along[:, ::-1] * [1, -1]
            corners = plane(np.stack([tip, tip - along + across, tip - along - across], axis=1))
            heads = [polygons(run, ink) for run, (ink,) in _alike(corners, inks)]
            for path, step in zip(paths, along):
                path[-1] -= 0.8 * step
        runs = _alike(_placed(paths, plane), inks, np.resize(self.width, len(paths)).tolist())
        return [strokes(run, ink, width, self.dash) for run, (ink, width) in runs if width > 0] + heads

    def _parts(self, plane: Plane) -> Iterable[Part]:
        return _named_parts(self, lambda: _placed(self.points, plane), closed=False)
