"""`qnlab solve`: a model file in, its solution out."""

import json
import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from .._table import Table, Tables
from ..chains import Analysis, Chain, Partition, absorption, analyse, disaggregate, takahashi
from ..chains._analysis import partition_from_text
from ..chains._comparison import METHODS, method_named
from ..checks import listed
from ..errors import ModelError
from ..files._load import read_file
from ..files._reading import Reading
from ..networks import Measures, Network, Solution, marie, product_form, simulate, solve, solve_chain, windows
from ..networks._equivalents import equivalent_table
from ..networks._solution import MEASURES
from ..networks._states import total_room

_Answer = tuple[dict[str, Any], list[Table]]  # as JSON, and as tables
_FOR_CHAINS = [name.replace(" ", "-") for name in METHODS]


def _refuse_unused(options: Namespace, names: list[str], reason: str) -> None:
    for name in names:
        if (value := getattr(options, name)) is not None and value is not False:
            raise ModelError(f"--{name.replace('_', '-')} {reason}.")


def _absorption(chain: Chain, options: Namespace) -> _Answer:
    _refuse_unused(options, ["method", "partition"], "does not go with --absorption")
    found = absorption(chain)
    states = {
        str(state): {"mean_time": time, "probabilities": {str(end): p for end, p in found.probabilities[state].items()}}
        for state, time in found.mean_time.items()
    }
    notes = [*chain.notes, *["Time is counted in steps."] * found.in_steps]
    answer = {"states": list(chain.states), "absorption": states, "method": "absorption", "notes": notes}
    return answer, [replace(found.table(), caption=" ".join(notes))]


def _chain(chain: Chain, options: Namespace, groups: Partition | None) -> _Answer:
    for_networks = ["population", "subnetwork", "max_jobs", "seed", "events", "width"]
    _refuse_unused(options, for_networks, "is for networks, but this is a chain")
    if options.absorption:
        return _absorption(chain, options)
    method = options.method or "exact"
    if method in ("exact", "chain"):
        p, notes = chain.stationary(), list(chain.notes)
    elif method == "takahashi" or method in _FOR_CHAINS:
        groups = groups or partition_from_text(chain, "suggested")
        p = (
            takahashi(chain, groups).value
            if method == "takahashi"
            else disaggregate(chain, groups, method_named(method)(chain, groups))
        )
        notes = [*chain.notes, f"Solved by {method}, on {len(groups)} groups."] + ["It is an approximation."] * (
            method != "takahashi"
        )
    else:
        raise ModelError(
            f"--method {method} is for networks. For a chain, choose from {listed(['takahashi', *_FOR_CHAINS])}."
        )
    closed, *others = chain.closed_classes()
    if len(closed) < len(chain) and not others:
        notes.append(f"The chain ends up in {listed(closed)}, and the other states have probability 0.")
    table = Table(["state", "probability"], list(zip(chain.states, p.tolist())), " ".join(notes), ".10g")
    return {"states": list(chain.states), "stationary": p.tolist(), "method": method, "notes": notes}, [table]


def _solution(network: Network, options: Namespace) -> Solution:
    method = options.method or "exact"
    _refuse_unused(options, ["absorption"], "is for chains, but this is a network")
    if method != "windows":
        _refuse_unused(options, ["width"], "is for --method windows")
    if method != "simulation":
        _refuse_unused(options, ["seed", "events"], "is for --method simulation")
    if network.closed:
        _refuse_unused(options, ["max_jobs"], "is for open networks")
    if method not in ("exact", "chain") and options.subnetwork is None:
        _refuse_unused(options, ["max_jobs"], "is for --method chain")
    if method == "exact" and options.max_jobs is not None and (options.subnetwork is None or options.partition):
        method = "chain"
    given = {name: getattr(options, name) for name in ("seed", "events", "width") if getattr(options, name) is not None}
    ways = {
        "exact": lambda: solve(network, max_jobs=options.max_jobs),
        "product-form": lambda: product_form(network),
        "chain": lambda: solve_chain(network, max_jobs=options.max_jobs),
        "marie": lambda: marie(network),
        "simulation": lambda: simulate(network, **given),
        "windows": lambda: windows(network, **given),
    }
    if method not in ways:
        raise ModelError(f"--method {method} is for chains. For a network, choose from {listed(ways)}.")
    return ways[method]()


