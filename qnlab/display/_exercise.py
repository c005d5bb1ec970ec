"""Self-checks for the exercises. Every expected answer is computed when it is asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import QnlabError


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. It is true if the answer is right."""

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Exercise:
    """Compares an answer with `expected()` to a relative `tolerance`, or hands it to `judge`.

    `judge(answer)` returns what is wrong, or an empty string. `lesson` is shown with a right answer.

    >>> Exercise("Half of it.", lambda: 0.5).check(0.4)
    Not yet: 0.4 is too low.
    """

    lesson: str
    expected: Callable[[], Any] | None = None
    judge: Callable[[Any], str] | None = None
    tolerance: float = 5e-3

    def check(self, answer: Any) -> Verdict:
        if answer is None or answer is ...:
            return Verdict(False, "Not answered yet.")
        try:
            fault = self.judge(answer) if self.judge else self._compare(answer)
        except QnlabError as error:
            fault = str(error)
        except (TypeError, ValueError, AttributeError) as error:
            fault = f"the answer, of type {type(answer).__name__}, is not of the form that is asked for ({error})."
        return Verdict(False, f"Not yet: {fault}") if fault else Verdict(True, f"Right. {self.lesson}")

    def _compare(self, answer: Any) -> str:
        assert self.expected is not None
        given, expected = np.asarray(answer, dtype=float), np.asarray(self.expected(), dtype=float)
        if given.shape != expected.shape:
            wanted = "one number" if expected.ndim == 0 else f"an array of shape {expected.shape}"
            return f"the answer should be {wanted}, but has shape {given.shape}."
        for place in np.argwhere(~np.isclose(given, expected, rtol=self.tolerance, atol=1e-12))[:1]:
            value = given[tuple(place)]
            entry = f"entry {place.tolist()}, {value:.5g}," if given.ndim else f"{value:.5g}"
            side = "not a number" if np.isnan(value) else "too high" if value > expected[tuple(place)] else "too low"
            return f"{entry} is {side}."
        return ""
