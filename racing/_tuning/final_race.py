"""The race among the leaders that ends a tuning, and the budget that is kept for it."""

from racing._engine import Allowance
from racing._history import History
from racing._history.records import Candidate, Cell, Decision, Round
from racing._race import RaceStrategy
from racing._tuning.assessor import Assessor
from racing._tuning.heat import Heat, spent_before
from racing._tuning.incumbent import best_without_noise
from racing._tuning.settings import SETTINGS

_LEAST_CHANCE_OF_KNOWN = 0.05


class FinalRace:
    def __init__(self, race: RaceStrategy, history: History, assessor: Assessor) -> None:
        self._race, self._history, self._assessor = race, history, assessor

    @property
    def criterion(self) -> str:
        return self._assessor.criterion

    def room_to_search(self, allowance: Allowance) -> int:
        """The evaluations that the search may still plan."""
        history, rest = self._history, allowance.total - allowance.spent
        if self._is_on():
            worth = (
                1.5 * self._share(allowance)
                if self._cells(allowance)
                else SETTINGS.negligible_share
            )
            if history.open_rounds or rest < max(worth * allowance.total, self._least_to_go_on()):
                return 0
        last = max((round.number for round in history.rounds if round.stage == "final"), default=0)
        since_a_final = allowance.total - spent_before(history, last + 1)
        reserve = min(self._share(allowance) * allowance.total, since_a_final / 3)
        return min(int(rest - reserve), allowance.left)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self._history
        number = len(history.rounds) + 1
        if self._is_on():
            cells = self._cells(allowance)
            return [Round(number, "final", cells)] if cells else []
        if history.open_rounds or not history.losses.columns:
            return []
        finalists = self._finalists(allowance)
        return [Round(number, "final", self._race.next_cells(finalists, allowance.left), finalists)]

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        return self._heat().decide(round, allowance, passed_over_as="screened")

    def recommendation(self, field: list[int]) -> list[int]:
        """Among the survivors the model chooses, since the best raw score is also the luckiest."""
        return self._assessor.unaided.recommendation(field)

    def _share(self, allowance: Allowance) -> float:
        return SETTINGS.final_share

    def _least_to_go_on(self) -> int:
        """The evaluations for which a search that has had its final race is taken up again."""
        return SETTINGS.start_limits[0]

    def _finalists(self, allowance: Allowance) -> tuple[int, ...]:
        """As many leaders as can be told apart, and the configs that the user has already.

        Those join if they may be as good, since a leader can owe its place to one lucky run.
        Without noise, so does the best config that was measured, which a model can overlook.
        """
        assessor = self._assessor
        affordable = min(allowance.left, allowance.total - allowance.spent)
        count = min(max(affordable // SETTINGS.blocks_a_finalist, 2), SETTINGS.most_finalists)
        finalists = assessor.leaders(count)
        if not any(map(assessor.has_worked, finalists)):
            everyone = assessor.leaders(len(self._history.candidates))
            finalists = [*filter(assessor.has_worked, everyone)][:count] or finalists
        for known in (assessor.default, assessor.earlier_best):
            if known is not None and known not in finalists and assessor.may_return(known):
                chance = assessor.beliefs().chance_to_beat(known, finalists[0])
                finalists += [known] * (chance > _LEAST_CHANCE_OF_KNOWN)
        losses = self._history.losses
        best = best_without_noise(
            filter(assessor.may_return, [*finalists, *losses.columns]), losses
        )
        return tuple(finalists) if best is None or best in finalists else (*finalists, best)

    def _cells(self, allowance: Allowance) -> tuple[Cell, ...]:
        return self._heat().next_cells(allowance.left)

    def _is_on(self) -> bool:
        stages = (round.stage for round in reversed(self._history.rounds))
        return next((stage for stage in stages if stage != "validation"), None) == "final"

    def _heat(self) -> Heat:
        rounds = reversed(self._history.rounds)
        opening = next(round for round in rounds if round.stage == "final" and round.entrants)
        return Heat(self._race, self._history, opening)
