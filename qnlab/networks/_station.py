"""One station of a network."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..checks import number, shown, unknown, whole
from ..errors import ModelError, TooLarge
from ._phase_type import PhaseType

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
    capacity
        The most jobs that fit, those in service included. A sender keeps its job, and its server, until there
        is room; an arrival from outside is lost.
    discipline
        "fcfs", "ps" (processor sharing) or "lcfs" (preemptive, with resumption). The default is "ps" where
        rates differ by class, and "fcfs" otherwise.
    visits
        In a network that is given no routing.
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

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.rate, self.rates, self.service)) != 1:
            raise ModelError("give exactly one of rate, rates and service.")
        unlimited = isinstance(self.servers, str | float) and self.servers in ("inf", math.inf)
        object.__setattr__(self, "servers", math.inf if unlimited else whole('servers (or "inf")', self.servers, 1))
        for name in ("rate", "scv", "visits"):
            for value in _by_class(getattr(self, name)):
                number(name, value, zero=name == "visits")
        if self.service is not None and (
            self.scv != 1 or not all(isinstance(s, PhaseType) for s in _by_class(self.service))
        ):
            raise ModelError(f"service must be a PhaseType, with no scv beside it, not {shown(self.service)}.")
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
        return None if rate is None else PhaseType.fit(rate, for_class(self.scv, job_class) or 1)


def for_class(value: Any, job_class: str) -> Any:
    return value.get(job_class) if isinstance(value, Mapping) else value


def _by_class(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, Mapping) else [] if value is None else [value]
