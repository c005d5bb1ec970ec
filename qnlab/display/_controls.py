"""The kinds of control that an explorer can have. A control's first value is the default of its argument."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import ipywidgets

from ..checks import listed, shown
from ..errors import ModelError

_MOST_STOPS = 1001
_MOST_BYTES = 8_000_000  # Jupyter's server silently drops a message of over 10 MiB


class Control:
    label: str

    def _shown(self, value: Any) -> dict[str, Any]:
        """What the page needs to draw it at this value."""
        raise NotImplementedError

    def _read(self, sent: Any) -> Any:
        """The value that the page means."""
        return sent

    def _holding(self, value: Any) -> "Control":
        """The same control, widened to take this value if it can be."""
        return self

    def widget(self, value: Any) -> Any:
        """It as a plain ipywidget, for a layout of your own."""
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

    def _shown(self, value: Any) -> dict[str, Any]:
        if self._whole:
            return {"kind": "count", "value": value, "min": self.low, "max": self.high, "step": self.step}
        texts, stops = zip(*self._options(value))
        return {"kind": "slider", "value": value, "stops": stops, "texts": texts}

    def _read(self, sent: Any) -> Any:
        return float(sent) if isinstance(sent, int) and not self._whole else sent  # JSON drops the ".0"

    def _holding(self, value: Any) -> Control:
        if not isinstance(value, int | float) or not math.isfinite(value):
            return self
        step = self.step if isinstance(value, int) else float(self.step)
        low, high = min(self.low, value), max(self.high, value)
        if isinstance(self, Rate) and low > 0:
            return replace(self, low=low, high=high)
        return Slider(self.label, low, high, self.high / 50 if isinstance(self, Rate) else step)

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
        count = round((self.high - self.low) / self.step)
        return [round(self.low + i * self.step, 12) for i in range(0, count, 1 + count // _MOST_STOPS)]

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

    def _shown(self, value: Any) -> dict[str, Any]:
        texts = [str(option) for option in self.options]
        return {"kind": "choice", "value": texts[list(self.options).index(value)], "texts": texts}

    def _read(self, sent: Any) -> Any:
        return next((option for option in self.options if str(option) == sent), sent)

    def _holding(self, value: Any) -> Control:
        return self if value in self.options else replace(self, options=[*self.options, value])

    def widget(self, value: Any) -> Any:
        return ipywidgets.Dropdown(options=[(str(option), option) for option in self.options], value=value)

    def ends(self) -> Sequence[Any]:
        return self.options


@dataclass(frozen=True)
class Typed(Control):
    """A text box that offers `suggestions`. It takes effect on Enter."""

    label: str
    suggestions: Sequence[str] = ()

    def _shown(self, value: Any) -> dict[str, Any]:
        return {"kind": "typed", "value": value, "texts": list(self.suggestions)}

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

    def _shown(self, value: Any) -> dict[str, Any]:
        return {"kind": "pasted", "value": value, "most": _MOST_BYTES}


@dataclass(frozen=True)
class Upload(Control):
    """A button that takes one file. Its value is empty, or holds a table with the file's name and content."""

    label: str

    def _shown(self, value: Any) -> dict[str, Any]:
        return {"kind": "upload", "value": value[0]["name"] if value else "", "most": _MOST_BYTES}

    def _read(self, sent: Any) -> Any:
        return (sent,) if sent else ()

    def ends(self) -> Sequence[Any]:
        return [()]

    def check(self, value: Any) -> None:
        if not isinstance(value, tuple) or not all(
            isinstance(f, Mapping) and {"name", "content"} <= set(f) for f in value
        ):
            raise ModelError(f'{self.label} must be () or ({{"name": ..., "content": ...}},), not {shown(value)}.')
