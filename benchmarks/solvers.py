"""qnlab beside other solvers, in one run: python benchmarks/solvers.py [--quick]

Each side of each row runs in a process of its own, so that its peak memory is its own. Needs Linux or macOS.
"""

import importlib.util
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

import qnlab as qn
from qnlab.papers import brandwajn

MU, VISITS = np.array([1, 0.8, 0.6, 1.2]), np.array([1, 0.4, 0.3, 0.2])
DEMANDS = np.array([[1.0, 0.5, 0.2], [0.3, 0.9, 0.4], [0.6, 0.2, 1.1], [0.4, 0.7, 0.5]])


def central_server(N: int) -> qn.Network:
    stations = {f"s{i}": qn.Station(rate) for i, rate in enumerate(MU)}
    return qn.Network(stations, [[0.1, *VISITS[1:]], *[[1, 0, 0, 0]] * 3], N)


def model(kind: str, size: int) -> qn.Chain:
    if kind == "central server":
        return central_server(size).chain()
    if kind == "coupled queues":
        return brandwajn.coupled_queues(N1=size, N2=size)
    return qn.Chain(np.random.default_rng(0).random((size, size)) * (1 - np.eye(size)))


def baseline(chain: qn.Chain) -> np.ndarray:
    """The best SciPy recipe that we know: pin the first state, and factor without pivoting."""
    balance = sparse.csc_matrix(chain.generator.T)
    lu = splu(balance[1:, 1:], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    weights = np.r_[1, lu.solve(-balance[1:, [0]].toarray().ravel())]
    return weights / weights.sum()


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The best of as many runs as fit in two seconds."""
    times: list[float] = []
    while sum(times) < 2 and len(times) < 200:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def error(kind: str, chain: qn.Chain, p: np.ndarray, ours: bool) -> str:
    if kind == "central server":
        truth = np.prod((VISITS / MU) ** np.array(chain.states), axis=1)
        return f"{np.abs(p * truth.sum() / truth - 1).max():.0e}"
    if kind == "dense":
        return f"{np.abs(p @ chain.rates / (p * chain.rates.sum(axis=1)) - 1).max():.0e}"
    # Away from both ends p(0 | n1) is flat, so a small model, which does not underflow, has every value.
    side, small = round(len(chain) ** 0.5), brandwajn.coupled_queues(N1=120, N2=100)
    known = qn.conditionals.exact(small, qn.Partition.by(small, "n1"))[::101]
    expected = np.r_[known[:50], np.full(side - 100, known[60]), known[-50:]]
    with np.errstate(all="ignore"):
        given = (
            qn.conditionals.exact(chain, qn.Partition.by(chain, "n1"))[::side]
            if ours
            else p[::side] / p.reshape(side, -1).sum(axis=1)
        )
    gaps = np.abs(given / expected - 1)
    wrong = np.flatnonzero(~(gaps < 1e-6))
    return f"wrong from n1 = {wrong[0]}" if len(wrong) else f"{gaps.max():.0e}"


def solve(kind: str, size: int, ours: bool) -> tuple[float, float, str]:
    chain = model(kind, size)

    def afresh() -> np.ndarray:
        vars(chain).pop("_weights", None)
        return chain.stationary()

    if ours:
        seconds, p = timed(afresh)
    elif kind == "dense":
        from quantecon import gth_solve

        dense = chain.rates.toarray()
        gth_solve(dense[:9, :9])  # compile it first
        seconds, p = timed(lambda: gth_solve(dense))
    else:
        # The recipe needs a likely state first: all jobs at the central server, or both queues empty.
        order = np.arange(len(chain))[:: -1 if kind == "central server" else 1]
        ordered = qn.Chain(chain.rates[order][:, order])
        seconds, p = timed(lambda: baseline(ordered))
        p = p[order]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return seconds, peak, error(kind, chain, p, ours)


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def has(peer: str) -> bool:
    if not (found := importlib.util.find_spec(peer) is not None):
        print(f"Skipping {peer}: pip install -e '.[benchmark]'", file=sys.stderr)
    return found


def stationary_table(quick: bool) -> qn.Table:
    cases = [("central server", size) for size in (20, 40, 80)[: 3 - quick]]
    cases += [("coupled queues", size) for size in (100, 300, 1000)[: 3 - quick]]
    cases += [("dense", size) for size in (1000, 2000)[: 2 - quick] if has("quantecon")]
    rows = []
    for kind, size in cases:
        print(f"{kind}, {size}", file=sys.stderr, flush=True)
        rounds = [
            [apart(solve, kind, size, side) for side in (True, False)] for _ in range(3)
        ]  # in turn, against drift
        (ours, our_peak, our_error), (theirs, their_peak, their_error) = map(min, zip(*rounds))
        rows.append(
            [
                f"{kind}, {size}",
                ours,
                theirs,
                theirs / ours,
                round(our_peak, 2),
                round(their_peak, 2),
                our_error,
                their_error,
            ]
        )
    return qn.Table(
        ["model", "qnlab, s", "peer, s", "speed-up", "qnlab, GB", "peer, GB", "qnlab's error", "peer's error"],
        rows,
        style=".3g",
    )


def building_table(quick: bool) -> qn.Table:
    variable = {
        "a": qn.Station(1, scv=4),
        "b": qn.Station(1.3),
        "c": qn.Station(1.6, scv=2),
        "d": qn.Station(1.1, capacity=10),
    }
    networks = {f"central server, {N}": central_server(N) for N in (20, 40, 80)[: 3 - quick]}
    networks["ring with phases and blocking, 30"] = qn.Network(variable, np.roll(np.eye(4), 1, axis=1), 30)
    rows = []
    for name, network in networks.items():
        building, chain = timed(network.chain)
        solving, _ = timed(lambda chain=chain: qn.Chain(chain.rates).stationary())  # type: ignore[misc]
        rows.append([name, len(chain), building, solving, building / solving])
    return qn.Table(["network", "states", "building, s", "solving, s", "ratio"], rows, style=".3g")


def product_form_table() -> qn.Table:
    from line_solver.api.pfqn.mva import pfqn_mva

    stations = {f"s{i}": qn.Station(dict(zip("abc", 1 / row)), visits=1) for i, row in enumerate(DEMANDS)}
    ours, solution = timed(lambda: qn.product_form(qn.Network(stations, population=dict.fromkeys("abc", 40))))
    theirs, (throughputs, *_) = timed(lambda: pfqn_mva(DEMANDS, np.full(3, 40)))
    gap = np.abs([solution[f"s0:{c}"].throughput for c in "abc"] / np.ravel(throughputs) - 1).max()
    return qn.Table(
        ["model", "qnlab, s", "LINE, s", "speed-up", "difference"],
        [["3 classes of 40 jobs, 4 stations", ours, theirs, theirs / ours, f"{gap:.0e}"]],
        style=".3g",
    )


if __name__ == "__main__":
    for table in (stationary_table, building_table):
        print(table("--quick" in sys.argv).to_markdown(), flush=True)
    if has("line_solver"):
        print(product_form_table().to_markdown())
