"""A class's files, and then a real hub on loopback with three students in Chromium."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
import pytest
from browser import NEEDS_CHROMIUM, chromium, drawing, explorer_cells, faults, free_port, picture_changes, run_all
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect
from support import NOTEBOOKS

from qnlab import ModelError
from qnlab._commands.classroom.roster import enrol, passwords
from qnlab._commands.classroom.student import receive
from qnlab.cli import main

PYTHON = os.environ.get("QNLAB_HUB_PYTHON")
FIRST = NOTEBOOKS[0].name


def test_enrolling_keeps_old_passwords_and_hides_them(tmp_path):
    (tmp_path / "students.csv").write_text("\ufeffname,password\r\nAda,my own choice", encoding="utf-8")
    assert enrol(tmp_path, ["ada", "Bo", "bo", "cy@school.example"]) == ["bo", "cy@school.example"]
    found = passwords(tmp_path)
    assert found["ada"] == "my own choice" and len(set(found.values())) == 3
    assert os.name == "nt" or (tmp_path / "students.csv").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("rows", "names", "cause"),
    [
        ("", [], "no students"),
        ("", ["a/b"], "login name"),
        ("ada,", [], "line 1 .* password"),
        ("ada,long enough\nAda,long enough", [], "line 2 .* again"),
    ],
)
def test_a_bad_roster_is_refused(tmp_path, rows, names, cause):
    (tmp_path / "students.csv").write_text(rows)
    with pytest.raises(ModelError, match=cause):
        enrol(tmp_path, names)
    assert (tmp_path / "students.csv").read_text() == rows


def test_the_hub_does_not_start_where_it_cannot_keep_students_apart(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("os.geteuid", lambda: 1000, raising=False)
    assert main(["hub", str(tmp_path), "--students", "ada", "--port", "8000"]) == 1
    assert "root" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_an_update_replaces_only_what_the_student_has_not_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "data"))
    handout, home = tmp_path / "handout", tmp_path / "home"
    handout.mkdir(), home.mkdir()

    def write(path, text):
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text)]), path)

    def received():
        receive(handout, home)
        return {path.stem: nbformat.read(path, 4).cells[0].source for path in home.glob("*.ipynb")}

    write(handout / "a.ipynb", "old"), write(handout / "b.ipynb", "old")
    assert received() == {"a": "old", "b": "old"}
    write(home / "a.ipynb", "mine")
    assert received() == {"a": "mine", "b": "old"}
    write(handout / "a.ipynb", "new"), write(handout / "b.ipynb", "new")
    assert received() == received() == {"a": "mine", "a_fresh1": "new", "b": "new"}
    trusted = {path.stem for path in home.glob("*.ipynb") if NotebookNotary().check_signature(nbformat.read(path, 4))}
    assert trusted == {"a_fresh1", "b"}


@contextmanager
def hub(folder, *options):
    port, log = free_port(), folder.with_name("hub.log")
    command = [PYTHON, "-P", "-m", "qnlab", "hub", str(folder), "--port", str(port), *options]
    with log.open("w") as output:
        server = subprocess.Popen(command, stdout=output, stderr=output, env={"PATH": os.defpath})
    try:
        deadline = time.monotonic() + 120
        while "JupyterHub is now running" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait(60)
        print(log.read_text()[-6000:], file=sys.stderr)


@pytest.fixture
def folder():
    with tempfile.TemporaryDirectory(dir="/tmp") as place:  # pytest's own folders are closed to other users
        os.chmod(place, 0o755)
        folder = Path(place) / "my class"
        folder.mkdir()
        (folder / "labconfig").mkdir()
        every_cell = '{"@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"}}'
        (folder / "labconfig/default_setting_overrides.json").write_text(every_cell)
        (folder / "jupyterhub_config.py").write_text(
            'c.Spawner.args = ["--LabApp.expose_app_in_browser=True"]\n'
            f"c.Spawner.environment.update(dict(JUPYTER_CONFIG_PATH={str(folder)!r}))"
        )
        yield folder


def log_in(page, url, name, password):
    page.goto(url)
    page.fill("[name=username]", name)
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")


def wait_for_notebook(page):
    ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    page.wait_for_function(f"() => {ready}", timeout=180_000)


def in_kernel(page, code):
    """What the code prints in the student's kernel, or the name of its error."""
    return page.evaluate(
        """async code => {
            let said = "";
            const run = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({code});
            run.onIOPub = ({content}) => { said += content.text ?? content.ename ?? "" };
            await run.done;
            return said.trim();
        }""",
        code,
    )


