"""A document as YAML that reads back as the same data, with numbers as they were typed."""

import math
from collections.abc import Iterator
from typing import Any

import yaml

from racing._errors import KeyPath
from racing._formats.document import Document
from racing._formats.yaml_file import scalar

_WORDS_OF_OLDER_YAML = {"yes", "no", "on", "off", "<<", "="}


def write_yaml(document: Document) -> str:
    """A line for each parameter, candidate, rule and instance."""
    events = [
        yaml.StreamStartEvent(),
        yaml.DocumentStartEvent(),
        *_events(document.data, (), document),
        yaml.DocumentEndEvent(),
        yaml.StreamEndEvent(),
    ]
    return yaml.emit(events, allow_unicode=True, width=math.inf)


def _events(value: Any, path: KeyPath, document: Document) -> Iterator[yaml.Event]:
    on_one_line = len(path) >= 2
    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True, flow_style=on_one_line)
        for key, item in value.items():
            yield _text(key)
            yield from _events(item, (*path, key), document)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=on_one_line)
        for place, item in enumerate(value):
            yield from _events(item, (*path, place), document)
        yield yaml.SequenceEndEvent()
    elif isinstance(value, str):
        yield _text(value)
    else:
        yield yaml.ScalarEvent(
            None, None, (True, False), document.typed.get(path, repr(value).lower())
        )


def _text(text: str) -> yaml.Event:
    may_be_bare = scalar(text) == text and text.lower() not in _WORDS_OF_OLDER_YAML
    style = None if text.isprintable() else '"'
    return yaml.ScalarEvent(None, None, (may_be_bare, True), text, style=style)
