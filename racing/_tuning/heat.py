"""A race within a tuning: the final one, or one iteration of iterated racing."""

from dataclasses import dataclass, replace

from racing._engine import Allowance
from racing._history import History
from racing._history.records import Cell, Decision, Elimination, Round
from racing._race import RaceStrategy


@dataclass(frozen=True)
class Heat:
    """Its field is the entrants of its `opening` round. The rule sees only its own budget."""

    race: RaceStrategy
    history: History
    opening: Round

    @property
    def survivors(self) -> list[int]:
        return [each for each in self.opening.entrants if each in self.history.live]

    def next_cells(self, most: int) -> tuple[Cell, ...]:
        field = self.survivors
        return self.race.next_cells(field, most) if len(field) > 1 else ()

    def decide(self, round: Round, allowance: Allowance, passed_over_as: str) -> Decision:
        """Live candidates that did not enter leave with the given reason."""
        history, entrants = self.history, self.opening.entrants
        live = history.field(round)
        field = [each for each in entrants if each in live] or live
        before = spent_before(history, self.opening.number)
        own = Allowance(allowance.spent - before, allowance.left, allowance.total - before)
        decision = self.race.decide_among(field, round.number, own, len(entrants))
        leader = field[0] if decision.leader is None else decision.leader
        passed_over = tuple(
            Elimination(each, round.number, passed_over_as, leader, history.losses.count(each), {})
            for each in live
            if each not in field
        )
        return replace(decision, eliminations=passed_over + decision.eliminations, leader=leader)


def spent_before(history: History, number: int) -> int:
    earlier = history.rounds[: number - 1]
    return sum(history.calls_in(round) for round in earlier if round.stage != "validation")
