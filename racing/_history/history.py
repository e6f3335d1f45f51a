"""The state of a run, built by applying its records in order."""

import math
from collections import Counter, deque

from racing._history.losses import LossTable
from racing._history.records import (
    Candidate,
    Cell,
    Decision,
    Elimination,
    Ending,
    Evaluation,
    Extension,
    Record,
    Round,
)


class History:
    """A live run and a resumed one apply the same records, so they are in the same state.

    An evaluation is held back until its round is revealed. Only then does it enter `losses`, which
    is all that a decision may look at: the order in which work finishes cannot reach it.
    """

    def __init__(self, sign: int, penalty: float | None) -> None:
        self.sign = sign
        self._failure_loss = math.inf if penalty is None else sign * penalty
        self.candidates: list[Candidate] = []
        self.evaluations: dict[Cell, Evaluation] = {}
        self.rounds: list[Round] = []
        self.decisions: list[Decision] = []
        self.open_rounds: deque[Round] = deque()
        self.planned: set[Cell] = set()
        self.validation_count = 0
        """How many of the planned evaluations are for the verdict."""
        self.planned_at_verdict = 0
        self.losses = LossTable()
        self.fresh_losses = LossTable()
        self.live: dict[int, int] = {}
        """Each live candidate, and the round in which it last entered."""
        self.dropped: dict[int, Elimination] = {}
        self.rejected: set[int] = set()
        self.leader: int | None = None
        self.ending: Ending | None = None
        self.verdict_round: Round | None = None
        self.target_seconds = 0.0
        self.failure_count = 0
        self.just_extended = False
        """Whether the budget was raised since the last round was planned."""
        self.front = 0
        """The most blocks that a whole field has been judged on. Who comes back must catch up."""
        self._waiting: Counter[int] = Counter()
        self._revealed = 0

    def apply(self, record: Record) -> None:
        match record:
            case Evaluation():
                self._add_evaluation(record)
            case Candidate():
                self.candidates.append(record)
            case Round():
                self._open(record)
            case Decision():
                self._close(record)
            case Ending():
                self._end(record)
            case Extension():
                self.ending = self.verdict_round = None
                self.just_extended = True

    @property
    def is_finished(self) -> bool:
        return self.verdict_round is not None and not self.open_rounds

    def is_complete(self, round: Round) -> bool:
        return self._waiting[round.number] == 0

    def reveal(self, round: Round) -> None:
        """Let decisions see this round. What a time budget cut off is no longer planned."""
        if round.number <= self._revealed:
            return
        self._revealed = round.number
        table = self.fresh_losses if round.stage == "validation" else self.losses
        for cell in round.cells:
            evaluation = self.evaluations.get(cell)
            # A later round may have made up for it, and a replay must not see that too early.
            if evaluation and evaluation.round <= round.number:
                table.add(*cell, self.loss(evaluation))
                if evaluation.status == "rejected":
                    self.rejected.add(evaluation.candidate)
            else:
                self.planned.discard(cell)
                self.validation_count -= round.stage == "validation"

    def loss(self, evaluation: Evaluation) -> float:
        return self._failure_loss if evaluation.cost is None else self.sign * evaluation.cost

    def field(self, round: Round) -> list[int]:
        """The live candidates that had entered by this round, less the rejected if any are left."""
        entered = [each for each, number in self.live.items() if number <= round.number]
        return [each for each in entered if each not in self.rejected] or entered

    def planned_depth(self, candidate: int) -> int:
        """How many blocks the candidate will have met once the open rounds are in."""
        depth = self.losses.depth(candidate)
        while (candidate, depth) in self.planned:
            depth += 1
        return depth

    def _add_evaluation(self, evaluation: Evaluation) -> None:
        cell = (evaluation.candidate, evaluation.block)
        self.evaluations[cell] = evaluation
        self.target_seconds += evaluation.seconds
        self.failure_count += evaluation.cost is None
        if cell in self.planned:
            self._waiting[evaluation.round] -= 1

    def _open(self, round: Round) -> None:
        self.rounds.append(round)
        self.open_rounds.append(round)
        self._waiting[round.number] = sum(cell not in self.evaluations for cell in round.cells)
        self.planned.update(round.cells)
        if round.stage == "validation":
            self.validation_count += len(round.cells)
            self.verdict_round = round
            self.planned_at_verdict = len(self.planned)
        for candidate in round.entrants:
            self.live[candidate] = round.number
            self.dropped.pop(candidate, None)
        self.just_extended = False

    def _close(self, decision: Decision) -> None:
        round = self.open_rounds.popleft()
        self.reveal(round)
        if round.stage == "race":
            self.front = max(self.front, min(map(self.losses.depth, self.field(round))))
        self.decisions.append(decision)
        if decision.leader is not None:
            self.leader = decision.leader
        for elimination in decision.eliminations:
            del self.live[elimination.candidate]
            self.dropped[elimination.candidate] = elimination

    def _end(self, ending: Ending) -> None:
        """A time budget may end the race while some who came back are still catching up."""
        self.ending, self.leader = ending, ending.ranking[0]
        for each in sorted(self.live.keys() - ending.ranking):
            del self.live[each]
            blocks, evidence = self.losses.count(each), {"blocks_to_reach": self.front}
            self.dropped[each] = Elimination(
                each, len(self.decisions), "budget", self.leader, blocks, evidence
            )
