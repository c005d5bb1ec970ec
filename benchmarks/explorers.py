"""How long each explorer takes from a changed control to a finished PNG: python benchmarks/explorers.py"""

import statistics
import sys
import time
from importlib import import_module
from typing import Any

import qnlab as qn
from qnlab.display import Explorer, Slider, View, workbench
from qnlab.papers import PAPERS, opening


def milliseconds(explorer: Explorer, **values: Any) -> float:
    start = time.perf_counter()
    explorer.set(**values)
    return 1000 * (time.perf_counter() - start)


def neighbours(explorer: Explorer, view: View) -> list[dict[str, Any]]:
    """The settings one key press from the default; for an explorer with no slider, its other presets."""
    found = []
    for name, control in view.controls.items():
        if isinstance(control, Slider):
            options = getattr(explorer._widgets[name], "options", None)
            stops = [value for _, value in options] if options else list(range(int(control.low), int(control.high) + 1))
            at = stops.index(view.defaults[name])
            found += [{name: stops[i]} for i in (at - 1, at + 1) if 0 <= i < len(stops)]
    return found or list(view.presets.values())[1:]


def measure(view: View) -> tuple[int, int]:
    """The median near the default, and the worst at the ends. Each setting is new, so no cached result flatters it."""
    explorer = view.explore()
    largest = {name: control.high for name, control in view.controls.items() if isinstance(control, Slider)}
    ends = [{name: end} for name, control in view.controls.items() for end in control.ends()] + [largest]
    near, far = (
        [milliseconds(explorer, **view.defaults | each) for each in settings]
        for settings in (neighbours(explorer, view), ends)
    )
    return round(statistics.median(near)), round(max(far))


if __name__ == "__main__":
    modules = {paper: vars(import_module(f"qnlab.papers.{paper}.figures")) for paper in PAPERS} | {
        "opening": vars(opening),
        "display": {"workbench": workbench},
    }
    rows = []
    for paper, names in modules.items():
        print(paper, file=sys.stderr, flush=True)
        rows += [(paper, name, *measure(item)) for name, item in names.items() if isinstance(item, View)]
    print(qn.Table(["module", "explorer", "default, ms", "largest, ms"], rows).to_markdown().replace("\\_", "_"))
