"""Has the notebooks' explorers and exercises rebuilt, one notebook to a core."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

from .cells import STAND_INS, UNANSWERED

Rebuilt = dict[int, dict[str, Any]]  # by the cell's number
_LOST = {"warning": "it stays still, since Python stopped while it ran the notebook's code."}


def _saved(notebook: Any) -> dict[int, str | None]:
    """The cells that show an explorer, with its saved picture, and those that check an answer."""
    found: dict[int, str | None] = {}
    for number, cell in enumerate(notebook.cells):
        outputs = [output.get("data", {}) for output in cell.get("outputs", [])] + [{}]
        for data, following in pairwise(outputs):
            if data.get("text/plain") in STAND_INS or data.get("text/plain") == UNANSWERED:
                found[number] = following.get("image/png", "")
    return found


def _job(path: Path, notebook: Any, published: Sequence[Any]) -> dict[str, Any]:
    def code(each: Any, end: int | None = None) -> list[str]:
        return [cell.source for cell in each.cells[:end] if cell.cell_type == "code"]

    # The workbook's own code and picture need no comparison, which another machine's rounding could fail.
    own = [(code(each, number + 1), png) for each in published for number, png in _saved(each).items()]
    return {
        "folder": str(path.parent),
        "sources": [cell.source * (cell.cell_type == "code") for cell in notebook.cells],
        "wanted": [(n, None if (code(notebook, n + 1), png) in own else png) for n, png in _saved(notebook).items()],
    }


def rebuild(notebooks: Mapping[Path, Any], published: Sequence[Any]) -> dict[Path, Rebuilt]:
    jobs = {path: _job(path, notebook, published) for path, notebook in notebooks.items()}
    results = {path: dict.fromkeys(dict(job["wanted"]), _LOST) for path, job in jobs.items()}
    total, finished, workers = sum(map(len, results.values())), [], []
    command = [sys.executable, "-P", "-m", f"{__package__}.rebuild"]
    settings = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", "PYTHONPATH": os.pathsep.join(sys.path)}

    def work(path: Path) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=os.environ | settings, text=True, **pipes) as worker:
            workers.append(worker)
            assert worker.stdin and worker.stdout
            json.dump(jobs[path], worker.stdin)
            worker.stdin.close()
            for answer in map(json.loads, worker.stdout):
                results[path][answer["cell"]] = answer
                finished.append(answer)
                if "name" in answer:
                    sys.stderr.write(f"{len(finished)}/{total}: {path.name}, {answer['name']}\n")

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        list(pool.map(work, [path for path in jobs if results[path]]))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.kill()
    return results
