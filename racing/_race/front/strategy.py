"""A race by several metrics. It differs from any other in who leads, and in who is dropped."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from racing._engine import Allowance, Schedule
from racing._evaluation import Config
from racing._history import History, Plan
from racing._history.plan import most_members
from racing._history.records import FRONT, Decision, Elimination, Ending
from racing._race.front.board import Board
from racing._race.front.dominance import dominated, is_settled
from racing._race.front.means import population_of
from racing._race.front.outlook import Outlook
from racing._race.front.settings import SETTINGS
from racing._race.rules import RaceView, Rule
from racing._race.rules.pacing import pace
from racing._race.strategy import RaceStrategy
from racing._spec import Spec

_SETTLED = "settled"


class FrontRace(RaceStrategy):
    """The rule only says whether means are arithmetic."""

    def __init__(
        self,
        entrants: Mapping[str, Config],
        rule: Rule,
        history: History,
        spec: Spec,
        schedule: Schedule,
        plan: Plan,
    ) -> None:
        super().__init__(entrants, rule, history, spec, schedule)
        self._plan, self.population = plan, population_of(spec, plan)
        affordable = SETTINGS.first_share * (spec.budget.evaluations or 0) // (len(entrants) or 1)
        self._first_look = max(min(int(affordable), spec.rule.first_test), 1)
        self._paces = spec.rule.pacing and not plan.searches
        self._latest: tuple[int, Board] | None = None

    def most_members(self, allowance: Allowance) -> int:
        budget = self._spec.budget
        if not self._plan.fresh_blocks(self._spec, self._history.repeats_itself):
            return most_members(self._spec, None)
        return most_members(self._spec, allowance.total if budget.is_timed else budget.evaluations)

    def outlook(self, field: Sequence[int]) -> Outlook:
        """By the blocks that all of the field have met."""
        return self._board(field).outlook

    def decide_among(
        self, field: Sequence[int], round: int, allowance: Allowance, entrant_count: int
    ) -> Decision:
        decision = super().decide_among(field, round, allowance, entrant_count)
        if decision.leader is None:
            return decision
        out = {each.candidate for each in decision.eliminations}
        rest = [each for each in field if each not in out]
        veterans = self._veterans(rest)
        choice = self.outlook(veterans).choice(self.most_members(allowance))
        notes: dict[str, object] = {FRONT: list(choice.front)}
        if veterans == rest and is_settled(self._board(rest), self._spec.rule.alpha):
            notes[_SETTLED] = True
        return replace(decision, leader=choice.ranking[0], notes=notes)

    def conclude(self, allowance: Allowance) -> Ending:
        answer = self.outlook(self._finalists()).answer(self.most_members(allowance))
        return answer.ending(self.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return False

    def stop_reason(self, allowance: Allowance) -> str:
        if len(self._history.live) > 1 and self._is_decided():
            return "every survivor is shown to be on the front"
        return super().stop_reason(allowance)

    def _judge(
        self, view: RaceView, field: Sequence[int], round: int, allowance: Allowance
    ) -> tuple[Sequence[int], dict[int, Elimination]]:
        board, rule = self._board(field), self._spec.rule
        choice = board.outlook.choice(self.most_members(allowance))
        order, size = board.outlook.rows_of(choice.ranking).tolist(), len(choice.front)
        is_due = board.depth >= rule.first_test
        drops = dominated(board, view.names, order, rule.alpha) if is_due else []
        out = self._eliminations(drops, view, field, round)
        finalists = math.ceil(SETTINGS.finalists_a_member * (size + bool(self._spec.goals.bounds)))
        if self._paces and pace(view, [at for at in order if field[at] not in out], finalists):
            order = board.by_promise(order[: size or 1], view.rng).tolist()
            drops = pace(view, [at for at in order if field[at] not in out], finalists)
            out |= self._eliminations(drops, view, field, round)
        return choice.ranking, out

    def _is_decided(self) -> bool:
        """Whether the last decision found the front, and nobody has come back since."""
        history = self._history
        last = next((each for each in reversed(history.decisions) if each.leader is not None), None)
        is_current = last is not None and max(history.live.values()) <= last.round
        return super()._is_decided() or bool(last and is_current and last.notes.get(_SETTLED))

    def _board(self, field: Sequence[int]) -> Board:
        """The latest is kept only to save work."""
        history = self._history
        state, board = self._latest or (-1, None)
        if board is None or board.field != list(field) or state != history.ledger.count:
            board = Board(history, list(field), self.criterion == "mean cost", self.population)
            self._latest = (history.ledger.count, board)
        return board
