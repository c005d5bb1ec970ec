import csv
import io
import json

import numpy as np
import pytest
from support import CASES, REFUSED, close, description

import qnlab as qn
from qnlab.cli import main


@pytest.fixture
def solve(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "model").write_text(text, encoding="utf-8")
        code = main(["solve", str(tmp_path / "model"), *options])
        out, error = capsys.readouterr()
        assert (bool(code), error.count("\n"), bool(out)) in [(False, 0, True), (True, 1, False)]
        return error or (json.loads(out) if "--json" in options else out)

    return run


def text_of(case):
    matrix = case["model"].get("matrix")
    return "\n".join(",".join(map(str, row)) for row in matrix) if matrix else json.dumps(description(case))


@pytest.mark.parametrize("name", CASES)
def test_published_and_hard_cases(name, solve):
    case = CASES[name]
    options = {"marie": ["--method", "marie"], "fes": ["--subnetwork", "s1, s2"]}.get(case["kind"], [])
    found, expected = solve(text_of(case), "--json", *options), case["expected"]
    if name in REFUSED:
        assert REFUSED[name] in found
    elif "matrix" in case["model"]:
        close(found["stationary"], expected["stationary"], case["tolerance"])
    elif case["kind"] == "fes":
        close(found["equivalent_rates"][:2], expected["fes_rates"][:2], case["tolerance"])
    else:
        for measure, values in expected.items():
            stations = found["stations"].values()
            ours = [
                [part[measure] for part in each["classes"].values()] if np.ndim(values) == 2 else each[measure]
                for each in stations
            ]
            close(np.transpose(ours), values, case["tolerance"])
        assert ("product form" in found["method"]) == (case["kind"] in ("closed", "open", "multiclass"))


def test_a_partition_brings_every_method(solve):
    text = qn.examples()["courtois_shuffled.csv"].read_text()
    found = solve(text, "--partition", "--json")["partition"]
    assert found["groups"] == [["a", "d", "g"], ["b", "e", "h"], ["c", "f"]] and not found["lumpable"]
    assert found["epsilon"] == pytest.approx(0.001) and "not levels" in found["reasons"]["short circuit"]
    assert all(low <= p <= high for p, (low, high) in zip(found["probabilities"], found["bounds"]))
    exact, rough = (
        solve(text, "--json", "--method", each)["stationary"] for each in ("takahashi", "near-decomposable")
    )
    assert 1e-6 < np.abs(np.subtract(exact, rough)).sum() < 1e-3
    assert 'unknown state "z"' in solve(text, "--partition", "a, z; b")


def test_methods_agree_on_a_network(solve):
    text = qn.examples()["computer.toml"].read_text()
    exact, chain, simulated = (
        solve(text, "--json", "--method", each) for each in ("product-form", "chain", "simulation")
    )
    close(chain["stations"]["cpu"]["mean_jobs"], exact["stations"]["cpu"]["mean_jobs"], 1e-12)
    close(
        simulated["stations"]["cpu"]["mean_jobs"],
        exact["stations"]["cpu"]["mean_jobs"],
        2 * simulated["half_widths"]["cpu"]["mean_jobs"],
    )
    assert solve(text, "--json", "--population", "1")["stations"]["cpu"]["response_time"] == pytest.approx(1 / 8)
    assert "equal ratio" in solve(text, "--partition", "users", "--mean", "cpu")
    assert "--seed is for" in solve(text, "--seed", "1")


def test_a_huge_chain_is_refused_before_it_is_built(solve, monkeypatch):
    monkeypatch.setattr(qn.Chain, "explore", None)
    stations = {f"s{i}": {"rate": 1, "visits": 1} for i in range(30)}
    stations["s0"]["capacity"] = 5
    assert "the limit is" in solve(json.dumps({"population": 500, "stations": stations}))


