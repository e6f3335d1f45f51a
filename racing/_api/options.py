"""The keyword arguments of the Python API. They mirror the YAML keys; see docs/yaml.md."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypedDict

from racing._rules import Rule

Candidates = Mapping[str, Mapping[str, Any]] | Sequence[Mapping[str, Any]]
Parameters = Mapping[str, Mapping[str, Any]]
Folder = str | PathLike[str]


class Options(TypedDict, total=False):
    budget: int | Mapping[str, float]
    test_instances: Any
    direction: Literal["minimize", "maximize"]
    rule: str | Mapping[str, Any] | Rule
    validation: int
    width: int
    lookahead: int
    seed: int
    timeout: float
    retries: int
    on_failure: Literal["worst", "stop"] | Mapping[str, float]
    deterministic: bool
    resources: Mapping[str, Any]
    ship: bool | Sequence[Folder]
    cost: str | Mapping[str, str]
    cwd: str


class TuningOptions(Options, total=False):
    candidates: Candidates
    forbidden: Sequence[str]
    search: Literal["model", "sampling"]


def as_path(folder: Folder | None) -> Path | None:
    return None if folder is None else Path(folder).expanduser()
