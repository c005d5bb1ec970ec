import base64
import re
from urllib.parse import unquote

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from support import NOTEBOOKS

from qnlab.cli import main
from qnlab.display._outputs import STAND_IN

DOT = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.fixture
def export(tmp_path, capsys):
    """The page and the warnings of a notebook with these cells; a text is a Markdown cell."""

    def run(*cells):
        cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        nbformat.write(new_notebook(cells=cells), tmp_path / "mine.ipynb")
        assert main(["export", "--notebooks", str(tmp_path), "--out", str(tmp_path / "out")]) == 0
        return parsed(tmp_path / "out/mine.html").main, capsys.readouterr().err

    return run


@pytest.mark.parametrize("options", [[], ["--solutions"]])
def test_still_handouts_hold_every_picture_and_formula(options, tmp_path, capsys):
    assert main(["export", "--still", "--out", str(tmp_path), *options]) == 0
    assert "Warning" not in capsys.readouterr().err
    pages = {path.name: parsed(path) for path in tmp_path.glob("*.html")}
    for path in NOTEBOOKS:
        cells, page = nbformat.read(path, 4).cells, pages[f"{path.stem}.html"]
        pictures = sum("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
        assert len(page.select("img[alt][src^='data:']")) == len(page.select("[src]")) == pictures
        assert len(page.select(".equation")) == sum(c.source.count("$$") for c in cells if "outputs" not in c) // 2
        assert not re.search(r"\$|\\[a-zA-Z]{2}", page.main.text) and not page.script
        folds = {each.text for each in page.select("summary")}
        assert ("Solution" in folds) == bool(options) and "Hint" in folds
    for name, page in pages.items():
        for link in page.select("a"):
            file, _, place = unquote(link["href"]).partition("#")
            assert pages[file or name].find(id=place) if place else file in pages, link


def test_export_spares_edits_and_keeps_titles_as_text(export, tmp_path, capsys):
    export("# My <b>notes")
    page = tmp_path / "out/mine.html"
    assert parsed(page).title.text == "My <b>notes"
    page.write_text("edited")
    assert main(["export", "--notebooks", str(tmp_path), "--out", str(page.parent)]) == 1
    assert page.read_text() == "edited" and "mine.html" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("$$a\n> b$$", "a>b"),
        ("> A theorem.\n> $$a\n> + b$$", "a+b"),
        (r"$\text{if a<b & c}$", "ifa<b&c"),
        (r"$\text{for $n$ jobs}$", "fornjobs"),
        ("\\begin{align}\na &= b \\\\\nc &< d\n\\end{align}", "a=bc<d"),
        (r"\begin{equation*}a_1 * b_2 * c\label{x}\end{equation*}", "a1*b2*c"),
        ("$a +\nb$", "a+b"),
        (r"\\(a\\)", "a"),
        (r"$\mathcal L \mathbb{R} \mathbf{x} \mathcal{A}$", "ℒℝ𝐱𝒜"),
        (r"$\newcommand{\E}{\mathbb{E}}$ and then $\E x$", "𝔼x"),
        (r"$\def\P{p}\newcommand{\f}[2]{\P_#1 + #2}\DeclareMathOperator{\tr}{tr}$ $\tr\f{a}b$", "trpa+b"),
        (r"$\text{5\% of} \log x$", "5%oflogx"),
        ("| a |\n| - |\n| $|x|$ |", "|x|"),
    ],
)
def test_formulas_come_out_whole(export, source, shown):
    page, warnings = export(source)
    assert "".join(page.math.text.split()).replace("∗", "*") == shown and not warnings and "$" not in page.text


def test_what_is_no_formula_stays_text(export):
    page, warnings = export("`$x$` and ``a ` $y$``, \\$5 or \\$6, $7\n\nand $8\n\n~~~\n$z$\n~~~\n\n    $w$")
    assert not page.math and not warnings
    assert re.findall(r"\$\w\$?", page.text) == ["$x$", "$y$", "$5", "$6", "$7", "$8", "$z$", "$w$"]


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (r"$\nosuch{x}$", r"\nosuch"),
        (r"$$\begin{CD}a\end{CD}$$", "CD"),
        (r"$\frac{a$", "braces"),
        ("![a plot](https://example.invalid/a.png)", "example.invalid"),
        ("![a plot](gone.png)", "gone.png"),
        ("![a plot](attachment:gone.png)", "gone.png"),
        ("[data](data.csv)", "data.csv"),
        ("[above](#Nowhere)", "Nowhere"),
        ("<script>alert(1)</script>", "script"),
        ("```mermaid\ngraph LR\n```", "Mermaid"),
    ],
)
def test_what_cannot_be_shown_gets_a_warning(export, source, named):
    page, warnings = export("First.", source)
    assert "mine.ipynb" in warnings and named in warnings and not page.select("[src], script, math")


@pytest.mark.parametrize(("code", "cause"), [("1 / 0", "ZeroDivisionError"), ("__import__('os')._exit(1)", "stopped")])
def test_an_explorer_whose_code_fails_stays_still(export, code, cause):
    outputs = [new_output("display_data", data) for data in ({"text/plain": STAND_IN}, {"image/png": DOT})]
    page, warnings = export(new_code_cell(f"shown = {code}\nshown", outputs=outputs))
    assert page.img and not page.select(".explorer") and "This is still" in page.text and cause in warnings


def test_pictures_and_links_of_a_lecturer_work(export, tmp_path):
    (tmp_path / "my plot.png").write_bytes(base64.b64decode(DOT))
    pasted = new_markdown_cell('![a](attachment:image.png) <img src="attachment:image.png"> ![b](my%20plot.png)')
    pasted.attachments = {"image.png": {"image/png": DOT}}
    page, warnings = export("## Little's law, again", pasted, "[up](#Little's-law,-again) [me](mine.ipynb) ~~no~~")
    assert [image["src"] for image in page.select("img")] == [f"data:image/png;base64,{DOT}"] * 3 and not warnings
    assert page.h2["id"] == "Little's-law,-again" and page.find("a", href="mine.html") and page.find("del")


def test_outputs_of_every_common_kind_are_shown(export):
    drawing = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    kinds = {
        "image/svg+xml": drawing,
        "image/jpeg": "AAAA",
        "text/latex": r"$\displaystyle a<b$",
        "text/markdown": "**bold** $c$",
        "text/html": "<table><tr><td>$d$</td><td class='mathjax_ignore'>$e$</td></tr></table>",
        "application/vnd.plotly.v1+json": {},
    }
    outputs = [new_output("display_data", {kind: content, "text/plain": "<object>"}) for kind, content in kinds.items()]
    page, warnings = export(
        new_code_cell("", outputs=[*outputs, new_output("stream", text="1%\r\x1b[31m<done>\x1b[0m")])
    )
    sources = [image["src"] for image in page.select("img")]
    assert sources == [
        f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}",
        "data:image/jpeg;base64,AAAA",
    ]
    assert [math.text for math in page.select("math")] == ["a<b", "c", "d"] and page.strong and "$e$" in page.text
    assert [pre.text for pre in page.select("pre")] == ["<object>", "<done>"]
    assert warnings.count("Warning") == 1 and "plotly" in warnings
