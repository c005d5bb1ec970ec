"""Ordinary models that are large or stiff, and how often a simulation's interval is right.

python benchmarks/queues.py [SEEDS]
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import qnlab as qn
from qnlab import Network, Station


def alone(station: Station, arrivals: float) -> Network:
    return Network({"q": station}, arrivals={"q": arrivals})


def times_table() -> qn.Table:
    rates = 10 ** np.random.default_rng(0).uniform(-7, 7, (60, 60)) * (1 - np.eye(60))
    stiff = qn.Chain([[0, 1e-4, 0], [1000, 0, 1e-3], [0, 0, 0]])
    computer = Network(
        {"users": Station(0.001, "inf"), "cpu": Station(12), "disk": Station(10)},
        {"users": {"cpu": 1}, "cpu": {"users": 0.1, "disk": 0.9}, "disk": {"cpu": 1}},
        1000,
    )
    networks = {
        "M/G/1, load 0.999, scv 4": alone(Station(1, scv=4), 0.999),
        "M/G/50, load 0.9, scv 4": alone(Station(1, 50, scv=4), 45),
        "M/G/200, load 0.95, scv 4": alone(Station(1, 200, scv=4), 190),
        "M/G/5000/5000": alone(Station(1, 5000, scv=0.2, capacity=5000), 4900),
        "30,000 machines, 300 repairers": Network(
            {"up": Station(0.01, "inf"), "down": Station(1, 300)}, [[0, 1], [1, 0]], 30_000
        ),
    }
    cases: dict[str, Callable[[], Any]] = {name: partial(qn.solve, network) for name, network in networks.items()}
    cases["1,000 users round an equivalent server"] = lambda: qn.solve(qn.replace_subnetwork(computer, ["cpu", "disk"]))
    cases["bounds on 60 dense groups, over 14 decades"] = partial(qn.probability_bounds, rates, 3 * rates)
    cases["a stiff chain at 200 times up to 1e12"] = partial(qn.transient, stiff, 0, np.geomspace(1e-6, 1e12, 200))
    rows = []
    for name, work in cases.items():
        start = time.process_time()
        work()
        rows.append([name, time.process_time() - start])
    return qn.Table(["model", "s"], rows, style=".2g")


def coverage_table(seeds: int) -> qn.Table:
    rows = []
    for load in (0.5, 0.9, 0.99):
        runs = [qn.simulate(alone(Station(1), load), seed=seed) for seed in range(seeds)]
        errors = [abs(run["q"].mean_jobs - load / (1 - load)) for run in runs]
        covered = np.array([error <= (run.half_widths or {})["q"].mean_jobs for error, run in zip(errors, runs)])
        warned = np.array(["too short" in run.notes[-1] for run in runs])
        longer = sum("of 100,000" not in run.method for run in runs)
        rows.append([load, seeds, longer, warned.sum(), covered.sum(), (~covered & ~warned).sum()])
    return qn.Table(["load of M/M/1", "seeds", "made longer", "warned", "covered", "missed with no warning"], rows)


if __name__ == "__main__":
    print(times_table().to_markdown(), flush=True)
    print(coverage_table(int(sys.argv[1]) if sys.argv[1:] else 100).to_markdown())
