"""Controls in, a picture out. The picture is an ordinary output, so it survives without a kernel."""

import functools
import inspect
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets
from IPython.display import DisplayHandle, display

from .._table import Tables
from ..checks import unknown
from ..errors import ModelError, QnlabError
from ._canvas import Canvas
from ._controls import Control
from ._picture import Picture

Presets = Mapping[str, Mapping[str, Any]]
_STAND_IN = "Run this cell for the controls."
_EDITED = "(your own setting)"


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
        """The same view, with other values for arguments that have no control, such as your own model."""
        known = [name for name in inspect.signature(self._draw).parameters if name not in self.controls]
        for name in set(arguments) - set(known):
            raise unknown("argument", name, known)
        bound = functools.partial(self._draw, **arguments)
        bound.__name__ = self.__name__  # type: ignore[attr-defined]
        return View(bound, self.controls, self.presets)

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

    `picture` is what it shows. Where the setting makes no sense, that is None and `message` says why.
    """

    def __init__(self, shown: View, start: dict[str, Any]) -> None:
        self._view, self._start, self._canvas = shown, start, Canvas()
        self._outputs: list[DisplayHandle] = []
        self._table_outputs: list[DisplayHandle] = []
        self._setting = False
        self._widgets = {name: control.widget(start[name]) for name, control in shown.controls.items()}
        self._presets = ipywidgets.Dropdown(options=[*shown.presets, _EDITED])
        self._saved = ipywidgets.Label()
        self.picture: Picture | None = None
        self.message = ""
        for widget in self._widgets.values():
            widget.observe(self._on_control, "value")
        self._presets.observe(self._on_preset, "value")
        self._redraw(quick=False)
        self._has_tables = bool(self.picture and self.picture.tables)
        self._panel = self._arrange()

    @property
    def values(self) -> dict[str, Any]:
        """The current setting of each control."""
        return {name: widget.value for name, widget in self._widgets.items()}

    def set(self, **values: Any) -> None:
        """Move several controls, and redraw once."""
        self._view._checked(values)
        self._setting = True
        try:
            for name, value in values.items():
                self._view.controls[name].assign(self._widgets[name], value)
        finally:
            self._setting = False
        self._redraw()

    def reset(self) -> None:
        self.set(**self._start)

    def save(self, path: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Save the picture as `Picture.save` does; with no path, as a PNG under a name that is free."""
        if self.picture is None:
            raise ModelError(f"there is no picture to save: {self.message}")
        return self.picture.save(path or self._free_name("png"), overwrite=overwrite)

    def save_tables(self, path: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Save the tables under the picture; with no path, as a CSV file under a name that is free."""
        if self.picture is None or not self.picture.tables:
            raise ModelError(f"there are no tables to save. {self.message}")
        return Tables(self.picture.tables).save(path or self._free_name("csv"), overwrite=overwrite)

    def _free_name(self, kind: str) -> str:
        stem = "".join(filter(str.isidentifier, getattr(self._view, "__name__", "picture")))
        return next(name for number in count(1) if not Path(name := f"{stem}_{number}.{kind}").exists())

    def _arrange(self) -> Any:
        def labelled(label: str, widget: Any) -> Any:
            widget.layout = ipywidgets.Layout(width="auto", flex="1 1 auto", min_width="0", margin="1px 0")
            name = ipywidgets.Label(label, layout=ipywidgets.Layout(flex="0 0 auto", min_width=f"{longest * 0.5}em"))
            return ipywidgets.HBox([name, widget], layout=ipywidgets.Layout(overflow="hidden"))

        def button(label: str, action: Callable[[], Any]) -> Any:
            widget = ipywidgets.Button(description=label, layout=ipywidgets.Layout(width="auto", flex="0 0 auto"))
            widget.on_click(lambda _: action())
            return widget

        longest = max((len(control.label) for control in self._view.controls.values()), default=0)
        self._presets.layout.width = "24em"
        buttons = [button("Reset", self.reset), button("Save picture", lambda: self._on_save(self.save))]
        if self._has_tables:
            buttons.append(button("Save tables", lambda: self._on_save(self.save_tables)))
        bar = ipywidgets.HBox([ipywidgets.Label("Preset"), self._presets, *buttons, self._saved])
        columns = f"repeat(auto-fill, minmax({longest * 0.5 + 17}em, 1fr))"
        grid = ipywidgets.GridBox(
            [labelled(self._view.controls[name].label, widget) for name, widget in self._widgets.items()],
            layout=ipywidgets.Layout(grid_template_columns=columns, grid_gap="0 1em"),
        )
        return ipywidgets.VBox([bar, grid], layout=ipywidgets.Layout(max_width="860px"))

    def _on_control(self, _: object) -> None:
        if not self._setting:
            self._redraw()

    def _on_preset(self, change: Any) -> None:
        if not self._setting and change["new"] != _EDITED:
            self.set(**self._view.presets[change["new"]])

    def _on_save(self, save: Callable[[], Path]) -> None:
        try:
            self._saved.value = f"Saved {save()}"
        except QnlabError as error:
            self._saved.value = str(error)

    def _redraw(self, quick: bool = True) -> None:
        values = self.values
        self._setting = True
        self._presets.value = next((name for name, preset in self._view.presets.items() if preset == values), _EDITED)
        self._setting = False
        try:
            picture = self._view(**values)
            if not isinstance(picture, Picture):
                raise ModelError(f"the function must return a Picture, not {type(picture).__name__}.")
            self.picture, self.message, self._bundle = picture, "", self._canvas.bundle(picture, quick)
        except QnlabError as error:
            self._refuse(str(error))
        except Exception as error:
            # A callback's traceback goes only to the log, and the old picture would pass for the new one.
            self._refuse(f"{type(error).__name__}: {error}")
            raise
        finally:
            for output in self._outputs:
                output.update(self._bundle[0], metadata=self._bundle[1], raw=True)
            for output in self._table_outputs:
                output.update(self._tables())

    def _tables(self) -> Tables:
        return Tables(self.picture.tables if self.picture else ())

    def _refuse(self, message: str) -> None:
        self.picture, self.message, self._bundle = None, message, ({"text/plain": f"No picture: {message}"}, {})

    def _ipython_display_(self) -> None:
        display(self._panel._repr_mimebundle_() | {"text/plain": _STAND_IN}, raw=True)
        self._outputs.append(DisplayHandle())
        self._outputs[-1].display(self._bundle[0], metadata=self._bundle[1], raw=True)
        if self._has_tables:
            self._table_outputs.append(DisplayHandle())
            self._table_outputs[-1].display(self._tables())
