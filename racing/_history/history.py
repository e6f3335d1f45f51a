"""The state of a run, built by applying its records in order."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from racing._history.ablation import AblationLog, AblationOutcome, AblationRound
from racing._history.costs import Cost, Mean, Pricing
from racing._history.ledger import Currency, Ledger
from racing._history.losses import LossTable
from racing._history.metrics import MetricTables
from racing._history.records import (
    VERDICT_GOES_ON,
    Cancellation,
    Candidate,
    Cell,
    Decision,
    Elimination,
    Ending,
    Evaluation,
    Evidence,
    Extension,
    Record,
    Round,
    Void,
)
from racing._history.repeats import Repeats
from racing._spec import DEFAULT, Goals


class History:
    """A live run and a resumed one apply the same records, so they are in the same state.

    An evaluation is held back until its round is revealed. Only then does it enter `revealed`,
    `losses` and `ledger`, which are all that a decision may look at: the order in which work
    finishes cannot reach them.
    """

    def __init__(
        self,
        pricing: Pricing,
        instance_count: int,
        is_deterministic: bool,
        metrics: MetricTables | None = None,
        resource: Pricing | None = None,
    ) -> None:
        self.pricing, self.sign = pricing, pricing.sign
        self.resource = resource or pricing
        """The pricing of the metric that caps, `par` and `total_cost` count."""
        self.metrics = metrics or MetricTables(Goals())
        self._instance_count, self._is_deterministic = instance_count, is_deterministic
        self.records: list[Record] = []
        """All that was applied, in order. Applying its first so many gives an earlier state."""
        self.repeats = Repeats()
        self.candidates: list[Candidate] = []
        self.default: int | None = None
        """The candidate that is the verdict's baseline, if the user gave one."""
        self.evaluations: dict[Cell, Evaluation] = {}
        """The newest evaluation of each cell, revealed or not."""
        self.revealed: dict[Cell, Evaluation] = {}
        """The newest revealed evaluation of each cell."""
        self.tried_by: dict[int, set[int]] = {}
        """For each instance, the candidates with a revealed run on it, the verdict's aside."""
        self.solved: set[int] = set()
        """The instances on which one of those runs has finished."""
        self.finished: dict[int, dict[Cell, Evaluation]] = {}
        """Every evaluation, by its round."""
        self.evaluation_count = 0
        """It counts each call, so a cell that was run again counts twice."""
        self.set_aside: dict[Cell, Evaluation] = {}
        """What finished beyond the place where its round was cut. It counts only if it is planned
        again, since another number of workers would not have run it."""
        self.evidence: list[Evidence] = []
        self.void: list[Void] = []
        self.ledger = Ledger(self.resource)
        self.currency: Currency = "seconds"
        self.rounds: list[Round] = []
        self.decisions: list[Decision] = []
        self.open_rounds: deque[Round] = deque()
        self.planned: set[Cell] = set()
        self.planned_count = 0
        """How many calls have been planned."""
        self.pending: set[Cell] = set()
        """The planned cells that are not yet revealed."""
        self.unfinished: dict[Cell, int] = {}
        """Those of them that have no outcome yet, with their rounds."""
        self.late: dict[Cell, int] = {}
        """Those of them whose round has been decided without them, with that round."""
        self.newly_revealed: list[Evaluation] = []
        """What the latest decision saw for the first time."""
        self.cancelled: dict[int, dict[Cell, float]] = {}
        """The seconds that each cancelled cell had run, by its round."""
        self.validation_count = 0
        """How many of the planned evaluations are for the verdict."""
        self.planned_at_verdict = 0
        self.losses = LossTable(pricing.least_stand_in)
        self.fresh_losses = LossTable(pricing.least_stand_in)
        pairs = zip((pricing, *self.metrics.pricings), self.tables, strict=True)
        self.resource_losses = next((own for each, own in pairs if each.is_resource), self.losses)
        self.live: dict[int, int] = {}
        """Each live candidate, and the round in which it last entered."""
        self.dropped: dict[int, Elimination] = {}
        self.rejected: set[int] = set()
        self.leader: int | None = None
        self.ending: Ending | None = None
        self.verdict_round: Round | None = None
        self.ablations: dict[int, AblationLog] = {}
        """By the winner that each explains."""
        self.target_seconds = 0.0
        self.failure_count = 0
        self.penalty_is_too_good = False
        """Whether a measured cost was worse than the `penalty`, so that it pays to fail."""
        self.just_extended = False
        """Whether the budget was raised since the last round was planned."""
        self.judged_depth = 0
        """The most blocks that a whole field has been judged on. Who comes back must catch up."""
        self._revealed = 0
        self._refunds = Counter[int]()

    def apply(self, record: Record) -> None:
        self.records.append(record)
        match record:
            case Evaluation():
                self._add_evaluation(record)
            case Candidate():
                self._add_candidate(record)
            case Evidence():
                self.evidence.append(record)
            case Void():
                self.void.append(record)
            case Round():
                self._open(record)
            case Decision():
                self._close(record)
            case Cancellation():
                for cell, seconds in zip(record.cells, record.seconds, strict=True):
                    self._cancel(cell, seconds)
            case Ending():
                self._end(record)
            case Extension():
                self.ending = self.verdict_round = None
                self.just_extended = True
            case AblationRound() | AblationOutcome():
                self.ablations.setdefault(record.winner, AblationLog()).apply(record)

    @property
    def is_finished(self) -> bool:
        return self.verdict_round is not None and not self.open_rounds

    @property
    def ablation(self) -> AblationLog:
        """That of the winner. It is empty until the verdict is in."""
        winner = self.ending.ranking[0] if self.ending and self.is_finished else -1
        return self.ablations.get(winner) or AblationLog()

    @property
    def call_count(self) -> int:
        """The evaluations of the run and of its ablations."""
        ablations = self.ablations.values()
        return self.evaluation_count + sum(each.evaluation_count for each in ablations)

    @property
    def repeats_itself(self) -> bool:
        """Whether another seed would give the same cost, as the user says or the run has shown."""
        return self._is_deterministic or self.repeats.seed_is_ignored

    @property
    def tables(self) -> list[LossTable]:
        """The race's losses in each objective, and then in each bound of the constraints."""
        return [self.losses, *self.metrics.tables]

    @property
    def block_limit(self) -> int | None:
        """How many blocks there are, if the target would only repeat itself after them."""
        return self._instance_count if self.repeats_itself else None

    def is_complete(self, round: Round) -> bool:
        ended = len(self.finished[round.number]) + len(self.cancelled.get(round.number, ()))
        return ended == len(round.cells)

    def calls_in(self, round: Round) -> int:
        """How many calls the round planned, less those that were cut off before they began."""
        return len(round.cells) - self._refunds[round.number]

    def cancelled_calls(self) -> list[float]:
        """The seconds of each call that was stopped because it could no longer matter."""
        return [seconds for each in self.cancelled.values() for seconds in each.values() if seconds]

    def may_plan(self, cell: Cell, cap: float = math.inf) -> bool:
        """Whether a run under this cap could tell more than the runs planned so far."""
        if cell not in self.planned:
            return True
        if cell in self.pending or cell not in self.losses.capped:
            return False
        return cap > self.resource_losses.columns[cell[0]][cell[1]]

    def reveal(self, round: Round, decision: Decision) -> None:
        """Show what the decision sees. Cells that it cuts off are no longer planned."""
        if round.number <= self._revealed:
            return
        self._revealed = round.number
        finished, running = (
            self.finished[round.number],
            [round.cells[at] for at in decision.running],
        )
        if decision.part is not None:
            self._put_aside(round, finished.keys() - {round.cells[at] for at in decision.part})
        absent = {*running, *self.cancelled.get(round.number, ())}
        cells = [cell for cell in round.cells if cell not in absent] if absent else round.cells
        seen = [self.finished[self.late.pop(cell)][cell] for cell in decision.late]
        seen += [finished[cell] for cell in cells if cell in finished]
        self.late.update(dict.fromkeys(running, round.number))
        self.ledger.enter(seen)
        for evaluation in seen:
            self._reveal_one(evaluation)
        self.newly_revealed = seen
        if unrun := [cell for cell in cells if cell not in finished]:
            self._withdraw(unrun)
            self._refund(round, len(unrun))
        if not self.pending:
            self.ledger.expect_nothing()
        for table in self.tables:
            table.block_limit = self.block_limit
        self.judged_depth = min(self.judged_depth, self.block_limit or self.judged_depth)

    def calls(self) -> Iterator[Evaluation]:
        """Every evaluation in the order of planning, which is the same whatever finished first."""
        for round in self.rounds:
            finished = self.finished[round.number]
            yield from (finished[cell] for cell in round.cells if cell in finished)

    def charged_seconds(self, verdict_is_on_top: bool) -> float:
        """The target's time, without that on test instances once their round is in."""
        return max(self.target_seconds - self.ledger.verdict["seconds"] * verdict_is_on_top, 0.0)

    def charge(self, evaluation: Evaluation) -> float:
        """What a revealed evaluation was charged, in the budget's currency."""
        return self.ledger.charge(evaluation, self.currency)

    def in_cost(self, amount: float) -> float | None:
        """An amount of the budget's currency in the cost's unit, at the race's pace so far."""
        spent = self.ledger.race
        if self.currency == "cost":
            return amount
        if spent["cost"] and spent["seconds"]:
            return amount * spent["cost"] / spent["seconds"]
        return amount if self.resource.cost_is_time else None

    def cost(self, evaluation: Evaluation) -> Cost:
        return self.pricing.read(evaluation)

    def loss(self, evaluation: Evaluation) -> float:
        return self.pricing.loss_of(evaluation)

    def mean(self, candidate: int, blocks: Iterable[int]) -> Mean:
        return Mean.of(self.cost(self.revealed[candidate, block]) for block in blocks)

    def has_worked(self, candidate: int) -> bool:
        """Whether some run of it in the race was neither capped nor a failure."""
        cells = ((candidate, block) for block in self.losses.finished(candidate))
        return any(all(cell not in table.failed for table in self.tables) for cell in cells)

    def may_return(self, candidate: int) -> bool:
        """Whether it is live, or left without having been shown to be worse."""
        why = self.dropped.get(candidate)
        is_rejected = candidate in self.rejected
        return not is_rejected and (why is None or why.reason in ("screened", "budget"))

    def spent_before(self, number: int) -> int:
        """The evaluations of the rounds before this one, apart from the verdict's."""
        earlier = self.rounds[: number - 1]
        return sum(self.calls_in(round) for round in earlier if round.stage != "validation")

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
        while not self.may_plan((candidate, depth)):
            depth += 1
        return depth

    def _add_candidate(self, candidate: Candidate) -> None:
        if candidate.name == DEFAULT:
            self.default = len(self.candidates)
        self.candidates.append(candidate)

    def _add_evaluation(self, evaluation: Evaluation) -> None:
        self.finished[evaluation.round][evaluation[:2]] = evaluation
        self.unfinished.pop(evaluation[:2], None)
        self.ledger.expect(evaluation)
        self._count(evaluation)

    def _count(self, evaluation: Evaluation) -> None:
        self.evaluations[evaluation[:2]] = evaluation
        self.evaluation_count += 1
        self.target_seconds += evaluation.seconds
        cost, penalty = self.cost(evaluation), self.pricing.penalty
        self.failure_count += cost.is_failure
        if penalty is not None and not cost.is_failure:
            self.penalty_is_too_good |= self.pricing.loss(cost) > self.sign * penalty

    def _put_aside(self, round: Round, cells: set[Cell]) -> None:
        if not cells:
            return
        self.set_aside |= {cell: self.finished[round.number].pop(cell) for cell in cells}
        self.evaluations.clear()
        self.evaluation_count = self.failure_count = 0
        self.target_seconds, self.penalty_is_too_good = sum(self.cancelled_calls(), 0.0), False
        for evaluation in self.calls():
            self._count(evaluation)

    def _cancel(self, cell: Cell, seconds: float) -> None:
        number = self.unfinished[cell]
        self.cancelled.setdefault(number, {})[cell] = seconds
        self._withdraw([cell])
        if cell[1] < 0:
            self.fresh_losses.cut_off.add(cell)
        self.target_seconds += seconds
        self.ledger.enter_cancelled(cell[1], seconds)
        if not seconds:
            self._refund(self.rounds[number - 1], 1)

    def _withdraw(self, cells: Iterable[Cell]) -> None:
        """They may be planned again."""
        for cell in cells:
            self.pending.discard(cell)
            self.unfinished.pop(cell, None)
            self.late.pop(cell, None)
            if cell not in self.revealed:
                self.planned.discard(cell)

    def _refund(self, round: Round, count: int) -> None:
        self.planned_count -= count
        self._refunds[round.number] += count
        self.validation_count -= count * (round.stage == "validation")

    def _take_up(self, round: Round) -> None:
        """Use what was set aside, unless it was stopped at a lower cap than this round gives."""
        for at, cell in enumerate(round.cells):
            old, cap = self.set_aside.get(cell), round.caps[at] if round.caps else math.inf
            if old and (old.status != "capped" or (old.cap or 0) >= cap):
                self._add_evaluation(self.set_aside.pop(cell)._replace(round=round.number))

    def _reveal_one(self, evaluation: Evaluation) -> None:
        cell = evaluation[:2]
        self.revealed[cell] = evaluation
        self.pending.discard(cell)
        table = self.fresh_losses if evaluation.block < 0 else self.losses
        table.enter(evaluation, self.pricing)
        self.metrics.add(evaluation)
        if evaluation.block >= 0:
            self.tried_by.setdefault(evaluation.instance, set()).add(evaluation.candidate)
            if cell not in table.failed and cell not in table.capped:
                self.solved.add(evaluation.instance)
        if evaluation.status != "capped":
            loss, others = table.columns[cell[0]][cell[1]], self.metrics.losses_of(evaluation)
            self.repeats.add(evaluation.candidate, evaluation.instance, loss, others)
        if evaluation.status == "rejected":
            self.rejected.add(evaluation.candidate)

    def _open(self, round: Round) -> None:
        self.rounds.append(round)
        self.open_rounds.append(round)
        self.finished[round.number] = {}
        self.planned.update(round.cells)
        self.pending.update(round.cells)
        self.unfinished.update(dict.fromkeys(round.cells, round.number))
        self.planned_count += len(round.cells)
        if self.set_aside:
            self._take_up(round)
        if round.stage == "validation":
            self.validation_count += len(round.cells)
            self.verdict_round = round
            self.planned_at_verdict = self.planned_count
        for candidate in round.entrants:
            self.live[candidate] = round.number
            self.dropped.pop(candidate, None)
        self.just_extended = False

    def _close(self, decision: Decision) -> None:
        round = self.open_rounds.popleft()
        self.reveal(round, decision)
        if round.stage == "race":
            self.judged_depth = max(
                self.judged_depth, min(map(self.losses.reach, self.field(round)))
            )
        self.decisions.append(decision)
        if decision.notes.get(VERDICT_GOES_ON):
            self.verdict_round = None
        if decision.leader is not None:
            self.leader = decision.leader
        for elimination in decision.eliminations:
            del self.live[elimination.candidate]
            self.dropped[elimination.candidate] = elimination

    def _end(self, ending: Ending) -> None:
        """The ranking says who survives. Some who came back may still have been catching up, and
        the last results may have spoken for one that had left."""
        for each in ending.ranking:
            if each not in self.live:
                self.live[each] = len(self.rounds)
                self.dropped.pop(each, None)
        self.ending, self.leader = ending, ending.ranking[0]
        for each in sorted(self.live.keys() - ending.ranking):
            del self.live[each]
            blocks, evidence = self.losses.count(each), {"blocks_to_reach": self.judged_depth}
            self.dropped[each] = Elimination(
                each, len(self.decisions), "budget", self.leader, blocks, evidence
            )
