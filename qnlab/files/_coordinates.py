"""Sparse matrices that number their states: Matrix Market, and as MATLAB and SciPy write them.

scipy.io.mmread is not used: it drops the printed digits that tell rounding from a mistake, and the lines.
"""

import re
from collections.abc import Iterator

from ..chains import Chain
from ..checks import listed, shown
from ..errors import ModelError
from ._kinds import chain_of
from ._reading import Reading, Table, check_states, incomplete

Line = tuple[int, list[str]]
_ENTRY = re.compile(r"\s*(\w*)\( *(\d+), *(\d+) *\)(?: *= *|\s+)([^\s;]+);?\s*")
_SIZE = re.compile(r"\s*(\w+) *= *(?:sparse|zeros)\((\d+)(?:, *(\d+))?\);?\s*|.* (?:and shape \()(\d+), (\d+)\)>\s*")


def lines_of(text: str, comment: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.split()) and not words[0].startswith(comment):
            yield number, words


def count_of(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 40):
        raise ModelError(f"line {line} has {shown(word)} where a whole number belongs.")
    return int(word)


def add_line(entries: Table, line: Line, first: int, size: int | None, most_words: int) -> None:
    number, words = line
    if not 3 <= len(words) <= most_words:
        raise ModelError(f"line {number} should hold two states and a number, not {shown(' '.join(words))}.")
    ends = count_of(words[0], number) - first, count_of(words[1], number) - first
    if size is None:
        check_states(max(ends) + 1)
    elif not 0 <= min(ends) <= max(ends) < size:
        raise ModelError(
            f"line {number} names a state outside {first} to {size - 1 + first}: {shown(' '.join(words))}."
        )
    entries.add(*ends, words[2], number)


def check_count(promised: int, found: int) -> None:
    if promised != found:
        raise ModelError(
            f"its header promises {shown(promised)} entries, but it has {found}. It may have been cut short."
        )


def read_matrix_market(text: str, reading: Reading) -> Chain:
    banner = text.lstrip().partition("\n")[0].lower().split()
    if len(banner) != 5 or banner[:2] != ["%%matrixmarket", "matrix"]:
        raise ModelError(
            f'its first line should be like "%%MatrixMarket matrix coordinate real general", not {shown(" ".join(banner))}.'
        )
    allowed = [("coordinate", "array"), ("real", "integer", "double"), ("general", "symmetric")]
    for word, known in zip(banner[2:], allowed):
        if word not in known:
            raise ModelError(f"a {shown(word)} matrix cannot be a chain; it must be {' or '.join(known)}.")
    lines, entries, sparse, symmetric = (
        lines_of(text, "%"),
        Table([]),
        banner[2] == "coordinate",
        banner[4] == "symmetric",
    )
    number, words = next(lines, (2, []))
    sizes = [count_of(word, number) for word in words]
    if len(sizes) != 2 + sparse or sizes[0] != sizes[1] or not sizes[0]:
        raise ModelError(f"line {number} should give the size of a square matrix, not {shown(' '.join(words))}.")
    check_states(size := sizes[0])
    if sparse:
        for line in lines:
            add_line(entries, line, 1, size, most_words=3)
        check_count(sizes[2], len(entries.cells))
        if symmetric and len({row > column for row, column in zip(entries.rows, entries.columns) if row != column}) > 1:
            raise ModelError('it says "symmetric", but has entries on both sides of the diagonal. Write "general".')
    else:
        cells = [(word, number) for number, words in lines for word in words]
        check_count(size * (size + 1) // 2 if symmetric else size**2, len(cells))
        places = ((row, column) for column in range(size) for row in range(column * symmetric, size))
        for place, cell in zip(places, cells):
            entries.add(*place, *cell)
    for row, column, cell_text, number in (
        list(zip(entries.rows, entries.columns, entries.cells, entries.lines)) if symmetric else ()
    ):
        if row != column:
            entries.add(column, row, cell_text, number)
    reading.notes.append("Its first row is state 0.")
    entries.states = range(size)
    return chain_of(entries, reading)


def read_sparse(text: str, reading: Reading) -> Chain | None:
    """Lines such as "P(1,2) = 0.5;", which PRISM exports for MATLAB, or the print of a sparse matrix. Otherwise None."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and line.strip()[0] not in "%#"
    ]
    if not lines or not _ENTRY.fullmatch(lines[-1][1]):
        return None
    first = next(i for i, (_, line) in enumerate(lines) if _ENTRY.fullmatch(line))
    if first > 4 or any(re.match(r"\s*[\d(]", line) and "sparse" not in line.lower() for _, line in lines[:first]):
        return None
    sizes = {
        int(n[:9]) for _, line in lines[:first] if (found := _SIZE.fullmatch(line)) for n in found.groups()[1:] if n
    }
    table, names = Table([]), set()
    for number, line in lines[first:]:
        if re.fullmatch(r"\s*:\s+:\s*", line):
            raise incomplete(number, ":")
        if not (found := _ENTRY.fullmatch(line)):
            return None
        names.add(found[1])
        table.add(count_of(found[2], number), count_of(found[3], number), found[4], number)
    if len(names) > 1 or len(sizes) > 1:
        raise ModelError(
            f"it holds several matrices, or one that is not square: {listed(sorted(names) if names - {''} else sizes)}."
        )
    if len(set(zip(table.rows, table.columns))) < len(table.cells):
        raise ModelError("it gives an entry twice, and either the last or the sum may be meant. Give each once.")
    ends = table.rows + table.columns
    base = 0 if min(ends) == 0 or "Coords" in text[:400] else 1
    check_states(size := sizes.pop() if sizes else max(ends) + 1 - base)
    if max(ends) >= size + base:
        raise ModelError(f"it has {size} states, but names state {max(ends)}.")
    table.states, table.rows, table.columns = (
        range(size),
        *([end - base for end in side] for side in (table.rows, table.columns)),
    )
    reading.notes.append("Its first row is state 0.")
    table.listed = bool(names - {""})
    return chain_of(table, reading, percentages=False)
