"""Which column of a table belongs to which row, by what the labels mean. Files and DataFrames share these rules."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from os.path import commonprefix
from typing import Any, NamedTuple

from ._names import state_named
from .checks import listed, shown
from .errors import ModelError

_Key = Callable[[str], Any]
_MADE_UP = re.compile(r"(?:V|X|x|Var|Col(?:umn)?|col(?:umn)?|Unnamed:|\.\.\.|\[,?)?[ _]?(\d{1,9}),?\]?")
_TOKEN = re.compile(r"\([^()]*\)|\[[^][]*\]|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+|.")
_TIMES = {
    0: "from|source|src|origin|orig|start|initial|previous|prev|last|before|old|yesterday|t-1",
    1: "current|curr|present|now|this|today|t",
    2: r"to|target|dst|dest|destination|end|final|next|then|after|new|following|tomorrow|t\+1",
}


class Match(NamedTuple):
    states: list[Any]  # those of the rows, in their order, and then any that only the columns have
    places: list[int]  # the state of each column
    how: str = ""  # what a reader should be told
    backwards: bool = False  # whether the labels say that moves go from columns to rows
    by_position: bool = False


def time_of(name: str) -> int | None:
    """Whether a heading speaks of before (0), now (1) or after (2).

    >>> time_of("fromState"), time_of("state (t + 1)"), time_of("rate")
    (0, 2, None)
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r" ?([+-]) ?(?=1)", r"\1", name[:80]))
    words = re.findall(r"t[+-]1|[^\W\d_]+", spaced.lower())
    found = {time for time, pattern in _TIMES.items() for word in words if re.fullmatch(pattern, word)}
    return found.pop() if len(found) == 1 else None


def runs_backwards(rows: str, columns: str) -> bool:
    """Whether these names of a table's two sides put the rows after the columns."""
    side, top = time_of(rows), time_of(columns)
    return side is not None and top is not None and side > top


def spelling(text: str) -> str:
    """The same for labels that differ only in case, or in what stands between their words."""
    return re.sub(
        r"(?<=\d)[\s_.-]+(?=\d)|(\s+|(?<=\w)[_.-]+(?=\w))", lambda gap: "" if gap[1] else gap[0], text.casefold()
    )


def _as_in_r(text: str) -> str:
    """R turns what cannot be in a name into dots, and puts an X before a name that starts with no letter."""
    return re.sub(r"\W", ".", text if text[:1].isalpha() else "X" + text)


def _letters_and_digits(text: str) -> str:
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))  # accents
    return " ".join(
        re.findall(r"[^\W\d_]+|\d+", re.sub(r"^[xX](?=[\d._])|(?<=[^\W\d])[\W_]+(?=[^\W\d])", "", text))
    ).casefold()


def _number(text: str) -> Any:
    return float(text) if re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?", text) else text


def _keys(rows: list[str], columns: list[str]) -> Iterator[_Key]:
    """Ever looser ways to compare labels. The last two are only for a side that a program has cleaned up."""
    yield from (str, _number, spelling)
    cleaned = any(all(re.fullmatch(r"[^\W\d][\w.]*", text) for text in side) for side in (rows, columns))
    if cleaned and not any(re.fullmatch(r"-\d+", text) for text in rows + columns):
        yield from (_as_in_r, _letters_and_digits)
    elif cleaned:
        yield _as_in_r


def _places(rows: list[str], columns: list[str], partial: bool = False) -> list[int] | None:
    for key in _keys(rows, columns):
        place, wanted = {key(text): row for row, text in enumerate(rows)}, list(map(key, columns))
        if len(place) == len(rows) and len(set(wanted)) == len(columns):
            places = [place.setdefault(each, len(place)) for each in wanted]
            if len(place) == max(len(rows), len(columns)) and (partial or len(rows) == len(columns)):
                return places
    return None


