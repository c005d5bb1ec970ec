"""Makes a notebook's explorers and exercises again from its code, since a saved notebook holds only their pictures.

Each notebook gets a process of its own, which reads a job and writes one line of JSON for each cell that it finishes.
It runs only the statements that those cells depend on.
"""

import ast
import base64
import io
import json
import os
import re
import symtable
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from IPython.core.inputtransformer2 import TransformerManager
from PIL import Image

from ...display import Exercise, Explorer, Picture
from ...display._outputs import _text
from ...display._stored import Store, exercise_data, states

_MOST_SECONDS = 120  # of processor time for one explorer
_CHANGES_ITS_OBJECT = re.compile("append|extend|insert|update|add|pop|clear|sort|reverse|set|fill|seed")


def _reads(statement: ast.stmt) -> set[str]:
    """The global names that it reads, in the bodies of its functions too."""

    def within(scope: symtable.SymbolTable) -> Iterator[str]:
        yield from (each.get_name() for each in scope.get_symbols() if each.is_global() and each.is_referenced())
        for inner in scope.get_children():
            yield from within(inner)

    return set(within(symtable.symtable(ast.unparse(statement), "cell", "exec")))


def _changes(node: ast.AST) -> Iterator[str]:
    """The global names that it binds, or whose objects it plainly changes."""
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            yield name
        case ast.alias(name=name, asname=other):
            yield other or name.split(".")[0]
        case ast.Name(ctx=ast.Store()) | ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
            yield re.split(r"\W", ast.unparse(node))[0]
        case ast.Expr(ast.Call(ast.Attribute(owner, method))) if _CHANGES_ITS_OBJECT.match(method):
            yield re.split(r"\W", ast.unparse(owner))[0]
        case ast.comprehension():
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _changes(child)


def _needed(statements: list[ast.stmt], goals: Iterable[ast.stmt]) -> set[ast.stmt]:
    needed: set[ast.stmt] = set()
    names, new = {"*"}, set(goals)
    while new:
        needed |= new
        names = names.union(*map(_reads, new))
        new = {statement for statement in statements if names.intersection(_changes(statement))} - needed
    return needed


def _parsed(source: str) -> list[ast.stmt]:
    with suppress(SyntaxError):
        symtable.symtable(code := TransformerManager().transform_cell(source), "cell", "exec")
        return ast.parse(code).body
    return []


def _is_saved_as(picture: Picture | None, png: str) -> bool:
    try:
        saved = json.loads(Image.open(io.BytesIO(base64.b64decode(png))).info["Comment"])
        now = picture._fingerprint() if picture else {}
        return saved["words"] == now["words"] and np.allclose(saved["numbers"], now["numbers"], rtol=0, atol=2e-3)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _live(made: Any, png: str | None) -> dict[str, Any]:
    """`png` is the saved picture. One of the settings must draw it, and the page starts at that one."""
    if isinstance(made, Exercise):
        return {"kind": "exercise", "data": exercise_data(made)}
    if not isinstance(made, Explorer | Picture):
        return {"warning": "the explorer stays still, since it is not what its cell ends with."}
    store, start, began, result = Store(), 0 if png is None else None, time.process_time(), {}
    for picture, state in states(made) if isinstance(made, Explorer) else [(made, {"frame": made._frame()})]:
        if start is None and _is_saved_as(picture, png or ""):
            start = len(store.settings)
        store.add(state)
        if time.process_time() - began > _MOST_SECONDS:
            result["warning"] = f"the explorer is slow, so the page holds only {len(store.settings)} settings."
            break
    if start is None:
        return {
            "warning": "the explorer stays still: its picture was saved from other code. Run the notebook and save it."
        }
    name = getattr(getattr(made, "_view", None), "__name__", "picture")
    return result | {"kind": "explorer", "name": name, "data": store.data() | {"start": start}}


def rebuilt(sources: list[str], wanted: dict[int, str | None]) -> Iterator[dict[str, Any]]:
    cells = [_parsed(source) for source in sources[: max(wanted) + 1]]
    goals = {}
    for number in wanted:
        match cells[number][-1:]:
            case [ast.Expr(ast.Call(ast.Attribute(value, "check")))] | [ast.Expr(value)]:
                cells[number][-1] = goals[number] = ast.Expr(value)
    needed = _needed([statement for cell in cells for statement in cell], goals.values())
    namespace: dict[str, Any] = {"__name__": "__main__"}
    for number, cell in enumerate(cells):
        try:
            made = None
            for statement in filter(needed.__contains__, cell):
                made = (eval if statement is goals.get(number) else exec)(ast.unparse(statement), namespace)
            result = _live(made, wanted[number]) if number in wanted else {}
        except Exception as error:  # it is the lecturer's code
            result = {"warning": f"it stays still, since its code failed with {type(error).__name__}: {error}"}
        if "data" in result:
            result["data"] = base64.b64encode(zlib.compress(_text(result["data"]).encode(), 9)).decode()
        if number in wanted:
            yield result | {"cell": number}


if __name__ == "__main__":
    job, answers = json.load(sys.stdin), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what the cells print must not mix with the answers
    os.chdir(folder := Path(job["folder"]).resolve())
    sys.path.append(str(folder))
    for answer in rebuilt(job["sources"], dict(job["wanted"])):
        print(json.dumps(answer), file=answers, flush=True)
