"""Arrays of non-negative numbers with a double's digits and an exponent that does not run out.

A conditional probability is a ratio of two probabilities, and both may lie far below 1e-308.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

_ZERO = -(2**29)  # the exponent of 0: below all others, yet two of them add up within 32 bits
_BAND = 500  # bits; the product of two numbers from bands this wide cannot underflow
_TERMS_SUMMED_DIRECTLY = 4096
_STEPS_DOWN = np.array([1, 2.0**-_BAND, 2.0 ** (-2 * _BAND), 0])
_POWERS = np.r_[0, np.ldexp(1.0, np.arange(-1074, 1024)), np.inf]


def _scaled(mantissa: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    """`np.ldexp`, which for a large array is slower than looking the powers up."""
    return (
        np.ldexp(mantissa, exponent) if mantissa.size < 1000 else mantissa * _POWERS.take(exponent + 1075, mode="clip")
    )


class Wide:
    """The numbers `mantissa * 2**exponent`, with as much of an array's interface as elimination needs."""

    __array_ufunc__ = None

    def __init__(self, mantissa: np.ndarray, exponent: np.ndarray) -> None:
        self.mantissa, self.exponent = mantissa, exponent

    @classmethod
    def of(cls, values: Any, exponent: Any = 0) -> "Wide":
        if isinstance(values, Wide):
            return values
        mantissa, shift = np.frexp(values)
        shift = np.asarray(shift + exponent)
        np.copyto(shift, _ZERO, where=mantissa == 0)
        return cls(mantissa, shift)

    @classmethod
    def zeros(cls, shape: Any) -> "Wide":
        return cls(np.zeros(shape), np.full(shape, _ZERO, dtype=np.int32))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mantissa.shape

    def reshape(self, *shape: int) -> "Wide":
        return Wide(self.mantissa.reshape(shape), self.exponent.reshape(shape))

    def floats(self, exponent: Any = 0) -> np.ndarray:
        """The numbers as doubles, in units of `2**exponent`."""
        return _scaled(self.mantissa, self.exponent - exponent)

    def __getitem__(self, index: Any) -> "Wide":
        return Wide(self.mantissa[index], self.exponent[index])

    def __setitem__(self, index: Any, values: Any) -> None:
        values = Wide.of(values)
        self.mantissa[index], self.exponent[index] = values.mantissa, values.exponent

    def __add__(self, other: "Wide") -> "Wide":
        top = np.maximum(self.exponent, other.exponent)
        return Wide.of(self.floats(top) + other.floats(top), top)

    def __mul__(self, other: "Wide") -> "Wide":
        return Wide.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: "Wide") -> "Wide":
        return Wide.of(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def sum(self, axis: int, keepdims: bool = False) -> "Wide":
        top = self.exponent.max(axis, keepdims=True, initial=_ZERO)
        return Wide.of(self.floats(top).sum(axis, keepdims=keepdims), top if keepdims else top.squeeze(axis))

    def add_at(self, index: np.ndarray, values: "Wide") -> None:
        """Add `values` at `index`, which may repeat."""
        before = self[index]
        np.maximum.at(self.exponent, index, values.exponent)
        top = self.exponent[index]
        self.mantissa[index] = before.floats(top)
        np.add.at(self.mantissa, index, values.floats(top))

    def totals(self, group_of: np.ndarray, groups: int) -> "Wide":
        totals = Wide.zeros(groups)
        totals.add_at(group_of, self)
        return totals

    def normalised(self) -> np.ndarray:
        """A vector scaled to sum to 1, as doubles."""
        scaled = self.floats(self.exponent.max())
        return scaled / scaled.sum()

    def __matmul__(self, other: "Wide") -> "Wide":
        if self.shape[-1] <= 2 or self.mantissa.size * other.shape[-1] <= _TERMS_SUMMED_DIRECTLY:
            return (self[..., :, :, None] * other[..., None, :, :]).sum(-2)
        # Split each factor into bands of similar size, so that BLAS can multiply band by band.
        row_top = self.exponent.max(-1, keepdims=True)
        column_top = other.exponent.max(-2, keepdims=True)
        right_bands = list(other._bands(column_top))
        sums: dict[int, Any] = {}
        for i, left in self._bands(row_top):
            for j, right in right_bands:
                sums[i + j] = sums[i + j] + left @ right if i + j in sums else left @ right
        # Each entry is led by the first band in which it is not 0. Only the next two can still add to it.
        total = sums.pop(0)
        leading: Any = np.int32(0)
        for band in sorted(sums):
            leading = np.where(total == 0, np.int32(band), leading)
            total += sums[band] * _STEPS_DOWN.take(band - leading, mode="clip")
        return Wide.of(total, row_top + column_top - leading * _BAND)

    def _bands(self, top: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        below = np.where(self.mantissa == 0, np.int32(0), top - self.exponent)
        band = below // _BAND
        scaled = _scaled(self.mantissa, band * _BAND - below)
        if not band.any():
            yield 0, scaled
            return
        for each in np.flatnonzero(np.bincount(band.ravel())).tolist():
            yield each, scaled * (band == each)
