"""Reading a dense table of 1,000 states, beside numpy.loadtxt on the bare numbers: python benchmarks/reading.py"""

import io
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import qnlab as qn

SIZE = 1000


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    matrix, names = np.random.default_rng(0).dirichlet(np.ones(SIZE), SIZE), [f"s{i}" for i in range(SIZE)]
    frame = pd.DataFrame(matrix, names, names)
    bare = frame.to_csv(header=False, index=False)
    forms = {
        "CSV, all digits": bare,
        "CSV with labels": frame.to_csv(),
        "CSV, rounded to 6 decimals": frame.to_csv(float_format="%.6f"),
        "semicolons and decimal commas": frame.to_csv(sep=";", decimal=","),
        "spaces, as numpy.savetxt writes": frame.to_csv(sep=" ", float_format="%.18e", header=False, index=False),
        "JSON": str(matrix.tolist()),
    }
    plain = seconds(lambda: np.loadtxt(io.StringIO(bare), delimiter=","))
    print("| form | seconds | times numpy.loadtxt |\n| --- | --- | --- |")
    for name, text in forms.items():
        taken = seconds(partial(qn.loads, text))
        print(f"| {name} | {taken:.2f} | {taken / plain:.1f} |", flush=True)


if __name__ == "__main__":
    main()
