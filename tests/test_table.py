import csv

import pytest

import qnlab as qn

FORMS = [repr, qn.Table._repr_html_, qn.Table.to_csv, qn.Table.to_markdown, qn.Table.to_latex]


@pytest.mark.parametrize("form", FORMS)
def test_no_cell_and_no_caveat_is_dropped(form):
    text = form(qn.Table(["n"], [(1, "surplus"), ()], "It is cut off."))
    assert "surplus" in text and "It is cut off." in text


def test_a_caption_leaves_a_csv_file_rectangular():
    rows = list(csv.reader(qn.Table(["n", "p"], [(0, 0.5), (1, 0.5)], "=cut off").to_csv().splitlines()))
    assert rows == [["n", "p", "note"], ["0", "0.5", "'=cut off"], ["1", "0.5", ""]]
