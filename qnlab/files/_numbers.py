"""Numbers as people write them, and how much their printed digits leave open."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from .._progress import Progress
from ..checks import shown
from ..errors import ModelError

_DECIMAL = r"(?:[0-9]{1,400}(?:[.,][0-9]{0,400})?|[.,][0-9]{1,400})(?:[eEdD][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(rf"([+-]?) ?({_DECIMAL})(?<!,)(?: ?(%)| ?/ ?({_DECIMAL}))?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "⁄": "/"})
_TO_PYTHON = str.maketrans(",dD", ".ee")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_NO_NUMBER = re.compile(r"-?(nan|inf)|<?NA>?|#[A-Z/0]+[!?].*|#N/A", re.I)
_MONTH = "(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}( [\d:]+)?|\d\d?[-. ] ?{_MONTH}(-\d+)?|{_MONTH}[- ]\d\d?", re.I)
UNCOMPUTED = "#FORMULA! "
BLANKS = frozenset(["", "-", "–", "—", ".", "·", "⋅"])


def _parts(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_SIGNS))


def is_number(cell: str) -> bool:
    return _parts(cell) is not None


def is_value(cell: str) -> bool:
    """A number, or what a program writes in place of one."""
    return is_number(cell) or (cell != "Na" and _NO_NUMBER.fullmatch(cell) is not None)


def is_text(cell: str) -> bool:
    return cell not in BLANKS and not is_value(cell)


def check_unspoilt(cell: str, line: int) -> None:
    """Refuse what a spreadsheet leaves where a number was meant."""
    if cell.startswith(UNCOMPUTED):
        raise ModelError(
            f"line {line} has the formula {shown(cell.removeprefix(UNCOMPUTED))} with no stored value: it was never "
            "computed. Open the workbook, recalculate it and save it."
        )
    if _DATE.fullmatch(cell):
        raise ModelError(
            f"line {line} has the date {shown(cell)}. A spreadsheet turns a fraction such as 1/2 into a date; type =1/2."
        )


def value_of(cell: str, line: int) -> float:
    if not (parts := _parts(cell)):
        check_unspoilt(cell, line)
        grouped = " Leave out the thousands separators." * bool(re.fullmatch(r"-?\d{1,3}([., ']\d{3})+[.,]?\d*", cell))
        raise ModelError(f"line {line} has {shown(cell)} where a number belongs.{grouped}")
    sign, top, percent, bottom = parts.groups()
    divisor = 100 if percent else float(bottom.translate(_TO_PYTHON)) if bottom else 1
    value = float(sign + top.translate(_TO_PYTHON)) / divisor if divisor else math.inf
    if not 1e-300 < abs(value) < 1e300 and (value != 0 or Decimal(top.translate(_TO_PYTHON)) != 0):
        raise ModelError(f"line {line} has {shown(cell)}; a number must be 0, or of a size between 1e-300 and 1e300.")
    return value


def values_of(cells: list[str], lines: Sequence[int]) -> np.ndarray:
    """`value_of` each cell. Plain decimals are converted all at once, and only doubtful ones one by one."""
    values, joined = np.zeros(len(cells)), "\n".join(cells)
    if "," in joined:
        _check_decimal_marks(cells)
    if joined.isascii() and not joined.encode().translate(None, b"0123456789.,eE+-\n") and ",\n" not in joined + "\n":
        with suppress(ValueError):
            values[:] = list(map(float, joined.replace(",", ".").split("\n") if "," in joined else cells))
    known: dict[str, float] = {}
    with Progress("Reading") as progress:
        for i in np.flatnonzero((np.abs(values) <= 1e-300) | (np.abs(values) >= 1e300)).tolist():
            if (cell := cells[i]) not in known:
                known[cell] = value_of(cell, lines[i])
                progress.update(f"number {i:,} of {len(cells):,}")
            values[i] = known[cell]
    return values


def _check_decimal_marks(cells: list[str]) -> None:
    """Refuse commas that might separate thousands."""
    if not (comma := next((cell for cell in cells if "," in cell and is_number(cell)), None)):
        return
    if point := next((cell for cell in cells if "." in cell), None):
        raise ModelError(
            f"{shown(comma)} has a comma and {shown(point)} a point. Use one decimal mark, and no thousands separator."
        )
    if all(_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell):
        raise ModelError(
            f"the comma in {shown(comma)} may mark decimals or thousands. Write a decimal point, or leave the comma out."
        )


def rounding_allowance(cells: Sequence[str], values: np.ndarray, whole_numbers_are_exact: bool) -> float:
    """How far rounding can have moved the sum of a row.

    Programs drop trailing zeros, so each entry is credited with the row's most decimals or most significant digits.
    """
    rounded = [
        i
        for i, cell in enumerate(cells)
        if "/" not in cell and cell != "0" and not (whole_numbers_are_exact and cell.lstrip("+-−").isdigit())
    ]
    if not rounded:
        return 0
    sizes = np.abs(values[rounded])
    # The longest and the smallest entries show the most digits and the most decimals.
    telling = sorted([cells[i] for i in rounded], key=len)[-12:] + [cells[rounded[i]] for i in np.argsort(sizes)[:12]]
    places, digits = zip(*map(_last_place_and_digits, telling))
    leading = np.floor(np.log10(np.maximum(sizes, 1e-320) * (1 + 1e-12)))
    return 0.5 * float(np.sum(10.0 ** np.minimum(np.maximum(min(places), leading - max(digits) + 1), 300)))


def _last_place_and_digits(cell: str) -> tuple[int, int]:
    _, top, percent, _ = _parts(cell).groups()  # type: ignore[union-attr]
    number = Decimal(top.translate(_TO_PYTHON))
    number = Decimal(repr(float(number))) if len(number.as_tuple().digits) > 15 else number
    digits = len(number.as_tuple().digits)
    return number.adjusted() - digits + 1 - 2 * bool(percent), digits
