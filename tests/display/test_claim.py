import numpy as np
import pytest

from qnlab import ModelError
from qnlab.display import Exercise, claim


@pytest.mark.parametrize(
    ("left", "relation", "right", "holds"),
    [
        (0.1 + 0.2, "=", 0.3, True),
        (1e-20, "=", 2e-20, False),
        ([1, 2], "=", [1, 2.001], False),
        ([1, 1], "=", 1, True),
        ([1, 2], "=", [1, 2, 3], False),
        ([], "=", [], False),
        (np.nan, "=", np.nan, False),
        (np.inf, ">", 1, False),
        (0.1 + 0.2, ">", 0.3, False),  # a tie is no win
        (0.1 + 0.2, "<=", 0.3, True),
        ([1, 3], "<", 2, False),
        ([1, 3], ">=", 1, True),
    ],
)
def test_a_claim_shows_its_verdict_and_never_raises(left, relation, right, holds, capsys):
    claim("So.", left, relation, right)
    assert capsys.readouterr().out.startswith("✓ Holds: So." if holds else "✗ Does not hold: So.")


def test_a_claim_shows_both_sides_and_keeps_text_as_text(monkeypatch):
    shown = []
    monkeypatch.setattr("qnlab.display._claim.display", shown.append)
    claim("<b>", [0.25, 0.75], "=", [0.5, 0.5])
    assert "[0.25, 0.75] against [0.5, 0.5]; the summed gap is 0.5" in repr(shown[0])
    assert "&lt;b&gt;" in shown[0]._repr_html_()
    with pytest.raises(ModelError, match="relation"):
        claim("So.", 1, "is", 1)


@pytest.mark.parametrize(
    ("answer", "remark"),
    [
        (20, "percentage"),
        ("20%", "percentage"),
        ("0.2", "quotation marks"),
        ([0.2], "list of one"),
        ((0, 2), "decimal point"),
        (0.5, "the naive answer"),
        (5, "one over"),
        (0.8, "1 minus"),
        (0.202, "more digits"),
        (0.3, "too high."),
    ],
)
def test_a_self_check_names_the_slip(answer, remark):
    exercise = Exercise("Well done.", lambda: 0.2, slips={"that is the naive answer.": lambda: 0.5})
    verdict = exercise.check(answer)
    assert not verdict and remark in verdict.message and exercise.check(0.2)
