"""A frame against the numbers that it was made from, and matplotlib's drawing against the frame."""

import io
import json
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

import qnlab as qn
from qnlab.display import Band, Cells, Click, Discs, Line, Panel, Paths, Picture, Shapes, Text, bars
from qnlab.display._fonts import family_for
from qnlab.display._scales import Scale, limits


def plot(*marks, **options):
    return Picture("A plot.", [Panel(marks, "n", "p", **options)])


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture._bytes("png"))).convert("RGB"))


@pytest.mark.parametrize("log", ["", "y", "xy"])
def test_a_point_lies_at_the_ticks_of_its_values_and_is_painted_there(log):
    picture = plot(Line([1, 10, 100], [0.01, 0.1, 0.5], style=qn.display.Style("#ff0000", "", "o")), log=log)
    frame = picture._frame()
    ticks = {(shape["align"], shape["text"]): shape for shape in frame["shapes"] if shape["kind"] == "text"}
    (dots,) = frame["panels"][0]["shapes"]
    x, y = dots["discs"][2][0], dots["discs"][1][1]
    assert x == pytest.approx(ticks["center", "100"]["x"], abs=0.2)
    assert y == pytest.approx(ticks["right", "0.1"]["y"] - 0.35 * ticks["right", "0.1"]["size"], abs=0.2)
    painted = pixels(picture)
    assert all(painted[round(2 * y), round(2 * x)].tolist() == [255, 0, 0] for x, y, _ in dots["discs"])


@given(st.lists(st.floats(-1e200, 1e200), min_size=1, max_size=4), st.booleans(), st.booleans())
def test_limits_hold_the_data_and_have_distinct_ticks(values, log, rounded):
    values = np.abs(values).clip(1e-200) if log else np.array(values)
    low, high = limits(values, (None, None), log, None, rounded)
    assert low <= values.min() and values.max() <= high and low < high
    texts = [text for _, text in Scale(low, high, 0, 300, log).ticks(40)]
    assert 1 <= len(texts) == len(set(texts)) <= 9


def test_a_value_that_is_not_a_number_leaves_a_gap():
    marks = [
        Line(range(5), [1, 2, np.nan, 3, 4], "exact"),
        Line([], []),
        bars([0, 1], [np.inf, 1]),
        Text(0, np.nan, "x"),
    ]
    frame = json.loads(json.dumps(plot(*marks)._frame(), allow_nan=False))
    assert [len(line) for line in frame["panels"][0]["shapes"][0]["lines"]] == [4, 4]


def test_hover_gives_each_value_and_its_error():
    marks = [Band([0, 1], [0.1, 0.2], [0.6, 0.7], "bounds"), Line([0, 1], [0.5, 0.25], "exact", names=["idle", "busy"])]
    spots = plot(*marks, Line([1], [0.2], "equal ratio"))._frame()["panels"][0]["spots"]
    assert [spot["name"] for spot in spots] == ["idle", "busy"]
    assert [(row["label"], row["value"], row.get("error")) for row in spots[1]["rows"]] == [
        ("bounds", "0.2 to 0.7", None),
        ("exact", "0.25", None),
        ("equal ratio", "0.2", "error −20%"),
    ]
    against_bars = plot(bars([0], [0.5], "whole chain"), Line([0], [0.51], "product form"))._frame()["panels"][0][
        "spots"
    ]
    assert against_bars[0]["rows"][1]["error"] == "error +2%"
    ambiguous = plot(*(Line([0], [y], label) for y, label in ((1, "exact"), (2, "exact"), (3, "guess"))))
    assert not any("error" in row for row in ambiguous._frame()["panels"][0]["spots"][0]["rows"])


def test_small_buttons_lie_over_large_ones_and_lists_must_match():
    marks = [
        Discs(
            [(0, 0), (1, 1)],
            0.1,
            values=[0.5, 0.25],
            names=["a", "b"],
            clicks=[None, Click("disc", {"n": np.int64(1)})],
        ),
        Paths([[(0, 0), (1, 0)]], clicks=[Click("edge", {"n": 2})]),
        Shapes([[(0, 0), (1, 0), (0, 1)]], clicks=[Click("area", {"n": (1, 2)})]),
    ]
    (panel,) = json.loads(json.dumps(Picture("Three things.", [Panel(marks)])._frame()))["panels"]
    assert [(b["label"], b["values"]["n"]) for b in panel["buttons"]] == [("area", "(1, 2)"), ("edge", 2), ("disc", 1)]
    assert panel["spots"][panel["buttons"][2]["spot"]]["rows"][0]["value"] == "0.25"
    with pytest.raises(qn.ModelError, match="needs 2 names, not 1"):
        plot(Line([0, 1], [0, 1], names=["a"]))._frame()


def test_a_lone_entry_of_a_large_matrix_still_shows():
    values = np.zeros((1000, 1000))
    values[501, 502] = 1
    assert (pixels(Picture("One cell.", [Panel([Cells(values, 0, 1)])], height=4)) != 255).any()


def test_the_users_style_is_ignored_and_left_alone():
    picture = plot(Line([0, 1], [0, 1], "exact"), title="Title")
    usual = pixels(picture)
    with matplotlib.style.context(
        ["dark_background", {"font.family": "serif", "savefig.bbox": "tight", "text.usetex": True}]
    ):
        assert np.array_equal(pixels(picture), usual) and matplotlib.rcParams["text.color"] == "white"


@pytest.mark.parametrize("names", [("晴天", "下雨"), ("\U000f0001", "\U000f0002")], ids=["Chinese", "in no font"])
def test_names_outside_the_usual_font_are_told_apart_without_a_warning(names):
    picture = Picture("Names.", [Panel([Text(0, 0, names[0])]), Panel([Text(0, 0, names[1])])], height=1)
    left, right = np.hsplit(pixels(picture)[:200], 2)
    assert (left != 255).any() and not np.array_equal(left, right)
    assert picture._frame()["height"] * 2 < len(pixels(picture)) or family_for(
        names[0][0]
    )  # a line says what to install
    assert picture._bytes("pdf") and names[0] in picture._bytes("svg").decode()


def test_labels_stay_text_in_svg():
    label = r"</text><script>$\bad{ & _x$"
    root = ElementTree.fromstring(plot(Line([0, 1], [0, 1], label), title="a\x00b")._bytes("svg"))
    assert {label, "a b"} <= {element.text for element in root.iter("{http://www.w3.org/2000/svg}text")}


def test_a_line_and_bars_can_be_added_to_ones_own_axes():
    axes = Figure().subplots()
    (line,), (boxes,) = Line([0, 1], [2, 3]).artists(axes), bars([1], [3e6]).artists(axes)
    assert axes.add_artist(line).get_xydata().tolist() == [[0, 2], [1, 3]]
    assert axes.add_artist(boxes).get_paths()[0].vertices.max(axis=0) == pytest.approx([1.4, 3e6])
