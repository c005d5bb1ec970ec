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


CASES = {
    case["id"]: case
    for name in ("published", "hard_inputs")
    for case in json.loads((ROOT / f"tests/data/{name}.json").read_text())
}
REFUSED = {
    "two-absorbing-states": "2 closed classes",
    "rows-not-stochastic": "sums to 0.5",
    "column-stochastic": "transposed",
    "overloaded-station": '"s1" is unstable: its utilization would be 1.25',
}


def description(case):
    """A case's network in the shape of a network file."""
    model, several = case["model"], case["kind"] == "multiclass"
    classes = [f"c{i}" for i in range(len(model["population"]))] if several else []
    stations = {}
    for i, servers in enumerate(model["servers"]):
        station = stations[f"s{i}"] = {"servers": servers}
        for ours, theirs in {
            "rate": "service_rates",
            "visits": "visits",
            "scv": "scv",
            "capacity": "capacities",
        }.items():
            if theirs in model:
                value = {c: row[i] for c, row in zip(classes, model[theirs])} if several else model[theirs][i]
                station["rates" if isinstance(value, list) else ours] = value
    keys = [f"{name}:{c}" for c in classes for name in stations] or list(stations)
    found = {"stations": stations}
    if "routing" in model:
        found["routing"] = {key: dict(zip(keys, row)) for key, row in zip(keys, model["routing"])}
    if "arrival_rates" in model:
        return found | {"arrivals": dict(zip(keys, model["arrival_rates"]))}
    return found | {"population": dict(zip(classes, model["population"])) if several else model["population"]}


def network_of(case):
    found = description(case)
    return qn.Network(**found | {"stations": {name: qn.Station(**each) for name, each in found["stations"].items()}})
