"""Section 4's experiment: the same sweep over the levels, on the joint distribution or on the conditionals."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...chains import Chain, Partition, visit_times
from ...errors import NotApplicable


def sweeps(
    chain: Chain, levels: Partition, *, on_conditionals: bool, precision: Any = np.float64
) -> Iterator[np.ndarray]:
    """The conditionals after each sweep from a uniform start. A level that has underflowed comes out as zeros.

    A sweep solves each level for the flow from its two neighbours. On conditionals, the neighbours' weights are
    the ratios p(n - 1) / p(n) and p(n + 1) / p(n) of the equivalent system, so no small number is ever stored.
    """
    for weights in level_sweeps(chain, levels, on_conditionals, precision, subtract=False):
        totals = levels.totals(weights.astype(float))[levels.group_of]
        yield weights / np.where(totals > 0, totals, 1)


def level_sweeps(
    chain: Chain, levels: Partition, on_conditionals: bool, precision: Any, subtract: bool
) -> Iterator[np.ndarray]:
    """The numbers that each sweep stores. With `subtract`, a level is solved by ordinary LU on its generator."""
    times, members = visit_times(chain, levels), levels.members
    if np.abs(np.subtract(*(levels.group_of[ends] for ends in chain.rates.nonzero()))).max() > 1:
        raise NotApplicable("the groups are not levels: some move skips one.")

    def block(n: int, to: int) -> np.ndarray:
        return chain.generator[members[n]][:, members[to]].toarray().astype(precision)

    times = [np.linalg.inv(-block(n, n)) if subtract else each.astype(precision) for n, each in enumerate(times)]
    neighbours = [
        [(m, block(m, n), block(n, m)) for m in (n - 1, n + 1) if 0 <= m < len(levels)] for n in range(len(levels))
    ]
    p = [np.full(len(each), 1 / len(each), dtype=precision) for each in members]
    order = np.argsort(np.concatenate(members))
    while True:
        for n in range(len(p)):
            inflow = np.zeros_like(p[n])
            for m, coming, going in neighbours[n]:
                flow = p[m] @ coming
                inflow += flow * ((p[n] @ going).sum() / flow.sum()) if on_conditionals else flow
            p[n] = inflow @ times[n]
            if on_conditionals:
                p[n] /= p[n].sum()
        yield np.concatenate(p)[order]
