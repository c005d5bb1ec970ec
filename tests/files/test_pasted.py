"""What programs print or take as a literal. pandas and NumPy write their own samples."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import close

import qnlab as qn

P = np.array([[0.5, 0.3, 0.2], [0.25, 0.75, 0], [0, 0.4, 0.6]])
NAMES = ["On time", "Late 1", "Late 2"]
FRAME = pd.DataFrame(P, list("abc"), list("abc"))
WORDY = pd.DataFrame(P, NAMES, NAMES)
MOVES = FRAME.stack().rename_axis(["from", "to"]).rename("probability").reset_index()
R_ROWS, R_COLUMNS = "c(.5, .3, .2, .25, .75, 0, 0, .4, .6)", "c(.5, .25, 0, .3, .75, .4, .2, 0, .6)"
TEX = r"0.5 & 0.3 & 0.2 \\ 0.25 & 0.75 & 0 \\ 0 & 0.4 & 0.6"

BARE = {
    "IPython": f"In [3]: P\nOut[3]: \n{P!r}",
    "Python": f">>> import numpy as np\n>>> P\n{P.astype('float64')!r}\n>>> ",
    "Python, typed": ">>> P = np.array([[.5, .3, .2],\n...               [1/4, 3/4, 0],\n...               [0, .4, .6]])",
    "script": f"import numpy as np\n\n# my chain\nP = np.array({P.tolist()}, dtype=float)  # by row\nprint(P)\n",
    "remarks on rows": "P = [\n  [0.5, 0.3, 0.2],  # from 0\n  [0.25, 0.75, 0],  # from 1 ...\n  [0, 0.4, 0.6],\n]",
    "titled": f"Transition matrix:\n{P}",
    "NumPy scalars": str([list(row) for row in P]),
    "list of arrays": str(list(P)),
    "NumPy, wrapped": np.array2string(P, max_line_width=14),
    "NumPy matrix": "np.matrix('0.5 0.3 0.2; 0.25 0.75 0; 0 0.4 0.6')",
    "tuples": str(tuple(map(tuple, P.tolist()))),
    "tensor": "tensor([[0.5000, 0.3000, 0.2000],\n        [0.2500, 0.7500, 0.0000],\n"
    "        [0.0000, 0.4000, 0.6000]], dtype=torch.float64)",
    "SymPy": "Matrix([[Rational(1, 2), 3/10, 1/5], [Fraction(1, 4), 3/4, 0], [0, 2/5, 3/5]])",
    "rows in brackets": "[ 1/2 3/10  1/5]\n[ 1/4  3/4    0]\n[   0  2/5  3/5]",
    "SciPy": str(sparse.csr_array(P)),
    "pandas": str(pd.DataFrame(P)),
    "R by row": f"P <- matrix({R_ROWS}, nrow = 3, byrow = TRUE)",
    "R by column": f"P = matrix({R_COLUMNS}, 3, 3)",
    "R by position": f"n <- 3\nP <- matrix(data = {R_ROWS}, n, n, T)\nP",
    "R cbind": "cbind(c(.5, .25, 0), c(.3, .75, .4), c(.2, 0, .6))",
    "R dput": f"structure({R_COLUMNS}, dim = c(3L, 3L))",
    "R, typed": "> P <- rbind(c(.5, .3, .2),\n+ c(.25, .75, 0),\n+ c(0, .4, .6))",
    "MATLAB": ">> P\n\nP =\n\n    0.5000    0.3000    0.2000\n    0.2500    0.7500         0\n         0    0.4000    0.6000\n\n>> ",
    "MATLAB, wrapped": "ans =\n\n  Columns 1 through 2\n\n 0.5 0.3\n 0.25 0.75\n 0 0.4\n\n  Column 3\n\n 0.2\n 0\n 0.6\n",
    "MATLAB, continued": "P = [0.5 0.3 ...\n 0.2; ... % first\n 0.25 0.75 0; ...\n 0 0.4 0.6];",
    "MATLAB, scaled": "Q =\n\n   1.0e-01 *\n\n  -5.0000  3.0000  2.0000\n   2.5000 -2.5000       0\n        0  4.0000 -4.0000",
    "MATLAB, sparse": "P =\n\n"
    + "".join(f"   ({i + 1},{j + 1})       {P[i, j]:.4f}\n" for j, i in zip(*P.T.nonzero())),
    "Julia": "julia> P\n3×3 Matrix{Float64}:\n 0.5   0.3   0.2\n 0.25  0.75  0.0\n 0.0   0.4   0.6",
    "Julia rationals": "P = [1//2 3//10 1//5; 1//4 3//4 0; 0 2//5 3//5]",
    "Mathematica": "Out[2]= {{1/2, 0.3`, 2.*^-1}, (* b *) {1/4, 3/4, 0}, {0, 0.4, 0.6}}",
    "Mathematica's process": "p = DiscreteMarkovProcess[{1, 0, 0}, {{.5, .3, .2}, {.25, .75, 0}, {0, .4, .6}}];",
    "Mathematica's form": "{{.5, .3, .2},\n {.25, .75, 0},\n {0, .4, .6}} // MatrixForm",
    "LaTeX": rf"$$\mathbf{{P}} = \begin{{pmatrix}} {TEX} \\ \end{{pmatrix}}.$$",
    "LaTeX array": rf"\[ P=\left[\begin{{array}}{{cc|c}} {TEX} \end{{array}}\right] \]",
    "LaTeX fractions": "\\begin{bmatrix}\n\\frac12 & \\tfrac{3}{10} & 2\\times10^{-1} \\\\[2pt] % first\n"
    "0{,}25 & \\dfrac{3}{4} & \\\\\n0 & 2/5 & 3/5\n\\end{bmatrix}".replace("0{,}25", "25\\%"),
    "JSON": json.dumps({"name": "weather", "P": P.tolist()}),
    "its size first": "3\n0.5 0.3 0.2\n0.25 0.75 0\n0 0.4 0.6",
}
NAMED = {
    "pandas": str(FRAME[list("cab")]),
    "pandas, named axes": str(FRAME[list("cab")].rename_axis(index="this week", columns="next week")),
    "pandas, named index": str(FRAME[list("cab")].rename_axis(index="state")),
    "pandas, reset": str(FRAME[list("cab")].reset_index()),
    "pandas, wrapped": FRAME[list("cab")].to_string(line_width=14),
    "pandas, wrapped and named": FRAME[list("cab")].rename_axis(index="from", columns="to").to_string(line_width=18),
    "pandas, typed": f"pd.DataFrame({P[:, ::-1].tolist()}, index=list('abc'), columns=['c', 'b', 'a'])",
    "pandas, from columns": f"pd.DataFrame({FRAME.to_dict()})",
    "pandas, a list": str(MOVES),
    **{f"pandas {how}": FRAME[list("cab")].to_json(orient=how) for how in ("index", "split")},
    **{f"pandas, a list as {how}": MOVES.to_json(orient=how) for how in ("records", "columns", "split", "values")},
    "pandas records": FRAME[list("cab")].reset_index().to_json(orient="records"),
    "dicts": str({state: {to: p for to, p in row.items() if p} for state, row in FRAME.to_dict("index").items()}),
    "dict of rows": json.dumps(dict(zip("abc", P.tolist()))),
    "dict of pairs": str(FRAME.stack().to_dict()),
    "JSON with states": json.dumps({"states": list("abc"), "transition_matrix": P.tolist()}),
    "JSON with moves": json.dumps({"states": list("abc"), "transitions": MOVES.to_dict("records")}),
    "states, then the array": f"states = ['a', 'b', 'c']\nP = {P.tolist()}",
    "R": "     c    a    b\na  0.2 0.50 0.30\nb  0.0 0.25 0.75\nc  0.6 0.00 0.40",
    "R table": "> P\n    to\nfrom   c    a    b\n   a 0.2 0.50 0.30\n   b 0.0 0.25 0.75\n   c 0.6 0.00 0.40",
    "R Markdown": "##     c    a    b\n## a 0.2 0.50 0.30\n## b 0.0 0.25 0.75\n## c 0.6 0.00 0.40",
    "R, rows unnamed": "        a    b   c\n[1,] 0.50 0.30 0.2\n[2,] 0.25 0.75 0.0\n[3,] 0.00 0.40 0.6",
    "R, columns unnamed": "  [,1] [,2] [,3]\na 0.50 0.30  0.2\nb 0.25 0.75  0.0\nc 0.00 0.40  0.6",
    "R, sparse": '3 x 3 sparse Matrix of class "dgCMatrix"\n     a    b   c\na 0.50 0.30 0.2\nb 0.25 0.75 .  \nc .    0.40 0.6',
    "tibble": "# A tibble: 3 × 4\n  from      c     a     b\n  <chr> <dbl> <dbl> <dbl>\n1 a       0.2  0.5   0.3 \n"
    "2 b       0    0.25  0.75\n3 c       0.6  0     0.4 ",
    "R rbind": "rbind(a = c(.5, .3, .2), b = c(.25, .75, 0), c = c(0, .4, .6))",
    "R dimnames": f's <- c("a", "b", "c")\nP <- matrix({R_ROWS}, 3, byrow = T, dimnames = list(from = s, to = s))',
    "R rownames": f'P <- matrix({R_COLUMNS}, ncol = 3)\nrownames(P) <- colnames(P) <- c("a", "b", "c")',
    "R markovchain": f'new("markovchain", states = c("a", "b", "c"), transitionMatrix = matrix({R_ROWS}, byrow = TRUE, nrow = 3))',
    "Markdown": "| from \\ to | **c** | **a** | **b** |\n|:--|--:|:-:|---|\n| **a** | 0.2 | 0.5 | 0.3 |\n"
    "| **b** | 0 | 0.25 | 0.75 |\n| **c** | 0.6 | 0 | 0.4 |",
    "Markdown, no outer bars": "state | a | b | c\n--- | --- | --- | ---\na | .5 | .3 | .2\nb | .25 | .75 | 0\nc | 0 | .4 | .6",
    "boxed": "+---+-----+-----+----+\n|   | a | b | c |\n+===+=====+=====+====+\n| a | .5 | .3 | .2 |\n"
    "| b | .25 | .75 | 0 |\n| c | 0 | .4 | .6 |\n+---+---+",
    "LaTeX table": "\\begin{tabular}{l|rrr}\n\\toprule\n & c & \\textbf{a} & $b$ \\\\\n\\midrule\na & .2 & .5 & .3 \\\\\n"
    "b & 0 & .25 & .75 \\\\ \\hline\nc & .6 & 0 & .4 \\\\\n\\bottomrule\n\\end{tabular}\n\\caption{Three states}",
    "LaTeX border": r"P = \bordermatrix{~ & a & b & c \cr a & .5 & .3 & .2 \cr b & .25 & .75 & 0 \cr c & 0 & .4 & .6 \cr}",
}
WORDS = {
    "pandas": str(WORDY[NAMES[::-1]]),
    "pandas, first line trimmed": str(WORDY[NAMES[::-1]]).strip(),
    "pandas, named axes": str(WORDY[NAMES[::-1]].rename_axis(index="this week", columns="next week")),
    "pandas, reset": str(WORDY[NAMES[::-1]].reset_index(names="the state")),
    "pandas, generator": str((WORDY - np.eye(3))[NAMES[::-1]]),
    "pandas, wrapped": WORDY[NAMES[::-1]].to_string(line_width=25),
    "pandas, rows only": str(pd.DataFrame(P, NAMES)),
    "pandas, columns only": str(pd.DataFrame(P, columns=NAMES)),
    "pandas, a list": str(WORDY.stack().rename_axis(["from state", "to state"]).rename("probability").reset_index()),
    "R": "        Late 2 On time Late 1\nOn time    0.2    0.50   0.30\nLate 1     0.0    0.25   0.75\nLate 2     0.6    0.00   0.40",
    "R, wrapped": "        Late 2 On time\nOn time    0.2    0.50\nLate 1     0.0    0.25\nLate 2     0.6    0.00\n"
    "        Late 1\nOn time   0.30\nLate 1    0.75\nLate 2    0.40",
    "R, a data frame": "        Late.2 On.time Late.1\nOn time    0.2    0.50   0.30\n"
    "Late 1     0.0    0.25   0.75\nLate 2     0.6    0.00   0.40",
    "single spaces": "Late 2 On time Late 1\nOn time .2 .5 .3\nLate 1 0 .25 .75\nLate 2 .6 0 .4",
}


@pytest.mark.parametrize(
    ("text", "states"),
    [
        pytest.param(text, states, id=f"{states[0]}, {name}")
        for forms, states in ((BARE, [0, 1, 2]), (NAMED, list("abc")), (WORDS, NAMES))
        for name, text in forms.items()
    ],
)
def test_every_print_gives_the_same_chain(text, states):
    for variant in (text, text.replace("\n", "\r\n") + "\r\n", f"\n```\n{text}\n```\n"):
        chain = qn.loads(variant)
        assert list(chain.states) == states
        close(chain.rates.toarray(), P - np.diag(P.diagonal()), 1e-15)


LARGE = np.full((80, 80), 1 / 80)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "...") for text in (str(LARGE), repr(LARGE), str(pd.DataFrame(LARGE)), str(sparse.csr_array(LARGE)))),
        (pd.DataFrame(P).to_string(max_cols=2), "..."),
        (MOVES.to_string(max_rows=6), "..."),
        ("from to rate\na b 1\nb a 2\n# ℹ 7 more rows", "incomplete"),
        (r"\begin{pmatrix} 0.5 & \cdots & 0.5 \\ 1 & 0 & 0 \end{pmatrix}", "incomplete"),
        ("{{0.5, 0.5}, <<3>>, {1, 0}}", "incomplete"),
        ("np.array([[0, 1], [3, 0]]).T", "transposed=True"),
        ("t(rbind(c(0, 1), c(3, 0)))", "transposed=True"),
        (r"\begin{pmatrix} 0 & 1 \\ 1 & 0 \end{pmatrix}^\top", "transposed=True"),
        ("Q = np.array([[-1, 1], [3, -3]]) / 60", "arithmetic"),
        ("Q = 2 * np.array([[-1, 1], [3, -3]])", "arithmetic"),
        ("Q = [-1 1; 3 -3] * 2", "arithmetic"),
        ("[[1 - 0.6, 0.6], [0.2, 0.8]]", "arithmetic"),
        (r"Q = \frac{1}{4}\begin{pmatrix} -1 & 1 \\ 3 & -3 \end{pmatrix}", "arithmetic"),
        (r"\begin{pmatrix} -1\frac12 & 1\frac12 \\ 3 & -3 \end{pmatrix}", "arithmetic"),
        ("P = np.array([[0, 1], [1, 0]])\nP = P @ P", "arithmetic"),
        ("P = np.array([[0, 1], [1, 0]])\nP[0] = [0.5, 0.5]", "goes on"),
        ("P <- rbind(c(0, 1), c(1, 0))\nP <- t(P)", "goes on"),
        ("[[p, 0.5], [0.5, 0.5]]", '"p"'),
        ("[[__import__('os'), 1], [1, 0]]", "pasted is run"),
        ("[[0.5, 0.5], [0.5, 0.5]", "cut short"),
        ("matrix(c(0, 1, 1, 0), nrow = 1)", "square"),
        ("matrix(c(0, 1, 3, 0), 2, by = TRUE)", '"by"'),
        ("Q =\n\n 1.0e+06 *\n\n -3.0000 3.0000\n 0.0000 -0.0000", "mat2str"),
        ('{"P": [[0, 1], [1, 0]], "Q": [[-1, 1], [1, -1]]}', '"P", "Q"'),
        ('{"rates": [[0, 1], [3, 0]], "transposed": true}', '"transposed"'),
        ('{"states": ["a"], "P": [[0, 1], [1, 0]]}', "1 labels"),
        (str(FRAME.rename_axis(index="next state", columns="state now")), "transposed=True"),
    ],
)
def test_what_cannot_be_known_is_refused(text, cause):
    with pytest.raises(qn.QnlabError) as refusal:
        qn.loads(text)
    assert cause in str(refusal.value)