def processes(owner):
    found = []
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has just ended
            found += [path] * (path.stat().st_uid == owner and "zombie" not in (path / "status").read_text())
    return found


def megabytes(owner, kind):
    sizes = [re.search(rf"{kind}:\s+(\d+)", (path / "smaps_rollup").read_text()) for path in processes(owner)]
    return sum(int(size[1]) for size in sizes if size) // 1024


@pytest.mark.slow
@NEEDS_CHROMIUM
@pytest.mark.skipif(not PYTHON, reason="QNLAB_HUB_PYTHON must name a Python with qnlab[hub] that every user can run")
def test_three_students_work_apart_and_keep_their_edits(folder):
    with chromium() as stranger:
        pages = {name: stranger.context.browser.new_page() for name in ("ada", "bo", "cy")}
        with hub(folder, "--students", "ada, bo, cy") as url:
            known = passwords(folder)
            for name, password in [("ada", known["bo"]), ("dee", known["ada"])]:
                log_in(stranger, url, name, password)
                expect(stranger.get_by_text("Invalid username or password")).to_be_visible()
            for name, page in pages.items():
                log_in(page, url, name, known[name])
            for name, page in pages.items():
                wait_for_notebook(page)
                assert page.evaluate(
                    "[...window.jupyterapp.shell.currentWidget.model.cells].every(c => c.trusted || c.type !== 'code')"
                )
                run_all(page)
                cell = explorer_cells(page).first
                cell.scroll_into_view_if_needed()
                expect(drawing(cell)).to_be_visible(timeout=60_000)
                with picture_changes(cell):
                    cell.get_by_role("slider").first.press("ArrowRight")
                assert not faults(page) and not page.get_by_text("Jupyter news").count()
                page.evaluate(
                    """async text => {
                        const notebook = window.jupyterapp.shell.currentWidget;
                        notebook.model.cells.get(0).sharedModel.setSource(text);
                        await notebook.context.save();
                    }""",
                    f"Notes of {name}",
                )
            owners = {name: (folder / "homes" / name).stat().st_uid for name in pages}
            print({name: {kind: megabytes(owner, kind) for kind in ("Rss", "Pss")} for name, owner in owners.items()})

            ada, address = pages["ada"], f"{url}/user/bo/api/contents/{FIRST}"
            assert in_kernel(ada, f"print('Notes of ada' in open('{FIRST}').read())") == "True"
            for private in (f"homes/bo/{FIRST}", "students.csv", "jupyterhub.sqlite", "jupyterhub_cookie_secret"):
                assert in_kernel(ada, f"open('{folder / private}')") == "PermissionError"
            assert in_kernel(ada, "print(get_ipython().kernel.parent.transport)") == "ipc"
            for page in (ada, stranger):
                assert page.request.get(address).status == 403
            assert "<summary>Solution" not in (folder / "homes/bo" / FIRST).read_text()

        roster = folder / "students.csv"
        roster.write_text(re.sub("cy,.*\n", "", roster.read_text()))
        with hub(folder, "--solutions") as url:
            ada.context.clear_cookies()
            log_in(ada, url, "ada", known["ada"])
            wait_for_notebook(ada)
            expect(ada.get_by_text("Notes of ada").last).to_be_attached()
            home = folder / "homes/ada"
            assert "<summary>Solution" in (home / NOTEBOOKS[1].name).read_text()
            assert [path.name for path in home.glob("*_fresh*")] == [FIRST.replace(".", "_fresh1.")]
            pages["cy"].goto(url)
            expect(pages["cy"].locator("[name=password]")).to_be_visible()
