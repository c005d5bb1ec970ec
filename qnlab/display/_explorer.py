"""Controls in, a picture out."""

import functools
import inspect
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from .._table import Table, Tables
from ..checks import unknown
from ..errors import ModelError, QnlabError
from ._comparing import can_pin, held, same_limits, with_pinned
from ._controls import Control, Slider
from ._outputs import Bundle, Outputs, Widget
from ._picture import Picture

Presets = Mapping[str, Mapping[str, Any]]


class View:
    """A function that returns a `Picture`, with a control for some of its arguments.

    Call it for one picture, or call `explore` for the controls.
    """

    def __init__(self, draw: Callable[..., Picture], controls: Mapping[str, Control], presets: Presets | None) -> None:
        functools.update_wrapper(self, draw)
        self._draw, self.controls = draw, dict(controls)
        arguments = inspect.signature(draw).parameters
        for name, control in controls.items():
            if name not in arguments:
                raise unknown("argument", name, arguments)
            if not isinstance(control, Control):
                raise ModelError(f"{name} needs a control such as Slider(label, low, high), not {control!r}.")
        self.defaults = {
            name: [*control.ends(), ""][0]
            if arguments[name].default is inspect.Parameter.empty
            else arguments[name].default
            for name, control in controls.items()
        }
        self.presets = {name: self._checked(self.defaults | dict(values)) for name, values in (presets or {}).items()}
        if self.defaults not in self.presets.values():
            self.presets = {"Start": self._checked(self.defaults)} | self.presets

    def _checked(self, values: dict[str, Any]) -> dict[str, Any]:
        for name, value in values.items():
            if name not in self.controls:
                raise unknown("control", name, self.controls)
            self.controls[name].check(value)
        return values

    def __call__(self, **values: Any) -> Picture:
        return self._draw(**self.defaults | values)

    def using(self, **arguments: Any) -> "View":
        """The same view, with other values for arguments that have no control, such as your own model.

        If that is a function with a default for an argument that is named like a control, the control starts there.
        """
        known = [name for name in inspect.signature(self._draw).parameters if name not in self.controls]
        for name in set(arguments) - set(known):
            raise unknown("argument", name, known)
        controls, starts = dict(self.controls), dict(self.defaults)
        for name, function in arguments.items():
            if inspect.isfunction(function):
                arguments[name] = functools.partial(
                    function
                )  # a new key for any cache, as its globals may have changed
                for key, parameter in inspect.signature(function).parameters.items():
                    if key in controls and parameter.default is not parameter.empty:
                        value = (
                            parameter.default.item() if isinstance(parameter.default, np.generic) else parameter.default
                        )
                        with suppress(ModelError, ValueError):  # a value that no such control can take
                            wider = controls[key]._holding(value)
                            wider.check(value)
                            controls[key], starts[key] = wider, value
        bound = functools.partial(self._draw, **arguments, **starts)
        bound.__name__ = getattr(self, "__name__", "picture")  # type: ignore[attr-defined]
        presets = {
            name: {key: value for key, value in preset.items() if value != self.defaults[key]} or preset
            for name, preset in self.presets.items()
            if name != "Start" or preset != self.defaults
        }
        return View(bound, controls, presets)

    def explore(self, preset: str | None = None, **values: Any) -> "Explorer":
        """The controls and the picture, starting from a preset or from these values."""
        if preset is not None and preset not in self.presets:
            raise unknown("preset", preset, self.presets)
        return Explorer(self, self._checked((self.defaults if preset is None else self.presets[preset]) | values))


def view(presets: Presets | None = None, **controls: Control) -> Callable[[Callable[..., Picture]], View]:
    """Decorate a drawing function to make it a `View`."""
    return lambda draw: View(draw, controls, presets)


def explore(draw: Callable[..., Picture], presets: Presets | None = None, **controls: Control) -> "Explorer":
    """An explorer for your own function, with one control for each named argument."""
    return View(draw, controls, presets).explore()


