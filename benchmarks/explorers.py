"""How long each explorer takes in the kernel, from a changed control to the text for the page: python benchmarks/explorers.py"""

import json
import statistics
import sys
import time
from importlib import import_module
from typing import Any

import qnlab as qn
from qnlab.display import Explorer, Slider, View, workbench
from qnlab.papers import PAPERS, closing, opening


def milliseconds(explorer: Explorer, **values: Any) -> float:
    """Processor time, which other programs disturb less than the clock."""
    start = time.process_time()
    explorer.set(**values)
    json.dumps(explorer._state())
    return 1000 * (time.process_time() - start)


def neighbours(view: View) -> list[dict[str, Any]]:
    """The settings one key press from the default; for an explorer with no slider, its other presets."""
    found = []
    for name, control in view.controls.items():
        if isinstance(control, Slider):
            stops: Any = control._shown(view.defaults[name]).get("stops") or range(
                int(control.low), int(control.high) + 1
            )
            at = stops.index(view.defaults[name])
            found += [{name: stops[i]} for i in (at - 1, at + 1) if 0 <= i < len(stops)]
    return found or [preset for preset in view.presets.values() if preset != view.defaults] or [{}]


def measure(view: View) -> tuple[int, int]:
    """The median near the default, and the worst at the ends. Each setting is new, so no cached result flatters it."""
    explorer = view.explore()
    largest = {name: control.high for name, control in view.controls.items() if isinstance(control, Slider)}
    ends = [{name: end} for name, control in view.controls.items() for end in control.ends()] + [largest]
    near, far = (
        [milliseconds(explorer, **view.defaults | each) for each in settings] for settings in (neighbours(view), ends)
    )
    return round(statistics.median(near)), round(max(far))


if __name__ == "__main__":
    modules = {paper: vars(import_module(f"qnlab.papers.{paper}.figures")) for paper in PAPERS} | {
        "opening": vars(opening),
        "closing": vars(closing),
        "display": {"workbench": workbench},
    }
    rows = []
    for paper, names in modules.items():
        print(paper, file=sys.stderr, flush=True)
        rows += [(paper, name, *measure(item)) for name, item in names.items() if isinstance(item, View)]
    print(qn.Table(["module", "explorer", "default, ms", "largest, ms"], rows).to_markdown().replace("\\_", "_"))
