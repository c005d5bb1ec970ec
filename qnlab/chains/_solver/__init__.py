"""Linear algebra on rates that never subtracts: the one part of the package that is written for speed."""

from ._bands import banded_times
from ._blocks import Blocks
from ._elimination import eliminate, sojourn_times
from ._passages import passages
from ._stationary import closed_classes, stationary, stationary_weights
from ._wide import Wide

__all__ = [
    "Blocks",
    "Wide",
    "banded_times",
    "closed_classes",
    "eliminate",
    "passages",
    "sojourn_times",
    "stationary",
    "stationary_weights",
]
