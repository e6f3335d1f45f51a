"""The JSON of the API. These classes and their docstrings make up its OpenAPI description."""

import json
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from racing._evaluation import StoredStatus
from racing._history.records import Candidate, Stage
from racing._result import Eliminated, Verdict
from racing._result.explain.importance import Importance
from racing._result.front.member import Member
from racing._result.verdict import Finding

State = Literal["queued", "running", "finished", "cancelled", "interrupted", "failed"]
UNDER_WAY = ("queued", "running")

SPEC = {
    "description": "A spec, with the keys of a YAML file.",
    "type": "object",
    "required": ["target"],
    "properties": {"target": {"type": "object"}},
    "examples": [
        {
            "target": {"python": "solver.py:solve"},
            "instances": "instances/*.txt",
            "parameters": {"x": {"range": [0.0, 1.0]}},
            "budget": 200,
        },
        {
            "target": {"python": "solver.py:measure"},
            "instances": "instances/*.txt",
            "parameters": {"x": {"range": [0.0, 1.0]}},
            "objectives": {"size": "minimize", "seconds": "minimize"},
            "constraints": ["memory <= 2000"],
            "budget": 500,
        },
    ],
}
EVENT = {
    "description": "One event of the stream.",
    "type": "object",
    "properties": {
        "event": {"const": "run"},
        "data": {
            "type": "string",
            "contentMediaType": "application/json",
            "contentSchema": {"$ref": "#/components/schemas/Run"},
        },
    },
}


@dataclass(frozen=True)
class Progress:
    """`budget` is in evaluations, and `budget_used` is the share of the nearest limit.

    `evaluation_count` includes those on test instances, which come `on_top` of the budget.
    `seconds_left` assumes that the run goes on at its mean pace and spends all of its budget.
    """

    evaluation_count: int
    budget: int | None
    budget_used: float
    seconds: float
    seconds_left: float | None
    on_top: int = 0


@dataclass(frozen=True)
class Run:
    """`target` is null until the run has begun, and `best` until its first decision.

    `recommended` is the config to use. It and the verdict's `finding` are null until the run has
    finished.
    """

    id: str
    state: State
    target: str | None
    updated_at: Annotated[str, Field(json_schema_extra={"format": "date-time"})]
    progress: Progress
    best: Candidate | None
    error: str | None
    recommended: Candidate | None
    finding: Finding | None


@dataclass(frozen=True)
class ImportanceForObjective(Importance):
    """With several objectives, each has its own rows."""

    objective: str


@dataclass(frozen=True)
class Result:
    """What `racing run --json` prints.

    `front` is empty unless the spec has `objectives` or `constraints`. With several objectives,
    `best` is a compromise on it.
    """

    recommended: Candidate | None
    best: Candidate | None
    criterion: str
    verdict: Verdict
    evaluation_count: int
    finished: bool
    stop_reason: str
    survivors: list[str]
    eliminations: list[Eliminated]
    warnings: list[str]
    front: list[Member]
    ablation: list[dict[str, Any]] | None
    ablation_check: dict[str, Any] | None
    simplest: dict[str, Any] | None
    importance: list[Importance | ImportanceForObjective]


@dataclass(frozen=True)
class RunWithResult(Run):
    """`result` is null until the run has begun. While it goes on, it trails `progress`."""

    result: Result | None


@dataclass(frozen=True)
class Evaluation:
    """`extras` holds the target's `metrics`, or a failure's `error` and `output`. If the spec has
    `objectives`, `cost` is the first of them.

    `cap` is null without capping. If the status is `capped`, the run was stopped there: a full run
    costs at least `cap`, whatever `cost` the target reported.
    """

    round: int
    stage: Stage
    candidate: str
    config: dict[str, Any]
    instance: str
    seed: int
    status: StoredStatus
    cost: float | None
    seconds: float
    extras: dict[str, Any]
    cap: float | None


@dataclass(frozen=True)
class Evaluations:
    """A page of them, in the order in which they finished. `total` counts all."""

    total: int
    evaluations: list[Evaluation]


@dataclass(frozen=True)
class Problem:
    """What is wrong and what to do. Each mistake in a spec has a line."""

    detail: str


class Resumption(BaseModel):
    """`budget` is the new total, as in a spec. Limits that it does not name stay as they are."""

    model_config = ConfigDict(extra="forbid")

    budget: Annotated[
        Any,
        Field(
            json_schema_extra={"anyOf": [{"type": each} for each in ("integer", "object", "null")]},
            examples=[5000, {"wall_seconds": 7200}],
        ),
    ] = None


def to_json(value: Any) -> bytes:
    """In ASCII, since a file's name may hold bytes that have no UTF-8."""
    return json.dumps(value, default=vars, separators=(",", ":"), allow_nan=False).encode()
