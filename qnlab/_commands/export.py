"""`qnlab export`: the saved notebooks as a live site, as slides, or as still handouts."""

import html
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..display._outputs import PAGE, script
from ..errors import ModelError
from .lab import is_solution, read_notebooks
from .output import page, refuse_foreign, write_all
from .site.cells import CODE_STYLE, Cells
from .site.live import Rebuilt, rebuild

_TITLE = "Aggregation and decomposition in queueing networks"
_NOTEBOOK = "open the notebook with <code>qnlab lab</code>."
_STILL = f'<p class="aside">This is a still copy. For the sliders and the self-checks, {_NOTEBOOK}</p>'
_LIVE = f"""<p class="aside">On this page there is nothing to run: move the controls, and type your answers in the boxes.
To change the code, {_NOTEBOOK} <noscript>JavaScript is off, so the pictures are still.</noscript></p>"""
_ABOUT = f"""<p>Move the controls, point at the pictures, and check your answers: the pages need no Python and no network.
They hold settings that were computed in advance. For any other, and to run the code, {_NOTEBOOK}</p>"""
_FOOTER = """<footer><a href="index.html">Contents</a> <button id="back" aria-label="Previous slide">←</button>
<span id="count"></span> <button id="on" aria-label="Next slide">→</button></footer>"""
# Whatever a lecturer's HTML asks for, the browser fetches nothing.
_OFFLINE = """<meta http-equiv="Content-Security-Policy" content="default-src data: 'unsafe-inline' 'unsafe-eval'">
<link rel="icon" href="data:,">"""


def _title(notebook: Any, path: Path) -> str:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    found = re.search(r"^# (.*)", re.sub(r"```.*?```", "", text, flags=re.S), re.M)
    return found[1] if found else path.stem


def _cell(cells: Cells, cell: Any, live: dict[str, Any], options: Namespace) -> str:
    if options.slides and cell.cell_type == "code":
        cell.source = re.sub(r"^(import|from) [^(\n]*$\n*", "", cell.source, flags=re.M)
    source, outputs = cells.source(cell), [cells.output(output) for output in cell.get("outputs", [])]
    if options.solutions and (options.still or is_solution(cell)) and not options.slides:
        source = source.replace("<details>", "<details open>")
    if "data" not in live:
        return source + "".join(outputs)
    if live["kind"] == "explorer":  # its last outputs are a picture and the tables under it
        kept, still = source + "".join(outputs[:-2]), "".join(outputs[-2:])
    else:
        kept, still = "".join(outputs), source
    name = html.escape(cells.unique(live.get("name", "answer")))
    return f'{kept}<div class="{live["kind"]}" id="{name}" data-stored="{live["data"]}">{still}</div>'


def _body(path: Path, notebook: Any, rebuilt: Rebuilt, pages: set[str], options: Namespace) -> tuple[str, str]:
    """The cells, and a list of links to the sections."""

    def warn(message: str) -> None:
        print(f"Warning: {path.name}, cell {number + 1}: {message}", file=sys.stderr)

    cells, slides = Cells(path.parent, pages, warn), [""]
    for number, cell in enumerate(notebook.cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-") if options.slides else "-"
        if kind in ("skip", "notes") or (is_solution(cell) and not options.solutions):
            continue
        if kind in ("slide", "subslide") and slides[-1]:
            slides.append("")
        if "warning" in (live := rebuilt.get(number, {})):
            warn(live["warning"])
        if ".explore(" in cell.source and cell.get("outputs") == [] and not cell.execution_count:
            warn("it has not been run, so it shows no explorer. Run the notebook and save it.")
        slides[-1] += _cell(cells, cell, live, options) + "\n"
        if "warning" in live and "data" not in live:
            slides[-1] += f'<p class="aside">This is still. To use it, {_NOTEBOOK}</p>'
    for place in cells.dead_links():
        print(f'Warning: {path.name}: a link leads to "#{place}", but no heading has that name.', file=sys.stderr)
    file = quote(f"{path.stem}.html")
    sections = "".join(f'<li><a href="{file}#{quote(name)}">{text}</a></li>' for name, text in cells.sections)
    return "".join(f"<section>{slide}</section>" for slide in slides), f'<ul class="sections">{sections}</ul>'


def run(options: Namespace) -> None:
    notebooks = read_notebooks(options.notebooks)
    paths = list(notebooks)
    if any(path.stem.lower() == "index" for path in paths):
        raise ModelError('"index.ipynb" would take the place of the contents page. Give it another name.')
    names = [f"{path.stem}.html" for path in paths]
    refuse_foreign(options.out, [*names, "index.html"])  # before the long work
    rebuilt = {} if options.still else rebuild(notebooks, [*read_notebooks(None).values()])
    titles = [_title(notebook, path) for path, notebook in notebooks.items()]
    links = [f'<a href="{quote(name)}">{html.escape(title)}</a>' for name, title in zip(names, titles)]
    style = CODE_STYLE + "".join((PAGE / name).read_text(encoding="utf-8") for name in ("style.css", "site.css"))
    code = f'<script type="module">{script("answers", "stored", "slides", "site")}</script>'
    files, contents = {}, ""
    for number, (path, notebook) in enumerate(notebooks.items()):
        body, sections = _body(path, notebook, rebuilt.get(path, {}), {each.name for each in paths}, options)
        contents += f"<h2>{links[number]}</h2>{sections}"
        near = [*(f"← {link}" for link in links[number - 1 : number]), '<a href="index.html">Contents</a>']
        near += [f"{link} →" for link in links[number + 1 : number + 2]]
        menu = "<nav>" + "".join(f"<span>{link}</span>" for link in near) + "</nav>"
        if options.slides:
            body = f'<main class="slides">{body}</main>{_FOOTER}{code}'
        else:
            here = sections.replace(f'href="{quote(names[number])}#', 'href="#')
            outline = f'<nav><details class="outline"><summary>On this page</summary>{here}</details></nav>'
            body = f"{menu}{outline}{_STILL if options.still else _LIVE}<main>{body}</main>{menu}"
            body += "" if options.still else code
        files[names[number]] = page(titles[number], body, style, heading=False, head=_OFFLINE)
    index = page(
        _TITLE, f'<main class="contents">{"" if options.still else _ABOUT}{contents}</main>', style, head=_OFFLINE
    )
    write_all(options.out, files | {"index.html": index})
    print(f"Open {options.out / 'index.html'}")
