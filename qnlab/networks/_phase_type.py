"""Service times made of exponential phases."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..chains._solver import sojourn_times
from ..checks import number
from ..errors import ModelError, TooLarge

_LEAST_SCV = 0.01  # 100 phases


@dataclass(frozen=True, eq=False)
class PhaseType:
    """Start in phase i with probability `start[i]`, go to phase j at rate `moves[i][j]`, finish at rate `finish[i]`.

    >>> time = PhaseType.fit(rate=2, scv=4)
    >>> round(time.mean, 12), round(time.scv, 12)
    (0.5, 4.0)
    """

    start: Any
    moves: Any
    finish: Any

    def __post_init__(self) -> None:
        for name in ("start", "moves", "finish"):
            given = np.array(getattr(self, name), dtype=object)
            values = [number(f"each entry of {name}", value, zero=True) for value in given.ravel()]
            object.__setattr__(self, name, np.reshape(values, given.shape))
        shapes, size = (self.start.shape, self.moves.shape, self.finish.shape), self.start.size
        if shapes != ((size,), (size, size), (size,)) or not math.isclose(self.start.sum(), 1):
            raise ModelError(
                f"start must sum to 1 and fit moves and finish: it sums to {self.start.sum():g}; the shapes are {shapes}."
            )
        np.fill_diagonal(self.moves, 0)
        if not np.isfinite(self._times).all():
            raise ModelError(f"some phases never finish: the finishing rates are {self.finish.tolist()}.")

    @classmethod
    def fit(cls, rate: float, scv: float = 1) -> "PhaseType":
        """A time of mean 1 / rate: Marie's two-phase Coxian for an scv of 0.5 or more, else a mixture of two Erlangs."""
        number("rate", rate)
        if number("scv", scv) == 1:
            return cls([1], [[0]], [rate])
        if scv >= 0.5:
            go_on = 1 / (2 * scv)
            return cls([1, 0], [[0, 2 * rate * go_on], [0, 0]], [2 * rate * (1 - go_on), rate / scv])
        if scv < _LEAST_SCV:
            raise TooLarge(f"an scv of {scv:g} needs too many phases; the least is {_LEAST_SCV}.")
        size = math.ceil(1 / scv - 1e-12)
        skip = max(0.0, (size * scv - math.sqrt(max(size * (1 + scv) - size**2 * scv, 0))) / (1 + scv))
        each, phase = (size - skip) * rate, np.eye(size)
        return cls((1 - skip) * phase[0] + skip * phase[1], each * np.eye(size, k=1), each * phase[-1])

    @cached_property
    def _times(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return sojourn_times(self.moves[None], self.finish[None, :, None])[0]

    @property
    def mean(self) -> float:
        return float((self.start @ self._times).sum())

    @property
    def scv(self) -> float:
        """The variance over the squared mean."""
        return float(2 * (self.start @ self._times @ self._times).sum() / self.mean**2 - 1)

    def __len__(self) -> int:
        return len(self.start)
