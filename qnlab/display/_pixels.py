"""The two slow steps of a redraw, made quick: setting text, and writing the PNG."""

import struct
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg

_LONG = 30  # letters; a longer line is likely a caption that changes, so its words are kept one by one


@lru_cache(4096)
def _stamp(text: str, font: Any, colour: tuple[float, ...], dpi: float) -> tuple[np.ndarray, int, float]:
    """The text's pixels, the margin to the left of it and below its baseline, and the step to the next word."""
    measure = RendererAgg(1, 1, dpi).get_text_width_height_descent
    step, margin = measure(text + " |", font, False)[0] - measure("|", font, False)[0], int(font.get_size() * dpi / 150)
    paper = RendererAgg(int(step) + 2 * margin, 4 * margin, dpi)
    pen = paper.new_gc()
    pen.set_foreground(colour)  # type: ignore[arg-type]
    paper.draw_text(pen, margin, 3 * margin, text, font, 0)
    return np.array(paper.buffer_rgba())[::-1].copy(), margin, step


def remember_text(renderer: Any) -> None:
    """Make a renderer set each piece of level text once, and from then on copy its pixels."""

    def draw_text(pen: Any, x: float, y: float, text: str, font: Any, angle: float, *rest: Any, **more: Any) -> None:
        if angle:
            return RendererAgg.draw_text(renderer, pen, x, y, text, font, angle, *rest, **more)
        for word in text.split(" ") if len(text) > _LONG else [text]:
            pixels, margin, step = _stamp(word, font.copy(), tuple(pen.get_rgb()), renderer.dpi)
            renderer.draw_image(pen, round(x) - margin, round(renderer.height - y) - margin, pixels)
            x += step
        return None

    renderer.draw_text = draw_text


def quick_png(rgba: np.ndarray) -> bytes:
    """A PNG with no filtering and little compression, for a picture that is about to be replaced."""

    def chunk(kind: bytes, content: bytes) -> bytes:
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    height, width, _ = rgba.shape
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", header)
        + chunk(b"IDAT", zlib.compress(rows.data, 1))
        + chunk(b"IEND", b"")
    )
