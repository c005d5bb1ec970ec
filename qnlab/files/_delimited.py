"""The first stage for a table in text: cells between commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from .._names import TUPLE
from ..checks import shown
from ..errors import ModelError
from ._numbers import BLANKS, is_number
from ._prints import printed_rows, unwrapped
from ._reading import Reading, Row, check_cells, incomplete

_DELIMITERS = "\t;|, "  # in order of preference
_COMMENT = re.compile(r"\s*(?:[#%]+|//)(?: +|$)")
_LATE_COMMENT = re.compile(r"(?<=[\d.]) +(?:#|//|%(?= +[^\W\d])) [^\t;|,\"]*$")
_RULE = re.compile(r"[\s|+:]*[-=─═━╌]{2}[-=─═━╌\s|+:├-╿]*|[\s|]*(?::-+:?|-+:)[-\s|:]*\|[-\s|:]*|\s*[┌-╿][─-╿\s]*")
_TYPES = re.compile(
    r"(?:[\s|]*(?:<(?:dbl|chr|int|fct|num|char)>|\b(?:[fiu](?:32|64)|str|Float64|Int64|String)\b)){2,}[\s|]*"
)
_MARKUP = re.compile(r"(\*\*|__|[*`$])(.+)\1")
_GLUED = re.compile(r"[-\d.]*\d\.?[\t ;|]+[-\d.,\t ;|]*\d|.*[,;]|\|")
_LEFT_OUT = re.compile(r"(?:^|(?<=[\s,;|]))(?:\.{2,4}|[…⋮⋯⋱])(?=$|[\s,;|])|^\s*:\s+:\s*$")
_CUT_SHORT = re.compile(r"\d more (?:rows?|variables?|columns?)\b|max\.print|(?:rows|columns) omitted")
_HIDDEN = str.maketrans(",; ", "\x01\x02\x03")  # no text file holds these
_RESTORED = str.maketrans("\x01\x02\x03", ",; ")


def text_rows(text: str, reading: Reading) -> list[Row]:
    lines, delimiters = text.replace("\xa0", " ").split("\n"), _DELIMITERS
    if not text.isascii():
        lines = [re.sub("[│┆┃║]", "|", line) for line in lines]
    if hint := re.fullmatch(r'"?sep=([\t;|, ])"? *', lines[0]):
        lines[0], delimiters = "", hint[1]
    _check_whole(text, lines)
    if re.search(TUPLE, text[:100_000]):
        lines = [re.sub(TUPLE, lambda found: found[0].translate(_HIDDEN), line) for line in lines]
    sample = [line[:2000].rstrip() for line in lines[:5000] if line.strip() and not _COMMENT.match(line)][:60]
    reading.delimiter = delimiter = max(delimiters, key=lambda each: _fitness(sample, each))
    point = delimiter == ";" and "." in text and re.search(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\d.])", text)
    if point and not re.search(r"(?<!\d)0\.\d|\.(\d{1,2}|\d{4,})(?!\d)", text):
        raise ModelError(
            f"the point in {shown(point[0])} may mark decimals or thousands. Write a decimal comma, or leave it out."
        )
    check_cells(text.count(delimiter) if delimiter != " " else sum(len(line.split()) for line in lines))
    if delimiter == " ":
        lines = unwrapped(lines, reading)
    try:
        rows = list(_split(lines, delimiter))
    except csv.Error as error:
        raise ModelError(f"it is not a well-formed table: {error}. Look for a stray quotation mark.") from None
    if delimiter == " ":
        rows = printed_rows(rows, lines)
    if any("\x01" in line or "\x02" in line for line in lines):
        rows = [row._replace(cells=[cell.translate(_RESTORED) for cell in row.cells]) for row in rows]
    return rows


def _check_whole(text: str, lines: list[str]) -> None:
    if ".." in text or ":" in text or "m" in text or not text.isascii():
        for number, line in enumerate(lines, 1):
            if len(line) > 1000 and ".." not in line:
                continue
            mark = _LEFT_OUT.search(line) if not _COMMENT.match(line) else None
            if mark and (len(re.findall(r"[^\W\d]{2,}", line)) < 2 or re.search(r"[\d.]\W*$", line[mark.end() :])):
                raise incomplete(number, mark[0].strip())
            if _CUT_SHORT.search(line):
                raise incomplete(number, line.strip())


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    comments = {number for number, line in enumerate(lines, 1) if _COMMENT.match(line)}

    def bare(number: int, line: str) -> str:
        if number in comments:
            line = _COMMENT.sub("", line, count=1).replace('"', "")
        elif _RULE.fullmatch(line[:2000]) or _TYPES.fullmatch(line[:200]):
            line = ""
        elif "#" in line or "%" in line or "/" in line:
            line = line[:-300] + _LATE_COMMENT.sub("", line[-300:])
        return (line.replace("\t", " ").replace(" %", "%").strip() if delimiter == " " else line) + "\n"

    cleaned = [bare(number, line) for number, line in enumerate(lines, 1)]
    if delimiter != "|" and not any('"' in line for line in cleaned):  # twice as quick as the csv module
        for number, line in enumerate(cleaned, 1):
            cells = line.split() if delimiter == " " else line[:-1].split(delimiter)
            cells = list(map(str.strip, cells)) if delimiter != " " and (" " in line or "\t" in line) else cells
            if any(cells):
                yield Row(number, cells, number in comments)
        return
    reader = csv.reader(cleaned, delimiter=delimiter, skipinitialspace=True)
    last = 0
    for cells in reader:
        first, last, cells = last + 1, reader.line_num, list(map(str.strip, cells))
        if last - first > 3:
            raise csv.Error(f"the cell that starts on line {first} runs over {last - first + 1} lines")
        if delimiter == "|":
            cells = [found[2] if (found := _MARKUP.fullmatch(cell)) else cell for cell in cells]
            if first <= 30 and all(re.fullmatch(r"-?", cell) for cell in cells) and cells.count("-") > 2:
                continue
        if any(cells):
            yield Row(first, cells, first in comments)


def _fitness(sample: list[str], delimiter: str) -> tuple[int, int, int]:
    """The most lines that have numbers and equally many cells; then all with numbers; then the fewest other cells."""
    widths: Counter[int] = Counter()
    junk = 0
    for line in sample:
        try:
            cells = next(_split([line], delimiter), Row(0, [])).cells
        except csv.Error:
            continue
        words = [cell for cell in cells if cell not in BLANKS and not is_number(cell)]
        whole = words[:-1] if len(line) == 2000 else words
        if len(cells) > 1 and any(map(is_number, cells)) and not any(map(_GLUED.fullmatch, whole)):
            widths[len(cells) if len(line) < 1900 else 0] += 1
            junk += len(words) + 3 * sum(bool(re.search("[\t;]", cell)) for cell in words)
    if not widths:
        return 0, 0, sum(delimiter in line for line in sample)
    return max(widths.values()), -junk // widths.total(), widths.total()
