"""p(hidden part | group) is taken to be p(hidden part)."""

import numpy as np

from ...checks import shown
from ...errors import NotApplicable, NotConverged
from .._aggregation import aggregate
from .._chain import Chain
from .._partition import Partition, check_partition
from ._equal_ratio import MAX_STEPS, settled


def marginal(chain: Chain, partition: Partition) -> np.ndarray:
    """Kurinckx and Pujolle's approximation: p(hidden part | group) is taken to be p(hidden part).

    This uses the true marginal, so it shows the error of the assumption alone. `iterated_marginal`
    estimates the marginal without solving the whole chain.
    """
    others = _by_hidden_part(chain, partition)
    return others.totals(chain.stationary())[others.group_of]


def iterated_marginal(chain: Chain, partition: Partition) -> np.ndarray:
    """The marginal approximation, applied to the group and the hidden part in turn until the two agree."""
    others = _by_hidden_part(chain, partition)
    hidden = np.full(len(others), 1 / len(others))
    for _ in range(MAX_STEPS):
        visible = aggregate(chain, partition, hidden[others.group_of]).stationary()
        previous, hidden = hidden, aggregate(chain, others, visible[partition.group_of]).stationary()
        if settled(previous, hidden):
            return hidden[others.group_of]
    raise NotConverged(
        f"the two marginals still moved by {np.abs(hidden - previous).max():.2g} after {MAX_STEPS} steps."
    )


def _by_hidden_part(chain: Chain, partition: Partition) -> Partition:
    check_partition(chain, partition)
    others = Partition.by(chain, partition._hidden_numbers)
    for label, members in zip(partition.labels, partition.members):
        if len(members) < len(others):
            raise NotApplicable(
                f"every group must allow the same hidden states, but group {shown(label)} "
                f"has {len(members)} of the {len(others)}."
            )
    return others
