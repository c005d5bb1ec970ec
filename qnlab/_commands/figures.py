"""`qnlab figures`: every picture and table of the notebooks, as files."""

import html
import sys
from argparse import Namespace
from importlib import import_module

from .._table import Table
from ..checks import unknown
from ..display import View, projector
from ..papers import PAPERS
from .output import page, write_all


def _table(name: str, table: Table) -> tuple[dict[str, bytes], str]:
    texts = {"csv": table.to_csv(), "md": table.to_markdown(), "tex": table.to_latex()}
    return {f"{name}.{kind}": text.encode() for kind, text in texts.items()}, table._repr_html_()


def _paper(paper: str) -> tuple[dict[str, bytes], str, str]:
    """Its files, its page's body, and its tables alone."""
    module = import_module(f"qnlab.papers.{paper}.figures")
    files: dict[str, bytes] = {}
    body, tables = "", ""
    for number, name in enumerate(module.__all__, 1):
        print(f"{paper} {number}/{len(module.__all__)}: {name}", file=sys.stderr, flush=True)
        make = getattr(module, name)
        item = make(**next(iter(make.presets.values()))) if isinstance(make, View) else make()
        if isinstance(item, Table):
            made, shown = _table(name, item)
            tables += shown
        else:
            kinds = ["png", "pdf", "svg"] + ["csv"] * bool(item._data())
            made = {f"{name}.{kind}": item._bytes(kind) for kind in kinds}
            shown = f'<p>{html.escape(item.alt)}</p><img src="{name}.png" alt="{html.escape(item.alt)}">'
        links = " · ".join(f'<a href="{file}">{file.split(".")[-1]}</a>' for file in made)
        body += f"<h2>{name.replace('_', ' ').capitalize()}</h2>{shown}<p>{links}</p>\n"
        files |= made
    return files, body, tables


def run(options: Namespace) -> None:
    for paper in set(options.papers) - set(PAPERS):
        raise unknown("paper", paper, PAPERS)
    projector(options.projector)
    options.out.mkdir(parents=True, exist_ok=True)
    files: dict[str, bytes] = {}
    index = ""
    for paper, title in PAPERS.items():
        heading = f'<h2><a href="{paper}/index.html">{html.escape(title)}</a></h2>\n'
        if paper in (options.papers or PAPERS):
            made, body, tables = _paper(paper)
            files |= {
                f"{paper}/{name}": content for name, content in (made | {"index.html": page(title, body)}).items()
            }
            index += heading + tables
        elif (options.out / paper / "index.html").exists():
            index += heading
    write_all(options.out, files | {"index.html": page("The papers' figures and tables", index)})
    print(f"Open {options.out / 'index.html'}")
