"""The one search: spread out, follow the model, and end with a race among the leaders.

The engine calls `plan`, runs that round and calls `decide`, until there is nothing more to plan.
Then it calls `conclude`. `assemble.py` chooses the parts.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from racing._allocation.protocol import Picks, SearchAllocator, SearchState, round_of
from racing._engine import Allowance
from racing._goals.protocol import Goal, Ranking
from racing._history import History
from racing._history.records import Candidate, Cell, Decision, Elimination, Ending, Round
from racing._model.model import Model
from racing._race import Race
from racing._space import Sample
from racing._tuning.final_race import FinalRace
from racing._tuning.proposals import Proposals

_CONTENDERS = 8
"""How many configs stay live between rounds. The model keeps what it learnt from the others."""
_NEGLIGIBLE_RUNS = 0.25
"""An eager final race does not wait for the last 0.25 sqrt(n) runs of a finalist that has n. Where
scores are bounded, those move its mean by less than a standard error."""


@dataclass
class Search:
    """The `model` predicts, the `goal` orders, `proposals` pick configs and the `allocator` buys
    their runs. `checks` adds the runs that look for disasters."""

    history: History
    model: Model
    goal: Goal
    proposals: Proposals
    allocator: SearchAllocator
    race: Race
    final: FinalRace
    checks: Callable[[], list[Cell]]
    _ranked: tuple[tuple, Ranking | None] = field(default=((), None), init=False)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """If the final race leaves much of the budget, or that is raised, the search goes on."""
        allocator, proposals = self.allocator, self.proposals
        state, given, rng = self._state(allowance), proposals.unentered(), proposals.stream()
        if state.room <= 0:
            return self.final.plan(state)
        count = allocator.start_size(state, len(given))
        if count is not None and (
            start := self._round(state, rng, proposals.start(count, rng), given)
        ):
            return start
        if state.leaders:
            count, progress = allocator.batch_size(state), allocator.progress(allowance)
            repeatable = allocator.repeatable(state)
            repeats, new = proposals.propose(state.front, repeatable, count, progress, rng)
            if records := self._round(state, rng, new, repeats=repeats):
                return records
        return [] if self.history.pending else self.final.plan(state)

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        """The most promising configs stay live. A wrong drop costs little: any may come back."""
        history, state = self.history, self._state(allowance)
        if not history.losses.columns:  # a time budget ended before any evaluation did
            return Decision(round.number)
        if round.stage == "final":
            decision = self.final.decide(round, state)
        else:
            decision = Decision(round.number, self._screened(round, allowance))
        stayers = {*history.field(round)} - {each.candidate for each in decision.eliminations}
        answer = self._answer(self.model, sorted(stayers), allowance)
        notes = self.model.new_notes() | self.goal.notes(answer)
        notes |= self.allocator.notes(state, answer.leader)
        return replace(decision, leader=answer.leader, notes=notes)

    def conclude(self, allowance: Allowance) -> Ending:
        if not self.history.losses.columns:
            return self.race.conclude(allowance)
        model = self.model.without_warm_start
        answer = self._answer(model, sorted(self.history.live), allowance)
        if (rival := self.final.challenger(answer.leader, allowance)) is not None:
            answer = answer.after(self._answer(model, [answer.leader, rival], allowance))
        reason = self.race.stop_reason(allowance)
        if self.final.has_left_much(allowance):
            reason = f"the search found no untried config, and {reason}"
        return self.goal.ending(answer, reason)

    def is_foregone(self) -> bool:
        """The model names the winner, and a finalist's last few runs can hardly sway it."""
        history = self.history
        is_bounded = self.goal.is_bounded and not history.resource.cost_is_time
        if not is_bounded or not history.open_rounds or history.rounds[-1].stage != "final":
            return False
        awaited = Counter(each for each, _ in history.unfinished if each in history.live)
        return all(
            count <= _NEGLIGIBLE_RUNS * math.sqrt(history.planned_depth(each))
            for each, count in awaited.items()
        )

    def _state(self, allowance: Allowance) -> SearchState:
        room = self.final.room_to_search(allowance)
        if not self.history.losses.columns:
            return SearchState(allowance, room)
        ranking, timing = self._ranking(allowance), self.model.beliefs().timing
        if ranking is None:
            return SearchState(allowance, room, timing=timing)
        front = ranking.front or ranking.order[:1]
        leaders = ranking.order[: len(front) - 1 + 2 * _CONTENDERS]
        return SearchState(allowance, room, leaders, front, timing)

    def _ranking(self, allowance: Allowance) -> Ranking | None:
        """Rank every config that may be run again. The front may be twice the answer's."""
        history, most = self.history, 2 * self.race.front_size(allowance) - 1
        key = (history.ledger.count, len(history.decisions), most)
        if self._ranked[0] != key:
            eligible = self.model.predictions(filter(history.may_return, history.losses.columns))
            self._ranked = (key, self.goal.rank(eligible, most) if eligible.field else None)
        return self._ranked[1]

    def _round(
        self,
        state: SearchState,
        rng: np.random.Generator,
        sample: Sample,
        given: Sequence[Candidate] = (),
        repeats: Sequence[int] = (),
    ) -> list[Candidate | Round]:
        """A round of the picks, after as many of the new candidates as the allocator runs."""
        history, new = self.history, [*given, *self.proposals.named(sample, len(given))]
        numbers = range(len(history.candidates), len(history.candidates) + len(new))
        picks = Picks(numbers[: len(given)], numbers[len(given) :], repeats, self.checks())
        if not (requests := self.allocator.explore(picks, state, rng)):
            return []
        running = dict.fromkeys(candidate for candidate, _ in requests)
        entrants = [each for each in running if each not in history.live]
        started = new[: sum(each in running for each in numbers)]
        return [*started, round_of(history, "search", requests, entrants)]

    def _screened(self, round: Round, allowance: Allowance) -> tuple[Elimination, ...]:
        history, order, kept = self.history, self.history.field(round), _CONTENDERS
        if (known := self.model.predictions(order)).field:
            ranking = self.goal.rank(known, self.race.front_size(allowance))
            order, kept = [*dict.fromkeys((*ranking.order, *order))], kept + len(ranking.front[1:])
        count, awaited = history.losses.count, {each for each, _ in history.late}
        return tuple(
            Elimination(each, round.number, "screened", order[0], count(each), {"place": at})
            for at, each in enumerate(order[kept:], kept + 1)
            if each not in awaited
        )

    def _answer(self, model: Model, field: Sequence[int], allowance: Allowance) -> Ranking:
        """With the model's estimates, unless the field has run all that there is to run."""
        losses, known = self.history.losses, model.predictions(field)
        is_measured = all(losses.depth(each) == losses.block_limit for each in field)
        estimates = self.race.table(field, allowance) if is_measured or not known.field else known
        return self.goal.choose(estimates, self.race.front_size(allowance))
