"""What nbval does not check: the folded solutions, and how the saved notebooks read without a kernel."""

import ast
import re

import nbformat
import pytest
from support import NOTEBOOKS

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_solutions_pass_their_checks(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells, namespace = nbformat.read(path, 4).cells, {}
    solved = 0
    for cell in cells:
        if cell.cell_type == "code":
            exec(cell.source, namespace)
        elif "solution" in cell.metadata.get("tags", []):
            *steps, check = ast.parse(re.search(r"```python\n(.*?)```", cell.source, re.S)[1]).body
            exec(ast.unparse(steps), namespace)
            verdict = eval(ast.unparse(check), namespace)
            assert verdict.right, f"{ast.unparse(check)}: {verdict}"
            assert not eval(ast.unparse(check.value.func), namespace)(-12345.0).right
            solved += 1
    assert solved == sum("hint" in cell.metadata.get("tags", []) for cell in cells)
    assert solved >= (5 if "01" <= path.stem[:2] <= "05" else 1)


@each_notebook
def test_every_picture_shows_without_a_kernel(path):
    notebook = nbformat.read(path, 4)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        assert not any("widget" in kind for output in outputs for kind in output.get("data", {}))
        pictures = [output for output in outputs if "image/png" in output.get("data", {})]
        assert all(picture.metadata["image/png"]["alt"] for picture in pictures)
        if cell.cell_type == "code" and ".explore()" in cell.source:
            assert pictures, cell.source
