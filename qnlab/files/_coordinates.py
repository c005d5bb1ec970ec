"""Formats that number their states: Matrix Market, and the .tra files of PRISM and Storm."""

import re
from collections.abc import Iterator

from ..chains import Chain
from ..checks import shown
from ..errors import ModelError
from ._entries import Entries, Reading, check_states

_Line = tuple[int, list[str]]
_KINDS = {"dtmc": "probabilities", "ctmc": "rates"}


def _lines(text: str, comment: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.split()) and not words[0].startswith(comment):
            yield number, words


def _count(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 40):
        raise ModelError(f"line {line} has {shown(word)} where a whole number belongs.")
    return int(word)


def _add(entries: Entries, line: _Line, first: int, size: int | None, most_words: int) -> None:
    number, words = line
    if not 3 <= len(words) <= most_words:
        raise ModelError(f"line {number} should hold two states and a number, not {shown(' '.join(words))}.")
    ends = _count(words[0], number) - first, _count(words[1], number) - first
    if size is None:
        check_states(max(ends) + 1)
    elif not 0 <= min(ends) <= max(ends) < size:
        raise ModelError(
            f"line {number} names a state outside {first} to {size - 1 + first}: {shown(' '.join(words))}."
        )
    entries.add(*ends, words[2], number)


def _check_count(promised: int, found: int) -> None:
    if promised != found:
        raise ModelError(
            f"its header promises {shown(promised)} entries, but it has {found}. It may have been cut short."
        )


def read_transitions(text: str, reading: Reading) -> Chain:
    lines, entries = _lines(text, "#"), Entries()
    remark = re.match(r"\s*# Transitions \((\w+)\)", text)
    kind, size, promised = remark[1].lower() if remark else "", None, None
    number, words = next(lines, (1, []))
    if len(words) == 1:
        kind = words[0].lower()
    elif len(words) == 2 and words[0].isdigit():
        size, promised = (_count(word, number) for word in words)
        check_states(size)
    elif kind in ("", *_KINDS):
        raise ModelError(
            f'line {number} should be "dtmc", "ctmc", or the numbers of states and transitions, not {shown(" ".join(words))}. '
            "Three numbers mean an MDP, whose choices are not modelled."
        )
    if kind not in ("", *_KINDS):
        raise ModelError(f"it holds a model of type {shown(kind)}. Only a DTMC or a CTMC can be solved.")
    for line in lines:
        if line[1][3:] and re.fullmatch(r"[\d./]+", line[1][3]):
            raise ModelError(f"line {line[0]} has four numbers, as in an MDP, whose choices are not modelled.")
        _add(entries, line, 0, size, most_words=4)  # the fourth is an action's name
    _check_count(len(entries.cells) if promised is None else promised, len(entries.cells))
    if not (size := size or max([-1, *entries.rows, *entries.columns]) + 1):
        raise ModelError("it has no transitions.")
    return entries.chain(range(size), reading, _KINDS.get(kind, ""), default_rates=True)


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
    lines, entries, listed, symmetric = (
        _lines(text, "%"),
        Entries(),
        banner[2] == "coordinate",
        banner[4] == "symmetric",
    )
    number, words = next(lines, (2, []))
    sizes = [_count(word, number) for word in words]
    if len(sizes) != 2 + listed or sizes[0] != sizes[1] or not sizes[0]:
        raise ModelError(f"line {number} should give the size of a square matrix, not {shown(' '.join(words))}.")
    check_states(size := sizes[0])
    if listed:
        for line in lines:
            _add(entries, line, 1, size, most_words=3)
        _check_count(sizes[2], len(entries.cells))
        if symmetric and len({row > column for row, column in zip(entries.rows, entries.columns) if row != column}) > 1:
            raise ModelError('it says "symmetric", but has entries on both sides of the diagonal. Write "general".')
    else:
        cells = [(word, number) for number, words in lines for word in words]
        _check_count(size * (size + 1) // 2 if symmetric else size**2, len(cells))
        places = ((row, column) for column in range(size) for row in range(column * symmetric, size))
        for place, cell in zip(places, cells):
            entries.add(*place, *cell)
    for row, column, cell_text, number in (
        list(zip(entries.rows, entries.columns, entries.cells, entries.lines)) if symmetric else ()
    ):
        if row != column:
            entries.add(column, row, cell_text, number)
    reading.notes.append("Its first row is state 0.")
    return entries.chain(range(size), reading)
