"""Seeded simulation of a network, with confidence intervals from batch means."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._progress import Progress
from ..checks import whole
from ..errors import TooLarge, Unstable
from ._dynamics import OUTSIDE, Dynamics, State, Transfer, held_classes, with_local
from ._network import Network, Rule
from ._solution import Solution, assumed_routing, station_measures, with_totals

_BATCHES = 20
_MAX_EVENTS = 100_000_000
_RUNAWAY_JOBS = 5000


@dataclass(frozen=True, eq=False)
class SamplePath:
    """Until `times[k]` the stations hold `jobs[k]`. Then station number `finished[k]` ends a service, or none if -1."""

    times: np.ndarray
    jobs: np.ndarray
    finished: np.ndarray


def _pick(options: Sequence[Any], point: float) -> Any:
    """The option whose weight, its first entry, covers `point`."""
    for option in options:
        point -= option[0]
        if point < 0:
            break
    return option


def _walk(dynamics: Dynamics, seed: int) -> Iterator[tuple[State, float, Transfer | None]]:
    """Each state in turn, the time spent in it, and the transfer that ends it."""
    generator = random.Random(whole("seed", seed))  # its random() is the same in every version of Python
    uniform, state = generator.random, dynamics.first_state()
    outside = [(rate, OUTSIDE, transfer) for rate, transfer in dynamics.arrivals]
    most = max(_RUNAWAY_JOBS, sum(state.jobs))
    while True:
        sources: list[Any] = outside.copy()
        for i, local in enumerate(state.inside):
            rate, activities = dynamics.activities(i, local, dynamics.stopped(state, i))
            if rate:
                sources.append((rate, i, activities))
        total = sum(source[0] for source in sources)
        rate, station, chosen = _pick(sources, uniform() * total)
        following, transfer = state, chosen
        if station != OUTSIDE:
            _, local, finished = _pick(chosen, uniform() * rate)
            following = with_local(state, station, local)
            transfer = None if finished is None else _pick(dynamics.routes(state, station, finished), uniform())[1]
        elif sum(state.jobs) > most:
            raise Unstable(f"the simulated network passed {most:,} jobs, so it seems to be overloaded.")
        yield state, generator.expovariate(total), transfer
        state = following if transfer is None else _pick(dynamics.outcomes(following, transfer), uniform())[1]


def _checked_events(events: int, least: int, most: int) -> int:
    if whole("events", events, least) > most:
        raise TooLarge(f"{events:,} events are too many; the limit is {most:,}.")
    return events


def sample_path(network: Network, *, events: int = 1000, seed: int = 0, routing: Rule | None = None) -> SamplePath:
    """One run, event by event. `routing` is as for `Network.chain`."""
    steps = islice(_walk(Dynamics(network, rule=routing), seed), _checked_events(events, 1, 1_000_000))
    jobs, stays, finished = zip(*((state.jobs, stay, move.source if move else -1) for state, stay, move in steps))
    return SamplePath(np.cumsum(stays), np.array(jobs), np.array(finished))


def _batch(
    dynamics: Dynamics, steps: Iterable[tuple[State, float, Transfer | None]], progress: Progress, status: str
) -> tuple[float, np.ndarray, list[np.ndarray]]:
    times: dict[Any, float] = defaultdict(float)
    finished, length = np.zeros(dynamics.network._flows.shape[1:]), 0.0
    for state, stay, transfer in steps:
        progress.update(status)
        length += stay
        for i, local in enumerate(state.inside):
            times[i, local, held_classes(state.blocked, i)] += stay
        if transfer and transfer.source != OUTSIDE:
            finished[transfer.source_class, transfer.source] += 1
    values, marginals = dynamics.averages(times)
    values[0] = finished
    return length, values, marginals


def simulate(network: Network, *, events: int = 100_000, seed: int = 0, routing: Rule | None = None) -> Solution:
    """Estimates, with the half-widths of 95% confidence intervals. `routing` is as for `Network.chain`.

    The run is cut into 20 batches, after a warm-up as long as two. The intervals treat the batches as
    independent, which holds only if each is much longer than the network's memory.
    """
    size = _checked_events(events, 10 * _BATCHES, _MAX_EVENTS) // _BATCHES
    dynamics = Dynamics(network, rule=routing)
    walk = _walk(dynamics, seed)
    with Progress("Simulating") as progress:
        batches = [
            _batch(dynamics, islice(walk, size), progress, f"batch {n + 1} of {_BATCHES + 2}")
            for n in range(_BATCHES + 2)
        ]
    lengths, sums, seen = (list(column) for column in zip(*batches[2:]))
    factor = stdtrit(_BATCHES - 1, 0.975) / np.sqrt(_BATCHES)

    def estimate(totals: np.ndarray, per: Any) -> tuple[np.ndarray, np.ndarray]:
        """A ratio of sums over the batches, which run along the last axis, and its half-width."""
        scale = np.maximum(np.mean(per, axis=-1), 1e-300)
        ratio = totals.mean(axis=-1) / scale * (scale > 1e-300)
        return ratio, factor * np.std(totals - ratio[..., None] * per, axis=-1, ddof=1) / scale * (scale > 1e-300)

    totals = np.stack([with_totals(each) for each in sums], axis=-1)
    means, widths = (
        np.concatenate(pair) for pair in zip(estimate(totals[:3], lengths), estimate(totals[2:3], totals[:1]))
    )
    marginals = [
        estimate(np.stack([np.pad(each, (0, max(map(len, column)) - len(each))) for each in column], axis=-1), lengths)
        for column in zip(*seen)
    ]
    notes = ("Intervals are at 95%.", *assumed_routing(network))
    if np.any(
        np.abs(totals[2, -1, :, :10].sum(axis=1) / sum(lengths[:10]) - means[2, -1]) > 1.6 * widths[2, -1] + 1e-9
    ):
        notes += ("The two halves of the run disagree, so it may be too short, or the network overloaded.",)
    return Solution(
        f"simulation of {size * _BATCHES:,} events with seed {seed}",
        station_measures(network, means, [value for value, _ in marginals]),
        half_widths=station_measures(network, widths, [width for _, width in marginals]),
        notes=notes,
    )
