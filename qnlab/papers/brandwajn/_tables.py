"""Tables 1 and 2. The printed numbers are kept only to be set beside the computed ones."""

from collections.abc import Mapping

import numpy as np

from ... import Table
from ...chains import Partition, compare
from ._formulas import coupled_upper_bound, idle_probabilities
from ._models import coupled_queues

_PRINTED_LEVELS = (0, 1, 2, 3, 4, 5, 9, 10)
_PRINTED = {
    "exact": (0.832, 0.680, 0.657, 0.653, 0.652, 0.652, 0.652, 0.645),
    "equal ratio": (0.835, 0.682, 0.658, 0.653, 0.652, 0.652, 0.652, 0.646),
    "near-decomposable": (0.833, 0.668, 0.668, 0.668, 0.668, 0.668, 0.668, 0.668),
    "upper bound": (0.859, 0.767, 0.767, 0.767, 0.767, 0.767, 0.767, 0.762),
}


def _beside_printed(caption: str, computed: Mapping[str, np.ndarray]) -> Table:
    rows = []
    for n1 in range(11):
        row: list[object] = [n1]
        differing = []
        for name, values in computed.items():
            printed = dict(zip(_PRINTED_LEVELS, _PRINTED[name])).get(n1)
            row += [values[n1], None if printed is None else f"{printed:.3f}"]
            if printed is not None and round(values[n1], 3) != printed:
                differing.append(f"{name} rounds to {values[n1]:.3f}")
        rows.append([*row, ", ".join(differing)])
    columns = ["n1", *(title for name in computed for title in (name, "printed")), "differs"]
    if not any(row[-1] for row in rows):
        columns, rows, caption = columns[:-1], [row[:-1] for row in rows], caption + " Every printed entry agrees."
    return Table(columns, rows, caption, ".6f")


def table_1() -> Table:
    chain = coupled_queues()
    levels = Partition.by(chain, "n1")
    results = compare(chain, levels, methods=["equal ratio", "near-decomposable"]).estimates
    idle = {name: idle_probabilities(chain, levels, result.conditionals) for name, result in results.items()}
    return _beside_printed("Table 1: p(0 | n1) for the coupled queues. The paper omits n1 = 6, 7 and 8.", idle)


def table_2() -> Table:
    return _beside_printed("Table 2: an upper bound on p(0 | n1).", {"upper bound": coupled_upper_bound()})
