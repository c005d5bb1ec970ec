import re

import pytest

from qnlab.cli import main
from qnlab.papers import PAPERS


@pytest.mark.parametrize("paper", PAPERS)
def test_figures_are_written_and_linked(paper, tmp_path):
    assert main(["figures", paper, "--out", str(tmp_path)]) == 0
    folder = tmp_path / paper
    linked = set(re.findall(r'(?:href|src)="([^"]+)"', (folder / "index.html").read_text(encoding="utf-8")))
    assert linked == {path.name for path in folder.iterdir()} - {"index.html"}
    assert all(path.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for path in folder.glob("*.png"))
    assert any(folder.glob("*.csv")) and f"{paper}/index.html" in (tmp_path / "index.html").read_text(encoding="utf-8")
    if paper == "brandwajn":
        assert {f"figure_{n}.svg" for n in range(1, 8)} | {"table_1.csv", "table_1.md", "table_2.tex"} <= linked


def test_a_second_run_gives_the_same_bytes_and_spares_edits(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("qnlab.papers.brandwajn.figures.__all__", ["coupled_methods", "figure_1", "table_2"])

    def run(folder):
        code = main(["figures", "brandwajn", "--out", str(tmp_path / folder)])
        return code, {path.name: path.read_bytes() for path in (tmp_path / folder / "brandwajn").iterdir()}

    assert run("a") == run("b") == run("a")
    (tmp_path / "a/brandwajn/table_2.tex").write_bytes(b"mine")
    code, files = run("a")
    assert code == 1 and files["table_2.tex"] == b"mine" and "table_2.tex" in capsys.readouterr().err.splitlines()[-1]


def test_an_unknown_paper_is_one_message(tmp_path, capsys):
    assert main(["figures", "brandwain", "--out", str(tmp_path)]) == 1
    assert capsys.readouterr().err.startswith('qnlab: unknown paper "brandwain". Did you mean "brandwajn"?')
