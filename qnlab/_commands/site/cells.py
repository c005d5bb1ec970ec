"""A notebook's cells as HTML that needs no network. Whatever cannot be shown as JupyterLab shows it gets a warning."""

import base64
import html
import json
import mimetypes
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import mistune
from bs4 import BeautifulSoup
from nbconvert.filters import ansi2html
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from ...display._outputs import FOR_JUPYTER, STAND_IN
from .formulas import FORMULA, Formulas

STAND_INS = (STAND_IN, "Run this cell for the controls.")
UNANSWERED = "Not answered yet."
CODE_STYLE = HtmlFormatter().get_style_defs(".highlight")
_CODE = r"^[ >]*(?P<fence>```+|~~~+)[^`\n]*$.*?^[ >]*(?P=fence)|(?P<ticks>`+)(?:(?!\n\n).)+?(?P=ticks)"
_CODE_OR_FORMULA = re.compile(f"(?P<code>{_CODE})|{FORMULA}", re.S | re.M)
_IMAGES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
_SHOWN = (
    "text/html",
    "text/markdown",
    "text/latex",
    *_IMAGES,
    "application/json",
    "text/plain",
)  # by JupyterLab's rank


def _code(source: str, language: str = "python") -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return str(highlight(source, lexer, HtmlFormatter()))


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code: str, info: str | None = None) -> str:
        language = [*(info or "").split(), "text"][0]
        return f'<div data-language="{html.escape(language)}">{_code(code, language)}</div>'


_markdown = mistune.create_markdown(
    renderer=_Renderer(escape=False, allow_harmful_protocols=True),
    plugins=["table", "strikethrough", "url", "task_lists"],
)


def _embedded(kind: str, content: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content.encode()).decode() if '<' in content else content.strip()}"


