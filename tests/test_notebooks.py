"""What nbval does not check: that claims can fail, that a reader may edit, and what is folded or saved."""

import ast
import json
import re
import subprocess
import sys
from functools import cache

import nbformat
import pytest
from reader import run_cells
from support import NOTEBOOKS, ROOT

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
as_saved = cache(run_cells)

# For each notebook: changes to the models that it writes out, and the explorers that must follow them.
EDITS = {
    "00": ([("room = 1, 3, 3", "room = 2, 3, 5"), ("pace=0.1", "pace=1")], ["a_day", "breaks", "regrouping"]),
    "01": (
        [("mean=0.8", "mean=1.1"), ("6, 3, 2.0", "7, 3, 2.5"), ("10, 5, 1, 10", "8, 4, 2, 10")],
        [
            "equivalent_queue",
            "blocking_methods",
            "x_model",
            "partitions",
            "coupled_methods",
            "coupled_bands",
            "iteration",
        ],
    ),
    "02": (
        [("[1, 0.8, 0.6, 1.2]", "[1, 2, 0.6, 1.2]"), ("[10, 50,", "[10, 70,"), ("qn.Station(1.5)", "qn.Station(3)")],
        ["theorem_3", "insensitivity", "regeneration", "several_classes"],
    ),
    "03": (
        [("1.0 * (n < 4)", "1.5 * (n < 5)")],
        ["any_partition", "memory", "takahashi_half_steps", "convergence", "sharp_bounds", "in_time"],
    ),
    "04": (
        [
            ("[1, 0, 2]", "[1, 0, 5]"),
            ("1.5 * (x.drill", "3 * (x.drill"),
            ("places = 3", "places = 4"),
            ("2.5 * (n > 0)", "3 * (n > 0)"),
        ],
        ["film", "routing_balance", "product_form", "lemmas", "aggregations", "remark_7_2", "negative_customers"],
    ),
    "05": ([("mu=[2, 1.5]", "mu=[0.5, 1.5]"), ("[3, 0, 7]", "[3, 0, 9]")], ["prohibited_box", "families"]),
    "06": ([("fetching = 2, 25", "fetching = 3, 25"), ("qn.Station(1,", "qn.Station(1.5,")], ["spare_places"]),
}
# Claims that a wrong solve cannot reach, each with a change that spoils one of its sides.
SPOILERS = {
    "Near-decomposability has the first formula.": ("geometric(alpha / beta1)", "geometric(alpha / beta3)"),
    "The short circuit has the second.": ("(beta1 + beta3)", "(beta1 - beta3)"),
    "The true p(0 | n) never exceeds the bound.": ("most / (alpha + most)", "most / (3 * alpha + most)"),
    "These are the rates that the package finds.": ('"a": ring.stations["a"]', '"a": qn.Station(1, scv=2)'),
}


def cells_of(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if kind in (cell.cell_type, *cell.metadata.get("tags", []))]


@each_notebook
def test_every_agreement_is_lost_when_one_side_is_spoiled(path):
    command = [sys.executable, ROOT / "tests/reader.py", path]
    claims, notes = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    saved = as_saved(path)
    assert saved.claims and set(claims) == set(saved.claims)
    if stubborn := [statement for statement, holds in saved.claims.items() if holds and claims[statement]]:
        edited = run_cells(path, [SPOILERS[statement] for statement in stubborn]).claims
        assert not any(edited[statement] for statement in stubborn)
    assert not [note for note in notes.values() if re.search("(?<!edge: )< 1e-12", note)]


@each_notebook
def test_a_reader_may_change_the_models(path):
    edits, explorers = EDITS[path.stem[:2]]
    saved, edited, cells = as_saved(path), run_cells(path, edits), nbformat.read(path, 4).cells
    assert edited.pictures.keys() == saved.pictures.keys() and all(edited.pictures.values())
    changed = [
        cells[cell].source for cell, each in edited.pictures.items() if each._data() != saved.pictures[cell]._data()
    ]
    assert not [name for name in explorers if not any(f".{name}." in source for source in changed)]
    for cell in cells_of(path, "code"):
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(cell.source)))


@each_notebook
def test_solutions_pass_their_checks_with_nothing_but_the_imports(path):
    first = ast.parse(cells_of(path, "code")[0].source).body
    imports = ast.unparse([line for line in first if isinstance(line, ast.Import | ast.ImportFrom)])
    solutions = cells_of(path, "solution")
    for cell in solutions:
        *steps, check = ast.parse(re.search(r"```python\n(.*?)```", cell.source, re.S)[1]).body
        exec(imports + "\n" + ast.unparse(steps), namespace := {})
        verdict, exercise = eval(ast.unparse(check), namespace), eval(ast.unparse(check.value.func.value), namespace)
        assert verdict.right, f"{ast.unparse(check)}: {verdict}"
        assert not exercise.check(-12345.0)
        for remark, slip in exercise.slips.items():
            assert exercise.check(slip()).message == f"Not yet: {remark}"
    assert len(solutions) == len(cells_of(path, "hint")) >= (5 if "01" <= path.stem[:2] <= "05" else 2)


@each_notebook
def test_a_prediction_offers_answers_of_which_one_is_right(path):
    predictions = cells_of(path, "prediction")
    assert predictions
    for cell in predictions:
        assert cell.source.count("**Right.**") == 1 and cell.source.count("<details>") >= 2


@each_notebook
def test_every_equation_that_is_cited_is_displayed(path):
    text = "\n".join(cell.source for cell in cells_of(path, "markdown"))
    displayed = {number for tag in re.findall(r"\\tag\{(.*?)\}", text) for number in tag.split(", ")}
    prose = re.sub(r"```.*?```|\$\$.*?\$\$|\$.*?\$", "", text, flags=re.S)
    assert set(re.findall(r"(?<![\w₁])\((\d{1,2}(?:\.\d+)*)\)", prose)) <= displayed


@each_notebook
def test_every_picture_shows_without_a_kernel(path):
    notebook = nbformat.read(path, 4)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        assert not any("widget" in kind for output in outputs for kind in output.get("data", {}))
        pictures = [output for output in outputs if "image/png" in output.get("data", {})]
        assert all(picture.metadata["image/png"]["alt"] for picture in pictures)
        if cell.cell_type == "code" and re.search(r"(?<!Chain)\.explore\(", cell.source):
            assert pictures, cell.source
