"""Part of a network, with the rest shorted out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from .._labels import as_dict
from ..chains._folding import censored
from ..checks import listed, unknown
from ..errors import ModelError, NotApplicable
from ._network import Network, check_network
from ._station import Station
from ._traffic import with_outside


def chosen(network: Network, stations: Iterable[str]) -> list[str]:
    check_network(network)
    names = list(dict.fromkeys([stations] if isinstance(stations, str) else stations))
    for name in set(names) - set(network.stations):
        raise unknown("station", name, network.stations)
    if not names:
        raise ModelError("name at least one station.")
    return names


def subnetwork(network: Network, stations: Iterable[str], population: int | Mapping[str, int] | None = None) -> Network:
    """The closed network of these stations, in which a job that leaves them is at once where it would come back.

    Its routing is Courtois's condensed matrix, so its traffic is in proportion to the whole network's.
    """
    names, nodes = chosen(network, stations), network._nodes
    kept = np.array([nodes.matching(name) for name in names]).T.ravel()
    matrix = network._matrix if network.closed else with_outside(network._matrix, network._arrivals)
    used = network._flows.any(axis=0).ravel()
    for circuit in network._flows:
        if not circuit.ravel()[kept].any():
            raise NotApplicable(
                f"jobs at {listed(map(nodes.key, np.flatnonzero(circuit).tolist()))} never visit {listed(names)}."
            )
    alive = np.r_[np.flatnonzero(used), len(nodes) : len(matrix)]
    routing = np.zeros((len(kept), len(kept)))
    routing[np.ix_(used[kept], used[kept])] = censored(
        matrix[np.ix_(alive, alive)], np.searchsorted(alive, kept[used[kept]])
    )
    population = network.population if population is None else as_dict(population)
    if population is None:
        raise ModelError("the network is open, so give the subnetwork a population.")
    if network.classes:
        if not isinstance(population, Mapping):
            if len(network._flows) > 1:
                raise ModelError("the classes do not all switch into each other, so give the population by class.")
            population = {nodes.classes[kept[used[kept]][0] // len(network.stations)]: population}
        for name in set(population) - set(network.classes):
            raise unknown("class", name, network.classes)
        population = dict.fromkeys(network.classes, 0) | dict(population)
    return Network(_plain(network, names), routing, population, _may_idle=True)


def open_part(network: Network, kept: np.ndarray, flows: np.ndarray) -> Network:
    """The open network of the `kept` stations, where what the others' `flows` send them comes from outside."""
    inside, names = np.tile(kept, len(network._nodes.classes)), np.array(network._nodes.stations, dtype=object)[kept]
    rates = network._arrivals + (flows * ~inside) @ network._matrix
    arrivals = {network._nodes.key(node): rates[node] for node in np.flatnonzero(inside).tolist()}
    return Network(_plain(network, names), network._matrix[np.ix_(inside, inside)], arrivals=arrivals)


def _plain(network: Network, names: Iterable[str]) -> dict[str, Station]:
    return {name: replace(network.stations[name], visits=None) for name in names}
