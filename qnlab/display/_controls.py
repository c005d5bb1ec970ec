"""The kinds of control that an explorer can have. A control's first value is the default of its argument."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets

from ..checks import listed, shown
from ..errors import ModelError


class Control:
    label: str

    def widget(self, value: Any) -> Any:
        raise NotImplementedError

    def assign(self, widget: Any, value: Any) -> None:
        widget.value = value

    def ends(self) -> Sequence[Any]:
        """The most extreme settings."""
        raise NotImplementedError

    def check(self, value: Any) -> None:
        if value not in self.ends():
            raise ModelError(f"{self.label} must be one of {listed(self.ends(), 20)}, not {shown(value)}.")


@dataclass(frozen=True)
class Slider(Control):
    """Evenly spaced values. If `low` and `step` are integers, so is the value."""

    label: str
    low: float
    high: float
    step: float = 1

    def __post_init__(self) -> None:
        if not (self.low < self.high and self.step > 0) or (isinstance(self, Rate) and self.low <= 0):
            raise ModelError(f"{self.label} cannot run from {self.low:g} to {self.high:g} in steps of {self.step:g}.")

    @property
    def _whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.step, int)

    def widget(self, value: Any) -> Any:
        if self._whole:
            return ipywidgets.IntSlider(value=value, min=self.low, max=self.high, step=self.step)
        # A list of stops, because the browser would silently round a value that is off a numeric slider's grid.
        return ipywidgets.SelectionSlider(options=self._options(value), value=value)

    def assign(self, widget: Any, value: Any) -> None:
        if not self._whole and value not in dict(widget.options).values():
            widget.options = self._options(value)
        widget.value = value

    def _options(self, value: float) -> list[tuple[str, float]]:
        stops = {stop for stop in self._stops() if self.low <= stop <= self.high} | {self.low, self.high}
        labelled = {f"{stop:.4g}": stop for stop in [*stops, value]}
        return sorted(labelled.items(), key=lambda option: option[1])

    def _stops(self) -> list[float]:
        return [round(self.low + i * self.step, 12) for i in range(round((self.high - self.low) / self.step))]

    def ends(self) -> Sequence[Any]:
        return self.low, self.high

    def check(self, value: Any) -> None:
        if not isinstance(value, int if self._whole else int | float) or not self.low <= value <= self.high:
            kind = "a whole number" if self._whole else "a number"
            raise ModelError(f"{self.label} must be {kind} from {self.low:g} to {self.high:g}, not {shown(value)}.")


@dataclass(frozen=True)
class Rate(Slider):
    """A logarithmic slider that stops at round numbers."""

    def _stops(self) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)))
        leads = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if len(powers) <= 6 else (1, 3)
        return [float(f"{lead}e{power}") for power in powers for lead in leads]

    @property
    def _whole(self) -> bool:
        return False


@dataclass(frozen=True)
class Choice(Control):
    label: str
    options: Sequence[Any]

    def widget(self, value: Any) -> Any:
        return ipywidgets.Dropdown(options=[(str(option), option) for option in self.options], value=value)

    def ends(self) -> Sequence[Any]:
        return self.options


@dataclass(frozen=True)
class Typed(Control):
    """A text box that offers `suggestions`. It takes effect on Enter."""

    label: str
    suggestions: Sequence[str] = ()

    def widget(self, value: Any) -> Any:
        return ipywidgets.Combobox(value=value, options=list(self.suggestions), continuous_update=False)

    def ends(self) -> Sequence[Any]:
        return self.suggestions

    def check(self, value: Any) -> None:
        if not isinstance(value, str):
            raise ModelError(f"{self.label} must be text, not {shown(value)}.")


@dataclass(frozen=True)
class Pasted(Typed):
    """A box for several lines. It takes effect when the reader clicks elsewhere."""

    def widget(self, value: Any) -> Any:
        return ipywidgets.Textarea(
            value=value, rows=2, placeholder="then click outside this box", continuous_update=False
        )


@dataclass(frozen=True)
class Upload(Control):
    """A button that takes one file. Its value is empty, or holds a table with the file's name and content."""

    label: str

    def widget(self, value: Any) -> Any:
        return ipywidgets.FileUpload(multiple=False)

    def ends(self) -> Sequence[Any]:
        return [()]
