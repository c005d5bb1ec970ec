"""A picture's outputs in a notebook: the live widget, a PNG that needs no kernel, and the words that go with it."""

import html
import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from IPython.display import DisplayHandle, display

from .._table import Table, Tables

Bundle = tuple[dict[str, Any], dict[str, Any]]
STAND_IN = "For the controls, choose Run > Run All Cells."
PAGE = Path(__file__).parent / "page"
# JupyterLab gives a PNG no text, and shows an error for a widget whose kernel is gone. It shows widgets only in
# trusted notebooks, and just there it runs this too.
_MEND = (
    '<script class="qnlab">{const own = document.currentScript?.parentNode, row = own?.closest(".jp-OutputArea-child"),'
    " png = row?.previousElementSibling, mend = () => {"
    ' png.querySelector("img")?.setAttribute("alt", own.firstChild.textContent);'
    ' const widget = png.previousElementSibling?.querySelector(".jupyter-widgets:not(:has(*))");'
    f' if (widget?.textContent.startsWith("Error")) widget.textContent = "{STAND_IN}" }};'
    " if (png) { mend(); new MutationObserver(mend).observe(row.parentNode, {childList: true, subtree: true}) }}</script>"
)
_UNSEEN = "height:1px;overflow:hidden"
FOR_JUPYTER = re.compile(f'<div style="{_UNSEEN}">.*?</div>|<script class="qnlab">.*?</script>', re.S)


def script(*names: str) -> str:
    """The page's modules, and then any others named, as one. A widget can load only one."""
    parts = ("dom", "drawing", "picture", "player", "controls", "explorer", *names)
    texts = ((PAGE / f"{name}.js").read_text(encoding="utf-8") for name in parts)
    return re.sub(r"^import [^;]*;\n", "", "\n".join(texts), flags=re.M)


class Widget(anywidget.AnyWidget):
    """Shows a state, and passes on what the reader asks for. The kernel keeps the state, so a reloaded page finds it."""

    _esm = script("widget")
    _css = (PAGE / "style.css").read_text(encoding="utf-8")
    shown = traitlets.Unicode().tag(sync=True)

    def __init__(self, state: Mapping[str, Any], answer: Callable[[Any, list[Any]], None] | None = None) -> None:
        super().__init__(shown=_text(state))
        if answer:
            self.on_msg(lambda _, request, buffers: answer(request, buffers))

    def show(self, state: Mapping[str, Any]) -> None:
        self.shown = _text(state)


def _text(state: Mapping[str, Any]) -> str:
    """One text travels much faster than nested lists, which ipywidgets would search for binary parts."""
    return json.dumps(state, separators=(",", ":"), allow_nan=False)


def _words(alt: str, tables: Sequence[Table], message: str) -> dict[str, str]:
    refusal = f"<p>{html.escape(message)}</p>" if message else ""
    body = f'<div style="{_UNSEEN}">{html.escape(alt)}</div>{refusal}{Tables(tables)._repr_html_()}{_MEND}'
    return {
        "text/html": f'<div class="qnlab-words tex2jax_ignore mathjax_ignore">{body}</div>',
        "text/plain": message or repr(Tables(tables)),
    }


class Outputs:
    """The PNG is an ordinary output, since one inside a widget is lost on reopening. A live widget hides it."""

    def __init__(self) -> None:
        self._places: list[tuple[DisplayHandle, DisplayHandle]] = []

    def __bool__(self) -> bool:
        return bool(self._places)

    def show(self, live: Widget | None, png: Bundle, alt: str, tables: Sequence[Table], message: str = "") -> None:
        if live is not None:
            view = {"version_major": 2, "version_minor": 0, "model_id": live.model_id}
            display({"application/vnd.jupyter.widget-view+json": view, "text/plain": STAND_IN}, raw=True)
        self._places.append((DisplayHandle(), DisplayHandle()))
        self._places[-1][0].display(png[0], metadata=png[1], raw=True)
        self._places[-1][1].display(_words(alt, tables, message), raw=True)

    def update(self, png: Bundle, alt: str, tables: Sequence[Table], message: str = "") -> None:
        for picture, words in self._places:
            picture.update(png[0], metadata=png[1], raw=True)
            words.update(_words(alt, tables, message), raw=True)
