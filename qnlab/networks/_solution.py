"""What every way of solving a network returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._table import Table, Tabular
from ..checks import listed, unknown
from ._network import Network

MEASURES = ("throughput", "utilization", "mean_jobs", "response_time", "residence_time")


@dataclass(frozen=True, eq=False)
class Measures:
    """One station's long-run behaviour, or one class's part of it."""

    throughput: float
    utilization: float  # per server, not counting blocked ones; mean jobs at a delay station; P(n > 0) under `rates`
    mean_jobs: float
    response_time: float  # per visit; 0 for a class that makes none
    marginal: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)  # P(0, 1, 2 ... jobs), for a station
    classes: dict[str, "Measures"] = field(default_factory=dict, repr=False)
    residence_time: float = 0  # over all the visits of one job's stay in an open network, or one cycle of a closed one


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular):
    """`solution["cpu"].throughput` is one number, and `solution.column("throughput")` has one for each station.

    `system_throughput` is the rate at which jobs leave an open network. In a closed one it is the rate of cycles: those
    that the `visits` are counted in, or else the passages through the busiest delay station, or the most visited one.
    """

    method: str
    stations: dict[str, Measures]
    edge_probability: float = 0  # of the states in which a truncated chain turns arrivals away
    half_widths: dict[str, Measures] | None = None  # of a simulation's 95% confidence intervals
    notes: tuple[str, ...] = ()
    system_throughput: float = 0
    class_throughputs: dict[str, float] = field(default_factory=dict)  # classes that switch share theirs
    _system: str = ""  # what the caption adds to the system throughput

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
        classes = ", ".join(f"{name} {rate:.5g}" for name, rate in self.class_throughputs.items())
        system = f"System throughput {self.system_throughput:.5g}{self._system}{f' ({classes})' if classes else ''}."
        caption = " ".join([f"Solved by {self.method}.", *self.notes, *[system] * bool(self.system_throughput)])
        return Table(["station", *columns], body, caption, ".5g")


def with_totals(network: Network, by_class: np.ndarray, entering: np.ndarray | None = None) -> np.ndarray:
    """To [throughput, utilization, jobs][class][station], add the system's throughput, and a last class for all.

    Further axes come along. Under a routing rule, the rate at which each class is `entering` must be given.
    """
    counts, shared = network._cycle_counts
    passing = np.einsum("cs,cs...->c...", counts, by_class[0]) if entering is None or network.closed else entering
    system = np.concatenate([shared @ passing, passing.sum(axis=0, keepdims=True)])
    values = np.concatenate([by_class, by_class.sum(axis=1, keepdims=True)], axis=1)
    return np.array([*values, np.broadcast_to(system[:, None], values.shape[1:])])


def station_measures(network: Network, values: np.ndarray, marginals: Sequence[np.ndarray]) -> dict[str, Measures]:
    """From [measure][class, and last all][station]."""
    classes = network.classes if len(network.classes) > 1 else ()
    found = {}
    for name, marginal, columns in zip(network.stations, marginals, values.T.tolist()):
        *parts, whole = (dict(zip(MEASURES, column)) for column in columns)
        found[name] = Measures(
            **whole, marginal=marginal, classes={c: Measures(**part) for c, part in zip(classes, parts)}
        )
    return found


def solution(
    network: Network, method: str, totals: np.ndarray, marginals: Sequence[np.ndarray], notes: Sequence[str] = ()
) -> Solution:
    """`totals` are laid out as `with_totals` leaves them."""
    times = [np.divide(totals[2], rate, out=np.zeros_like(rate), where=rate > 0) for rate in totals[::3]]
    *by_class, system = totals[3, :, 0].tolist()
    counted = [name for name, used in zip(network.stations, network._cycle_counts[0].sum(axis=0)) if used]
    return Solution(
        method,
        station_measures(network, np.array([*totals[:3], *times]), marginals),
        notes=tuple(dict.fromkeys([*notes, *(each.note for each in network.stations.values() if each.note)])),
        system_throughput=system,
        class_throughputs=dict(zip(network.classes, by_class)) if len(by_class) > 1 else {},
        _system=f", counted at {listed(counted, 3)}" * (network.closed and not network._by_visits),
    )


def by_class(found: Solution) -> np.ndarray:
    """[throughput, utilization, jobs][class][station]."""
    parts = [each.classes.values() or [each] for each in found.stations.values()]
    return np.transpose([[[getattr(part, name) for name in MEASURES[:3]] for part in station] for station in parts])


def assumed_routing(network: Network) -> tuple[str, ...]:
    if network._by_visits:
        return ("Only visits were given, so each next station is drawn independently of the last.",)
    return ()
