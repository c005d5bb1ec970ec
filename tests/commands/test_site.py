"""The exported pages in Chromium, opened from files."""

from itertools import product

import nbformat
import numpy as np
import pytest
from browser import NEEDS_CHROMIUM, chromium, drawing
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect
from reader import run_cells
from support import NOTEBOOKS

from qnlab.cli import main
from qnlab.display import Exercise

pytestmark = NEEDS_CHROMIUM

SETUP = """
%config InlineBackend.rc = {}
import qnlab as qn
from qnlab.display import *

scale = []
scale.append(2)

def small(a=1, b=0.5):
    if a == 3:
        raise qn.ModelError("three is <b>refused</b>.")
    return Picture("A line.", [Panel([Line([0, 1], [0, a * b], "line")], "x", "y")], f"{scale[0]} a b = {scale[0] * a * b:g}")

def large(a=1, b=1, word="x"):
    clicks = {0: Click("Add an x", {"word": word + "x"})}
    return Picture("A line.", [Panel([Line([0, 1], [a, b], "line")], clicks=clicks)], f"{a}, {b}, {word}")

third = Exercise("Well done.", lambda: 1 / 3, slips={"that is a half.": lambda: 0.5})
pair = Exercise("Both.", lambda: [1, 2])
chain = qn.Chain([[0, 1], [2, 0]])
"""
SOURCES = [
    SETUP,
    "open('ran.txt', 'a').write('once')",
    'explore(small, a=Slider("a", 1, 3), b=Choice("b", [0.5, 1.0]))',
    'explore(large, {"Far": {"a": 20}}, a=Slider("a", 1, 20), b=Slider("b", 1, 20), word=Typed("word", ["x", "y"]))',
    'moved = explore(small, a=Slider("a", 1, 2)); moved',
    "moved.set(a=2)",
    "playback(chain, qn.Partition.by(chain, [0, 1]), jumps=50)",
    "answer = None\nthird.check(answer)",
    "pair.check(None)",
    'def edited(a=1):\n    return small(a, 7)\nexplore(edited, a=Slider("a", 1, 2))',
]


@pytest.fixture(scope="module")
def browser_page():
    with chromium() as page:
        yield page


@pytest.fixture
def page(browser_page):
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
    }
    for event, listener in listeners.items():
        browser_page.on(event, listener)
    yield browser_page
    for event, listener in listeners.items():
        browser_page.remove_listener(event, listener)
    assert not faults


def visit(page, address):
    page.goto("about:blank")
    page.goto(address)
    page.wait_for_selector("body.live")


def note(explorer):
    return drawing(explorer).locator("desc").text_content()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A lecturer's notebook, run and saved, with one cell edited since."""
    folder = tmp_path_factory.mktemp("lecturer")
    notebook = new_notebook(cells=[new_markdown_cell("# Mine"), *map(new_code_cell, SOURCES)])
    NotebookClient(notebook, store_widget_state=False).execute(cwd=str(folder))
    notebook.cells[-1].source = notebook.cells[-1].source.replace("7", "8")
    nbformat.write(notebook, folder / "mine.ipynb")
    assert main(["export", "--notebooks", str(folder), "--out", str(folder / "site")]) == 0
    return folder


@pytest.fixture
def mine(page, folder):
    visit(page, (folder / "site/mine.html").as_uri())
    return page


def test_a_small_explorer_has_its_whole_grid_and_shows_no_picture_for_a_refusal(mine):
    small = mine.locator("#small")
    for a, b in product([2, 1], ["1.0", "0.5"]):
        small.get_by_label("a", exact=True).fill(str(a))
        small.get_by_label("b", exact=True).select_option(b)
        assert note(small) == f"2 a b = {2 * a * float(b):g}"
    drawing(small).hover(position={"x": 300, "y": 100})
    expect(small.locator(".qn-tip")).to_contain_text("line")
    small.get_by_label("a", exact=True).fill("3")
    expect(small.get_by_role("alert")).to_contain_text("three is <b>refused</b>")
    expect(drawing(small)).to_be_hidden()


def test_a_large_explorer_keeps_controls_and_picture_together_and_says_what_needs_the_notebook(mine):
    large = mine.locator("#large")
    a, b, word = (large.get_by_label(name, exact=True) for name in ("a", "b", "word"))

    def check(shown, needs_notebook):
        assert note(large) == ", ".join(each.input_value() for each in (a, b, word)) == shown
        assert ("needs the notebook" in large.inner_text()) == needs_notebook

    large.get_by_label("Preset").select_option("Far")
    a.fill("5")
    check("5, 1, x", False)
    b.fill("7")
    check("20, 7, x", True)
    address = large.get_by_role("link").evaluate("link => link.href")
    large.get_by_role("button", name="Reset").click()
    for needs_notebook in (False, True):
        large.get_by_role("button", name="Add an x").click()
        check("1, 1, xx", needs_notebook)
    word.fill("z")
    word.press("Enter")
    check("1, 1, xx", True)
    visit(mine, address)
    check("20, 7, x", False)
    expect(large).to_be_in_viewport()


def test_a_copy_is_live_only_where_its_code_draws_the_saved_picture(mine, folder):
    assert note(mine.locator("#small-")) == "2 a b = 2"
    expect(mine.locator(".explorer")).to_have_count(4)
    expect(mine.locator("main img")).to_have_count(1)
    expect(mine.get_by_text("This is still")).to_have_count(1)
    assert (folder / "ran.txt").read_text() == "once"


