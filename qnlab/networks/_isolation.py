"""One station as the rest of its network appears to it. Reference: the aggregation survey, sections 4.2 and 4.3."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._table import Table, Tabular
from ..chains import Chain, Partition, aggregate, conditionals
from ._dynamics import OUTSIDE, State, Transfer
from ._network import Network
from ._states import check_size, checked_dynamics, explored, local
from ._subnetworks import chosen


class LocalState(NamedTuple):
    n: int
    started: tuple[tuple[int, int], ...]  # (class, phase)
    waiting: tuple[int, ...]
    blocked: tuple[tuple[int, int], ...]  # (class, the station that it waits for)


@dataclass(frozen=True, eq=False, repr=False)
class Centre(Tabular):
    """The exact aggregate `chain` on a station's local states, and the mean rate of each event in each of them.

    A *refill* is the entry of a job that this station had blocked, at the moment when another leaves.
    """

    chain: Chain
    arrivals: np.ndarray  # other than refills
    completions: np.ndarray
    blockings: np.ndarray  # completions after which the job cannot leave
    deblockings: np.ndarray
    refills_on_completion: np.ndarray
    refills_on_deblocking: np.ndarray

    @property
    def refill_share(self) -> float:
        """The share of the station's arrivals that come by deblocking upstream."""
        refills = self.chain.stationary() @ (self.refills_on_completion + self.refills_on_deblocking)
        return float(refills / (refills + self.chain.stationary() @ self.arrivals))

    def table(self) -> Table:
        columns = [
            "n",
            "phases",
            "blocked",
            "probability",
            "arrivals",
            "completions",
            "blockings",
            "deblockings",
            "refills",
        ]
        rates = [
            self.arrivals,
            self.completions,
            self.blockings,
            self.deblockings,
            self.refills_on_completion + self.refills_on_deblocking,
        ]
        rows = [
            [state.n, " ".join(str(phase) for _, phase in state.started), len(state.blocked), *values]
            for state, *values in zip(self.chain.states, self.chain.stationary(), *rates)
        ]
        return Table(columns, rows)


def isolate(network: Network, station: str, *, max_jobs: int | None = None) -> Centre:
    """Aggregate the network onto one station's whole local state. This solves the network's chain."""
    chosen(network, [station])
    here = list(network.stations).index(station)
    check_size(dynamics := checked_dynamics(network, max_jobs, None, measures_only=False))
    states, rates = explored(dynamics)
    whole = Chain(rates, states)
    recurrent = np.flatnonzero(whole._weights.mantissa)
    chain = (
        whole
        if len(recurrent) == len(whole)
        else Chain(whole.rates[recurrent][:, recurrent], [whole.states[i] for i in recurrent])
    )

    def own_state(state: State) -> LocalState:
        held = tuple((each.source_class, each.target) for each in blocked(state) if each.source == here)
        return LocalState(state[here].jobs, *local(state[here]), held)

    def blocked(state: State) -> list[Transfer]:
        return [each for cell in state for each in cell.blocking]

    events: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(chain)))
    for row, state in enumerate(chain.states):
        before = blocked(state)
        for following, rate, transfer in dynamics.moves(state):
            if transfer is None or (transfer.source == OUTSIDE and following == state):
                continue
            stuck = len(blocked(following)) > len(before)
            released = Counter(before) - Counter(blocked(following)) if before else ()
            own = transfer.source == here
            events["arrivals"][row] += rate * (transfer.target == here and not own and not stuck)
            events["completions"][row] += rate * own
            events["blockings"][row] += rate * (own and stuck)
            events["deblockings"][row] += rate * any(each.source == here for each in released)
            events["refills_on_completion" if own else "refills_on_deblocking"][row] += rate * any(
                each.target == here for each in released
            )
    groups = Partition.by(chain, own_state)
    given, names = conditionals.exact(chain, groups), list(Centre.__dataclass_fields__)[1:]
    return Centre(aggregate(chain, groups, given), *(groups.totals(given * events[name]) for name in names))
