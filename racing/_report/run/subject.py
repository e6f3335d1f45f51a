"""The run that a report is about, with what several sections need worked out once."""

from functools import cached_property
from typing import Any

from racing._result import Summary, summarize
from racing._result.ablation import Ablation, ablation_of
from racing._result.explain.explanation import Explanation, explanations
from racing._result.front.member import Front
from racing._result.front.projection import by_objective
from racing._result.standings import Standing, is_infeasible, names_on, standings
from racing._result.wording import clip
from racing._store import Run
from racing._targets.command_line import Spellings

Values = dict[str, Any]
"""What a section's template is filled with."""

MOST_CANDIDATES = 50


class Subject:
    """The cost is its first objective, and `metric` is what to call that."""

    def __init__(self, run: Run, result: Summary | None = None) -> None:
        self.run, self.history, self._result = run, run.history, result
        self.goals = run.header.spec.goals
        self.metric = clip(self.goals.objectives[0].metric, 40)
        self.spec, self.plan = run.header.spec, run.header.plan
        self.names = [candidate.name for candidate in run.history.candidates]
        self.default = run.history.default

    @cached_property
    def result(self) -> Summary:
        return self._result or summarize(self.run)

    @cached_property
    def views(self) -> list["Subject"]:
        """The run as each of its objectives sees it."""
        _, *others = by_objective(self.run).values()
        return [self, *(Subject(each, self.result) for each in others)]

    @property
    def front(self) -> Front | None:
        """None where the cost alone decides."""
        return None if self.goals.is_one_number else self.result._front

    @property
    def is_infeasible(self) -> bool:
        """Whether the best is only the nearest to the constraints, and no verdict cleared it."""
        is_cleared = self.history.is_finished and self.result.verdict.finding != "infeasible"
        return is_infeasible(self.history) and not is_cleared

    @property
    def on_front(self) -> set[str]:
        return names_on(self.front)

    @property
    def best_name(self) -> str:
        assert self.result.best is not None
        return self.result.best.name

    @property
    def better(self) -> str:
        """Which way is better, as a sentence."""
        sides = {
            each.metric: "Lower" if each.sign > 0 else "Higher" for each in self.goals.objectives
        }
        if len(ways := {*sides.values()}) == 1:
            return f"{ways.pop()} is better."
        return " ".join(f"{side} {clip(metric, 40)} is better." for metric, side in sides.items())

    @cached_property
    def explanations(self) -> list[Explanation]:
        return explanations(self.run)

    @property
    def explanation(self) -> Explanation | None:
        return next(iter(self.explanations), None)

    @cached_property
    def by_importance(self) -> list[str]:
        """The parameters, by their largest share in any objective."""
        shares = [row for each in self.explanations for row in each.importance]
        if self.goals.has_several:
            shares.sort(key=lambda each: -each.share)
        return [*dict.fromkeys(each.parameter for each in shares)]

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
