"""nbval does not compare pictures. Each PNG carries a fingerprint of its data, which is compared here with a fresh run's."""

import base64
import io
import json

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image
from PIL.PngImagePlugin import PngInfo
from support import NOTEBOOKS

from qnlab.display import Cells, Line, Panel, Picture

SHOW_ROUNDING_ERROR = (
    "usual_solver",
    "figures.rounding",
)  # their data are the machine's own rounding, so only the pixels are compared


def opened(png):
    return Image.open(io.BytesIO(base64.b64decode(png)))


def ink(image):
    """Darkness in blocks that are too coarse to show how a version of matplotlib sets its text."""
    return 255 - np.asarray(image.convert("L").reduce(16), dtype=float)


def fault(saved, fresh, compare_data=True):
    try:
        old, new = opened(saved), opened(fresh)
        before, now, old_ink = json.loads(old.info["Comment"]), json.loads(new.info["Comment"]), ink(old)
    except (OSError, ValueError, KeyError):
        return "junk"
    if compare_data and (
        before["words"] != now["words"] or before["numbers"] != pytest.approx(now["numbers"], abs=2e-3)
    ):
        return "stale"
    return "junk" if old.size != new.size or np.abs(old_ink - ink(new)).sum() > 0.3 * ink(new).sum() else None


def pngs(cell):
    return [output.data["image/png"] for output in cell.get("outputs", []) if "image/png" in output.get("data", {})]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_saved_pictures_are_those_that_the_notebook_draws(path, tmp_path):
    saved, fresh = nbformat.read(path, 4), nbformat.read(path, 4)
    NotebookClient(fresh, timeout=300, store_widget_state=False).execute(cwd=str(tmp_path))
    found = []
    for old, new in zip(saved.cells, fresh.cells):
        steady = not any(name in old.source for name in SHOW_ROUNDING_ERROR)
        kinds = [fault(*pair, steady) for pair in zip(pngs(old), pngs(new))]
        kinds += ["missing or extra"] * (len(pngs(old)) != len(pngs(new)))
        found += [f"{kind}: {old.source.splitlines()[-1]}" for kind in kinds if kind]
    assert any(map(pngs, fresh.cells))
    assert not found, f"python3 run.py refresh notebooks/{path.name}"


def drawn(y=(1, 0.5, 1e-16), cell=0.25, note="A note."):
    panels = [
        Panel([Line([0, 1, 2], y, "exact")], "n", "error", log="y", ylim=(1e-17, 10)),
        Panel([Cells([[1, cell]], 0, 1)]),
    ]
    return Picture("A test.", panels, note)._repr_mimebundle_()[0]["image/png"]


def test_the_check_passes_rounding_error_and_notices_stale_data():
    fresh = drawn()
    assert fault(drawn(y=(1 + 1e-13, 0.5, 7e-16)), fresh) is None
    for change in (
        {"y": (1, 0.503, 1e-16)},
        {"y": (0.5, 1, 1e-16)},
        {"y": (1, 0.5, 1e-9)},
        {"cell": 0.26},
        {"note": "A mote."},
    ):
        assert fault(drawn(**change), fresh) == "stale", change


def test_the_check_notices_junk_even_with_the_right_fingerprint():
    fresh = drawn()
    image, info = opened(fresh), PngInfo()
    info.add_text("Comment", image.info["Comment"])

    def encoded(junk, **options):
        junk.save(buffer := io.BytesIO(), "png", **options)
        return base64.b64encode(buffer.getvalue()).decode()

    assert fault(encoded(image, pnginfo=info), fresh) is None
    forged = [
        Image.new("RGB", image.size, "white"),
        image.transpose(Image.Transpose.FLIP_TOP_BOTTOM),
        image.resize((9, 9)),
    ]
    for junk in [
        "AAAA",
        fresh[: len(fresh) // 8 * 4],
        encoded(image),
        *(encoded(each, pnginfo=info) for each in forged),
    ]:
        assert fault(junk, fresh) == "junk"
