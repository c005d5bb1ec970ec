"""Lays a picture out as a frame: every line, word and button at its pixel, so that a renderer has only to draw."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ._fonts import text_width
from ._marks import Cells, Line, Mark
from ._panel import Panel
from ._scales import Plane, Scale
from ._shapes import Shape, image, markers, polygons, strokes, words
from ._style import FONT, GREY, INK, WIDTH, Style, zoom
from ._touch import touchable

Frame = dict[str, Any]
_LINE, _EDGE = 20, 12
_TICK = 0.9 * FONT
_GRID, _AXIS, _QUIET = "#ececec", "#999999", "#444444"


def lay_out(panels: Sequence[Panel], note: str, height: float) -> Frame:
    """Panels that are `height` pixels high in all, over their legend and the note."""
    width, rows = WIDTH / zoom(), sorted({panel.row for panel in panels})
    keys = {mark.label: mark.swatch() for panel in panels for mark in panel.marks if mark.label}
    shapes: list[Shape] = []
    placed = []
    for number, row in enumerate(rows):
        beside = [panel for panel in panels if panel.row == row]
        edges = np.cumsum([0, *(panel.width for panel in beside)]) / sum(panel.width for panel in beside) * width
        for panel, left, right in zip(beside, edges.tolist(), edges[1:].tolist()):
            plane, around = _axes(panel, left, height * number / len(rows), right, height * (number + 1) / len(rows))
            shapes += around
            placed.append(_contents(panel, plane, keys))
    legend, floor = _legend(keys, width, height)
    lines = _wrapped(note, width - 2 * _EDGE)
    for number, line in enumerate(lines):
        shapes += words(_EDGE, floor + 5 + _LINE * (number + 0.5), line, align="left")
    floor += 8 + _LINE * max(len(lines), 2 * bool(lines))  # so that the page stands still when the note grows
    return {
        "width": width,
        "height": round(floor),
        "zoom": zoom(),
        "shapes": shapes,
        "panels": placed,
        "legend": legend,
    }


def _series(mark: Mark, keys: dict[str, Any]) -> str:
    """A curve with no label belongs to the legend's entry of the same style."""
    if mark.label or not isinstance(mark, Line) or not isinstance(mark.style, str) or mark.style in ("guide", "alert"):
        return mark.label
    alike = [label for label, swatch in keys.items() if swatch == mark.swatch()]
    return alike[0] if len(alike) == 1 else ""


def _contents(panel: Panel, plane: Plane, keys: dict[str, Any]) -> dict[str, Any]:
    labels = [_series(mark, keys) for mark in panel.marks]
    shapes = [
        ({"series": label} if label else {}) | shape
        for mark, label in zip(panel.marks, labels)
        for shape in mark._shapes(plane)
    ]
    x, y = plane.x, plane.y
    box = [round(side, 1) for side in (x.start, y.end, x.end - x.start, y.start - y.end)]
    clip = {} if panel.is_drawing else {"clip": [box[0], box[1] - 6, box[2] + 6, box[3] + 12]}
    return {"box": box, **clip, "shapes": shapes, **touchable(panel, plane, labels)}


def _fitted(text: str, room: float, size: float = FONT) -> float:
    """The font size at which a label fits."""
    return min(size, room / (text_width(text, 1) or 1))


def _counts(panel: Panel) -> bool:
    """Whether x takes only whole values, so that a tick at 2.5 would mislead."""
    positions = [mark.x for mark in panel.marks if hasattr(mark, "x") and np.size(mark.x) > 1]
    return bool(positions) and all(np.asarray(x).dtype.kind == "i" for x in positions)


def _named_ticks(names: Sequence[str], ends: tuple[float, float]) -> list[tuple[float, str]]:
    return [(place, str(name)) for place, name in enumerate(names) if min(ends) <= place <= max(ends)]


def _axes(panel: Panel, left: float, top: float, right: float, bottom: float) -> tuple[Plane, list[Shape]]:
    """The panel's scales within these sides, and all that is drawn round its marks."""
    (across, up), outer = panel._limits, (left, right)
    shades = next((mark for mark in panel.marks if isinstance(mark, Cells) and mark.scale), None)
    heading, top, right = top + 16, top + (34 if panel.title else 12), right - (92 if shades else 14)
    if panel.is_drawing:
        left, bottom = left + 6, bottom - 4
        wide, tall = abs(across[1] - across[0]), abs(up[1] - up[0])
        unit = min((right - left) / wide, (bottom - top) / tall)
        x, y = (left + right) / 2, (top + bottom) / 2
        plane = Plane(
            Scale(*across, x - unit * wide / 2, x + unit * wide / 2),
            Scale(*up, y + unit * tall / 2, y - unit * tall / 2),
        )
        shapes = []
    else:
        tick_lines = 1 + max((str(tick).count("\n") for tick in panel.xticks), default=0)
        vertical = Scale(*up, bottom - 12 - 1.2 * _TICK * tick_lines - 22 * bool(panel.x), top, "y" in panel.log)
        levels = _named_ticks(panel.yticks, up) or vertical.ticks(28)
        margin = 38 + max(text_width(text, _TICK) for _, text in [*levels, (0, "0.000")])
        plane = Plane(Scale(*across, left + margin, right, "x" in panel.log), vertical)
        shapes = _rulers(panel, plane, levels)
        centre = (plane.x.start + right) / 2
        shapes += words(centre, bottom - 15, panel.x, _fitted(panel.x, right - plane.x.start + 24))
        size = _fitted(panel.y, vertical.start - top + 24)
        shapes += words(left + 18, (top + vertical.start) / 2, panel.y, size, angle=90)
    size = _fitted(panel.title, 0.86 * (outer[1] - outer[0]))
    half = 0.58 * text_width(panel.title, size)
    centre = min(max((plane.x.start + plane.x.end) / 2, outer[0] + half), outer[1] - half)
    shapes += words(centre, heading, panel.title, size, bold=True)
    return plane, shapes + (_colour_bar(shades, plane) if shades else [])


