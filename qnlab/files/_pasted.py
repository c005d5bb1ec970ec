"""Find the array in pasted text: past a console's prompts, a title, and statements that only give it labels."""

import re
from typing import Any

from ..errors import ModelError, TooLarge
from ._literals import interpreted, labels_in, labels_of_sides, with_labels
from ._reading import NO_TABLE, Matrix, Reading, Row, holds_numbers
from ._syntax import Group, Name, Parser, Statement

_MAX_CHARACTERS = 5_000_000
_PROMPT = re.compile(r" *(?:>>>|>>|In ?\[\d+\]:=?|julia>|octave:\d+>|sage:|>(?= +[A-Za-z(]))(?: +|$)")
_CONTINUED = re.compile(r" *(?:\.\.\.:?|\+)(?: +|$)")
_OUTPUT = re.compile(r"^ *Out ?\[\d+\](?://\w+)?[:=]| *// ?(?:MatrixForm|TableForm|N)\b", re.M)
_NAMERS = ("rownames", "colnames", "dimnames")
_ASSIGNED = r"(?:[\w.()]+ *(?:=|<-|:=|:(?= *[\w.]+ *=))\s*){0,3}"
_CALLS = r"(?:[A-Za-z][\w.:]*[(\[]\s*)"
_NESTED = rf"[\[({{]\s*{_CALLS}?[\[({{]|\{{\s*['\"\w(]"
_FLAT = r"\[\s*[-+−.\d][^\]]*\][^\w\n\[(]*(?:T|transpose\(\))?[ \t]*(?:[#%].*|[\d.]+;?)?$"  # and not R's "[1,] 0.5"
_MAKERS = r"(?:[\w.]+[.:])?(?:[Mm]atrix|mat|[rc]bind|structure|new|t|array|\w+MarkovProcess)[(\[]"
_ASSIGNMENT = r"[\w.]+ *(?:=|<-) *(?:[-\w./()]+ *\* *[\w.]*[(\[]|c\(|\[ *['\"]|\[\s*[-+−.\d])"
_START = re.compile(rf"^[ \t]*(?:{_ASSIGNED}(?:{_CALLS}{{0,3}}(?:{_NESTED}|{_FLAT})|{_MAKERS})|{_ASSIGNMENT})", re.M)


def console_output(text: str) -> str:
    """Text from a console without its prompts: what was printed if it has numbers, and otherwise what was typed."""
    lines = (_OUTPUT.sub("", text) if "Out" in text[:10_000] or "//" in text else text).split("\n")
    filled = [line for line in lines if line.strip()]
    if filled and all(re.match(r"#[#>]( |$)", line) for line in filled):  # as R Markdown shows its output
        return "\n".join(line[3:] for line in lines)
    if not filled or not _PROMPT.match(filled[0]):
        return "\n".join(lines)
    typed, printed, depth = [], [], 0
    for line in lines:
        prompt = _PROMPT.match(line) or (depth and _CONTINUED.match(line))
        code = line[prompt.end() :] if prompt else line if depth else ""
        typed.append(code)
        printed.append("" if prompt or depth else line)
        depth = max(0, depth + sum(map(code.count, "([{")) - sum(map(code.count, ")]}")))
    return "\n".join(printed if re.search(r"\d", "".join(printed)) else typed)


def literal(text: str, reading: Reading) -> Matrix | list[Row] | None:
    """The array that the text is, after any title; None if it is a table instead."""
    head = "\n".join(text[:_MAX_CHARACTERS].split("\n", 2000)[:2000])
    if re.fullmatch(r"\s*[-−\d.][-−\d.eE/ ,]*\d[ ,]+[-−\d.][^;\n]{0,200};[^\n]*\s*", text):  # MATLAB without brackets
        text = head = f"[{text.strip()}]"
    if not re.search(r"[\[({]", head[:3000]) or not (start := _START.search(head)) or start.start() > 2000:
        return None
    begin = len(re.sub(r"(?m)(?:^[\w.]+ *(?:=|<-) *[\d.]+L?;?\n+)+\Z", "", text[: start.start()]))  # such as n <- 3
    titles = [Row(number, [line]) for number, line in enumerate(text[:begin].split("\n"), 1) if line.strip()]
    titles = [
        row for row in titles if not re.match(r"\s*(#|%|//|import |from \S+ import |library\(|using )", row.cells[0])
    ]
    if any(holds_numbers(row.cells[0], least=2) for row in titles):
        return None
    if len(text) > _MAX_CHARACTERS:
        raise TooLarge(
            f"the array has {len(text):,} characters; the limit is {_MAX_CHARACTERS:,}. Save it as a CSV file."
        )
    reading.skipped(titles)
    statements = list(Parser(text[begin:], text.count("\n", 0, begin) + 1).statements())
    return _array(statements, reading)


def _only_shows(value: Any) -> bool:
    if isinstance(value, Group) and value.head in ("print", "disp", "display"):
        return all(isinstance(each, Name) for each in value.items)
    return isinstance(value, Name)


def _sorted_out(statements: list[Statement]) -> tuple[list[Statement], dict[str, Any]]:
    """The statements that may give numbers, and the sizes and labels that the others give names to."""
    arrays, known = [], dict[str, Any]()
    for statement in statements:
        _, targets, value = statement
        names = [target.head if isinstance(target, Group) else target for target in targets]
        plain = all(target.head in _NAMERS for target in targets if isinstance(target, Group))
        labels = isinstance(value, str) or labels_in(value, known) or getattr(value, "head", "") == "list"
        if targets and plain and labels:
            known |= dict.fromkeys(names, known.get(value, value) if isinstance(value, Name) else value)
        elif targets or not _only_shows(value):
            arrays.append(statement)
    return arrays, known


def _array(statements: list[Statement], reading: Reading) -> Matrix | list[Row]:
    arrays, known = _sorted_out(statements)
    if not arrays:
        raise ModelError(NO_TABLE)
    (line, _, value), *others = arrays
    for each in others:
        if each.targets or not isinstance(each.value, Group) or each.value.head:
            raise ModelError(
                f"line {each.line} goes on after the array, and nothing that is pasted is run. Paste one array alone."
            )
    if others:  # each row stands in brackets of its own
        value = Group(items=[each.value for each in arrays], line=line)
    found = interpreted(value, reading, known)
    if isinstance(found, Matrix) and (found.rows or found.columns):
        return found
    sides = [labels_in(known.get(name), known) for name in ("rownames", "colnames")]
    return with_labels(found, *(sides if any(sides) else labels_of_sides(known, known))) if found else found
