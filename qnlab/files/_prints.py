"""Tables as pandas, R and MATLAB print them: spaces both between cells and inside labels, and wide ones in pieces."""

import re
from collections import Counter
from collections.abc import Iterator
from os.path import commonprefix

from .._matching import only_numbered, spelling
from .._names import is_whole
from ..checks import shown
from ..errors import ModelError
from ._lists import TOTAL, heads_a_list
from ._numbers import is_text, is_value
from ._reading import Reading, Row

_PIECE = re.compile(r"\s*Columns? \d+(?: (?:through|and|to) \d+)?:?\s*")
_SCALE = re.compile(r"\s*1\.0+e([+-]\d{1,3}) +\*\s*")
_MOST_WRAPPED, _MOST_WORDS = 500, 12


def unwrapped(lines: list[str], reading: Reading) -> list[str]:
    """The lines, with later pieces of a wide print joined to the first and left blank."""
    lines, filled = list(lines), [i for i, line in enumerate(lines) if line.strip()]
    if starts := [k for k, i in enumerate(filled) if _PIECE.fullmatch(lines[i])]:
        pieces = [filled[start + 1 : end] for start, end in zip(starts, [*starts[1:], len(filled)])]
        if len(set(map(len, pieces))) > 1:
            raise ModelError("the print is wrapped into pieces of different heights, so some of it is missing.")
        for start in starts:
            lines[filled[start]] = ""
        _join(lines, pieces, 0)
    else:
        filled = filled[: -1 if filled and re.fullmatch(r"\[\d+ rows x \d+ columns\]\s*", lines[filled[-1]]) else None]
        pieces, margin = next(_labelled_pieces(lines, filled), ([], 0))
        _join(lines, pieces, margin)
    if len(pieces) > 1:
        reading.notes.append(f"The print is wrapped, and its {len(pieces)} pieces are joined side by side.")
    return _scaled(lines, reading)


def _join(lines: list[str], pieces: list[list[int]], margin: int) -> None:
    for first, *others in zip(*pieces):
        parts = [lines[first], *(lines[i][margin:] for i in others)]
        lines[first] = " ".join(part.removesuffix("\\").rstrip() if "\\" in part[-3:] else part for part in parts)
        for i in others:
            lines[i] = ""


