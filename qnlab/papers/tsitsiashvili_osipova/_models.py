"""The notebook's networks. The paper gives no numbers; these are ours."""

from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

from ...chains import Chain
from ...checks import number, whole
from ...errors import NotApplicable
from ...networks import Network, Station
from ._graphs import below, full_graph
from ._jackson import Jackson


def two_stations() -> Jackson:
    """An open network whose routing is far from reversible."""
    return Jackson([2, 1.5], [[0, 0.6, 0.4], [0.3, 0, 0.7], [0.8, 0.2, 0]], arrival_rate=1)


def swirling(swirl: float = 0, closed: bool = False, arrival_rate: float = 1) -> Jackson:
    """Equal flows both ways between three places, plus a current of strength `swirl` round them.

    The places are the outside and two stations, or three stations. The traffic does not depend on `swirl`.
    """
    ring = np.roll(np.eye(3), 1, axis=1)
    flows = ring + ring.T + number("swirl", swirl, zero=True, most=0.99) * (ring - ring.T) + closed * np.eye(3)
    routing = flows / flows.sum(axis=1, keepdims=True)
    return Jackson([1, 1.2, 1.5], routing) if closed else Jackson([1.6, 1.25], routing, arrival_rate)


def help_desk(arrival_rate: float = 2, expert_rate: float = 1) -> Jackson:
    """An agent (station 1) and an expert (station 2), who pass calls to each other. The routing is reversible."""
    return Jackson([3, expert_rate], [[0, 0.75, 0.25], [0.6, 0, 0.4], [1 / 3, 2 / 3, 0]], arrival_rate)


def admitted(lines: int = 6, room: int = 2) -> nx.Graph:
    """All moves among the states with at most `lines` calls in all, and at most `room` at the expert."""
    whole("room", room, 1)
    return full_graph(state for state in below(2, whole("lines", lines, 1) + 1) if state[1] <= room)


def with_blocking(network: Jackson, lines: int = 6, room: int = 2) -> np.ndarray:
    """The probabilities of the `admitted` states if the agent holds a refused call, and waits, instead."""
    if network.closed or len(network.mu) != 2:
        raise NotApplicable(f"this is for an open network of two stations, not a network of {len(network.mu)}.")
    stations = {"n1": Station(network.mu[0], capacity=lines), "n2": Station(network.mu[1], capacity=room)}
    arrivals = dict(zip(stations, network._clocks[0] * network.routing[0, 1:]))
    chain = Network(stations, network.routing[1:, 1:], arrivals=arrivals).chain(max_jobs=lines)
    counts = np.unique([state[:2] for state in chain.states], axis=0, return_inverse=True)[1]
    return np.bincount(counts.ravel(), chain.stationary())


def with_skipping(network: Jackson, room: Sequence[int]) -> Chain:
    """The open network in which a job passes a full station as if it had been served there in no time."""
    if network.closed or len(room) != len(network.mu):
        raise NotApplicable(f"this is for an open network, with a room for each of its {len(network.mu)} stations.")

    def moves(state: tuple[int, ...]) -> Iterator[tuple[Any, float]]:
        jobs = np.r_[1, state]  # the outside always has a job to send
        for sender in np.flatnonzero(jobs):
            rest = jobs - (np.arange(len(jobs)) == sender)
            full = np.r_[False, rest[1:] >= room]
            passes = np.linalg.solve(np.eye(len(jobs)) - full[:, None] * network.routing, np.diag(~full))
            for receiver, chance in enumerate(network.routing[sender] @ passes):
                following = rest + (np.arange(len(jobs)) == receiver)
                yield tuple(following[1:].tolist()), network._clocks[sender] * max(chance, 0) * ~full[receiver]

    return Chain.explore((0,) * len(room), moves)
