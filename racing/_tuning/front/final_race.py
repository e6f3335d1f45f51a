"""The races that end a tuning by several metrics."""

from racing._engine import Allowance
from racing._history.plan import SHARE_FOR_A_FRONT
from racing._history.records import Candidate, Round
from racing._race.front.strategy import FrontRace
from racing._tuning.final_race import FinalRace
from racing._tuning.front.assessor import FrontAssessor
from racing._tuning.settings import SETTINGS

_FEWEST_BLOCKS = 2


class FrontFinal(FinalRace):
    """It puts the front on shared blocks, where its costs can be compared."""

    _race: FrontRace
    _assessor: FrontAssessor

    def _share(self, allowance: Allowance) -> float:
        if self._history.block_limit == 1:
            return 0.0
        return max(SETTINGS.final_share, self._size(allowance) / allowance.total)

    def _least_to_go_on(self) -> int:
        """Enough for the third that is kept back to put the front on one block again."""
        return max(super()._least_to_go_on(), 3 * len(self._history.live))

    def _size(self, allowance: Allowance) -> int:
        """The most members that the front may have. With a single block, they cost nothing."""
        most = self._race.most_members(allowance)
        affordable = max(int(SHARE_FOR_A_FRONT * allowance.total), len(SETTINGS.ladder))
        return most if self._history.block_limit == 1 else min(most, affordable)

    def _finalists(self, allowance: Allowance) -> tuple[int, ...]:
        outlook, most = self._assessor.eligible(), self._size(allowance)
        affordable = min(allowance.left, allowance.total - allowance.spent)
        affordable = affordable // _FEWEST_BLOCKS if self._share(allowance) else len(outlook.field)
        wanted = min(affordable, len(SETTINGS.ladder))
        choices = [outlook.choice(most, chance) for chance in SETTINGS.ladder]
        order = (*(each for choice in choices for each in choice.front), *choices[0].ranking)
        return tuple(dict.fromkeys(order))[: max(len(choices[0].front), wanted, 2)]


class LadderFinal(FrontFinal):
    """For one objective under constraints. Each round changes which configs are safe enough, so
    the finalists are chosen again."""

    def _share(self, allowance: Allowance) -> float:
        return super()._share(allowance) and SETTINGS.final_share_under_constraints

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        if self._is_on() and not self._history.open_rounds:
            finalists = self._finalists(allowance)
            is_new = not {*finalists} <= self._history.live.keys()
            has_room = allowance.left >= _FEWEST_BLOCKS * len(SETTINGS.ladder)
            if is_new and has_room and (cells := self._race.next_cells(finalists, allowance.left)):
                return [Round(len(self._history.rounds) + 1, "final", cells, finalists)]
        return super().plan(allowance)
