"""How wide a text is, and which fonts hold its letters."""

import unicodedata
from functools import cache

from matplotlib import font_manager
from matplotlib.textpath import TextToPath

FAMILY = "DejaVu Sans"  # comes with matplotlib; a browser that lacks it has Verdana, which is as wide
_MEASURED_AT = 100


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or damaged
        return frozenset()


def _usual() -> font_manager.FontProperties:
    return font_manager.FontProperties(
        family=[FAMILY], style="normal", weight="normal", stretch="normal", size=_MEASURED_AT
    )


def _is_usual(letter: str) -> bool:
    return ord(letter) in _letters(font_manager.findfont(_usual()))


@cache
def _advance(letter: str) -> float:
    if not _is_usual(letter):
        return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.65
    between, alone = (
        TextToPath().get_text_width_height_descent(text, _usual(), False)[0] for text in (f"|{letter}|", "||")
    )
    return (between - alone) / _MEASURED_AT


def text_width(text: str, size: float) -> float:
    """The width of the longest line."""
    return size * max(sum(map(_advance, line)) for line in text.split("\n"))


@cache
def family_for(letter: str) -> str | None:
    """An installed font that can draw this letter."""
    if _is_usual(letter):
        return FAMILY
    upright = (font for font in font_manager.fontManager.ttflist if font.style == "normal")
    fonts = sorted(upright, key=lambda font: ("Sans" not in font.name, font.name))
    real = (font for font in fonts if not font.name.replace(" ", "").lstrip(".").startswith("LastResort"))  # all boxes
    return next((font.name for font in real if ord(letter) in _letters(font.fname)), None)
