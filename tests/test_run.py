import importlib.util
import subprocess

from support import ROOT


def test_run_installs_again_only_when_its_python_has_changed(tmp_path, monkeypatch):
    for name in ("run.py", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    spec.loader.exec_module(run := importlib.util.module_from_spec(spec))
    run.VENV.mkdir()
    commands, python = [], [b"3.11"]
    monkeypatch.setattr(run, "ask", lambda *words: python[0])
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command))
    for version, installations in [(b"3.11", 1), (b"3.11", 1), (b"3.12", 2), (b"3.12", 2)]:
        python[0] = version
        run.install(for_tests=False)
        assert len(commands) == installations
