"""Ways to find p(state | its group), the one ingredient that aggregation needs.

Each function takes a chain and a partition, and returns a vector aligned with `chain.states` that sums to 1
over every group. Where a method is not defined, it raises `NotApplicable` with the reason.

Reference: A. Brandwajn, Performance Evaluation 5 (1985), sections 3 and 4.
"""

from ._equal_ratio import equal_ratio
from ._exact import exact
from ._marginal import iterated_marginal, marginal
from ._near_decomposable import near_decomposable
from ._short_circuit import short_circuit

__all__ = ["equal_ratio", "exact", "iterated_marginal", "marginal", "near_decomposable", "short_circuit"]
