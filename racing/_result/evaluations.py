"""Every evaluation of a run as a row of a table."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from racing._history import Pricing
from racing._history.records import Candidate, Evaluation
from racing._result.standings import names_on
from racing._store import Run

_COLUMNS = ("round", "stage", "candidate", "instance", "seed", "status", "cost", "seconds", "error")
_COUNTED = ("counts_as", "counted_cost", "cap")


@dataclass(frozen=True)
class EvaluationTable:
    """A snapshot, in the order of planning, which is the same whatever finished first.

    `front` has the names of its members, and is None unless there are several objectives.
    """

    evaluations: Sequence[Evaluation]
    candidates: Sequence[Candidate]
    stages: Sequence[str]
    instance_ids: Sequence[str]
    pricing: Pricing
    front: Collection[str] | None = None

    @classmethod
    def of(cls, run: Run) -> "EvaluationTable":
        history = run.history
        stages = [round.stage for round in history.rounds]
        ids, front = run.header.instance_ids, None
        if run.header.spec.goals.has_several:
            from racing._result.front.measure import front_of  # it loads SciPy

            front = names_on(front_of(run))
        return cls([*history.calls()], [*history.candidates], stages, ids, history.pricing, front)

    def header_and_rows(self) -> tuple[list[str], Iterator[list[Any]]]:
        parameters = list({name: None for each in self.candidates for name in each.config})
        metrics = list({name: None for each in self.evaluations for name in each.metrics})
        settings = [[each.config.get(name) for name in parameters] for each in self.candidates]
        marks = {} if self.front is None else {"on_front": self.front}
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
                *(self.candidates[each.candidate].name in front for front in marks.values()),
            ]
            for each in self.evaluations
        )
        header = [*_COLUMNS, *(f"config.{name}" for name in parameters)]
        return [*header, *(f"metrics.{name}" for name in metrics), *_COUNTED, *marks], rows
