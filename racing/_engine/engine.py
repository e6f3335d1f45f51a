"""The engine: it says which evaluations it wants, and is told how they ended."""

from collections.abc import Sequence
from dataclasses import replace

from racing._engine.blocks import Blocks
from racing._engine.budget import Purse
from racing._engine.strategy import Strategy
from racing._engine.verdict_round import close_verdict_round, plan_verdict_round, verdict_blocks
from racing._evaluation import Attempt, Task
from racing._history.history import History
from racing._history.plan import Plan
from racing._history.records import Decision, Elimination, Ending, Evaluation, Record, Round
from racing._spec import Spec

_COST_IS_SPENT = "the budget of `total_cost` is spent"
_RUNS_ARE_FREE = "most runs cost nothing, so `total_cost` would never be spent"


class Engine:
    """Call `advance`, run what `ask` returns, `tell` each outcome, and repeat until `done`."""

    def __init__(self, spec: Spec, plan: Plan, strategy: Strategy, history: History) -> None:
        self.history = history
        self.purse = Purse(spec, plan, history)
        self._spec, self._plan = spec, plan
        self._strategy = strategy
        self._blocks = Blocks(plan.race_instances, spec.seed, "race", spec.group_size)
        self._fresh_blocks = verdict_blocks(spec, plan)
        self._unasked = list(history.open_rounds)
        self._can_plan = True
        self._cutoff = spec.target.cutoff if spec.capping else None
        self._why_spent: str | None = None
        """Once a budget has ended the race, no new estimate of the verdict's share reopens it."""

    @property
    def done(self) -> bool:
        return self.history.is_finished

    def advance(self, *, one_decision: bool = False) -> list[Record]:
        """Take every step that the outcomes so far allow, and return the records of those steps.

        With `one_decision` it pauses right after a decision, before anything more is planned.
        """
        history = self.history
        records: list[Record] = []
        while not self.done:
            oldest = history.open_rounds[0] if history.open_rounds else None
            self._why_spent = self._why_spent or self._spent_budget()
            if planned := self._plan_round():
                new = planned
            elif oldest and (part := self._part_to_decide(oldest)) is not None:
                new = [self._decide(oldest, part)]
            elif oldest:
                break
            elif history.ending is None:
                new = [self._conclude()]
            else:
                new = [plan_verdict_round(self._spec, self._plan, history)]
            for record in new:
                history.apply(record)
            self._unasked += [record for record in new if isinstance(record, Round)]
            records += new
            if one_decision and isinstance(new[-1], Decision):
                break
        return records

    def stop(self, reason: str) -> list[Record]:
        """End the search now, with the leader as its winner. The verdict follows as usual.

        The open rounds are set aside whole, so the answer is the same on any number of workers.
        """
        history, winner = self.history, self.history.leader
        assert winner is not None
        cuts = [Decision(round.number, part=()) for round in history.open_rounds]
        for cut in cuts:
            history.apply(cut)
        ending = self._conclude()
        others = (each for each in ending.ranking if each != winner and history.losses.count(each))
        criterion = ending.criterion if ending.ranking[0] == winner else "the standings at the stop"
        ending = Ending((winner, *others), criterion, reason)
        history.apply(ending)
        return [*cuts, ending]

    def ask(self) -> list[Task]:
        """The planned evaluations that have not been handed out yet."""
        history = self.history
        rounds, self._unasked = self._unasked, []
        return [
            self._task(round, at)
            for round in rounds
            if round.number > len(history.decisions)
            for at, cell in enumerate(round.cells)
            if cell not in history.finished[round.number]
        ]

    def tell(self, task: Task, attempt: Attempt) -> Evaluation:
        """A cost that reaches a cap below the cut-off means that the run was stopped there."""
        status, cost, cap = attempt.status, attempt.cost, task.cap
        if status == "ok" and cap and cost is not None and cap <= cost and cap != self._cutoff:
            attempt = attempt._replace(status="capped")
        evaluation = Evaluation(
            task.candidate, task.block, task.round, task.instance, task.seed, *attempt, cap
        )
        self.history.apply(evaluation)
        return evaluation

    def _spent_budget(self) -> str | None:
        if self.purse.is_out_of_time:
            return "the time budget is spent"
        return _COST_IS_SPENT if self.purse.is_out_of_cost else None

    def _part_to_decide(self, round: Round) -> Sequence[int] | None:
        """The positions of the cells that count, or None if the round must be waited for."""
        if self._why_spent == _COST_IS_SPENT:
            return ()
        if (count := self.purse.cut_by_cost(round)) is not None:
            self._why_spent = self._why_spent or _COST_IS_SPENT
            return range(count)
        if self.history.is_complete(round):
            return range(len(round.cells))
        if not self._why_spent:
            return None
        finished = self.history.finished[round.number]
        return [at for at, cell in enumerate(round.cells) if cell in finished]

    def _plan_round(self) -> list[Record]:
        """Round r + lookahead + 1 is planned as soon as round r is decided, and no sooner."""
        history = self.history
        if history.ending or len(history.open_rounds) > self._plan.lookahead:
            return []
        if self._why_spent or not self._can_plan:
            return []
        records: list[Record] = [*self._strategy.plan(self.purse.allowance())]
        self._can_plan = bool(records)  # if not, only the next decision can change that
        return records

    def _decide(self, round: Round, positions: Sequence[int]) -> Decision:
        history = self.history
        self._can_plan = True
        part = tuple(positions) if len(positions) < len(round.cells) else None
        history.reveal(round, part)
        if round.stage == "validation":
            is_spent = self._why_spent is not None
            decision = close_verdict_round(self._spec, self._plan, history, round, is_spent)
            return replace(decision, part=part)
        decision = self._strategy.decide(round, self.purse.allowance())
        rejections = tuple(
            Elimination(each, round.number, "rejected", None, history.losses.count(each), {})
            for each in sorted(
                history.rejected.intersection(history.live) - {*history.field(round)}
            )
        )
        return replace(decision, eliminations=rejections + decision.eliminations, part=part)

    def _conclude(self) -> Ending:
        ending = self._strategy.conclude(self.purse.allowance())
        reason, self._why_spent = self._why_spent, None  # the verdict has a share of its own
        if not reason and self.purse.is_out_of_free_runs:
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
