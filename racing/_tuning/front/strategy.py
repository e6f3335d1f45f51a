"""A tuning by several metrics. It spends its budget as any other, and judges by the front."""

from dataclasses import replace

from racing._engine import Allowance
from racing._history import Plan
from racing._history.records import FRONT, Decision, Ending, Round
from racing._race.front.outlook import Outlook
from racing._race.front.strategy import FrontRace
from racing._tuning.allocator import Allocator
from racing._tuning.final_race import FinalRace
from racing._tuning.front.assessor import FrontAssessor
from racing._tuning.front.final_race import FrontFinal, LadderFinal
from racing._tuning.settings import SETTINGS
from racing._tuning.strategy import TuningStrategy


class FrontTuning(TuningStrategy):
    _race: FrontRace
    _assessor: FrontAssessor

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history = self._history
        if not history.losses.columns:
            return Decision(round.number)
        field, most = history.field(round), self._race.most_members(allowance)
        if round.stage == "final":
            decision = self._final.decide(round, allowance)
            out = {each.candidate for each in decision.eliminations}
            choice = self._outlook([each for each in field if each not in out]).choice(most)
        else:
            choice = self._outlook(field).choice(most)
            ranking = [each for each in dict.fromkeys((*choice.ranking, *field)) if each in field]
            screened = self._screened(round, ranking, len(choice.front) + SETTINGS.contenders)
            decision = Decision(round.number, screened)
        notes = self._assessor.new_notes() | {FRONT: list(choice.front)}
        return replace(decision, leader=choice.ranking[0], notes=notes)

    def conclude(self, allowance: Allowance) -> Ending:
        if not self._history.losses.columns:
            return self._race.conclude(allowance)
        live, most = sorted(self._history.live), self._race.most_members(allowance)
        return self._outlook(live).answer(most).ending(self._stop_reason(allowance))

    def is_foregone(self) -> bool:
        return False

    def _outlook(self, field: list[int]) -> Outlook:
        """By the models, unless the field has run all that there is to run."""
        losses = self._history.losses
        if all(losses.depth(each) == losses.block_limit for each in field):
            return self._race.outlook(field)
        outlook = self._assessor.outlook(field)
        return outlook if outlook.field else self._assessor.eligible()

    def _parts(self, plan: Plan) -> tuple[FrontAssessor, Allocator, FinalRace]:
        spec, history, race = self._spec, self._history, self._race
        by_mean = race.criterion == "mean cost"
        assessor = FrontAssessor(spec, history, by_mean, self._blocks, race.population)
        allocator = Allocator(spec, history, assessor, race.schedule)
        final = FrontFinal if spec.goals.has_several else LadderFinal
        return assessor, allocator, final(race, history, assessor)
