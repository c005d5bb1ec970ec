"""The four things that a renderer can draw, as plain data in pixels. `page/types.d.ts` lists their fields."""

import base64
import io
import math
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from matplotlib.colors import is_color_like, to_hex, to_rgba_array
from matplotlib.markers import MarkerStyle
from PIL import Image

from ._style import FONT, INK, POINT, Style

Shape = dict[str, Any]
_DASHES = {"--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}
_DASHES |= dict(zip(("dashed", "dashdot", "dotted"), list(_DASHES.values())))
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@cache
def _named_colour(colour: str) -> str:
    return colour if colour == "none" else to_hex(colour, keep_alpha=True).removesuffix("ff")


def colours(given: Any, count: int) -> list[str]:
    """One colour, or several that repeat, as `count` texts that both renderers read alike."""
    several = [given] if isinstance(given, str) or is_color_like(given) else given
    texts = [_named_colour(c if isinstance(c, str) else to_hex(to_rgba_array(c)[0], True)) for c in several] or ["none"]
    return [texts[i % len(texts)] for i in range(count)]


def _look(stroke: Any, width: float, fill: Any) -> Shape:
    return {"stroke": colours(stroke, 1)[0], "width": round(float(width) * POINT, 2), "fill": colours(fill, 1)[0]}


def _flat(lines: Iterable[Any]) -> list[list[float]]:
    """Each line as x, y, x, y ... A point that is not a number leaves a gap."""
    flat = []
    for line in lines:
        numbers = np.ravel(line).tolist()
        if math.isfinite(sum(numbers)):
            flat.append(numbers)
        else:
            gaps = np.flatnonzero(~np.isfinite(line).all(axis=1))
            flat += [line[a + 1 : b].ravel().tolist() for a, b in zip([-1, *gaps], [*gaps, len(line)])]
    return [numbers for numbers in flat if len(numbers) > 2]


def strokes(lines: Iterable[Any], colour: Any, width: float, dash: Any = "-") -> Shape:
    """Open lines, `width` points wide."""
    pattern = (_DASHES.get(dash) if isinstance(dash, str) else dash[1]) or ()
    dashes = [round(float(length * width * POINT), 1) for length in pattern]
    return {"kind": "path", "lines": _flat(lines), **_look(colour, width, "none")} | (
        {"dash": dashes} if dashes else {}
    )


def polygons(corners: Iterable[Any], fill: Any, edge: Any = "none", width: float = 0) -> Shape:
    return {"kind": "path", "lines": _flat(corners), "closed": True, **_look(edge, width, fill)}


def circles(centres: Any, radius: Any, fill: Any, edge: Any, width: float) -> Shape:
    rows = np.column_stack([centres, np.broadcast_to(np.round(radius, 2), len(centres))])
    return {"kind": "discs", "discs": rows[np.isfinite(rows).all(axis=1)].tolist(), **_look(edge, width, fill)}


@cache
def _symbol(marker: str) -> tuple[list[np.ndarray], bool]:
    style = MarkerStyle(marker)
    outline = style.get_path().transformed(style.get_transform())
    return [
        (np.asarray(line) * [1, -1] * 6.5 * POINT).round(2) for line in outline.to_polygons(closed_only=False)
    ], style.is_filled()


def markers(points: np.ndarray, style: Style) -> Shape:
    if style.marker in "o.8":
        return circles(
            points,
            4.8 if style.marker == "8" else 2.7,
            style.color if style.marker == "o" else "none",
            style.color,
            1.3,
        )
    outline, closed = _symbol(style.marker)
    shape = polygons(outline, "none", style.color, 1.3) if closed else strokes(outline, style.color, 1.3)
    return shape | {"at": points[np.isfinite(points).all(axis=1)].tolist()}


def words(
    x: float, y: float, text: str, size: float = FONT, align: str = "center", colour: Any = INK, **more: Any
) -> list[Shape]:
    """A shape for each line, together centred on y. `more` may hold `bold`, and an `angle` anticlockwise."""
    lines, turn = _UNPRINTABLE.sub(" ", text).split("\n"), math.radians(more.get("angle", 0))
    shapes = []
    for number, line in enumerate(lines):
        down = size * (1.2 * (number - (len(lines) - 1) / 2) + 0.35)  # to the baseline
        place = {"x": round(float(x + down * math.sin(turn)), 1), "y": round(float(y + down * math.cos(turn)), 1)}
        look = {"size": round(float(size), 1), "align": align, "fill": colours(colour, 1)[0]}
        shapes += [{"kind": "text", "text": line, **place, **look, **more}] if line.strip() else []
    return shapes if math.isfinite(x + y) else []


def image(rgba: np.ndarray, left: float, top: float, right: float, bottom: float) -> Shape:
    buffer = io.BytesIO()
    Image.fromarray(rgba).save(buffer, "png", compress_level=3)
    box = [round(float(side), 1) for side in (left, top, right - left, bottom - top)]
    return {"kind": "image", "box": box, "png": base64.b64encode(buffer.getvalue()).decode()}
