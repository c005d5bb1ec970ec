"""Self-checks for the exercises. Every expected answer is computed when it is asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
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

    `judge(answer)` returns what is wrong, or an empty string. `lesson` is shown with a right answer. `slips` maps
    what to say about a tempting wrong answer to a function that computes that answer.

    >>> Exercise("Half of it.", lambda: 0.5).check(0.4)
    Not yet: 0.4 is too low.
    >>> Exercise("Half of it.", lambda: 0.5).check(50)
    Not yet: that looks like a percentage. Give a fraction of 1.
    """

    lesson: str
    expected: Callable[[], Any] | None = None
    judge: Callable[[Any], str] | None = None
    tolerance: float = 5e-3
    slips: Mapping[str, Callable[[], Any]] = field(default_factory=dict, hash=False)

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
        if isinstance(answer, str):
            percent = " It looks like a percentage; give a fraction of 1." * ("%" in answer)
            return f"the answer is text. Leave out the quotation marks.{percent}"
        given, expected = np.asarray(answer, dtype=float), np.asarray(self.expected(), dtype=float)
        if self._matches(given, expected):
            return ""
        if given.size == 1 and given.ndim > expected.ndim == 0:
            return "the answer is a list of one number. Give the number itself, without brackets."
        if given.shape == (2,) and expected.ndim == 0 and not (given % 1).any():
            return "the answer is a pair of whole numbers. Write a decimal point, not a comma."
        for remark, wrong in self._slips(expected):
            if self._matches(given, np.asarray(wrong, dtype=float)):
                return remark
        if given.shape != expected.shape:
            wanted = "one number" if expected.ndim == 0 else f"an array of shape {expected.shape}"
            return f"the answer should be {wanted}, but has shape {given.shape}."
        for place in np.argwhere(~np.isclose(given, expected, rtol=self.tolerance, atol=1e-12))[:1]:
            value = given[tuple(place)]
            entry = f"entry {place.tolist()}, {value:.5g}," if given.ndim else f"{value:.5g}"
            side = "not a number" if np.isnan(value) else "too high" if value > expected[tuple(place)] else "too low"
            near = np.allclose(given, expected, rtol=3 * self.tolerance, atol=0)
            return f"{entry} is {side}." + " It is close: keep more digits along the way." * near
        return ""

    def _matches(self, given: np.ndarray, other: np.ndarray) -> bool:
        return given.shape == other.shape and np.allclose(given, other, rtol=self.tolerance, atol=1e-12)

    def _slips(self, expected: np.ndarray) -> Iterator[tuple[str, Any]]:
        for remark, wrong in self.slips.items():
            yield remark, wrong()
        yield "that looks like a percentage. Give a fraction of 1.", 100 * expected
        if expected.ndim:
            yield "these are the right numbers, in reverse order.", expected[::-1]
        elif expected:
            yield "that is one over the answer. Have you mixed up a rate and a time?", 1 / expected
            if 0 < expected < 1:
                yield "that is 1 minus the answer.", 1 - expected
