"""Reference values, independent solvers and random models for the tests."""

import json
from pathlib import Path

import mpmath
import numpy as np
from hypothesis import strategies as st

import qnlab as qn

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*[a-z].ipynb"))
seeds = st.integers(0, 2**32 - 1)


def reference(name):
    """Parameters and values from brute-force solves that share no code with qnlab."""
    case = json.loads((ROOT / "tests/data/papers.json").read_text())[name]
    return case["parameters"], case["values"]


def solve_precisely(rates, digits=80):
    """The stationary distribution by ordinary elimination in high precision."""
    size = len(rates)
    with mpmath.workdps(digits):
        equations = mpmath.matrix(np.asarray(rates, dtype=float).T.tolist())
        for i in range(size):
            equations[i, i] = -sum(equations[j, i] for j in range(size) if j != i)
        equations[size - 1, :] = mpmath.ones(1, size)
        return np.array([float(x) for x in mpmath.lu_solve(equations, mpmath.matrix([0] * (size - 1) + [1]))])


def random_rates(rng, size, density=0.5):
    """Irreducible, because a cycle runs through all the states."""
    rates = rng.uniform(0.1, 2, (size, size)) * (rng.random((size, size)) < density)
    rates[np.arange(size), np.roll(np.arange(size), 1)] += rng.uniform(0.1, 2, size)
    np.fill_diagonal(rates, 0)
    return rates


def random_split(seed, size=9, groups=3, coupling=1.0, density=0.5):
    """A random chain and partition, with the rates between groups scaled by `coupling`."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.arange(size) % groups)
    chain = qn.Chain(random_rates(rng, size, density) * np.where(labels[:, None] == labels, 1, coupling))
    return chain, qn.Partition.by(chain, labels)


def close(actual, expected, absolute=0.0, relative=0.0):
    np.testing.assert_allclose(actual, expected, rtol=relative, atol=absolute, equal_nan=False)
