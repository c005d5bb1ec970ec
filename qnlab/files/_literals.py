"""The first stage for a parsed literal, or JSON: what its brackets, keys and functions mean as a table."""

import math
import re
from typing import Any

from .._matching import matched
from ..checks import listed, shown
from ..errors import ModelError
from ._lists import list_header
from ._numbers import is_number, is_value
from ._reading import NO_TABLE, Matrix, Reading, Row, check_cells
from ._syntax import Group, Name, Text, transposition

_NAMES = ("states", "state_names", "labels", "names", "nodes")
_MATRICES = ("transitionMatrix", "generator", "data")
_TRUE = ("TRUE", "T", "True", "true")


def from_json(value: Any) -> Any:
    """What the json module read, with numbers left as text, in the grammar's own terms."""
    if isinstance(value, dict):
        return Group(named={key: from_json(each) for key, each in value.items()})
    if isinstance(value, list):
        return Group(items=[each if isinstance(each, str) else from_json(each) for each in value])
    return "NA" if value is None else str(value)


def labels_in(value: Any, known: dict[str, Any], numbers: bool = False) -> list[str]:
    value = known.get(value, value) if isinstance(value, Name) else value
    if not isinstance(value, Group) or value.named or value.head not in ("", "c", "list"):
        return []
    if value.head == "list" and len(value.items) == 1 and isinstance(value.items[0], Text):
        return list(value.items[0])
    plain = all(isinstance(each, Text) or (numbers and type(each) is str) for each in value.items)
    return list(map(str, value.items)) if plain else []


def labels_of_sides(named: dict[str, Any], known: dict[str, Any]) -> list[list[str]]:
    """The labels of the rows and of the columns, under the names that R, pandas and people give them."""
    if isinstance(both := named.get("dimnames", named.get(".Dimnames")), Group):
        given = [*both.items, *both.named.values(), None, None][:2]
    else:
        given = [next((named[key] for key in ("index", *_NAMES) if key in named), None), named.get("columns")]
    sides = [labels_in(each, known, numbers=True) for each in given]
    for each, side in zip(given, sides):
        if each is not None and not side and each != "NULL" and named is not known:
            raise ModelError(
                f"the labels {shown(getattr(each, 'head', each))} are not written out, and nothing that is pasted is run."
            )
    return sides


def with_labels(found: Matrix | list[Row], rows: list[str], columns: list[str]) -> Matrix | list[Row]:
    body = found.body if isinstance(found, Matrix) else found
    if columns and list_header(Row(0, columns)) and not set(columns) & set(rows):
        return [Row(0, columns), *body]
    if not (rows or columns):
        return found
    for labels, count, side in ((rows, len(body), "rows"), (columns, len(body[0].cells), "columns")):
        if labels and len(labels) != count:
            raise ModelError(f"it has {count} {side}, but {len(labels)} labels for them: {listed(labels)}.")
    return _matrix(body, rows, columns)


def _matrix(body: list[Row], rows: list[str], columns: list[str]) -> Matrix:
    for number, row in enumerate(body, 1):
        if len(row.cells) != len(body[0].cells):
            raise ModelError(f"row {number} has {len(row.cells)} entries, but the first has {len(body[0].cells)}.")
    return Matrix(body, rows, columns)


def _cell(value: Any) -> str:
    if isinstance(value, Name) and not is_value(value) and value not in (*_TRUE, "False", "None"):
        raise ModelError(
            f"the array has the name {shown(value)} where a number belongs. Nothing that is pasted is run."
        )
    if not isinstance(value, Group):
        return str(value)
    name, parts = value.head.rpartition(".")[2], [_cell(each) for each in value.items]
    if re.fullmatch(r"(float|int)\d*|str_|S|Integer|Float|Decimal|Fraction|Rational|R|F", name) and len(parts) in (
        1,
        2,
    ):
        return "/".join(parts)
    if not name and len(parts) > 1 and all(map(str.isdigit, parts)):
        return f"({', '.join(parts)})"
    raise ModelError(
        f"line {value.line} has {shown(value.head + '(...)')} where a number belongs. Nothing that is pasted is run."
    )


def _row(value: Any, number: int) -> Row:
    if (
        not isinstance(value, Group)
        or value.head.rpartition(".")[2] not in ("", "c", "array", "list")
        or (value.named and value.head != "array")
    ):
        raise ModelError(
            f"row {number} of the array is {shown(getattr(value, 'head', value) or 'a table')}, and not a list of numbers."
        )
    items = (
        value.items[0].items
        if value.head and len(value.items) == 1 and isinstance(value.items[0], Group)
        else value.items
    )
    return Row(value.line or number, [each if type(each) is str else _cell(each) for each in items])


