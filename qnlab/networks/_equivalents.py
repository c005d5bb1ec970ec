"""Smaller networks that stand for larger ones. Reference: the aggregation survey, section 3."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from .._progress import Progress
from .._table import Table
from ..checks import listed, shown, whole
from ..errors import ModelError, NotApplicable
from ._convolution import convolution, throughputs
from ._network import Network, check_network
from ._product_form import by_formula, product_form_obstacle
from ._solution import by_class
from ._solve import solve
from ._station import MAX_JOBS, Station, for_class
from ._subnetworks import chosen, subnetwork
from ._traffic import leaving


def _exits(network: Network, names: list[str]) -> np.ndarray:
    """[class, chosen station]: the share of services after which a job counts as leaving the chosen stations."""
    places = [list(network.stations).index(name) for name in names]
    if network._by_visits and network.closed and not network.classes:
        # With no routing to say when a job leaves, the equivalent server is given one visit.
        return np.ones((1, len(names))) / sum(for_class(network.stations[name].visits, "") for name in names)
    outside = np.tile([name not in names for name in network.stations], len(network._nodes.classes))
    exits = network._matrix @ outside + (0 if network.closed else leaving(network._matrix))
    return exits.reshape(-1, len(network.stations))[:, places]


def flow_out(network: Network, stations: Iterable[str], population: int | Mapping[str, int]) -> np.ndarray:
    """Norton's experiment: with the rest shorted and `population` held in `stations`, each class's rate along the short."""
    names = chosen(network, stations)
    part = subnetwork(network, names, population)
    # Norton's theorem needs the product form even where, with the rest shorted, jobs could not overtake.
    solved = solve(part) if product_form_obstacle(part) else by_formula(part, "product form")
    return (by_class(solved)[0] * _exits(network, names)).sum(axis=1)


def equivalent_server(network: Network, stations: Iterable[str], *, max_jobs: int | None = None) -> Station:
    """The one station whose rate with n jobs is the `flow_out` of these stations. Exact under product form.

    Its table of rates runs to the population or, in an open network, to `max_jobs`. By default that is 100, and more
    if the network's load needs it. Its `note` says so if it is approximate, or cut off where that may matter.
    """
    names = chosen(network, stations)
    if network.closed and len(names) == len(network.stations):
        raise ModelError("leave at least one station out of the subnetwork.")
    if len(network._flows) > 1:
        raise NotApplicable(
            "the classes keep to themselves, so the equivalent rates depend on the number of jobs of each. "
            "Use flow_out for those, or merge_classes first."
        )
    if network.closed and max_jobs is not None and whole("max_jobs", max_jobs, 1) < sum(network._jobs):
        raise ModelError(
            f"max_jobs is {max_jobs}, but the rates are needed up to the population, {sum(network._jobs)}."
        )
    parts, exact = [network.stations[name] for name in names], not product_form_obstacle(network)
    changing = int(sum(part._steady_from for part in parts if part._steady_from < math.inf))
    most = whole(
        "max_jobs", sum(network._jobs) or min(max(100, changing + 1), MAX_JOBS) if max_jobs is None else max_jobs, 1
    )
    room = sum(part.capacity or math.inf for part in parts)
    rates = _rates(network, names, most := int(min(most, room)))
    caveats = [] if exact else ["is in general an approximation, as there is no product form"]
    if not network.closed and most < room:
        network._check_loads()
        while not (enough := most > changing and _long_enough(network, names, rates)):
            if max_jobs is not None or most == MAX_JOBS or product_form_obstacle(subnetwork(network, names, most)):
                break
            rates = _rates(network, names, most := min(2 * most, MAX_JOBS))
        if not enough:
            caveats.append(f"is cut off at {most} jobs, and its rate is taken to stay at {rates[-1]:.6g} beyond")
    notes = [f"The equivalent server of {listed(names)} {' and '.join(caveats)}."] * bool(caveats)
    limited = room < math.inf and product_form_obstacle(subnetwork(network, names, most))
    note = " ".join(dict.fromkeys([*notes, *(part.note for part in parts if part.note)]))
    return Station(rates=rates, capacity=most if limited or most == room else None, note=note)


def _rates(network: Network, names: list[str], most: int) -> np.ndarray:
    part = subnetwork(network, names, most)
    if not product_form_obstacle(part):
        scale = (part._flows[0] * _exits(network, names)).sum()
        return scale * throughputs(convolution(part).constants(range(len(names))))
    rates = np.empty(most)
    with Progress("Equivalent server") as progress:
        for jobs in range(most, 0, -1):  # the largest first, so that a refusal comes at once
            progress.update(f"{jobs} populations to go")
            rates[jobs - 1] = flow_out(network, names, jobs).sum()
    return rates


def _long_enough(network: Network, names: list[str], rates: np.ndarray) -> bool:
    """Whether the rates have stopped changing, or the open network's load all but never takes the queue past them."""
    places = [list(network.stations).index(name) for name in names]
    ratios = (network._flows[0][:, places] * _exits(network, names)).sum() / rates
    logs = np.r_[0, np.cumsum(np.log(ratios))]
    rare = ratios[-1] < 1 and logs[-1] - logs.max() - 2 * np.log1p(-ratios[-1]) < np.log(1e-12)
    return bool(rare or np.allclose(rates[-2:], rates[-1], rtol=1e-14, atol=0))


