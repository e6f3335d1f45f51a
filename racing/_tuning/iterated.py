"""Iterated racing, in which the rule makes every drop on evidence.

The schedule is irace's (López-Ibáñez et al. 2016, section 3.2): about 2 + log2(parameters) races
share the budget, and each ends when that many candidates are left or its share is spent. Its elites
enter the next race with their evaluations. New configs come from our model.
"""

import math
from dataclasses import replace

from racing._engine import Allowance
from racing._history import History
from racing._history.records import Candidate, Decision, Ending, Round
from racing._race import RaceStrategy
from racing._space import Sample
from racing._spec import Spec
from racing._tuning.allocator import named
from racing._tuning.assessor import Assessor
from racing._tuning.heat import Heat, spent_before

_MOST_FURTHER_BLOCKS = 5
"""Race j plans for `first_test` + min(j, this) blocks a candidate."""
_FEWEST_NEW = 2


class IteratedRacing:
    def __init__(self, spec: Spec, race: RaceStrategy, history: History) -> None:
        self._spec, self._race, self._history = spec, race, history
        self._assessor = Assessor(spec, history, by_mean=race.criterion == "mean cost")
        self._race_count = self._elite_count = 2 + int(math.log2(len(spec.parameters)))

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """Go on with this race, or open the next. The last race takes whatever is left."""
        history, openings = self._history, self._openings()
        if not openings:
            return self._open(allowance)
        heat, number = Heat(self._race, history, openings[-1]), len(history.rounds) + 1
        cells = heat.next_cells(
            min(self._end_of(openings, allowance) - allowance.spent, allowance.left)
        )
        if cells and len(heat.survivors) > self._elite_count:
            return [Round(number, "search", cells)]
        if history.open_rounds:
            return []
        if records := self._open(allowance):
            return records
        cells = heat.next_cells(allowance.left)
        return [Round(number, "search", cells)] if cells else []

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history, openings = self._history, self._openings()
        if not history.losses.columns:  # a time budget ended before any evaluation did
            return Decision(round.number)
        end = self._end_of(openings, allowance)
        own = Allowance(allowance.spent, min(end - allowance.spent, allowance.left), end)
        decision = Heat(self._race, history, openings[-1]).decide(round, own, "budget")
        return replace(decision, notes=self._assessor.new_notes())

    def conclude(self, allowance: Allowance) -> Ending:
        """A time budget may end a race before all its entrants have been run."""
        history = self._history
        if not history.losses.columns:
            return self._race.conclude(allowance)
        field = [each for each in history.live if history.losses.depth(each)] or [*history.live]
        ranking = self._race.ranking(field, allowance)
        return Ending(tuple(ranking), self._race.criterion, self._race.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return False

    def _open(self, allowance: Allowance) -> list[Candidate | Round]:
        """Empty if the budget cannot pay for new candidates."""
        history, index = self._history, len(self._openings())
        elites = (
            self._race.ranking([*history.live], allowance)[: self._elite_count] if index else []
        )
        given = self._assessor.unentered_candidates()
        rest = min(allowance.total - allowance.spent, allowance.left)
        blocks = self._spec.rule.first_test + min(index + 1, _MOST_FURTHER_BLOCKS)
        blocks = min(blocks, history.block_limit or blocks)
        count = max(self._share(index, rest) // blocks - len(given), _FEWEST_NEW)
        if index and rest < count * blocks:
            return []
        first = len(history.candidates)
        sample = self._sample(count, allowance)
        new = [*given, *named(sample, first + len(given), self._spec)]
        field = (*elites, *range(first, first + len(new)))
        cells = self._race.next_cells(field, allowance.left) if new else ()
        return [*new, Round(len(history.rounds) + 1, "search", cells, field)] if cells else []

    def _sample(self, count: int, allowance: Allowance) -> Sample:
        assessor = self._assessor
        if self._history.losses.columns:
            progress = allowance.spent / allowance.total
            return assessor.propose(count, [], progress, assessor.stream())[1]
        return assessor.starting_sample(count, assessor.stream())

    def _openings(self) -> list[Round]:
        return [round for round in self._history.rounds if round.entrants]

    def _end_of(self, openings: list[Round], allowance: Allowance) -> int:
        """The evaluations that will have been spent when the latest race has had its share."""
        before = spent_before(self._history, openings[-1].number)
        return before + self._share(len(openings) - 1, allowance.total - before)

    def _share(self, index: int, rest: int) -> int:
        return rest // max(self._race_count - index, 1)