class Cells:
    """Converts the cells of one notebook, in order."""

    def __init__(self, folder: Path, pages: set[str], warn: Callable[[str], None]) -> None:
        self._folder, self._pages, self._warn = folder, pages, warn
        self._formulas = Formulas(warn)
        self._ids: set[str] = set()
        self._inner_links: set[str] = set()
        self.sections: list[tuple[str, str]] = []  # the id and the HTML of each heading of the second rank

    def unique(self, name: str) -> str:
        while name in self._ids:
            name += "-"
        self._ids.add(name)
        return name

    def dead_links(self) -> list[str]:
        return sorted(self._inner_links - self._ids - {""})

    def prose(self, source: str, attachments: Any = None, is_markdown: bool = True) -> str:
        """As in JupyterLab, the formulas are set aside while the rest is converted."""
        formulas: list[re.Match[str]] = []

        def set_aside(found: re.Match[str]) -> str:
            formulas.append(found)
            return found["code"] or f"\ue000{len(formulas) - 1}\ue001"

        def restored(text: str, form: Callable[[re.Match[str]], str] = lambda found: found[0]) -> str:
            return re.sub("\ue000([0-9]+)\ue001", lambda place: form(formulas[int(place[1])]), text)

        if is_markdown:
            source = str(_markdown(_CODE_OR_FORMULA.sub(set_aside, source)))
        soup = BeautifulSoup(source, "html.parser")
        for text in soup.find_all(string=True):
            if text.find_parent(["pre", "code", "script", "style"]) or text.find_parent(class_="mathjax_ignore"):
                changed = restored(text)
            else:
                changed = text if is_markdown else _CODE_OR_FORMULA.sub(set_aside, text)
            if changed != text:
                text.replace_with(type(text)(changed))
        for element in soup.find_all(True):
            for name, value in element.attrs.items():
                if isinstance(value, str):
                    element[name] = restored(re.sub(r"%EE%80%80(\d+)%EE%80%81", "\ue000\\1\ue001", value))
        self._keep_offline(soup, attachments or {}, is_markdown)
        for link in soup.select("a[href]"):
            link["href"] = self._target(str(link["href"]))
        for heading in soup.select("h1, h2, h3, h4, h5, h6"):
            heading["id"] = name = self.unique(str(heading.get("id") or restored(heading.text).replace(" ", "-")))
            if heading.name == "h2":
                self.sections.append((name, restored(html.escape(heading.text), Formulas(lambda _: None).html)))
            heading.append(soup.new_tag("a", attrs={"class": "anchor", "href": f"#{name}", "aria-label": "Link here"}))
        self._ids |= {str(each.get("id") or each["name"]) for each in soup.select("[id]:not([id='']), a[name]")}
        whole = restored(str(soup), self._formulas.html)
        return re.sub(r"<math(?:(?!</math>).)*</math>[,.;:?)]+", r'<span class="unbroken">\g<0></span>', whole)

    def _keep_offline(self, soup: Any, attachments: Any, is_markdown: bool) -> None:
        if soup.select("[data-language=mermaid]"):
            self._warn("a Mermaid diagram is shown as its source.")
        for element in soup.select("script, link, iframe, object, embed, meta, base"):
            self._warn(f"a <{element.name}> element is left out.")
            element.decompose()
        for element in soup.select("style") if is_markdown else []:
            element.decompose()  # as JupyterLab does
        for element in soup.select("[src]:not([src^='data:'])"):
            source = element["src"]
            name = unquote(source.removeprefix("attachment:"))
            kind, file = mimetypes.guess_type(name)[0] or "", self._folder / name
            if source.startswith("attachment:") and attachments.get(name):
                element["src"] = _embedded(*next(iter(attachments[name].items())))
            elif kind.startswith(("image", "audio", "video")) and not urlsplit(source).netloc and file.is_file():
                element["src"] = f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
            else:
                self._warn(f'"{source}" is not in the notebook or its folder, so the page only links to it.')
                element.replace_with(soup.new_tag("a", href=source, string=element.get("alt") or source))

    def _target(self, url: str) -> str:
        path, mark, place = url.partition("#")
        if not path:
            self._inner_links.add(unquote(place))
        if not path or re.match(r"[a-zA-Z][\w+.-]*:|//", path):
            return url
        if unquote(path).removeprefix("./") in self._pages:
            return f"{path.removesuffix('.ipynb')}.html{mark}{place}"
        self._warn(f'the link to "{url}" leads out of the exported pages.')
        return url

    def output(self, output: Any) -> str:
        if output.output_type in ("stream", "error"):
            text = output.get("text") or "\n".join(output.get("traceback", [])) or output.get("evalue", "")
            return "<pre>" + ansi2html(re.sub(r".*\r(?=.)", "", text)) + "</pre>"  # a return starts its line again
        kind = next((kind for kind in _SHOWN if kind in output.data), "text/plain")
        content, text = output.data.get(kind, ""), output.data.get("text/plain", "")
        if text in (*STAND_INS, UNANSWERED):
            return ""
        if kind in _IMAGES:
            about = output.metadata.get(kind, {})
            size = f' width="{html.escape(str(about["width"]))}"' if "width" in about else ""
            image = (
                f'<img alt="{html.escape(about.get("alt", text))}" src="{html.escape(_embedded(kind, content))}"{size}>'
            )
            return f'<div class="output">{image}</div>'
        if kind == "application/json":
            return _code(json.dumps(content, indent=1, ensure_ascii=False), "json")
        if kind != "text/plain":
            content = html.escape(content) if kind == "text/latex" else FOR_JUPYTER.sub("", content)
            return f'<div class="output">{self.prose(content, is_markdown=kind == "text/markdown")}</div>'
        for other in set(output.data) - {kind}:
            self._warn(f"an output of type {other} needs Jupyter, so only its text is shown.")
        return f"<pre>{ansi2html(content)}</pre>"

    def source(self, cell: Any) -> str:
        """A call that only draws a picture is left out, since the picture follows."""
        if cell.cell_type == "markdown":
            return self.prose(cell.source, cell.get("attachments"))
        if cell.cell_type != "code":
            return f"<pre>{html.escape(cell.source)}</pre>"
        draws = cell.outputs and ".check(" not in cell.source
        call = r"^(figures|opening|closing|workbench)\.[\w.]+\(.*\)\s*\Z"
        source = (re.sub(call, "", cell.source, flags=re.M) if draws else cell.source).strip()
        return _code(source) if source else ""
