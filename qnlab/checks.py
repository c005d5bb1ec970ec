"""Checks of single values, with messages that name them."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from numbers import Integral, Real
from typing import Any

from .errors import ModelError

__all__ = ["listed", "number", "shown", "unknown", "whole"]


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, str):
        text = f'"{value}"'
    elif hasattr(value, "_fields"):
        text = "(" + ", ".join(f"{name}={part}" for name, part in zip(value._fields, value)) + ")"
    elif isinstance(value, Integral) and abs(int(value)) > 10**30:
        text = "a number of over 30 digits"
    else:
        text = str(value)
    text = text if len(text) <= 80 else text[:77] + "..."
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)


def listed(values: Iterable[Any], most: int = 6) -> str:
    first = list(islice(values, most + 1))
    return ", ".join(map(shown, first[:most])) + (", ..." if len(first) > most else "")


def unknown(kind: str, name: Any, known: Iterable[Any]) -> ModelError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    known = list(known)
    nearest = get_close_matches(str(name)[:80], [str(each) for each in known[:1000]], n=1)
    guess = f" Did you mean {shown(nearest[0])}?" if nearest else ""
    return ModelError(f"unknown {kind} {shown(name)}.{guess} Known: {listed(known, 12) or 'none'}.")


def number(name: str, value: Any, *, zero: bool = False, most: float = math.inf) -> float:
    """`value` as a finite float that is positive, or may be zero if `zero`."""
    valid = isinstance(value, Real) and not isinstance(value, bool)
    if not valid or not value < 1e308 or value < 0 or (value == 0 and not zero) or value > most:
        wanted = "0 or more" if zero else "above 0"
        limit = f" and at most {most:g}" if most < math.inf else ""
        raise ModelError(f"{name} must be a finite number, {wanted}{limit}, not {shown(value)}.")
    return float(value)


def whole(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"{name} must be a whole number, {least} or more, not {shown(value)}.")
    return int(value)
