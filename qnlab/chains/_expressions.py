"""Expressions in a state's fields, such as "n1 + n2". They are parsed and walked, never passed to `eval`."""

import ast
import operator
from collections.abc import Callable, Sequence, Set, Sized
from functools import partial
from numbers import Real
from typing import Any, cast

from .._labels import by_label, is_frame
from ..checks import shown, unknown
from ..errors import ModelError, TooLarge

Key = str | Callable[[Any], Any] | Sequence[Any] | Any
_Function = Callable[[Any], Any]

_MAX_LENGTH = 300
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: lambda base, power: float(base) ** power,  # in floats, so that 9**9**9 overflows at once
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "abs": abs, "sum": sum, "len": len}


def evaluate(key: Key, states: Sequence[Any]) -> list[Any]:
    """The value of `key` in each state: an expression, a function of the state, or the values themselves."""
    if callable(key):
        return [key(state) for state in states]
    if not isinstance(key, str):
        key = by_label(key, states)
        if (
            not isinstance(key, Sized)
            or isinstance(key, Set)
            or is_frame(key)
            or not getattr(key, "ndim", 1)
            or len(key) != len(states)
        ):
            raise ModelError(
                f"expected an expression, a function or one value for each of the {len(states)} states, "
                f"not {shown(key)}."
            )
        return key.tolist() if hasattr(key, "tolist") else [*cast(Any, key)]
    fields = getattr(states[0], "_fields", ())
    for names in (getattr(states[0], "_stations", ()), fields):  # a station's name need not be an identifier
        if key in names:
            return list(map(operator.itemgetter(names.index(key)), states))
    if len(key) > _MAX_LENGTH:
        raise TooLarge(f"the expression has {len(key)} characters; the limit is {_MAX_LENGTH}.")
    try:
        tree = ast.parse(key.strip(), mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        example = " + ".join(fields[:2]) or "state // 2"
        raise ModelError(f'{shown(key)} is not an expression. Try something like "{example}".') from None
    function = _compile(tree, fields)
    values = []
    for state in states:
        try:
            values.append(function(state))
        except (ArithmeticError, TypeError, LookupError, ValueError) as error:
            raise ModelError(f"{shown(key)} has no value in state {shown(state)}: {error}.") from None
    return values


def _arithmetic(operation: ast.AST, operands: list[_Function]) -> _Function:
    def function(state: Any) -> Any:
        values = [operand(state) for operand in operands]
        if not all(isinstance(value, Real) for value in values):
            raise TypeError("arithmetic needs numbers")
        return _ARITHMETIC[type(operation)](*values)

    return function


def _first_that_is(truth: bool, parts: list[_Function], state: Any) -> Any:
    """Python's `or` and `and`, which give one of their operands."""
    for part in parts:
        if bool(value := part(state)) == truth:
            break
    return value


def _compile(node: ast.expr, fields: Sequence[str]) -> _Function:
    def each(*nodes: ast.expr) -> list[_Function]:
        return [_compile(child, fields) for child in nodes]

    match node:
        case ast.Constant(value=int() | float() | str() as value):
            return lambda state: value
        case ast.Name(id=name) if name in fields:
            return operator.itemgetter(fields.index(name))
        case ast.Name(id="state"):
            return lambda state: state
        case ast.Name(id=name):
            raise unknown("field", name, [*fields, "state"])
        case ast.BinOp(left, operation, right) if type(operation) in _ARITHMETIC:
            return _arithmetic(operation, each(left, right))
        case ast.UnaryOp(sign, operand) if type(sign) in _ARITHMETIC:
            return _arithmetic(sign, each(operand))
        case ast.UnaryOp(ast.Not(), operand):
            parts = each(operand)
            return lambda state: not parts[0](state)
        case ast.Compare(left, tests, others) if all(type(test) in _COMPARISONS for test in tests):
            parts = each(left, *others)
            return lambda state: all(
                _COMPARISONS[type(test)](a(state), b(state)) for test, a, b in zip(tests, parts, parts[1:])
            )
        case ast.BoolOp(connective, operands):
            return partial(_first_that_is, isinstance(connective, ast.Or), each(*operands))
        case ast.IfExp(condition, body, orelse):
            parts = each(condition, body, orelse)
            return lambda state: parts[1 if parts[0](state) else 2](state)
        case ast.Tuple(elements):
            parts = each(*elements)
            return lambda state: tuple(part(state) for part in parts)
        case ast.Subscript(whole, index):
            parts = each(whole, index)
            return lambda state: parts[0](state)[parts[1](state)]
        case ast.Call(ast.Name(id=name), arguments, []) if name in _FUNCTIONS:
            parts = each(*arguments)
            return lambda state: _FUNCTIONS[name](*(part(state) for part in parts))
    raise ModelError(
        f"{shown(ast.unparse(node))} is not allowed in an expression. "
        f"Use fields, numbers, arithmetic, comparisons and {', '.join(_FUNCTIONS)}."
    )
