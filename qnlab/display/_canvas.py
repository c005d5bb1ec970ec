"""Turns pictures into pixels. The frame, ticks and legend are drawn once and reused; only the marks are redrawn."""

import base64
import io
import math
import textwrap
import threading
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from PIL import Image

from ._marks import Cells, legend_handle
from ._pixels import quick_png, remember_text
from ._style import FONT, GREY, INK, WIDTH, zoom

if TYPE_CHECKING:
    from ._picture import Panel, Picture

_LOCK = threading.RLock()  # the kernel may run callbacks on several threads, and matplotlib shares its fonts
_LINE = 0.21  # inches
_LETTER = 0.079  # a mean width, in inches
_KEPT_BACKGROUNDS = 12
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SETTINGS: Any = {"font.size": FONT, "text.parse_math": False, "svg.hashsalt": "qnlab", "pdf.fonttype": 42}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


class Canvas:
    def __init__(self) -> None:
        self._layout: Any = None
        self._backgrounds: dict[Any, Any] = {}

    def bundle(self, picture: "Picture", quick: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
        """Data and metadata for a notebook's output."""
        png = base64.b64encode(self.png(picture, quick)).decode()
        return {"image/png": png, "text/plain": repr(picture)}, {"image/png": {"alt": picture.alt}}

    def png(self, picture: "Picture", quick: bool = False) -> bytes:
        with _LOCK:
            limits = self._prepare(picture)
            remember_text(renderer := self._agg.get_renderer())
            if limits in self._backgrounds:
                self._agg.restore_region(self._backgrounds[limits])
            else:
                self._agg.draw()
                if len(self._backgrounds) == _KEPT_BACKGROUNDS:
                    del self._backgrounds[next(iter(self._backgrounds))]
                self._backgrounds[limits] = self._agg.copy_from_bbox(self._figure.bbox)
            for artist in self._foreground(picture):
                artist.draw(renderer)
            pixels = np.array(self._agg.buffer_rgba())
        if quick:
            return quick_png(pixels)
        buffer = io.BytesIO()
        Image.fromarray(pixels).convert("RGB").save(buffer, "png")
        return buffer.getvalue()

    def export(self, picture: "Picture", kind: str) -> bytes:
        buffer = io.BytesIO()
        with _LOCK, matplotlib.rc_context(_SETTINGS):
            self._prepare(picture)
            for artist in self._foreground(picture):
                self._figure.add_artist(artist).set_zorder(3)
            self._figure.savefig(buffer, format=kind, dpi=200, metadata=_UNDATED[kind])
        self._layout = None
        return buffer.getvalue()

    def _prepare(self, picture: "Picture") -> tuple[Any, ...]:
        legend = {mark.label: mark.swatch() for panel in picture.panels for mark in panel.marks if mark.label}
        note_lines = max(2, len(_wrapped(picture.note))) if picture.note else 0
        layout = (zoom(), picture.height, list(legend.items()), note_lines, [_frame(each) for each in picture.panels])
        if layout != self._layout:
            with matplotlib.rc_context(_SETTINGS):
                self._build(picture, legend, note_lines)
            self._layout, self._backgrounds = layout, {}
        limits = tuple(panel._limits() for panel in picture.panels)
        for axes, (left, right, bottom, top) in zip(self._axes, limits):
            axes.set_xlim(left, right)
            axes.set_ylim(bottom, top)
            axes.apply_aspect()
            for axis, low, high in ((axes.xaxis, left, right), (axes.yaxis, bottom, top)):
                if isinstance(locator := axis.get_major_locator(), LogLocator):
                    room = 1 if axis is axes.yaxis or axes.bbox.width > 2 * self._figure.dpi else 0.15
                    spread = high / low / room
                    locator.set_params(subs=(1, 2, 5) if spread < 30 else (1, 3) if spread < 200 else (1,))
        return limits

    def _foreground(self, picture: "Picture") -> list[Artist]:
        artists = []
        for axes, panel in zip(self._axes, picture.panels):
            for artist in (artist for mark in panel.marks for artist in mark.artists(axes)):
                if not isinstance(artist, AxesImage):
                    artist.set_figure(self._figure)
                    artist.axes = axes
                if not isinstance(artist, EllipseCollection):
                    artist.set_transform(axes.transData)
                if not panel.is_drawing:
                    artist.set_clip_box(axes.bbox)
                artists.append(artist)
        if picture.note:
            note = self._figure.text(*self._note_corner, "\n".join(_wrapped(picture.note)), va="top", color=INK)
            note.set(fontsize=FONT, parse_math=False, linespacing=1.3)
            note.remove()
            note.set_figure(self._figure)
            artists.append(note)
        return artists

    def _build(self, picture: "Picture", legend: dict[str, Any], note_lines: int) -> None:
        width = WIDTH / zoom()
        columns, legend_lines = _legend_shape(list(legend), width)
        note_top = _LINE * note_lines + 0.05
        floor = note_top + 1.15 * _LINE * legend_lines + 0.05
        height = floor + picture.height
        self._figure = Figure(figsize=(width, height), dpi=100 * zoom(), facecolor="white")
        self._agg = FigureCanvasAgg(self._figure)
        self._note_corner = 0.15 / width, (note_top - 0.03) / height
        self._axes: list[Axes] = []
        unit, edge = width / sum(panel.width for panel in picture.panels), 0.0
        for panel in picture.panels:
            shades = next((mark for mark in panel.marks if isinstance(mark, Cells) and mark.scale), None)
            left = 0.05 if panel.is_drawing else 0.35 + _LETTER * max(map(len, panel.yticks), default=6)
            below, above = 0.05 if panel.is_drawing else 0.55, 0.33 if panel.title else 0.12
            below += _LINE * max((tick.count("\n") for tick in panel.xticks), default=0)
            across = unit * panel.width - left - (1.05 if shades else 0.12)
            bottom, tall = (floor + below) / height, (picture.height - below - above) / height
            axes = self._figure.add_axes(((edge + left) / width, bottom, across / width, tall))
            _dress(axes, panel)
            axes.xaxis.label.set_fontsize(_fitted(panel.x, across + 0.25))
            axes.yaxis.label.set_fontsize(_fitted(panel.y, tall * height + 0.15))
            if panel.title:
                centre = (edge + left + across / 2) / width
                look: Any = {
                    "ha": "center",
                    "va": "top",
                    "weight": "bold",
                    "size": _fitted(panel.title, 0.88 * (across + 0.3)),
                }
                self._figure.text(centre, 1 - 0.08 / height, panel.title, **look)
            if shades:
                strip = self._figure.add_axes(
                    ((edge + left + across + 0.08) / width, bottom + 0.06 * tall, 0.12 / width, 0.92 * tall)
                )
                self._figure.colorbar(shades.shading(), strip, label=shades.scale, format=_ticks(shades.log))
                strip.minorticks_off()
            self._axes.append(axes)
            edge += unit * panel.width
        if legend:
            self._figure.legend(
                [legend_handle(swatch) for swatch in legend.values()],
                ["\u200b" + label if label.startswith("_") else label for label in legend],  # or it would be skipped
                loc="upper center",
                bbox_to_anchor=(0.5, floor / height),
                ncols=columns,
                frameon=False,
                borderaxespad=0,
                borderpad=0.15,
                columnspacing=1.3,
                handlelength=2.4,
                handletextpad=0.5,
            )


def _frame(panel: "Panel") -> tuple[Any, ...]:
    shades = [(mark.low, mark.high, mark.scale) for mark in panel.marks if isinstance(mark, Cells) and mark.scale]
    return (
        panel.x,
        panel.y,
        panel.title,
        panel.log,
        panel.width,
        [*panel.xticks],
        [*panel.yticks],
        shades,
        _counts(panel),
    )


def _counts(panel: "Panel") -> bool:
    """Whether x takes only whole values, so that a tick at 2.5 would mislead."""
    positions = [mark.x for mark in panel.marks if hasattr(mark, "x") and np.size(mark.x) > 1]
    return bool(positions) and all(np.asarray(x).dtype.kind == "i" for x in positions)


def _fitted(text: str, inches: float) -> float:
    """The font size at which a label fits."""
    return FONT * min(1, inches / (_LETTER * max(map(len, text.split("\n"))) or 1))


def _wrapped(note: str) -> list[str]:
    letters = int((WIDTH / zoom() - 0.3) / _LETTER)
    return [
        line
        for paragraph in note.splitlines()
        for line in textwrap.wrap(paragraph.replace("< ", "<\xa0"), letters, break_on_hyphens=False)
    ]


def _legend_shape(labels: list[str], width: float) -> tuple[int, int]:
    for lines in range(1, len(labels) + 1):
        columns = np.array_split([len(label) for label in labels], math.ceil(len(labels) / lines))
        if sum(column.max() * _LETTER + 0.62 for column in columns) < width:
            return len(columns), lines
    return 1, len(labels)


def _ticks(log: bool) -> FuncFormatter:
    def text(value: float, _: object) -> str:
        if log and not 0.005 < value < 2000:
            mantissa, power = f"{value:.0e}".split("e")
            return ("" if mantissa == "1" else mantissa + "·") + "10" + str(int(power)).translate(_SUPERSCRIPT)
        return f"{round(value, 14):.5g}".replace("-", "−")

    return FuncFormatter(text)


def _dress(axes: Axes, panel: "Panel") -> None:
    if panel.is_drawing:
        axes.set_aspect("equal")
        axes.set_axis_off()
        return
    axes.set(xscale="log" if "x" in panel.log else "linear", yscale="log" if "y" in panel.log else "linear")
    axes.set(xlabel=panel.x, ylabel=panel.y, facecolor="white")
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(color=GREY, labelsize=FONT - 0.5)
    axes.grid(color="#eeeeee")
    for name, axis, names in (("x", axes.xaxis, panel.xticks), ("y", axes.yaxis, panel.yticks)):
        axis.set_minor_locator(NullLocator())
        if names:
            axis.set_ticks(range(len(names)), names, parse_math=False)
            continue
        steps = MaxNLocator(6, steps=[1, 2, 5, 10], integer=name == "x" and _counts(panel))
        axis.set_major_locator(
            LogLocator(numticks=6 if name == "y" or axes.bbox.width > 2 * axes.figure.dpi else 3)
            if name in panel.log
            else steps
        )
        axis.set_major_formatter(_ticks(name in panel.log))
