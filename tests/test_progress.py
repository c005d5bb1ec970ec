import itertools

import pytest

import qnlab as qn


def test_a_log_gets_few_lines_and_a_failure_is_not_done(monkeypatch, capsys):
    monkeypatch.setattr("qnlab._progress._QUIET_SECONDS", 3)
    monkeypatch.setattr("qnlab._progress.time", type("Clock", (), {"monotonic": itertools.count().__next__}))
    with pytest.raises(qn.NotConverged):
        qn.converge(itertools.repeat((None, 1.0)))
    log = capsys.readouterr().err
    assert "\r" not in log and 2 < log.count("\n") < 8 and log.endswith("stopped\n")
