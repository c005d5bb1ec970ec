"""The package's exceptions. Catch `QnlabError` to catch them all."""

__all__ = ["ModelError", "NotApplicable", "NotConverged", "NotUnique", "QnlabError", "TooLarge", "Unstable"]


class QnlabError(ValueError):
    """Something that qnlab refuses to do. The message gives the cause."""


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
