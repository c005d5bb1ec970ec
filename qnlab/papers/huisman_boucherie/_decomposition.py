"""Sections 7.3 and 7.4: the product form, its hypotheses, and the iterations that find the arrival rates."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ...chains import Converged, converge
from ...checks import shown, unknown
from ...errors import ModelError, NotApplicable, NotConverged
from ._global import GlobalProcess
from ._interaction import Interaction, Port
from ._local import LocalProcess, by_level, by_name
from ._verdicts import Check, Checks, Sides, ratio, worst

Rates = dict[str, dict[str, np.ndarray]]  # by node, class and global state
_CUT_OFF = "The cut-off is out of reach"


class Decomposition:
    """The local processes under the arrival `rates`, and the global process that their departures drive.

    `rates` is a number, or a table by node of what `LocalProcess` takes. By default the global process has the
    rates (7.15) of Theorem 7.3.1. Give `f`, in the same forms, for (7.22) of Theorem 7.3.2; f = 1 is Corollary 7.3.3.

    Attributes
    ----------
    local : dict
        A `LocalProcess` for each node.
    global_process : GlobalProcess
    """

    def __init__(self, network: Interaction, rates: Any = 1.0, *, f: Any = None) -> None:
        if not isinstance(network, Interaction):
            raise ModelError(f"expected an Interaction, not {shown(network)}.")
        self.network = network
        self.local = {
            name: LocalProcess(network.nodes[name], each)
            for name, each in by_name("node", network.nodes, rates).items()
        }
        self._f = {
            name: self.local[name].p if each is None else by_level(network.nodes[name], each, "f")
            for name, each in by_name("node", network.nodes, f).items()
        }
        self._mu = {
            name: {c: each._mean(mu) for c, mu in each.reversed_rates.items()} for name, each in self.local.items()
        }
        self._departing: Rates = {name: {} for name in self.local}
        for name, node in network.nodes.items():
            for c, moves in node._departing.items():
                after = (self._f[name] * self._mu[name][c])[moves.shift] * (moves.shift >= 0)
                self._departing[name][c] = ratio(after, self._f[name])  # (7.22), which is (7.10) when f is p
        self.global_process = GlobalProcess(network, self._departing)
        for name, values in self._f.items():
            visited = np.unique(self.global_process._moves.levels[self.global_process._number(name)])
            for level in visited[values[visited] == 0][:1]:
                raise NotApplicable(
                    f"the network can bring {name} to the global state {shown(network.nodes[name].groups.labels[level])}, "
                    "but these rates, or f, give that no weight."
                )

    def product_form(self) -> np.ndarray:
        """(7.19), or with `f` (7.24), aligned with `network.chain.states`. It is exact if `hypotheses()` hold."""
        network, weights = self.network, 1.0
        for (name, node), x in zip(network.nodes.items(), network._numbers):
            weights = weights * self.local[name].chain.stationary()[x] / self._f[name][node.groups.group_of[x]]
        product = weights * self.global_process.chain.stationary()[network._global_rows]
        return product / product.sum()

    def gap(self) -> float:
        """The summed difference between the product form and the solution of the whole network."""
        return float(np.abs(self.product_form() - self.network.chain.stationary()).sum())

    def hypotheses(self) -> Checks:
        """The two assumptions, the match of the reversed rates (7.16) or (7.23), and the cancelling of the biases.

        If refused departures break (7.5), that comes first.
        """
        honesty = self.global_process._honesty()
        spreads = (each for name, local in self.local.items() for each in local._spreads(f"at {name} "))
        return Checks(
            (
                *([] if honesty else [honesty]),
                worst("Assumption 7.2.1", spreads),
                self.global_process.assumption_7_2_2(),
                worst("Reversed rates match (7.16)", self._matches()),
                worst("Biases cancel (7.17)", self._cancellations()),
                *self._cut_offs(),
            )
        )

    def _cut_offs(self) -> Iterator[Check]:
        """If nodes are cut short, whether the product form keeps away from their edges."""
        reached = {}
        for name, local in self.local.items():
            if local.node.margin:
                weights = self.global_process.marginal(name) * ratio(local.p, self._f[name])
                reached[name] = float(weights @ local._mean(local.node._from_edge == 0) / weights.sum())
        if reached:
            name = max(reached, key=reached.__getitem__)
            yield Check(_CUT_OFF, reached[name], f"on the edge of {name}; move it further out, or the node is unstable")

    def _entering(self, name: str, job_class: str) -> np.ndarray:
        """(7.11), or the right side of (7.23): the reversed rate that the local process asks for."""
        f, shift = self._f[name], self.network.nodes[name]._arriving[job_class].shift
        return ratio(np.bincount(shift.clip(0), f * self.local[name].arrival_rates[job_class], len(f)), f)

    def _sides(self, name: str, left: np.ndarray, right: np.ndarray, what: str) -> Sides:
        node = self.network.nodes[name]
        seen = np.flatnonzero(
            node._checked_levels & np.isfinite(left + right) & (self.global_process.marginal(name) > 0)
        )
        return (
            left[seen],
            right[seen],
            self.global_process._weight(seen, self.global_process.marginal(name)),
            lambda i: f"{what}at {name} in the global state {shown(node.groups.labels[seen[i]])}",
        )

    def _matches(self) -> Iterator[Sides]:
        for n, (name, node) in enumerate(self.network.nodes.items()):
            for c in node.arrivals:
                found = self.global_process._mean_rates(Port(n, c), reverse=True)
                yield self._sides(name, found, self._entering(name, c), f"for {shown(c)} ")

    def _cancellations(self) -> Iterator[Sides]:
        for n, (name, local) in enumerate(self.local.items()):
            found = [self.global_process._mean_rates(Port(n, c), reverse=True) for c in local.arrival_rates]
            forward = [*local.arrival_rates.values(), *self._departing[name].values()]
            none = np.zeros(len(local.p))
            yield self._sides(name, sum(forward, none), sum([*self._mu[name].values(), *found], none), "")

    def _next_rates(self, corollary: str) -> Rates:
        """Step iv. A global state that the network never reaches keeps its rate."""
        rates: Rates = {name: {} for name in self.local}
        for n, (name, local) in enumerate(self.local.items()):
            for c, moves in local.node._arriving.items():
                found = self.global_process._mean_rates(Port(n, c), reverse=corollary == "7.3.4")
                if corollary == "7.3.4":
                    found = np.where(local.p > 0, ratio((local.p * found)[moves.shift], local.p), np.nan)
                rates[name][c] = np.where(np.isnan(found) | (moves.shift < 0), local._given[c], found)
        return rates

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} {len(each.chain):,}" for name, each in self.local.items())
        return f"Decomposition; states: global {len(self.global_process.chain):,}, {sizes}"


def fixed_point_steps(network: Interaction, corollary: str = "7.4.3", start: Any = 1.0) -> Iterator[Decomposition]:
    """The decomposition at `start`, and after each round of the algorithm of Corollary "7.3.4" or "7.4.3"."""
    if corollary not in ("7.3.4", "7.4.3"):
        raise unknown("corollary", corollary, ("7.3.4", "7.4.3"))
    parts = Decomposition(network, start)
    for step in count(1):
        yield parts
        try:
            with np.errstate(over="raise"):
                parts = Decomposition(network, parts._next_rates(corollary))
        except (FloatingPointError, ModelError, NotApplicable):
            raise NotConverged(
                f"the algorithm of Corollary {corollary} diverges from this start: its rates ran out of range in round {step}."
            ) from None


def _settle(steps: Iterator[Decomposition], name: str, tolerance: float, max_steps: int) -> Converged[Decomposition]:
    def changes() -> Iterator[tuple[Decomposition, float]]:
        before = None
        for parts in steps:
            rates = np.concatenate([[], *(r for each in parts.local.values() for r in each.arrival_rates.values())])
            if before is not None:
                yield parts, float(ratio(np.abs(before - rates), np.maximum(before, rates)).max(initial=0))
            before = rates

    return converge(changes(), name, tolerance, max_steps)


def fixed_point(
    network: Interaction, corollary: str = "7.4.3", *, start: Any = 1.0, tolerance: float = 1e-12, max_steps: int = 500
) -> Converged[Decomposition]:
    """An exact decomposition. If the iteration settles where a hypothesis fails, this raises `NotApplicable`."""
    found = _settle(fixed_point_steps(network, corollary, start), f"Corollary {corollary}", tolerance, max_steps)
    for check in sorted(found.value.hypotheses(), key=lambda check: check.claim != _CUT_OFF):
        if not check and check.gap > 100 * tolerance:
            raise NotApplicable(
                f"{check}" + " For an approximation, use generalised_marie." * (check.claim != _CUT_OFF)
            )
    return found


def generalised_marie(
    network: Interaction, *, start: Any = 1.0, tolerance: float = 1e-10, max_steps: int = 500
) -> Converged[Decomposition]:
    """Remark 7.2: the algorithm of Corollary 7.4.3 with mean rates, (7.9) and (7.27), and no hypotheses."""
    return _settle(fixed_point_steps(network, "7.4.3", start), "Marie's iteration", tolerance, max_steps)
