"""Section 4's experiment: the same sweep over the levels, on the joint distribution or on the conditionals."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...chains import Chain, Partition, visit_times


def sweeps(
    chain: Chain, levels: Partition, *, on_conditionals: bool, precision: Any = np.float64
) -> Iterator[np.ndarray]:
    """The conditionals after each sweep from a uniform start. A level that has underflowed comes out as zeros.

    A sweep solves each level for the flow from its two neighbours. On conditionals, the neighbours' weights are
    the ratios p(n - 1) / p(n) and p(n + 1) / p(n) of the equivalent system, so no small number is ever stored.
    """
    rates, members = chain.rates.toarray().astype(precision), levels.members
    down, up = (
        [rates[np.ix_(own, members[(n + step) % len(members)])] for n, own in enumerate(members)] for step in (-1, 1)
    )
    falls, rises = [rates.sum(axis=1) for rates in down], [rates.sum(axis=1) for rates in up]
    times = [each.astype(precision) for each in visit_times(chain, levels)]
    p = [np.full(len(members), 1 / len(members), dtype=precision) for members in levels.members]
    order = np.argsort(np.concatenate(levels.members))
    while True:
        for n in range(len(p)):
            inflow = np.zeros_like(p[n])
            if n > 0:
                ratio = (p[n] @ falls[n]) / (p[n - 1] @ rises[n - 1]) if on_conditionals else 1
                inflow += ratio * (p[n - 1] @ up[n - 1])
            if n + 1 < len(p):
                ratio = (p[n] @ rises[n]) / (p[n + 1] @ falls[n + 1]) if on_conditionals else 1
                inflow += ratio * (p[n + 1] @ down[n + 1])
            p[n] = inflow @ times[n]
            if on_conditionals:
                p[n] /= p[n].sum()
        given = np.concatenate(p).astype(float)[order]
        totals = levels.totals(given)[levels.group_of]
        yield given / np.where(totals > 0, totals, 1)
