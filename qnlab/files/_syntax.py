"""One small grammar for the literals of Python, R, MATLAB, Julia and Mathematica. It parses, and never evaluates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..checks import shown
from ..errors import ModelError, TooLarge
from ._reading import MAX_DEPTH, incomplete

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:`[\d.]*)?(?:(?:[eEdDf]|\*\^)[+-]?\d+)?"
_TOKEN = re.compile(
    rf"""(?P<skip>[ \t]+|\(\*.*?\*\)|(?:\#|%(?!\*%)).*|\\\n)
    |(?P<gap>(?:\.{{3}}|[…⋮⋯⋱]|<<\d+>>|\\\[Ellipsis\])(?:[ \t]*(?:%.*)?\n)?)
    |(?P<number>[-+−]?{_DECIMAL}(?:\ ?//?\ ?{_DECIMAL})?(?:%(?=[\s,;\])}}]))?L?)
    |(?P<text>(?<![\w\])}}.'])'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|`[^`\n]*`)
    |(?P<name>[^\W\d][\w.]*(?:::[\w.]+)?|\.[A-Z][a-z]+)
    |(?P<is><-|:=|->|=>|=|:)
    |(?P<other>[\s\S])""",
    re.X,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Name(str):
    """A bare word, such as TRUE or a variable."""


class Text(str):
    """What stood in quotes."""


@dataclass
class Group:
    """What stands between brackets, with the name of any function before them."""

    head: str = ""
    items: list[Any] = field(default_factory=list)
    named: dict[str, Any] = field(default_factory=dict)
    breaks: list[int] = field(default_factory=list)  # the items at which a line or a semicolon starts a new row
    line: int = 0


class Statement(NamedTuple):
    line: int
    targets: list[Any]
    value: Any


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    attached: bool  # to the token before


def _tokens(code: str, line: int) -> Iterator[_Token]:
    attached, depth, bare = False, 0, True
    for found in _TOKEN.finditer(code):
        kind, text = found.lastgroup or "", found[0]
        # MATLAB continues a line with three dots, in a matrix of one pair of brackets.
        if kind == "gap" and not (text.startswith("...") and text.endswith("\n") and depth < 2 and not bare):
            raise incomplete(line, text.split()[0])
        if kind not in ("skip", "gap"):
            yield _Token(kind, text, line, attached)
            depth, bare = depth + (text in "[{") - (text in "]}"), text == "\n"
        line, attached = line + text.endswith("\n"), kind not in ("skip", "gap")
    while True:
        yield _Token("end", "", line, False)


def _unescaped(escape: re.Match[str]) -> str:
    return escape[1] if len(escape[1]) == 1 else chr(int(escape[1][1:], 16)).encode(errors="replace").decode()


class Parser:
    def __init__(self, code: str, line: int) -> None:
        self._tokens = _tokens(code, line)
        self._next = next(self._tokens)

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens)
        return token

    def _skip(self, *texts: str) -> _Token:
        while self._next.text in texts:
            self._take()
        return self._next

    def statements(self) -> Iterator[Statement]:
        while self._skip("\n", ";", ",").kind != "end":
            line, parts = self._next.line, [self._value(0)]
            while self._next.kind == "is":
                self._take()
                self._skip("\n")
                parts.append(self._value(0))
            if self._next.text not in ("\n", ";", ",", ""):
                raise self._unexpected(self._next)
            yield Statement(line, parts[:-1], parts[-1])

    def _value(self, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise TooLarge(f"it is nested more than {MAX_DEPTH} levels deep.")
        token = self._take()
        if token.kind == "number":
            if self._next.kind in ("number", "name") and self._next.attached:
                raise self._unexpected(self._next, token.text)
            return re.sub(r"`[\d.]*|L| ", "", token.text).replace("//", "/").replace("*^", "e").replace("f", "e")
        if token.kind == "text":
            return Text(re.sub(r"\\(u[\da-fA-F]{4}|.)", _unescaped, token.text[1:-1]))
        if token.kind == "name":
            called = self._next.text in _CLOSING and (self._next.attached or self._next.text == "(")
            return self._group(token.text, self._take(), depth) if called else Name(token.text)
        if token.text in _CLOSING:
            return self._group("", token, depth)
        raise self._unexpected(token)

    def _group(self, head: str, opening: _Token, depth: int) -> Group:
        group = Group(head, line=opening.line)
        while self._next.text != _CLOSING[opening.text]:
            if self._next.text in (",", ";", "\n"):
                if self._take().text != "," and opening.text == "[" and not head:
                    group.breaks.append(len(group.items))
                continue
            value = self._value(depth + 1)
            if self._next.kind != "is":
                group.items.append(value)
                continue
            sign, key = (
                self._take(),
                f"({', '.join(map(str, value.items))})" if isinstance(value, Group) else str(value),
            )
            if key in group.named:
                raise ModelError(f"line {sign.line} gives {shown(key)} twice.")
            self._skip("\n")
            group.named[key] = self._value(depth + 1)
        self._take()
        if self._next.text in ("'", ".", "^") and self._next.attached and depth < 2:
            after = self._take().text + self._next.text
            if re.match(r"'|\.('|T$|transpose$)", after):
                raise transposition()
            raise self._unexpected(self._next, after[0])
        return group

    def _unexpected(self, token: _Token, before: str = "") -> ModelError:
        if token.kind == "end":
            return ModelError("the array lacks a closing bracket. It may have been cut short.")
        seen = shown((before + token.text).strip() or "a line break")
        if token.text[0] in "+-*/^@%−":
            return ModelError(
                f"the array has arithmetic in it ({seen} on line {token.line}). Write each entry as a number or a fraction."
            )
        return ModelError(
            f"line {token.line} has {seen}, which is no part of a plain array. Nothing that is pasted is run."
        )


def transposition() -> ModelError:
    return ModelError(
        "the array is transposed, and nothing that is pasted is run. Take the transpose away.", transposed=True
    )
