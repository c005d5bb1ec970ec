"""The notebook's models. The survey has no numerical examples, so all the numbers are ours."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...chains import Chain, MatrixGeometric, Partition, matrix_geometric
from ...checks import number, whole
from ...errors import ModelError
from ...networks import Network, PhaseType, Station

_MODE_RATES = (2.0, 1.0, 0.5)


class Throttled(NamedTuple):
    n: int
    mode: int  # cool, warm or hot


class Overflowing(NamedTuple):
    n: int
    phase: int  # of the overflow server; 0 when it is idle
    front: tuple[tuple[int, int], ...]  # (jobs, phase) at each finite centre


def throttled_server(coupling: float = 0.3, feedback: float = 1) -> Chain:
    """A queue with room for 4, whose server slows as it heats up.

    `coupling` scales the changes of mode. With `feedback` 1 a long queue heats the server; with 0 it has no effect.
    """
    number("coupling", coupling)
    number("feedback", feedback, zero=True, most=1)

    def moves(state: Throttled) -> Iterator[tuple[Any, float]]:
        n, mode = state
        heat = 1 + feedback * 0.4 * (n - 2)
        yield (n + 1, mode), 1.0 * (n < 4)
        yield (n - 1, mode), _MODE_RATES[mode] * (n > 0)
        yield (n, mode + 1), coupling * heat * (mode < 2)
        yield (n, mode - 1), coupling * (2 - heat) * (mode > 0)

    return Chain.explore(Throttled(0, 0), moves)


def computer(N: int = 5, scv: float = 1) -> Network:
    """Terminals, a processor and two disks. The first disk's service time has this scv."""
    stations = {"users": Station(0.5, "inf"), "cpu": Station(8), "disk1": Station(3, scv=scv), "disk2": Station(2)}
    routing = {
        "users": {"cpu": 1},
        "cpu": {"users": 0.3, "disk1": 0.45, "disk2": 0.25},
        "disk1": {"cpu": 1},
        "disk2": {"cpu": 1},
    }
    return Network(stations, routing, N)


def two_class_computer(switching: float = 0.2) -> Network:
    """Two light and two heavy jobs. After the terminals, a job changes class with probability `switching`."""
    stay = 1 - number("switching", switching, zero=True, most=1)
    stations = {
        "users": Station(0.5, "inf"),
        "cpu": Station({"light": 12, "heavy": 1}),
        "disk1": Station(3),
        "disk2": Station(2),
    }
    routing = {
        "users:light": {"cpu:light": stay, "cpu:heavy": switching},
        "users:heavy": {"cpu:heavy": stay, "cpu:light": switching},
        "cpu:light": {"users": 0.2, "disk1": 0.7, "disk2": 0.1},
        "cpu:heavy": {"users": 0.5, "disk2": 0.5},
        "disk1": {"cpu": 1},
        "disk2": {"cpu": 1},
    }
    return Network(stations, routing, {"light": 2, "heavy": 2})


def ring(scv: float = 8, discipline: str = "fcfs", N: int = 5) -> Network:
    """Four stations in a ring. Only the first has a service time that is not exponential."""
    stations = {
        "a": Station(1, scv=scv, discipline=discipline),
        "b": Station(1.3),
        "c": Station(1.6),
        "d": Station(1.1),
    }
    return Network(stations, np.roll(np.eye(4), 1, axis=1), N)


def tandem(
    arrival_rate: float = 1.2, mu: Sequence[float] = (1.5, 1), capacity: Sequence[int] = (4, 2), last_scv: float = 1
) -> Network:
    """Finite stations s1, s2 ... in a line. Arrivals that find s1 full are lost."""
    stations = {
        f"s{i}": Station(rate, capacity=room, scv=last_scv if i == len(mu) else 1)
        for i, (rate, room) in enumerate(_paired(mu, capacity), 1)
    }
    return Network(stations, np.eye(len(mu), k=1), arrivals={"s1": arrival_rate})


def contention(
    arrival_rate: float = 1.2,
    mu: Sequence[float] = (1.5, 1, 1.2),
    capacity: Sequence[int] = (2, 3, 2),
    last_scv: float = 4,
) -> Network:
    """The tandem of three with its first station split into two, s1 and t1, which contend for s2."""
    line = tandem(arrival_rate, mu, capacity, last_scv).stations
    half = Station(mu[0] / 2, capacity=capacity[0])
    routing = {"s1": {"s2": 1}, "t1": {"s2": 1}, "s2": {"s3": 1}}
    return Network(
        dict(line) | {"s1": half, "t1": half}, routing, arrivals=dict.fromkeys(("s1", "t1"), arrival_rate / 2)
    )


def overflow_chain(
    arrival_rates: Sequence[float] = (1, 0.8),
    mu: Sequence[float] = (1.2, 1),
    capacity: Sequence[int] = (3, 2),
    overflow_mu: float = 0.8,
    scv: float = 1,
    front_scv: float = 1,
    levels: int = 3,
) -> Chain:
    """Finite centres that send what they cannot hold to one more server, which is cut off at `levels` jobs."""
    fronts = [(PhaseType.fit(rate, front_scv), whole("capacity", room, 1)) for rate, room in _paired(mu, capacity)]
    arrivals = [number("arrival rate", rate) for rate, _ in _paired(arrival_rates, mu)]
    last = PhaseType.fit(overflow_mu, scv)
    whole("levels", levels, 1)

    def join(jobs: int, phase: int, time: PhaseType) -> list[tuple[tuple[int, int], float]]:
        return [((jobs + 1, phase), 1)] if jobs else [((1, first), chance) for first, chance in enumerate(time.start)]

    def serve(jobs: int, phase: int, time: PhaseType) -> Iterator[tuple[tuple[int, int], float]]:
        for other in range(len(time) if jobs else 0):
            yield (jobs, other), time.moves[phase, other]
            yield (jobs - 1, other if jobs > 1 else 0), time.finish[phase] * time.start[other]

    def moves(state: Overflowing) -> Iterator[tuple[Any, float]]:
        n, phase, front = state
        yield from (((*own, front), rate) for own, rate in serve(n, phase, last))
        for j, ((time, room), arrival) in enumerate(zip(fronts, arrivals)):
            changes = list(serve(*front[j], time))
            if front[j][0] < room:
                changes += [(own, arrival * chance) for own, chance in join(*front[j], time)]
            elif n < levels:
                yield from (((*own, front), arrival * chance) for own, chance in join(n, phase, last))
            yield from (((n, phase, (*front[:j], own, *front[j + 1 :])), rate) for own, rate in changes)

    return Chain.explore(Overflowing(0, 0, ((0, 0),) * len(fronts)), moves)


def overflow(**parameters: Any) -> tuple[MatrixGeometric, np.ndarray, np.ndarray]:
    """The solution with no cut-off, and for each state of a level above 0 the rates at which n rises and falls."""
    chain = overflow_chain(**parameters)
    levels = Partition.by(chain, "n", hidden="(phase, front)")
    rises, falls = (chain.rates[levels.members[1]][:, levels.members[n]].sum(axis=1) for n in (2, 0))
    return matrix_geometric(chain, levels), rises, falls


def _paired(first: Sequence[Any], second: Sequence[Any]) -> list[tuple[Any, Any]]:
    if np.ndim(first) != 1 or np.shape(first) != np.shape(second):
        raise ModelError(f"{first} and {second} must be lists with one entry for each station.")
    return list(zip(first, second))
