"""Any Markov chain: partitions, conditional probabilities and aggregation."""

from . import conditionals
from ._aggregation import aggregate, disaggregate, residuals
from ._bounds import Bounds, conditional_bounds
from ._chain import Chain
from ._comparison import Comparison, Estimate, compare
from ._folding import coupling, fold, stochastic_complement
from ._partition import Partition

__all__ = [
    "Bounds",
    "Chain",
    "Comparison",
    "Estimate",
    "Partition",
    "aggregate",
    "compare",
    "conditional_bounds",
    "conditionals",
    "disaggregate",
    "coupling",
    "fold",
    "residuals",
    "stochastic_complement",
]