def _rulers(panel: Panel, plane: Plane, levels: list[tuple[float, str]]) -> list[Shape]:
    left, right, bottom, top = (round(side, 1) for side in (plane.x.start, plane.x.end, plane.y.start, plane.y.end))
    places = _named_ticks(panel.xticks, (plane.x.low, plane.x.high)) or plane.x.ticks(48, _counts(panel))
    xs, ys = (
        scale([at for at, _ in ticks]).round(1).tolist() for scale, ticks in ((plane.x, places), (plane.y, levels))
    )
    gap = min(np.abs(np.diff(xs)), default=right - left)
    size = max(0.72 * _TICK, min((_fitted(text, gap - 5, _TICK) for _, text in places), default=_TICK))
    every = math.ceil(max((text_width(text, size) + 3 for _, text in places), default=1) / gap)
    grid = [(left, y, right, y) for y in ys] + [(x, bottom, x, top) for x in xs if not panel.xticks]
    spines = [(left, top, left, bottom, right, bottom), *((x, bottom, x, bottom + 4) for x in xs)]
    shapes = [strokes(grid, _GRID, 0.75), strokes([*spines, *((left - 4, y, left, y) for y in ys)], _AXIS, 0.75)]
    for x, (_, text) in list(zip(xs, places))[::every]:
        x = min(x, right + 12 - text_width(text, size) / 2)
        shapes += words(x, bottom + 7 + 0.6 * size * (1 + text.count("\n")), text, size, colour=_QUIET)
    for y, (_, text) in zip(ys, levels):
        shapes += words(left - 8, y, text, _TICK, "right", _QUIET)
    return shapes


def _colour_bar(shades: Cells, plane: Plane) -> list[Shape]:
    left, inset = plane.x.end + 8, 0.05 * (plane.y.start - plane.y.end)
    scale = Scale(shades.low, shades.high, plane.y.start - inset, plane.y.end + inset, shades.log)
    shapes = [image(shades._shades(np.linspace(1, 0, 64)[:, None]), left, scale.end, left + 11, scale.start)]
    ticks = scale.ticks(34)
    for value, text in ticks:
        shapes += words(left + 15, float(scale(value)), text, _TICK, "left", _QUIET)
    beyond = left + 27 + max((text_width(text, _TICK) for _, text in ticks), default=0)
    size = _fitted(shades.scale, scale.start - scale.end + 30, _TICK)
    return shapes + words(beyond, (scale.start + scale.end) / 2, shades.scale, size, angle=90)


def _key(swatch: Any, x: float, y: float) -> list[Shape]:
    if not isinstance(swatch, Style):
        return [polygons([(x + 4, y - 6, x + 28, y - 6, x + 28, y + 6, x + 4, y + 6)], swatch, GREY, 0.5)]
    line = [strokes([(x, y, x + 32, y)], swatch.color, 1.7, swatch.dash)] if swatch.dash else []
    return line + ([markers(np.array([(x + 16, y)]), swatch)] if swatch.marker else [])


def _legend(keys: dict[str, Any], width: float, top: float) -> tuple[list[dict[str, Any]], float]:
    """Entries in as few centred lines as will hold them, and the pixel below the last."""
    sizes = {label: _fitted(label, width - 80, 0.95 * FONT) for label in keys}
    widths = {label: 54 + text_width(label, sizes[label]) for label in keys}
    lines: list[Any] = []
    for count in range(1, len(keys) + 1):
        lines = np.array_split(np.array(list(keys), dtype=object), count)
        if all(sum(widths[label] for label in line) < width - _EDGE for line in lines):
            break
    entries = []
    for line in lines:
        x = round((width - sum(widths[label] for label in line)) / 2, 1)
        for label in line:
            shapes = _key(keys[label], x + 8, top + 12) + words(x + 46, top + 12, label, sizes[label], "left", INK)
            entries.append({"label": label, "box": [x, top + 1, round(widths[label], 1), 22], "shapes": shapes})
            x = round(x + widths[label], 1)
        top += 23
    return entries, top


def _pieces(word: str, width: float) -> Iterable[str]:
    """A word that is longer than a line, as in Chinese, is cut."""
    letters = len(word) if text_width(word, FONT) <= width else int(width / FONT)
    return (word[start : start + letters] for start in range(0, len(word), letters or 1))


def _wrapped(note: str, width: float) -> list[str]:
    lines = []
    for paragraph in filter(str.strip, note.splitlines()):
        line: list[str] = []
        used = 0.0
        for word in (piece for each in paragraph.replace("< ", "<\xa0").split(" ") for piece in _pieces(each, width)):
            if line and used + text_width(word, FONT) > width:
                lines.append(" ".join(line))
                line, used = [], 0.0
            line.append(word)
            used += text_width(word + " ", FONT)
        lines.append(" ".join(line))
    return lines
