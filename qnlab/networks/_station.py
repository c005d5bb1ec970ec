"""One station of a network."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._labels import only_counts
from ..checks import listed, number, shown, unknown, whole
from ..errors import ModelError, TooLarge
from ._frozen import frozen
from ._phase_type import LEAST_SCV, PhaseType

_DISCIPLINES = ("fcfs", "ps", "lcfs")
MAX_JOBS = 100_000


@dataclass(frozen=True, eq=False)
class Station:
    """A queue and its servers. `rate`, `scv`, `service` and `visits` may be tables by class.

    Attributes
    ----------
    rate
        Of one server. Or give `rates`, the station's total at 1, 2, 3 ... jobs, whose last value goes on for ever.
    servers
        A whole number, or "inf" for a delay station.
    scv
        The service time's variance over its squared mean. Or give `service`, any `PhaseType`, for both rate and scv.
        It may be under 0.01, or 0, only where just the mean matters, as at a delay station.
    capacity
        The most jobs that fit, those in service included. A sender keeps its job, and its server, until there
        is room; an arrival from outside is lost.
    discipline
        "fcfs", "ps" (processor sharing) or "lcfs" (preemptive, with resumption). The default is "ps" where
        rates differ by class, and "fcfs" otherwise.
    visits
        In a network that is given no routing.
    note
        A caveat, such as an equivalent server's, that every solution with this station repeats.
    """

    rate: float | Mapping[str, float] | None = None
    servers: Any = 1
    _: KW_ONLY
    rates: Any = None
    scv: float | Mapping[str, float] = 1
    service: PhaseType | Mapping[str, PhaseType] | None = None
    capacity: int | None = None
    discipline: str | None = None
    visits: float | Mapping[str, float] | None = None
    note: str = ""

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.rate, self.rates, self.service)) != 1:
            raise ModelError("give exactly one of rate, rates and service.")
        for name in ("rate", "rates", "scv", "service", "visits"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        servers = math.inf if _unlimited(self.servers) else whole('servers (or "inf")', self.servers, 1)
        object.__setattr__(self, "servers", servers)
        object.__setattr__(self, "capacity", None if _unlimited(self.capacity) else self.capacity)
        for name in ("rate", "scv", "visits"):
            for value in _by_class(getattr(self, name)):
                number(name, value, zero=name != "rate")
        if self.service is not None and (
            self.scv != 1 or not all(isinstance(s, PhaseType) for s in _by_class(self.service))
        ):
            raise ModelError(f"service must be a PhaseType, with no scv beside it, not {shown(self.service)}.")
        if isinstance(self.rates, Mapping):
            object.__setattr__(self, "rates", _by_jobs(self.rates))
        if self.rates is not None:
            if not isinstance(self.rates, Sequence | np.ndarray) or not len(self.rates) or self.servers != 1:
                raise ModelError(
                    f"rates must be a list of total rates, with no servers beside it, not {shown(self.rates)}."
                )
            object.__setattr__(self, "rates", tuple(number("each of rates", rate) for rate in self.rates))
        if self.capacity is not None:
            whole("capacity", self.capacity, 1)
        for name in ("servers", "capacity"):
            if MAX_JOBS < (getattr(self, name) or 0) < math.inf:
                raise TooLarge(f"{name} is {shown(getattr(self, name))}; the limit is {MAX_JOBS:,}.")
        if self.discipline is None:
            differ = len({*_by_class(self.rate), *(time.mean for time in _by_class(self.service))}) > 1
            object.__setattr__(self, "discipline", "ps" if differ else "fcfs")
        if self.discipline not in _DISCIPLINES:
            raise unknown("discipline", self.discipline, _DISCIPLINES)

    def _speeds(self, most: int) -> np.ndarray:
        """The work done in unit time with 0 to `most` jobs present."""
        jobs = np.arange(most + 1)
        if self.rates is None:
            return np.minimum(jobs, float(self.servers))
        return np.array([0, *self.rates])[np.minimum(jobs, len(self.rates))]

    @property
    def _steady_from(self) -> float:
        """The number of jobs beyond which the speed no longer changes."""
        return self.servers if self.rates is None else len(self.rates)

    def _work(self, job_class: str) -> PhaseType | None:
        """A job's service time at speed 1, or None if the class is not served here."""
        if self.service is not None:
            return for_class(self.service, job_class)
        rate = 1 if self.rates is not None else for_class(self.rate, job_class)
        scv = for_class(self.scv, job_class) or 0
        return None if rate is None else PhaseType.fit(rate, scv if scv >= LEAST_SCV else 1)

    @property
    def _least_scv(self) -> float:
        return float(min(_by_class(self.scv), default=1))

    @property
    def _too_regular(self) -> bool:
        return self._least_scv < LEAST_SCV

    @property
    def _slows_until(self) -> int:
        """The last number of jobs at which it works more slowly than with one fewer, or 0."""
        rates = (self.rates or ())[: self.capacity]
        return max((n + 1 for n in range(1, len(rates)) if rates[n] < rates[n - 1] * (1 - 1e-9)), default=0)


def _unlimited(value: Any) -> bool:
    return isinstance(value, str | float) and str(value).lower() in ("inf", "infinity")


def _by_jobs(rates: Mapping[Any, Any]) -> list[Any]:
    if only_counts(list(rates)) and rates.get(0):  # a Series without labels
        return list(rates.values())
    if set(rates) != set(jobs := range(1, len(rates) + 1)):
        raise ModelError(f"a table of rates must be by the numbers of jobs 1, 2, 3 ..., not by {listed(rates)}.")
    return [rates[n] for n in jobs]


def for_class(value: Any, job_class: str) -> Any:
    return value.get(job_class) if isinstance(value, Mapping) else value


def _by_class(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, Mapping) else [] if value is None else [value]
