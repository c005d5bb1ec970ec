"""Seeded simulation of a network, with confidence intervals from batch means."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from .._progress import Progress
from ..checks import shown, whole
from ..errors import TooLarge, Unstable
from ._description import Rule
from ._dynamics import OUTSIDE, Dynamics, State, Transfer
from ._endless import check_blocked_stations
from ._network import Network, check_network
from ._solution import Solution, assumed_routing, solution, station_measures, with_totals
from ._states import checked_dynamics

_BATCHES, _WARM_UP, _PIECES = 20, 2, 8  # the warm-up is in batches, and each batch is watched in pieces
_EVENTS, _DOUBLINGS, _MAX_EVENTS = 100_000, 3, 100_000_000
_MOST_CORRELATION, _HOPELESS = 0.35, 0.9  # between one piece and the next
_FEWEST_SERVICES = 50
_RUNAWAY_JOBS = 5000
_CACHED_CELLS = 50_000

_Step = tuple[State, float, Transfer | None]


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
            return option
    return max(options, key=lambda option: option[0])  # reached only by rounding


def _walk(dynamics: Dynamics, seed: int) -> Iterator[_Step]:
    """Each state in turn, the time spent in it, and the transfer that ends it."""
    generator = random.Random(whole("seed", seed))  # its random() is the same in every version of Python
    uniform, state = generator.random, dynamics.first_state()
    outside, most = dynamics.arrivals, _RUNAWAY_JOBS + dynamics.network._demands.sum() * 2
    for event in count():
        if event % 256 == 0:
            if outside and sum(cell.jobs for cell in state if not dynamics.stations[cell.station].capacity) > most:
                raise Unstable(f"the simulated network passed {most:,.0f} jobs, so it seems to be overloaded.")
            if dynamics.cell.cache_info().currsize > _CACHED_CELLS:
                dynamics.forget()
        sources: list[Any] = [*outside, *map(dynamics.activities, state)]
        total = sum([source[0] for source in sources])
        rate, chosen = _pick(sources, uniform() * total)
        following, transfer = state, chosen
        if not isinstance(chosen, Transfer):
            _, cell, finished = _pick(chosen, uniform() * rate)
            following = (*state[: cell.station], cell, *state[cell.station + 1 :])
            transfer = None if finished is None else _pick(dynamics.routes(state, cell.station, finished), uniform())[1]
        yield state, generator.expovariate(total), transfer
        state = following if transfer is None else _pick(dynamics.outcomes(following, transfer), uniform())[1]


def _checked_events(events: int, least: int, most: int) -> int:
    if whole("events", events, least) > most:
        raise TooLarge(f"{events:,} events are too many; the limit is {most:,}.")
    return events


def sample_path(network: Network, *, events: int = 1000, seed: int = 0, routing: Rule | None = None) -> SamplePath:
    """One run, event by event. `routing` is as for `Network.chain`."""
    check_network(network)
    steps = islice(_walk(checked_dynamics(network, None, routing, False), seed), _checked_events(events, 1, 1_000_000))
    jobs, stays, finished = zip(
        *(([cell.jobs for cell in state], stay, move.source if move else -1) for state, stay, move in steps)
    )
    return SamplePath(np.cumsum(stays), np.array(jobs), np.array(finished))


class _Piece(NamedTuple):
    """Totals over a stretch of the run."""

    length: float
    values: np.ndarray  # [services, busy time, time of jobs][class][station]
    entered: np.ndarray  # by class
    marginals: list[np.ndarray]


def _piece(dynamics: Dynamics, steps: Iterable[_Step]) -> _Piece:
    times: dict[State, float] = defaultdict(float)
    made: dict[Transfer, int] = defaultdict(int)
    for state, stay, transfer in steps:
        times[state] += stay
        if transfer and (transfer.source != OUTSIDE or state[transfer.target].jobs < dynamics.room[transfer.target]):
            made[transfer] += 1
    values, marginals = dynamics.averages(times)
    values[0], entered = 0, np.zeros(values.shape[1])
    for transfer, number in made.items():
        if transfer.source == OUTSIDE:
            entered[transfer.target_class] += number
        else:
            values[0, transfer.source_class, transfer.source] += number
    return _Piece(sum(times.values()), values, entered, marginals)


def simulate(network: Network, *, events: int | None = None, seed: int = 0, routing: Rule | None = None) -> Solution:
    """Estimates, with the half-widths of 95% confidence intervals. `routing` is as for `Network.chain`.

    The run is cut into 20 batches, after a warm-up as long as two. The intervals hold only if each batch is much
    longer than the network's memory, and a note warns if it is not. Without `events`, the run has 100,000, and is
    doubled up to three times if that can make it long enough.
    """
    check_network(network)
    size = _checked_events(_EVENTS if events is None else events, 10 * _BATCHES, _MAX_EVENTS) // _BATCHES
    dynamics = checked_dynamics(network, None, routing, measures_only=True)
    if routing is None:
        check_blocked_stations(network)
    walk, pieces = _walk(dynamics, seed), list[_Piece]()
    sizes = np.diff(size * np.arange(_PIECES + 1) // _PIECES).tolist() * (_WARM_UP + _BATCHES)
    with Progress("Simulating") as progress:
        for rounds in 2 ** np.arange(1 + _DOUBLINGS * (events is None)):
            while len(pieces) < rounds * len(sizes):
                progress.update(f"{len(pieces) / (rounds * len(sizes)):.0%} of {rounds * size * _BATCHES:,} events")
                pieces.append(_piece(dynamics, islice(walk, sizes[len(pieces) % len(sizes)])))
            lengths, values, entered, seen = zip(*pieces[rounds * _WARM_UP * _PIECES :])
            totals = with_totals(network, np.stack(values, axis=-1), np.transpose(entered) if routing else None)
            memory, rare = _correlation(totals, np.array(lengths)), _rarely_seen(dynamics, totals)
            if memory > _HOPELESS or (memory <= _MOST_CORRELATION and not rare):
                break
    per = _batched(np.array(lengths))
    totals, marginals = _batched(totals), [_batched(_stacked(column)) for column in zip(*seen)]
    doubts = ["its batches are not independent"] * (memory > _MOST_CORRELATION) + rare + _unseen(network, marginals)
    notes = ["Intervals are at 95%.", *assumed_routing(network)]
    if any(station._too_regular for station in dynamics.stations):
        notes.append("A time with an scv under 0.01 is drawn as an exponential one, since only its mean matters here.")
    if doubts:
        notes.append(
            f"Warning: the run is too short, since {doubts[0]}. The estimates may be far off and the intervals too "
            f"narrow. Simulate more events{'' if network.closed else ', and check that the network is not overloaded'}."
        )
    method = f"simulation of {rounds * size * _BATCHES:,} events with seed {seed}"
    found = solution(
        network, method, totals.sum(axis=-1) / per.sum(), [each.sum(-1) / per.sum() for each in marginals], notes
    )
    widths = np.concatenate([_half_width(totals[:3], per), _half_width(totals[2:3], totals[::3])])
    return replace(
        found,
        half_widths=station_measures(network, widths, [_half_width(each, per) for each in marginals]),
        _system=f" +/- {_half_width(totals[3, -1, 0], per):.2g}{found._system}",
    )


def _stacked(marginals: Sequence[np.ndarray]) -> np.ndarray:
    stack = np.zeros((max(map(len, marginals)), len(marginals)))
    for column, marginal in zip(stack.T, marginals):
        column[: len(marginal)] = marginal
    return stack


def _batched(totals: np.ndarray, batches: int = _BATCHES) -> np.ndarray:
    """The pieces, which run along the last axis, added up into batches."""
    return totals.reshape(*totals.shape[:-1], batches, -1).sum(axis=-1)


def _deviations(totals: np.ndarray, per: np.ndarray) -> np.ndarray:
    """What each batch adds to the error in the ratio of the sums of `totals` and of `per`."""
    scale = per.mean(axis=-1, keepdims=True)
    scale = np.where(scale > 0, scale, np.inf)
    return (totals - totals.mean(axis=-1, keepdims=True) / scale * per) / scale


def _half_width(totals: np.ndarray, per: np.ndarray) -> np.ndarray:
    return stdtrit(_BATCHES - 1, 0.975) / np.sqrt(_BATCHES) * _deviations(totals, per).std(axis=-1, ddof=1)


def _correlation(totals: np.ndarray, lengths: np.ndarray) -> float:
    """The largest correlation of a number of jobs between neighbouring stretches of the run.

    Longer stretches show a slow drift that short ones hide in noise. There are fewer, so more is allowed them.
    """
    found = []
    for stretches, allowance in ((_BATCHES * _PIECES, 0), (2 * _BATCHES, 0.15)):
        each = _deviations(_batched(totals[2], stretches), _batched(lengths, stretches))
        found.append(
            ((each[..., 1:] * each[..., :-1]).sum(axis=-1) / ((each**2).sum(axis=-1) + 1e-15)).max() - allowance
        )
    return float(max(found))


def _rarely_seen(dynamics: Dynamics, totals: np.ndarray) -> list[str]:
    network, services = dynamics.network, totals[0, :-1].sum(axis=-1).ravel()
    circuits = network._flows[np.flatnonzero(network._jobs)] if network.closed else network._flows
    expected = services > 0 if dynamics.rule else circuits.any(axis=0).ravel()
    return [
        f"{shown(network._nodes.key(node))} ended only {services[node]:.0f} services"
        for node in np.flatnonzero(expected & (services < _FEWEST_SERVICES)).tolist()
    ]


def _unseen(network: Network, marginals: list[np.ndarray]) -> list[str]:
    """A station that slows down as it fills may spend most of its time in states that the run never came to."""
    return [
        f"{shown(name)} never held more than {seen} jobs, and slows down beyond"
        for (name, station), most, marginal in zip(network.stations.items(), network._most_jobs, marginals)
        if (seen := np.flatnonzero(marginal.any(axis=1))[-1]) < min(station._slows_until, most)
        and min(station._speeds(int(min(station._steady_from, most)))[seen + 1 :]) < station._speeds(seen)[-1] / 2
    ]
