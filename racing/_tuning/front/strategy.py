"""A tuning by several metrics. It spends its budget as any other, and judges by the front."""

from dataclasses import replace

from racing._engine import Allowance
from racing._history import Plan
from racing._history.records import FRONT, Decision, Ending, Round
from racing._race.front.outlook import Choice
from racing._race.front.strategy import FrontRace
from racing._tuning.allocator import Allocator
from racing._tuning.final_race import FinalRace
from racing._tuning.front.assessor import FrontAssessor
from racing._tuning.settings import SETTINGS
from racing._tuning.strategy import TuningStrategy

_BLOCKS_A_MEMBER = 2


class FrontTuning(TuningStrategy):
    _race: FrontRace
    _assessor: FrontAssessor

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history = self._history
        if not history.losses.columns:
            return Decision(round.number)
        field = history.field(round)
        if round.stage == "final":
            decision = self._final.decide(round, allowance)
            out = {each.candidate for each in decision.eliminations}
            choice = self._choice([each for each in field if each not in out], allowance)
        else:
            choice = self._choice(field, allowance)
            ranking = [*dict.fromkeys((*choice.ranking, *field))]
            screened = self._screened(round, ranking, len(choice.front) + SETTINGS.contenders)
            decision = Decision(round.number, screened)
        notes = self._assessor.new_notes() | {FRONT: list(choice.front)}
        return replace(decision, leader=choice.ranking[0], notes=notes)

    def conclude(self, allowance: Allowance) -> Ending:
        if not self._history.losses.columns:
            return self._race.conclude(allowance)
        choice = self._choice(sorted(self._history.live), allowance)
        return choice.ending(self._stop_reason(allowance))

    def is_foregone(self) -> bool:
        return False

    def _choice(self, field: list[int], allowance: Allowance) -> Choice:
        """By the models, unless the field has run all that there is to run."""
        losses = self._history.losses
        if all(losses.depth(each) == losses.block_limit for each in field):
            return self._race.choice(field, allowance)
        outlook = self._assessor.outlook(field)
        if not outlook.field:  # nothing of theirs has finished
            return Choice(tuple(field), (), outlook.criterion)
        return outlook.choice(self._race.most_members(allowance))

    def _parts(self, plan: Plan) -> tuple[FrontAssessor, Allocator, FinalRace]:
        spec, history, race = self._spec, self._history, self._race
        by_mean = race.criterion == "mean cost"
        assessor = FrontAssessor(spec, history, by_mean, self._blocks, race.population)
        allocator = Allocator(spec, history, assessor, race.schedule)
        return assessor, allocator, _FinalRace(race, history, assessor)


class _FinalRace(FinalRace):
    """It puts the front on shared blocks, where its costs can be compared."""

    _race: FrontRace
    _assessor: FrontAssessor

    def _finalists(self, allowance: Allowance) -> tuple[int, ...]:
        outlook, most = self._assessor.eligible(), self._race.most_members(allowance)
        affordable = min(allowance.left, allowance.total - allowance.spent)
        most = min(most, max(affordable // _BLOCKS_A_MEMBER, 2))
        wanted = min(affordable // SETTINGS.blocks_a_finalist, SETTINGS.most_finalists)
        choices = [outlook.choice(most, chance) for chance in SETTINGS.ladder]
        order = (*(each for choice in choices for each in choice.front), *choices[0].ranking)
        return tuple(dict.fromkeys(order))[: max(len(choices[0].front), wanted, 2)]
