"""Explorers and exercises worked out in advance, for a page that has no kernel. `page/site.js` reads them."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ._comparing import held
from ._controls import Control, Slider
from ._exercise import Exercise
from ._explorer import Explorer, View
from ._outputs import _text
from ._picture import Picture

Setting = dict[str, Any]
_MOST_IN_GRID = 600
_PIECES = re.compile(r'(?="(?:shapes|spots|buttons|legend|alt|film|tables|frame)":)')


def _stops(control: Control, value: Any) -> list[Any]:
    """Every value that the page offers, once the control has been at this one."""
    if not isinstance(control, Slider):
        return [*control.ends()] or [value]
    if control._whole:
        return [*range(int(control.low), int(control.high) + 1, int(control.step))]
    return [stop for _, stop in control._options(control.low)]


def _settings(view: View, bases: Sequence[Setting], pictures: Sequence[Picture | None]) -> Iterator[Setting]:
    """The presets; one click or one control away from each; and the whole grid, if it is small."""
    yield from bases
    for base, picture in zip(bases, pictures):
        for panel in picture._frame()["panels"] if picture else []:
            for button in panel["buttons"]:
                yield base | {name: view.controls[name]._read(sent) for name, sent in button["values"].items()}
        for name, control in view.controls.items():
            yield from (base | {name: stop} for stop in _stops(control, base[name]))
    grid = [_stops(control, bases[0][name]) for name, control in view.controls.items()]
    if math.prod(map(len, grid)) <= _MOST_IN_GRID:
        yield from (dict(zip(view.controls, values)) for values in product(*grid))


class _Stored(Explorer):
    """One setting. It keeps the axes of the preset from which sliders alone lead to it, as a live explorer would."""

    def __init__(self, shown: View, setting: Setting, presets: Sequence["_Stored"] = ()) -> None:
        def moved(preset: _Stored) -> list[Control]:
            return [shown.controls[name] for name, value in preset.values.items() if value != setting[name]]

        near = [each for each in presets if each.picture and all(isinstance(c, Slider) for c in moved(each))]
        self._earlier = min(near, key=lambda each: len(moved(each))).picture if near else None
        with suppress(Exception):  # the page shows its message, as the notebook does
            super().__init__(shown, setting)

    def _arrange(self, picture: Picture, hold: bool) -> None:
        self._frame = (held(picture, self._earlier) if self._earlier else picture)._frame()


def states(explorer: Explorer) -> Iterator[tuple[Picture | None, dict[str, Any]]]:
    """The picture and the state of each setting that a page holds, starting with the present one."""
    view, seen = explorer._view, set()
    bases = [explorer.values, *view.presets.values()]
    presets = [_Stored(view, base) for base in bases]
    for setting in _settings(view, bases, [each.picture for each in presets]):
        if (key := repr([control._shown(setting[name])["value"] for name, control in view.controls.items()])) in seen:
            continue
        seen.add(key)
        stored = _Stored(view, setting, presets)
        named = [name for name, preset in view.presets.items() if preset == setting]
        yield stored.picture, stored._state() | {"actions": ["reset"], "named": named}


class Store:
    """States, arranged so that they deflate well.

    Each is cut into pieces, and each piece at its commas. Pieces of one length make a table, which is kept by
    columns, since neighbouring settings differ little in any one place.
    """

    def __init__(self) -> None:
        self.settings: list[list[Any]] = []
        self._presets: dict[str, int] = {}
        self._tables: dict[tuple[int, int], dict[str, int]] = {}
        self._places: list[list[tuple[tuple[int, int], int]]] = []

    def add(self, state: dict[str, Any]) -> None:
        self._presets |= dict.fromkeys(state.pop("named", []), len(self.settings))
        self._places.append([])
        for number, piece in enumerate(_PIECES.split(_text(state))):
            rows = self._tables.setdefault(shape := (number, piece.count(",")), {})
            self._places[-1].append((shape, rows.setdefault(piece, len(rows))))
        self.settings.append([control["value"] for control in state.get("controls", [])])

    def data(self) -> dict[str, Any]:
        numbers = {shape: number for number, shape in enumerate(sorted(self._tables))}
        tables = [zip(*(row.split(",") for row in self._tables[shape])) for shape in numbers]
        return {
            "settings": self.settings,
            "presets": self._presets,
            "places": [[[numbers[shape], row] for shape, row in places] for places in self._places],
            "tables": [[",".join(column) if len(set(column)) > 1 else column[0] for column in t] for t in tables],
        }


def exercise_data(exercise: Exercise) -> dict[str, Any]:
    """Its answer and its slips as flat lists. One that is judged by a function has none."""
    if exercise.judge or exercise.expected is None:
        return {}
    expected = np.asarray(exercise.expected(), dtype=float)
    slips = [(remark, np.ravel(wrong).astype(float)) for remark, wrong in exercise._slips(expected)]
    return {
        "expected": expected.ravel().tolist(),
        "slips": [(remark, wrong.tolist()) for remark, wrong in slips if np.isfinite(wrong).all()],
        "tolerance": exercise.tolerance,
        "lesson": exercise.lesson,
    }
