import os

import pytest
from browser import CHROMIUM, explorer_cells, faults, jupyter_lab, open_notebook, picture_changes, run_all
from playwright.sync_api import expect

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