def _without_affixes(rows: list[str], columns: list[str]) -> tuple[list[list[str]], list[str]]:
    """Each side's labels without what all of them, but not the other side's, begin and end with; and those words."""
    sides, affixes = [[_TOKEN.findall(text) for text in side] for side in (rows, columns)], ["", ""]
    for step in (1, -1):
        turned = [[tokens[::step] for tokens in side] for side in sides]
        starts: list[Any] = [commonprefix([tokens[:-1] for tokens in side]) for side in turned]
        while all(starts) and starts[0][-1] == starts[1][-1]:
            starts = [start[:-1] for start in starts]
        sides = [[tokens[len(start) :][::step] for tokens in side] for side, start in zip(turned, starts)]
        affixes = [f"{affix} {''.join(start[::step])}".strip() for affix, start in zip(affixes, starts)]
    return [["".join(tokens).strip(" _:") for tokens in side] for side in sides], affixes


def only_numbered(labels: Sequence[Any]) -> bool:
    """Whether these are the labels that a program makes up, such as 0, 1, 2 or V1, V2, V3."""
    numbers = [found[1] if (found := _MADE_UP.fullmatch(str(label))) else "" for label in labels]
    return any(numbers == [str(first + i) for i in range(len(labels))] for first in (0, 1))


def check_distinct(side: str, labels: Sequence[Any]) -> None:
    if "" in labels or len(set(labels)) < len(labels):
        label = "" if "" in labels else Counter(labels).most_common(1)[0][0]
        raise ModelError(
            f"the label {shown(label)} does not tell the {side} apart. Give each its own; keep one table to a file."
        )


def matched(rows: Sequence[Any], columns: Sequence[Any]) -> Match:
    """One side may lack some of the other's states. Position decides only if one side is merely numbered.

    >>> matched(["from a", "from b"], ["to b", "to a"])[:2]
    (['a', 'b'], [1, 0])
    """
    check_distinct("rows", rows := list(rows))
    check_distinct("columns", columns := list(columns))
    if set(rows) == set(columns):
        place = {state: row for row, state in enumerate(rows)}
        how = "The columns are matched to the rows by their labels." * (rows != columns)
        return Match(rows, [place[state] for state in columns], how)
    texts, in_order = [[str(label).strip() for label in side] for side in (rows, columns)], list(range(len(rows)))
    numbered = [only_numbered(rows), only_numbered(columns)]
    names = columns if numbered == [True, False] else rows
    places, affixes = _places(texts[0], texts[1], partial=True), ["", ""]
    if places is not None and len(rows) != len(columns):
        return Match(rows + [label for label, place in zip(columns, places) if place >= len(rows)], places)
    bare = texts
    if places is None and len(rows) > 1:
        bare, affixes = _without_affixes(*texts)
    directed = [time_of(affix) is not None for affix in affixes]
    places = places or _places(bare[0], bare[1], partial=any(directed))
    if places is not None:
        same_numbers = set(map(_number, texts[0])) == set(map(_number, texts[1]))
        if places != in_order and any(numbered) and not any(directed) and not same_numbers:
            raise ModelError(
                f"the rows are {listed(rows, 4)} and the columns {listed(columns, 4)}. They may be matched by these "
                "numbers, or by the order in which they stand, and the two differ. Give both sides the same labels."
            )
        if any(directed) or (all(affixes) and not all(map(str.isdigit, bare[0]))):
            names = list(
                map(state_named, bare[0] + [text for text, place in zip(bare[1], places) if place >= len(rows)])
            )
        elif places != in_order:
            names = rows
        example = f"{shown(columns[0])} to {shown([*rows, *names[len(rows) :]][places[0]])}"
        how = f"The columns are matched to the rows by their labels, {example} and so on."
        return Match(names, places, how, runs_backwards(*affixes))
    if len(rows) == len(columns) and any(numbered) and not set(texts[0]) & set(texts[1]):
        how = "One side is only numbered, so the columns are taken in the order of the rows."
        return Match(names, in_order, how, by_position=True)
    alone = [
        listed(label for label, text in zip(side, own) if text not in other) or "none"
        for side, own, other in ((rows, texts[0], set(texts[1])), (columns, texts[1], set(texts[0])))
    ]
    raise ModelError(
        f"the labels do not match: the rows alone have {alone[0]}, and the columns alone have {alone[1]}. "
        + "They may be meant by these numbers, or by the order in which they stand. " * any(numbered)
        + "Give every state both a row and a column, under the same label."
    )
