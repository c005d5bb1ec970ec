"""Every method on one chain and partition, each with its errors or the reason that it does not apply."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from .._table import Gap, Table, Tabular
from ..checks import unknown
from ..errors import NotApplicable, NotConverged, NotUnique, TooLarge
from . import conditionals
from ._aggregation import aggregate, checked_conditionals
from ._chain import Chain
from ._expressions import Key
from ._partition import Partition, check_partition
from .conditionals import exact as true_conditionals

Method = Callable[[Chain, Partition], np.ndarray]
METHODS = ("near-decomposable", "short circuit", "equal ratio", "marginal")


def method_named(name: str) -> Method:
    return getattr(conditionals, name.replace("-", "_").replace(" ", "_"))


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's answer, and its distance from the exact one."""

    conditionals: np.ndarray
    marginal: np.ndarray  # the groups' probabilities
    mean: float | None
    conditional_error: float  # the largest difference in any one conditional probability
    marginal_error: float  # the sum of the differences in the groups' probabilities
    mean_error: float | None  # this mean minus the exact one


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """`estimates` by method, "exact" first, and `reasons` for the methods that gave none."""

    estimates: dict[str, Estimate]
    reasons: dict[str, str]

    def __getitem__(self, method: str) -> Estimate:
        if method in self.reasons:
            raise NotApplicable(f"{method}: {self.reasons[method]}")
        if method not in self.estimates:
            raise unknown("method", method, self.estimates)
        return self.estimates[method]

    def ranking(self) -> list[str]:
        """The approximations that apply, from the smallest error in the conditionals to the largest; ties by name."""
        names = [name for name in self.estimates if name != "exact"]
        return sorted(names, key=lambda name: (round(self[name].conditional_error, 12), name))

    def table(self) -> Table:
        columns = ["method", "error in conditionals", "error in marginal"]
        columns += ["mean", "error in mean"] * any(each.mean is not None for each in self.estimates.values())
        rows: list[list[object]] = []
        for name in ["exact"] * ("exact" in self.estimates) + self.ranking():
            result = self[name]
            rows.append([name, Gap(result.conditional_error), Gap(result.marginal_error)])
            if result.mean_error is not None:
                rows[-1] += [result.mean, Gap(result.mean_error)]
        rows += [[name, *[None] * (len(columns) - 1), reason] for name, reason in self.reasons.items()]
        return Table(columns + ["why it does not apply"] * bool(self.reasons), rows, style=".5g")


def compare(
    chain: Chain, partition: Partition, mean: Key = None, methods: Iterable[str] | Mapping[str, Method] | None = None
) -> Comparison:
    """Aggregate with each method's conditionals, the exact ones too, and measure against the whole chain's solution.

    `mean` is a field, expression or function whose long-run mean is compared too. `methods` picks from
    "near-decomposable", "short circuit", "equal ratio" and "marginal", or maps names to your own functions.
    """
    check_partition(chain, partition)
    if not isinstance(methods, Mapping):
        names = list(METHODS if methods is None else [methods] if isinstance(methods, str) else methods)
        for name in set(names) - set(METHODS):
            raise unknown("method", name, METHODS)
        methods = {name: method_named(name) for name in names}
    values = None if mean is None else chain.values(mean)
    true_given, truth = true_conditionals(chain, partition), chain.stationary()
    true_marginal = partition.totals(truth)

    def estimate(given: np.ndarray, marginal: np.ndarray) -> Estimate:
        joint = marginal[partition.group_of] * given
        return Estimate(
            given,
            marginal,
            None if values is None else float(joint @ values),
            float(np.abs(given - true_given).max()),
            float(np.abs(marginal - true_marginal).sum()),
            None if values is None else float((joint - truth) @ values),
        )

    estimates, reasons = {}, {}
    for name, method in {"exact": conditionals.exact, **methods}.items():
        try:
            given = checked_conditionals(partition, method(chain, partition))
            estimates[name] = estimate(given, aggregate(chain, partition, given).stationary())
        except NotUnique:
            reasons[name] = "its conditionals leave the groups unable to reach each other."
        except (NotApplicable, NotConverged, TooLarge) as error:
            reasons[name] = str(error)
    return Comparison(estimates, reasons)
