"""What must stay the same for a run to resume, and how it changed.

Nothing here depends on where the project's folder is, so a moved one resumes.
"""

import dataclasses
import functools
import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from hashlib import blake2b
from numbers import Number
from pathlib import Path
from types import CodeType
from typing import Any

from racing._errors import SpecError
from racing._evaluation import Instance
from racing._plain import plain
from racing._spec import Spec

_SAMPLED_BYTES = 1 << 18
WHOLLY_COMPARED_BYTES = 2 * _SAMPLED_BYTES
READS_JSON_COST = "reads_json_cost"
"""A key that the runs of releases 1.0 and 1.1 lack. To them, the cost was the last number."""
_MOST_DEPTH = 8
_FREE_TO_CHANGE = {
    "budget": True,
    "ablation": True,
    "schedule": True,
    "width": True,
    "lookahead": True,
    "target": {"resources", "ship"},
}


def identity_of(
    spec: Spec, rule: str, code: Any, instances: Sequence[Instance], tests: Sequence[Instance]
) -> dict[str, Any]:
    """Defaults are left out, so that a key which a later release adds is no change."""
    _check_that_choices_differ(spec)
    settings = spec.model_dump(exclude_defaults=True, exclude=_FREE_TO_CHANGE)  # type: ignore[arg-type]
    if spec.parameters:
        settings["the order of the parameters"] = list(spec.parameters)
    if spec.goals.has_several:
        settings["the order of the objectives"] = list(spec.objectives)
    if rule != spec.rule.name:
        settings["rule"] = rule
    identity = {
        "settings": dict(_flatten(plain(settings))),
        "code": _code_digests(code),
        "instances": [_describe(each) for each in instances],
        "test_instances": [_describe(each) for each in tests],
        READS_JSON_COST: True,
    }
    return json.loads(json.dumps(identity))


def changes_between(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    for key in old["settings"] | new["settings"]:
        was, now = (
            json.dumps(each["settings"][key]) if key in each["settings"] else "not set"
            for each in (old, new)
        )
        if was != now and _number(was) != _number(now):
            yield f"{key}: was {was}, is now {now}"
    for key in old["code"].keys() & new["code"].keys():
        if old["code"][key] != new["code"][key]:
            yield f"target: {key} has changed"
    for key in ("instances", "test_instances"):
        yield from (f"{key}: {change}" for change in _instance_changes(old[key], new[key]))


def stored_form(value: Any) -> str:
    return json.dumps(plain(value))


def portable_id(name: str) -> str:
    """An absolute path changes when the project moves, and the file's name does not."""
    return name.rpartition("/")[2] if name[:1] == "/" else name


def _check_that_choices_differ(spec: Spec) -> None:
    for name, parameter in spec.parameters.items():
        forms = [stored_form(choice) for choice in parameter.choices or ()]
        if len(set(forms)) < len(forms):
            raise SpecError.at(
                ("parameters", name, "choices"),
                "two of these would be stored alike. Give them names, and let the target look the "
                "objects up.",
            )


def _number(text: str) -> Any:
    """So that [0, 5] and [0.0, 5.0] are the same range."""
    return text if text == "not set" else json.loads(text, parse_constant=str)


def _instance_changes(old: list[list[str]], new: list[list[str]]) -> Iterator[str]:
    if _wherever_they_are(old) == _wherever_they_are(new):
        return
    was, now = dict(old), dict(new)
    yield from (f"{name} was removed" for name in was if name not in now)
    yield from (f"{name} was added" for name in now if name not in was)
    yield from (f"{name} has changed" for name in was if was[name] != now.get(name, was[name]))
    if was == now and old != new:
        yield "their order has changed"


def _wherever_they_are(instances: list[list[str]]) -> list[tuple[str, str]]:
    return [(portable_id(name), digest) for name, digest in instances]


def _flatten(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _describe(instance: Instance) -> list[str]:
    value = instance.value
    # A bare word is a name, whatever files lie in the current folder.
    is_path = isinstance(value, os.PathLike) or (isinstance(value, str) and {*"./"} & {*value})
    if is_path and os.path.isfile(value):  # noqa: PTH113
        content = _file_sample(Path(value))
    else:
        content = instance.id if instance.is_file else _content(value)
    return [instance.id, _digest((content, instance.args))]


def _code_digests(code: Any) -> dict[str, str]:
    """Byte code differs between versions of Python, so it is compared only within one."""
    if isinstance(code, Path):
        return {f"the file {code.name}": _digest(_file_sample(code))}
    if isinstance(code, functools.partial):
        bound = _digest(_content((code.args, code.keywords)))
        return _code_digests(code.func) | {"a bound argument": bound}
    body = getattr(code, "__code__", None) or getattr(type(code).__call__, "__code__", None)
    if not body:
        return {}
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {
        f"the function's code (under Python {version})": _digest(_content(body)),
        "a default argument": _digest(_content(_fixed_defaults(code))),
    }


def _fixed_defaults(function: Any) -> list[Any]:
    """Numbers and texts. An object may be a cache that the run fills, and a path may move."""
    by_place = getattr(function, "__defaults__", None) or ()
    by_name = getattr(function, "__kwdefaults__", None) or {}
    simple = (each for each in (*by_place, *by_name.values()) if isinstance(each, str | Number))
    return [each for each in simple if not str(each).startswith("/")]


def _file_sample(path: Path) -> Any:
    """The size and both ends: instance files can be huge, and there can be thousands."""
    if not path.is_file():
        return None
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_SAMPLED_BYTES)
        file.seek(max(size - _SAMPLED_BYTES, len(head)))
        return size, blake2b(head + file.read()).hexdigest()


def _content(value: Any, depth: int = 0) -> Any:
    """Plain data that is equal for equal values in any process, which a pickle is not."""
    if depth > _MOST_DEPTH:
        return None
    if isinstance(value, CodeType):
        value = (value.co_code, value.co_consts, value.co_names)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = [getattr(value, each.name) for each in dataclasses.fields(value) if each.compare]
    elif hasattr(value, "__array__") and not isinstance(value, type):
        array = value.__array__()
        value = array.tolist() if array.dtype.hasobject else (array.shape, array.tobytes())
    if isinstance(value, bytes):
        return blake2b(value).hexdigest()
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return [_content(item, depth + 1) for item in value]
    return plain(value)


def _digest(data: Any) -> str:
    return blake2b(json.dumps(data).encode(), digest_size=8).hexdigest()
