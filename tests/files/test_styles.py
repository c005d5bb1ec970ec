"""A random chain, written in a random style, is read as that chain or refused. It is never read as another."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from support import close, seeds

import qnlab as qn

NAMINGS = [
    ["low", "mid", "high", "top", "off"],
    ["State 1", "State 2", "State 3", "State 4", "State 5"],
    ["On time", "Late", "Very late", "Level 2", "Lost for good"],
    ["S1", "S2", "S3", "S4", "S5"],
    ["0", "1", "2", "3", "4"],
    ["1", "2", "3", "4", "5"],
    ["10", "20", "30", "40", "50"],
    ["0", "1", "2+", "many", "-1"],
    ["(0,0)", "(0,1)", "(1,0)", "(1,1)", "(2,0)"],
    ["AA", "Aa", "aa", "A+", "A-"],
    ["été", "晴れ", "new", "old", "total"],
]
RESPELT = [str, str, str, str.upper, "to {}".format, "{}_next".format, lambda name: name.replace(" ", "_")]
TITLES = ["", "", "My model\n", "# 3 of 4\n", "Table 2 from May 2019\n\n", "Transition matrix:\n"]


def as_list(frame):
    moves = frame.stack().rename_axis(["from", "to"]).rename("weight").reset_index()
    return moves[moves.weight != 0]


def rows_of(frame, cell=str):
    return [[cell(each) for each in row] for row in [["", *frame.columns], *frame.itertuples()]]


WRITERS = [
    lambda frame: frame.to_csv(),
    lambda frame: frame.to_csv(sep="\t", index_label=False),
    lambda frame: frame.to_csv(sep=";", decimal=","),
    lambda frame: frame.to_csv(sep=" ", index_label="state"),
    lambda frame: frame.reset_index(names="state").to_csv(),
    lambda frame: frame.assign(state=frame.index).to_csv(index=False),
    lambda frame: frame.assign(note=[f"see page {i}" for i in range(len(frame))]).to_csv(),
    lambda frame: frame.assign(Total=frame.sum(axis=1)).to_csv(),
    lambda frame: frame.replace(0, np.nan).to_csv(),
    lambda frame: frame.to_string(),
    lambda frame: frame.to_string().strip(),
    lambda frame: frame.to_string(line_width=30),
    lambda frame: frame.rename_axis(index="this week", columns="next week").to_string(),
    lambda frame: frame.rename_axis(index="from", columns="to").to_string(line_width=35),
    lambda frame: frame.reset_index(names="state").to_string(),
    lambda frame: frame.to_json(orient="index"),
    lambda frame: frame.to_json(orient="split"),
    lambda frame: str(frame.to_dict("index")),
    lambda frame: json.dumps(rows_of(frame, lambda each: each)),
    lambda frame: "\n".join(" ".join(row) for row in rows_of(frame)),
    lambda frame: "\n".join(f"| {' | '.join(row)} |" for row in rows_of(frame)),
    lambda frame: "\\begin{tabular}{l}" + " \\\\\n".join(map(" & ".join, rows_of(frame))) + "\\end{tabular}",
    lambda frame: as_list(frame).to_csv(),
    lambda frame: as_list(frame).to_string(),
    lambda frame: as_list(frame).to_json(orient="records"),
]


def sample(seed):
    """The text, the options for it, and the names and rates that it stands for."""
    rng = np.random.default_rng(seed)

    def any_of(options):
        return options[rng.integers(len(options))]

    size, kind = rng.integers(2, 6), any_of(["probabilities", "generator", "rates", "counts"])
    counts = (
        rng.multinomial(20 - size, rng.dirichlet(np.ones(size)), size) + np.roll(np.eye(size, dtype=int), 1, 1) * size
    )
    moves = counts * (1 - np.eye(size, dtype=int))
    matrix = {
        "probabilities": counts / 20,
        "generator": moves - np.diag(moves.sum(axis=1)),
        "rates": moves,
        "counts": counts,
    }
    names, order = any_of(NAMINGS)[:size], rng.permutation(size)
    names = [names[i] for i in any_of([range(size), rng.permutation(size)])]
    respelt = any_of(RESPELT)
    frame = pd.DataFrame(matrix[kind][:, order], names, [respelt(names[i]) for i in order])
    frame = frame if frame.columns.is_unique else frame.set_axis([names[i] for i in order], axis=1)
    options = {kind: True} if kind in ("rates", "counts") else {}
    if size > 2 and rng.random() < 0.15:  # the last states absorb, and have no rows
        kept = rng.integers(2, size)
        frame, moves[kept:], options["absorbing"] = frame[:kept], 0, True
    return (
        any_of(TITLES) + any_of(WRITERS)(frame),
        options,
        names,
        moves / (20 if kind in ("probabilities", "counts") else 1),
    )


def is_read(seed):
    text, options, names, rates = sample(seed)
    try:
        chain = qn.loads(text, **options)
    except qn.QnlabError:
        return False
    # A state without a row keeps its column's spelling, and one that nothing enters may go unmentioned.
    place = {respelt(name): i for respelt in RESPELT[::-1] for i, name in enumerate(names)}
    rows = [place[str(state)] for state in chain.states]
    close(chain.rates.toarray(), rates[np.ix_(rows, rows)], 1e-14)
    close(chain.rates.sum(), rates.sum(), 1e-12)
    assert len(set(rows)) == len(rows), text
    return True


@settings(max_examples=500)
@given(seeds)
def test_no_style_is_misread(seed):
    is_read(seed)


def test_refusing_everything_would_not_do():
    assert sum(map(is_read, range(200))) >= 160


@pytest.mark.parametrize("name", qn.examples())
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_examples_as_other_programs_save_them(name, encoding):
    text, clean = qn.examples()[name].read_text(encoding="utf-8"), qn.load(qn.examples()[name])
    forms = [text, text.rstrip(), "\n" + text.replace("\n", " \n") + "\n\n"]
    if name.endswith(".csv"):
        forms += [text.replace(",", "\t"), text.replace(",", ";").replace(".", ","), text.replace("\n", ",,\n")]
    for form in forms:
        model = qn.loads(form.replace("\n", "\r\n").encode(encoding), name.upper())
        if isinstance(clean, qn.Chain):
            assert model.states == clean.states and (model.rates != clean.rates).nnz == 0
        else:
            assert np.array_equal(model.routing_matrix(), clean.routing_matrix())
