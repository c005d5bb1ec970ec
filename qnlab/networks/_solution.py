"""What every way of solving a network returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._table import Table, Tabular
from ..checks import unknown
from ._network import Network

MEASURES = ("throughput", "utilization", "mean_jobs", "response_time")


@dataclass(frozen=True, eq=False)
class Measures:
    """One station's long-run behaviour, or one class's part of it."""

    throughput: float
    utilization: float  # per server, not counting blocked ones; mean jobs at a delay station; P(n > 0) under `rates`
    mean_jobs: float
    response_time: float  # per visit; 0 for a class that makes none
    marginal: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)  # P(0, 1, 2 ... jobs), for a station
    classes: dict[str, "Measures"] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular):
    """`solution["cpu"].throughput` is one number, and `solution.column("throughput")` has one for each station."""

    method: str
    stations: dict[str, Measures]
    edge_probability: float = 0  # of the states in which a truncated chain turns arrivals away
    half_widths: dict[str, Measures] | None = None  # of a simulation's 95% confidence intervals
    notes: tuple[str, ...] = ()

    def __getitem__(self, station: str) -> Measures:
        parts = {f"{name}:{c}": part for name, each in self.stations.items() for c, part in each.classes.items()}
        found = parts | self.stations
        if station not in found:
            raise unknown("station", station, found)
        return found[station]

    def column(self, measure: str) -> np.ndarray:
        if measure not in MEASURES:
            raise unknown("measure", measure, MEASURES)
        return np.array([getattr(each, measure) for each in self.stations.values()])

    def table(self) -> Table:
        def rows(stations: dict[str, Measures]) -> list[list[Any]]:
            return [
                [key, *(getattr(each, measure) for measure in MEASURES)]
                for name, whole in stations.items()
                for key, each in [(name, whole), *((f"{name}:{c}", part) for c, part in whole.classes.items())]
            ]

        body, columns = rows(self.stations), [measure.replace("_", " ") for measure in MEASURES]
        if self.half_widths:
            pairs = zip(body, rows(self.half_widths))
            body = [
                [row[0], *(x for value, w in zip(row[1:], widths[1:]) for x in (value, float(f"{w:.2g}")))]
                for row, widths in pairs
            ]
            columns = [title for name in columns for title in (name, "+/-")]
        return Table(["station", *columns], body, " ".join([f"Solved by {self.method}.", *self.notes]), ".5g")


def with_totals(by_class: np.ndarray) -> np.ndarray:
    """From [throughput, utilization, jobs][class][station], the same with response times and a last class for all."""
    values = np.concatenate([by_class, by_class.sum(axis=1, keepdims=True)], axis=1)
    return np.array([*values, np.divide(values[2], values[0], out=np.zeros_like(values[0]), where=values[0] > 0)])


def station_measures(network: Network, values: np.ndarray, marginals: Sequence[np.ndarray]) -> dict[str, Measures]:
    """`values` are laid out as `with_totals` leaves them."""
    classes = network.classes if len(network.classes) > 1 else ()
    found = {}
    for name, marginal, columns in zip(network.stations, marginals, values.T.tolist()):
        throughput, utilization, jobs, response = columns[-1]
        parts = {job_class: Measures(*part) for job_class, part in zip(classes, columns)}
        found[name] = Measures(throughput, utilization, jobs, response, marginal, parts)
    return found


def assumed_routing(network: Network) -> tuple[str, ...]:
    if network._by_visits:
        return ("Only visits were given, so each next station is drawn independently of the last.",)
    return ()
