"""Our own network files, in TOML or JSON."""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

import numpy as np

from ..checks import shown, unknown
from ..errors import ModelError, QnlabError, TooLarge
from ..networks import Network, Station
from ._numbers import is_number, rounding_allowance, value_of
from ._reading import MAX_DEPTH, Reading

MAX_CHARACTERS = 5_000_000
_KEYS = ("population", "arrivals", "stations", "routing")
_STATION_KEYS = ("rate", "rates", "servers", "scv", "capacity", "discipline", "visits")
_TEXT = re.compile(r'"(?:[^"\\\n]|\\.){0,1000}"|\'[^\'\n]{0,1000}\'|#.*')


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise TooLarge(f"it has {len(text):,} characters; the limit for a network is {MAX_CHARACTERS:,}.")


def _check_shape(text: str) -> None:
    bare, depth = _TEXT.sub("x", text) if any(sign in text for sign in "\"'#") else text, 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth += 1 if bracket in "[{" else -1
        if depth > MAX_DEPTH:
            break
    if depth > MAX_DEPTH or ("=" in bare and re.search(rf"(\.[\w \t-]{{1,200}}+){{{MAX_DEPTH}}}", bare)):
        raise TooLarge(f"it is nested more than {MAX_DEPTH} levels deep.")


def read_toml(text: str, reading: Reading) -> Network:
    check_length(text)
    _check_shape(text)
    try:
        description = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"it is not valid TOML: {error}.") from None
    return network_from(description, reading)


def parsed_json(text: str, strict: bool, numbers: type[str] | None) -> Any:
    """None if it is not JSON, and need not be. `numbers=str` keeps their digits."""

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise ValueError(f"the key {shown(key)} is given twice")
            found[key] = value
        return found

    if numbers is None:
        check_length(text)
    _check_shape(text)
    try:
        return json.loads(text, object_pairs_hook=table, parse_float=numbers, parse_int=numbers, parse_constant=numbers)
    except (ValueError, RecursionError) as error:
        if strict:
            raise ModelError(f"it is not valid JSON: {error}.") from None
    return None


def _table(value: Any, name: str, keys: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ModelError(f"{name} must be a table with keys such as {shown(keys[0])}, not {shown(value)}.")
    for key in value:
        if key not in keys:
            if key in _KEYS:
                raise ModelError(f"{shown(key)} belongs at the top of the file, before the first [table].")
            raise unknown("key", key, keys)
    return value


def _check_values(value: Any) -> None:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for each in value:
            _check_values(each)
    elif isinstance(value, str) and not value.isprintable():
        raise ModelError(f"the name {value[:40]!a} has a character that cannot be printed.")
    elif isinstance(value, int | float) and value not in (0, float("inf")) and not 1e-30 <= abs(value) <= 1e30:
        raise ModelError(f"the number {shown(value)} is out of range; sizes run from 1e-30 to 1e30.")


def _typed(value: Any) -> Any:
    """Some programs write 4 as 4.0, and some as "4"."""
    if isinstance(value, dict):
        return {key: _typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    if isinstance(value, str) and is_number(value.strip()) and "," not in value:
        with suppress(ModelError):
            value = value_of(value.strip(), 0)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _routing_row(name: str, row: Any, closed: bool, reading: Reading) -> Any:
    """With fractions such as "1/3" worked out, and rounding mended or pointed out."""
    if not isinstance(row, dict) or not all(is_number(str(p)) and "," not in str(p) for p in row.values()):
        return row
    try:
        values = {key: value_of(str(p), 0) for key, p in row.items()}
    except ModelError:
        return row
    total = sum(values.values())
    if (
        not 1e-9
        < abs(total - 1)
        <= min(
            0.02, rounding_allowance(list(map(str, row.values())), np.array(list(values.values())), True) * (1 + 1e-6)
        )
    ):
        return values
    if total < 1 and not closed:
        reading.notes.append(
            f"The routing from {shown(name)} sums to {total:.6g}, so {1 - total:.2g} leaves. "
            'If that is rounding, write fractions such as "1/3".'
        )
        return values
    reading.notes.append(f"Rounding makes the routing from {shown(name)} sum to {total:.6g}; it is rescaled.")
    return {key: p / total for key, p in values.items()}


def network_from(description: Any, reading: Reading) -> Network:
    described = _table(description, "the file", _KEYS).get("stations")
    if not isinstance(described, dict) or not described:
        raise ModelError("it needs a table of stations by name, such as [stations.cpu].")
    stations = {}
    for name, keys in described.items():
        try:
            _check_values(keys := _typed(keys))
            if not {"rate", "rates"} & set(_table(keys, "it", _STATION_KEYS)):
                raise ModelError("it needs a rate.")
            stations[name] = Station(**keys)
        except QnlabError as error:
            raise error._within(f"station {shown(name)}") from None
    description |= {key: _typed(description[key]) for key in ("population", "arrivals") if key in description}
    _check_values(description)
    for key in ("routing", "arrivals"):
        if isinstance(rows := description.get(key), dict):
            for name, row in rows.items():
                if isinstance(row, dict) and any(isinstance(value, dict) for value in row.values()):
                    raise ModelError(
                        f'the {key} at {shown(name)} has a table in a table. Name a class as in "cpu:batch".'
                    )
    if isinstance(description.get("routing"), dict):
        closed = "population" in description
        description["routing"] = {
            name: _routing_row(name, row, closed, reading) for name, row in description["routing"].items()
        }
    return Network(**description | {"stations": stations})