def test_labels_stay_text_and_nothing_is_overwritten(solve, tmp_path):
    text, target = ",=1+1,<b>$x$\n=1+1,0.5,0.5\n<b>$x$,1,0", tmp_path / "out.csv"
    assert "<b>$x$" in solve(text, "--csv", str(target))
    assert [row[0] for row in csv.reader(target.read_text().splitlines())] == ["state", "'=1+1", "<b>$x$"]
    assert "exists already" in solve(text, "--csv", str(target))
    analysis = qn.analyse(qn.loads(text))
    assert "<b>" not in analysis._repr_html_() and r"\$x\$" in analysis.save(tmp_path / "out.tex").read_text()


def test_a_cut_off_is_never_ignored(solve):
    text = "arrivals = { cpu = 0.5 }\n[stations.cpu]\nrate = 1"
    assert solve(text, "--json", "--max-jobs", "1")["stations"]["cpu"]["mean_jobs"] == pytest.approx(1 / 3)
    assert "--method chain" in solve(text, "--method", "product-form", "--max-jobs", "3")
    assert "needs --max-jobs" in solve(text, "--partition")
    assert "one group" in solve(text, "--partition", "3", "--max-jobs", "4")


def test_absorption(solve):
    text = ",try,win,lose\ntry,0.5,0.125,0.375\nwin,0,1,0\nlose,0,0,1"
    assert "--absorption" in solve(text) and "mean steps" in solve(text, "--absorption")
    expected = {"try": {"mean_time": 2, "probabilities": {"win": 0.25, "lose": 0.75}}}
    assert solve(text, "--absorption", "--json")["absorption"] == expected
    assert "does not go with" in solve(text, "--absorption", "--partition")


def test_a_long_line_is_sent_to_windows(solve):
    stations = {f"s{i}": {"rate": 1, "capacity": 2} for i in range(11)}
    routing = {f"s{i}": {f"s{i + 1}": 1} for i in range(10)}
    text = json.dumps({"arrivals": {"s0": 0.9}, "stations": stations, "routing": routing})
    assert "--method windows" in solve(text) and "--width is for" in solve(text, "--width", "3")
    found = solve(text, "--method", "windows", "--width", "3", "--json")
    assert found["method"] == "windows of 3 stations" and "approximation" in found["notes"][0]
    assert found["system_throughput"] == pytest.approx(found["stations"]["s4"]["throughput"])
    assert "width must be" in solve(text, "--method", "windows", "--width", "0")


def test_residence_time_and_system_throughput(solve):
    stations = {"cpu": {"rate": 10, "visits": 5}, "disk": {"rate": 8, "visits": 4}}
    found = solve(json.dumps({"population": 1, "stations": stations}), "--json")
    close(
        [found["system_throughput"], *(each["residence_time"] for each in found["stations"].values())],
        [1, 0.5, 0.5],
        1e-15,
    )


def test_names_that_the_console_cannot_print(tmp_path, monkeypatch):
    (tmp_path / "model").write_text(",晴,雨\n晴,0.5,0.5\n雨,1,0", encoding="utf-8")
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["solve", str(tmp_path / "model")]) == 0 and rb"\u6674" in console.buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (",a,b\na,2,6\nb,1,3", "--counts"),
        ("0 1.5\n2 0", "--rates"),
        ("-3 1\n3 -1", "--transposed"),
        ("from,to,rate\nup,down,1", "--absorption"),
        ("1 0 0\n0.5 0 0.5\n0 0 1", "--absorption"),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(text, flag, solve):
    assert f"pass {flag}." in solve(text)
    assert isinstance(solve(text, flag, "--json"), dict)


def test_a_population_cannot_pass_the_load_dependent_times(solve):
    times = '<servicetimes><servicetimes customerclass="c">1;2</servicetimes></servicetimes>'
    station = f'<ldstation name="a">{times}<visits><visit customerclass="c">1</visit></visits></ldstation>'
    classes = '<classes><closedclass name="c" population="2"/></classes>'
    text = f"<model><parameters>{classes}<stations>{station}</stations></parameters></model>"
    close(solve(text, "--population", "1", "--json")["stations"]["a"]["throughput"], 1, 1e-15)
    assert "each of 3 jobs" in solve(text, "--population", "3")
