"""The engine: it says which evaluations it wants, and is told how they ended."""

import sys
from dataclasses import replace

from racing._engine.blocks import Blocks
from racing._engine.planning import UNKNOWN_BUDGET
from racing._engine.strategy import Allowance, Strategy
from racing._engine.verdict_round import close_verdict_round, plan_verdict_round
from racing._evaluation import Attempt, Task
from racing._history.history import History
from racing._history.plan import FEWEST_FRESH_BLOCKS, Plan
from racing._history.records import Decision, Elimination, Ending, Evaluation, Record, Round
from racing._spec import Spec

_VERDICT_SHARE_OF_TIME = 0.05


class Engine:
    """Call `advance`, run what `ask` returns, `tell` each outcome, and repeat until `done`."""

    def __init__(self, spec: Spec, plan: Plan, strategy: Strategy, history: History) -> None:
        self.history = history
        self.time_used = 0.0
        """The share of a time budget that is gone. The caller keeps it up to date."""
        self._spec, self._plan = spec, plan
        self._strategy = strategy
        self._blocks = Blocks(plan.race_instances, spec.seed, "race", spec.group_size)
        fresh_group = 1 if plan.fresh_data == "test instances" else spec.group_size
        self._fresh_blocks = Blocks(plan.fresh_instances, spec.seed, "verdict", fresh_group)
        self._unasked = list(history.open_rounds)
        self._can_plan = True

    @property
    def done(self) -> bool:
        return self.history.is_finished

    def advance(self) -> list[Record]:
        """Take every step that the outcomes so far allow, and return the records of those steps."""
        history = self.history
        records: list[Record] = []
        while not self.done:
            oldest = history.open_rounds[0] if history.open_rounds else None
            if planned := self._plan_round():
                new = planned
            elif oldest and (history.is_complete(oldest) or self.is_out_of_time):
                new = [self._decide(oldest)]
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
        return records

    def ask(self) -> list[Task]:
        """The planned evaluations that have not been handed out yet."""
        history = self.history
        rounds, self._unasked = self._unasked, []
        return [
            self._task(candidate, block, round.number)
            for round in rounds
            if round.number > len(history.decisions)
            for candidate, block in round.cells
            if (candidate, block) not in history.evaluations
        ]

    def tell(self, task: Task, attempt: Attempt) -> Evaluation:
        evaluation = Evaluation(
            task.candidate, task.block, task.round, task.instance, task.seed, *attempt
        )
        self.history.apply(evaluation)
        return evaluation

    @property
    def is_out_of_time(self) -> bool:
        """Whether the open rounds must be cut short. Test instances come on top of any budget."""
        if self.history.ending is None:
            return self.time_used >= self._race_share_of_time()
        return self.time_used >= 1 and not self._plan.verdict_is_on_top

    def _plan_round(self) -> list[Record]:
        """Round r + lookahead + 1 is planned as soon as round r is decided, and no sooner."""
        history = self.history
        if history.ending or len(history.open_rounds) > self._plan.lookahead:
            return []
        if self.is_out_of_time or not self._can_plan:
            return []
        records: list[Record] = [*self._strategy.plan(self._allowance())]
        self._can_plan = bool(records)  # if not, only the next decision can change that
        return records

    def _decide(self, round: Round) -> Decision:
        history = self.history
        self._can_plan = True
        history.reveal(round)
        if round.stage == "validation":
            return close_verdict_round(self._spec, self._plan, history, round, self.is_out_of_time)
        decision = self._strategy.decide(round, self._allowance())
        rejections = tuple(
            Elimination(each, round.number, "rejected", None, history.losses.count(each), {})
            for each in sorted(
                history.rejected.intersection(history.live) - {*history.field(round)}
            )
        )
        return replace(decision, eliminations=rejections + decision.eliminations)

    def _conclude(self) -> Ending:
        ending = self._strategy.conclude(self._allowance())
        if self.is_out_of_time:
            return replace(ending, stop_reason="the time budget is spent")
        return ending

    def _allowance(self) -> Allowance:
        history, budget = self.history, self._spec.budget
        spent = len(history.planned) - history.validation_count
        left = sys.maxsize
        if budget.evaluations is not None and self._plan.verdict_is_on_top:
            left = budget.evaluations - spent
        elif budget.evaluations is not None:
            reserve = self._plan.reserve(self._spec, self.history.repeats_itself)
            if history.validation_count:  # it is needed again only if an extension finds a new pair
                added = budget.evaluations - history.planned_at_verdict
                least = 2 * (self._spec.validation or FEWEST_FRESH_BLOCKS)
                reserve = min(reserve, added, max(added // 3, least))
            left = budget.evaluations - len(history.planned) - reserve
        total = spent + left
        if budget.is_timed:
            estimate = float(UNKNOWN_BUDGET)
            if history.evaluations and self.time_used > 0:
                estimate = len(history.evaluations) * self._race_share_of_time() / self.time_used
            total = min(total, max(int(estimate), spent + 1))
        return Allowance(spent, left, total)

    def _race_share_of_time(self) -> float:
        """The verdict gets a fixed share, or more if the user asked for a number of blocks."""
        reserve = self._plan.reserve(self._spec, self.history.repeats_itself)
        if not reserve:
            return 1
        asked = reserve * self.time_used / max(len(self.history.evaluations), 1)
        return 1 - min(max(asked if self._spec.validation else 0, _VERDICT_SHARE_OF_TIME), 0.5)

    def _task(self, candidate: int, block: int, round: int) -> Task:
        instance, seed = self._blocks[block] if block >= 0 else self._fresh_blocks[-1 - block]
        entrant = self.history.candidates[candidate]
        return Task(candidate, block, round, entrant.name, entrant.config, instance, seed)
