"""The explicit models of the model checkers PRISM and Storm: .tra and .drn files."""

import re
from collections.abc import Iterator

import numpy as np

from ..chains import Chain
from ..checks import listed, shown
from ..errors import ModelError
from ._coordinates import Line, add_line, check_count, count_of, lines_of
from ._kinds import chain_of
from ._numbers import value_of, values_of
from ._reading import Reading, Table, check_states

_KINDS = {"dtmc": "probabilities", "ctmc": "rates", "": ""}
_PRINTED = 1e-4  # how far an exit rate may be from the sum of its rates, each printed to six digits


def _kind(name: str) -> str:
    if name.lower() not in _KINDS:
        intervals = name.lower() in ("idtmc", "imdp")
        what = "intervals of probabilities" if intervals else "choices"
        raise ModelError(
            f"it holds a model of type {shown(name.lower())}, whose {what} are not modelled. Only a DTMC or a CTMC can be solved."
        )
    return _KINDS[name.lower()]


def _check_point(cell: str, line: int) -> None:
    if cell.startswith("["):
        raise ModelError(
            f"line {line} has the interval {shown(cell)}. Intervals are not modelled; give each move one number."
        )


def _solved(table: Table, size: int, reading: Reading) -> Chain:
    """Both programs give a deadlocked state a loop."""
    if not table.cells:
        raise ModelError("it has no transitions.")
    stuck = np.setdiff1d(np.arange(size), table.rows).tolist()
    if stuck and table.kind != "rates" and not reading.rates:
        reading.notes.append(f"State {listed(stuck)} has no move, and is given a loop, as a deadlock.")
        sums = np.bincount(table.rows, values_of(table.cells, table.lines))
        for state in stuck if table.kind or np.allclose(sums[sums > 0], 1, _PRINTED) else ():
            table.add(state, state, "1", 0)
    table.states = range(size)
    return chain_of(table, reading, percentages=False)


def _one_move_each(lines: Iterator[Line]) -> Iterator[Line]:
    """PRISM's row form, "0 0.5:1 0.5:2", has all the moves of a state on one line."""
    seen = set()
    for number, words in lines:
        if len(words) > 1 and ":" not in words[1]:
            yield number, words
            continue
        if words[0] in seen:
            raise ModelError(
                f"line {number} gives state {words[0]} a second row, as in an MDP, whose choices are not modelled."
            )
        seen.add(words[0])
        yield from ((number, [words[0], *word.split(":")[1::-1]]) for word in words[1:])


def read_transitions(text: str, reading: Reading) -> Chain:
    text = re.sub(r"\A\s*STATES +(\d+)\s*\n *TRANSITIONS +", r"\n\1 ", original := text)  # MRMC's form counts from 1
    lines, remark = lines_of(text, "#"), re.match(r"\s*# Transitions \((\w+)\)", text)
    table, size, promised = Table([], kind=_kind(remark[1] if remark else ""), listed=True), None, None
    number, words = next(lines, (1, []))
    if len(words) == 1:
        table.kind = _kind(words[0])
    elif len(words) == 2 and words[0].isdigit():
        size, promised = (count_of(word, number) for word in words)
        check_states(size)
    else:
        raise ModelError(
            f'line {number} should be "dtmc", "ctmc", or the numbers of states and transitions, not {shown(" ".join(words))}. '
            "Three numbers mean an MDP, whose choices are not modelled."
        )
    for number, words in _one_move_each(lines):
        _check_point("".join(words[2:4]), number)
        if words[3:] and re.fullmatch(r"[\d./]+|\[.*", words[3]):
            raise ModelError(f"line {number} has four numbers, as in an MDP, whose choices are not modelled.")
        add_line(table, (number, words), int(text != original), size, most_words=4)  # the fourth is an action's name
    check_count(len(table.cells) if promised is None else promised, len(table.cells))
    return _solved(table, size or max([-1, *table.rows, *table.columns]) + 1, reading)


def read_drn(text: str, reading: Reading) -> Chain:
    lines, sections, name = lines_of(text, "//"), dict[str, list[str]](), ""
    for _, words in lines:
        if words[0].startswith("@"):
            name, _, rest = " ".join(words).partition(":")
            sections[name] = rest.split()
        elif name:
            sections[name] += words
        if name == "@model":
            break
    if lacking := [each for each in ("@type", "@nr_states", "@model") if each not in sections]:
        raise ModelError(f"it has no {listed(lacking)}, which a DRN file needs.")
    table = Table([], kind=_kind(" ".join(sections["@type"]) or "none"), listed=True)
    if sections.get("@parameters"):
        raise ModelError(
            f"it has the parameters {listed(sections['@parameters'])}. Give them values, and export it again."
        )
    check_states(size := count_of(" ".join(sections["@nr_states"]), text.count("\n", 0, text.find("@nr_states")) + 2))
    placeholders = dict(re.findall(r"(\$\w+) ?: ?(\S+)", " ".join(sections.get("@placeholders", []))))
    state, actions, exits = -1, 0, dict[int, float]()
    for number, words in lines:
        if words[0] == "state":
            if words[1:2] != [str(state := state + 1)]:
                raise ModelError(f"line {number} should begin state {state}, not {shown(' '.join(words))}.")
            actions = 0
            if words[2:] and words[2].startswith("!"):
                exits[state] = value_of(placeholders.get(words[2][1:], words[2][1:]), number)
        elif words[0] == "action":
            if (actions := actions + 1) > 1:
                raise ModelError(f"line {number} gives state {state} a second action, and choices are not modelled.")
        else:
            target, _, cell = "".join(words).partition(":")
            _check_point(cell, number)
            add_line(table, (number, [str(state), target, placeholders.get(cell, cell)]), 0, size, most_words=3)
    if state + 1 != size:
        raise ModelError(f"its header promises {size} states, but it has {state + 1}. It may have been cut short.")
    sums = np.bincount(np.array(table.rows, dtype=int), values_of(table.cells, table.lines), size)
    for state, rate in exits.items() if table.kind == "rates" else ():
        if abs(sums[state] - rate) > _PRINTED * rate:
            raise ModelError(
                f"state {state} has the exit rate {rate:g}, but the rates of its moves sum to {sums[state]:g}."
            )
    if table.kind == "probabilities" and not sums[-1] and table.cells:
        raise ModelError(f"its last state, {size - 1}, has no move. It may have been cut short.")
    return _solved(table, size, reading)
