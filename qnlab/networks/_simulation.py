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

_BATCHES, _WARM_UP = 20, 2  # the warm-up is in batches
_EVENTS, _LONGER, _MAX_EVENTS = 100_000, 4, 100_000_000
# By the number of stretches that the run is cut into: the correlation between neighbours that says it is too short.
# Long stretches show a slow drift that short ones hide in noise.
_TOO_CORRELATED = {640: 0.55, 160: 0.35, 40: 0.55}
# For the shortest stretches. A run is lengthened well before a warning is due, or only the calm runs would stop early.
_WORTH_LENGTHENING, _HOPELESS = 0.3, 0.93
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


def _piece(dynamics: Dynamics, steps: Iterable[_Step]) -> tuple[_Piece, list[np.ndarray]]:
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
    return _Piece(sum(times.values()), values, entered), marginals


def simulate(network: Network, *, events: int | None = None, seed: int = 0, routing: Rule | None = None) -> Solution:
    """Estimates, with the half-widths of 95% confidence intervals. `routing` is as for `Network.chain`.

    The run is cut into 20 batches, after a warm-up as long as two. The intervals hold only if each batch is much
    longer than the network's memory, and a note warns if it is not. Without `events`, the run has 100,000, or four
    times as many if that helps.
    """
    check_network(network)
    size = _checked_events(_EVENTS if events is None else events, 10 * _BATCHES, _MAX_EVENTS) // _BATCHES
    dynamics = checked_dynamics(network, None, routing, measures_only=True)
    if routing is None:
        check_blocked_stations(network)
    walk, pieces, seen = _walk(dynamics, seed), list[_Piece](), list[list[np.ndarray]]()
    sizes = np.diff(np.linspace(0, size, 33 if size >= 320 else 9).astype(int)).tolist()
    with Progress("Simulating") as progress:
        for rounds in (1, _LONGER):
            while len(seen) < (batches := rounds * (_WARM_UP + _BATCHES)):
                made = []
                for each in sizes:
                    progress.update(f"batch {len(seen) + 1} of {batches}")
                    made.append(_piece(dynamics, islice(walk, each)))
                pieces += [piece for piece, _ in made]
                seen.append([_stacked(column).sum(axis=1) for column in zip(*(marginals for _, marginals in made))])
            lengths, values, entered = map(np.array, zip(*pieces[rounds * _WARM_UP * len(sizes) :]))
            totals = with_totals(network, np.moveaxis(values, 0, -1), entered.T if routing else None)
            memory = {n: _correlation(totals[2], lengths, n) for n in _TOO_CORRELATED if n <= len(lengths)}
            doubts = ["its batches are not independent" for n in memory if memory[n] > _TOO_CORRELATED[n]]
            doubts += _rarely_seen(dynamics, totals)
            if events or (finest := memory[max(memory)]) > _HOPELESS or (finest < _WORTH_LENGTHENING and not doubts):
                break
    per, totals = _batched(lengths), _batched(totals)
    marginals = [_batched(_stacked(column)) for column in zip(*seen[rounds * _WARM_UP :])]
    doubts += _unseen(network, marginals)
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


def _correlation(jobs: np.ndarray, lengths: np.ndarray, stretches: int) -> float:
    """The largest correlation of any number of jobs between neighbouring stretches of the run."""
    each = _deviations(_batched(jobs, stretches), _batched(lengths, stretches))
    return float(((each[..., 1:] * each[..., :-1]).sum(axis=-1) / ((each**2).sum(axis=-1) + 1e-15)).max())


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
