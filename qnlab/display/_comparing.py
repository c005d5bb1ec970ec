"""What helps the eye to compare two settings: axes that hold still, and a faint copy of the earlier curves."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._marks import Cells, Mark, Series
from ._panel import Panel
from ._picture import Picture
from ._scales import Plane
from ._shapes import Shape
from ._style import Style


def _pairs(picture: Picture, earlier: Picture) -> Iterable[tuple[Panel, Panel | None]]:
    """Each panel, with the earlier one in its place if that is a plot of the same things."""

    def kind(panel: Panel) -> tuple[Any, ...]:
        return panel.log, [*panel.xticks], [*panel.yticks], _pattern(panel.x), _pattern(panel.y)

    for panel, before in zip(picture.panels, [*earlier.panels, *[None] * len(picture.panels)]):
        plot = not panel.is_drawing and not any(isinstance(mark, Cells) for mark in panel.marks)
        yield panel, before if plot and before and kind(before) == kind(panel) else None


def _pattern(label: str) -> str:
    """An axis's label without the values in it, so that "p(k | n = 3)" matches "p(k | n = 4)"."""
    return " ".join(word for word in label.split() if not word[0].isdigit())


def held(picture: Picture, earlier: Picture) -> Picture:
    """The picture with the earlier one's limits, but for those that its data pass or that it fixes itself."""

    def ends(panel: Panel, before: Panel, axis: int) -> tuple[float, float]:
        values, fixed = panel._values[axis], (panel.xlim, panel.ylim)[axis]
        (low, high), (old_low, old_high) = panel._limits[axis], before._limits[axis]
        keep_low = fixed[0] is None and values.min(initial=np.inf) >= old_low < high
        keep_high = fixed[1] is None and values.max(initial=-np.inf) <= old_high > low
        return old_low if keep_low else low, old_high if keep_high else high

    panels = [
        replace(panel, xlim=ends(panel, before, 0), ylim=ends(panel, before, 1)) if before else panel
        for panel, before in _pairs(picture, earlier)
    ]
    return replace(picture, panels=panels)


def same_limits(picture: Picture, other: Picture) -> bool:
    return all(a._limits == b._limits for a, b in zip(picture.panels, other.panels))


@dataclass(frozen=True, eq=False)
class _Faint(Mark):
    mark: Series
    label: str

    def extent(self) -> tuple[Any, Any]:
        return self.mark.extent()

    def swatch(self) -> Style:
        return Style("#bbbbbb")

    def _shapes(self, plane: Plane) -> list[Shape]:
        if isinstance(self.mark.swatch(), Style):
            return [shape | {"opacity": 0.3} for shape in self.mark._shapes(plane)]
        return [shape | {"fill": "none", "width": 1.4, "dash": [3, 3]} for shape in self.mark._shapes(plane)]


def can_pin(picture: Picture) -> bool:
    return any(isinstance(mark, Series) for panel in picture.panels if not panel.is_drawing for mark in panel.marks)


def with_pinned(picture: Picture, pinned: Picture, label: str) -> Picture:
    def faint(panel: Panel) -> list[Mark]:
        return [_Faint(mark, label) for mark in panel.marks if isinstance(mark, Series)]

    panels = [
        replace(panel, marks=[*panel.marks, *faint(before)]) if before else panel
        for panel, before in _pairs(picture, pinned)
    ]
    return replace(picture, panels=panels)
