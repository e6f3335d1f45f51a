"""Values as YAML text, in both directions.

Scalars are read by YAML 1.2, not the 1.1 that PyYAML resolves: `1e-3` is a number, `on` and `no`
are words, and `010` is ten. What is written means the same under both.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import yaml

from racing._errors import KeyPath

_CONSTANTS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?(?:[0-9]{1,300}|[0-9]{1,3}(?:_[0-9]{3}){1,6})")
_REAL = re.compile(r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?")
_SPECIAL = re.compile(r"[-+]?\.inf|\.nan", re.IGNORECASE)
_OLDER_YAML = yaml.resolver.Resolver()


def scalar(text: str) -> Any:
    """The value of a scalar that stands without quotes.

    >>> [scalar(text) for text in ("1e-3", "010", "no", "true", "1.2.3")]
    [0.001, 10, 'no', True, '1.2.3']
    """
    if _INTEGER.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text)
    if _SPECIAL.fullmatch(text):
        return float(text.replace(".", ""))
    return _CONSTANTS.get(text, text)


def numbers_or_texts(texts: Sequence[str]) -> list[Any]:
    """Choices from a format that has only text: numbers if they all are, and all differ.

    >>> numbers_or_texts(["1", "2.50"]), numbers_or_texts(["1", "auto"])
    ([1, 2.5], ['1', 'auto'])
    """
    values = [scalar(text) for text in texts]
    finite = {each for each in values if type(each) in (int, float) and math.isfinite(each)}
    return values if len(finite) == len(texts) else list(texts)


def write_yaml(data: Any, typed: Mapping[KeyPath, str] | None = None, *, levels: int = 2) -> str:
    """Plain data, with a line for each entry of its first `levels`. `typed` spells numbers.

    >>> print(write_yaml({"rate": 1e-05, "words": ["fast", "no", "1e3", None]}, levels=1), end="")
    rate: 1.0e-05
    words: [fast, 'no', '1e3', null]
    """
    events = [
        yaml.StreamStartEvent(),
        yaml.DocumentStartEvent(),
        *_events(data, (), typed or {}, levels),
        yaml.DocumentEndEvent(),
        yaml.StreamEndEvent(),
    ]
    # A no-break space stands only in double quotes. Our reader might take it for a space.
    return yaml.emit(events, allow_unicode=True, width=math.inf).replace("\xa0", r"\_")


def _events(
    value: Any, path: KeyPath, typed: Mapping[KeyPath, str], levels: int
) -> Iterator[yaml.Event]:
    on_one_line = len(path) >= levels
    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True, flow_style=on_one_line)
        for key, item in value.items():
            yield _text(key)
            yield from _events(item, (*path, key), typed, levels)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=on_one_line)
        for place, item in enumerate(value):
            yield from _events(item, (*path, place), typed, levels)
        yield yaml.SequenceEndEvent()
    elif isinstance(value, str):
        yield _text(str.__str__(value))  # a subclass, such as an enum, stands for its text
    else:
        is_whole = isinstance(value, int) and not isinstance(value, bool)
        text = typed.get(path) or yaml.safe_dump(int(value) if is_whole else value).split()[0]
        yield yaml.ScalarEvent(None, None, (True, False), text)


def _text(text: str) -> yaml.Event:
    older_tag = _OLDER_YAML.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    may_be_bare = scalar(text) == text and older_tag == _OLDER_YAML.DEFAULT_SCALAR_TAG
    style = None if text.isprintable() else '"'
    return yaml.ScalarEvent(None, None, (may_be_bare, True), text, style=style)
