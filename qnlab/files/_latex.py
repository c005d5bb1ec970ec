"""The first stage for a matrix or a table in LaTeX."""

import re

from ..checks import shown
from ..errors import ModelError
from ._reading import Row, incomplete
from ._syntax import transposition

_BRACED = r"\{(?:[^{}]|\{[^{}]{0,200}\}){0,200}\}"
_OPENING = re.compile(
    rf"\\begin\{{(?:[pbBvV]?(?:small|Nice)?[mM]atrix\*?\}}(?:\[[^\]\n]{{0,40}}\])?|(?:array|tabular|blockarray|longtable)\}}(?:\[\w\])?\s*{_BRACED})"
    r"|\\k?bordermatrix\s*\{"
)
_LAYOUT = re.compile(
    rf"\\(?:hline|toprule|midrule|bottomrule|centering|displaystyle|quad|bf|it|rm|end\{{block\}})(?![a-zA-Z])"
    rf"|\\(?:c(?:line|midrule)(?:\(\w+\))?|begin\{{block\}}|[hv]?phantom)\s*{_BRACED}|\\[,;:! ]|[$~]"
)
_ARGUMENT = r"\s*(?:\{([^{}]{0,50})\}|(\d))"
_REWRITTEN = {
    rf"\\(?:[tdcs]?|nice)frac{_ARGUMENT}{_ARGUMENT}": lambda found: "/".join(
        part.strip() for part in found.groups() if part
    ),
    r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}": lambda found: "&" * (int(found[1]) - 1),
    r"(?:(?<=[\d.])\s*\\(?:times|cdot)\s*|(?<![\d.]))10\^\{?([+-]?\d+)\}?": lambda found: (
        "1" * found[0].startswith("10^") + "e" + found[1]
    ),
    r"\\(?:diagbox|backslashbox)\{([^{}]*)\}\{([^{}]*)\}": lambda found: f"{found[1]}/{found[2]}",
    r"\\(?:text\w*|math\w+|mbox|emph|num|bm|boldsymbol)\s*(?=\{)|\\(?=[%_])": lambda found: "",
}


def latex_rows(text: str) -> list[Row] | None:
    """None if it is not LaTeX."""
    if "\\" not in text:
        return None
    text = re.sub(r"(?<!\\)%.*", "", text)
    if not (opening := _OPENING.search(text)):
        return None
    rest = text[opening.end() :]
    closing = re.search(r"\\end\{(?!block\})[^{}]*\}", rest) if "begin" in opening[0] else _closing_brace(rest)
    if not closing:
        raise ModelError(f"its {shown(opening[0])} is never closed. It may have been cut short.")
    _check_outside(text[: opening.start()], rest[closing.end() :], "tabular" in opening[0] or "table" in opening[0])
    rows, line = [], text.count("\n", 0, opening.end()) + 1
    for part in re.split(r"\\\\(?:\[[\d.]+ ?\w\w\])?|\\cr\b", rest[: closing.start()]):
        start, line = line + part[: len(part) - len(part.lstrip())].count("\n"), line + part.count("\n")
        if gap := re.search(r"\\[lcvdh]?dots\w*|\.\.\.", part):
            raise incomplete(start, gap[0])
        part = _LAYOUT.sub(" ", part)
        if mixed := re.search(r"\d\s*\\[a-z]*frac", part):
            raise ModelError(
                f"line {start} has arithmetic in it ({shown(mixed[0])}). Write each entry as a number or a fraction."
            )
        for pattern, rewrite in _REWRITTEN.items():
            part = re.sub(pattern, rewrite, part)
        cells = [
            " ".join(re.sub(r"[{}]", "", cell).replace("\\&", "&").split()) for cell in re.split(r"(?<!\\)&", part)
        ]
        if any(cells):
            rows.append(Row(start, cells))
    return rows


def _closing_brace(text: str) -> re.Match[str] | None:
    depth = 1
    for brace in re.finditer(r"[{}]", text):
        if not (depth := depth + (1 if brace[0] == "{" else -1)):
            return brace
    return None


def _check_outside(before: str, after: str, is_table: bool) -> None:
    """Only a name and brackets may stand around a matrix."""
    if _OPENING.search(after):
        raise ModelError("it holds more than one matrix. Paste one alone.")
    wrapping = r"\\(?:left|right|big+[lr]?)\s*(?:\\?[^\w\s\\]|\\\w+)|\\(?:begin|end|label|tag)\{[^{}]*\}|\\[\[\](),; \\]|[$\s.,&()\[\]]"
    before, after = (
        re.sub(wrapping, "", re.split(r"=|\$|\\\[|\n\n|\\begin\{\w+\*?\}|:\n", before)[-1]),
        re.sub(wrapping, "", re.split(r"\$|\\\]|\n\n|\\end\{", after)[0]),
    )
    if re.match(r"\^\{?(\\\w+\{)?(T|t|\\top|\\intercal)|'", after):
        raise transposition()
    if (before or after) and not is_table:
        raise ModelError(
            f"the matrix has arithmetic around it ({shown(before or after)}). Write each entry as a number or a fraction."
        )
