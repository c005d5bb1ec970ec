"""The named tuples that are a network's states."""

import keyword
import unicodedata
from collections import Counter, namedtuple
from functools import lru_cache
from typing import Any, cast

_TAKEN = ("inside", "blocked", "state")


@lru_cache(1000)
def state_type(stations: tuple[str, ...], detailed: bool = False) -> Any:
    """A field for each station's jobs and, if `detailed`, `inside` and `blocked`. Its states can be pickled."""
    fields = [*_identifiers(stations), *_TAKEN[: 2 * detailed]]
    made = cast(Any, namedtuple)("State" if detailed else "Jobs", fields)
    made._stations = stations
    made.__reduce__ = lambda state: (_restore, (stations, detailed, tuple(state)))
    return made


def _restore(stations: tuple[str, ...], detailed: bool, values: tuple[Any, ...]) -> Any:
    return state_type(stations, detailed)._make(values)


def _identifiers(stations: tuple[str, ...]) -> list[str]:
    """A name that is an identifier stays. No other gets a field that could be taken for another station's."""

    def plain(name: str) -> str:
        name = "".join(each if f"_{each}".isidentifier() else "_" for each in unicodedata.normalize("NFKC", name))
        name = name if name[0].isalpha() else "n" + name
        return name + "_" * (name in _TAKEN or keyword.iskeyword(name))

    fields = {name: plain(name) for name in stations}
    uses = Counter(fields.values())
    for name in sorted(stations):
        if fields[name] != name and uses[fields[name]] > 1:
            while fields[name] in uses:
                fields[name] += "_"
            uses[fields[name]] = 1
    return list(fields.values())
