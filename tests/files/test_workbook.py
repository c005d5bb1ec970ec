"""Workbooks as programs write them, which do not compute their formulas."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula
from support import close

import qnlab as qn


def written(*sheets, hidden=()):
    """XlsxWriter stores 0 for a formula, unless it is given the value."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        for number, rows in enumerate(sheets):
            sheet = book.add_worksheet()
            for i, j, cell in ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row)):
                sheet.write(i, j, *((cell[0], None, cell[1]) if isinstance(cell, tuple) else (cell,)))
            if number in hidden:
                sheet.hide()
    return buffer.getvalue()


def saved(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


def as_excel_saves(content):
    """With the formulas computed, and so no request to compute them."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b' fullCalcOnLoad="1"', b"")
            new.writestr(name, text.replace(b'"><f>IF', b'" t="str"><f>IF').replace(b' t="str" t="str"', b' t="str"'))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (written([[0, "=1+2", 1], [1, 0, 1], [1, 1, 0]]), "never computed"),
        (written([[0, "{=SUM(1,2)}", 1], [1, 0, 1], [1, 1, 0]]), "never computed"),
        (written([["=1-1", "=1+2"], ["=1", "=0"]], [[0, 1], [1, 0]], hidden=[1]), "never computed"),
        (written([["See the other sheet"]], [[0, 1], [1, 0]], hidden=[1]), "hidden"),
        (saved([[0, '=IF(1>2,"",3)', 1], [1, 0, 1], [1, 1, 0]]), "never computed"),
        (saved([[0, ArrayFormula("B1", "=SUM(1,2)"), 1], [1, 0, 1], [1, 1, 0]]), "never computed"),
        (saved([[datetime.date(2024, 1, 2)] * 2, [0.25, 0.75]]), "date"),
        (saved([["", "a", "b"], ["a", 0, datetime.date(2024, 1, 2)], ["b", 1, 0]]), "date"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_number_that_is_not_there_is_refused(content, cause):
    with pytest.raises(qn.ModelError, match=cause):
        qn.loads(content, rates=True)


@pytest.mark.parametrize(
    "content",
    [
        written([[0, ("=1+2", 3)], [1, 0]]),
        written([["", "a", "b", "Total"], ["a", 0, 3, "=B2+C2"], ["b", 1, 0, "=B3+C3"]]),
        written([[0, 3], [1, 0]], [[0, 1], [1, 0]], hidden=[1]),
        as_excel_saves(written([["=1-1", 3], [1, ('=IF(1>2,1,"")', "")]])),
        saved([["Made on", datetime.date(2024, 1, 2)], [], ["", "a", "b"], ["a", 0, 3], ["b", 1, 0]]),
    ],
    ids=["value given", "totals", "hidden sheet", "computed", "dated"],
)
def test_formulas_and_dates_that_do_not_matter_are_passed(content):
    close(qn.loads(content, rates=True).stationary(), [0.25, 0.75], 1e-15)
