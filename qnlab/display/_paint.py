"""The renderer for files and saved notebooks: a frame, drawn by matplotlib."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.text import Text
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from ._fonts import FAMILY, family_for
from ._shapes import Shape, words
from ._style import FONT, GREY, POINT

_LOCK = threading.RLock()  # the kernel may run callbacks on several threads, and matplotlib shares its fonts
_SETTINGS = {"svg.hashsalt": "qnlab", "svg.fonttype": "none", "pdf.fonttype": 42}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_DPI = 200
_NO_FONT = "#1, #2 … stand for letters that no installed font has. Install one that does, such as Noto Sans CJK."


def artist(shape: Shape) -> Artist:
    """A path, some discs or a text."""
    if shape["kind"] == "text":
        others = sorted({family_for(letter) or FAMILY for letter in shape["text"]} - {FAMILY})
        font: Any = {"family": [FAMILY, *others, "sans-serif"], "weight": "bold" if shape.get("bold") else "normal"}
        place: Any = {"ha": shape["align"], "rotation": shape.get("angle", 0), "rotation_mode": "anchor"}
        look: Any = {"color": shape["fill"], "size": shape["size"] / POINT, "parse_math": False}
        return Text(shape["x"], shape["y"], shape["text"], **font, **place, **look)
    fill, stroke = (matplotlib.colors.to_rgba(shape[part], shape.get("opacity")) for part in ("fill", "stroke"))
    look = {"edgecolors": [stroke], "linewidths": shape["width"] / POINT, "joinstyle": "round", "snap": False}
    if "dash" in shape:
        look["linestyles"] = [(0, [length / shape["width"] for length in shape["dash"]])]
    if shape["kind"] == "discs":
        return PathCollection([Path.circle((x, y), r) for x, y, r in shape["discs"]], facecolors=[fill], **look)
    lines = [np.reshape(line, (-1, 2)) + at for at in shape.get("at", [(0, 0)]) for line in shape["lines"]]
    return PolyCollection(lines, facecolors=[fill], **look) if shape.get("closed") else LineCollection(lines, **look)


def _draw(axes: Axes, shape: Shape, clip: list[float] | None) -> None:
    if shape["kind"] == "image":
        left, top, width, height = shape["box"]
        pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(shape["png"]))))
        extent = (left, left + width, top + height, top)
        drawn: Artist = axes.imshow(pixels, extent=extent, aspect="auto", interpolation="nearest")
    else:
        drawn = axes.add_artist(artist(shape))
    drawn.set_zorder(1)
    if clip:
        drawn.set_clip_path(Rectangle((clip[0], clip[1]), clip[2], clip[3], transform=axes.transData))


def _legible(shape: Shape, stand_ins: dict[str, str]) -> Shape:
    """Words that no font can draw are numbered, since as boxes they would all look alike."""
    if shape["kind"] != "text" or all(map(family_for, shape["text"])):
        return shape
    parts = (
        word if all(map(family_for, word)) else stand_ins.setdefault(word, f"#{len(stand_ins) + 1}")
        for word in shape["text"].split(" ")
    )
    return shape | {"text": " ".join(parts)}


@contextmanager
def _figure(frame: dict[str, Any], own_fonts: bool = True) -> Iterator[Figure]:
    """The user's own style is set aside. It does not use pyplot, which is not safe in a kernel's threads."""
    with _LOCK, matplotlib.style.context(["default", _SETTINGS]):
        figure = Figure(dpi=_DPI, facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        last = frame["film"]["states"][-1] if "film" in frame else None
        layers = [(frame["shapes"], None), *((panel["shapes"], panel.get("clip")) for panel in frame["panels"])]
        stand_ins: dict[str, str] = {}
        for shapes, clip in [*layers, *((entry["shapes"], None) for entry in frame["legend"])]:
            for shape in shapes:
                if shape.get("state", last) == last:
                    _draw(axes, _legible(shape, stand_ins) if own_fonts else shape, clip)
        width, height = frame["width"], frame["height"] + 18 * bool(stand_ins)
        for shape in words(12, height - 12, _NO_FONT * bool(stand_ins), 0.8 * FONT, "left", GREY):
            _draw(axes, shape, None)
        axes.set(xlim=(0, width), ylim=(height, 0))
        figure.set_size_inches(width / 100, height / 100)
        yield figure


def file_bytes(frame: dict[str, Any], kind: str) -> bytes:
    """A PNG, PDF or SVG file. An SVG file keeps its text as text, for the reader's own fonts."""
    buffer = io.BytesIO()
    with _figure(frame, own_fonts=kind != "svg") as figure, warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=kind, dpi=_DPI, metadata=_UNDATED[kind])
    return buffer.getvalue()


def notebook_png(frame: dict[str, Any], comment: str) -> bytes:
    """Twice the screen's resolution, for projectors, in 256 colours, to keep notebooks small."""
    with _figure(frame) as figure:
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    few = pixels.quantize(method=Image.Quantize.FASTOCTREE)
    palette = np.reshape(few.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 252] = 255  # white has been averaged with its neighbours
    few.putpalette(palette.ravel().tolist())
    buffer, info = io.BytesIO(), PngInfo()
    info.add_text("Comment", comment, zip=True)
    few.save(buffer, "png", pnginfo=info)
    return buffer.getvalue()
