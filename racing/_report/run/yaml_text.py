"""Plain data as YAML that reads back alike, in a spec and with PyYAML."""

import math
import re
from collections.abc import Mapping
from typing import Any

import yaml

from racing._targets.command_line import Spellings

_WORD = re.compile(r"(?!(?i:true|false|null|yes|no|on|off)\Z)[A-Za-z_][\w./-]*", re.ASCII)


def config_yaml(config: Mapping[str, Any], spellings: Spellings) -> str:
    """A line for each parameter. A value that the user typed keeps its spelling."""
    lines = (
        f"{flow(name)}: {spellings.get((name, repr(value))) or flow(value)}"
        for name, value in config.items()
    )
    return "\n".join(lines) or "{}"


def flow(value: Any) -> str:
    """
    >>> print(flow({"rate": 1e-05, "words": ["fast", "no", "1e3", None]}))
    {rate: 1.0e-05, words: [fast, "no", "1e3", null]}
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow, value)) + "]"
    if not isinstance(value, str):
        is_whole = isinstance(value, int) and not isinstance(value, bool)
        return yaml.safe_dump(int(value) if is_whole else value).partition("\n")[0]
    text = str.__str__(value)  # a subclass, such as an enum, stands for its text
    if _WORD.fullmatch(text):
        return text
    readable = text.isprintable()
    return yaml.safe_dump(text, default_style='"', allow_unicode=readable, width=math.inf).strip()
