"""The Python interface, a fact to a line."""

import dataclasses
import inspect
from functools import cached_property
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import racing
import stats

# Users are handed the other classes, and never make them.
MADE_BY_USERS = {"Context", "Drop", "NormalGamma", "Outcome", "Race", "RaceView", "Tuning"}


def facts():
    for package in (racing, stats):
        for name in package.__all__:
            yield from _describe(f"{package.__name__}.{name}", getattr(package, name))
    yield from _arguments("racing.RaceSearchCV", racing.RaceSearchCV.__init__)


def _describe(path, thing):
    if not inspect.isclass(thing):
        yield from _function(path, thing)
    elif issubclass(thing, Exception):
        yield from (f"{path} is a {base.__name__}" for base in thing.__mro__[1:-3])
    else:
        yield f"{path} is a class"
        if thing.__name__ in MADE_BY_USERS:
            yield from _arguments(path, thing.__init__)
        yield from _members(path, thing)


def _function(path, function):
    yield from _arguments(path, function)
    yield from _value(f"{path}()", _hints(function).get("return"))


def _arguments(path, function):
    hints = _hints(function)
    arguments = [each for each in inspect.signature(function).parameters.values() if _shown(each)]
    for position, each in enumerate(arguments):
        if each.kind is each.VAR_KEYWORD:
            keywords = _hints(get_args(hints[each.name])[0])
            for name, hint in keywords.items():
                yield f"{path}({name}) is optional, by keyword"
                yield from (f"{path}({name}) may be {word!r}" for word in _words(hint))
            continue
        need = "required" if each.default is each.empty else f"{each.default!r} by default"
        place = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at position {position}"
        yield f"{path}({each.name}) is {need}, {place}"
        yield from (f"{path}({each.name}) may be {word!r}" for word in _words(hints.get(each.name)))


def _shown(argument):
    return argument.name != "self" and not argument.name.startswith("_")


def _members(path, owner):
    fields = _hints(owner) if dataclasses.is_dataclass(owner) else {}
    for name in sorted({*fields, *dir(owner)}):
        member = inspect.getattr_static(owner, name, None)
        if name == "__enter__":
            yield f"{path} is a context manager"
        elif name.startswith("_"):
            continue
        elif name in fields:
            yield from _value(f"{path}.{name}", fields[name])
        elif isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            yield from _value(f"{path}.{name}", _hints(getter)["return"])
        else:
            yield from _function(f"{path}.{name}", member)


def _value(path, hint):
    """A class of ours that has no public name is known only by what it offers."""
    yield f"{path} is {_kind(hint)}"
    yield from (f"{path} may be {word!r}" for word in _words(hint))
    for inner in _classes_in(hint):
        if not _is_public(inner):
            yield from _members(path, inner)


def _kind(hint):
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return "str"
    if origin in (Union, UnionType):
        return " or ".join(sorted(set(map(_kind, arguments))))
    name = getattr(origin or hint, "__name__", str(hint))
    if name.lower() == "ndarray":
        return "array"
    if dataclasses.is_dataclass(hint) and not _is_public(hint):
        return "object"
    return f"{name}[{', '.join(map(_kind, arguments))}]" if arguments else name


def _words(hint):
    if get_origin(hint) is Literal:
        return get_args(hint)
    is_union = get_origin(hint) in (Union, UnionType)
    return [word for each in get_args(hint) for word in _words(each)] if is_union else ()


def _classes_in(hint):
    if dataclasses.is_dataclass(hint):
        return [hint]
    return [inner for each in get_args(hint) for inner in _classes_in(each)]


def _is_public(owner):
    return owner.__name__ in (*racing.__all__, *stats.__all__)


def _hints(thing):
    return get_type_hints(thing, localns={"pd": pd, "np": np, "Figure": Figure})
