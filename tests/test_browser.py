import base64
import io
import json
import re

import nbformat
import pytest
from browser import (
    NEEDS_CHROMIUM,
    command,
    drawing,
    explorer_cells,
    faults,
    jupyter_lab,
    open_notebook,
    picture_changes,
    run_all,
    shut_down,
    write_notebook,
)
from PIL import Image
from playwright.sync_api import expect
from support import NOTEBOOKS

pytestmark = NEEDS_CHROMIUM
expect.set_options(timeout=20_000)

SETUP = """
import time
import numpy as np
import qnlab as qn
from qnlab.display import *

asked = []

def queue(load=0.5, level=1):
    asked.append(load)
    time.sleep(0.05)
    if load > 0.95:
        raise qn.ModelError("the queue is <b>unstable</b>.")
    n = np.arange(5)
    curves = [Line(n, load**n, "exact"), Line(n, 1.1 * load**n, "<img src=x> $guess$")]
    levels = {k: Click(f"Show level {k}", {"level": k}) for k in n}
    panels = [Panel(curves, "n", "weight", clicks=levels), Panel([Line([0, 1], [0, 100 * load])], "t", "work")]
    return Picture("Powers of the load.", panels, f"Load {load:g}, level {level}.")

chain = qn.Chain([[0, 1, 0], [2, 0, 1], [1, 0, 0]], states="abc")
"""
QUEUE = 'shown = explore(queue, {"Busy": {"load": 0.9}}, load=Slider("load", 0.1, 1, 0.01), level=Slider("level", 0, 4)); shown'
PLAYBACK = (
    "playback(chain, qn.Partition.by(chain, [0, 0, 1]), jumps=500, scene=lambda state: [Text(0, 0, f'now {state}')])"
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with jupyter_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


def start(lab, name, *sources):
    write_notebook(lab, name, SETUP, *sources)
    open_notebook(lab, name)
    run_all(lab.page)
    return [lab.page.locator(".jp-CodeCell").nth(n + 1) for n in range(len(sources))]


def button(cell, name):
    return cell.get_by_role("button", name=name, exact=True)


def texts(cell):
    return drawing(cell).locator("text").all_text_contents()


def test_keys_hover_clicks_legend_pin_and_refusal(lab):
    cell, counter = start(lab, "touch.ipynb", QUEUE, "print(len(asked), shown.values)")
    picture, tip, load = drawing(cell), cell.locator(".qn-tip"), cell.get_by_role("slider", name="load")
    expect(picture).to_have_attribute("aria-label", "Powers of the load.")
    expect(cell.locator("img:visible")).to_have_count(0)
    assert "<img src=x> $guess$" in texts(cell)

    button(cell, "Show level 2").hover()
    expect(tip).to_have_text(re.compile(r"n = 2.*exact 0.25 .*\$guess\$ 0.275 error \+10%"))
    button(cell, "Show level 2").click()
    expect(picture).to_contain_text("level 2.")
    lab.page.keyboard.press("ArrowRight")
    expect(tip).to_contain_text("0.125")
    lab.page.keyboard.press("Enter")
    expect(cell.get_by_role("slider", name="level")).to_have_value("3")
    expect(button(cell, "Show level 3")).to_be_focused()
    expect(button(cell, "Show level 3")).to_have_attribute("aria-pressed", "true")

    button(cell, "Show exact").click()
    button(cell, "Pin to compare").click()
    with picture_changes(cell):
        load.press("ArrowRight")
    expect(picture).to_contain_text("pinned: load = 0.5")
    expect(picture.locator('[data-series="exact"]:visible')).to_have_count(0)
    button(cell, "Show exact").press("Enter")
    expect(picture.locator('[data-series="exact"]:visible')).to_have_count(2)
    button(cell, "Unpin").click()

    load.press("Home")
    expect(picture).to_contain_text("Load 0.1,")
    assert "60" in texts(cell)
    button(cell, "Fit axes").click()
    expect(picture.get_by_text("60", exact=True)).to_have_count(0)

    load.press("End")
    expect(cell.get_by_role("alert")).to_contain_text("the queue is <b>unstable</b>.")
    expect(picture).to_contain_text("Load 0.1,")
    cell.get_by_label("Preset").select_option("Busy")
    expect(picture).to_contain_text("Load 0.9, level 1.")
    expect(cell.get_by_role("alert", include_hidden=True)).to_be_empty()

    # Eighty values in a burst: the first and the last are computed.
    load.evaluate(
        "input => { for (let n = 0; n <= 80; n++) { input.value = 80 - n; input.dispatchEvent(new Event('input')) } }"
    )
    expect(picture).to_contain_text("Load 0.1,")
    box = load.bounding_box()
    lab.page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + 30, box["y"] + box["height"] / 2, steps=3)
    lab.page.mouse.up()
    expect(picture).to_contain_text(f"Load {load.get_attribute('aria-valuetext')},")
    assert float(load.get_attribute("aria-valuetext")) > 0.1
    counter.locator(".cm-content").click()
    command(lab.page, "notebook:run-cell")
    expect(counter.locator(".jp-OutputArea")).to_contain_text(f"'load': {load.get_attribute('aria-valuetext')}")
    assert int(counter.locator(".jp-OutputArea-output").inner_text().split()[0]) < 15 and not faults(lab.page)
    shut_down(lab.page)


