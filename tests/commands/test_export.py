import re

import nbformat
import pytest
from support import NOTEBOOKS

from qnlab.cli import main


@pytest.mark.parametrize("options", [[], ["--solutions"], ["--slides"]])
def test_handouts_hold_every_picture_and_formula(options, tmp_path):
    assert main(["export", "--out", str(tmp_path), *options]) == 0
    for path in NOTEBOOKS:
        cells, page = nbformat.read(path, 4).cells, (tmp_path / f"{path.stem}.html").read_text(encoding="utf-8")
        pictures = sum("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
        assert page.count("<img alt=") == pictures
        assert (
            page.count('class="equation"') == sum(c.source.count("$$") for c in cells if c.cell_type == "markdown") // 2
        )
        assert "unconverted" not in page and not re.search(
            r">\\[a-zA-Z]+<|\$[^<{]*\$", page.split("</style>")[1].split("<script>")[0]
        )
        assert ("<summary>Solution" in page) == ("--solutions" in options) and "<summary>Hint" in page
        assert all((tmp_path / link).exists() for link in re.findall(r'href="([^"]+)"', page))
        assert not re.search(r'src="(?!data:)', page)


def test_export_takes_a_lecturers_copies_and_spares_edits(tmp_path, capsys):
    cell = nbformat.v4.new_markdown_cell("# My <b>notes\n\n$a < b$ and `$x$`")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "mine.ipynb")
    arguments = ["export", "--notebooks", str(tmp_path), "--out", str(tmp_path / "out")]
    assert main(arguments) == 0
    page = tmp_path / "out/mine.html"
    assert "<title>My &lt;b&gt;notes" in page.read_text(encoding="utf-8") and "<code>$x$</code>" in page.read_text(
        encoding="utf-8"
    )
    page.write_text("edited")
    assert main(arguments) == 1 and page.read_text() == "edited" and "mine.html" in capsys.readouterr().err
