"""Copies that cannot be changed, so that a model's table and its solution never part."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from .._labels import as_dict
from ..errors import ModelError


class _ReadOnly(ModelError, TypeError):
    pass


class _FrozenDict(dict[Any, Any]):
    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise _ReadOnly(
            "a model cannot be changed once it is made. Make another, as in "
            'dataclasses.replace(network, stations=network.stations | {"cpu": Station(2)}).'
        )

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _FrozenDict, (dict(self),)


def frozen(value: Any) -> Any:
    """A Series or a DataFrame becomes a table by label on the way."""
    if isinstance(value, np.ndarray):
        value = value.copy()
        value.flags.writeable = False
    elif isinstance(value, list | tuple):
        value = tuple(map(frozen, value))
    elif isinstance(value := as_dict(value), Mapping):
        value = _FrozenDict({key: frozen(each) for key, each in value.items()})
    return value
