"""What the approximations cost beside the exact methods: python benchmarks/approximations.py [--quick]

Times are the process's own, so that other work on the machine matters less.
"""

import json
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import qnlab as qn
from qnlab.papers import brandwajn

LINES = json.loads((Path(__file__).parents[1] / "tests/data/lines.json").read_text())


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start, result = time.process_time(), work()
    return time.process_time() - start, result


def levels_table(quick: bool) -> qn.Table:
    rows = []
    for size in (300, 1000)[: 2 - quick]:
        built = brandwajn.coupled_queues(N1=size, N2=size)
        costs = {}
        for method in ("exact", "near_decomposable", "short_circuit", "equal_ratio"):
            runs = []
            for traced in (False, False, True):  # tracing is slow, so it gets a run of its own
                chain = qn.Chain(built.rates, built.states)
                levels = qn.Partition.by(chain, "n1")
                if traced:
                    tracemalloc.start()
                runs.append(timed(partial(getattr(qn.conditionals, method), chain, levels))[0])
            costs[method] = np.array([min(runs), tracemalloc.get_traced_memory()[1] / 1e6])
            tracemalloc.stop()
            rows.append([f"{size} x {size}", method, *costs[method], *costs[method] / costs["exact"]])
    return qn.Table(["coupled queues", "method", "s", "MB", "time over exact", "memory over exact"], rows, style=".3g")


def line(arrival: float, rates: list[float], capacities: list[int], **_: Any) -> qn.Network:
    stations = {f"s{i}": qn.Station(rate, capacity=room) for i, (rate, room) in enumerate(zip(rates, capacities))}
    return qn.Network(stations, np.eye(len(rates), k=1), arrivals={"s0": arrival})


def errors(found: qn.Solution, truth: dict[str, Any]) -> list[str]:
    worst = np.abs(found.column("mean_jobs") / truth["mean_jobs"] - 1).max()
    return [f"{found.system_throughput / truth['throughput'] - 1:+.2%}", f"{worst:.1%}"]


def accuracy_table() -> qn.Table:
    rows = []
    for name, truth in LINES.items():
        runs = [timed(partial(qn.windows, line(**truth), width)) for width in (2, 3)]
        rows.append([name, *(cell for seconds, found in runs for cell in (seconds, *errors(found, truth)))])
    columns = [title for width in ("pairs", "triples") for title in (f"{width}, s", "throughput", "worst mean jobs")]
    return qn.Table(["line", *columns], rows, style=".2g")


def growth_table() -> qn.Table:
    ten, copies = LINES["ten"], (1, 2, 4, 8)
    lines = [line(ten["arrival"], ten["rates"] * k, ten["capacities"] * k) for k in copies]
    times = np.min([[timed(partial(qn.windows, each))[0] for each in lines] for _ in range(2)], axis=0)
    return qn.Table(["stations", *(10 * k for k in copies)], [["pairs, s", *times]], style=".2g")


def simulation_table() -> qn.Table:
    """The run is doubled until its intervals are as narrow as the pairs' worst error."""
    network, events = line(**LINES["ten"]), 250_000
    ours, found = timed(partial(qn.windows, network))
    wanted, width = np.abs(found.column("mean_jobs") / LINES["ten"]["mean_jobs"] - 1).max(), np.inf
    while width > wanted:
        seconds, run = timed(partial(qn.simulate, network, events=(events := 2 * events)))
        width = max((run.half_widths or {})[name].mean_jobs / each.mean_jobs for name, each in run.stations.items())
    columns = ["pairs, s", "their worst error", "events", "simulation, s", "its widest interval", "ratio"]
    return qn.Table(
        columns, [[ours, f"{wanted:.1%}", f"{events:,}", seconds, f"{width:.1%}", seconds / ours]], style=".3g"
    )


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    for table in (partial(levels_table, quick), accuracy_table, growth_table, simulation_table)[: 4 - quick]:
        print(table().to_markdown(), flush=True)
