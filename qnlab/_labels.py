"""Dicts and pandas objects, matched by their labels. pandas is recognised by its attributes, and never imported."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ._matching import matched
from .checks import listed, shown, unknown
from .errors import ModelError


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def _is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and not is_frame(value)


def is_labelled(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "iloc")


def _labels(index: Any) -> list[Any]:
    labels = index.tolist()
    if len(set(labels)) < len(labels):
        raise ModelError(f"the label {shown(Counter(labels).most_common(1)[0][0])} is given more than once.")
    return labels


def only_counts(labels: Sequence[Any]) -> bool:
    """Whether the labels are just 0, 1, 2 ..., which is what pandas gives to things that have none."""
    return list(labels) == list(range(len(labels)))


def as_dict(value: Any) -> Any:
    """A Series as a dict, and a DataFrame as a dict of its rows. Anything else is returned as it is."""
    if is_frame(value):
        columns = _labels(value.columns)
        return {row: dict(zip(columns, cells)) for row, cells in zip(_labels(value.index), value.to_numpy().tolist())}
    return dict(zip(_labels(value.index), value.tolist())) if _is_series(value) else value


def by_label(values: Any, states: Sequence[Any], missing: float | None = None) -> Any:
    """A dict or a Series as a list in the order of `states`. Anything else is returned as it is."""
    if not isinstance(values, Mapping) and not _is_series(values):
        return values
    table, known = as_dict(values), set(states)
    if _is_series(values) and only_counts(list(table)) and len(table) == len(states) and set(table) != known:
        return list(table.values())
    for stranger in (label for label in table if label not in known):
        raise unknown("state", stranger, states)
    if missing is not None:
        return [table.get(state, missing) for state in states]
    if len(table) < len(states) and not hasattr(table, "__missing__"):
        raise ModelError(f"there is no value for {listed(state for state in states if state not in table)}.")
    return [table[state] for state in states]


def labelled_matrix(table: Any) -> tuple[Any, list[Any]]:
    """A DataFrame or a dict of rows as a square matrix, with the labels that its rows and columns now share."""
    if is_frame(table):
        return aligned(table.to_numpy(), _labels(table.index), _labels(table.columns))
    rows = {label: as_dict(row) for label, row in as_dict(table).items()}
    for label, row in rows.items():
        if not isinstance(row, Mapping):
            raise ModelError(f"row {shown(label)} must be a table by state, not {shown(row)}.")
    labels = list(dict.fromkeys([*rows, *(label for row in rows.values() for label in row)]))
    place = {label: number for number, label in enumerate(labels)}
    ends = [(place[source], place[target]) for source, row in rows.items() for target in row]
    values = _floats([value for row in rows.values() for value in row.values()], (len(ends),))
    return sparse.csr_array((values, np.reshape(ends, (-1, 2)).T.astype(int)), shape=(len(labels),) * 2), labels


def aligned(values: Any, rows: Sequence[Any], columns: Sequence[Any]) -> tuple[np.ndarray, list[Any]]:
    """The square matrix of a table with these labels, and its states. One side may lack some of the other's labels."""
    values, match = _floats(values, (len(rows), len(columns))), matched(rows, columns)
    square = np.zeros((len(match.states),) * 2)
    square[: len(rows), match.places] = values
    return square, match.states


def _floats(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=float).reshape(shape)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"expected a table of real numbers, not {shown(values)}.") from None