def interpreted(value: Any, reading: Reading, known: dict[str, Any]) -> Matrix | list[Row]:
    if isinstance(value, Text):  # numpy.matrix("1 2; 3 4")
        return [Row(1, re.findall(r"[^\s,]+", row)) for row in value.split(";") if row.strip()] or [Row(1, ["?"])]
    if not isinstance(value, Group) or not (value.items or value.named):
        raise ModelError(NO_TABLE)
    if value.head:
        return _called(value, reading, known)
    if value.named:
        return _mapping(value, reading)
    if not any(isinstance(each, Group) and (not each.head or each.head.endswith("array")) for each in value.items):
        cuts, cells = [0, *value.breaks, len(value.items)], list(map(_cell, value.items))
        return [
            Row(number, each)
            for number, each in enumerate(filter(None, (cells[a:b] for a, b in zip(cuts, cuts[1:]))), 1)
        ]
    if all(isinstance(each, Group) and each.named and not each.head for each in value.items):
        keys = list(dict.fromkeys(key for each in value.items for key in each.named))
        check_cells(len(keys) * len(value.items))
        return [
            Row(0, keys),
            *(Row(n, [_cell(each.named.get(key, "")) for key in keys]) for n, each in enumerate(value.items, 1)),
        ]
    if len(value.items) == 1 and all(isinstance(each, Group) for each in value.items[0].items):
        return interpreted(value.items[0], reading, known)
    return [row for number, each in enumerate(value.items, 1) if any((row := _row(each, number)).cells)]


def _called(call: Group, reading: Reading, known: dict[str, Any]) -> Matrix | list[Row]:
    name, named = re.split(r"[.:]", call.head)[-1], call.named
    if name in ("t", "transpose", "Transpose"):
        raise transposition()
    if name in ("rbind", "cbind"):
        if call.items and named:
            raise ModelError(f"{name} names some of its parts and not others.")
        parts = [*call.items, *named.values()]
        heads = [list(each.named) if isinstance(each, Group) else [] for each in parts]
        if any(each not in ([], heads[0]) for each in heads):
            raise ModelError(
                f"the parts of {name} name their entries differently, and R goes by position. Name them alike."
            )
        lines = [
            _row(Group("c", list(each.named.values())) if head else each, n)
            for n, (each, head) in enumerate(zip(parts, heads), 1)
        ]
        body, rows, columns = _matrix(lines, list(named), heads[0])
        return Matrix(body, rows, columns) if name == "rbind" else Matrix(_turned(body), columns, rows)
    data = next(
        (named[key] for key in _MATRICES if key in named),
        call.items[-1 if "Process" in name else 0] if call.items else None,
    )
    if getattr(data, "head", "") == "c" and name in ("matrix", "Matrix", "structure", "array"):
        return with_labels(_folded(call, _row(data, 1).cells, known), *labels_of_sides(named, known))
    wrappers = (
        r"as(array|matrix)|array|[Mm]atrix|mat|tensor|Tensor|MatrixForm|N|\w+MarkovProcess|DataFrame|new|sparse|Array"
    )
    settings = {"dtype", "index", "columns", "states", "name", "byrow", "device", "copy", "shape", *_MATRICES}
    if not re.fullmatch(wrappers, name) or set(named) - settings or (name == "DataFrame" and len(call.items) > 1):
        raise ModelError(f"it calls {shown(call.head)}, and nothing that is pasted is run. Paste the array itself.")
    if named.get("byrow", "T") not in _TRUE and not reading.transposed:
        raise ModelError("it says byrow = FALSE.", transposed=True)
    if name == "ContinuousMarkovProcess" and len(call.items) != 2:
        raise ModelError("its rates and its probabilities are given apart. Paste the generator.")
    found = interpreted(data, reading, known)
    if name == "DataFrame" and isinstance(found, Matrix) and getattr(data, "named", None):  # its keys are the columns
        found = Matrix(_turned(found.body), found.columns, found.rows)
        return with_labels(found, labels_of_sides(named, known)[0], list(found.columns)) if not found.rows else found
    sides = labels_of_sides(named, known)
    return found if isinstance(found, Matrix) and (found.rows or found.columns) else with_labels(found, *sides)


def _turned(body: list[Row]) -> list[Row]:
    return [Row(number, list(cells)) for number, cells in enumerate(zip(*(row.cells for row in body)), 1)]


