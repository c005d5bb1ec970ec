"""The aggregation procedure on networks, and regenerative cycles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...chains import Chain, Partition, conditionals, disaggregate, fold
from ...errors import NotApplicable
from ...networks import Network, SamplePath, subnetwork
from ._models import Rule


def folded_solution(chain: Chain, blocks: Partition, rule: str) -> np.ndarray:
    """The paper's z: fold the blocks by `rule`, solve each, and weight them by the solution of T."""
    return disaggregate(chain, blocks, conditionals.near_decomposable(fold(chain, blocks, rule), blocks))


def aggregate_network(network: Network, servers: Sequence[str], jobs: int, routing: Any = None) -> Network:
    """The aggregate of `servers`, with the condensed routing unless another is given."""
    condensed = subnetwork(network, servers, jobs)
    return condensed if routing is None else replace(condensed, routing=routing)


def aggregated_solution(
    network: Network,
    servers: Sequence[str],
    routing: Any = None,
    *,
    max_jobs: int | None = None,
    rule: Rule | None = None,
) -> np.ndarray:
    """The procedure's z, aligned with the states of the network's chain. The arguments are `aggregation_error`'s."""
    return _procedure(network, servers, routing, max_jobs, rule)[1]


def aggregation_error(
    network: Network,
    servers: Sequence[str],
    routing: Any = None,
    *,
    max_jobs: int | None = None,
    rule: Rule | None = None,
) -> float:
    """The summed error of the aggregation procedure over all the network's states.

    A group is a state of the other servers, together with the number of jobs in the aggregate. `max_jobs` and
    `rule` are for the whole network's chain.
    """
    chain, z = _procedure(network, servers, routing, max_jobs, rule)
    return float(np.abs(z - chain.stationary()).sum())


def _procedure(
    network: Network, servers: Sequence[str], routing: Any, max_jobs: int | None, rule: Rule | None
) -> tuple[Chain, np.ndarray]:
    detailed = bool(network.classes) or any(station.scv != 1 for station in network.stations.values())
    chain = network.chain(max_jobs=max_jobs, routing=rule, detailed=detailed)
    inside = [list(network.stations).index(name) for name in servers]
    outside = [i for i in range(len(network.stations)) if i not in inside]

    def local(state: Any, places: Any) -> tuple[Any, ...]:
        return tuple((state.inside if detailed else state)[i] for i in places)

    jobs = [sum(state[i] for i in inside) for state in chain.states]
    known: dict[Any, float] = {}
    for count in set(jobs) - {0}:
        small = aggregate_network(network, servers, count, routing).chain(detailed=detailed)
        known |= zip((local(state, range(len(inside))) for state in small.states), small.stationary())
    given = np.array([known.get(local(state, inside), 0) if n else 1 for state, n in zip(chain.states, jobs)])
    groups = Partition.by(chain, [(n, local(state, outside)) for state, n in zip(chain.states, jobs)])
    return chain, disaggregate(chain, groups, given)


def diagonal_routing(network: Network, servers: Sequence[str]) -> np.ndarray:
    """The naive routing for an aggregate, in which a job that would leave it is served again where it is."""
    places = [list(network.stations).index(name) for name in servers]
    block = network.routing_matrix()[np.ix_(places, places)]
    return block + np.diag((1 - block.sum(axis=1)).clip(0))


def distinct_blocks(network: Network) -> list[tuple[int, int, int]]:
    """For each level: the servers inside a block, the blocks in the matrix, and how many differ off the diagonal."""
    chain, counts = network.chain(), []
    rates = chain.rates.toarray()
    for servers in range(len(network.stations) - 1, 1, -1):
        groups = Partition.by(chain, [state[servers:] for state in chain.states]).members
        counts.append((servers, len(groups), len({rates[np.ix_(group, group)].tobytes() for group in groups})))
    return counts


def regenerations(path: SamplePath, server: int = 0) -> np.ndarray:
    """The events at which `server` ends a service while it holds all the jobs."""
    return np.flatnonzero((path.finished == server) & (path.jobs[:, server] == path.jobs.sum(axis=1)))


def cycle_estimates(path: SamplePath, server: int = 0) -> np.ndarray:
    """kappa / alpha for each server, from the first cycle, from the first two, and so on."""
    marks = regenerations(path, server)
    if len(marks) < 2:
        raise NotApplicable(
            f"server {server} held all the jobs {len(marks)} times on this path, so it has no whole cycle."
        )
    departures = np.cumsum(path.finished[:, None] == np.arange(path.jobs.shape[1]), axis=0)[marks]
    return (departures[1:] - departures[0]) / (path.times[marks[1:]] - path.times[marks[0]])[:, None]
