"""The engine: it says which evaluations it wants, and is told how they ended."""

from collections.abc import Sequence, Set
from dataclasses import replace

from racing._engine.blocks import race_blocks
from racing._engine.budget import BudgetTracker
from racing._engine.schedule import Closing, Schedule, Workers
from racing._engine.strategy import Strategy
from racing._engine.verdict_round import (
    close_verdict_round,
    is_begun,
    plan_verdict_round,
    verdict_blocks,
)
from racing._evaluation import Attempt, Task
from racing._history.history import History
from racing._history.plan import Plan
from racing._history.records import (
    Cancellation,
    Cell,
    Decision,
    Elimination,
    Ending,
    Evaluation,
    Record,
    Round,
)
from racing._spec import Spec

_AT_THE_STOP = "the standings at the stop"
_RUNS_ARE_FREE = "most runs cost nothing, so `total_cost` would never be spent"


class Engine:
    """Call `advance`, run what `ask` returns, `tell` each outcome, and repeat until `done`.

    The strategy says what to run and whom to drop, and the schedule says when.
    """

    def __init__(
        self,
        spec: Spec,
        plan: Plan,
        history: History,
        budget: BudgetTracker,
        schedule: Schedule,
        strategy: Strategy,
    ) -> None:
        self.history, self.budget, self.schedule = history, budget, schedule
        self._spec, self._plan = spec, plan
        self._strategy = strategy
        self._blocks = race_blocks(spec, plan)
        self._fresh_blocks = verdict_blocks(spec, plan)
        self._unasked = [history.rounds[at - 1] for at in sorted({*history.unfinished.values()})]
        self._is_stuck = False
        """Whether the strategy had nothing to plan. Only news can change that."""
        self._running_when_asked = 0
        self._winner_at_stop: int | None = None
        self._last_block: int | None = None
        """The verdict's oldest unfinished block, at the moment when the clock ran out."""
        self._cutoff = spec.target.cutoff if spec.capping else None

    @property
    def done(self) -> bool:
        return self.history.is_finished

    @property
    def is_cut_short(self) -> bool:
        """Whether time has run out under rounds, so that nothing that still runs will count."""
        return self.budget.is_out_of_time and not (self._plan.is_eager or self.done)

    def advance(self, *, one_decision: bool = False) -> list[Record]:
        """Take every step that the outcomes so far allow, and return the records of those steps.

        With `one_decision` it pauses right after a decision, before anything more is planned.
        """
        history = self.history
        records: list[Record] = []
        while not self.done:
            self.budget.check_the_limits()
            if planned := self._plan_round():
                new = planned
            elif closing := self.schedule.closing(self._is_stuck):
                is_open = closing.round.number <= len(history.rounds)
                new = [self._decide(closing) if is_open else closing.round]
            elif history.pending:
                break
            elif history.ending is None:
                new = [self._conclude()]
            else:
                affordable = self.budget.verdict_evaluations()
                new = [plan_verdict_round(self._spec, self._plan, history, affordable)]
            for record in new:
                history.apply(record)
            self._unasked += [record for record in new if isinstance(record, Round)]
            records += new
            if one_decision and isinstance(new[-1], Decision):
                break
        return records

    def stop(self, reason: str) -> list[Record]:
        """End the search now, with the leader as its winner. The verdict follows as usual.

        Under rounds, the open ones are set aside whole, so the answer is the same on any number of
        workers. Under eager, the search ends once the running evaluations have been cancelled.
        """
        history = self.history
        self._winner_at_stop, self.budget.why_spent = history.leader, reason
        if self._plan.is_eager:
            return []
        cuts = [Decision(round.number, part=()) for round in history.open_rounds]
        for cut in cuts:
            history.apply(cut)
        history.apply(ending := self._conclude())
        return [*cuts, ending]

    def ask(self) -> list[Task]:
        """The planned evaluations that have not been handed out yet."""
        unfinished = self.history.unfinished
        rounds, self._unasked = self._unasked, []
        return [
            self._task(round, at)
            for round in rounds
            for at, cell in enumerate(round.cells)
            if unfinished.get(cell) == round.number
        ]

    def wants(self, task: Task) -> bool:
        return self.history.unfinished.get(task[:2]) == task.round

    def unwanted(self) -> Set[Cell]:
        """Unfinished evaluations that can no longer matter. Each must be told or cancelled."""
        if self._is_stuck and self._plan.is_eager and self._awaits_only_stragglers():
            self.budget.why_spent = "the budget is spent"
        return self.schedule.unwanted(self._is_stuck)

    def note_workers(self, workers: Workers) -> None:
        self.schedule.workers, self.budget.slots = workers, max(workers.slots, 1)

    def note_time(self, used: float, in_flight: float) -> None:
        """The shares of a time budget that are gone, and that running evaluations may yet take."""
        if used >= 1 and self._awaits_the_last_block():
            return
        budget = self._spec.budget
        is_charged = budget.target_seconds or budget.total_cost
        running = sum(self.schedule.running_seconds().values()) if is_charged else 0.0
        self.budget.note_time(used, in_flight, running)

    def cancel(self, stopped: Sequence[tuple[Task, Attempt]]) -> Cancellation:
        cells = tuple(task[:2] for task, _ in stopped)
        cancellation = Cancellation(cells, tuple(attempt.seconds for _, attempt in stopped))
        self.history.apply(cancellation)
        self._is_stuck = False
        return cancellation

    def tell(self, task: Task, attempt: Attempt) -> Evaluation:
        attempt = self.history.resource.settle(attempt, task.cap)
        evaluation = Evaluation(
            task.candidate, task.block, task.round, task.instance, task.seed, *attempt, task.cap
        )
        self.history.apply(evaluation)
        return evaluation

    def _awaits_the_last_block(self) -> bool:
        """The run that the clock cuts off is likely to be a time-out, which the verdict must see.

        So its block is finished, provided that a time limit bounds the wait.
        """
        history, spec = self.history, self._spec
        is_bounded = spec.target.timeout or (self._cutoff and history.resource.cost_is_time)
        if spec.budget.target_seconds or not is_bounded:
            return False
        waiting = {block for _, block in history.unfinished if block < 0}
        if self._last_block is None and waiting and history.ending:
            running = self.schedule.workers.running()
            self._last_block = max(waiting) if is_begun(history, max(waiting), running) else 0
        return self._last_block in waiting

    def _awaits_only_stragglers(self) -> bool:
        """The strategy is asked again once a tenth fewer are running, since that takes time."""
        history, running = self.history, len(self.history.unfinished)
        if history.ending or self.budget.why_spent or history.repeats_itself:
            return False
        if 0.9 * self._running_when_asked < running <= self._running_when_asked:
            return False
        self._running_when_asked = running
        return running > 0 and len(history.live) > 1 and self._strategy.is_foregone()

    def _plan_round(self) -> list[Record]:
        if self.history.ending or self.budget.why_spent or self._is_stuck:
            return []
        if not self.schedule.wants_a_round():
            return []
        records: list[Record] = [*self._strategy.plan(self.budget.allowance())]
        self._is_stuck = not records
        return records

    def _decide(self, closing: Closing) -> Decision:
        round, outline = closing.round, closing.outline
        self._is_stuck = False
        self.history.reveal(round, outline)
        if not closing.is_judged or self._winner_at_stop is not None:
            return outline
        if round.stage == "validation":
            affordable = 0 if self.budget.why_spent else self.budget.verdict_evaluations()
            decision = close_verdict_round(self._spec, self._plan, self.history, round, affordable)
        else:
            decision = self._judge(round)
        return replace(decision, part=outline.part, running=outline.running, late=outline.late)

    def _judge(self, round: Round) -> Decision:
        history = self.history
        decision = self._strategy.decide(round, self.budget.allowance())
        rejections = tuple(
            Elimination(each, round.number, "rejected", None, history.losses.count(each), {})
            for each in sorted(
                history.rejected.intersection(history.live) - {*history.field(round)}
            )
        )
        return replace(decision, eliminations=rejections + decision.eliminations)

    def _conclude(self) -> Ending:
        ending = self._strategy.conclude(self.budget.allowance())
        reason, self.budget.why_spent = self.budget.why_spent, None  # the verdict has its own share
        winner, self._winner_at_stop = self._winner_at_stop, None
        if winner is not None:
            was_run = self.history.losses.count
            others = (each for each in ending.ranking if each != winner and was_run(each))
            criterion = ending.criterion if ending.ranking[0] == winner else _AT_THE_STOP
            ending = replace(ending, ranking=(winner, *others), criterion=criterion)
        if not reason and self.budget.is_out_of_free_runs:
            reason = _RUNS_ARE_FREE
        return replace(ending, stop_reason=reason or ending.stop_reason)

    def _task(self, round: Round, at: int) -> Task:
        candidate, block = round.cells[at]
        instance, seed = self._blocks[block] if block >= 0 else self._fresh_blocks[-1 - block]
        entrant, cap = self.history.candidates[candidate], self._cutoff
        if cap is not None and round.caps:
            cap = min(self._spec.target.cap_in_effect(float(round.caps[at])), cap)
        return Task(
            candidate, block, round.number, entrant.name, entrant.config, instance, seed, cap
        )
