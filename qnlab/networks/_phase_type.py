"""Service times made of exponential phases."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from .._labels import by_label, is_labelled, labelled_matrix
from ..chains._solver import sojourn_times
from ..checks import number
from ..errors import ModelError, TooLarge
from ._frozen import frozen

LEAST_SCV = 0.01  # 100 phases


@dataclass(frozen=True, eq=False)
class PhaseType:
    """Start in phase i with probability `start[i]`, go to phase j at rate `moves[i][j]`, finish at rate `finish[i]`.

    The diagonal of `moves` may be 0, or minus each phase's total rate as in a generator.

    >>> time = PhaseType.fit(rate=2, scv=4)
    >>> round(time.mean, 12), round(time.scv, 12)
    (0.5, 4.0)
    """

    start: Any
    moves: Any
    finish: Any

    def __post_init__(self) -> None:
        parts = {"start": self.start, "moves": self.moves, "finish": self.finish}
        if is_labelled(self.moves):
            moves, phases = labelled_matrix(self.moves)
            parts = {name: by_label(parts[name], phases, missing=0) for name in ("start", "finish")}
            parts["moves"] = sparse.csr_array(moves).toarray()
        for name, part in parts.items():
            given = np.array(part, dtype=object)
            if name == "moves" and given.ndim == 2:
                diagonal = np.array(
                    [-each if isinstance(each, Real) else np.nan for each in given.diagonal()], dtype=float
                )
                np.fill_diagonal(given, 0)
            values = [number(f"each entry of {name}", value, zero=True) for value in given.ravel()]
            object.__setattr__(self, name, frozen(np.reshape(values, given.shape)))
        shapes, size = (self.start.shape, self.moves.shape, self.finish.shape), self.start.size
        if shapes != ((size,), (size, size), (size,)) or not math.isclose(self.start.sum(), 1):
            raise ModelError(
                f"start must sum to 1 and fit moves and finish: it sums to {self.start.sum():g}; the shapes are {shapes}."
            )
        totals = self.moves.sum(axis=1) + self.finish
        for phase in np.flatnonzero(~(diagonal <= 0) & ~np.isclose(diagonal, totals, rtol=1e-6, atol=0)):
            raise ModelError(
                f"phase {phase} has {-diagonal[phase]:g} on the diagonal, but its rates sum to {totals[phase]:g}."
            )
        if not np.isfinite(self._times).all():
            raise ModelError(f"some phases never finish: the finishing rates are {self.finish.tolist()}.")

    @classmethod
    def fit(cls, rate: float, scv: float = 1) -> "PhaseType":
        """A time of mean 1 / rate: Marie's two-phase Coxian for an scv of 0.5 or more, else a mixture of two Erlangs."""
        rate, scv = number("rate", rate), number("scv", scv)
        if scv == 1:
            return cls([1], [[0]], [rate])
        if scv >= 0.5:
            go_on = 1 / (2 * scv)
            return cls([1, 0], [[0, 2 * rate * go_on], [0, 0]], [2 * rate * (1 - go_on), rate / scv])
        if scv < LEAST_SCV:
            raise TooLarge(f"an scv of {scv:g} needs too many phases; the least is {LEAST_SCV}.")
        size = math.ceil(1 / scv - 1e-12)
        skip = max(0.0, (size * scv - math.sqrt(max(size * (1 + scv) - size**2 * scv, 0))) / (1 + scv))
        each, phase = (size - skip) * rate, np.eye(size)
        return cls((1 - skip) * phase[0] + skip * phase[1], each * np.eye(size, k=1), each * phase[-1])

    @cached_property
    def _times(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return sojourn_times(self.moves[None], self.finish[None, :, None])[0]

    @cached_property
    def _starts(self) -> list[tuple[int, float]]:
        return [(phase, p) for phase, p in enumerate(self.start.tolist()) if p]

    @cached_property
    def _steps(self) -> list[list[tuple[int | None, float]]]:
        """For each phase, the next ones with their rates. None is the end."""
        rows = zip(self.finish.tolist(), self.moves.tolist())
        return [[step for step in [(None, finish), *enumerate(moves)] if step[1]] for finish, moves in rows]

    @property
    def mean(self) -> float:
        return float((self.start @ self._times).sum())

    @property
    def scv(self) -> float:
        """The variance over the squared mean."""
        return float(2 * (self.start @ self._times @ self._times).sum() / self.mean**2 - 1)

    def __len__(self) -> int:
        return len(self.start)