def test_a_playback_plays(mine):
    mine.get_by_role("button", name="Play").click()
    expect(mine.get_by_label("Moment of the run")).to_have_value("2")


def verdict(exercise, text):
    exercise.get_by_role("textbox").fill(text)
    exercise.get_by_role("button").click()
    return exercise.locator("output").inner_text()


def test_answers_get_the_verdicts_of_python(mine):
    third, pair = mine.locator(".exercise").all()
    in_python = Exercise("Well done.", lambda: 1 / 3, slips={"that is a half.": lambda: 0.5})
    for text in ["0.333", "1 / 3", "3.33e-1", "0.33", "0.4", "-1", "0.5", "33.3", "3", "0.667"]:
        assert verdict(third, text) == in_python.check(eval(text)).message
    for text, remark in {"0,333": "comma", "33%": "percentage", "x": "a number", "1/": "a number", "": "yet"}.items():
        assert remark in verdict(third, text)
    for text, remark in {"[1, 2]": "Right", "2 1": "reverse", "1": "2 numbers", "1, 3": "3, is too high"}.items():
        assert remark in verdict(pair, text)


def test_without_javascript_the_saved_pictures_show(page, folder):
    with page.context.browser.new_context(java_script_enabled=False) as context:
        still = context.new_page()
        still.goto((folder / "site/mine.html").as_uri())
        expect(still.locator("img:visible")).to_have_count(5)


def test_slides_turn_and_hold_live_explorers(page, folder, capsys):
    assert main(["export", "--slides", "--notebooks", str(folder), "--out", str(folder / "slides")]) == 0
    assert "mine.ipynb, cell 11: the explorer stays still" in capsys.readouterr().err
    visit(page, (folder / "slides/mine.html").as_uri())
    expect(page.locator("section:visible h1")).to_have_count(1)
    page.keyboard.press("ArrowRight")
    expect(page.locator("#count")).to_contain_text("2 /")
    visit(page, (folder / "slides/mine.html").as_uri() + "#large")
    large, count = page.locator("#large"), page.locator("#count").inner_text()
    large.get_by_label("b", exact=True).press("ArrowRight")
    assert note(large) == "1, 2, x" and page.locator("#count").inner_text() == count
    page.keyboard.press("PageDown")
    expect(large).to_be_hidden()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["export", "--out", str(folder)]) == 0
    assert sum(path.stat().st_size for path in folder.iterdir()) < 20e6
    return folder


def setting(explorer, view):
    """What the page's controls show, read from the controls themselves."""
    values = {}
    for (name, control), row in zip(view.controls.items(), explorer.locator(".qn-control").all(), strict=True):
        field, shown = row.locator("input, select, textarea").first, control._shown(view.defaults[name])
        if shown["kind"] in ("slider", "count"):
            text = field.get_attribute("aria-valuetext")
            stops = [preset[name] for preset in view.presets.values()] + list(shown.get("stops", []))
            values[name] = int(text) if shown["kind"] == "count" else next(s for s in stops if f"{s:.4g}" == text)
        else:
            values[name] = control._read(field.input_value())
    return values


def assert_shows(explorer, made):
    made.set(**setting(explorer, made._view))
    if made.picture is None:
        assert made.message in explorer.get_by_role("alert").text_content()
        return
    assert note(explorer) == made.picture.note
    cells = [cell for table in made.picture.tables for row in table._cells()[:5] for cell in row]
    assert set(cells) <= set(explorer.locator("th, td").all_text_contents())
    spots = [spot for panel in made.picture._frame()["panels"] for spot in panel["spots"]]
    if spots:
        drawing(explorer).press("Escape")
        drawing(explorer).press("ArrowRight")
        tip = explorer.locator(".qn-tip").text_content()
        assert all(row["value"] in tip for row in spots[0]["rows"])


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_control_of_the_workbook_shows_the_numbers_of_python(page, site, path):
    shown = run_cells(path)
    visit(page, (site / f"{path.stem}.html").as_uri())
    expect(page.get_by_text("This is still")).to_have_count(0)
    for explorer, made in zip(page.locator(".explorer").all(), shown.explorers, strict=True):
        assert_shows(explorer, made)
        explorer.get_by_label("Preset").select_option(list(made._view.presets)[-1])
        for field in explorer.locator(".qn-control :is([type=range], select)").all():
            before = field.input_value()
            field.press("ArrowUp")
            if field.input_value() == before:
                field.press("ArrowDown")
            assert field.input_value() != before
            assert_shows(explorer, made)
        for button in explorer.locator(".qn-target").all()[:1]:
            button.press("Enter")
            assert_shows(explorer, made)
    cells = nbformat.read(path, 4).cells
    checks = [cell.source.split("\n")[-1] for cell in cells if cell.source.startswith("answer = None")]
    for exercise, check in zip(page.locator(".exercise").all(), checks, strict=True):
        asked = eval(check.split(".check")[0], shown.namespace)
        if asked.judge:
            expect(exercise).to_contain_text("needs the notebook")
        else:
            assert verdict(exercise, str(np.ravel(asked.expected()).tolist())) == f"Right. {asked.lesson}"
    page.set_viewport_size({"width": 360, "height": 740})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1366, "height": 768})
    assert width <= 360
