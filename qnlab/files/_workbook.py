"""The first stage for an .xlsx workbook: the rows of the sheet that holds the model."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from .._progress import Progress
from ..checks import listed, shown, unknown
from ..errors import ModelError, QnlabError, TooLarge
from ._numbers import UNCOMPUTED, is_value
from ._reading import Reading, Row, check_cells

_MAX_UNPACKED = 200_000_000  # bytes


def sheet_rows(content: bytes, reading: Reading) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it does not know
            return _sheet_rows(content, reading)
    except QnlabError:
        raise
    except Exception as error:  # a damaged archive can fail in any of its layers
        raise ModelError(
            f"it cannot be opened as an .xlsx workbook ({shown(error)}). Save it as .xlsx or .csv."
        ) from None


def _look_inside(content: bytes) -> tuple[bool, bool]:
    """Whether it has formulas, and whether its writer left them to be computed when it is opened."""
    has_formulas = stale = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > _MAX_UNPACKED:
            raise TooLarge(f"it unpacks to {size:,} bytes; the limit is {_MAX_UNPACKED:,}.")
        for member in archive.infolist():
            part = archive.read(member).replace(b"\0", b"")
            if b"<!ENTITY" in part:
                raise ModelError("it declares XML entities, which are not expanded.")
            has_formulas |= re.search(rb"<(\w+:)?f[ >/]", part) is not None
            stale |= re.search(rb"""fullCalcOnLoad=["'](1|true)|calcMode=["']manual""", part) is not None
    return has_formulas, stale


def _sheet_rows(content: bytes, reading: Reading) -> list[Row]:
    from openpyxl import load_workbook

    def sheets(data_only: bool) -> dict[str, Any]:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        return {each.title: each for each in book.worksheets}

    has_formulas, stale = _look_inside(content)
    stored, typed = sheets(data_only=True), sheets(data_only=False) if has_formulas else {}
    if reading.sheet is not None and reading.sheet not in stored:
        raise unknown("sheet", reading.sheet, stored)
    tables = {name: _rows(stored[name], typed.get(name), stale) for name in stored if reading.sheet in (None, name)}
    filled = [
        name for name, rows in tables.items() if sum(is_value(cell) for row in rows[:50] for cell in row.cells) > 1
    ]
    visible = [name for name in filled if stored[name].sheet_state == "visible" or name == reading.sheet]
    if len(visible) > 1:
        raise ModelError(f"the sheets {listed(visible)} all hold numbers.", sheet=visible[0])
    if filled and not visible:
        raise ModelError(f"only the hidden sheet {listed(filled)} holds numbers.", sheet=filled[0])
    chosen = [*visible, *tables][0]
    if len(stored) > 1:
        reading.notes.append(f"The sheet is {shown(chosen)}.")
    return tables[chosen]


def _rows(stored: Any, typed: Any, stale: bool) -> list[Row]:
    rows, count = [], 0
    with Progress("Reading") as progress:
        for line, (values, sources) in enumerate(zip(_cells(stored), _cells(typed) if typed else repeat(())), 1):
            check_cells(count := count + 1 + len(values))
            progress.update(f"row {line:,}")
            if any(cells := [_text(*pair, stale) for pair in zip(values, sources or values)]):
                rows.append(Row(line, cells))
    width = max((len(row.cells) for row in rows), default=0)
    check_cells(width * len(rows))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells, _ in rows]


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the stored size may be that of the whole grid
    return sheet.iter_rows()


def _text(cell: Any, source: Any, stale: bool) -> str:
    """A program that cannot compute a formula stores nothing for it, or 0. A computed "" has the type of text."""
    if source.data_type == "f" and not cell.value and (stale or (cell.value is None and cell.data_type != "str")):
        return UNCOMPUTED + str(getattr(source.value, "text", source.value))
    if isinstance(cell.value, datetime.date):
        return f"{cell.value:%Y-%m-%d}"
    return "" if cell.value is None else str(cell.value).strip()
