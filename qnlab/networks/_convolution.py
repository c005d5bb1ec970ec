"""The convolution algorithm in wide numbers: nothing is subtracted, and nothing overflows."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..chains._solver import Wide
from ..checks import shown
from ..errors import TooLarge
from ._description import Description

_MAX_POPULATIONS = 2_000_000
_MAX_WORK = 5e9
_SHORT = 16  # terms; a longer table of speeds, in one circuit, is convolved in doubles


class Convolution:
    """Normalising constants on all population vectors up to `jobs`, in order of their total. Index -1 reads 0.

    A station is its `demands` for each circuit, and its `speeds` from 0 jobs up, the last of which repeats.
    """

    def __init__(self, jobs: Sequence[int], demands: np.ndarray, speeds: Sequence[np.ndarray]) -> None:
        size = math.prod(count + 1 for count in jobs)
        if size > _MAX_POPULATIONS or len(jobs) > 30:
            raise TooLarge(
                f"the product form of {len(jobs)} classes needs {shown(size)} population vectors; "
                f"the limits are 30 and {_MAX_POPULATIONS:,}. Use fewer jobs or classes, or simulate."
            )
        terms = sum(len(each) if len(jobs) > 1 else min(len(each), _SHORT) + len(each) / 1000 for each in speeds)
        if (work := size * len(jobs) * terms * math.log2(2 * len(speeds))) > _MAX_WORK:
            raise TooLarge(f"the product form needs {work:.1e} steps; the limit is {_MAX_WORK:.0e}. Use fewer jobs.")
        self.demands, self.speeds = demands, speeds
        shape = np.array(jobs) + 1
        grid = np.indices(tuple(shape)).reshape(len(jobs), -1)
        self.vectors = grid[:, np.argsort(grid.sum(axis=0), kind="stable")]  # reversing the order gives jobs - vector
        self.total = self.vectors.sum(axis=0)
        self.size = len(self.total)
        self.starts = np.searchsorted(self.total, np.arange(sum(jobs) + 2))
        flat = np.ravel_multi_index(tuple(self.vectors), tuple(shape))
        place, strides = np.argsort(flat), np.cumprod([1, *shape[:0:-1]])[::-1]
        self.one_fewer = np.where(self.vectors > 0, place[(flat - strides[:, None]).clip(0)], -1)

    def constants(self, stations: range, weights: Wide | None = None) -> Wide:
        """The constants of these stations, joined to those of others if `weights` are given."""
        if weights is None:
            weights = Wide.of(1.0 * (np.arange(self.size + 1) == 0))
        for i in stations:
            weights = self.add_station(weights, self.demands[i], self.speeds[i])
        return weights

    def complements(self, stations: range, weights: Wide | None = None) -> Iterator[Wide]:
        """For each station, the constants of all the others."""
        if len(stations) == 1:
            yield self.constants(range(0), weights)
        else:
            left, right = stations[: len(stations) // 2], stations[len(stations) // 2 :]
            yield from self.complements(left, self.constants(right, weights))
            yield from self.complements(right, self.constants(left, weights))

    def add_job(self, weights: Wide, demands: np.ndarray, span: slice) -> Wide:
        return (weights[self.one_fewer[:, span]] * Wide.of(demands[:, None])).sum(0)

    def add_station(self, weights: Wide, demands: np.ndarray, speeds: np.ndarray) -> Wide:
        """Convolve with a station's factor, by Horner's rule in the number of jobs there."""
        if len(demands) == 1 and len(speeds) > _SHORT and demands[0]:
            steps = demands[0] / speeds[np.arange(1, self.size).clip(max=len(speeds) - 1)]
            return _convolved(weights, _running_product(np.r_[1, steps]))
        summed = Wide(weights.mantissa.copy(), weights.exponent.copy())
        if len(demands) == 1:
            # The geometric series by repeated doubling: (1 + x)(1 + x^2)(1 + x^4) ...
            power, shift = Wide.of(demands / speeds[-1]), 1
            while shift < self.size:
                summed[shift:-1] = summed[shift:-1] + summed[: -1 - shift] * power
                power, shift = power * power, 2 * shift
        else:
            for span in map(slice, self.starts[1:], self.starts[2:]):
                summed[span] = summed[span] + self.add_job(summed, demands / speeds[-1], span)
        for jobs in range(len(speeds) - 2, 0, -1):
            span = slice(self.starts[-jobs])  # larger totals would pass the population after the remaining steps
            summed[span] = weights[span] + self.add_job(summed, demands / speeds[jobs], span)
        return summed


def _running_product(factors: np.ndarray) -> Wide:
    product, shift = Wide.of(factors), 1
    while shift < len(factors):
        product[shift:], shift = product[shift:] * product[:-shift], 2 * shift
    return product


def _convolved(first: Wide, second: Wide) -> Wide:
    """Term n of both is scaled by one ratio to the power n, which brings a stretch of the result into range of doubles."""
    size, result = second.shape[0], Wide.zeros(first.shape)
    with np.errstate(divide="ignore"):
        logs = [np.log2(each.mantissa) + each.exponent for each in (first, second)]
    stretches = [(0, size)]
    for start, end in stretches:
        if end - start <= 2:
            for n in range(start, end):
                result[n : n + 1] = (first[: n + 1] * second[n::-1]).sum(0, keepdims=True)
            continue
        low, high = (np.max(logs[0][: n + 1] + logs[1][n::-1]) for n in (start, end - 1))
        tilt = round((high - low) / (end - 1 - start) * 2**20) / 2**20 * np.arange(end)  # in bits, with no rounding
        tops = [np.ceil(np.max(each[:end] - tilt)) for each in logs]
        x, y = (
            each.mantissa[:end] * np.exp2(bits.clip(-500)) * (bits > -500)
            for each, top in zip((first, second), tops)
            for bits in [each.exponent[:end] - tilt - top]
        )
        x, y = sorted((x, y), key=np.count_nonzero)
        least, most = np.flatnonzero(x)[[0, -1]]
        sums = np.convolve(np.r_[np.zeros(end), y][end + start - most : 2 * end - least], x[least : most + 1], "valid")
        if sums.min() > 2.0**-400:  # so the terms that were dropped cannot matter
            whole_bits, rest = np.divmod(tilt[start:] + sum(tops), 1)
            result[start:end] = Wide.of(sums * np.exp2(rest), whole_bits.astype(np.int32))
        else:
            stretches += [(start, middle := (start + end) // 2), (middle, end)]
    return result


def convolution(network: Description) -> Convolution:
    total = sum(network._jobs)
    speeds = [station._speeds(int(min(station._steady_from, total))) for station in network.stations.values()]
    return Convolution(network._jobs, network._demands.sum(axis=1).T, speeds)


def throughputs(constants: Wide) -> np.ndarray:
    """G(n - 1) / G(n) for n = 1, 2 ... in one circuit: its throughput, in units of the visits that the demands used."""
    return (constants[:-2] / constants[1:-1]).floats()
