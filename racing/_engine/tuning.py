"""A tuning: a start that fills the space, a search, and a careful race among the leaders.

If the final race leaves much of the budget, or the budget is raised, the search goes on.
"""

from dataclasses import replace

import numpy as np

from racing._engine.assessor import Assessor
from racing._engine.plan import Plan
from racing._engine.race import RaceStrategy
from racing._engine.screening import Screening
from racing._engine.strategy import Allowance
from racing._history.history import History
from racing._history.records import Candidate, Cell, Decision, Ending, Round
from racing._rules import Rule
from racing._spec import Spec

_FINAL_SHARE = 1 / 8
_NEGLIGIBLE_SHARE = 0.03
_MOST_FINALISTS = 6
_CATCH_UP_SHARE = 0.7
"""Of what is left for the final race, so much may go to blocks that finalists have missed."""
_SMALLEST_ROOM = 8


class TuningStrategy:
    def __init__(self, spec: Spec, plan: Plan, rule: Rule, history: History) -> None:
        assert spec.space is not None
        self._history = history
        self._race = RaceStrategy(spec, plan, rule, history)
        by_mean = self._race.criterion == "mean cost"
        self._assessor = Assessor(spec.space, spec.search, history, by_mean)
        self._screening = Screening(spec, spec.space, plan, history, self._assessor)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self._history
        if not history.rounds:
            return self._screening.plan(allowance, allowance.left)
        room = self._room_to_search(allowance)
        if room > 0 and (records := self._screening.plan(allowance, room)):
            return records
        number = len(history.rounds) + 1
        if self._in_final():
            cells = self._final_cells(allowance)
            return [Round(number, "final", cells)] if cells else []
        if history.open_rounds or not history.losses.columns:
            return []
        finalists = self._pick_finalists(allowance)
        return [Round(number, "final", self._race.next_cells(finalists, allowance.left), finalists)]

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        if not self._history.losses.columns:  # a time budget ended before any evaluation did
            return Decision(round.number)
        if round.stage == "search":
            return self._screening.decide(round)
        opening, field = self._opening_of_final(), self._history.field(round)
        finalists = [each for each in opening.entrants if each in field] or field
        before = self._spent_before(opening.number)
        own = Allowance(allowance.spent - before, allowance.left, allowance.total - before)
        decision = self._race.decide_among(finalists, round.number, own, len(opening.entrants))
        leader = finalists[0] if decision.leader is None else decision.leader
        passed_over = tuple(
            self._screening.screen_out(each, round, leader)
            for each in field
            if each not in finalists
        )
        return replace(decision, eliminations=passed_over + decision.eliminations, leader=leader)

    def conclude(self, allowance: Allowance) -> Ending:
        """Among the survivors the search chooses, since the best raw score is also the luckiest."""
        if not self._history.losses.columns:
            return self._race.conclude(allowance)
        means = self._assessor.beliefs().means
        ranking = sorted(self._history.live, key=means.__getitem__)
        reason = self._race.stop_reason(allowance)
        if self._room_to_search(allowance) > _SMALLEST_ROOM:
            reason = f"the search found no untried config, and {reason}"
        return Ending(tuple(ranking), self._assessor.criterion, reason)

    def _room_to_search(self, allowance: Allowance) -> int:
        """The evaluations that the search may still plan before the final race."""
        rest = allowance.total - allowance.spent
        if self._in_final():
            worth = 1.5 * _FINAL_SHARE if self._final_cells(allowance) else _NEGLIGIBLE_SHARE
            if self._history.open_rounds or rest < max(worth * allowance.total, _SMALLEST_ROOM):
                return 0
        finals = (round.number for round in self._history.rounds if round.stage == "final")
        since_a_final = allowance.total - self._spent_before(max(finals, default=0) + 1)
        reserve = min(_FINAL_SHARE * allowance.total, since_a_final / 3)
        return min(int(rest - reserve), allowance.left)

    def _pick_finalists(self, allowance: Allowance) -> tuple[int, ...]:
        """The elites, and as many of the most promising others as can afford to catch up."""
        history, means = self._history, self._assessor.beliefs().means
        finalists = self._screening.elites(list(history.live))
        depth = history.losses.count(finalists[0])

        def shortfall(candidate: int) -> int:
            return sum((candidate, block) not in history.planned for block in range(depth))

        spare = _CATCH_UP_SHARE * min(allowance.left, allowance.total - allowance.spent)
        for each in np.argsort(means, kind="stable")[: 2 * _MOST_FINALISTS].tolist():
            dropped = history.dropped.get(each)
            eligible = each not in finalists and (
                not dropped or dropped.reason in ("screened", "budget")
            )
            if eligible and np.isfinite(means[each]) and shortfall(each) <= spare:
                finalists.append(each)
                spare -= shortfall(each)
        return tuple(finalists[:_MOST_FINALISTS])

    def _final_cells(self, allowance: Allowance) -> tuple[Cell, ...]:
        field = [each for each in self._opening_of_final().entrants if each in self._history.live]
        return self._race.next_cells(field, allowance.left) if len(field) > 1 else ()

    def _in_final(self) -> bool:
        stages = (round.stage for round in reversed(self._history.rounds))
        return next(stage for stage in stages if stage != "validation") == "final"

    def _opening_of_final(self) -> Round:
        rounds = reversed(self._history.rounds)
        return next(round for round in rounds if round.stage == "final" and round.entrants)

    def _spent_before(self, number: int) -> int:
        earlier = self._history.rounds[: number - 1]
        return sum(len(round.cells) for round in earlier if round.stage != "validation")
