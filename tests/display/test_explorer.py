import numpy as np
import pytest

import qnlab as qn
from qnlab.display import Exercise, Line, Panel, Picture, Rate, Slider, explore, view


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


def ask(shown, action, **more):
    shown._answer({"action": action, **more})
    return shown._state()


def ticks(state):
    return [shape["text"] for shape in state["frame"]["shapes"] if shape.get("align") == "right"]


def test_axes_hold_under_a_slider_until_the_data_leave_them():
    shown = explorer()
    first = ticks(shown._state())
    smaller = ask(shown, "set", values={"rate": 0.2})
    assert ticks(smaller) == first and "fit" in smaller["actions"]
    assert max(map(float, ticks(ask(shown, "set", values={"rate": 4}))[1:])) >= 8
    ask(shown, "set", values={"rate": 1})
    assert ticks(ask(shown, "fit")) == first and "fit" not in shown._state()["actions"]


def test_a_pinned_curve_stays_through_presets_and_a_refusal_keeps_the_frame():
    shown = explorer()
    ask(shown, "pin")
    state = ask(shown, "preset", name="Slow")
    faint = next(shape for shape in state["frame"]["panels"][0]["shapes"] if shape.get("opacity"))
    now = state["frame"]["panels"][0]["shapes"][0]
    rise = [shape["lines"][0][1] - shape["lines"][0][-1] for shape in (faint, now)]
    assert faint["series"] == "pinned: rate = 1" and rise[0] / rise[1] == pytest.approx(5, rel=0.01)
    refused = ask(shown, "set", values={"rate": 8})
    assert refused["frame"] == state["frame"] and refused["message"] == "the queue is unstable."
    assert len(ask(shown, "reset")["frame"]["legend"]) == 1


def test_a_click_that_names_no_control_says_so():
    assert "unknown control" in ask(explorer(), "set", values={"rat": 1})["status"]


def test_a_view_starts_at_the_defaults_of_the_readers_model():
    @view({"Paper": {}, "Big": {"size": 5}}, rate=Rate("rate", 0.1, 2), size=Slider("size", 2, 5))
    def shown(rate=1.0, size=3, model=None):
        return draw(*model(rate, size))

    mine = shown.using(model=lambda rate=4, size=2.5: (rate, round(2 * size)))
    assert mine.explore().values == {"rate": 4, "size": 2.5} and len(mine().panels[0].marks[0].x) == 5
    assert mine.presets == {"Start": mine.defaults, "Paper": shown.defaults, "Big": {"rate": 4, "size": 5}}
    assert shown.using(model=lambda rate=0, size="x": (1, 2)).defaults == {"rate": 0, "size": 3}
