"""The one search: spread out, follow the model, and end with a race among the leaders."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from racing._allocation.protocol import Picks, SearchAllocator, SearchState, round_of
from racing._engine import Allowance
from racing._goals.protocol import Goal, Ranking
from racing._history import History
from racing._history.records import Candidate, Decision, Elimination, Ending, Round
from racing._model.model import Model
from racing._race import Race
from racing._space import Sample
from racing._tuning.final_race import FinalRace
from racing._tuning.proposer import Proposals
from racing._tuning.suspects import checks

_CONTENDERS = 8
"""So many configs stay live between rounds. The model keeps what it learnt from the others."""
_NEGLIGIBLE_RUNS = 0.25
"""Where scores are bounded, this many times sqrt(n) further ones move a mean of n by less than its
standard error. An eager final race does not wait for so few."""


@dataclass
class Search:
    """The `model` predicts, the `goal` orders, `proposals` pick configs and the `allocator` buys
    their runs. If the `final` race leaves much of the budget, the search goes on after it."""

    history: History
    model: Model
    goal: Goal
    proposals: Proposals
    allocator: SearchAllocator
    final: FinalRace
    race: Race
    by_mean: bool
    _ranked: tuple[tuple, Ranking | None] = field(default=((), None), init=False)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        state = self._state(allowance)
        if state.room <= 0:
            return self.final.plan(state)
        allocator, proposals = self.allocator, self.proposals
        given = proposals.unentered()
        if (count := allocator.start_size(state, len(given))) is not None:
            if records := self._round(state, given, proposals.start(count)):
                return records
        if state.leaders:
            count, progress = allocator.batch_size(state), allocator.progress(allowance)
            repeats, new = proposals.propose(
                state.front, allocator.repeatable(state), count, progress
            )
            if records := self._round(state, [], new, repeats):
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
        out = {each.candidate for each in decision.eliminations}
        answer = self._choose(
            self.model, [x for x in history.field(round) if x not in out], allowance
        )
        notes = self.model.new_notes() | self.goal.notes(answer)
        return replace(
            decision, leader=answer.leader, notes=notes | self.allocator.notes(state, answer.leader)
        )

    def conclude(self, allowance: Allowance) -> Ending:
        if not self.history.losses.columns:
            return self.race.conclude(allowance)
        field = [*sorted(self.history.live), *self.final.reconsidered(allowance)]
        answer = self._choose(self.model.unaided, field, allowance)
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
        history, room = self.history, self.final.room_to_search(allowance)
        if not history.losses.columns:
            return SearchState(allowance, room)
        key = (history.ledger.count, len(history.decisions), self.race.front_size(allowance))
        if self._ranked[0] != key:
            eligible = self.model.predictions(filter(history.may_return, history.losses.columns))
            self._ranked = (
                key,
                self.goal.rank(eligible, 2 * key[2] - 1) if eligible.field else None,
            )
        ranking, timing = self._ranked[1], self.model.beliefs().timing
        if ranking is None:
            return SearchState(allowance, room, timing=timing)
        front = ranking.front or ranking.order[:1]
        return SearchState(
            allowance, room, ranking.order[: len(front) - 1 + 2 * _CONTENDERS], front, timing
        )

    def _round(
        self,
        state: SearchState,
        given: Sequence[Candidate],
        sample: Sample,
        repeats: Sequence[int] = (),
    ) -> list[Candidate | Round]:
        """A round of the picks, after as many of the new candidates as the allocator runs."""
        history, new = self.history, [*given, *self.proposals.named(sample, len(given))]
        numbers = range(len(history.candidates), len(history.candidates) + len(new))
        extra = checks(history, self.model) if self.by_mean else []
        picks = Picks(numbers[: len(given)], numbers[len(given) :], repeats, extra)
        requests = self.allocator.explore(picks, state, self.proposals.rng)
        running = dict.fromkeys(candidate for candidate, _ in requests)
        entrants = [each for each in running if each not in history.live]
        started = new[: max((numbers.index(x) + 1 for x in running if x in numbers), default=0)]
        return [*started, round_of(history, "search", requests, entrants)] if requests else []

    def _screened(self, round: Round, allowance: Allowance) -> tuple[Elimination, ...]:
        history, live = self.history, self.history.field(round)
        known = self.model.predictions(live)
        if not known.field:
            known, order, kept = known, list(live), _CONTENDERS
        else:
            ranking = self.goal.rank(known, self.race.front_size(allowance))
            order = list(dict.fromkeys((*ranking.order, *live)))
            kept = max(len(ranking.front) - 1, 0) + _CONTENDERS
        count, awaited = history.losses.count, {each for each, _ in history.late}
        return tuple(
            Elimination(each, round.number, "screened", order[0], count(each), {"place": at})
            for at, each in enumerate(order[kept:], kept + 1)
            if each not in awaited
        )

    def _choose(self, model: Model, field: Sequence[int], allowance: Allowance) -> Ranking:
        """By the model, unless the field has run all that there is to run."""
        losses, known = self.history.losses, model.predictions(field)
        is_measured = all(losses.depth(each) == losses.block_limit for each in field)
        estimates = self.race.table(field, allowance) if is_measured or not known.field else known
        return self.goal.choose(estimates, self.race.front_size(allowance))
