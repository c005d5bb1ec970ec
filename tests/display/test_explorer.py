import numpy as np
import pytest

import qnlab as qn
from qnlab.display import Exercise, Line, Panel, Picture, Rate, Slider, explore


def draw(rate=1.0, size=3):
    if rate > 5:
        raise qn.ModelError("the queue is unstable.")
    return Picture(
        "A line.", [Panel([Line(range(size), rate * np.arange(size), r"$\bad{ _x")], "x", "y")], f"${rate}^^$"
    )


def explorer():
    return explore(draw, {"Slow": {"rate": 0.2}}, rate=Rate("rate", 0.1, 10), size=Slider("size", 2, 5))


def test_a_bad_setting_gives_a_sentence_and_recovers():
    shown = explorer()
    shown.set(rate=8)
    assert shown.picture is None and shown.message == "the queue is unstable."
    shown.reset()
    assert shown.values == {"rate": 1, "size": 3} and shown.picture


def test_values_out_of_range_are_refused_not_clipped():
    with pytest.raises(qn.ModelError, match="from 2 to 5, not 9"):
        explorer().set(size=9)
    with pytest.raises(qn.ModelError, match='Did you mean "rate"'):
        explorer().set(rat=1)


def test_saving_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shown = explorer()
    assert [shown.save().name for _ in range(2)] == ["draw_1.png", "draw_2.png"]
    with pytest.raises(qn.ModelError, match="exists already"):
        shown.save("draw_1.png")
    assert shown.save("line.csv").read_text().splitlines()[-1].endswith("2.0,2.0,")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "Not answered"),
        ([1, 2], "Right"),
        ([1, 3], "too high"),
        (1, "shape"),
        ("x", "is text"),
        ([1, np.nan], "not a number"),
    ],
)
def test_exercise_verdicts(answer, message):
    verdict = Exercise("Good.", lambda: [1, 2]).check(answer)
    assert message in verdict.message and bool(verdict) == (message == "Right")


def test_tables_keep_text_as_text():
    table = qn.Table(["<b>"], [["=1+1"], ["a|b_$"], [-1.5]])
    assert "<b>" not in table._repr_html_()
    assert table.to_csv().split() == ["<b>", "'=1+1", "a|b_$", "-1.5"]
    assert r"a\|b\_\$" in table.to_markdown() and r"a\textbar{}b\_\$" in table.to_latex()
