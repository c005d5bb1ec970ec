"""Linear algebra on rates that never subtracts: the one part of the package that is written for speed."""

from ._elimination import eliminate, sojourn_times
from ._stationary import closed_classes, stationary, stationary_weights
from ._wide import Wide

__all__ = ["Wide", "closed_classes", "eliminate", "sojourn_times", "stationary", "stationary_weights"]
