"""The second stage for a table with a line for each move: from, to, and a number."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from .._matching import matched, spelling, time_of
from .._names import is_whole, state_named
from ..checks import listed, shown
from ..errors import ModelError
from ._numbers import is_number, value_of
from ._reading import Reading, Row, Table, check_states

TOTAL = re.compile(r"((row|col|column|grand)[ _]?)?(total|sum)s?:?|All|Σ", re.I)
_STATE_WORDS = r"states?|status|node|vertex|id|name|label|idx|index|class|rating|page|step|stage|level|location"
_PAIRS = [
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
    ("u", "v"),
    ("s", "s'"),
    ("state1", "state2"),
    ("var1", "var2"),
]
_KINDS = {
    "rates": r"(\w+ )?(rates?|intensity|hazard)\b.*|lambda|q|q ?ij",
    "probabilities": r"(\w+ )?(prob|probs|proba|probability|probabilities|chance|proportion|share|percent|percentage|pct)\b.*|p|pr|p ?ij|%",
    "": r"weight|value|val|data|x",
    "counts": r"(\w+ )?(counts?|freq|frequency|observations|observed)\b.*|n|n ?ij|cnt|num|number|size|(\w+ |number of )?transitions",
}
_SPREAD = re.compile(r".*\b(se|sd|std|err|error|ci|low|lower|high|upper|min|max|units?|source)\b.*")
_MODELS = re.compile(
    r".*\b(scenario|case|variant|model|run|experiment|version|policy|year|period|cohort|segment)s?\b.*"
)
_REMARKS = re.compile(r".*\b(note|comment|remark|description|label|name|action|event|reason|cause|source|unit)s?\b.*")


class _Move(NamedTuple):
    source: Any
    target: Any
    cell: str
    row: Row


def _words(heading: str) -> str:
    return re.sub(r"[_.\s]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z]|state$)", " ", heading[:80])).lower().strip()


def _state_columns(names: list[str]) -> tuple[int, int] | None:
    """The two headings that name a state before and after: "from" and "to", "state" and "next state", and the like."""
    names = [re.sub("^state(?=from$|to$)", "", name) for name in names]
    for pair in [("from", "to"), *_PAIRS]:
        if all(names.count(name) == 1 for name in pair):
            return names.index(pair[0]), names.index(pair[1])
    times: dict[int | None, list[int]] = defaultdict(list)
    for i, name in enumerate(names):
        rest = re.sub(rf"\b({_STATE_WORDS})\b", " ", name).split()
        if (
            name
            and len(rest) <= 1 + (time_of(name) == 1 or "t" in rest)
            and (not rest or time_of(" ".join(rest)) is not None)
        ):
            times[time_of(" ".join(rest))].append(i)
    if len(times) < 2 + (None in times) and 1 not in times and None in times:
        times[1] = [i for i in times[None] if names[i] in ("state", "status")]
    found = [columns for time in (0, 1, 2) if (columns := times.get(time))]
    if len(found) == 2 and len(found[0]) == len(found[1]) == 1:
        return found[0][0], found[1][0]
    return _alike_but_for_time(names)


def _alike_but_for_time(names: list[str]) -> tuple[int, int] | None:
    """Such as "weather today" and "weather tomorrow"."""
    by_subject = defaultdict(list)
    for i, name in enumerate(names):
        if (time := time_of(name)) is not None:
            by_subject[" ".join(word for word in name.split() if time_of(word) is None)].append((time, i))
    pairs = [sorted(each) for each in by_subject.values() if len(each) == 2 and each[0][0] != each[1][0]]
    return (pairs[0][0][1], pairs[0][1][1]) if len(pairs) == 1 else None


def list_header(row: Row) -> tuple[int, int] | None:
    """The columns of the two states, if the row heads a list of moves."""
    return _state_columns(list(map(_words, row.cells))) if 1 < len(row.cells) <= 30 else None


def heads_a_list(row: Row, below: list[Row]) -> bool:
    """A matrix may have "from" and "to" in its corner or among its states, and a title may have them too."""
    if not (ends := list_header(row)) or not (lines := [each for each in below if len(each.cells) > max(ends)]):
        return False
    headings = [cell.lower() for cell in row.cells if cell]
    if len(set(headings) & {cell.lower() for each in lines for cell in each.cells[:30]}) > 1:
        return False
    if len(headings) == 3 and {"from", "to"} < set(headings) and not any(map(is_number, headings)):
        return True
    first = lines[0].cells
    named = all(not is_number(first[i]) or is_whole(first[i].removesuffix(".0")) for i in ends)
    return named and not any(map(is_number, headings)) and (len(headings) > 2 or sum(map(bool, first)) < 4)


def _number_column(header: Row, ends: tuple[int, int], rows: list[Row], reading: Reading) -> tuple[int | None, str]:
    """The column that holds the numbers, and their kind. Without one, each line is one observed move."""
    others = {i: _words(cell) for i, cell in enumerate(header.cells) if cell and i not in ends}
    numeric = {
        i: name
        for i, name in others.items()
        if any(is_number(cell) for row in rows[:50] for cell in row.cells[i : i + 1])
    }
    for kind in sorted(_KINDS, key=lambda each: each != "counts") if reading.counts else _KINDS:
        found = [i for i, name in (numeric or others).items() if re.fullmatch(_KINDS[kind], name)]
        if len(found := [i for i in found if not _SPREAD.fullmatch(others[i])] or found) > 1:
            raise ModelError(f"the columns {listed(header.cells[i] for i in found)} could each be meant. Keep one.")
        if found:
            return found[0], kind
    if unknown := [
        header.cells[i] for i, name in numeric.items() if not re.search(r"\b(id|t|step|day|index|no)$|^time$", name)
    ]:
        raise ModelError(
            f'line {header.line} has the unknown heading {listed(unknown)}. Use "rate", "probability" or "count".'
        )
    return None, "counts"


def _without_line_numbers(rows: list[Row], header: Row, reading: Reading) -> list[Row]:
    """pandas and R begin each line with a number that has no heading."""
    lines = [row for row in rows if not row.comment and len(row.cells) > 1]
    firsts = [row.cells[0].removesuffix(":") for row in lines]
    longer = all(len(row.cells) == len(header.cells) + 1 for row in lines)
    if not lines or not (longer and header.cells[0] and len(set(firsts)) == len(firsts) and all(map(is_whole, firsts))):
        return rows
    # Whole numbers for states and a decimal comma look the same, if every state has just one line.
    if reading.delimiter == "," and all(is_whole(cell) for row in lines for cell in row.cells):
        return rows
    reading.notes.append("The first column only numbers the lines.")
    return [row._replace(cells=row.cells[1:]) if len(row.cells) > 1 and not row.comment else row for row in rows]


def list_table(rows: list[Row], header: Row | None, reading: Reading) -> Table:
    """Without a header, the columns are from, to and the number."""
    ends = (header and list_header(header)) or (0, 1)
    rows = _without_line_numbers(rows, header, reading) if header else rows
    column, kind = _number_column(header, ends, rows, reading) if header else (2, "")
    wanted = [*ends] if column is None else [*ends, column]
    extra = {i: cell for i, cell in enumerate(header.cells if header else []) if cell and i not in wanted}
    moves = _respelt(_moves(rows, wanted, {*extra, *([0] if header else [])}, reading), reading)
    if column is not None:
        for i, name in extra.items():
            _check_harmless(name, [(move, "".join(move.row.cells[i : i + 1])) for move in moves])
        if header and reading.delimiter == "," and column + 1 in extra:
            _check_decimal_comma(moves, column + 1, header)
    states = list(dict.fromkeys(state for move in moves for state in move[:2]))
    check_states(len(states))
    states = sorted(states) if all(isinstance(state, int) for state in states) else states
    leaving, entered = ({move[side] for move in moves} for side in (reading.transposed, not reading.transposed))
    if kind != "counts" or reading.rates:
        reading.ends_in([state for state in states if state not in leaving], "no line leads out of")
    table, row_of = Table(states, kind=kind, listed=True), {state: row for row, state in enumerate(states)}
    for move in moves:
        table.add(row_of[move.source], row_of[move.target], move.cell, move.row.line)
    reading.notes.append(f"It is a list of {len(moves):,} moves.")
    if lacking := [state for state in states if state not in entered]:
        reading.notes.append(f"No line leads into {listed(lacking)}; check the spelling.")
    if repeats := len(moves) - len({move[:2] for move in moves}):
        reading.notes.append(f"{repeats} of them repeat a pair of states, and are added up.")
    if extra:
        reading.notes.append(f"The column {listed(extra.values())} is not used.")
    if column is None:
        for i, name in extra.items():
            if _MODELS.fullmatch(_words(name)) and len({"".join(move.row.cells[i : i + 1]) for move in moves}) > 1:
                raise several_models(name, ["".join(move.row.cells[i : i + 1]) for move in moves])
    return table


def _margin(rows: list[Row], wanted: list[int]) -> str:
    """The name of the totals, if a line such as "Total, Total" holds the sum of all the moves. A state may be "total"."""
    lines = [[row.cells[i] for i in wanted] for row in rows if len(row.cells) > max(wanted) and not row.comment]
    for source, target, *total in lines[-3:] if len(wanted) == 3 else ():
        if source == target and TOTAL.fullmatch(source) and is_number(total[0]):
            parts = [value_of(cell, 0) for *ends, cell in lines if source not in ends and is_number(cell)]
            if len(parts) > 1 and abs(sum(parts) - value_of(total[0], 0)) <= 0.01 * sum(parts) and total[0] != "1":
                return source
    return ""


def _moves(rows: list[Row], wanted: list[int], headed: set[int], reading: Reading) -> list[_Move]:
    moves, remarks, named = [], [], cache(state_named)
    targets = {cell for row in rows for cell in row.cells[wanted[1] : wanted[1] + 1]}
    margin = _margin(rows, wanted)
    for row in rows:
        cells = [row.cells[i] if i < len(row.cells) else "" for i in wanted]
        filled = [i for i, cell in enumerate(row.cells) if cell]
        if row.comment or not filled or (row.cells[0].startswith("#") and row.cells[0] not in targets):
            continue
        if len(filled) == 1 and not is_number(re.split(r"[\s,;|]", row.cells[filled[0]])[-1]):
            remarks.append(row)
        elif (not all(cells[:2]) and any(map(TOTAL.fullmatch, row.cells))) or (margin and margin in cells[:2]):
            reading.notes.append(f"The total on line {row.line} is left out.")
        elif not all(cells):
            raise ModelError(f"line {row.line} should have a state, a state and a number, but has {listed(row.cells)}.")
        elif stray := [i for i in filled if i not in wanted and i not in headed]:
            if not TOTAL.fullmatch(row.cells[0]):
                raise ModelError(
                    f"line {row.line} has the extra cell {shown(row.cells[stray[0]])}. A decimal comma needs semicolons between cells."
                )
        else:
            moves.append(_Move(named(cells[0]), named(cells[1]), (cells + ["1"])[2], row))
    reading.skipped(remarks)
    if not moves:
        raise ModelError("the list has no moves.")
    return moves


def _respelt(moves: list[_Move], reading: Reading) -> list[_Move]:
    """Labels that differ only in case or spacing are one state if each column keeps to one of them.

    They are different states if a move leads from one to another, as with "Aa" and "AA". Otherwise it is not known.
    """
    sources, targets = ({move[side] for move in moves} for side in (0, 1))
    if sources.isdisjoint(targets) and len(sources) > 1:
        rows, columns = sorted(sources, key=str), sorted(targets, key=str)
        with suppress(ModelError):
            if not (match := matched(rows, columns)).by_position:
                names = dict(zip(rows, match.states)) | {
                    to: match.states[row] for to, row in zip(columns, match.places)
                }
                reading.notes.append(f"{shown(columns[0])} is read as {shown(names[columns[0]])}, and so on.")
                return [move._replace(source=names[move.source], target=names[move.target]) for move in moves]
        if len(targets) > 1 and all(re.search(r"(?i)^(to|next)\W|[\W_]next$", str(each)) for each in targets):
            raise ModelError(f"it leads from {listed(rows, 3)} to {listed(columns, 3)}. Spell both columns alike.")
    key, alike = {state: spelling(str(state)) for state in sources | targets}, defaultdict(list)
    for state in dict.fromkeys(state for move in moves for state in move[:2]):
        alike[key[state]].append(state)
    linked = {key[move.source] for move in moves if key[move.source] == key[move.target] and move.source != move.target}
    same = {}
    for name, states in alike.items():
        if len(states) == 1:
            continue
        left, entered = ([state for state in states if state in side] for side in (sources, targets))
        if len(left) == len(entered) == 1:
            same[entered[0]] = left[0]
        elif name not in linked and (len(name) > 1 or left != entered):
            raise ModelError(
                f"it has both {shown(states[0])} and {shown(states[1])}. If they are one state, spell them alike; "
                "if they are two, let them differ by more than case or spacing."
            )
    for target, source in list(same.items())[:1]:
        reading.notes.append(f"{shown(target)} is read as {shown(source)}, and so on.")
    return [move._replace(target=same.get(move.target, move.target)) for move in moves] if same else moves


def _check_harmless(heading: str, moves: list[tuple[_Move, str]]) -> None:
    """Refuse an extra column that holds units, or that splits it into models. A move's cause does neither."""
    parts: dict[str, set[tuple[Any, Any]]] = defaultdict(set)
    for move, value in moves:
        parts[value].add((move.source, move.target))
    if len(parts) < 2:
        return
    if re.search(r"\b(units?|per)$", _words(heading)) and len({spelling(value) for value in parts} - {""}) > 1:
        raise ModelError(f"the column {shown(heading)} has the different units {listed(parts)}. Convert them to one.")
    pairs = set().union(*parts.values())
    sources = {source for source, _ in pairs}

    def is_model(part: set[tuple[Any, Any]]) -> bool:
        left = {source for source, _ in part}
        return len(left) > 1 and (left == sources or left >= {target for _, target in part})

    models = [value for value, part in parts.items() if is_model(part)]
    overlap, named = sum(map(len, parts.values())) > len(pairs), _MODELS.fullmatch(_words(heading))
    apart = sum(len({state for pair in part for state in pair}) for part in parts.values()) == len(
        {s for pair in pairs for s in pair}
    )
    if (overlap and (named or any(models))) or (len(models) == len(parts) and (named or apart)):
        raise several_models(heading, list(parts))


def several_models(heading: str, values: Sequence[str]) -> ModelError:
    return ModelError(
        f"the column {shown(heading)} splits it into several models ({listed(dict.fromkeys(values))}). "
        "Keep the lines of one."
    )


def _check_decimal_comma(moves: list[_Move], following: int, header: Row) -> None:
    """Between commas, "0,5" is two cells, and the second lands in the next column."""
    after = ["".join(move.row.cells[following : following + 1]) for move in moves]
    doubtful = not all(map(is_number, after)) or _REMARKS.fullmatch(_words(header.cells[following]))
    for move, cell in zip(moves, after) if all(is_whole(move.cell) for move in moves) else ():
        if cell.isdigit() and (doubtful or move.cell == "0" or len(move.row.cells) > len(header.cells)):
            raise ModelError(
                f'line {move.row.line} may hold the number "{move.cell},{cell}", or {move.cell} and then {cell} in the '
                f"column {shown(header.cells[following])}. A decimal comma needs semicolons between cells."
            )
