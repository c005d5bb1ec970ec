"""The graph of a chain's states, and moving a state to another group by clicking it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from .._names import WrittenTuple
from ..chains import Chain, Partition
from ..chains._analysis import partition_from_text
from ..chains._partition import check_partition
from ..checks import unknown
from ..errors import ModelError, TooLarge
from ._drawing import links
from ._marks import Click, Discs, Mark, Text
from ._style import FILLS, GREY

_MOST_STATES = 400
_FAINT = "#c2c2c2"
_RADIUS = 0.27
_MOVE = re.compile(r"\s*\(move (.*?) to (\d{1,6})\)(?=\s*(?:\(move |$))")


def names_of(chain: Chain) -> list[str]:
    return [",".join(map(str, state)) if isinstance(state, tuple) else str(state) for state in chain.states]


def described(state: Any) -> str:
    """
    >>> from collections import namedtuple
    >>> described(namedtuple("State", "n working")(2, 1)), described("rain")
    ('n = 2, working = 1', 'state rain')
    """
    if hasattr(state, "_fields"):
        return ", ".join(f"{field} = {part}" for field, part in zip(state._fields, state))
    return f"state {state}"


def state_positions(chain: Chain, partition: Partition, given: Any = None) -> np.ndarray:
    """Pairs of whole numbers sit on their lattice. Other states sit with their groups, near those that they move to."""
    if given is not None:
        if np.shape(given) != (len(chain), 2):
            raise ModelError(
                f"positions must be an (x, y) for each of {len(chain)} states, not shape {np.shape(given)}."
            )
        return np.asarray(given, dtype=float)
    if len(chain) > _MOST_STATES:
        raise TooLarge(f"a graph of {len(chain):,} states would be unreadable; the limit is {_MOST_STATES}.")
    if all(
        isinstance(s, tuple | WrittenTuple) and len(s) == 2 and all(isinstance(n, int) for n in s) for s in chain.states
    ):
        return np.array([np.unique(column, return_inverse=True)[1] for column in zip(*chain.states)], dtype=float).T
    return _clustered(chain, partition) if len(chain) > 1 else np.zeros((1, 2))


def _clustered(chain: Chain, partition: Partition) -> np.ndarray:
    """Stress majorisation from a fixed start, towards distances that are longer between groups than within any."""
    size, group = len(chain), partition.group_of
    hops = np.minimum(shortest_path(chain.rates, directed=False, unweighted=True), size**0.5 + 2)
    across = np.sqrt(np.bincount(group))[group]
    within = np.minimum(hops, across) * np.maximum(across / 2, 1) ** 0.5
    wanted = np.where(group[:, None] == group, within, hops + (across[:, None] + across) / 2 - 0.2) + np.eye(size)
    weights = wanted**-2 * (1 - np.eye(size))
    points = across.max() * np.exp(2j * np.pi * (0.5 - group / len(partition))) + np.exp(2.4j * np.arange(size)) / 2
    for step in range(100):
        apart = points[:, None] - points
        lengths = np.maximum(np.abs(apart), 1e-9)
        if step < 80:
            points = (points + (weights * (points + wanted * apart / lengths)).sum(axis=1) / weights.sum(axis=1)) / 2
        else:  # part the discs that still touch
            points = points + (np.maximum(0.9 - lengths, 0) * apart / lengths).sum(axis=1) / 2
    points -= points.mean()
    if abs(spread := (points**2).sum()) > 0.2 * (np.abs(points) ** 2).sum():  # lay a long graph on its side
        points *= np.exp(-0.5j * np.angle(spread * np.exp(0.1j)) + 0.05j)
    return np.c_[points.real, points.imag]


def group_names(partition: Partition) -> list[str]:
    return [str(int(label) if isinstance(label, bool) else label) for label in partition.labels]


def disc_radius(points: np.ndarray) -> float:
    gaps = np.hypot(*(points[:, None] - points).T)
    return _RADIUS * max(1, gaps[gaps > 0].min(initial=np.inf) if gaps.any() else 1)


def graph_marks(
    chain: Chain,
    numbers: np.ndarray,
    groups: Sequence[str],
    points: np.ndarray,
    texts: Sequence[str],
    clicks: Sequence[Click] | None = None,
    radius: float = _RADIUS,
) -> list[Mark]:
    """Each state has the number that colours it, the name of its group, and the text in its disc."""
    if len(texts) != len(chain):
        raise ModelError(f"expected a name for each of {len(chain)} states, not {len(texts)} names.")
    source, target = chain.rates.nonzero()
    between = numbers[source] != numbers[target]
    rates = np.log10(chain.rates.data[chain.rates.data > 0])
    strength = np.clip(1.3 + (rates - rates.max(initial=-np.inf)) / 3, 0.25, 1).round(1)  # rare moves are drawn fine
    tips = [f"{described(state)}, in group {group}" for state, group in zip(chain.states, groups)]

    def arrows(chosen: np.ndarray, colour: str, label: str) -> Mark:
        ends, head = (points[source[chosen]], points[target[chosen]]), radius * (0.2 + 0.35 * strength[chosen])
        return links(*ends, 1.11 * radius, 0.26 * radius, head, color=colour, width=1.4 * strength[chosen], label=label)

    return [
        arrows(~between, _FAINT, "move within a group"),
        arrows(between, GREY, "move between groups"),
        Discs(points, radius, [FILLS[number % len(FILLS)] for number in numbers], names=tips, clicks=clicks),
        *(Text(x, y, _brief(str(text)), 0.9, within=1.75 * radius) for (x, y), text in zip(points, texts)),
    ]


def _brief(text: str) -> str:
    return text if len(text) <= 7 else text[:5] + "…"


def state_graph(
    chain: Chain, partition: Partition, positions: Any = None, names: Sequence[str] | None = None
) -> list[Mark]:
    """States coloured by group, and numbered by it unless they have `names`. Moves between groups are dark."""
    check_partition(chain, partition)
    labels = group_names(partition)
    groups = [labels[group] for group in partition.group_of]
    if names is None:
        names = groups if max(map(len, labels)) <= 2 else [str(group) for group in partition.group_of]
    return graph_marks(chain, partition.group_of, groups, state_positions(chain, partition, positions), names)


def regroup(
    chain: Chain,
    text: str,
    control: str,
    positions: Any = None,
    start: Partition | None = None,
    names: Sequence[str] | None = None,
) -> tuple[Partition, list[Mark]]:
    """The partition that a `Typed` control's text means, and a state graph in which a click moves a state on.

    The text is any that `analyse` takes, or nothing for `start`, and then the moves. `control` is its name.

    >>> chain = Chain(np.ones((3, 3)) - np.eye(3), states="abc")
    >>> regroup(chain, "a, b; c (move b to 1)", "groups")[0].group_of
    array([0, 1, 1])
    """
    rule, keys = _MOVE.sub("", text).strip(), names_of(chain)
    if len(set(keys)) < len(keys) or any("\n" in key for key in keys):
        keys = [repr(state) for state in chain.states]
    first = start if start is not None and not rule else partition_from_text(chain, rule)
    check_partition(chain, first)
    moved = {}
    for key, number in _MOVE.findall(text):
        if key not in keys:
            raise unknown("state", key, keys)
        moved[keys.index(key)] = int(number)
    numbers = np.array([moved.get(row, number) for row, number in enumerate(first.group_of.tolist())])
    partition = first if np.array_equal(numbers, first.group_of) else Partition.by(chain, numbers.tolist())
    clicks = []
    for row, key in enumerate(keys):
        others = set(np.delete(numbers, row).tolist())
        places = sorted(others | {min(set(range(len(chain))) - others)})  # a group of its own is among them
        following = next((place for place in places if place > numbers[row]), places[0])
        moves = "".join(
            f" (move {keys[i]} to {to})" for i, to in (moved | {row: following}).items() if to != first.group_of[i]
        )
        clicks.append(Click(f"Move state {key} to group {following}", {control: (rule + moves).strip()}))
    points = state_positions(chain, first, positions)
    texts = names_of(chain) if names is None else names
    return partition, graph_marks(chain, numbers, [*map(str, numbers)], points, texts, clicks, disc_radius(points))