def _labelled_pieces(lines: list[str], filled: list[int]) -> Iterator[tuple[list[list[int]], int]]:
    """Pieces that repeat the labels of the rows under a new heading, and the width of those labels."""
    for height in range(3, min(len(filled) // 2, _MOST_WRAPPED) + 1):
        pieces, margin = [filled[-height:]], 0
        while len(filled) >= (end := height * (len(pieces) + 1)):
            before = filled[len(filled) - end :][:height]
            if not (width := _shared_margin([lines[i] for i in before], [lines[i] for i in pieces[0]])):
                break
            pieces, margin = [before, *pieces], min(margin or width, width)
        if margin:
            yield pieces, margin


def _shared_margin(before: list[str], after: list[str]) -> int:
    blank = len(after[0]) - len(after[0].lstrip())
    reach = len(commonprefix([before[0], after[0]])) if before[0].rstrip().endswith("\\") and not blank else blank
    if not reach:
        return 0
    shared = min(len(commonprefix(pair)) for pair in zip(before[1:], after[1:]))
    for width in range(min(shared, reach + 1, 200), 0, -1):
        if all(not line[width : width + 1].strip() for line in after):
            labels = [line[:width].rstrip() for line in after[1:]]
            numbers = all(is_value(word) for line in after[3:] or after[2:] for word in line[width:].split() or "?")
            if numbers and all(labels) and len(set(labels)) == len(labels):
                return max(map(len, labels))
    return 0


def _scaled(lines: list[str], reading: Reading) -> list[str]:
    """MATLAB prints a common factor above a matrix, and four decimals of each entry."""
    for i, line in enumerate(lines[:10]):
        if found := _SCALE.fullmatch(line):
            if any(re.search(r"(?<![\d.])0\.0+(?!\d)", each) for each in lines[i + 1 :]):
                raise ModelError(
                    f"line {i + 1} scales the matrix by {shown(line.strip())}, which hides its small entries. "
                    "In MATLAB, paste the output of mat2str instead."
                )
            reading.notes.append(
                f"The entries are multiplied by 1e{found[1]}. MATLAB's mat2str prints more of their digits."
            )
            return [*lines[:i], "", *(re.sub(r"\d+\.\d+", rf"\g<0>e{found[1]}", each) for each in lines[i + 1 :])]
    return lines


def printed_rows(rows: list[Row], lines: list[str]) -> list[Row]:
    """`rows` has a cell for each word. The words of one label are put together again."""
    for i, row in enumerate(rows[:30]):
        line, below = lines[row.line - 1], rows[i + 1 : i + 50]
        ways = _above_columns(line, [lines[each.line - 1] for each in below]), _between_gaps(line), row.cells
        for header in (Row(row.line, cells) for cells in ways if len(row.cells) < 40 and not row.comment):
            if len(header.cells) > 2 - (len(row.cells) == 2) and heads_a_list(header, below):
                return [*rows[:i], header, *_listed(rows[i + 1 :], header, lines)]
    runs = [0 if row.comment else _numbers_at_end(row.cells) for row in rows]
    least = max(2, max(runs, default=0) - 2)
    block = [i for i, run in enumerate(runs) if run >= least]
    options = [
        (body, *labelled)
        for body in (block, block[1:])  # a header may end in numbers too
        if len(body) > 1
        for labelled in _labellings([rows[i] for i in body], [runs[i] for i in body], lines)
    ]
    options.sort(key=lambda option: len(option[1][0].cells) - option[2] != len(option[0]))  # square ones first
    for body, labelled, lead in options:
        for i in reversed(range(max(body[0] - 2, 0), body[0]) if lead else ()):
            cells = _in_labels(rows[i].cells, [row.cells[lead - 1] for row in labelled], len(labelled[0].cells) - lead)
            if cells:
                return _replaced(rows, [*body, i], [*labelled, rows[i]._replace(cells=cells)])
    fitting = []
    for body, labelled, lead in options:
        count, above = len(labelled[0].cells) - lead, list(range(max(body[0] - 2, 0), body[0]))
        headers = [_heading(rows[i], count, lines, rows[body[0]]) for i in above]
        labels = {row.cells[lead - 1] for row in labelled if lead and is_text(row.cells[lead - 1])}
        if any(labels.intersection(header.cells) and len(header.cells) - count in (0, 1) for header in headers):
            return _replaced(rows, body + above, labelled + headers)  # though it is not square
        # With no header to confirm it, a label ends in a number only if it must, to differ from the others.
        stems = {re.sub(r"( -?\d+)+$", "", label) for label in labels}
        needless = len(stems) == len(labels) and stems.isdisjoint(labels) and bool(labels)
        fitting += [(body + above, labelled + headers)] * (abs(count - len(body)) < 2 and not needless)
    return _replaced(rows, *fitting[0]) if fitting else rows


def _replaced(rows: list[Row], places: list[int], new: list[Row]) -> list[Row]:
    changed = dict(zip(places, new))
    return [changed.get(i, row) for i, row in enumerate(rows)]


def _numbers_at_end(words: list[str]) -> int:
    looked_at = range(len(words)) if len(words) < 2 * _MOST_WORDS else [*range(_MOST_WORDS), *range(len(words))[-4:]]
    return len(words) - 1 - max((i for i in looked_at if is_text(words[i])), default=-1)


def _labellings(body: list[Row], runs: list[int], lines: list[str]) -> Iterator[tuple[list[Row], int]]:
    """Each way to take the rows as labels and numbers, with the number of cells before the numbers."""
    counted = only_numbered([row.cells[0] for row in body]) and all(is_whole(row.cells[0]) for row in body)
    apart = counted and all(_between_gaps(lines[row.line - 1][:50])[0] == row.cells[0] for row in body)
    for count in range(min(runs), max(min(runs) - 3, 0), -1):
        if all(len(row.cells) == count for row in body):
            yield body, 0
        for index in (1, 0) if apart else (0, 1) if counted else (0,):
            labels = [" ".join(row.cells[index:-count]) for row in body]
            swallowed = (word for row, run in zip(body, runs) for word in row.cells[-run:-count])
            worded = not any(re.fullmatch(r"|-?\d+( -?\d+)+", label) for label in labels)
            spaced = count == min(runs) or all(label in lines[row.line - 1] for row, label in zip(body, labels))
            if worded and spaced and len(set(labels)) == len(labels) and all(map(is_whole, swallowed)):
                cells = ([*row.cells[:index], label, *row.cells[-count:]] for row, label in zip(body, labels))
                yield [Row(row.line, each) for row, each in zip(body, cells)], index + 1


def _in_labels(words: list[str], labels: list[str], count: int) -> list[str]:
    """A heading as the rows' labels, after a corner and before a total. Empty if it cannot be read so."""
    known, longest = Counter(map(spelling, labels)), max(len(label.split()) for label in labels) + 1
    for corner in range(min(_MOST_WORDS, len(words))):
        cells, start, left = [" ".join(words[:corner])] * bool(corner), corner, known.copy()
        while start < len(words):
            ends = range(min(start + longest, len(words)), start, -1)
            if not (end := next((end for end in ends if left[spelling(" ".join(words[start:end]))]), 0)):
                break
            cells.append(" ".join(words[start:end]))
            left[spelling(cells[-1])], start = left[spelling(cells[-1])] - 1, end
        if all(map(TOTAL.fullmatch, [*left.elements(), *words[start:]])) and len(words) - start < 2 <= len(cells):
            return cells + words[start:] if len(cells) + len(words) - start == count + bool(corner) else []
    return []


def _heading(row: Row, count: int, lines: list[str], first: Row) -> Row:
    """A heading whose labels are not those of the rows: cut at wide gaps, where the numbers end, or at a repeated word."""
    line = lines[row.line - 1]
    word, times = Counter(row.cells).most_common(1)[0]
    repeated = [each.strip() for each in re.split(rf"\s(?={re.escape(word)}\s)", " ".join(row.cells))] * (
        times == count
    )
    for cells in (_between_gaps(line), row.cells, repeated, _cut_as(line, lines[first.line - 1], count)):
        if len(cells) - count in (0, 1) and not row.comment:
            return row._replace(cells=cells)
    return row


def _above_columns(line: str, below: list[str]) -> list[str]:
    """The line, cut where a word of every line below ends."""
    ends = [word.end() for word in re.finditer(r"\S+", line[:400])]
    ends = [
        end for end in ends if all(each[end - 1 : end].strip() and not each[end : end + 1].strip() for each in below)
    ]
    cells = [line[start:end].strip() for start, end in zip([0, *ends], ends)]
    return cells if ends[-1:] == [len(line.rstrip())] and not any("  " in cell for cell in cells) else []


def _between_gaps(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def _cut_as(line: str, model: str, count: int) -> list[str]:
    """The line, cut where the last `count` words of `model` end, if none of its own words is cut by that."""
    line, model = line.rstrip(), model.rstrip()
    ends = [word.end() - len(model) + len(line) for word in re.finditer(r"\S+", model)][-count:]
    if not all(end > 0 and line[end - 1].strip() and not line[end : end + 1].strip() for end in ends):
        return []
    return [line[start:end].strip() for start, end in zip([0, *ends], ends)]


def _listed(rows: list[Row], header: Row, lines: list[str]) -> list[Row]:
    """The lines of a list, cut by words, at wide gaps, or under the ends of the headings: whichever is most regular."""
    width, top = len(header.cells), lines[header.line - 1]
    numbered = all(is_whole(row.cells[0]) for row in rows[:-1]) and all(len(row.cells) > width for row in rows[:-1])
    numbered &= len({row.cells[0] for row in rows}) == len(rows)
    if not rows or all(len(row.cells) == width + numbered for row in rows if not row.comment):
        return rows

    def under_headings(row: Row) -> list[str]:
        line = lines[row.line - 1]
        cells = _cut_as(line, top, width)
        return cells and numbered and [*cells[0].split(maxsplit=1), *cells[1:]] or cells

    ways = [
        [row.cells for row in rows],
        [_between_gaps(lines[row.line - 1]) for row in rows],
        list(map(under_headings, rows)),
    ]
    best = max(ways, key=lambda way: Counter(map(len, way))[width + numbered])
    return [row if row.comment or not cells else row._replace(cells=cells) for row, cells in zip(rows, best)]