def _folded(call: Group, cells: list[str], known: dict[str, Any]) -> Matrix:
    """R fills a matrix column by column, unless it is told otherwise."""
    given = (
        dict(zip([key for key in ("data", "nrow", "ncol", "byrow", "dimnames") if key not in call.named], call.items))
        | call.named
    )
    if stray := set(given) - {"data", "nrow", "ncol", "byrow", "dimnames", "dim", ".Dim", ".Dimnames", "class"}:
        raise ModelError(f"it has the unknown argument {listed(sorted(stray))}. Write nrow, ncol and byrow in full.")
    sizes = [given[key] for key in ("nrow", "ncol", "dim", ".Dim") if key in given]
    sizes = [
        known.get(each, each) if isinstance(each, str) else "?"
        for size in sizes
        for each in getattr(size, "items", [size])
    ]
    size = math.isqrt(len(cells))
    if not sizes or size**2 != len(cells) or not size or any(each != str(size) for each in sizes):
        raise ModelError(
            f"its {len(cells)} numbers do not fill a square matrix of the size that it gives: {listed(sizes) or 'none'}."
        )
    if (by_row := given.get("byrow", "F")) not in (*_TRUE, "F", "FALSE"):
        raise ModelError(f"byrow must be TRUE or FALSE, not {shown(getattr(by_row, 'head', by_row))}.")
    call.named.update({"dimnames": given["dimnames"]} if "dimnames" in given else {})
    body = [Row(number + 1, cells[number * size : (number + 1) * size]) for number in range(size)]
    return Matrix(body if by_row in _TRUE else _turned(body))


def _mapping(table: Group, reading: Reading) -> Matrix | list[Row]:
    """Rows by state, the columns of a list, or one array among its labels and remarks."""
    named = table.named
    groups = {key: each for key, each in named.items() if isinstance(each, Group)}
    flat = {
        key: each
        for key, each in groups.items()
        if not any(isinstance(part, Group) and not part.head for part in [*each.items, *each.named.values()])
    }
    if table.items:
        raise ModelError(f"line {table.line} names some of its entries and not others.")
    if not groups:
        pairs = [re.fullmatch(r"\((.+), (.+)\)|(.+?) ?(?:->|→) ?(.+)", key) for key in named]
        if all(pairs):
            moves = ([*filter(None, pair.groups()), _cell(each)] for pair, each in zip(pairs, named.values()) if pair)
            return [Row(0, ["from", "to", "value"]), *(Row(n, cells) for n, cells in enumerate(moves, 1))]
    if len(flat) == len(named):
        return _rows_by_key(flat, reading)
    arrays = [
        key for key in groups if key not in (*_NAMES, "index", "columns") and (key not in flat or groups[key].head)
    ]
    if len(arrays) != 1:
        raise ModelError(
            f"it needs one matrix or one list of moves, but has {listed(arrays) or 'none'} among {listed(named)}."
        )
    unused = [key for key in named if key not in (*_NAMES, "index", "columns", *arrays)]
    for key in unused:
        denied = key in ("byrow", "directed") and named[key] not in _TRUE
        if (
            denied
            or re.search("transpos|orient|scale|column|factor", key, re.I)
            or re.match("col", str(named[key]), re.I)
        ):
            raise ModelError(f"its key {shown(key)} could change what the numbers mean, and is not understood.")
    if unused:
        reading.notes.append(f"The key {listed(unused)} is not used.")
    reading.kind = next((kind for kind in ("rates", "counts") if kind[:-1] in arrays[0].lower()), "")
    found = interpreted(groups[arrays[0]], reading, {})
    if isinstance(found, Matrix) or not found or list_header(found[0]):
        return found
    triples = len(found[0].cells) == 3 and "columns" not in named
    if triples and (not is_number(found[0].cells[0]) or len(found) != 3):
        return [Row(0, ["from", "to", "value"]), *found]
    return with_labels(found, *labels_of_sides(named, {}))


def _rows_by_key(groups: dict[str, Group], reading: Reading) -> Matrix | list[Row]:
    keys = list(groups)
    by_state = all(not each.items for each in groups.values())
    inner = list(dict.fromkeys(key for each in groups.values() for key in each.named))
    check_cells(len(keys) * max(len(keys), len(inner)))
    try:
        entered = {keys[row] for row in matched(keys, inner).places if row < len(keys)} if inner else set()
    except ModelError:
        entered = set(keys) & set(inner)
    if by_state and (set(inner) & set(keys) or not list_header(Row(0, keys)) or not all(map(is_number, inner))):
        inner += [key for key in keys if key not in entered]  # what is never entered need not be mentioned
        body = [
            Row(each.line or n, [_cell(each.named.get(key, "0")) for key in inner])
            for n, each in enumerate(groups.values(), 1)
        ]
        reading.notes.append("Each outer key is a row.")
        return Matrix(body, keys, inner)
    lines = [
        Row(n, [_cell(each.named.get(key, "")) for key in inner]) if by_state else _row(each, n)
        for n, each in enumerate(groups.values(), 1)
    ]
    if list_header(Row(0, keys)) and (by_state or not any(is_number(cell) and "." in cell for cell in lines[0].cells)):
        return [Row(0, keys), *_turned(_matrix(lines, [], []).body)]
    return _matrix(lines, keys, [])
