"""A notebook's cells as HTML that needs no network: formulas become MathML, and pictures are embedded."""

import html
import re
from typing import Any

import mistune
from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..display._outputs import FOR_JUPYTER, STAND_IN

_CODE_OR_FORMULA = re.compile(r"(```.*?```|`[^`\n]*`)|(?<!\\)\$\$(.+?)\$\$|(?<!\\)\$([^$\n]+)\$", re.S)
_NOT_ON_PAPER = (STAND_IN, "Run this cell for the controls.", "Not answered yet.")
STYLE = (
    HtmlFormatter().get_style_defs(".highlight")
    + """
pre{font-size:.82em;line-height:1.35;white-space:pre-wrap;overflow-wrap:anywhere;margin:.6em 0}
.highlight{padding:1px .8em;border-radius:4px}code{font-size:.88em}
blockquote{margin:1em 0;padding:0 1em;border-left:4px solid #77aadd}th{text-align:left}
math{font-family:"Latin Modern Math","STIX Two Math","Cambria Math","DejaVu Math TeX Gyre",math;font-size:1.08em}
.equation{display:flex;align-items:center;gap:1em;margin:1em 0}.equation math{flex:1;overflow-x:auto;padding:2px 0}
mtd{padding:.2em .25em}.aligned mtable{font-size:.9em;math-style:normal}.aligned mtd{text-align:left}
details{margin:.5em 0}summary{color:#0072b2;cursor:pointer}nav{font-size:.85em;margin:1em 0}.output{overflow-x:auto}
@media print{nav{display:none}img,.highlight,.equation{break-inside:avoid}}"""
)


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code: str, info: str | None = None) -> str:
        return _code(code)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, url if "://" in url else re.sub(r"\.ipynb(?=$|#)", ".html", url), title)


def _code(source: str) -> str:
    return str(highlight(source, PythonLexer(), HtmlFormatter()))


def _formula(tex: str, own_line: bool) -> str:
    tag = re.search(r"\\tag\{(.*?)\}", tex)
    tex = re.sub(r"\\tag\{.*?\}|^>|\\[bB]ig[lr]?(?=[\[\]()|])", "", tex, flags=re.M)
    tex = tex.replace(r"\begin{aligned}", r"\begin{array}{rl}").replace(r"\end{aligned}", r"\end{array}")
    try:
        mathml = convert(tex, display="block" if own_line else "inline")
    except Exception:  # the converter has no common error class
        return f'<code class="unconverted">{html.escape(tex)}</code>'
    mathml = re.sub(r"<mo>([<>&])</mo>", lambda sign: f"<mo>{html.escape(sign[1])}</mo>", mathml)
    if r"\begin{array}{rl}" in tex:
        mathml = mathml.replace("<math ", '<math class="aligned" ', 1)
    number = f"<span>({html.escape(tag[1])})</span>" if tag else ""
    return f'<span class="equation">{mathml}{number}</span>' if own_line else mathml


def _prose(source: str) -> str:
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        if found[1]:
            return found[1]
        formulas.append(_formula(found[2] or found[3], own_line=bool(found[2])))
        return f"\ue000{len(formulas) - 1}\ue001"

    markdown = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table"])
    text = str(markdown(_CODE_OR_FORMULA.sub(set_aside, source)))
    return re.sub("\ue000([0-9]+)\ue001", lambda place: formulas[int(place[1])], text)


def _output(output: Any) -> str:
    data = output.get("data", {})
    text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
    if "image/png" in data:
        alt = html.escape(output.metadata.get("image/png", {}).get("alt", text))
        return f'<img alt="{alt}" src="data:image/png;base64,{html.escape(data["image/png"].strip())}">'
    if "text/html" in data:
        return f'<div class="output">{FOR_JUPYTER.sub("", data["text/html"])}</div>'
    return "" if text in _NOT_ON_PAPER else f"<pre>{html.escape(text)}</pre>"


def cell_html(cell: Any, unfolded: bool) -> str:
    """A call that only draws a picture is left out, since the picture follows."""
    if cell.cell_type != "code":
        text = _prose(cell.source) if cell.cell_type == "markdown" else ""
        return text.replace("<details>", "<details open>") if unfolded else text
    source = re.sub(r"^(figures|opening|workbench)\.[\w.]+\(.*\)\s*\Z", "", cell.source, flags=re.M).strip()
    return (_code(source) if source else "") + "".join(map(_output, cell.outputs))
