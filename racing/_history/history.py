"""The state of a run, built by applying its records in order."""

from collections import Counter, deque
from collections.abc import Iterable

from racing._history.costs import Cost, Mean, Pricing
from racing._history.losses import LossTable
from racing._history.records import (
    VERDICT_GOES_ON,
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
from racing._history.repeats import Repeats


class History:
    """A live run and a resumed one apply the same records, so they are in the same state.

    An evaluation is held back until its round is revealed. Only then does it enter `losses`, which
    is all that a decision may look at: the order in which work finishes cannot reach it.
    """

    def __init__(self, pricing: Pricing, instance_count: int, is_deterministic: bool) -> None:
        self.pricing, self.sign = pricing, pricing.sign
        self._instance_count, self._is_deterministic = instance_count, is_deterministic
        self.repeats = Repeats()
        self.candidates: list[Candidate] = []
        self.evaluations: dict[Cell, Evaluation] = {}
        self.rounds: list[Round] = []
        self.decisions: list[Decision] = []
        self.open_rounds: deque[Round] = deque()
        self.planned: set[Cell] = set()
        self.validation_count = 0
        """How many of the planned evaluations are for the verdict."""
        self.planned_at_verdict = 0
        self.losses = LossTable(pricing.least_stand_in)
        self.fresh_losses = LossTable(pricing.least_stand_in)
        self.live: dict[int, int] = {}
        """Each live candidate, and the round in which it last entered."""
        self.dropped: dict[int, Elimination] = {}
        self.rejected: set[int] = set()
        self.leader: int | None = None
        self.ending: Ending | None = None
        self.verdict_round: Round | None = None
        self.target_seconds = 0.0
        self.failure_count = 0
        self.penalty_is_too_good = False
        """Whether a measured cost was worse than the `penalty`, so that it pays to fail."""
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

    @property
    def repeats_itself(self) -> bool:
        """Whether another seed would give the same cost, as the user says or the run has shown."""
        return self._is_deterministic or self.repeats.seed_is_ignored

    @property
    def block_limit(self) -> int | None:
        """How many blocks there are, if the target would only repeat itself after them."""
        return self._instance_count if self.repeats_itself else None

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
                table.add(*cell, loss := self.loss(evaluation))
                self.repeats.add(evaluation.candidate, evaluation.instance, loss)
                if evaluation.status == "rejected":
                    self.rejected.add(evaluation.candidate)
            else:
                self.planned.discard(cell)
                self.validation_count -= round.stage == "validation"
        self.losses.block_limit = self.block_limit
        self.front = min(self.front, self.block_limit or self.front)

    def cost(self, evaluation: Evaluation) -> Cost:
        return self.pricing.cost(evaluation.status, evaluation.cost)

    def loss(self, evaluation: Evaluation) -> float:
        return self.pricing.loss(self.cost(evaluation))

    def mean(self, candidate: int, blocks: Iterable[int]) -> Mean:
        return Mean.of(self.cost(self.evaluations[candidate, block]) for block in blocks)

    def failures(self) -> list[Evaluation]:
        """In the order of planning, which is the same whatever finished first."""
        failed = (each for each in self.evaluations.values() if self.cost(each).is_failure)
        return sorted(failed, key=lambda each: (each.round, abs(each.block), each.candidate))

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
        cost, penalty = self.cost(evaluation), self.pricing.penalty
        self.failure_count += cost.is_failure
        if penalty is not None and not cost.is_failure:
            self.penalty_is_too_good |= self.pricing.loss(cost) > self.sign * penalty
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
        if decision.notes.get(VERDICT_GOES_ON):
            self.verdict_round = None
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
