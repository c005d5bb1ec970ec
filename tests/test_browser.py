import os

import pytest
from browser import (
    CHROMIUM,
    command,
    explorer_cells,
    faults,
    jupyter_lab,
    open_notebook,
    picture_changes,
    run_all,
)
from playwright.sync_api import expect
from support import NOTEBOOKS

from qnlab.cli import main

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("QNLAB_REQUIRE_BROWSER"),
    reason="no Chromium found; install it, or name it in QNLAB_CHROMIUM",
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    assert CHROMIUM, "Chromium is required here"
    with jupyter_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


def test_a_slider_and_a_typed_partition_change_the_picture(lab):
    open_notebook(lab, "01_brandwajn.ipynb")
    run_all(lab.page)
    first = explorer_cells(lab.page).first
    expect(first.locator("select").first).to_have_value("The paper's values")
    with picture_changes(first):
        first.locator(".noUi-handle").first.press("ArrowRight")
    cell = explorer_cells(lab.page).filter(has_text="group by")
    box = cell.locator("input[type=text]")
    with picture_changes(cell):
        box.fill("n1 + n2")
        box.press("Enter")
    box.fill("n3")
    box.press("Enter")
    expect(cell).to_contain_text('unknown field "n3"')
    cell.get_by_role("button", name="Reset").click()
    expect(cell.locator("img")).to_have_count(1)
    assert not faults(lab.page)


def nudge(cell):
    """One real input event on the explorer: a key on its first slider, or else its second preset."""
    handle = cell.locator(".noUi-handle").first
    if handle.count():
        at_top = float(handle.get_attribute("aria-valuenow")) == float(handle.get_attribute("aria-valuemax"))
        handle.press("ArrowLeft" if at_top else "ArrowRight")
    else:
        cell.locator("select").first.select_option(index=1)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_notebook_runs_responds_fits_and_reopens(lab, path):
    page = lab.page
    open_notebook(lab, path.name)
    run_all(page)
    expect(explorer_cells(page)).to_have_count(path.read_text(encoding="utf-8").count(".explore()"))
    for cell in explorer_cells(page).all():
        cell.scroll_into_view_if_needed()
        controls, picture = (
            cell.locator(".widget-vbox").first.bounding_box(),
            cell.locator(".jp-RenderedImage img").last.bounding_box(),
        )
        assert max(box["x"] + box["width"] for box in (controls, picture)) <= 1280
        assert picture["y"] + picture["height"] - controls["y"] < 660 or "figure_1" in cell.inner_text()
        assert not cell.locator(".widget-label").evaluate_all(
            "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
        )
        with picture_changes(cell):
            nudge(cell)
    assert not faults(page)
    pictures = page.locator(".jp-RenderedImage img").count()
    command(page, "docmanager:save")
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    open_notebook(lab, path.name)
    expect(page.locator(".jp-RenderedImage img")).to_have_count(pictures)
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")


def test_the_workbench_takes_an_upload_and_pasted_text_and_saves_its_tables(lab):
    open_notebook(lab, "06_your_own_model.ipynb")
    run_all(lab.page)
    cell = explorer_cells(lab.page).first
    with lab.page.expect_file_chooser() as chooser:
        cell.get_by_role("button", name="Upload").click()
    with picture_changes(cell):
        chooser.value.set_files(
            {"name": "mine.csv", "mimeType": "text/csv", "buffer": b";sun;fog\nsun;0,9;0,1\nfog;0,3;0,7"}
        )
    expect(cell).to_contain_text("fog")
    cell.locator("textarea").fill("[0.7 0.4; 0.3 0.6]")
    cell.locator("textarea").blur()
    expect(cell).to_contain_text("probably transposed")
    cell.get_by_role("button", name="Reset").click()
    expect(cell).to_contain_text("0.2778")
    cell.get_by_role("button", name="Save tables").click()
    expect(cell).to_contain_text("Saved workbench_1.csv")
    assert "epsilon" in (lab.book / "workbench_1.csv").read_text(encoding="utf-8")


def test_slides_turn_with_the_arrow_keys(lab, tmp_path):
    assert main(["export", "--slides", "--out", str(tmp_path)]) == 0
    lab.page.goto((tmp_path / "01_brandwajn.html").as_uri())
    expect(lab.page.locator("section:visible h1")).to_have_count(1)
    lab.page.keyboard.press("ArrowRight")
    expect(lab.page.locator("#count")).to_contain_text("2 /")
    expect(lab.page.locator("section:visible")).to_have_count(1)
