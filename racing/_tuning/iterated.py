"""Iterated racing, in which the race makes every drop.

The schedule is irace's (López-Ibáñez et al. 2016, section 3.2): about 2 + log2(parameters) races
share the budget, and each ends when that many candidates are left or its share is spent. Its elites
enter the next race with their evaluations. New configs come from our model.
"""

import math
from dataclasses import dataclass, replace

from racing._allocation.protocol import Requests, round_of
from racing._engine import Allowance
from racing._history import History
from racing._history.records import Candidate, Decision, Ending, Round
from racing._model.model import Model
from racing._race import Race
from racing._space import Sample
from racing._tuning.final_race import SubRace
from racing._tuning.proposals import Proposals

_MOST_FURTHER_BLOCKS = 5
"""Race j plans for `first_test` + min(j, this) blocks a candidate."""
_FEWEST_NEW = 2
_MOST_NEW = 2_000
"""The memory of a proposal grows with the square of this."""


@dataclass(frozen=True)
class IteratedRacing:
    history: History
    model: Model
    proposals: Proposals
    race: Race
    first_test: int

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """Go on with this race, or open the next. The last race takes whatever is left."""
        history, openings = self.history, self._openings()
        if not openings:
            return self._open(allowance)
        current = SubRace(self.race, openings[-1])
        own = self._until_its_end(openings, allowance)
        if len(current.survivors) > self._race_count and (requests := current.requests(own)):
            return self._round(requests)
        if history.open_rounds:
            return []
        return self._open(allowance) or self._round(current.requests(allowance))

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        if not self.history.losses.columns:  # a time budget ended before any evaluation did
            return Decision(round.number)
        openings = self._openings()
        own = self._until_its_end(openings, allowance)
        decision = SubRace(self.race, openings[-1]).decide(round, own, passed_over_as="budget")
        return replace(decision, notes=decision.notes | self.model.new_notes())

    def conclude(self, allowance: Allowance) -> Ending:
        return self.race.conclude(allowance)

    def is_foregone(self) -> bool:
        return False

    @property
    def _race_count(self) -> int:
        """It is also the number of elites."""
        return 2 + int(math.log2(len(self.model.space.names)))

    def _round(self, requests: Requests) -> list[Candidate | Round]:
        return [round_of(self.history, "search", requests)] if requests else []

    def _open(self, allowance: Allowance) -> list[Candidate | Round]:
        """Empty if the budget cannot pay for new candidates."""
        history, race, index = self.history, self.race, len(self._openings())
        given, rest = (
            self.proposals.unentered(),
            allowance.affordable,
        )
        blocks = self.first_test + min(index + 1, _MOST_FURTHER_BLOCKS)
        blocks = min(blocks, history.block_limit or blocks)
        count = max(self._share(index, rest) // blocks - len(given), _FEWEST_NEW)
        count = min(count, _MOST_NEW)
        if index and rest < count * blocks:
            return []
        elites = self._elites(allowance) if index else ()
        new = [*given, *self.proposals.named(self._sample(count, allowance), len(given))]
        first = len(history.candidates)
        field = (*elites, *range(first, first + len(new)))
        own = self._with_funds(
            allowance._replace(spent=0, total=self._share(index, rest)), allowance
        )
        requests = race.allocator.paired(field, own) if new else {}
        return [*new, round_of(history, "search", requests, field)] if requests else []

    def _elites(self, allowance: Allowance) -> tuple[int, ...]:
        race = self.race
        ranking = race.goal.choose(
            race.table([*self.history.live], allowance), race.front_size(allowance)
        )
        return ranking.order[: max(self._race_count, len(ranking.front))]

    def _sample(self, count: int, allowance: Allowance) -> Sample:
        history, rng = self.history, self.proposals.stream()
        known = self.model.predictions(history.losses.columns) if history.losses.columns else None
        if not known or not known.field:
            return self.proposals.start(count, rng)
        ranking = self.race.goal.rank(known, self.race.front_size(allowance))
        front = ranking.front or ranking.order[:1]
        return self.proposals.propose(front, [], count, allowance.spent / allowance.total, rng)[1]

    def _openings(self) -> list[Round]:
        return [round for round in self.history.rounds if round.entrants]

    def _until_its_end(self, openings: list[Round], allowance: Allowance) -> Allowance:
        """The allowance, as if the budget ended when the latest race has had its share."""
        before = self.history.spent_before(openings[-1].number)
        end = before + self._share(len(openings) - 1, allowance.total - before)
        own = Allowance(allowance.spent, min(end - allowance.spent, allowance.left), end)
        return self._with_funds(own, allowance)

    def _with_funds(self, own: Allowance, whole: Allowance) -> Allowance:
        """With one race's share of a budget of time or work."""
        return own._replace(funds=whole.funds and whole.funds / self._race_count)

    def _share(self, index: int, rest: int) -> int:
        return rest // max(self._race_count - index, 1)
