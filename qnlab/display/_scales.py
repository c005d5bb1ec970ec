"""From a panel's numbers to the frame's pixels: limits, ticks and positions."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Limits = tuple[float | None, float | None]
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _round_step(rough: float) -> float:
    unit = 10.0 ** math.floor(math.log10(rough))
    return unit * next(size for size in (1, 2, 5, 10, 20) if unit * size >= rough * (1 - 1e-9))


def limits(values: np.ndarray, fixed: Limits, log: bool, margin: float | None, rounded: bool) -> tuple[float, float]:
    """Ends that hold the values: at round numbers, or else `margin` or a small share beyond them."""
    values = np.r_[values, [end for end in fixed if end is not None and (end > 0 or not log)]]
    values = np.log10(values) if log else values
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low < 1e-9 * max(abs(high), 1e-3):
        low, high = low - 0.1 * (abs(low) or 1), high + 0.1 * (abs(high) or 1)
    if rounded:
        step = 1 if log else _round_step((high - low) / 5)
        low, high = step * math.floor(low / step - 0.1), step * math.ceil(high / step + 0.1)
    else:
        margin = 0.04 * (high - low) if margin is None else margin
        low, high = low - margin, high + margin
    low, high = (10 ** max(low, -300), 10 ** min(high, 300)) if log else (low, high)
    start, end = (free if given is None or (log and given <= 0) else given for given, free in zip(fixed, (low, high)))
    return (start, end) if start != end else (low, high)


@dataclass(frozen=True)
class Scale:
    """Puts `low` at the pixel `start`, and `high` at `end`."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False
    far: float = 1e5  # renderers fail on positions much further out

    def __call__(self, values: Any) -> np.ndarray:
        values, low, high = np.asarray(values, dtype=float), self.low, self.high
        with np.errstate(all="ignore"):
            if self.log:
                values, low, high = np.log10(values), math.log10(low), math.log10(high)
            pixels = self.start + (values - low) / (high - low) * (self.end - self.start)
        return np.where(np.isfinite(values), np.clip(pixels, -self.far, self.far), np.nan)

    def floored(self, values: Any, lift: float = 1) -> Any:
        """On a logarithmic axis, an error of 0 is drawn on the floor."""
        return np.maximum(values, min(self.low, self.high) * lift) if self.log else values

    def ticks(self, spacing: float, whole: bool = False) -> list[tuple[float, str]]:
        """Round values about `spacing` pixels apart or more, with their texts."""
        low, high = sorted((self.low, self.high))
        most = min(7, max(2, abs(self.end - self.start) / spacing))
        if whole and high - low < min(13, abs(self.end - self.start) / 24):
            most = 13
        if self.log and high / low > 4:
            first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
            decades = math.log10(high) - math.log10(low)
            leads = (1, 2, 5) if 3 * decades <= most else (1, 3) if 2 * decades <= most or decades < 1.5 else (1,)
            stride = math.ceil(decades / most)
            values = [float(f"{lead}e{n}") for n in range(first, last + 1) if n % stride == 0 for lead in leads]
        else:
            step = max(_round_step((high - low) / most), whole)
            values = [step * n for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        values = [value for value in values if low - abs(low) * 1e-9 <= value <= high + abs(high) * 1e-9]
        powers = self.log and high / low > 4 and not all(0.0009 < value < 9999 for value in values)
        return [(value, _power(value) if powers and value not in (1, 10) else _plain(value)) for value in values]


def _power(value: float) -> str:
    mantissa, power = f"{value:e}".split("e")
    lead = f"{float(mantissa):g}"
    return f"{lead}·" * (lead != "1") + "10" + str(int(power)).translate(_SUPERSCRIPT)


def _plain(value: float) -> str:
    text = f"{value:.10g}"
    return (_power(value) if "e" in text else text).replace("-", "−")


class Plane(NamedTuple):
    """A panel's two scales. `digits` are the decimals that a position keeps."""

    x: Scale
    y: Scale
    digits: int = 1

    def __call__(self, points: Any) -> np.ndarray:
        points = np.asarray(points, dtype=float)
        points = points if points.size else points.reshape(0, 2)
        return np.stack([self.x(points[..., 0]), self.y(points[..., 1])], axis=-1).round(self.digits)

    @property
    def unit(self) -> float:
        """The pixels in a length of 1."""
        return abs((self.x.end - self.x.start) / (self.x.high - self.x.low))
