"""The run that a report is about, with what several sections need worked out once."""

from functools import cached_property
from typing import Any

from racing._result import Summary, summarize
from racing._result.ablation import Ablation, ablation_of
from racing._result.explain.explanation import Explanation, explain
from racing._result.standings import Standing, standings
from racing._store import Run
from racing._targets.command_line import Spellings

Values = dict[str, Any]
"""What a section's template is filled with."""

MOST_CANDIDATES = 50


class Subject:
    def __init__(self, run: Run) -> None:
        self.run, self.history = run, run.history
        self.spec, self.plan = run.header.spec, run.header.plan
        self.names = [candidate.name for candidate in run.history.candidates]
        self.default = run.history.default

    @cached_property
    def result(self) -> Summary:
        return summarize(self.run)

    @property
    def best_name(self) -> str:
        assert self.result.best is not None
        return self.result.best.name

    @property
    def better(self) -> str:
        return "Lower" if self.history.sign > 0 else "Higher"

    @cached_property
    def explanation(self) -> Explanation | None:
        return explain(self.run)

    @cached_property
    def ablation(self) -> Ablation | None:
        return ablation_of(self.run)

    @cached_property
    def spellings(self) -> Spellings:
        return {(name, value): text for name, value, text in self.run.header.spellings}

    @cached_property
    def standings(self) -> list[Standing]:
        """The top of the standings."""
        return standings(self.history, MOST_CANDIDATES)

    def leading(self, most: int) -> list[int]:
        """The first so many candidates of the standings. The default is among them in any case."""
        top = [row.candidate for row in self.standings[:most]]
        return top if self.default is None or self.default in top else [*top[:-1], self.default]

    @cached_property
    def spent(self) -> list[int]:
        """By round number, the evaluations made up to its end, those of the verdict aside."""
        spent = [0]
        for round in self.history.rounds:
            made = 0 if round.stage == "validation" else len(self.history.finished[round.number])
            spent.append(spent[-1] + made)
        return spent
