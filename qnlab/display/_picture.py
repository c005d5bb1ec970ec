"""A picture, described: panels of marks, a note under them, and words for those who cannot see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display

from .._saving import save
from .._table import Table, Tables, csv_text
from ._canvas import Canvas
from ._marks import Mark

_FORMATS = ("png", "pdf", "svg", "csv")
_Limits = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. A panel with no axis labels is a drawing: it has no frame, and x and y share a scale.

    `log` is "x", "y" or "xy". Limits that are left as None move in round steps, so that the axes mostly stand
    still under a slider. `xticks` and `yticks` name the positions 0, 1, 2 ...
    """

    marks: Sequence[Mark]
    x: str = ""
    y: str = ""
    title: str = ""
    log: str = ""
    xlim: _Limits = (None, None)
    ylim: _Limits = (None, None)
    xticks: Sequence[str] = ()
    yticks: Sequence[str] = ()
    width: float = 1

    @property
    def is_drawing(self) -> bool:
        return not (self.x or self.y)

    def _limits(self) -> tuple[float, float, float, float]:
        extents = [mark.extent() for mark in self.marks]
        xs, ys = (np.concatenate([[], *(np.ravel(extent[axis]) for extent in extents)]) for axis in (0, 1))
        return *self._range(xs, self.xlim, "x"), *self._range(ys, self.ylim, "y")

    def _range(self, values: np.ndarray, fixed: _Limits, axis: str) -> tuple[float, float]:
        log = axis in self.log
        values = values[np.isfinite(values) & ((values > 0) | (not log))]
        values = np.r_[values, [end for end in fixed if end is not None]]
        values = np.log10(values) if log else values
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high - low < 1e-9 * max(abs(high), 1e-3):
            low, high = low - 0.1 * (abs(low) or 1), high + 0.1 * (abs(high) or 1)
        if self.is_drawing or axis == "x":
            margin = 0.3 if self.is_drawing else 0.04 * (high - low)
            low, high = low - margin, high + margin
        else:
            rough = (high - low) / 5
            unit = 10 ** math.floor(math.log10(rough))
            step = 1 if log else unit * next(size for size in (1, 2, 5, 10) if unit * size >= rough)
            low, high = step * math.floor(low / step - 0.1), step * math.ceil(high / step + 0.1)
        low, high = (10 ** max(low, -300), 10 ** min(high, 300)) if log else (low, high)
        return low if fixed[0] is None else fixed[0], high if fixed[1] is None else fixed[1]


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """Panels side by side, `height` inches high. A cell that ends with a picture shows it."""

    alt: str
    panels: Sequence[Panel]
    note: str = ""
    height: float = 2.9
    tables: Sequence[Table] = ()  # shown under the picture

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the picture as .png, .pdf or .svg, or its numbers as .csv."""
        return save(path, _FORMATS, self._bytes, overwrite)

    def _data(self) -> list[tuple[Any, ...]]:
        return [
            (panel.title or number, panel.x, panel.y, *row)
            for number, panel in enumerate(self.panels, 1)
            for mark in panel.marks
            for row in mark.data()
        ]

    def _bytes(self, kind: str) -> bytes:
        if kind == "csv":
            return csv_text([("panel", "x axis", "y axis", "series", "x", "y", "value"), *self._data()]).encode()
        return Canvas().export(self, kind)

    def __repr__(self) -> str:
        return f"<Picture: {self.alt}>"

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        return Canvas().bundle(self)

    def _ipython_display_(self) -> None:
        data, metadata = self._repr_mimebundle_()
        display(data, metadata=metadata, raw=True)
        if self.tables:
            display(Tables(self.tables))
