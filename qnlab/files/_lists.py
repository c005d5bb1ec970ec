"""A table with a line for each move: from, to, rate."""

import re
import unicodedata
from typing import Any

from ..chains import Chain
from ..checks import listed, shown
from ..errors import ModelError
from ._cells import Row
from ._entries import Entries, Reading, check_states
from ._numbers import is_number, is_whole

_ROLES = {
    "from": r"(from|source|src|origin|start)( ?state)?|state ?from|i",
    "to": r"(to|target|dst|dest|destination|end|next)( ?state)?|state ?to|j",
    "rates": r"(transition )?(rates?|intensity)\b.*",
    "probabilities": r"(transition )?(prob|probability|probabilities)\b.*|p",
    "": r"weight|value",
}


def label(cell: str) -> Any:
    """A state's name, as a whole number if that is how it is written."""
    cell = re.sub(r"(?<=^[0-9])\.0$|(?<=^[0-9]{2})\.0$", "", cell)
    return (
        int(cell) if is_whole(cell) and str(int(cell)) == cell else " ".join(unicodedata.normalize("NFC", cell).split())
    )


def note_skipped(rows: list[Row], reading: Reading) -> None:
    if lines := [row.line for row in rows if not row.comment]:
        reading.notes.append(f"Line {listed(lines)} is taken for a title or a remark.")


def list_header(row: Row) -> dict[str, int]:
    """The column of each role, if the row heads a list of moves."""
    names = [re.sub(r"[_\s]+", " ", cell.lower()) for cell in row.cells[:20]]
    found = [
        (role, i) for role, pattern in _ROLES.items() for i, name in enumerate(names) if re.fullmatch(pattern, name)
    ]
    found = [each for each in found if each[0] in ("from", "to", "rates") or "rates" not in dict(found)]
    columns = dict(found)
    return columns if {"from", "to"} < set(columns) and len(found) == len(columns) == 3 else {}


def _numbered(rows: list[Row], header: Row) -> bool:
    """Whether the lines begin with a row number that has no heading, as pandas and R write them."""
    firsts = [row.cells[0] for row in rows]
    room = not header.cells[0] or all(
        len(row.cells) == len(header.cells) + 1 and not is_number(row.cells[1]) for row in rows
    )
    return room and len(set(firsts)) == len(firsts) and all(map(is_whole, firsts))


def read_list(rows: list[Row], columns: dict[str, int], reading: Reading, header: Row | None = None) -> Chain:
    (declared,) = set(columns) - {"from", "to"}
    wanted = [columns["from"], columns["to"], columns[declared]]
    if header and _numbered(rows, header):
        rows = [row._replace(cells=row.cells[1:] if header.cells[0] else ["", *row.cells[1:]]) for row in rows]
        reading.notes.append("The first column only numbers the lines.")
    moves, remarks = [], []
    targets = {cell for row in rows for cell in row.cells[1:] if cell.startswith("#")}
    for row in rows:
        cells = [row.cells[i] if i < len(row.cells) else "" for i in wanted]
        filled = [i for i, cell in enumerate(row.cells) if cell]
        if row.comment or row.cells[0].startswith("#") and row.cells[0] not in targets:
            continue
        if len(filled) == 1 and not is_number(re.split(r"[\s,;|]", row.cells[filled[0]])[-1]):
            remarks.append(row)
        elif not all(cells):
            raise ModelError(f"line {row.line} should have a state, a state and a number, but has {listed(row.cells)}.")
        elif extra := [
            i for i in filled if i not in wanted and not (header and header.cells[i : i + 1] not in ([], [""]))
        ]:
            raise ModelError(
                f"line {row.line} has the extra cell {shown(row.cells[extra[0]])}. A decimal comma needs semicolons between cells."
            )
        else:
            moves.append((label(cells[0]), label(cells[1]), cells[2], row.line))
    if not moves:
        raise ModelError("the list has no moves.")
    states = list(dict.fromkeys(state for move in moves for state in move[:2]))
    check_states(len(states))
    states = sorted(states) if all(isinstance(state, int) for state in states) else states
    leaving = {move[reading.transposed] for move in moves}
    if lacking := [state for state in states if state not in leaving]:
        raise ModelError(
            f"no line leads out of {listed(lacking)}. Check the spelling; if a state is absorbing, add a line from it to itself."
        )
    rows_of, entries = {state: row for row, state in enumerate(states)}, Entries()
    for source, target, cell, line in moves:
        entries.add(rows_of[source], rows_of[target], cell, line)
    reading.notes.append(f"It is a list of {len(moves):,} moves.")
    entered = {move[not reading.transposed] for move in moves}
    if lacking := [state for state in states if state not in entered]:
        reading.notes.append(f"No line leads into {listed(lacking)}; check the spelling.")
    if repeats := len(moves) - len({move[:2] for move in moves}):
        reading.notes.append(f"{repeats} of them repeat a pair of states, and are added up.")
    if header and (unused := [cell for i, cell in enumerate(header.cells) if cell and i not in wanted]):
        reading.notes.append(f"The column {listed(unused)} is not used.")
    note_skipped(remarks, reading)
    return entries.chain(states, reading, declared, default_rates=True)
