"""The package's exceptions. Catch `QnlabError` to catch them all."""

from collections.abc import Callable
from typing import Any, Self

__all__ = ["ModelError", "NotApplicable", "NotConverged", "NotUnique", "QnlabError", "TooLarge", "Unstable"]


_WHEN = {
    "rates": "If these are rates",
    "counts": "If these are counts of observed moves",
    "transposed": "If moves go from columns to rows",
    "absorbing": "If the chain ends there",
    "sheet": "To choose a sheet",
    "encoding": "If it has another encoding",
    "absorption": "To see where the chain ends up and how soon",
}


def _in_python(option: str, value: Any) -> str:
    if option == "absorption":
        return "use qnlab.absorption(chain)"
    return f"pass {option}={value!r}" if value else f"leave out {option}=True"


class QnlabError(ValueError):
    """Something that qnlab refuses to do. The message gives the cause.

    `options` holds what could settle it, such as `{"transposed": True}`, for a program to offer in its own words.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args)
        self.options = options

    def __str__(self) -> str:
        return self._spelled(_in_python)

    def _spelled(self, spell: Callable[[str, Any], str]) -> str:
        advice = (
            f"{_WHEN[option] if value else 'To read it as it stands'}, {spell(option, value)}."
            for option, value in self.options.items()
        )
        return " ".join([super().__str__(), *advice])

    def _within(self, place: str) -> Self:
        return type(self)(f"{place}: {super().__str__()}", **self.options)


class ModelError(QnlabError):
    """The input does not describe a valid model."""


class NotUnique(ModelError):
    """The chain has several closed classes, so its long run depends on where it starts."""


class Unstable(ModelError):
    """A queue gets more work than it can do, so there is no long run."""


class NotApplicable(QnlabError):
    """The model is valid, but the method is not defined for it."""


class NotConverged(QnlabError):
    """An iteration ran out of steps before it met its tolerance."""


class TooLarge(QnlabError):
    """The input is past a size limit."""
