"""Any Markov chain: partitions, conditional probabilities and aggregation."""

from . import conditionals
from ._absorption import Absorption, absorption
from ._aggregation import aggregate, disaggregate, residuals
from ._analysis import Analysis, analyse
from ._bounds import Bounds, conditional_bounds, is_lumpable, probability_bounds, rate_bounds
from ._chain import Chain
from ._comparison import Comparison, Estimate, compare
from ._folding import FOLDING_RULES, coupling, fold, stochastic_complement
from ._iteration import Converged, converge, gauss_seidel_steps, power_steps, takahashi, takahashi_steps
from ._matrix_geometric import MatrixGeometric, matrix_geometric
from ._partition import Partition
from ._suggestion import suggest_partition
from ._transient import aggregate_transient, transient
from ._visits import visit_times

__all__ = [
    "FOLDING_RULES",
    "Absorption",
    "Analysis",
    "Bounds",
    "Chain",
    "Comparison",
    "Converged",
    "Estimate",
    "MatrixGeometric",
    "Partition",
    "absorption",
    "aggregate",
    "aggregate_transient",
    "analyse",
    "compare",
    "conditional_bounds",
    "conditionals",
    "converge",
    "coupling",
    "disaggregate",
    "fold",
    "gauss_seidel_steps",
    "is_lumpable",
    "matrix_geometric",
    "power_steps",
    "probability_bounds",
    "rate_bounds",
    "residuals",
    "stochastic_complement",
    "suggest_partition",
    "takahashi",
    "takahashi_steps",
    "transient",
    "visit_times",
]
