"""Regrouping by clicks, and playback."""

import numpy as np
import pytest

import qnlab as qn
from qnlab.display import Discs, Text, playback, regroup, workbench
from qnlab.display._playback import sample_path
from qnlab.display._states import state_positions
from qnlab.files import examples

RING = qn.Chain([[0, 1, 0], [0, 0, 2], [4, 0, 0]], states="abc")  # its stationary distribution is (4, 2, 1) / 7
HALVES = qn.Partition.by(RING, [0, 0, 1])


def discs(marks):
    return next(mark for mark in marks if isinstance(mark, Discs))


@pytest.mark.parametrize("states", ["abcd", [(0, 0), (0, 1), (1, 0), (1, 1)], ["go to 1", "x)", "1", 1]])
def test_clicks_take_a_state_round_the_groups_and_home(states):
    chain = qn.Chain(np.ones((4, 4)) - np.eye(4), states)
    start, text, seen, places = qn.Partition.by(chain, [0, 0, 1, 1]), "", [], []
    for _ in range(3):
        text = discs(regroup(chain, text, "groups", start=start)[1]).clicks[0].values["groups"]
        partition, marks = regroup(chain, text, "groups", start=start)
        seen.append(partition.group_of.tolist())
        places.append(discs(marks).centres)
    assert seen == [[1, 0, 1, 1], [2, 0, 1, 1], [0, 0, 1, 1]] and text == "" and partition is start
    assert np.array_equal(places[0], places[1])


def test_a_move_of_an_unknown_state_is_refused():
    with pytest.raises(qn.ModelError, match='unknown state "z"'):
        regroup(RING, "a, b; c (move z to 1)", "groups")


def test_every_click_in_the_workbench_gives_a_picture():
    for preset in ("Courtois's matrix, shuffled", "A lumpable chain"):
        explorer = workbench.explore(preset)
        for click in discs(explorer.picture.panels[1].marks).clicks:
            explorer.set(**click.values)
            assert explorer.picture, explorer.message


def test_a_groups_states_sit_together_and_apart():
    chain = qn.load(examples()["courtois_shuffled.csv"])
    for partition in (qn.suggest_partition(chain), qn.Partition.by(chain, [0, 1] * 4)):
        points = state_positions(chain, partition)
        gaps = np.hypot(*(points[:, None] - points).T) + np.diag(np.full(8, np.inf))
        assert gaps.min() > 0.6 and np.array_equal(partition.group_of[gaps.argmin(axis=1)], partition.group_of)


def filled(picture):
    return next(mark for panel in picture.panels for mark in panel.marks if hasattr(mark, "heights"))


def test_shares_of_time_tend_to_the_stationary_and_the_conditional_probabilities():
    assert filled(playback(RING, HALVES, jumps=60_000)).upper == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.01)
    assert filled(playback(RING, HALVES, jumps=60_000, conditional=True)).upper == pytest.approx(
        [2 / 3, 1 / 3, 1], abs=0.01
    )
    steps = qn.Chain.from_probabilities([[0.9, 0.1], [1, 0]])
    rows, stays = sample_path(steps, 20_000, 0)
    assert stays[rows == 0].mean() == pytest.approx(10, rel=0.03) and set(stays[rows == 1]) == {1}


def test_each_moment_shows_the_run_so_far():
    (rows, stays), picture = sample_path(RING, 30, 5), playback(RING, HALVES, seed=5, jumps=30)
    assert picture._film["states"] == rows.tolist()
    for moment, heights in enumerate(filled(picture).heights, 1):
        assert heights == pytest.approx(np.bincount(rows[:moment], stays[:moment], 3) / stays[:moment].sum())


def test_backwards_is_the_same_path_from_its_end():
    forwards, backwards = (playback(RING, HALVES, seed=1, jumps=20, backwards=way) for way in (False, True))
    assert forwards._film["states"][:4] == [0, 1, 2, 0] and backwards._film["states"] == forwards._film["states"][::-1]
    assert filled(backwards).upper == pytest.approx(filled(forwards).upper)


def test_the_saved_picture_holds_only_the_last_scene():
    picture = playback(RING, HALVES, jumps=4, scene=lambda state: [Text(0, 0, f"now {state}")])
    saved = picture._bytes("svg").decode()
    assert "now b" in saved and "now a" not in saved and "now c" not in saved


def test_runs_that_cannot_be_played_are_refused():
    stuck = qn.Chain([[0, 1], [0, 0]])
    with pytest.raises(qn.NotApplicable, match="no way out"):
        playback(stuck, qn.Partition.by(stuck, [0, 1]))
    with pytest.raises(qn.TooLarge, match="200,000 jumps"):
        playback(RING, HALVES, jumps=10**9)
    with pytest.raises(qn.ModelError, match="each of 3 states"):
        playback(RING, HALVES, [(0, 0)])
