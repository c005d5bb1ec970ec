"""`qnlab export`: the saved notebooks as linked handouts or slides."""

import html
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import nbformat

from ..errors import ModelError
from .handout import STYLE, cell_html
from .lab import originals
from .output import page, write_all

_STILL = "<nav>This is a still copy. For the sliders and the self-checks, open the notebook with <code>qnlab lab</code>.</nav>"
_SLIDE_STYLE = """body{font-size:23px;max-width:1100px;margin:1em auto 3em}
img{display:block;margin:auto;width:100%;max-height:80vh;object-fit:contain}.highlight pre{font-size:.74em}
@media screen{section:not(.shown){display:none}}@media print{section{break-after:page}footer{display:none}}
footer{position:fixed;right:1em;bottom:.5em;font-size:15px;background:white}"""
_SLIDE_SCRIPT = """<footer><a href="index.html">Contents</a> <button id="back">←</button> <span id="count"></span>
<button id="on">→</button></footer><script>
let slides = [];
function paginate() {  // what does not fit the screen, and each heading, starts a new slide
  for (let slide of document.querySelectorAll("section")) {
    const blocks = [...slide.children];
    slide.replaceChildren();
    slide.className = "shown";
    for (const block of blocks) {
      slide.append(block);
      const before = block.previousElementSibling, heading = element => /^H[1-3]$/.test(element.tagName);
      if (before && !heading(before) && (heading(block) || slide.offsetHeight > innerHeight - 70)) {
        slide.after(slide = slide.cloneNode());
        slide.append(block);
      }
    }
  }
  slides = [...document.querySelectorAll("section")];
  show();
}
const current = () => Math.min(Math.max(parseInt(location.hash.slice(1)) || 1, 1), slides.length);
const move = step => { location.hash = Math.min(Math.max(current() + step, 1), slides.length) };
function show() {
  slides.forEach((slide, i) => slide.classList.toggle("shown", i + 1 === current()));
  document.getElementById("count").textContent = `${current()} / ${slides.length}`;
  scrollTo(0, 0);
}
addEventListener("hashchange", show);
addEventListener("keydown", event => {
  const step = {ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1}[event.key];
  if (step) { event.preventDefault(); move(step) }
});
document.getElementById("back").onclick = () => move(-1);
document.getElementById("on").onclick = () => move(1);
addEventListener("load", paginate);
</script>"""


def _read(path: Path) -> Any:
    try:
        return nbformat.read(path, as_version=4)
    except Exception as error:  # nbformat fails in many ways on a damaged file
        raise ModelError(f'"{path}" is not a notebook that can be read: {str(error).splitlines()[0][:80]}') from None


def _title(notebook: Any, path: Path) -> str:
    found = re.search(
        r"^# (.*)", "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown"), re.M
    )
    return found[1] if found else path.stem


def _slides(cells: list[Any]) -> str:
    slides = [""]
    for cell in cells:
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-")
        if kind in ("slide", "subslide") and slides[-1]:
            slides.append("")
        if cell.cell_type == "code":
            cell.source = re.sub(r"^(import|from) .*\n*", "", cell.source, flags=re.M)
        slides[-1] += "" if kind in ("skip", "notes") else cell_html(cell, unfolded=False)
    return "\n".join(f"<section>{slide}</section>" for slide in slides) + _SLIDE_SCRIPT


def run(options: Namespace) -> None:
    paths = sorted(options.notebooks.glob("*.ipynb")) if options.notebooks else originals()
    if not paths:
        raise ModelError(f'"{options.notebooks}" holds no notebooks.')
    notebooks = {path: _read(path) for path in paths}
    links = [
        f'<a href="{html.escape(path.stem)}.html">{html.escape(_title(each, path))}</a>'
        for path, each in notebooks.items()
    ]
    files = {}
    for number, (path, notebook) in enumerate(notebooks.items()):
        print(f"{number + 1}/{len(paths)}: {path.name}", file=sys.stderr, flush=True)
        cells = [
            cell for cell in notebook.cells if options.solutions or "solution" not in cell.metadata.get("tags", [])
        ]
        near = [*(f"← {link}" for link in links[number - 1 : number]), '<a href="index.html">Contents</a>']
        menu = "<nav>" + " · ".join(near + [f"{link} →" for link in links[number + 1 : number + 2]]) + "</nav>"
        if options.slides:
            body = _slides(cells)
        else:
            body = "\n".join([menu, _STILL, *(cell_html(cell, unfolded=options.solutions) for cell in cells), menu])
        files[f"{path.stem}.html"] = page(
            _title(notebook, path), body, STYLE + _SLIDE_STYLE * options.slides, heading=False
        )
    contents = "".join(f"<p>{link}</p>" for link in links)
    write_all(options.out, files | {"index.html": page("Aggregation and decomposition in queueing networks", contents)})
    print(f"Open {options.out / 'index.html'}")
