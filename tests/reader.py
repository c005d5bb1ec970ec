"""Runs a notebook's cells as a reader would, without a kernel, and keeps the claims and pictures that they show.

As a script, it does so with every solve spoiled, and prints what was shown. That needs a process of its own, since
the pictures' caches would keep the wrong numbers.
"""

import ast
import contextlib
import io
import json
import sys
import zlib
from dataclasses import dataclass, field
from unittest.mock import patch

import nbformat
import numpy as np

import qnlab as qn
from qnlab.chains._solver import Wide
from qnlab.display import Explorer, Picture


@dataclass
class Shown:
    claims: dict = field(default_factory=dict)  # whether it holds, by statement
    pictures: dict = field(default_factory=dict)  # by cell; None where an explorer refused
    explorers: list = field(default_factory=list)
    namespace: dict = field(default_factory=dict)


def run_cells(path, edits=(), forgiving=False):
    cells, shown = nbformat.read(path, 4).cells, Shown()
    namespace = shown.namespace
    sources = {number: cell.source for number, cell in enumerate(cells) if cell.cell_type == "code"}
    for old, new in edits:
        number = next(number for number, source in sources.items() if old in source)
        sources[number] = sources[number].replace(old, new, 1)

    def record(claim):
        shown.claims[claim.statement] = claim.holds

    with patch("qnlab.display._claim.display", record), contextlib.redirect_stdout(io.StringIO()):
        for number, source in sources.items():
            *steps, last = ast.parse(source).body
            with contextlib.suppress(*[qn.QnlabError] * forgiving):
                exec(ast.unparse(steps), namespace)
                result = (eval if isinstance(last, ast.Expr) else exec)(ast.unparse(last), namespace)
                if isinstance(result, Explorer | Picture):
                    shown.pictures[number] = getattr(result, "picture", result)
                if isinstance(result, Explorer):
                    shown.explorers.append(result)
    return shown


def spoiled_weights(chain):
    """Wrong in a way that depends on the chain, so that two sides still agree only if both come from the same solve."""
    seed = zlib.crc32(chain.rates.data.astype(np.float32).tobytes())
    return SOLVE(chain) * Wide.of(np.random.default_rng(seed).uniform(0.5, 2, len(chain)))


SOLVE = qn.Chain._weights.fget

if __name__ == "__main__":
    qn.Chain._weights = property(spoiled_weights)
    found = run_cells(sys.argv[1], forgiving=True)
    print(json.dumps([found.claims, {cell: picture.note for cell, picture in found.pictures.items() if picture}]))
