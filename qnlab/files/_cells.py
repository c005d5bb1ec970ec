"""Rows of cells, from delimited text, a pasted array or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._progress import Progress
from ..checks import listed, shown, unknown
from ..errors import ModelError, QnlabError, TooLarge
from ._entries import Reading
from ._numbers import BLANKS, is_number

_MAX_CELLS = 10_000_000
_MAX_UNPACKED = 200_000_000  # bytes
_DELIMITERS = "\t;|, "  # in order of preference
_COMMENT = re.compile(r"\s*(?:[#%]+|//)(?: +|$)")
_PASTED = re.compile(r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\(\s*)?\[([^A-Za-z=].*)\]\s*\)?\s*;?\s*", re.S)


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


def _check_cells(count: int) -> None:
    if count > _MAX_CELLS:
        raise TooLarge(f"the table has over {_MAX_CELLS:,} cells. For a large chain, use a list of from, to, rate.")


def text_rows(text: str) -> list[Row]:
    if len(text) < 1_000_000 and (pasted := _pasted_rows(text)):
        return pasted
    lines, delimiters = text.replace("\xa0", " ").split("\n"), _DELIMITERS
    if hint := re.fullmatch(r'"?sep=([\t;|, ])"? *', lines[0]):
        lines[0], delimiters = "", hint[1]
    sample = [line[:2000] for line in lines[:5000] if line.strip()][:60]
    delimiter = max(delimiters, key=lambda each: _fitness(sample, each))
    point = delimiter == ";" and re.search(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\d.])", text)
    if point and not re.search(r"(?<!\d)0\.\d|\.(\d{1,2}|\d{4,})(?!\d)", text):
        raise ModelError(
            f"the point in {shown(point[0])} may mark decimals or thousands. Write a decimal comma, or leave it out."
        )
    _check_cells(text.count(delimiter) if delimiter != " " else sum(len(line.split()) for line in lines))
    try:
        return list(_split(lines, delimiter))
    except csv.Error as error:
        raise ModelError(f"it is not a well-formed table: {error}. Look for a stray quotation mark.") from None


def _pasted_rows(text: str) -> list[Row]:
    """An array as MATLAB, Julia, Python or JSON write it."""
    code = re.sub(r"^[ \t]*[#%].*|[ \t][#%] .*", "", text, flags=re.M).strip()
    if re.search(r"\]\s*\)?(\.?'|\.T);?$", code):
        raise ModelError("the array ends in a transpose. Leave that out, and pass --transposed.")
    if found := _PASTED.fullmatch(code):
        inside = re.sub(r"\.\.\.[ \t]*\n", " ", found[1])
        rows = inside.replace("[", " ").split("]") if "[" in inside else re.split(r"[;\n]", inside)
    elif "\n" not in code and re.search(r"\d[ ,]+[-\d.][^;]{0,200};", code):
        rows = code.split(";")
    else:
        return []
    if sums := re.search(r"\d[-+*]\d[\d.]*", " ".join(rows)):
        raise ModelError(
            f"the array has arithmetic in it ({shown(sums[0])}). Write each entry as a number or a fraction."
        )
    cells = (re.findall(r"[^\s,;]+", re.sub(r" ?/ ?", "/", row)) for row in rows)
    return [Row(number, each) for number, each in enumerate(filter(None, cells), 1)]


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    comments = {number for number, line in enumerate(lines, 1) if _COMMENT.match(line)}
    for number in comments:
        lines[number - 1] = _COMMENT.sub("", lines[number - 1], count=1).replace('"', "")
    if delimiter == " ":
        lines = [line.replace("\t", " ").replace(" %", "%").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    last = 0
    for cells in reader:
        first, last, cells = last + 1, reader.line_num, [cell.strip() for cell in cells]
        if last - first > 3:
            raise csv.Error(f"the cell that starts on line {first} runs over {last - first + 1} lines")
        if any(cells) and not (delimiter == "|" and all(re.fullmatch(r"(:?-{2,}:?|:-:?|-:)?", cell) for cell in cells)):
            yield Row(first, cells, first in comments)


def _fitness(sample: list[str], delimiter: str) -> tuple[int, int]:
    """Rows that end in numbers, and then the fewest cells that are not numbers."""
    good = junk = 0
    for line in sample:
        try:
            cells = next(_split([line], delimiter), Row(0, [])).cells
        except csv.Error:
            continue
        numbers = sum(map(is_number, cells))
        words = sum(cell not in BLANKS for cell in cells) - numbers
        if len(cells) > 1 and numbers:
            good, junk = good + 1, junk + words + 3 * sum(bool(re.search("[\t;]", cell)) for cell in cells)
    return good, -junk if good else sum(delimiter in line for line in sample)


def sheet_rows(content: bytes, sheet: str | None, reading: Reading) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it does not know
            return _sheet_rows(content, sheet, reading)
    except QnlabError:
        raise
    except Exception as error:  # a damaged archive can fail in any of its layers
        raise ModelError(
            f"it cannot be opened as an .xlsx workbook ({shown(error)}). Save it as .xlsx or .csv."
        ) from None


def _sheet_rows(content: bytes, sheet: str | None, reading: Reading) -> list[Row]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > _MAX_UNPACKED:
            raise TooLarge(f"it unpacks to {size:,} bytes; the limit is {_MAX_UNPACKED:,}.")
        has_formulas = False
        for member in archive.infolist():
            part = archive.read(member).replace(b"\0", b"")
            if b"<!ENTITY" in part:
                raise ModelError("it declares XML entities, which are not expanded.")
            has_formulas |= re.search(rb"<(\w+:)?f[ >/]", part) is not None

    def sheets(data_only: bool) -> dict[str, Any]:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        return {each.title: each for each in book.worksheets}

    available = sheets(data_only=True)
    if sheet is not None and sheet not in available:
        raise unknown("sheet", sheet, available)
    tables = {name: _values(each) for name, each in available.items() if sheet in (None, name)}
    filled = [
        name for name, rows in tables.items() if sum(is_number(cell) for row in rows[:50] for cell in row.cells) > 1
    ]
    if len(filled) > 1:
        raise ModelError(f"the sheets {listed(filled)} all hold numbers. Choose one with --sheet.")
    chosen = [*filled, *tables][0]
    if len(available) > 1:
        reading.notes.append(f"The sheet is {shown(chosen)}.")
    found = {row.line: row.cells for row in tables[chosen]}
    for line, cells, _ in _values(sheets(data_only=False)[chosen]) if has_formulas else ():
        for cell, value in zip(cells, found.get(line, []) + [""] * len(cells)):
            if cell.startswith("=") and not value and '""' not in cell:
                raise ModelError(
                    f"line {line} has the formula {shown(cell)} with no stored value. Open and save the workbook."
                )
    return tables[chosen]


def _values(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the stored size may be that of the whole grid
    rows, count = [], 0
    with Progress("Reading") as progress:
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            _check_cells(count := count + 1 + len(values))
            progress.update(f"row {line:,}")
            if any(cells := ["" if value is None else str(value).strip() for value in values]):
                rows.append(Row(line, cells))
    width = max((len(row.cells) for row in rows), default=0)
    _check_cells(width * len(rows))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells, _ in rows]
