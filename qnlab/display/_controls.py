"""The kinds of control that an explorer can have. A control's first value is the default of its argument."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log10
from typing import Any

import ipywidgets

from .._checks import listed, shown
from ..errors import ModelError


class Control:
    label: str

    def widget(self, value: Any) -> Any:
        raise NotImplementedError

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

    @property
    def _whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.step, int)

    def widget(self, value: Any) -> Any:
        kind = ipywidgets.IntSlider if self._whole else ipywidgets.FloatSlider
        digits = "d" if self._whole else ".3g"
        return kind(value=value, min=self.low, max=self.high, step=self.step, readout_format=digits)

    def ends(self) -> Sequence[Any]:
        return self.low, self.high

    def check(self, value: Any) -> None:
        if not isinstance(value, int if self._whole else int | float) or not self.low <= value <= self.high:
            kind = "a whole number" if self._whole else "a number"
            raise ModelError(f"{self.label} must be {kind} from {self.low:g} to {self.high:g}, not {shown(value)}.")


@dataclass(frozen=True)
class Rate(Slider):
    """A logarithmic slider. `step` is in powers of ten."""

    step: float = 0.05

    def widget(self, value: Any) -> Any:
        # The slack keeps a value at either end from being rounded out of range.
        low, high = log10(self.low) - 1e-13, log10(self.high) + 1e-13
        return ipywidgets.FloatLogSlider(value=value, min=low, max=high, step=self.step, readout_format=".3g")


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
