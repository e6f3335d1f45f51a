"""What a user can read of a run, as plain data, and the auditor's own arithmetic on it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any, Self

import racing
from benchmarks.audit.solver import Config, key_of

Block = tuple[int, int]
"""An instance and a seed."""


@dataclass
class Row:
    """A row of `result.evaluations`. `cost` is its `counted_cost`."""

    round: int
    stage: str
    candidate: str
    config: Config
    instance: int
    seed: int
    status: str
    counts_as: str
    cost: float | None
    cap: float | None
    seconds: float
    metrics: dict[str, float]
    timed_out: bool
    """Whether it reached the cut-off, however it ended."""

    @property
    def block(self) -> Block:
        return self.instance, self.seed

    @property
    def call(self) -> tuple:
        return key_of(self.config), self.instance, self.seed

    @property
    def failed(self) -> bool:
        return self.timed_out or self.status not in ("ok", "capped")

    @property
    def is_fresh(self) -> bool:
        return self.stage == "validation"


@dataclass
class Export:
    """The frames of evaluations and standings, the JSON, and the printed text on one line."""

    rows: list[Row]
    standings: list[dict[str, Any]]
    json: dict[str, Any]
    text: str
    best_cost: float | None

    @classmethod
    def of(cls, result: racing.Result, cutoff: float | None) -> Self:
        return cls(
            rows=[_row(record, cutoff) for record in _records(result.evaluations)],
            standings=_records(result.standings),
            json=json.loads(json.dumps(result.to_dict(), allow_nan=False)),
            text=" ".join(str(result).split()),
            best_cost=result.best and result.best.cost,
        )

    @property
    def verdict(self) -> dict[str, Any]:
        return self.json["verdict"]

    @property
    def best(self) -> str | None:
        return self.json["best"] and self.json["best"]["name"]

    @property
    def baseline(self) -> str | None:
        return self.verdict["baseline"]

    @property
    def recommended(self) -> str | None:
        """Before release 1.2 there is no such key, and a reader goes by the finding."""
        if "recommended" not in self.json:
            return self.baseline if self.verdict["finding"] == "worse" else self.best
        return self.json["recommended"] and self.json["recommended"]["name"]

    def config_of(self, candidate: str) -> Config:
        return next(row.config for row in self.rows if row.candidate == candidate)

    def runs(self, candidate: str | None, *, fresh: bool | None = None) -> dict[Block, Row]:
        """Of the verdict, of the other stages, or of all. A capped run gives way to its repeat."""
        own = (row for row in self.rows if row.candidate == candidate)
        return {row.block: row for row in own if fresh in (None, row.is_fresh)}

    def pairs(self, one: str, other: str, *, fresh: bool | None = None) -> list[tuple[Row, Row]]:
        """Their runs on the blocks that both have met."""
        others = self.runs(other, fresh=fresh)
        own = self.runs(one, fresh=fresh)
        return [(row, others[block]) for block, row in own.items() if block in others]

    def failures(self, candidate: str | None, *, fresh: bool | None = None) -> int:
        return sum(row.failed for row in self.runs(candidate, fresh=fresh).values())


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def by_instance(values: Iterable[tuple[int, float | None]]) -> list[float]:
    """The mean on each instance, of pairs of an instance and a value."""
    groups = defaultdict(list)
    for instance, value in values:
        if value is not None:
            groups[instance].append(value)
    return [fmean(group) for group in groups.values()]


def _records(frame: Any) -> list[dict[str, Any]]:
    """NaN, which differs from itself, becomes None."""
    rows = frame.to_numpy(object).tolist()
    names = list(frame.columns)
    return [{k: v if v == v else None for k, v in zip(names, row, strict=True)} for row in rows]


def _section(record: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    named = ((key, value) for key, value in record.items() if key.startswith(prefix))
    return {key.removeprefix(prefix): value for key, value in named if value is not None}


def _row(record: Mapping[str, Any], cutoff: float | None) -> Row:
    plain = ("round", "stage", "candidate", "seed", "status", "counts_as", "cap", "seconds")
    reached_the_cutoff = record["status"] == "ok" and cutoff and record["seconds"] >= cutoff
    return Row(
        **{name: record[name] for name in plain},
        config=_section(record, "config."),
        instance=int(record["instance"]),
        cost=record["counted_cost"],
        metrics=_section(record, "metrics."),
        timed_out=record["status"] == "timeout" or bool(reached_the_cutoff),
    )
