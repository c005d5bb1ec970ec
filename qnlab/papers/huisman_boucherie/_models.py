"""The examples of section 7.5. The chapter gives no numbers; these are ours."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ...chains import Chain
from ...checks import number, unknown, whole
from ...errors import ModelError
from ...networks import PhaseType
from ._interaction import Interaction
from ._node import Node

_Moves = Iterator[tuple[Any, float]]
PLACES = 3


class Queue(NamedTuple):
    n: int
    slow: int  # jobs in the second phase of their service


class Shop(NamedTuple):
    saw: int
    drill: int


class Shelf(NamedTuple):
    stock: int
    slow: int  # orders in their second phase


def _phases(rate: float, scv: float, discipline: str) -> Callable[[int, int], tuple[float, float, float]]:
    """From the jobs and the slow ones among them, the rates of finishing early, turning slow and finishing late."""
    if discipline not in ("ps", "fcfs"):
        raise unknown("discipline", discipline, ("ps", "fcfs"))
    if number("scv", scv) < 0.5:
        raise ModelError(f"two phases need an scv of 0.5 or more, not {scv:g}.")
    service = PhaseType.fit(rate, scv)
    early, turning, late = float(service.finish[0]), float(service.moves[0].sum()), float(service.finish[-1])

    def rates(jobs: int, slow: int) -> tuple[float, float, float]:
        share = slow / max(jobs, 1) if discipline == "ps" else slow
        quick = (1 - share) * (jobs > 0)
        return quick * early, quick * turning, share * late

    return rates


def three_states() -> Chain:
    """A machine that is idle, busy or being cleaned: the smallest chain that looks different backwards."""
    return Chain([[0, 1, 0], [1, 0, 2], [2, 0, 0]], ["idle", "busy", "cleaning"])


def queue(rate: float = 1, scv: float = 4, discipline: str = "ps", room: int = PLACES) -> Node:
    """One server with two phases of service, shared ("ps") or in order of arrival ("fcfs"). An scv of 1 gives one phase."""
    phases = _phases(rate, scv, discipline)

    def depart(x: Queue) -> _Moves:
        early, _, late = phases(x.n, x.slow)
        yield Queue(x.n - 1, x.slow), early
        yield Queue(x.n - 1, x.slow - 1), late

    return Node(
        Queue(0, 0),
        global_state=lambda x: x.n,
        arrivals={"job": lambda x: [(Queue(x.n + 1, x.slow), 1)]},
        departures={"job": depart},
        internal=lambda x: [(Queue(x.n, x.slow + 1), phases(x.n, x.slow)[1])],
        allowed=lambda x: x.n <= room,
    )


def desk(rate: float = 2, room: int = 4) -> Node:
    """An exponential server. It has nothing to hide."""
    return Node(
        0,
        global_state=lambda n: n,
        arrivals={"job": lambda n: [(n + 1, 1)]},
        departures={"job": lambda n: [(n - 1, rate * (n > 0))]},
        allowed=lambda n: n <= room,
    )


def shop(saw: float = 2, drill: float = 1.5, room: int = PLACES) -> Node:
    """Two exponential machines in a row."""
    return Node(
        Shop(0, 0),
        global_state=sum,
        arrivals={"job": lambda x: [(Shop(x.saw + 1, x.drill), 1)]},
        departures={"job": lambda x: [(Shop(x.saw, x.drill - 1), drill * (x.drill > 0))]},
        internal=lambda x: [(Shop(x.saw - 1, x.drill + 1), saw * (x.saw > 0))],
        allowed=lambda x: sum(x) <= room,
    )


def workshop(scv: float = 4, discipline: str = "ps", power: float = 1, speed: float = 1) -> Interaction:
    """Section 7.5.1. A desk sends four jobs to a shop or a cpu, in proportion to their free places to the `power`.

    `speed` is a speed factor for the cpu.
    """
    number("power", power)

    def routing(sender: str, X: Any) -> dict[str, float]:
        if sender != "desk":
            return {"desk": 1}
        weights = {"shop": (PLACES - X.shop) ** power, "cpu": (PLACES - X.cpu) ** power}
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}

    nodes = {"desk": desk(), "shop": shop(), "cpu": queue(1, scv, discipline)}
    return Interaction(nodes, routing, speed=lambda name, X: speed if name == "cpu" else 1, start={"desk": 4})


def signal_queue(rate: float = 2.5, spared: float = 0, cut: int = 28) -> Node:
    """A queue in which a "signal" removes a job. With probability `spared` it leaves a lone job in service."""
    number("spared", spared, zero=True, most=1)
    return Node(
        0,
        global_state=lambda n: 0,
        arrivals={
            "job": lambda n: [(n + 1, 1)],
            "signal": lambda n: [(1, spared), (0, 1 - spared)] if n == 1 else [(max(n - 1, 0), 1)],
        },
        departures={"job": lambda n: [(n - 1, rate * (n > 0))]},
        allowed=lambda n: n <= cut,
        margin=1,
    )


def signal_network(signals: float = 0.5, spared: float = 0, cut: int = 28) -> Interaction:
    """Section 7.5.2. Two queues; a job that finishes at one becomes a signal at the other with probability `signals`."""
    number("signals", signals, zero=True, most=0.7)
    routing = {
        "a": {"b:job": 0.3, "b:signal": signals, "outside": round(0.7 - signals, 12)},
        "b": {"a:signal": signals, "outside": 1 - signals},
    }
    node = signal_queue(2.5, spared, whole("cut", cut, 2))
    return Interaction({"a": node, "b": node}, routing, arrivals={"a:job": 1, "b:job": 0.6})


def shelf(rate: float, scv: float = 4) -> Node:
    """Three places. Each empty one is an order, and the orders share a worker. A finished order is a "departure"."""
    rates = _phases(rate, scv, "ps")

    def phases(x: Shelf) -> tuple[float, float, float]:
        return rates(PLACES - x.stock, x.slow)

    return Node(
        Shelf(PLACES, 0),
        global_state=lambda x: x.stock,
        arrivals={"job": lambda x: [(Shelf(x.stock - 1, x.slow), 1)]},
        departures={"job": lambda x: zip([Shelf(x.stock + 1, x.slow), Shelf(x.stock + 1, x.slow - 1)], phases(x)[::2])},
        internal=lambda x: [(Shelf(x.stock, x.slow + 1), phases(x)[1])],
        allowed=lambda x: x.stock >= 0,
    )


_RING = {"a": "b", "b": "c", "c": "a"}
_RING_RATES = {"a": 1, "b": 1.5, "c": 2}


def _dealt(count: int) -> dict[str, int]:
    if whole("the number of items or jobs", count, 1) >= 3 * PLACES:
        raise ModelError(f"the ring has {3 * PLACES} places, so nothing could move with {count}.")
    return {name: (count + i) // 3 for i, name in enumerate(_RING)}


def pull_ring(items: int = 6, scv: float = 4) -> Interaction:
    """Section 7.5.3. Each of three shelves pulls items from the next, and stops while that one is empty."""
    return Interaction(
        {name: shelf(rate, scv) for name, rate in _RING_RATES.items()},
        {name: {supplier: 1} for name, supplier in _RING.items()},
        speed=lambda name, X: 1.0 * (getattr(X, _RING[name]) > 0),
        start={name: Shelf(count, 0) for name, count in _dealt(items).items()},
    )


def push_ring(jobs: int = 3, scv: float = 4) -> Interaction:
    """The twin: each of three queues pushes jobs to the next, and stops while that one is full."""
    return Interaction(
        {name: queue(rate, scv) for name, rate in _RING_RATES.items()},
        {name: {following: 1} for name, following in _RING.items()},
        speed=lambda name, X: 1.0 * (getattr(X, _RING[name]) < PLACES),
        start={name: Queue(count, 0) for name, count in _dealt(jobs).items()},
    )


def producer(pause: float | None = None) -> Node:
    """Makes one unit in unit time, on average. With `pause`, it works at rate 2 and rests after that share of units."""
    if pause is None:
        return Node("working", global_state=lambda x: 0, departures={"unit": lambda x: [(x, 1)]})
    number("pause", pause, most=1)
    return Node(
        "working",
        global_state=lambda x: 0,
        departures={"unit": lambda x: [("resting", 2 * pause), (x, 2 - 2 * pause)] * (x == "working")},
        internal=lambda x: [("working", 2 * pause)] * (x == "resting"),
    )


@lru_cache(16)
def assembler(beta: float = 3, cut: int = 36) -> Node:
    """Node 3, cut short at `cut` units of each kind. Its checks keep to the first fifth of that."""
    return Node(
        (0, 0),
        global_state=lambda u: u,
        arrivals={"1": lambda u: [((u[0] + 1, u[1]), 1)], "2": lambda u: [((u[0], u[1] + 1), 1)]},
        departures={"3": lambda u: [((u[0] - 1, u[1] - 1), beta * (min(u) > 0))]},
        allowed=lambda u: max(u) <= cut,
        margin=cut - cut // 5,
    )


def assembly_alpha(beta: float) -> float:
    """Equation (7.42)."""
    if number("beta", beta) <= 1:
        raise ModelError(f"beta must be above 1, not {beta:g}.")
    return -0.5 + math.sqrt(beta**2 + 8 * beta) / (2 * beta)


def assembly_phi(beta: float) -> float:
    """The slowing factor of Lemma 7.5.6."""
    return beta * assembly_alpha(beta) ** 2 / 2


def assembly(beta: float = 3, phi: float | None = None, pause: float | None = None, cut: int = 36) -> Interaction:
    """Section 7.5.4. A producer is slowed by `phi`, by default the lemma's, while the other's units have run out."""
    slowed = assembly_phi(beta) if phi is None else number("phi", phi)

    def speed(name: str, X: Any) -> float:
        return slowed if name != "bench" and X.bench[name == "first"] == 0 else 1

    return Interaction(
        {
            "first": producer(pause),
            "second": producer(pause),
            "bench": assembler(number("beta", beta), whole("cut", cut, 2)),
        },
        {"first": {"bench:1": 1}, "second": {"bench:2": 1}, "bench": {"outside": 1}},
        speed=speed,
    )


def assembly_rates(phi: float) -> dict[str, Any]:
    """The arrival rates (7.40) and (7.41)."""
    return {"bench": {"1": lambda u: 1 if u[1] else phi, "2": lambda u: 1 if u[0] else phi}}
