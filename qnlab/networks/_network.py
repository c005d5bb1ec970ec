"""The network that users hold: its description, and its chain."""

from dataclasses import dataclass

from ..chains import Chain
from ..errors import ModelError
from ._description import Description, Rule
from ._states import build_chain


@dataclass(frozen=True, eq=False, repr=False)
class Network(Description):
    """Stations by name, and how jobs move between them. Give `population` (closed) or `arrivals` (open).

    `routing` is a table such as `{"cpu": {"disk": 0.9, "cpu": 0.1}}`, a DataFrame, or a matrix. In an open network,
    what a row lacks of 1 leaves. With classes, `population` is a table by class, keys may read "cpu:batch", and a
    matrix is indexed by class * stations + station. A network cannot be changed; `dataclasses.replace` makes another.

    >>> from qnlab import Station
    >>> loop = Network({"cpu": Station(2), "disk": Station(1)}, {"cpu": {"disk": 1}, "disk": {"cpu": 1}}, population=2)
    >>> loop.chain()
    Chain with 3 states and 4 moves: (cpu=0, disk=2), (cpu=1, disk=1), (cpu=2, disk=0)
    """

    def chain(self, *, max_jobs: int | None = None, routing: Rule | None = None, detailed: bool = False) -> Chain:
        """The network's Markov chain. A state's fields are the stations' numbers of jobs.

        If those are not enough, or if `detailed`, two more follow. `inside` has, for each station, its
        `started` jobs as (class, phase) and the classes of those `waiting`. `blocked` has the finished jobs that
        wait for room, as (station, class, next station, next class). All four are numbered from 0.

        An open network turns arrivals away while it holds `max_jobs`. `routing(key, jobs)` replaces the fixed
        routing: it gets the station (and class) of a job that finishes, and the numbers of jobs before it moves.
        """
        return build_chain(self, max_jobs, routing, detailed)


def check_network(network: Network) -> None:
    if not isinstance(network, Network):
        mend = " For a chain, use chain.stationary() or analyse(chain)." * isinstance(network, Chain)
        raise ModelError(f"expected a Network, not {type(network).__name__}.{mend}")
