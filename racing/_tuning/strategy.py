"""How a tuning spends its budget. `TuningStrategy.plan` is the whole of it."""

import math
from collections import Counter
from collections.abc import Sequence

from racing._engine import Allowance
from racing._engine.blocks import race_blocks
from racing._history import History, Plan
from racing._history.records import (
    SPEED_UP,
    Candidate,
    Decision,
    Elimination,
    Ending,
    Evaluation,
    Round,
)
from racing._race import RaceStrategy
from racing._spec import Spec
from racing._tuning.allocator import Allocator
from racing._tuning.assessor import Assessor
from racing._tuning.capped import CappedAllocator, CappedFinalRace
from racing._tuning.final_race import FinalRace
from racing._tuning.incumbent import best_without_noise, incumbent
from racing._tuning.observations import overdue_runs
from racing._tuning.settings import SETTINGS


class TuningStrategy:
    def __init__(self, spec: Spec, plan: Plan, race: RaceStrategy, history: History) -> None:
        self._spec, self._history, self._race = spec, history, race
        self._blocks = race_blocks(spec, plan)
        self._assessor, self._allocator, self._final = self._parts(plan)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """Spread out, follow the model, and end with a race among the leaders.

        If that race leaves much of the budget, or the budget is raised, the search goes on.
        """
        assessor, allocator = self._assessor, self._allocator
        room, rng = self._final.room_to_search(allowance), assessor.stream()
        if room > 0 and allocator.is_starting(allowance):
            given = assessor.unentered_candidates()
            count = allocator.start_count(allowance, room, len(given))
            new = assessor.starting_sample(count, rng)
            if records := allocator.round(given, new, [], allowance, room, rng):
                return records
        if room > 0 and self._history.losses.columns:
            count, progress = allocator.batch(allowance, room), allocator.progress(allowance)
            repeats, new = assessor.propose(count, allocator.repeatable(allowance), progress, rng)
            if records := allocator.round([], new, repeats, allowance, room, rng):
                return records
        is_waiting = room > 0 and self._history.pending
        return [] if is_waiting else self._final.plan(allowance)

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        """The most promising configs stay live. A wrong drop costs little: any may come back."""
        history = self._history
        if not history.losses.columns:  # a time budget ended before any evaluation did
            return Decision(round.number)
        if round.stage == "final":
            return self._final.decide(round, allowance)
        ranking = self._assessor.ranking(history.field(round))
        screened = self._screened(round, ranking, SETTINGS.contenders)
        notes = self._assessor.new_notes() | self._allocator.notes(ranking[0], allowance)
        contenders = self._assessor.recommendation(ranking[: SETTINGS.contenders])
        if (leader := incumbent(contenders, history.losses)) != ranking[0]:
            notes.pop(SPEED_UP, None)  # it is an estimate for another config
        return Decision(round.number, screened, leader, notes)

    def conclude(self, allowance: Allowance) -> Ending:
        if not self._history.losses.columns:
            return self._race.conclude(allowance)
        reason = self._stop_reason(allowance)
        live, losses = sorted(self._history.live), self._history.losses
        is_free_of_luck = all(losses.depth(each) == losses.block_limit for each in live)
        if is_free_of_luck and not self._spec.capping:
            return Ending(tuple(self._race.ranking(live, allowance)), self._race.criterion, reason)
        ranking, criterion = self._final.recommendation(live), self._final.criterion
        if (best := best_without_noise(ranking, losses)) not in (None, ranking[0]):
            ranking, criterion = sorted(ranking, key=lambda each: each != best), "measured cost"
        return Ending(tuple(ranking), criterion, reason)

    def is_foregone(self) -> bool:
        """The model names the winner, and a finalist's last few runs can hardly sway it."""
        history = self._history
        is_unbounded = self._assessor.by_mean or self._spec.measures_speed
        if is_unbounded or not history.open_rounds or history.rounds[-1].stage != "final":
            return False
        awaited = Counter(each for each, _ in history.unfinished if each in history.live)
        return all(
            count <= SETTINGS.negligible_runs * math.sqrt(history.planned_depth(each))
            for each, count in awaited.items()
        )

    def _parts(self, plan: Plan) -> tuple[Assessor, Allocator | CappedAllocator, FinalRace]:
        spec, history, race = self._spec, self._history, self._race
        assessor = Assessor(spec, history, race.criterion == "mean cost", self._overdue)
        if spec.capping:
            capped = CappedAllocator(spec, plan, history, assessor, race.schedule)
            return assessor, capped, CappedFinalRace(race, history, assessor, capped)
        allocator = Allocator(spec, history, assessor, race.schedule)
        return assessor, allocator, FinalRace(race, history, assessor)

    def _screened(self, round: Round, ranking: Sequence[int], kept: int) -> tuple[Elimination, ...]:
        count, awaited = self._history.losses.count, {each for each, _ in self._history.late}
        return tuple(
            Elimination(each, round.number, "screened", ranking[0], count(each), {"place": at})
            for at, each in enumerate(ranking[kept:], kept + 1)
            if each not in awaited
        )

    def _stop_reason(self, allowance: Allowance) -> str:
        reason = self._race.stop_reason(allowance)
        has_room = self._final.room_to_search(allowance) > SETTINGS.start_limits[0]
        return f"the search found no untried config, and {reason}" if has_room else reason

    def _overdue(self) -> list[Evaluation]:
        """Only time on the clock is known to have been spent by a run that has not ended."""
        if self._spec.clock != "time" or self._spec.direction == "maximize":
            return []
        return overdue_runs(self._history, self._blocks, self._race.schedule.running_seconds())