def _measures(stations: dict[str, Measures]) -> dict[str, Any]:
    return {
        name: {measure: getattr(each, measure) for measure in MEASURES}
        | ({"classes": _measures(each.classes)} if each.classes else {})
        for name, each in stations.items()
    }


def _network(network: Network, options: Namespace) -> _Answer:
    solution = _solution(network, options)
    solution = replace(solution, notes=(*solution.notes, *network.notes))
    found: dict[str, Any] = {
        "stations": _measures(solution.stations),
        "method": solution.method,
        "notes": list(solution.notes),
    }
    found["system_throughput"] = solution.system_throughput
    if solution.class_throughputs:
        found["class_throughputs"] = solution.class_throughputs
    if solution.half_widths:
        found["half_widths"] = _measures(solution.half_widths)
    tables = [solution.table()]
    if options.subnetwork is not None:
        tables.append(equivalent_table(network, options.subnetwork, options.max_jobs))
        found["notes"] = [*solution.notes, tables[-1].caption]
        found["equivalent_rates"] = [rate for _, rate in tables[-1].rows]
    return found, tables


def _analysis(analysis: Analysis) -> dict[str, Any]:
    groups: Partition = analysis.partition
    comparison, bounds = analysis.comparison, analysis.bounds
    errors = ("conditional_error", "marginal_error", "mean_error")
    return {
        "groups": [[groups.states[i] for i in members] for members in groups.members],
        "probabilities": groups.totals(analysis.chain.stationary()).tolist(),
        "epsilon": analysis.epsilon,
        "lumpable": analysis.lumpable,
        "bounds": bounds and np.transpose(bounds).tolist(),
        "takahashi_steps": analysis.takahashi and len(analysis.takahashi.history),
        "methods": comparison
        and {name: {e: getattr(comparison[name], e) for e in errors} for name in comparison.ranking()},
        "reasons": analysis.reasons | (comparison.reasons if comparison else {}),
    }


def run(options: Namespace) -> None:
    names = "rates", "transposed", "counts", "absorption", "sheet", "encoding", "population"
    model = read_file(options.file, Reading(*(getattr(options, name) for name in names)))
    if options.csv and options.csv.exists():
        raise ModelError(f'"{options.csv}" exists already. Choose another name.')
    if isinstance(model, Network) and options.population is not None:
        if not model.closed or len(model.classes) > 1:
            raise ModelError("--population is for a closed network with one class.")
        model = replace(model, population=dict.fromkeys(model.classes, options.population) or options.population)
    grouped = options.partition is not None and not options.absorption
    groups = partition_from_text(model, options.partition) if grouped and isinstance(model, Chain) else None
    found, tables = _chain(model, options, groups) if isinstance(model, Chain) else _network(model, options)
    saved = []
    if options.partition is None:
        _refuse_unused(options, ["mean"], "needs a --partition")
    else:
        if isinstance(model, Network) and options.max_jobs is None and total_room(model) == math.inf:
            raise ModelError("an open network's chain has no last state, so --partition needs --max-jobs.")
        chain = model if isinstance(model, Chain) else model.chain(max_jobs=options.max_jobs)
        analysis = analyse(chain, groups or options.partition, options.mean)
        found["partition"], tables = _analysis(analysis), tables + analysis.tables()
        saved = [analysis.states()]
    if options.csv:
        Tables(tables + saved).save(options.csv)
    print(json.dumps(found, allow_nan=False) if options.json else Tables(tables))
