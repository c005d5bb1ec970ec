import re
import subprocess
import sys
import tomllib
from importlib import import_module

import nbformat
import yaml
from support import NOTEBOOKS, ROOT

import qnlab.display
from qnlab.cli import main
from qnlab.papers import PAPERS


def test_conda_and_pip_ask_for_the_same_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    tests = [name.replace("playwright", "playwright-python") for name in project["optional-dependencies"]["test"]]
    assert conda == ["python" + project["requires-python"], *project["dependencies"], *tests, "pip", {"pip": ["-e ."]}]


def test_importing_qnlab_loads_no_graphics():
    code = "import sys, qnlab; sys.exit(bool({'matplotlib', 'ipywidgets'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_recipe_for_a_paper_works_with_public_names_alone(tmp_path, monkeypatch):
    recipe = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (tmp_path / "erlang").mkdir()
    for name, code in re.findall(r"^```python\n# qnlab/papers/(erlang/\w+\.py)\n(.*?)```", recipe, re.M | re.S):
        assert not re.search(r"[. ]_[a-z]", code)
        (tmp_path / name).write_text(code, encoding="utf-8")
    monkeypatch.setattr(qnlab.papers, "__path__", [*qnlab.papers.__path__, str(tmp_path)])
    monkeypatch.setitem(PAPERS, "erlang", "Erlang's loss formula")
    assert main(["figures", "erlang", "--out", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out/erlang/lost_calls.pdf").stat().st_size
    explorer = import_module("qnlab.papers.erlang.figures").lost_calls.explore()
    assert "< 1e-12" in explorer.picture.note
    explorer.set(waiting=2)
    assert "< 1e-12" not in explorer.picture.note
    exercise = import_module("qnlab.papers.erlang.exercises").two_lines
    assert exercise.check(0.5 / 2.5) and not exercise.check(0.25)


def test_every_row_of_the_papers_page_has_its_section_and_its_test():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    parts = re.split(r"^## ", (ROOT / "docs/papers.md").read_text(encoding="utf-8"), flags=re.M)[1:]
    assert len(parts) == sum("01" <= path.stem[:2] <= "05" for path in NOTEBOOKS)
    for part in parts:
        notebook = nbformat.read(ROOT / "notebooks" / re.search(r"\d\d_\w+\.ipynb", part)[0], 4)
        headings = re.findall(
            r"^#+ (.*)", "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown"), re.M
        )
        rows = [line.strip("| ").split(" | ") for line in part.splitlines() if line.startswith("| ")][2:]
        assert rows
        for claim, section, names in rows:
            assert any(section in heading for heading in headings), (claim, section)
            assert all(f"def {name.strip('`')}(" in tests for name in names.split(", ")), (claim, names)


def test_the_docs_name_every_public_name_and_link_to_real_files():
    pages = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
    text = "".join(pages.values())
    assert not [name for name in qnlab.__all__ + qnlab.display.__all__ if not re.search(rf"`(qnlab\.)?{name}\b", text)]
    for path, page in pages.items():
        assert all((path.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", page)), path


def test_the_teaching_notes_name_real_presets():
    modules = [
        import_module(f"qnlab.papers.{name}")
        for name in ["opening", "closing", *(f"{paper}.figures" for paper in PAPERS)]
    ]
    views = [
        item
        for module in [*modules, qnlab.display]
        for item in vars(module).values()
        if isinstance(item, qnlab.display.View)
    ]
    rows = re.findall(r"^\| \d+ \|.*", (ROOT / "docs/teaching.md").read_text(encoding="utf-8"), re.M)
    named = {name.replace("\\", "") for row in rows for name in re.findall(r"\*((?:\\\*|[^*])+)\*", row)}
    assert named and named <= {preset for view in views for preset in view.presets}
