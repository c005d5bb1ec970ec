"""The things that a panel can show. They are plain data until a canvas asks them to draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text as TextArtist

from ._style import FONT, GREY, INK, PALE, Style, style_of

_MOST_MARKERS = 25


class Mark:
    label: str = ""

    def extent(self) -> tuple[Any, Any]:
        """The x and y values that must be in view."""
        raise NotImplementedError

    def artists(self, axes: Axes) -> list[Artist]:
        raise NotImplementedError

    def swatch(self) -> Style | str:
        """What stands for it in the legend: a line's style, or a fill colour."""
        return INK

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        """Rows of (series, x, y, value) for the picture's CSV file."""
        return ()


def legend_handle(swatch: Style | str) -> Artist:
    return _line([], [], swatch) if isinstance(swatch, Style) else Patch(facecolor=swatch, edgecolor=GREY, lw=0.5)


def _line(x: Any, y: Any, style: Style) -> Line2D:
    solid = style.marker == "o"
    return Line2D(
        x,
        y,
        color=style.color,
        linestyle=style.dash or "none",
        linewidth=1.8,
        marker=style.marker,
        markersize=4.5 if solid else 7,
        markerfacecolor=style.color if solid else "none",
        markeredgewidth=1.3,
        markevery=max(1, -(-len(x) // _MOST_MARKERS)) if style.dash else None,
    )


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """A curve. One that is labelled with a method's name gets that method's style; `style` may be a number."""

    x: Any
    y: Any
    label: str = ""
    style: str | int | Style | None = None
    joined: bool = True
    markers: bool = True

    def swatch(self) -> Style:
        color, dash, marker = style_of(self.label if self.style is None else self.style)
        return Style(color, dash * self.joined, marker * self.markers)

    def _points(self) -> list[np.ndarray]:
        return list(np.broadcast_arrays(np.asarray(self.x, dtype=float), np.asarray(self.y, dtype=float)))

    def extent(self) -> tuple[Any, Any]:
        return self.x, self.y

    def artists(self, axes: Axes) -> list[Artist]:
        x, y = self._points()
        if axes.get_yscale() == "log":
            y = np.maximum(y, axes.get_ylim()[0] * 1.3)  # an error of 0 is drawn on the floor
        return [_line(x, y, self.swatch())]

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        return ((self.label, x, y, None) for x, y in zip(*(values.tolist() for values in self._points())))


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """The region between two curves, or with `width`, a separate box at each x."""

    x: Any
    lower: Any
    upper: Any
    label: str = ""
    color: str = PALE
    width: float = 0
    shift: float = 0

    def swatch(self) -> str:
        return self.color

    def extent(self) -> tuple[Any, Any]:
        x = np.asarray(self.x) + self.shift
        return np.r_[x - self.width / 2, x + self.width / 2], np.r_[self.lower, self.upper]

    def artists(self, axes: Axes) -> list[Artist]:
        x, lower, upper = np.broadcast_arrays(np.asarray(self.x) + self.shift, self.lower, self.upper)
        if axes.get_yscale() == "log":
            lower, upper = (np.maximum(edge, axes.get_ylim()[0]) for edge in (lower, upper))
        if self.width:
            left, right = x - self.width / 2, x + self.width / 2
            shapes = np.array([[left, lower], [right, lower], [right, upper], [left, upper]]).transpose(2, 0, 1)
        else:
            shapes = np.c_[np.r_[x, x[::-1]], np.r_[lower, upper[::-1]]][None]
        return [PolyCollection(list(shapes), facecolors=self.color, edgecolors=GREY, linewidths=0.5)]

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        for edge, values in (("lower", self.lower), ("upper", self.upper)):
            if np.any(values):
                name = f"{self.label}, {edge}" if np.any(self.lower) else self.label
                yield from Line(self.x, values, name).data()


def bars(x: Any, y: Any, label: str = "", color: str = PALE, slot: int = 0, slots: int = 1) -> Band:
    """Bars from 0. Several sets stand side by side if each has its `slot` among `slots`."""
    width = 0.8 / slots
    return Band(x, 0, y, label, color, width, (slot - (slots - 1) / 2) * width)


@dataclass(frozen=True, eq=False)
class Cells(Mark):
    """A matrix as shades, with row 0 at the top. With a negative `low`, the sign sets the hue."""

    values: Any
    low: float
    high: float
    scale: str = ""  # the colour bar's label; without one there is no bar
    log: bool = False

    def shading(self) -> ScalarMappable:
        norm = (LogNorm if self.log else Normalize)(self.low, self.high)
        return ScalarMappable(norm, colormaps["PuOr_r" if self.low < 0 else "YlGnBu"])

    def extent(self) -> tuple[Any, Any]:
        rows, columns = np.shape(self.values)
        return [-0.5, columns - 0.5], [0.5, 0.5 - rows]

    def artists(self, axes: Axes) -> list[Artist]:
        (left, right), (top, bottom) = self.extent()
        shading: Any = self.shading()
        image = AxesImage(
            axes, cmap=shading.cmap, norm=shading.norm, interpolation="nearest", extent=(left, right, bottom, top)
        )
        image.set_data(np.ma.masked_equal(self.values, 0))
        return [image]

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        return ((self.scale, j, i, float(value)) for (i, j), value in np.ndenumerate(self.values) if value)


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """Words at a point. They are never read as mathematics."""

    x: float
    y: float
    text: str
    size: float = 1
    align: Any = "center"
    color: str = INK
    rotation: float = 0

    def extent(self) -> tuple[Any, Any]:
        return [self.x], [self.y]

    def artists(self, axes: Axes) -> list[Artist]:
        look: dict[str, Any] = {"fontsize": FONT * self.size, "color": self.color, "rotation": self.rotation}
        return [TextArtist(self.x, self.y, self.text, ha=self.align, va="center", parse_math=False, **look)]


@dataclass(frozen=True, eq=False)
class Shapes(Mark):
    """Polygons, each a list of corners."""

    corners: Sequence[Any]
    fill: Any = "white"
    edge: str = INK
    label: str = ""

    def swatch(self) -> str:
        return self.fill

    def extent(self) -> tuple[Any, Any]:
        return tuple(np.concatenate([np.empty((0, 2)), *self.corners]).T)

    def artists(self, axes: Axes) -> list[Artist]:
        return [PolyCollection(self.corners, facecolors=self.fill, edgecolors=self.edge, linewidths=1.2)]


@dataclass(frozen=True, eq=False)
class Discs(Mark):
    """Circles whose radii are in the panel's units. `values` are what they stand for, kept for the CSV file."""

    centres: Any
    radius: Any
    fill: Any = "white"
    edge: Any = INK
    label: str = ""
    values: Any = None

    def swatch(self) -> Style | str:
        return self.fill if self.edge == INK else Style(self.edge, "", "8")

    def extent(self) -> tuple[Any, Any]:
        x, y = np.reshape(self.centres, (-1, 2)).T
        return np.r_[x - self.radius, x + self.radius], np.r_[y - self.radius, y + self.radius]

    def artists(self, axes: Axes) -> list[Artist]:
        centres, across = np.reshape(self.centres, (-1, 2)), 2 * np.atleast_1d(self.radius)
        look: Any = {"facecolors": self.fill, "edgecolors": self.edge, "linewidths": 1.0 if self.edge == INK else 2.2}
        where: Any = {"units": "xy", "offsets": centres, "offset_transform": axes.transData}
        return [EllipseCollection(across, across, [0], **where, **look)] if len(centres) else []

    def data(self) -> Iterable[tuple[str, Any, Any, Any]]:
        points = np.reshape(self.centres, (-1, 2)).tolist()
        return () if self.values is None else ((self.label, x, y, float(v)) for (x, y), v in zip(points, self.values))


@dataclass(frozen=True, eq=False)
class Paths(Mark):
    """Lines through lists of points. With `head`, each ends in an arrowhead of that length."""

    points: Sequence[Any]
    head: float = 0
    color: str = INK
    width: Any = 1.2
    dash: Any = "-"
    label: str = ""

    def swatch(self) -> Style:
        return Style(self.color, self.dash)

    def extent(self) -> tuple[Any, Any]:
        return Shapes(self.points).extent()

    def artists(self, axes: Axes) -> list[Artist]:
        paths, heads = [np.array(path, dtype=float) for path in self.points], []
        if self.head and paths:
            before, tip = np.array([path[-2:] for path in paths]).transpose(1, 0, 2)
            along = self.head * (tip - before) / np.maximum(np.hypot(*(tip - before).T), 1e-12)[:, None]
            across = 0.38 * along[:, ::-1] * [1, -1]
            heads = list(np.stack([tip, tip - along + across, tip - along - across], axis=1))
            for path, step in zip(paths, along):
                path[-1] -= 0.8 * step
        return [
            LineCollection(paths, colors=self.color, linewidths=self.width, linestyles=self.dash),
            PolyCollection(heads, facecolors=self.color, linewidths=0),
        ]
