"""Chains whose levels repeat without end, solved with no truncation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import whole
from ..errors import NotApplicable, Unstable
from ._chain import Chain
from ._iteration import converge
from ._levels import split_levels
from ._partition import Partition
from ._solver import sojourn_times, stationary


@dataclass(frozen=True, eq=False, repr=False)
class MatrixGeometric:
    """The probabilities of level n are `first @ R ** (n - 1)`, and those of level 0 are `bottom`."""

    bottom: np.ndarray
    first: np.ndarray
    R: np.ndarray
    phases: tuple[Any, ...]  # the hidden part of each state of a level above 0

    def level(self, n: int) -> np.ndarray:
        return self.first @ np.linalg.matrix_power(self.R, n - 1) if whole("n", n) else self.bottom

    @property
    def spectral_radius(self) -> float:
        """The ratio by which the levels' probabilities fall, far up."""
        return float(np.abs(np.linalg.eigvals(self.R)).max())

    @property
    def mean_level(self) -> float:
        rest = np.eye(len(self.R)) - self.R
        return float(self.first @ np.linalg.solve(rest, np.linalg.solve(rest, np.ones(len(rest)))))

    def __repr__(self) -> str:
        return f"Matrix-geometric solution: {len(self.R)} phases, spectral radius {self.spectral_radius:.6f}"


def matrix_geometric(chain: Chain, levels: Partition) -> MatrixGeometric:
    """Solve the endless chain whose first levels are these. Give at least the levels 0 to 3.

    Level 0 and the moves down to it are free. Otherwise the levels must repeat; the top one is only a cut-off.
    The method is Latouche and Ramaswami's logarithmic reduction.
    """
    blocks = split_levels(chain, levels)
    if len(blocks) < 4:
        raise NotApplicable(f"the pattern shows only with 4 levels or more, but there are {len(blocks)}.")
    down, within, up = blocks[2]
    for n, level in enumerate(blocks[1:], 1):
        pairs = [
            (level.down, down) if n > 1 else (level.down.sum(axis=1), down.sum(axis=1)),
            (level.within, within),
            (level.up, up),
        ]
        if not all(
            a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=0)
            for a, b in pairs[: 1 if n == len(blocks) - 1 else 3]
        ):
            raise NotApplicable(f"the levels do not repeat: level {n} has other rates than level 2.")
    phases = tuple(levels.hidden[i] for i in levels.members[1])
    mix = stationary(down + within + up, phases)
    rising, falling = mix @ up.sum(axis=1), mix @ down.sum(axis=1)
    if rising >= falling * (1 - 1e-12):
        raise Unstable(
            f"the queue is unstable: it gains jobs at rate {rising:.4g} on average, and loses them at {falling:.4g}."
        )

    def times(rates: np.ndarray, leaving: np.ndarray) -> np.ndarray:
        return sojourn_times(rates[None], leaving.sum(axis=1)[None, :, None])[0]

    def reductions() -> Iterator[tuple[np.ndarray, float]]:
        """G, the phase in which the level below is first reached. Each step doubles the height of the paths counted."""
        rise, fall = times(within, up + down) @ np.array([up, down])
        G, above = fall, rise
        while True:
            twice = np.array([rise @ rise, fall @ fall])
            rise, fall = times(rise @ fall + fall @ rise, twice.sum(axis=0)) @ twice
            G, above = G + above @ fall, above @ rise
            yield G, above.sum(axis=1).max()

    censored = within + up @ converge(reductions(), "Logarithmic reduction", 1e-18, 100).value
    R, size = up @ times(censored, down), len(blocks[0].within)
    lowest = stationary(np.block([[blocks[0].within, blocks[0].up], [blocks[1].down, censored]]), range(size + len(R)))
    total = lowest[:size].sum() + lowest[size:] @ np.linalg.solve(np.eye(len(R)) - R, np.ones(len(R)))
    return MatrixGeometric(lowest[:size] / total, lowest[size:] / total, R, phases)
