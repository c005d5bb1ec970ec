"""One pair of axes, and the marks on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ._marks import Click, Mark
from ._scales import Limits, limits


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. A panel with no axis labels is a drawing: it has no frame, and x and y share a scale.

    `log` is "x", "y" or "xy". Limits that are left as None are round numbers that hold the marks. `xticks` and
    `yticks` name the positions 0, 1, 2 ... Panels with the same `row` stand side by side. `clicks` makes a button
    of the column round each x that it holds.
    """

    marks: Sequence[Mark]
    x: str = ""
    y: str = ""
    title: str = ""
    log: str = ""
    xlim: Limits = (None, None)
    ylim: Limits = (None, None)
    xticks: Sequence[str] = ()
    yticks: Sequence[str] = ()
    width: float = 1
    row: int = field(default=0, kw_only=True)
    clicks: Mapping[float, Click] | None = field(default=None, kw_only=True)

    @property
    def is_drawing(self) -> bool:
        return not (self.x or self.y)

    @cached_property
    def _values(self) -> list[np.ndarray]:
        """For each axis, the values that it can show."""
        extents = [mark.extent() for mark in self.marks]
        both = (np.concatenate([[], *(np.ravel(extent[axis]) for extent in extents)]).astype(float) for axis in (0, 1))
        return [each[np.isfinite(each) & ((each > 0) | (name not in self.log))] for name, each in zip("xy", both)]

    @cached_property
    def _limits(self) -> list[tuple[float, float]]:
        margin = 0.3 if self.is_drawing else None
        return [
            limits(values, fixed, name in self.log, margin, rounded=name == "y" and not self.is_drawing)
            for name, values, fixed in zip("xy", self._values, (self.xlim, self.ylim))
        ]
