"""Which guess is best, and what each costs."""

import numpy as np

from ...chains import Partition, compare
from ...display import FILLS, Line, Mark, Panel, Picture, Shapes, Text, box
from ._shared import LEVEL_METHODS, Model, blocking


def _map_errors(model: Model, coupling: float, load: float) -> tuple[float, ...]:
    chain = model(beta1=1.5, beta3=1.5 * coupling, c=1.5 * coupling * load)
    results = compare(chain, Partition.by(chain, "n"), methods=LEVEL_METHODS)
    return tuple(results[name].conditional_error for name in LEVEL_METHODS)


def method_map(model: Model = blocking) -> Picture:
    couplings, loads = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10), (0.03, 0.1, 0.3, 0.6, 1, 3, 10)
    errors = np.array([[_map_errors(model, coupling, load) for load in loads] for coupling in couplings])
    ranked = np.sort(errors, axis=2)
    tied = ranked[:, :, 1] - ranked[:, :, 0] < 1e-11
    best = np.where(tied, -1, errors.argmin(axis=2))
    cells: list[Mark] = [Text(i, j, "=") for i, j in np.argwhere(tied)]
    for method, (letter, fill) in enumerate(zip("NSE", (FILLS[0], FILLS[1], FILLS[3]))):
        won = np.argwhere(best == method)
        cells += [Shapes([box(i - 0.5, j - 0.5, i + 0.5, j + 0.5) for i, j in won], fill, "white")]
        cells += [Text(i, j, letter) for i, j in won]
    worst = [Line(couplings, errors[:, :, method].max(axis=1), name) for method, name in enumerate(LEVEL_METHODS)]
    wins = ", ".join(f"{name} ({name[0].upper()}) {np.sum(best == i)}" for i, name in enumerate(LEVEL_METHODS))
    return Picture(
        "A map of the most accurate method over coupling and load, and each method's worst error against coupling.",
        [
            Panel(
                cells,
                "coupling β₃ / β₁",
                "load c / β₃",
                "Most accurate method",
                xlim=(-0.5, len(couplings) - 0.5),
                ylim=(-0.5, len(loads) - 0.5),
                xticks=[f"{value:g}" if i % 2 == 0 else "" for i, value in enumerate(couplings)],
                yticks=[f"{value:g}" for value in loads],
            ),
            Panel(worst, "coupling β₃ / β₁", "error in conditionals", "Worst over the loads", "xy", ylim=(0.005, 1.2)),
        ],
        f"Cells won: {wins}; ties {tied.sum()}.",
        height=3.2,
    )
