"""The workbook's look. Styles differ in dash and marker too, so they survive greyscale and colour blindness."""

import os
from typing import Any, NamedTuple

INK, GREY, PALE, ALERT = "#1a1a1a", "#777777", "#dddddd", "#CC3311"
# Paul Tol's light scheme, for fills that carry dark text.
FILLS = ("#77AADD", "#EEDD88", "#EE8866", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#DDDDDD")
# A frame is measured in pixels, at 100 to the inch.
POINT = 100 / 72
FONT = 14.0
WIDTH = 860  # fits JupyterLab in a 1280-pixel window


class Style(NamedTuple):
    color: str
    dash: Any = "-"
    marker: str = ""


# The methods have Okabe and Ito's colours, and keep them in every picture.
_NAMED = {
    "exact": Style(INK, "-", "o"),
    "near-decomposable": Style("#0072B2", "--", "s"),
    "short circuit": Style("#E69F00", ":", "^"),
    "equal ratio": Style("#009E73", "-.", "D"),
    "marginal": Style("#CC79A7", "--", "v"),
    "product form": Style("#D55E00", "--", "x"),
    "Marie": Style("#56B4E9", "-.", "h"),
    "guide": Style(GREY, ":"),
    "alert": Style(ALERT, "--"),
}
_SERIES = (
    Style("#882255", "--", "d"),
    Style("#332288", "-.", "+"),
    Style("#117733", ":", "p"),
    Style("#999933", "--", "<"),
    Style("#AA4499", "-", ">"),
    Style(GREY, "-.", "*"),
)


def style_of(key: str | int | Style) -> Style:
    """A method's own style, or the numbered style of some other series."""
    if isinstance(key, Style):
        return key
    return _NAMED.get(key, _SERIES[0]) if isinstance(key, str) else _SERIES[key % len(_SERIES)]


class _Screen:
    enlarged = os.environ.get("QNLAB_PROJECTOR", "") not in ("", "0")


def projector(on: bool = True) -> None:
    """Enlarge the text and lines of every picture that is drawn from now on."""
    _Screen.enlarged = on


def zoom() -> float:
    return 1.25 if _Screen.enlarged else 1.0
