"""The closing notebook's models, pictures and self-checks."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..chains import Chain
from ..checks import shown
from ..display import FILLS, Choice, Click, Exercise, Panel, Picture, Typed, bars, view
from ..errors import ModelError
from ..files import examples, load
from ..networks import Network, Solution, Station, windows

__all__ = ["downtime", "line_of_ten", "saturated", "spare_places", "time_sharing"]

_Line = Callable[[Sequence[int], float], Network]
_STATIONS = 10
_PLANS = {
    "all at the door": "1 1 1 1 1",
    "in the middle": "5 5 5 6 6",
    "all at the end": "10 10 10 10 10",
    "spread out": "1 3 5 7 9",
}


class _Computer(NamedTuple):
    n: int
    disk: int


def time_sharing(limit: int = 3, users: int = 12) -> Chain:
    """The worked case: users who think for 8 seconds, and a computer that admits `limit` jobs to its memory."""

    def moves(state: _Computer) -> Iterator[tuple[Any, float]]:
        n, disk = state
        running = min(n, limit) > disk
        yield (n + 1, disk), (users - n) / 8
        yield (n - 1, disk), 2 * running
        yield (n, disk + 1), (15 + min(n, limit) ** 2) * running
        yield (n, disk - 1), 25 * (disk > 0)

    return Chain.explore(_Computer(0, 0), moves)


def line_of_ten(spare: Sequence[int] = (), arrival_rate: float = 1) -> Network:
    """Ten stations of rate 1 with room for two, and one more place for each time that a station is in `spare`."""
    stations = {f"s{k}": Station(1, capacity=2 + list(spare).count(k)) for k in range(1, _STATIONS + 1)}
    return Network(stations, np.eye(_STATIONS, k=1), arrivals={"s1": arrival_rate})


def _places(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if len(words) > 5 or not all(word in map(str, range(1, _STATIONS + 1)) for word in words):
        raise ModelError(f'name up to five stations from 1 to {_STATIONS}, as in "1 3 5 7 9", not {shown(text)}.')
    return tuple(map(int, words))


@lru_cache(256)
def _solved(model: _Line, spare: tuple[int, ...], arrival_rate: float) -> tuple[Network, Solution]:
    return (line := model(spare, arrival_rate)), windows(line)


@view(
    {
        "All at the door": {},
        "In the middle": {"spare": _PLANS["in the middle"]},
        "Spread out": {"spare": _PLANS["spread out"]},
    },
    spare=Typed("spare places at", list(_PLANS.values())),
    arrival_rate=Choice("arrival rate", [0.5, 1, 2, 5]),
)
def spare_places(
    spare: str = _PLANS["all at the door"], arrival_rate: float = 1, model: _Line = line_of_ten
) -> Picture:
    chosen = _places(spare)
    line, solution = _solved(model, tuple(sorted(chosen)), arrival_rate)
    numbers = np.arange(1, len(line.stations) + 1)
    room = [each.capacity for each in line.stations.values()]
    clicks = {
        k: Click(f"Move a spare place to station {k}", {"spare": " ".join(map(str, [*chosen, k][-5:]))})
        for k in numbers[:_STATIONS].tolist()
    }
    queues = [bars(numbers, room, "room", "white"), bars(numbers, solution.column("mean_jobs"), "mean jobs", FILLS[5])]
    plain, *others = (
        _solved(model, _places(each), arrival_rate)[1].column("throughput")[-1] for each in ["", *_PLANS.values()]
    )
    gains = 100 * (np.array([*others, here := solution.column("throughput")[-1]]) / plain - 1)
    names = [name.replace(" the ", "\nthe ").replace("spread ", "spread\n") for name in _PLANS] + ["this\nplan"]
    return Picture(
        "The room and the mean queue at each station of a line, and the throughput that five spare places gain.",
        [
            Panel(queues, "station", "jobs", "The line", ylim=(0, None), clicks=clicks),
            Panel(
                [bars(range(4), gains[:4]), bars([4], gains[4:], color=FILLS[1])],
                "",
                "gain in throughput, %",
                "Plans",
                ylim=(0, None),
                xticks=names,
                width=1.25,
            ),
        ],
        f"Throughput by windows of two, an approximation: {here:.4f} with this plan, and {plain:.4f} with no spare places.",
        height=2.7,
    )


def _share(*states: str) -> float:
    chain = load(examples()["repairs.csv"])
    assert isinstance(chain, Chain)
    return chain.mean(lambda state: state in states)


downtime = Exercise(
    "The suggested groups are just these.",
    lambda: _share("down", "repair"),
    slips={"that is only one of the two states.": lambda: _share("down")},
)
saturated = Exercise(
    "The computer is now saturated, so more users only wait longer.",
    lambda: 2 * time_sharing(3, 30).mean("min(n, 3) > disk"),
    slips={
        "that is what the users would send if they never had to wait.": lambda: 30 / 8,
        "that is the processor's own rate, but it idles while every job in memory is at the disk.": lambda: 2,
    },
)