def equivalent_table(network: Network, stations: str, max_jobs: int | None = None) -> Table:
    """The rates of the equivalent server of `stations`, which are named with commas between."""
    names = [name.strip() for name in stations.split(",")]
    server = equivalent_server(network, names, max_jobs=None if network.closed else max_jobs or 20)
    return Table(
        ["jobs", "rate"],
        list(enumerate(server.rates, 1)),
        server.note or f"The equivalent server of {listed(names)}.",
        ".6g",
    )


def _lumped(
    network: Network,
    flows: np.ndarray,
    stations: dict[str, Station],
    place: np.ndarray,
    internal: np.ndarray | bool = False,
) -> Network:
    """The one-class network in which node k has become station `place[k]`, with the same flows between stations.

    Moves between two `internal` nodes become part of a service.
    """
    member, moves = np.eye(len(stations))[place], flows[:, None] * network._matrix * ~np.outer(internal, internal)
    between = member.T @ moves @ member
    passing = between.sum(axis=1) + (0 if network.closed else (flows * leaving(network._matrix)) @ member)
    arrivals = None if network.closed else dict(zip(stations, (network._arrivals @ member).tolist()))
    plain = {name: replace(station, visits=None) for name, station in stations.items()}
    return Network(
        plain,
        between / np.where(passing > 0, passing, 1)[:, None],
        sum(network._jobs) or None,
        arrivals,
        _may_idle=True,
    )


def merge_classes(network: Network) -> Network:
    """The network with one class, whose routing and service times are averages over the traffic.

    Under product form it gives the exact totals if the network is open, or if its classes all switch into each
    other. Classes that keep to themselves are weighted by their true throughputs, and the result is approximate.
    """
    check_network(network)
    if not network.classes:
        return network
    flows = network._flows[0]
    if len(network._flows) > 1:
        flows = by_class(solve(network))[0]
    flows = np.where(flows.any(axis=0), flows, 1e-300 * (network._means > 0))  # any weights do for an idle station
    exact = len(network._flows) == 1 and not product_form_obstacle(network)
    note = "" if exact or len(network.classes) == 1 else "Merging these classes is in general an approximation."
    stations = {}
    for (name, station), shares, works in zip(network.stations.items(), (flows / flows.sum(axis=0)).T, network._work):
        mean, square = shares @ [(work.mean, work.mean**2 * (1 + work.scv)) if work else (0, 0) for work in works]
        rate = None if station.rates else 1 / mean
        scv, caveat = round(square / mean**2 - 1, 12), f"{station.note} {note}".strip()
        stations[name] = replace(station, rate=rate, service=None, scv=scv, note=caveat)
    return _lumped(network, (flows * (flows > 1e-300)).ravel(), stations, np.arange(flows.size) % len(stations))


def replace_subnetwork(
    network: Network, stations: Iterable[str], name: str = "equivalent", *, max_jobs: int | None = None
) -> Network:
    """The network with `stations` replaced by their `equivalent_server`. Classes that switch are merged on the way."""
    names = chosen(network, stations)
    if name in network.stations and name not in names:
        raise ModelError(f"there is a station {shown(name)} already; choose another name.")
    server, single = equivalent_server(network, names, max_jobs=max_jobs), merge_classes(network)
    kept = {each: station for each, station in single.stations.items() if each not in names}
    if single._by_visits and single.closed:
        return Network(kept | {name: replace(server, visits=1)}, population=single.population)
    place = np.array([list(kept).index(each) if each in kept else len(kept) for each in single.stations])
    return _lumped(single, single._flows.ravel(), kept | {name: server}, place, place == len(kept))
