"""Our own network files, in TOML or JSON."""

import json
import re
import tomllib
from typing import Any

from .._checks import shown, unknown
from ..errors import ModelError, QnlabError, TooLarge
from ..networks import Network, Station

MAX_CHARACTERS, MAX_DEPTH = 5_000_000, 20
_KEYS = ("population", "arrivals", "stations", "routing")
_STATION_KEYS = ("rate", "rates", "servers", "scv", "capacity", "discipline", "visits")
_TEXT = re.compile(r'"(?:[^"\\\n]|\\.){0,1000}"|\'[^\'\n]{0,1000}\'|#.*')


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise TooLarge(f"it has {len(text):,} characters; the limit for a network is {MAX_CHARACTERS:,}.")


def _check_shape(text: str) -> None:
    check_length(text)
    bare, depth = _TEXT.sub("x", text), 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth += 1 if bracket in "[{" else -1
        if depth > MAX_DEPTH:
            break
    if depth > MAX_DEPTH or re.search(rf"(\.[\w \t-]{{1,200}}+){{{MAX_DEPTH}}}", bare):
        raise TooLarge(f"it is nested more than {MAX_DEPTH} levels deep.")


def read_toml(text: str) -> Network:
    _check_shape(text)
    try:
        description = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"it is not valid TOML: {error}.") from None
    return network_from(description)


def read_json(text: str) -> Network:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise ValueError(f"the key {shown(key)} is given twice")
            found[key] = value
        return found

    _check_shape(text)
    try:
        description = json.loads(text, object_pairs_hook=table)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"it is not valid JSON: {error}.") from None
    return network_from(description)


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


def _whole(value: Any) -> Any:
    """Some programs write 4 as 4.0."""
    if isinstance(value, dict):
        return {key: _whole(each) for key, each in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value


def network_from(description: Any) -> Network:
    described = _table(description, "the file", _KEYS).get("stations")
    if not isinstance(described, dict) or not described:
        raise ModelError("it needs a table of stations by name, such as [stations.cpu].")
    stations = {}
    for name, keys in described.items():
        try:
            _check_values(keys)
            if not {"rate", "rates"} & set(_table(keys, "it", _STATION_KEYS)):
                raise ModelError("it needs a rate.")
            stations[name] = Station(**{key: _whole(value) for key, value in keys.items()})
        except QnlabError as error:
            raise type(error)(f"station {shown(name)}: {error}") from None
    _check_values(description)
    for key in ("routing", "arrivals"):
        if isinstance(rows := description.get(key), dict):
            for name, row in rows.items():
                if isinstance(row, dict) and any(isinstance(value, dict) for value in row.values()):
                    raise ModelError(
                        f'the {key} at {shown(name)} has a table in a table. Name a class as in "cpu:batch".'
                    )
    return Network(**description | {"stations": stations, "population": _whole(description.get("population"))})