def test_a_run_waits_steps_plays_and_pauses(lab):
    (cell,) = start(lab, "run.ipynb", PLAYBACK)
    moment, caption = cell.get_by_role("slider"), cell.locator(".qn-player .qn-caption")
    expect(caption).to_have_text("After 0 of 500 jumps: state a")
    lab.page.wait_for_timeout(500)
    expect(moment).to_have_value("0")
    button(cell, "Step").click()
    expect(caption).to_have_text("After 1 of 500 jumps: state b")
    expect(drawing(cell).locator("text:visible", has_text="now")).to_have_text("now b")
    lab.page.wait_for_timeout(300)
    ring, name = (
        each.bounding_box() for each in (cell.locator(".qn-token"), drawing(cell).get_by_text("b", exact=True).last)
    )
    assert ring["x"] < name["x"] < ring["x"] + ring["width"] and ring["y"] < name["y"] < ring["y"] + ring["height"]
    button(cell, "Play").click()
    lab.page.wait_for_function("input => input.value > 3", arg=moment.element_handle())
    button(cell, "Pause").click()
    paused = moment.input_value()
    lab.page.wait_for_timeout(1400)
    expect(moment).to_have_value(paused)
    shut_down(lab.page)


def test_a_reload_stays_live_and_a_reopened_notebook_shows_the_last_setting(lab):
    page, (cell, still) = lab.page, start(lab, "kept.ipynb", QUEUE, "queue()")
    saved = cell.locator(".jp-RenderedImage img")
    before = saved.get_attribute("src")
    cell.get_by_role("slider", name="load").press("Home")
    expect(saved).not_to_have_attribute("src", before)
    last = saved.get_attribute("src")
    command(page, "docmanager:save")

    open_notebook(lab, "kept.ipynb")
    expect(drawing(cell)).to_contain_text("Load 0.1,")
    cell.get_by_role("slider", name="load").press("ArrowRight")
    expect(drawing(cell)).to_contain_text("Load 0.11,")
    shut_down(page)

    open_notebook(lab, "kept.ipynb")
    expect(cell).to_contain_text("Run > Run All Cells")
    assert "model not found" not in page.locator(".jp-Notebook").text_content()
    expect(cell.get_by_role("img", name="Powers of the load.")).to_have_attribute("src", last)
    expect(still.get_by_role("img", name="Powers of the load.")).to_be_visible()
    pngs = [c.outputs[-2].data["image/png"] for c in nbformat.read(lab.book / "kept.ipynb", 4).cells[1:]]
    one, other = (json.loads(Image.open(io.BytesIO(base64.b64decode(png))).info["Comment"]) for png in pngs)
    assert one != other
    shut_down(page)


def test_the_workbench_regroups_takes_an_upload_and_pasted_text_and_saves_its_tables(lab):
    (cell,) = start(lab, "bench.ipynb", "workbench.explore()")
    expect(drawing(cell)).to_contain_text("ε = 0.001")
    assert cell.locator(".qn-explorer").bounding_box()["height"] < 640
    cell.get_by_role("button", name="Move state a to group 1").click()
    expect(cell.get_by_label("group by")).to_have_value("(move a to 1)")
    expect(drawing(cell)).not_to_contain_text("ε = 0.001")
    cell.get_by_label("group by").fill("")
    cell.get_by_label("group by").press("Enter")
    expect(drawing(cell)).to_contain_text("ε = 0.001")

    def upload(content):
        with lab.page.expect_file_chooser() as chooser:
            cell.get_by_role("button", name="Upload").click()
        chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": content})

    upload(b"0," * 5_500_000)
    expect(cell.get_by_role("alert")).to_contain_text('"mine.csv" is too large: 11.0 MB')
    upload(b";sun;fog\nsun;0,9;0,1\nfog;0,3;0,7")
    expect(drawing(cell)).to_contain_text("fog")
    cell.locator("textarea").fill("[0.7 0.4; 0.3 0.6]")
    cell.locator("textarea").blur()
    expect(cell.get_by_role("alert")).to_contain_text("probably transposed")
    button(cell, "Reset").click()
    expect(cell.locator(".qn-tables")).to_contain_text("0.2778")
    button(cell, "Save tables").click()
    expect(cell).to_contain_text("Saved workbench_1.csv")
    assert "epsilon" in (lab.book / "workbench_1.csv").read_text(encoding="utf-8")
    shut_down(lab.page)


def nudge(cell):
    """One real input event on the explorer: Enter on a button in its picture, a key on a slider, or another preset."""
    target, slider = cell.locator(".qn-target"), cell.locator(".qn-controls input[type=range]")
    if target.count():
        target.last.press("Enter")
    elif slider.count():
        slider.first.press(
            "ArrowLeft" if slider.first.input_value() == slider.first.get_attribute("max") else "ArrowRight"
        )
    else:
        presets = cell.get_by_label("Preset")
        presets.select_option(index=int(presets.evaluate("menu => menu.selectedIndex") == 0))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_notebook_runs_responds_and_fits(lab, path):
    page, cells = lab.page, nbformat.read(path, 4).cells
    open_notebook(lab, path.name)
    run_all(page)
    explorers = sum(
        ".explore(" in cell.source.splitlines()[-1] for cell in cells if cell.get("outputs") and is_picture(cell)
    )
    expect(explorer_cells(page)).to_have_count(explorers)
    for cell in explorer_cells(page).all():
        cell.scroll_into_view_if_needed()
        whole, picture = cell.locator(".qn-explorer").bounding_box(), drawing(cell).bounding_box()
        assert whole["x"] + whole["width"] <= 1366 and picture["y"] + picture["height"] - whole["y"] < 640, (
            cell.inner_text()
        )
        with picture_changes(cell):
            nudge(cell)
    assert not faults(page)
    shut_down(page)


def is_picture(cell):
    return any("image/png" in output.get("data", {}) for output in cell.outputs)


def test_jupyter_does_not_ask_about_its_news(lab):
    address = f"{lab.url}/lab/api/settings/@jupyterlab/apputils-extension:notification?token={lab.token}"
    assert lab.page.request.get(address).json()["schema"]["properties"]["fetchNews"]["default"] == "false"
