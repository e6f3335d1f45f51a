"""How to repeat a run: its command, its plan and its settings."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from racing._report.run.subject import Subject, Values
from racing._result.command import command_of
from racing._result.description import describe_plan
from racing._result.wording import clip
from racing._run_folder import SPEC_NAME
from racing._yaml_text import write_yaml

_MOST_ENTRIES = 200


def repeat(subject: Subject) -> Values:
    header, spec = subject.run.header, subject.spec
    return {
        "command": command_of(header, spec.budget),
        "was_submitted": header.source == SPEC_NAME,
        "plan": describe_plan(subject.run) | {"Release": f"racing {header.version}"},
        "settings": "\n".join(clip(line, 1_000) for line in _settings(spec.data)),
    }


def _settings(spec: dict[str, Any]) -> Iterator[str]:
    for key, value in _given(spec).items():
        if not isinstance(value, dict):
            yield write_yaml({key: value}, levels=1).rstrip()
            continue
        entries = value if key == "candidates" else _given(value)
        shown = {
            name: _parameter(item) if key == "parameters" else item
            for name, item in islice(entries.items(), _MOST_ENTRIES)
        }
        yield from write_yaml({key: shown}).splitlines()
        if len(entries) > _MOST_ENTRIES:
            yield f"  # and {len(entries) - _MOST_ENTRIES:,} more"


def _parameter(section: dict[str, Any]) -> dict[str, Any]:
    foreign = ("type", "log") if section["choices"] else ("ordered",)
    return {key: value for key, value in _given(section).items() if key not in foreign}


def _given(section: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in section.items() if value not in (None, [], {})}
