"""Files as people have them give the same answer as clean ones, or a message with the cause."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import ROOT, close, random_rates, seeds

import qnlab as qn

P = np.array([[0.5, 0.3, 0.2], [0.25, 0.75, 0], [0, 0.4, 0.6]])
CLEAN = ",a,b,c\na,0.5,0.3,0.2\nb,0.25,0.75,0\nc,0,0.4,0.6\n"
BARE = "0.5,0.3,0.2\n0.25,0.75,0\n0,0.4,0.6\n"
MOVES = "a,a,0.5\na,b,0.3\na,c,0.2\nb,a,0.25\nb,b,0.75\nc,b,0.4\nc,c,0.6\n"
DOCUMENTED = dict(
    re.findall(r"^`([\w.]+)`\n\n```\w+\n(.*?)```", (ROOT / "docs/formats.md").read_text(encoding="utf-8"), re.M | re.S)
)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


SHEET = [
    ["My model"],
    [],
    [None, None, "a", "b", "c"],
    *([None, name, *(p or None for p in row)] for name, row in zip("abc", P)),
]
LABELLED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "legacy": ("Météo\n" + CLEAN).encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "European": european(CLEAN).replace("\n", "\r\n"),
    "quoted commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', CLEAN),
    "sep hint": "sep=;\n" + european(CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "Markdown": "| |a|b|c|\n|---|---|---|---|\n"
    + "".join(f"|{line.replace(',', '|')}|\n" for line in CLEAN.split()[1:]),
    "titles": "My model, second try\nYear,2024\n\n" + CLEAN + "\nSource: a survey\n",
    "blank rows": CLEAN.replace("\n", "\n,,,\n"),
    "offset": "".join(f",,{line},,\n" for line in CLEAN.split()),
    "empty cells": CLEAN.replace(",0\n", ",\n").replace("c,0,", "c,-,"),
    "corner": "from \\ to" + CLEAN,
    "no corner": CLEAN[1:],
    "rows only": CLEAN.split("\n", 1)[1],
    "columns only": "a,b,c\n" + BARE,
    "other order": ",c,A,b\na,0.2,0.5,0.3\nb,0,0.25,0.75\nc,0.6,0,0.4\n",
    "commented heading": "# c,a,b\na,0.2,0.5,0.3\nb,0,0.25,0.75\nc,0.6,0,0.4\n",
    "totals": ",a,b,c,Total\na,0.5,0.3,0.2,1\nb,0.25,0.75,0,1\nc,0,0.4,0.6,1\nTotal,0.75,1.45,0.8,3\n",
    "workbook": workbook(SHEET),
    "a prefix": ",to c,to a,to b\nfrom a,0.2,0.5,0.3\nfrom b,0,0.25,0.75\nfrom c,0.6,0,0.4\n",
    "a prefix on one side": ",p_c,p_a,p_b\na,0.2,0.5,0.3\nb,0,0.25,0.75\nc,0.6,0,0.4\n",
    "a suffix": ",c (t+1),a (t+1),b (t+1)\na (t),0.2,0.5,0.3\nb (t),0,0.25,0.75\nc (t),0.6,0,0.4\n",
    "numbered columns": CLEAN.replace(",a,b,c", "state,1,2,3"),
    "an index and labels": ",state,c,a,b\n0,a,0.2,0.5,0.3\n1,b,0,0.25,0.75\n2,c,0.6,0,0.4\n",
    "an id and labels": "id,state,c,a,b\n17,a,0.2,0.5,0.3\n4,b,0,0.25,0.75\n9,c,0.6,0,0.4\n",
    "labels and descriptions": "code,name,c,a,b\na,First one,0.2,0.5,0.3\nb,Second,0,0.25,0.75\nc,Third,0.6,0,0.4\n",
    "descriptions and labels": "name,code,c,a,b\nFirst one,a,0.2,0.5,0.3\nSecond,b,0,0.25,0.75\nThird,c,0.6,0,0.4\n",
    "names over both sides": ",,To,,\n,,c,a,b\nFrom,a,0.2,0.5,0.3\n,b,0,0.25,0.75\n,c,0.6,0,0.4\n",
    "the index named below": "next,c,a,b\nnow,,,\na,0.2,0.5,0.3\nb,0,0.25,0.75\nc,0.6,0,0.4\n",
    "labels last": "c,a,b,state\n0.2,0.5,0.3,a\n0,0.25,0.75,b\n0.6,0,0.4,c\n",
    "labels last, no heading": "0.5,0.3,0.2,a\n0.25,0.75,0,b\n0,0.4,0.6,c\n",
    "remarks": ",a,b,c,notes\na,0.5,0.3,0.2,a guess\nb,0.25,0.75,0,\nc,0,0.4,0.6,from 2019\n",
    "one remark": CLEAN.replace("0.75,0", "0.75,0,checked"),
    "no remarks yet": CLEAN.replace("\n", ",\n").replace("c,\n", "c,notes\n", 1),
    "no corner, and remarks": "c,a,b\na,0.2,0.5,0.3,x\nb,0,0.25,0.75,y\nc,0.6,0,0.4,z\n",
    "margins": ",a,b,c,All\na,0.5,0.3,0.2,1\nb,0.25,0.75,0,1\nc,0,0.4,0.6,1\nAll,0.75,1.45,0.8,3\n",
    "a number below": CLEAN + "\nn,200\n",
    "from and to in the corner": "from / to  c a b\na .2 .5 .3\nb 0 .25 .75\nc .6 0 .4",
    **{
        f"list of {heading}": f"{heading}\n{MOVES}"
        for heading in (
            "state,next_state,prob",
            "From State,To State,Transition Probability",
            "fromState,toState,p",
            "previous,current,share",
            "state_t,state_t+1,P",
            "weather today,weather tomorrow,chance",
            "row,col,value",
            "source_id,target_id,weight",
        )
    },
    "list, later state first": "next,current,p\n" + re.sub(r"(\w),(\w),", r"\2,\1,", MOVES),
    "list with a total": "from,to,probability\n" + MOVES + "Total,,3\n",
    "list with margins": "from,to,probability\n" + MOVES + "a,All,1\nb,All,1\nc,All,1\nAll,All,3\n",
    "list with counts beside": "from,to,n,probability\n" + re.sub(r",(0\.\d+)", r",10,\1", MOVES),
    "list with remarks": "from,to,probability,note\n" + MOVES.replace("0.3\n", "0.3,a guess\n"),
    "list, capitals on one side": "from,to,probability\n" + re.sub(r",(\w),", lambda to: to[0].upper(), MOVES),
    "list": "from,to,probability\n" + MOVES,
    "list from pandas": ",from,to,probability\n" + "".join(f"{i},{line}\n" for i, line in enumerate(MOVES.split())),
    "list from R": "from to probability\n"
    + "".join(f"{i + 1} {line.replace(',', ' ')}\n" for i, line in enumerate(MOVES.split())),
    "list with a line switched off": "from,to,probability\n#a,b,1\n" + MOVES,
    "index from pandas": CLEAN.replace("\na,", "\n0,").replace("\nb,", "\n1,").replace("\nc,", "\n2,"),
    "columns from R": CLEAN.replace(",a,b,c", '"","V1","V2","V3"'),
    "list, no heading": MOVES,
    "list, no heading, in paragraphs": MOVES.replace("0.5\n", "0.5\n\n").replace("0.4\n", "0.4\n\n"),
    "list, European": european("Moves\n\nSource,Target,Weight\n" + MOVES),
    "list, other order": "p,to,from\n" + "\n".join(",".join(line.split(",")[::-1]) for line in MOVES.split()),
}
NUMBERED = {
    "bare": BARE,
    "bare, European": european(BARE),
    "spaces and decimal commas": BARE.replace(",", " ").replace(".", ","),
    "titled": "Matrix of 2024\n" + BARE,
    "empty cells": "0.5,0.3,0.2\n0.25,0.75,\n,0.4,0.6\n",
    "a title set apart": "My first matrix\n\n" + BARE.replace(",", " "),
    "remarks with numbers": "Table 2 from May 2019\n" + BARE.replace(",", " ") + "Estimated from 200 days",
    "fractions": "1/2 3/10 1/5\n1/4 3/4 0\n0 2/5 3/5",
    "percent signs": "50%;30%;20%\n25 %;75 %;0%\n0%;40,0%;60%",
    "percentages": "50,30,20\n25,75,0\n0,40,60",
    "generator": "−0.5,0.3,0.2\n0.25,-2.5e-1,0\n0,0.4,-.4",
    "MATLAB": "% my chain\nP = [0.5 0.3 0.2; 0.25 0.75 0\n 0, 0.4, 0.6];",
    "MATLAB, no brackets": "0.5 0.3 0.2; 0.25 0.75 0; 0 0.4 0.6",
    "NumPy repr": repr(P),
    "NumPy str": str(P),
    "JSON": str(P.tolist()),
    "numbers above": "0,1,2\n" + BARE,
    "numbers beside": "0,0.5,0.3,0.2\n1,0.25,0.75,0\n2,0,0.4,0.6",
    "numbers on both sides": ",2,0,1\n0,0.2,0.5,0.3\n1,0,0.25,0.75\n2,0.6,0,0.4",
    "numbers and a corner": "state,0,1,2\n0,0.5,0.3,0.2\n1,0.25,0.75,0\n2,0,0.4,0.6",
    "a remark with a number": "# 3 states, 9 entries\n" + BARE.replace(",", ", "),
    "remarks on the lines": BARE.replace(",", " ").replace("\n", "  # row 1 of 3\n"),
    "a title as wide as the table": "My transition matrix\n" + BARE.replace(",", " "),
    "round-off": BARE.replace("0.75,0", "0.75,-1.1e-16"),
    "numbers, as R reads them": "".join(f"{a},{b}\n" for a, b in zip([*" 012"], ["X0,X1,X2", *BARE.split()])),
    "numbers with a prefix": ",to_2,to_0,to_1\n0,0.2,0.5,0.3\n1,0,0.25,0.75\n2,0.6,0,0.4",
    "numbers twice": ",state,2,0,1\n0,0,0.2,0.5,0.3\n1,1,0,0.25,0.75\n2,2,0.6,0,0.4",
    "numbers and remarks": "state,2,0,1,note\n0,0.2,0.5,0.3,x\n1,0,0.25,0.75,y\n2,0.6,0,0.4,z",
    "numbers and totals": "state,0,1,2,Sum\n0,0.5,0.3,0.2,1\n1,0.25,0.75,0,1\n2,0,0.4,0.6,1\nSum,0.75,1.45,0.8,3",
    "numbered list": MOVES.translate(str.maketrans("abc,", "012 ")),
}


@pytest.mark.parametrize("form", [*LABELLED, *(f"unlabelled {name}" for name in NUMBERED)])
def test_every_form_gives_the_same_chain(form):
    chain = qn.loads(LABELLED.get(form) or NUMBERED[form.removeprefix("unlabelled ")])
    assert chain.states == (tuple("abc") if form in LABELLED else (0, 1, 2))
    close(chain.rates.toarray(), P - np.diag(P.diagonal()), 1e-15)
    assert "Read as" in " ".join(chain.notes)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_documented_examples(name, tmp_path):
    (tmp_path / name).write_text(DOCUMENTED[name])
    model = qn.load(tmp_path / name)
    if isinstance(model, qn.Chain):
        close(model.stationary(), [0.25, 0.75], 1e-15)
    elif name == "queue.jmva":
        close(qn.solve(model)["server"].mean_jobs, 3, 1e-12)
    elif name == "classes.json":
        close(qn.solve(model)["cpu:web"].throughput, 0.5 / 0.7, 1e-12)
    else:
        close(qn.solve(model).column("mean_jobs").sum(), 4, 1e-12)
    assert name == "prism.tra" or type(qn.loads(DOCUMENTED[name])) is type(model)


JMVA, TOML = DOCUMENTED["queue.jmva"], DOCUMENTED["closed.toml"]
REFUSED = [
    ("0.5,0.25,0\n0.3,0.75,0.4\n0.2,0,0.6", "transposed"),
    ("-3,1\n3,-1", "transposed"),
    ("0.99 0.02\n0.01 0.98", "transposed"),
    ("-1.00 1.01\n1.00 -1.01", "transposed"),
    ("to\\from,a,b\na,0,1\nb,3,0", "transposed=True"),
    ("[0.4 0.2; 0.6 0.8]'", "transpose"),
    ("[1-0.6 0.6; 0.2 0.8]", "arithmetic"),
    ("from;to;rate\na;b;1.500\nb;a;500", "decimals or thousands"),
    ("from,to,rate\na,b,1\nb,a,1\nc;a;2", "line 4 should have"),
    (",a,b\na,0.5,0.5\nb,#DIV/0!,#DIV/0!", "#DIV/0!"),
    (",a,b\na,0.5,0.5\nb,,", '"b" is all zero'),
    (",a,b\na,,\nb,0.5,0.5", '"a" is all zero'),
    (CLEAN.replace("\nc,", "\nd,"), 'rows alone have "d", and the columns alone have "c"'),
    (",0,1,2\n0,0.5,0.3,0.2\n1,0.25,0.75,0\n3,0,0.4,0.6", "rows alone have 3"),
    (CLEAN.replace("\nc,", "\nb,"), '"b" does not tell the rows apart'),
    (CLEAN + CLEAN, "one table"),
    (CLEAN.replace("0.75", "O.75"), 'line 3 has "O.75"'),
    (CLEAN.replace("0.75", "NaN"), '"NaN"'),
    (CLEAN.replace("0.25,", ""), "line 3 has 3 cells"),
    ("0,2\n3,0", "pass rates=True"),
    ("0.5,0.4\n0.5,0.5", "sums to 0.9"),
    ("0.500,0.490\n0.5,0.5", "sums to 0.99"),
    ("1/3,1/3,33/100\n0,0,1\n1,0,0", "sums to 0.99"),
    ("1.5,-0.5\n0.5,0.5", "-0.5 from 0 to 1"),
    ("-1,500;1,500\n2;-2", "decimals or thousands"),
    ("0.5,0.5\n0.1,0.9\n0.2,0.8", "3 rows and 2 columns"),
    ("from,to,rate\nup,down,1\ndown,upp,2", '"upp"'),
    ("from,to,rate\nup,down,1,5\ndown,up,2", "extra cell"),
    ("from,to,rate,note\nup,down,1,5\ndown,up,2,25", '"1,5"'),
    ("from,to,rate\nup,down,1\ndown,up,9\nUp,off,1\noff,Up,1\noff,down,1", 'both "up" and "Up"'),
    ("from,to,rate,plan\na,b,1,x\nb,a,2,x\na,b,3,y\nb,a,4,y", '"plan" splits'),
    ("plan,from,to,rate\n1,a,b,1\n1,b,a,2\n2,a,b,3", '"plan" splits'),
    ("from,to,p,sex\na,b,1,f\nb,a,1,f\na,b,1,m\nb,a,1,m", '"sex" splits'),
    ("from,to,rate,plant\na,b,1,x\nb,a,2,x\nc,d,3,y\nd,c,4,y", '"plant" splits'),
    ("case,state,a,b\nx,a,.9,.1\nx,b,.4,.6\ny,a,.9,.1\ny,b,.4,.6", '"case" splits'),
    ("from,to,rate,unit\na,b,1,per hour\nb,a,2,per day", "different units"),
    ("from,to,rate_2019,rate_2020\na,b,1,2\nb,a,2,3", '"rate_2019", "rate_2020"'),
    ("from,to,mean time\na,b,1\nb,a,2", '"mean time"'),
    ("from,to,count\na,b,1\nb,a,2", "counts=True"),
    ("820,60,120\n35,440,25\n2,3,195", "counts=True"),
    (",X1,X2\n2,0.1,0.9\n1,0.3,0.7", "order"),
    (",S2,S1\n1,0.1,0.9\n2,0.3,0.7", "order"),
    (",from a,from b\nto a,0,1\nto b,3,0", "transposed=True"),
    ("b a\na,0.1,0.9\nb,0.3,0.7", "another order"),
    (CLEAN + "start,1,0,0\n", '"start"'),
    (",a,b,n\na,0.5,0.5,20\nb,0.5,0.5,30", '"n"'),
    (",a,b\na,2-Jan,2-Jan\nb,0.25,0.75", "date"),
    ("mdp\n0 0 1 1", "mdp"),
    ("dtmc\n0 1 0.5\n1 0 1", "sums to 0.5"),
    ("# Transitions (CTMC)\n2 3\n0 1 1\n1 0 1", "promises 3"),
    ("ctmc\n0 99999999999 1", "the limit is"),
    ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2", "pattern"),
    ("%%MatrixMarket matrix array real general\n1000000 1000000\n1", "promises"),
    (TOML.replace("servers", "sevrers"), 'Did you mean "servers"'),
    (TOML.replace("population = 4", "").replace("scv", "population"), "top of the file"),
    (TOML + "x = " + "[" * 5000, "nested"),
    (TOML + "a." * 5000 + "a = 1", "nested"),
    ('{"population": 1, "population": 2}', "twice"),
    ('<!DOCTYPE model [<!ENTITY a "3">]>' + JMVA, "entities"),
    (JMVA.replace("</classes>", '<closedclass name="b" population="1"/></classes>'), "mixes open and closed"),
    (JMVA.replace("listation", "prioritystation"), "prioritystation"),
    ("<model>" * 100, "nested"),
    (workbook(SHEET, SHEET), "sheet='Sheet1'"),
    (workbook([[0.5, "=1-A1"], [1, 0]]), "no stored value"),
    (b"\xd0\xcf\x11\xe0rest", "Excel"),
    (b"PK\x03\x04junk", "workbook"),
    ("  \n", "empty"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_faulty_file_gets_its_cause(content, cause):
    with pytest.raises(qn.QnlabError) as refusal:
        qn.loads(content)
    assert cause in str(refusal.value)


def test_options_settle_what_the_file_cannot():
    close(qn.loads("-,3\n1,-", rates=True).stationary(), [0.25, 0.75], 1e-15)
    close(qn.loads(",1,2\n1,0,3\n2,1,0", rates=True).stationary(), [0.25, 0.75], 1e-15)
    close(qn.loads("-3,1\n3,-1", transposed=True).stationary(), [0.25, 0.75], 1e-15)
    assert qn.loads(",да,нет\nда,0,1\nнет,1,0".encode("cp1251"), encoding="cp1251").states == ("да", "нет")
    assert len(qn.loads(workbook(SHEET, [[0, 1], [1, 0]]), sheet="Sheet2")) == 2
    with pytest.raises(qn.ModelError, match="labels or rates"):
        qn.loads(",1,2\n1,,3\n2,1,", rates=True)


@pytest.mark.parametrize(("state", "margin"), [("total", "Total"), ("all", "All"), ("sum", "SUM")])
@pytest.mark.parametrize("place", range(3))
def test_a_state_may_share_its_name_with_the_totals(state, margin, place):
    states = [state if i == place else name for i, name in enumerate(["new", "old", "used"])]
    labels, table = [*states, margin], np.c_[P, P.sum(axis=1)]
    rows = [[label, *row] for label, row in zip(labels, [*table, table.sum(axis=0)])]
    chain = qn.loads("\n".join(",".join(map(str, row)) for row in [["", *labels], *rows]))
    assert chain.states == tuple(states)
    close(chain.probabilities(), P, 1e-15)
    assert qn.loads(f",{state},{margin},a\n{state},0,1,0\n{margin},0,0,1\na,1,0,0").states == (state, margin, "a")
    assert qn.loads(f",a,{state},{margin}\na,0,1,0\n{state},0,0,1\n{margin},1,0,0").states == ("a", state, margin)


def test_what_only_looks_like_a_slip_is_read():
    causes = "from,to,rate,cause\nup,down,1,wear\nup,down,2,shock\ndown,up,1,repair"
    close(qn.loads(causes).stationary(), [0.25, 0.75], 1e-15)
    assert qn.loads("from,to,rate\nAA,Aa,1\nAa,AA,1\nAa,aa,1\naa,Aa,1").states == ("AA", "Aa", "aa")
    assert len(qn.loads(",none,some,all\nnone,.5,.5,0\nsome,0,.5,.5\nall,.5,0,.5")) == 3
    assert qn.loads(",old,new,p\nold,0,1,0\nnew,0,0,1\np,1,0,0").states == ("old", "new", "p")


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,2,6\nb,1,3",
        "2 6\n1 3",
        ",b,a,All\na,6,2,8\nb,3,1,4\nAll,9,3,12",
        "from,to,count\na,a,2\na,b,6\nb,a,1\nb,b,3",
        "from,to,probability,n\na,a,0.3,2\na,b,0.8,6\nb,a,0.3,1\nb,b,0.8,3",
        "customer id,before,after\n1,a,a\n1,b,a\n" + "2,a,b\n3,b,b\n" * 3,
    ],
)
def test_counts_are_divided_by_their_row(text):
    close(qn.loads(text, counts=True).probabilities(), [[0.25, 0.75]] * 2, 1e-15)
    with pytest.raises(qn.ModelError) as refusal:
        qn.loads(text.replace("probability", "remark"))
    assert refusal.value.options == {"counts": True}


@pytest.mark.parametrize(
    ("text", "options", "rates"),
    [
        ("-3,1\n3,-1", {}, [[0, 3], [1, 0]]),
        ("-3,3\n1,-1", {"transposed": True}, [[0, 3], [1, 0]]),
        ("0.4,0.6\n0.2,0.8", {"rates": True}, [[0, 0.6], [0.2, 0]]),
        ("0,1.5\n2,0", {}, [[0, 1.5], [2, 0]]),
        ("from,to,rate\na,b,3\nb,a,1", {"counts": True}, [[0, 3], [1, 0]]),
        ("from,to,rate\na,b,3", {}, [[0, 3], [0, 0]]),
        ("0.4,0.6\n0,0", {}, [[0, 0.6], [0, 0]]),
        (",a,b\na,4,6", {"counts": True}, [[0, 0.6], [0, 0]]),
        ("from  a  b\na     4  6\nb     0  0", {"counts": True}, [[0, 0.6], [0, 0]]),
        (
            "from a b c d\na 2 3 0 5\nb 1 0 2 1",
            {"counts": True},
            [[0, 0.3, 0, 0.5], [0.25, 0, 0.5, 0.25], *[[0] * 4] * 2],
        ),
        ('{"a": {"a": 0.4, "b": 0.6}}', {}, [[0, 0.6], [0, 0]]),
    ],
)
def test_following_the_advice_gives_the_right_chain(text, options, rates):
    with pytest.raises(qn.ModelError) as refusal:
        qn.loads(text, **options)
    assert refusal.value.options and "--" not in str(refusal.value)
    close(qn.loads(text, **options | refusal.value.options).rates.toarray(), rates, 1e-15)


@pytest.mark.parametrize("quote", ['"{}"', "{}"])
def test_states_written_as_pairs_are_pairs_and_text(quote):
    def moves(state):
        yield (1 - state[0], state[1]), 1 + state[1]
        yield (state[0], (state[1] + 1) % 3), 0.5 * (state[1] < 2)
        yield (state[0], state[1] - 1), (1 + state[0]) * (state[1] > 0)

    exact = qn.Chain.explore((0, 0), moves)
    names = [quote.format(f"({a},{b})") for a, b in exact.states]
    lines = [",".join([name, *map(str, row)]) for name, row in zip(names, exact.generator.toarray())]
    chain = qn.loads("\n".join([",".join(["", *names]), *lines]))
    assert chain.index("(1,2)") == chain.index((1, 2)) == 5 and chain.states[5] == "(1,2)"
    assert chain.mean("state[1]") == exact.mean("state[1]") == chain.mean(lambda state: state[1])
    ours, theirs = (qn.compare(each, qn.Partition.by(each, "state[1]")) for each in (chain, exact))
    assert (
        ours.ranking() == theirs.ranking()
        and ours["equal ratio"].marginal_error == theirs["equal ratio"].marginal_error
    )
    assert len(qn.analyse(chain, "(0,0), (1, 0); (0,1) (1,1) (0,2) (1,2)").partition) == 2


def test_numbers_may_be_written_as_text_in_a_network():
    typed = TOML.replace("0.8", '"4/5"').replace("= 4", '= "4"').replace("servers = 2", 'servers = "INF"')
    plain = TOML.replace("servers = 2", 'servers = "inf"')
    close(*(qn.solve(qn.loads(text)).column("mean_jobs") for text in (typed, plain)), 1e-15)


def test_numbers_as_names():
    assert qn.loads(",0,1,2+\n0,0,1,0\n1,0,0,1\n2+,1,0,0").states == (0, 1, "2+")
    assert qn.loads("state,00,01\n00,0,1\n01,1,0").states == ("00", "01")
    close(qn.loads("0 1 3\n1 0 1").stationary(), [0.25, 0.75], 1e-15)
    assert qn.loads("1,2,3\n2,1,4\n2,3,3\n3,2,4").states == (1, 2, 3)


@pytest.mark.parametrize("row", ["cpu = 0.333, disk = 0.666", 'cpu = "1/3", disk = "2/3"'])
def test_routing_may_be_rounded_or_in_fractions(row):
    network = qn.loads(TOML.replace("cpu = 0.1, disk = 0.9", row))
    close(network.routing_matrix()[0], [1 / 3, 2 / 3], 1e-15)
    assert bool(network.notes) == ("/" not in row)


def test_rounded_rows_are_rescaled_with_a_note():
    for text in ("0.33,0.33,0.33\n0.125,0.375,0.5\n1,0,0", "33,33,33\n10,40,50\n100,0,0"):
        chain = qn.loads(text)
        close(chain.probabilities()[0], 1 / 3, 1e-15)
        assert "rescaled" in chain.notes[-1]


def test_a_workbook_is_refused_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr("qnlab.files._workbook._MAX_UNPACKED", 100_000)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 200_000)
    with pytest.raises(qn.TooLarge, match="unpacks"):
        qn.loads(buffer.getvalue())


@given(seeds, st.integers(2, 6), st.booleans(), st.booleans())
def test_matrix_market_as_scipy_writes_it(seed, size, dense, symmetric):
    rates, buffer = random_rates(np.random.default_rng(seed), size), io.BytesIO()
    rates = rates + rates.T * symmetric
    scipy.io.mmwrite(buffer, rates if dense else sparse.coo_array(rates))
    close(qn.loads(buffer.getvalue(), rates=True).rates.toarray(), rates, relative=1e-15)


@settings(max_examples=300)
@given(
    seeds,
    st.integers(2, 5),
    st.sampled_from(",;\t "),
    st.sampled_from(["none", "text", "numbers"]),
    st.booleans(),
    st.booleans(),
)
def test_no_layout_is_misread(seed, size, delimiter, labels, titled, rates):
    rng = np.random.default_rng(seed)
    matrix = np.ceil(random_rates(rng, size))
    matrix = matrix if rates else matrix / matrix.sum(axis=1, keepdims=True)
    names = [f"s{i}" if labels == "text" else str(i + seed % 2) for i in range(size)]
    order = np.arange(size) if labels == "none" else rng.permutation(size)
    rows = [[f"{value:.15g}" for value in row[order]] for row in matrix]
    if labels != "none":
        rows = [["state", *(names[i] for i in order)], *([name, *row] for name, row in zip(names, rows))]
    chain = qn.loads("A title\n" * titled + "\n".join(map(delimiter.join, rows)), rates=rates)
    close(chain.rates.toarray(), matrix, 1e-14)


SAMPLES = [text for text in [*DOCUMENTED.values(), *LABELLED.values(), *NUMBERED.values()] if isinstance(text, str)]
PIECES = st.sampled_from(
    [
        *',;\t\n "[]{}<>=#%-./:',
        "",
        "0",
        "1",
        "-1",
        "1e999",
        "1e-320",
        "9" * 30,
        "nan",
        "inf",
        "true",
        '"a"',
        "[]",
        "{}",
        "Total",
    ]
)


def only_our_errors(content, **options):
    try:
        model = qn.loads(content, **options)
    except qn.QnlabError as error:
        assert str(error) and "\n" not in str(error)
    else:
        assert isinstance(model, qn.Network) or np.all(np.isfinite(model.rates.data) & (model.rates.data > 0))


@settings(max_examples=2000)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 3), PIECES | st.text(max_size=2)), min_size=1, max_size=4),
    st.booleans(),
)
def test_damaged_text_raises_only_our_errors(text, edits, rates):
    parts = re.findall(r"[\w.]+|.", text, re.S)
    for place, length, piece in edits:
        parts[place % len(parts) : place % len(parts) + length] = [piece]
    only_our_errors("".join(parts), rates=rates)


@settings(max_examples=300)
@given(
    st.binary(max_size=60) | st.lists(PIECES, max_size=25).map("".join),
    st.sampled_from(["", "a.tra", "a.mtx", "a.toml", "a.json", "a.jmva"]),
)
def test_noise_raises_only_our_errors(content, name):
    only_our_errors(content, name=name)


@given(st.integers(4, len(LABELLED["workbook"]) - 1), st.binary(min_size=1, max_size=3))
def test_a_damaged_workbook_raises_only_our_errors(place, noise):
    only_our_errors(LABELLED["workbook"][:place] + noise + LABELLED["workbook"][place + len(noise) :])
