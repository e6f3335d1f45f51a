"""The state of a run, built by applying its records in order."""

import math
from collections import Counter, deque

from racing.engine.losses import LossTable
from racing.engine.records import (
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
        self.losses = LossTable()
        self.fresh_losses = LossTable()
        self.live: dict[int, int] = {}
        """Each live candidate, and the round in which it last entered."""
        self.dropped: dict[int, Elimination] = {}
        self.leader: int | None = None
        self.ending: Ending | None = None
        self.verdict_round: Round | None = None
        self.target_seconds = 0.0
        self.failure_count = 0
        self.readmitted: list[int] = []
        """Those dropped for the budget's sake, whom an extension has yet to bring back."""
        self.depth_before_extension = 0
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
                self.ending, self.leader = record, record.ranking[0]
            case Extension():
                self._reopen()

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
            else:
                self.planned.discard(cell)
                self.validation_count -= round.stage == "validation"

    def loss(self, evaluation: Evaluation) -> float:
        return self._failure_loss if evaluation.cost is None else self.sign * evaluation.cost

    def field(self, round: Round) -> list[int]:
        """The live candidates that had entered by this round."""
        return [each for each, entered in self.live.items() if entered <= round.number]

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
        for candidate in round.entrants:
            self.live[candidate] = round.number
            self.dropped.pop(candidate, None)
        self.readmitted = [each for each in self.readmitted if each not in self.live]

    def _close(self, decision: Decision) -> None:
        self.reveal(self.open_rounds.popleft())
        self.decisions.append(decision)
        if decision.leader is not None:
            self.leader = decision.leader
        for elimination in decision.eliminations:
            del self.live[elimination.candidate]
            self.dropped[elimination.candidate] = elimination

    def _reopen(self) -> None:
        self.ending = self.verdict_round = None
        self.readmitted = [each for each, why in self.dropped.items() if why.reason == "budget"]
        depths = [self.losses.depth(each) for each in self.live]
        self.depth_before_extension = max(self.depth_before_extension, min(depths, default=0))
