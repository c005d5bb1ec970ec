import subprocess
import sys

import pytest
from support import NOTEBOOKS

from qnlab.cli import main


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "")


def test_lab_keeps_edits_and_can_add_a_fresh_copy(tmp_path, monkeypatch):
    launches = []
    monkeypatch.setattr("jupyterlab.labapp.main", launches.append)
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "my work"
    assert main(["lab", str(folder), "--port", "8890"]) == 0
    assert launches[0][-2:] == ["--port", "8890"] and not any("token" in word or "ip=" in word for word in launches[0])
    edited = folder / NOTEBOOKS[0].name
    edited.write_text("mine")
    for extra in ([], ["--fresh"], ["--no-browser", "--fresh"]):
        assert main(["lab", str(folder), *extra]) == 0
        assert edited.read_text() == "mine"
        assert len(list(folder.iterdir())) == len(NOTEBOOKS) + bool(extra)
    assert (folder / f"{edited.stem}_fresh1.ipynb").read_bytes() == NOTEBOOKS[0].read_bytes()


def test_the_projector_switch_reaches_the_kernels(tmp_path, monkeypatch):
    monkeypatch.setattr("jupyterlab.labapp.main", lambda words: None)
    monkeypatch.setenv("QNLAB_PROJECTOR", "0")
    monkeypatch.chdir(tmp_path)
    assert main(["lab", str(tmp_path), "--no-browser", "--projector"]) == 0
    code = "from qnlab.display._style import zoom; print(zoom())"
    assert float(subprocess.check_output([sys.executable, "-c", code])) > 1
