"""Every explorer, at each control's ends and in each preset."""

import json
from importlib import import_module

import pytest

from qnlab.display import View, workbench
from qnlab.papers import PAPERS, closing, opening

MODULES = {paper: import_module(f"qnlab.papers.{paper}.figures") for paper in PAPERS}
MODULES |= {"opening": opening, "closing": closing}
VIEWS = {
    f"{paper}.{name}": item
    for paper, module in MODULES.items()
    for name, item in vars(module).items()
    if isinstance(item, View)
} | {"workbench": workbench}
# The settings that are meant to give a sentence in place of a picture.
REFUSALS = {
    ("workbench", "reading", "as rates"): 'choose "by the row sums"',
    ("workbench", "reading", "transposed"): 'choose "by the row sums"',
    ("workbench", "reading", "as rates, transposed"): "on the diagonal",
    ("workbench", "find", "where it ends"): "never absorbed",
    ("aggregation_survey.overflow_traffic", "overflow_mu", 0.3): "unstable",
    ("aggregation_survey.overflow_traffic", "preset", "Overloaded"): "unstable",
    ("courtois.open_aggregate", "arrival_rate", 1): "unstable",
    ("courtois.open_aggregate", "preset", "Overloaded"): "unstable",
    ("brandwajn.equivalent_queue", "method", "near-decomposable"): "falls into pieces",
}


def check(explorer, refusal):
    if refusal:
        assert explorer.picture is None and refusal in explorer.message
    else:
        assert explorer.picture is not None, explorer.message
        assert explorer.picture.alt and "nan" not in explorer.picture.note.replace(".", " ").split()
    json.dumps(explorer._state(), allow_nan=False)  # as it goes to the page


@pytest.mark.parametrize("name", VIEWS)
def test_ends_and_presets(name):
    view = VIEWS[name]
    explorer = view.explore()
    for key, control in view.controls.items():
        for end in control.ends():
            explorer.set(**{key: end})
            check(explorer, REFUSALS.get((name, key, end)))
        explorer.reset()
        assert explorer.values == view.defaults
    for preset, values in view.presets.items():
        explorer._answer({"action": "preset", "name": preset})
        assert explorer.values == values
        check(explorer, REFUSALS.get((name, "preset", preset)))
