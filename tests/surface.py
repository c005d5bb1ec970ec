"""All that users may rely on, as data. At a release: python tests/surface.py > tests/data/released/names.json"""

import inspect
import json
import pkgutil
from importlib import import_module

import qnlab
from qnlab.cli import _parser
from qnlab.display import View


def arguments(function):
    """Their names in order. Those that can only be given by name start with a star."""
    try:
        given = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    named = [each for each in given if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return ["*" * (each.kind == each.KEYWORD_ONLY) + each.name for each in named if not each.name.startswith("_")]


def described(name, item):
    yield name, arguments(item) if callable(item) else []
    if isinstance(item, View):
        yield f"{name} controls", ["*" + each for each in item.controls]
        yield f"{name} presets", ["*" + each for each in item.presets]
    elif inspect.isclass(item):
        ours = [base for base in item.__mro__ if base.__module__.startswith("qnlab")]
        for member in {each for base in ours for each in [*vars(base), *inspect.get_annotations(base)]}:
            if not member.startswith("_"):
                yield f"{name}.{member}", arguments(getattr(item, member, None))


def surface():
    modules = [
        "qnlab",
        *(each.name for each in pkgutil.walk_packages(qnlab.__path__, "qnlab.") if "._" not in each.name),
    ]
    found = {}
    for module in map(import_module, modules):
        for name in getattr(module, "__all__", ()):
            found.update(described(f"{module.__name__}.{name}", getattr(module, name)))
    for command, parser in _parser()._subparsers._group_actions[0].choices.items():
        found[f"qnlab {command}"] = ["*" + flag for action in parser._actions for flag in action.option_strings]
    return dict(sorted(found.items()))


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in surface().items()) + "\n}")
