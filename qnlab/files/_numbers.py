"""Numbers as people write them, and how much their printed digits leave open."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from ..checks import shown
from ..errors import ModelError

_DECIMAL = r"(?:[0-9]{1,400}(?:[.,][0-9]{0,400})?|[.,][0-9]{1,400})(?:[eEdD][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(rf"([+-]?) ?({_DECIMAL})(?<!,)(?: ?(%)| ?/ ?({_DECIMAL}))?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "⁄": "/"})
_TO_PYTHON = str.maketrans(",dD", ".ee")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
BLANKS = ("", "-", "–", "—")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.translate(_SIGNS)) is not None


def is_text(cell: str) -> bool:
    return cell not in BLANKS and not is_number(cell)


def is_whole(cell: str) -> bool:
    return re.fullmatch(r"-?[0-9]{1,15}", cell) is not None


def value_of(cell: str, line: int) -> float:
    if not (parts := _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_SIGNS))):
        grouped = " Leave out the thousands separators." * bool(re.fullmatch(r"-?\d{1,3}([., ']\d{3})+[.,]?\d*", cell))
        raise ModelError(f"line {line} has {shown(cell)} where a number belongs.{grouped}")
    sign, top, percent, bottom = parts.groups()
    divisor = 100 if percent else float(bottom.translate(_TO_PYTHON)) if bottom else 1
    value = float(sign + top.translate(_TO_PYTHON)) / divisor if divisor else math.inf
    if not 1e-300 < abs(value) < 1e300 and (value != 0 or Decimal(top.translate(_TO_PYTHON)) != 0):
        raise ModelError(f"line {line} has {shown(cell)}; a number must be 0, or of a size between 1e-300 and 1e300.")
    return value


def check_decimal_marks(cells: list[str]) -> None:
    """Refuse commas that might separate thousands."""
    commas = [cell for cell in cells if "," in cell]
    if commas and (point := next((cell for cell in cells if "." in cell), None)):
        raise ModelError(
            f"{shown(commas[0])} has a comma and {shown(point)} a point. Use one decimal mark, and no thousands separator."
        )
    if commas and all(map(_THOUSANDS.fullmatch, commas)):
        raise ModelError(
            f"the comma in {shown(commas[0])} may mark decimals or thousands. Write a decimal point, or leave the comma out."
        )


def rounding_allowance(cells: Iterable[str], whole_numbers_are_exact: bool) -> float:
    """How far rounding can have moved the sum of a row.

    Programs drop trailing zeros, so each entry is credited with the row's most decimals or most significant digits.
    """
    numbers = []
    for cell in cells:
        _, top, percent, bottom = _NUMBER.fullmatch(cell.translate(_SIGNS)).groups()  # type: ignore[union-attr]
        if not bottom and top != "0" and not (top.isdigit() and whole_numbers_are_exact and not percent):
            number = Decimal(top.translate(_TO_PYTHON))
            number = Decimal(repr(float(number))) if len(number.as_tuple().digits) > 15 else number
            numbers.append(number.scaleb(-2) if percent else number)
    if not numbers:
        return 0
    place = min(number.adjusted() - len(number.as_tuple().digits) + 1 for number in numbers)
    digits = max(len(number.as_tuple().digits) for number in numbers)
    return sum(
        0.5 * 10.0 ** min(max(place, number.adjusted() - digits + 1 if number else place), 300) for number in numbers
    )