class Explorer:
    """End a cell with it to show it.

    `picture` is the picture of its setting. Where the setting makes no sense, that is None and `message` says why,
    while the page keeps the last picture, dimmed.
    """

    def __init__(self, shown: View, start: dict[str, Any]) -> None:
        self._view, self._start, self._values = shown, start, dict(start)
        self.picture: Picture | None = None
        self.message = ""
        self._last: Picture | None = None  # as the page has it, with held axes and pinned curves
        self._frame: dict[str, Any] | None = None
        self._can_fit = False
        self._pinned: tuple[Picture, dict[str, Any]] | None = None
        self._status = ""
        self._widget: Widget | None = None
        self._outputs, self._outputs_are_stale = Outputs(), False
        self._lock = threading.RLock()  # the page's requests may come on another thread than the cells
        self._draw()

    @property
    def values(self) -> dict[str, Any]:
        """The current setting of each control."""
        return dict(self._values)

    def set(self, **values: Any) -> None:
        """Move several controls, and redraw once."""
        with self._lock:
            self._values |= self._view._checked(values)
            try:
                self._draw()
            finally:
                self._publish()
                self._refresh_outputs()

    def reset(self) -> None:
        self._pinned = None
        self.set(**self._start)

    def save(self, path: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Save the picture as `Picture.save` does; with no path, as a PNG under a name that is free."""
        if self.picture is None or self._last is None:
            raise ModelError(f"there is no picture to save: {self.message}")
        return self._last.save(path or self._free_name("png"), overwrite=overwrite)

    def save_tables(self, path: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Save the tables under the picture; with no path, as a CSV file under a name that is free."""
        if self.picture is None or not self.picture.tables:
            raise ModelError(f"there are no tables to save. {self.message}")
        return Tables(self.picture.tables).save(path or self._free_name("csv"), overwrite=overwrite)

    def _free_name(self, kind: str) -> str:
        stem = "".join(filter(str.isidentifier, getattr(self._view, "__name__", "picture")))
        return next(name for number in count(1) if not Path(name := f"{stem}_{number}.{kind}").exists())

    def _draw(self, hold: bool = False) -> None:
        self.picture, self._outputs_are_stale = None, True
        try:
            picture = self._view(**self._values)
            if not isinstance(picture, Picture):
                raise ModelError(f"the function must return a Picture, not {type(picture).__name__}.")
            self._arrange(picture, hold)
            self.picture, self.message = picture, ""
        except QnlabError as error:
            self.message = str(error)
        except Exception as error:
            # A callback's traceback goes only to the log, and the old picture would pass for the new one.
            self.message = f"{type(error).__name__}: {error}"
            raise

    def _arrange(self, picture: Picture, hold: bool) -> None:
        if self._pinned:
            pinned, setting = self._pinned
            changed = [(self._view.controls[n], value) for n, value in setting.items() if value != self._values[n]]
            label = ", ".join(
                f"{c.label} = {v:.4g}" if isinstance(c, Slider) else f"other {c.label}" for c, v in changed
            )
            picture = with_pinned(picture, pinned, f"pinned: {label}" if 0 < len(label) < 50 else "pinned")
        steady = held(picture, self._last) if hold and self._last else picture
        self._frame, self._last, self._can_fit = steady._frame(), steady, not same_limits(picture, steady)

    def _state(self) -> dict[str, Any]:
        """All that the page shows. `page/types.d.ts` lists its fields."""
        tables = self.picture.tables if self.picture else ()
        offered = {
            "reset": True,
            "pin": self.picture and not self._pinned and can_pin(self.picture) and not self.picture._film,
            "unpin": self._pinned,
            "save": True,
            "save_tables": tables,
            "fit": self._can_fit,
        }
        return {
            "controls": [
                {"name": name, "label": control.label, **control._shown(self._values[name])}
                for name, control in self._view.controls.items()
            ],
            "presets": list(self._view.presets),
            "preset": next((name for name, preset in self._view.presets.items() if preset == self._values), None),
            "actions": [action for action, wanted in offered.items() if wanted],
            "frame": self._frame,
            "tables": "".join(table._repr_html_() for table in tables),
            "message": self.message,
            "status": self._status,
        }

    def _answer(self, request: dict[str, Any], buffers: Sequence[Any] = ()) -> None:
        """Do what the page asks. It asks for nothing more until it sees its request's `id` come back."""
        with self._lock:
            if request["action"] == "rest":
                return self._refresh_outputs()
            try:
                self._status = ""
                self._act(request, buffers)
            except QnlabError as error:
                self._status = str(error)
            finally:
                self._publish(request.get("id"))
        return None

    def _act(self, request: dict[str, Any], buffers: Sequence[Any]) -> None:
        action, controls = request["action"], self._view.controls
        if action in ("set", "upload"):
            sent = request.get("values") or {request["name"]: {"name": request["file"], "content": buffers[0]}}
            values = {name: controls[name]._read(value) if name in controls else value for name, value in sent.items()}
            self._values |= self._view._checked(values)
            self._draw(hold=all(isinstance(controls[name], Slider) for name in values))
        elif action in ("preset", "reset"):
            self._values = dict(self._view.presets[request["name"]] if action == "preset" else self._start)
            self._pinned = self._pinned if action == "preset" else None
            self._draw()
        elif action in ("save", "save_tables"):
            self._status = f"Saved {getattr(self, action)()}"
        elif self.picture or action == "unpin":
            if action != "fit":
                self._pinned = (self.picture, self.values) if self.picture and action == "pin" else None
            if self.picture:
                self._arrange(self.picture, hold=action == "pin")
                self._outputs_are_stale = True

    def _publish(self, answered: str | None = None) -> None:
        if self._widget is not None:
            self._widget.show(self._state() | {"answered": answered})

    def _saved_form(self) -> tuple[Bundle, str, Sequence[Table], str]:
        if self._last is None:
            return ({"text/plain": f"No picture: {self.message}"}, {}), "", (), ""
        refusal = f"This picture is of an earlier setting. The last one was refused: {self.message}" * (
            not self.picture
        )
        return self._last._repr_mimebundle_(), self._last.alt, self._last.tables if self.picture else (), refusal

    def _refresh_outputs(self) -> None:
        """Drawing the PNG is slow, so the page asks for it only once the controls are at rest."""
        if self._outputs and self._outputs_are_stale:
            self._outputs_are_stale = False
            self._outputs.update(*self._saved_form())

    def _ipython_display_(self) -> None:
        if self._widget is None:
            self._widget = Widget(self._state(), self._answer)
        self._outputs.show(self._widget, *self._saved_form())
