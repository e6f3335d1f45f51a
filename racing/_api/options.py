"""The keyword arguments of the Python API. They mirror the YAML keys."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypedDict

from racing._errors import InputError
from racing._goals.rules import Rule

Candidates = Mapping[str, Mapping[str, Any]] | Sequence[Mapping[str, Any]]
Folder = str | PathLike[str]
Parameters = Mapping[str, Any] | str | PathLike[str]


class Options(TypedDict, total=False):
    budget: int | str | Mapping[str, float | str]
    test_instances: Any
    direction: Literal["minimize", "maximize"]
    objectives: Mapping[str, Literal["minimize", "maximize"]]
    constraints: Sequence[str]
    rule: str | Mapping[str, Any] | Rule
    capping: bool
    validation: int
    ablation: int
    hold_back: bool
    group_size: int
    schedule: Literal["rounds", "eager"]
    width: int
    lookahead: int
    seed: int
    timeout: float | str
    memory_limit: int | str
    retries: int
    on_failure: Literal["worst", "stop"] | Mapping[str, float]
    deterministic: bool
    resources: Mapping[str, Any]
    ship: bool | Sequence[Folder]
    cost: str | Mapping[str, str]
    metrics: Mapping[str, str]
    cwd: str
    ok_exit_codes: Sequence[int]
    par: float | Mapping[str, float]
    max_cap: float


class TuningOptions(Options, total=False):
    candidates: Candidates
    forbidden: Sequence[str]
    search: Literal["model", "sampling", "iterated"]
    warm_start: Any


class FileOptions(TuningOptions, total=False):
    target: Mapping[str, Any]
    python: str
    command: str | Sequence[str]
    split: Literal["first", "last"]
    switch: str
    cap_digits: int
    table: str
    instances: Any
    parameters: Parameters


def check_options(options: Mapping[str, Any], declared: type, caller: str) -> None:
    """Refuse the keys of a spec that the caller does not take. The spec refuses any other word."""
    for key in options:
        if key in FileOptions.__annotations__ and key not in declared.__annotations__:
            is_for_tuning = key in ("parameters", "forbidden", "search", "warm_start")
            advice = "It is for a tuning." if is_for_tuning else "It belongs to the target."
            raise InputError(f"racing.{caller} takes no `{key}`. {advice}")


def as_path(folder: Folder | None) -> Path | None:
    return None if folder is None else Path(folder).expanduser()
