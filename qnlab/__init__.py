"""Aggregation and decomposition in queueing networks: the package behind the workbook."""

from . import chains, errors, files, networks
from ._table import Table, Tabular, gap_text
from .chains import *  # noqa: F403
from .errors import *  # noqa: F403
from .files import *  # noqa: F403
from .networks import *  # noqa: F403

__all__ = ["Table", "Tabular", "gap_text"]
__all__ += chains.__all__
__all__ += errors.__all__
__all__ += files.__all__
__all__ += networks.__all__
