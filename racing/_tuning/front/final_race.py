"""The races that end a tuning by several metrics."""

from racing._engine import Allowance
from racing._history.records import Candidate, Round
from racing._race.front.strategy import FrontRace
from racing._tuning.final_race import FinalRace
from racing._tuning.front.assessor import FrontAssessor
from racing._tuning.settings import SETTINGS

_BLOCKS_A_MEMBER = 2


class FrontFinal(FinalRace):
    """It puts the front on shared blocks, where its costs can be compared."""

    _race: FrontRace
    _assessor: FrontAssessor

    def _finalists(self, allowance: Allowance) -> tuple[int, ...]:
        outlook, most = self._assessor.eligible(), self._race.most_members(allowance)
        affordable = min(allowance.left, allowance.total - allowance.spent)
        most = min(most, max(affordable // _BLOCKS_A_MEMBER, 2))
        wanted = min(affordable // _BLOCKS_A_MEMBER, len(SETTINGS.ladder))
        choices = [outlook.choice(most, chance) for chance in SETTINGS.ladder]
        order = (*(each for choice in choices for each in choice.front), *choices[0].ranking)
        return tuple(dict.fromkeys(order))[: max(len(choices[0].front), wanted, 2)]


class LadderFinal(FrontFinal):
    """For one objective under constraints. Each round changes which configs are safe enough, so
    the finalists are chosen again."""

    @property
    def share(self) -> float:
        return SETTINGS.final_share_under_constraints

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        if self._is_on() and not self._history.open_rounds:
            finalists = self._finalists(allowance)
            is_new = not {*finalists} <= self._history.live.keys()
            has_room = allowance.left >= _BLOCKS_A_MEMBER * len(SETTINGS.ladder)
            if is_new and has_room and (cells := self._race.next_cells(finalists, allowance.left)):
                return [Round(len(self._history.rounds) + 1, "final", cells, finalists)]
        return super().plan(allowance)
