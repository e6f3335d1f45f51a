"""Every evaluation of a run as a row of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from racing._history import Pricing
from racing._history.records import Candidate, Evaluation
from racing._store import Run

_COLUMNS = ("round", "stage", "candidate", "instance", "seed", "status", "cost", "seconds", "error")
_COUNTED = ("counts_as", "counted_cost", "cap")


@dataclass(frozen=True)
class EvaluationTable:
    """A snapshot, in the order of planning, which is the same whatever finished first."""

    evaluations: Sequence[Evaluation]
    candidates: Sequence[Candidate]
    stages: Sequence[str]
    instance_ids: Sequence[str]
    pricing: Pricing

    @classmethod
    def of(cls, run: Run) -> "EvaluationTable":
        history = run.history
        stages = [round.stage for round in history.rounds]
        ids = run.header.instance_ids
        return cls(list(history.calls()), list(history.candidates), stages, ids, history.pricing)

    def header_and_rows(self) -> tuple[list[str], Iterator[list[Any]]]:
        parameters = list({name: None for each in self.candidates for name in each.config})
        metrics = list({name: None for each in self.evaluations for name in each.metrics})
        settings = [[each.config.get(name) for name in parameters] for each in self.candidates]
        rows = (
            [
                each.round,
                self.stages[each.round - 1],
                self.candidates[each.candidate].name,
                self.instance_ids[each.instance],
                each.seed,
                each.status,
                self.pricing.shown(each.status, each.cost),
                each.seconds,
                (each.extras or {}).get("error"),
                *settings[each.candidate],
                *map(each.metrics.get, metrics),
                *self.pricing.cost(each.status, each.cost, each.cap)[:2],
                each.cap,
            ]
            for each in self.evaluations
        )
        header = [*_COLUMNS, *(f"config.{name}" for name in parameters)]
        return [*header, *(f"metrics.{name}" for name in metrics), *_COUNTED], rows
