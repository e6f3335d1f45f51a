"""Reading YAML as users mean it, and remembering the line of every key. Keys are always text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import yaml

from racing._errors import InputError, KeyPath
from racing._formats.document import Document
from racing._yaml_text import scalar

MAX_BYTES = 16 << 20
MAX_DEPTH = 50
MAX_VALUES = 1_000_000
"""Counted after aliases are expanded."""

_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq", "python/tuple")
}
"""ConfigSpace writes tuples, which are read as lists."""


def parse_yaml(text: str, source: str) -> Document:
    text = re.sub(r"(?m)^[ \t\xa0]+$", "", text)
    # Text copied from a web page is often indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0", lambda match: " " * len(match[0]), text)
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return _Builder(source, iter(events)).document()
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, source) from None


@dataclass
class _Node:
    """A scalar's `value`, or a collection's `children`. `size` counts all the values below it."""

    line: int
    value: Any = None
    text: str | None = None
    children: "list[_Node] | dict[str, _Node] | None" = None
    size: int = 1
    depth: int = 0
    is_quoted: bool = False


class _Builder:
    def __init__(self, source: str, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, _Node] = {}
        self._document = Document(source)

    def document(self) -> Document:
        roots = [
            self._node(next(self._events), depth=0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        roots = [root for root in roots if root.text != ""]
        if len(roots) > 1:
            raise self._error(roots[1].line, "a second document starts here. Keep one to a file.")
        self._document.data = self._expand(roots[0], ()) if roots else None
        return self._document

    def _node(self, event: Any, depth: int) -> _Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(
                    line,
                    f"*{event.anchor} names no earlier anchor. If it is text, put it in quotes.",
                )
            return self._anchors[event.anchor]
        if event.tag and event.tag not in _STANDARD_TAGS:
            raise self._error(line, f"the tag {event.tag} is not supported. Use plain values.")
        if depth > MAX_DEPTH:
            raise self._error(line, f"this is nested more than {MAX_DEPTH} deep.")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith("str") if event.tag else bool(event.style)
            value = event.value if is_text else scalar(event.value)
            node = _Node(line, value, event.value, is_quoted=is_text)
        else:
            node = self._collection(line, isinstance(event, yaml.MappingStartEvent), depth)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, line: int, is_mapping: bool, depth: int) -> _Node:
        node, items = _Node(line), []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(item := self._node(event, depth + 1))
            node.size += item.size
            node.depth = max(node.depth, item.depth + 1)
            if node.size > MAX_VALUES or node.depth > MAX_DEPTH + 1:
                raise self._error(
                    line,
                    f"with its aliases expanded, this passes the limit of {MAX_VALUES:,} values or "
                    f"{MAX_DEPTH} levels.",
                )
        node.children = self._pair_up(items) if is_mapping else items
        return node

    def _pair_up(self, items: list[_Node]) -> dict[str, _Node]:
        own: dict[str, _Node] = {}
        merged: dict[str, _Node] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            if key.text is None:
                raise self._error(key.line, "a key must be plain text. Put braces in quotes.")
            if key.text in own:
                first = own[key.text].line
                raise self._error(key.line, f"{key.text} is given twice, first on line {first}.")
            if key.text != "<<" or key.is_quoted:
                own[key.text] = replace(value, line=key.line)
                continue
            for base in value.children if isinstance(value.children, list) else [value]:
                if not isinstance(base.children, dict):
                    raise self._error(key.line, "<< can merge only mappings.")
                merged |= {name: item for name, item in base.children.items() if name not in merged}
        return merged | own

    def _expand(self, node: _Node, path: KeyPath) -> Any:
        self._document.lines[path] = node.line
        if isinstance(node.children, dict):
            return {key: self._expand(item, (*path, key)) for key, item in node.children.items()}
        if node.children is not None:
            return [self._expand(item, (*path, place)) for place, item in enumerate(node.children)]
        if node.text and not isinstance(node.value, str):
            self._document.typed[path] = node.text
        return node.value

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._document.source}:{line}: {message}")


def _syntax_error(error: yaml.YAMLError, text: str, source: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    lines = text.split("\n")
    offset = getattr(error, "position", 0)
    number = min(mark.line, len(lines) - 1) if mark else text.encode()[:offset].count(b"\n")
    problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
    context, start = getattr(error, "context", None), getattr(error, "context_mark", None)
    if context and start and start.line != number and "block" not in context:
        problem += f" ({context} that starts on line {start.line + 1})"
    line = lines[number]
    if "nesting" in problem:  # the parser's own limit, which it meets while it looks ahead
        hint = f"Nothing may be nested more than {MAX_DEPTH} deep."
    elif re.match(r" *\t", line):
        hint = "Indent with spaces, not tabs."
    elif re.search(r":\s+[*&!%@`]|:\s+[{\[\"'].*\S\s+\S|:\s.*:\s", line) and not _parses(line):
        hint = "If the value is text, put all of it in single quotes."
    else:
        hint = "Check the indentation, and that each key has a colon and a space after it."
    return InputError(f"{source}:{number + 1}: this is not valid YAML: {problem}. {hint}")


def _parses(line: str) -> bool:
    """Whether the line would be right if it stood alone."""
    try:
        return all(yaml.parse(line[:1_000], yaml.BaseLoader))
    except yaml.YAMLError:
        return False
