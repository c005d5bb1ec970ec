"""What a panel tells the pointer, and what can be clicked in it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._table import gap_text
from ._marks import Band, Click, Line, Part, Series
from ._panel import Panel
from ._scales import Plane
from ._shapes import colours
from ._style import PALE, Style

_MOST_COLUMNS, _MOST_ROWS = 120, 10
_SMALLEST_TARGET = 9  # pixels of radius


def _number(value: float) -> str:
    return f"{value:.4g}".replace("-", "−")


def _error(value: float, exact: float) -> str:
    """A share of the exact value, unless that is too near 0 for a share to mean much.

    >>> _error(0.49, 0.5), _error(0.3, 0), _error(0.1 + 0.2, 0.3)
    ('error −2%', 'error +0.3', 'error < 1e-12')
    """
    gap, sign = abs(value - exact), "+" if value > exact else "−"
    relative = gap < 10 * abs(exact)
    if (size := gap_text(gap / abs(exact) if relative else gap)).startswith("<"):
        return f"error {size}"
    return f"error {sign}{100 * gap / abs(exact):.3g}%" if relative else f"error {sign}{size}"


def _reference(series: Mapping[Series, str]) -> Series | None:
    """What the others are measured against: the curve called exact, or else plain grey bars, or else a curve in its style."""
    single = [
        mark for mark in series if len(mark._columns) == 2 and len(set(mark._columns[0])) == len(mark._columns[0])
    ]
    only_lines = all(isinstance(mark, Line) for mark in series)
    for found in (
        [mark for mark in single if series[mark] == "exact"],
        [mark for mark in single if isinstance(mark, Band) and mark.label and mark.color == PALE],
        [mark for mark in single if only_lines and isinstance(mark, Line) and mark.style == "exact"],
    ):
        if found:
            return found[0] if len(found) == 1 and found[0]._columns[1].any() else None
    return None


def _column_spots(panel: Panel, plane: Plane, labels: Sequence[str]) -> Iterable[dict[str, Any]]:
    """At each x, the value of every curve and bar."""
    series = {
        mark: label
        for mark, label in zip(panel.marks, labels)
        if isinstance(mark, Series) and (label or getattr(mark, "style", "") != "guide")
    }
    reference = _reference(series)
    exact = dict(zip(*(column.tolist() for column in reference._columns))) if reference else {}
    level = next(iter(exact.values())) if len(set(exact.values())) == 1 < len(exact) else None
    xs = np.unique(np.concatenate([[], *(mark._columns[0] for mark in series)]))
    left, right = sorted((plane.x.low, plane.x.high))
    xs = xs[(xs >= left) & (xs <= right)]
    if len(xs) > _MOST_COLUMNS:
        shares = (plane.x(xs) - plane.x.start) / (plane.x.end - plane.x.start)
        xs = xs[np.unique((shares * _MOST_COLUMNS).round(), return_index=True)[1]]
    spots: dict[float, dict[str, Any]] = {}
    for x, pixel in zip(xs.tolist(), plane.x(xs).round(1).tolist()):
        named = x.is_integer() and 0 <= x < len(panel.xticks)
        name = str(panel.xticks[int(x)]).replace("\n", " ") if named else f"{panel.x or 'x'} = {x:.6g}"
        spots[x] = {"x": pixel, "name": name, "rows": []}
    for mark, label in series.items():
        (positions, *values), look, names = mark._columns, mark.swatch(), mark._names()
        colour = colours(look.color if isinstance(look, Style) else look, 1)[0]
        compared = label and mark is not reference and len(values) == 1 and getattr(mark, "style", "") != "guide"
        heights = plane.y(plane.y.floored(values[-1], 1.3)).round(1)
        for i in np.flatnonzero(np.isin(positions, xs) & np.isfinite(heights)).tolist():
            spot, truth = spots[positions[i]], exact.get(positions[i], level)
            row = {"label": label or panel.y, "colour": colour, "y": float(heights[i])}
            row["value"] = " to ".join(_number(each[i]) for each in values)
            if compared and truth is not None and np.isfinite(truth):
                row["error"] = _error(values[0][i], truth)
            if names[i] is not None:
                spot["name"] = str(names[i])
            spot["rows"] += [row] * (len(spot["rows"]) < _MOST_ROWS)
    return (spot for spot in spots.values() if spot["rows"])


def _button(click: Click, part: Part) -> dict[str, Any]:
    values = {name: value.item() if isinstance(value, np.generic) else value for name, value in click.values.items()}
    plain = {name: value if isinstance(value, str | int | float) else str(value) for name, value in values.items()}
    kind = "disc" if len(part.points) == 1 else "area" if part.closed else "line"
    size = {"r": round(max(float(part.radius), _SMALLEST_TARGET), 1)} if kind == "disc" else {}
    return {"label": click.label, "values": plain, "kind": kind, "points": part.points.ravel().tolist(), **size}


def _column_buttons(panel: Panel, plane: Plane) -> Iterable[dict[str, Any]]:
    clicks, (left, right) = panel.clicks or {}, (plane.x.start, plane.x.end)
    inside = sorted((float(plane.x(x)), click) for x, click in clicks.items() if left <= plane.x(x) <= right)
    half = min(np.diff([pixel for pixel, _ in inside]), default=40) / 2
    for pixel, click in inside:
        a, b = max(left, pixel - half), min(right, pixel + half)
        corners = np.round([(a, plane.y.start), (b, plane.y.start), (b, plane.y.end), (a, plane.y.end)], 1)
        yield _button(click, Part(corners, closed=True)) | {"kind": "column"}


def touchable(panel: Panel, plane: Plane, labels: Sequence[str]) -> dict[str, Any]:
    """The panel's spots, and its buttons with the smaller over the larger. `labels` name its marks."""
    spots = [] if panel.is_drawing else list(_column_spots(panel, plane, labels))
    buttons = list(_column_buttons(panel, plane))
    for mark in panel.marks:
        for part in mark._parts(plane):
            if not np.isfinite(part.points).all():
                continue
            button = _button(part.click, part) if part.click else {}
            buttons += [button] if button else []
            if part.name or part.value is not None:
                x, y = part.points.mean(axis=0).round(1).tolist()
                rows = [] if part.value is None else [{"label": mark.label, "value": _number(part.value)}]
                radius = round(max(float(part.radius), _SMALLEST_TARGET if len(part.points) > 1 else 3), 1)
                button["spot"] = len(spots)
                spots.append({"x": x, "y": y, "r": radius, "name": part.name, "rows": rows})
    return {
        "spots": spots,
        "buttons": sorted(buttons, key=lambda each: ["column", "area", "line", "disc"].index(each["kind"])),
    }
