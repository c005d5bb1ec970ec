"""What users wrote or saved with a release still works. The data were made by that release itself."""

import json

import pytest
from support import ROOT, close
from surface import surface

import qnlab as qn

RELEASED = ROOT / "tests/data/released"
NAMES, RESULTS = (json.loads((RELEASED / name).read_text(encoding="utf-8")) for name in ("names.json", "results.json"))


def lost(then, now):
    def is_kept(old, new):
        in_order = [each for each in old if not each.startswith("*")]
        return new[: len(in_order)] == in_order and {each.lstrip("*") for each in old} <= {
            each.lstrip("*") for each in new
        }

    return [name for name, old in then.items() if name not in now or not is_kept(old, now[name])]


def test_every_name_argument_control_preset_and_flag_is_kept():
    now = surface()
    assert lost(NAMES, now) == []
    spoilt = now | {"qnlab.aggregate": now["qnlab.aggregate"][::-1], "qnlab solve": ["*--json"]}
    del spoilt["qnlab.Chain.stationary"]
    assert lost(NAMES, spoilt) == ["qnlab solve", "qnlab.Chain.stationary", "qnlab.aggregate"]


@pytest.mark.parametrize("name", RESULTS)
def test_a_file_of_each_format_gives_what_it_gave(name):
    model = qn.load(RELEASED / "models" / name)
    if isinstance(model, qn.Chain):
        names, values = model.states, model.stationary()
    else:
        names, values = model.stations, qn.solve(model).column("mean_jobs")
    assert list(map(str, names)) == list(RESULTS[name])
    close(values, list(RESULTS[name].values()), 1e-12)
