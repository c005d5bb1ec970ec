"""Real JupyterLab on loopback, in Chromium."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = os.environ.get("QNLAB_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
NEEDS_CHROMIUM = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("QNLAB_REQUIRE_BROWSER"),
    reason="no Chromium found; install it, or name it in QNLAB_CHROMIUM",
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none"}',  # or cells out of view are not in the page
}


@contextmanager
def chromium():
    assert CHROMIUM, "Chromium is required here"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        yield page
        browser.close()


def free_port():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


@contextmanager
def jupyter_lab(folder: Path):
    """`qnlab lab` on a copy of the workbook in `folder`, with settings of its own."""
    port, token, log = free_port(), secrets.token_hex(), folder / "server.log"
    for name, text in SETTINGS.items():
        path = folder / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    elsewhere = {"root_dir": str(folder / "config"), "preferred_dir": str(folder / "config/lab")}  # must not matter
    (folder / "config/jupyter_server_config.json").write_text(json.dumps({"ServerApp": elsewhere}))
    places = {"JUPYTER_CONFIG_DIR": str(folder / "config"), "JUPYTER_DATA_DIR": str(folder / "data")}
    command = [
        sys.executable,
        "-m",
        "qnlab",
        "lab",
        str(folder / "book"),
        "--no-browser",
        f"--port={port}",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
    ]
    with log.open("w") as output:
        server = subprocess.Popen(
            command, env=os.environ | places | {"JUPYTER_TOKEN": token}, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 90
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        with chromium() as page:
            yield SimpleNamespace(page=page, url=f"http://127.0.0.1:{port}", token=token, book=folder / "book")
    finally:
        server.terminate()
        server.wait(30)


def command(page, name, **arguments):
    page.evaluate(
        "([name, args]) => window.jupyterapp.commands.execute(name, args).then(() => null)", [name, arguments]
    )


def open_notebook(lab, name):
    lab.page.goto(f"{lab.url}/lab/tree/{name}?token={lab.token}&reset")
    lab.page.wait_for_function(
        "name => { const shown = window.jupyterapp?.shell.currentWidget;"
        " return shown?.title.label === name && shown.sessionContext?.session?.kernel?.status === 'idle' }",
        arg=name,
        timeout=90_000,
    )


def run_all(page):
    command(page, "notebook:clear-all-cell-outputs")
    command(page, "notebook:run-all-cells")
    expect(page.locator(".jp-CodeCell .jp-InputPrompt", has_text="*")).to_have_count(0, timeout=240_000)


def explorer_cells(page):
    return page.locator(".jp-CodeCell").filter(has=page.locator("button", has_text="Save picture"))


def faults(page):
    selectors = '[data-mime-type="application/vnd.jupyter.stderr"], [data-mime-type="application/vnd.jupyter.error"], mjx-merror'
    return page.locator(selectors).all_inner_texts()


def drawing(cell):
    return cell.locator(".qn-picture > svg")


@contextmanager
def picture_changes(cell):
    """Waits for the kernel's answer to be drawn."""
    drawing(cell).evaluate("svg => svg.firstChild.classList.add('before')")
    yield
    expect(cell.locator(".before")).to_have_count(0, timeout=30_000)


def write_notebook(lab, name, *sources):
    kernel = {"name": "python3", "display_name": "Python 3"}
    cells = [nbformat.v4.new_code_cell(source.strip()) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), lab.book / name)


def shut_down(page):
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
