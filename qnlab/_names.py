"""The state that a label's text stands for."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from typing import Any

_WHOLE = r"-?[0-9]{1,15}"
TUPLE = rf"[(\[] *{_WHOLE}(?: *[,;] *{_WHOLE})+ *[)\]]"


class WrittenTuple(str):
    """A state written as "(1,0)". It is still that text, and it is indexed, unpacked and compared as the tuple."""

    @cached_property
    def parts(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(_WHOLE, self)))

    def __getitem__(self, index: Any) -> Any:
        return str(self)[index] if isinstance(index, slice) else self.parts[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __eq__(self, other: object) -> bool:
        return self.parts == other if isinstance(other, tuple) else str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def is_whole(text: str) -> bool:
    return re.fullmatch(_WHOLE, text) is not None


def state_named(text: str) -> Any:
    """
    >>> state_named("7.0"), state_named("07"), state_named("(2, 0)")[0]
    (7, '07', 2)
    """
    text = re.sub(r"^([0-9]{1,2})\.0$", r"\1", " ".join(unicodedata.normalize("NFC", text).split()))
    if is_whole(text) and str(int(text)) == text:
        return int(text)
    return WrittenTuple(text) if re.fullmatch(TUPLE, text) else text
