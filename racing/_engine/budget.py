"""The budget in each of its currencies: evaluations, time, and the sum of the costs."""

import math
import sys

from racing._engine.planning import UNKNOWN_BUDGET
from racing._engine.strategy import Allowance
from racing._engine.verdict_share import VerdictShare
from racing._history.history import History
from racing._history.ledger import Currency
from racing._history.plan import FEWEST_FRESH_BLOCKS, Plan, verdict_field
from racing._history.records import Round
from racing._spec import Spec

COST_IS_SPENT = "the budget of `total_cost` is spent"
_MOST_MARGIN = 0.04
_UNKNOWN_WAVES = 8
"""Until an evaluation has been timed, each worker is taken to have time for so many."""
_MOST_FREE_RUNS = 500
"""By so many, the runs of a capped search that cost nothing may outnumber the others."""


class BudgetTracker:
    """What the race and the verdict may still spend.

    Time cuts a round wherever the clock finds it. `total_cost` cuts it in the order of planning,
    after the evaluation that reaches the limit, which is the same one on any number of workers.
    """

    def __init__(self, spec: Spec, plan: Plan, history: History) -> None:
        self._spec, self._plan, self._history = spec, plan, history
        self.why_spent: str | None = None
        """Once a budget has ended the race, no new estimate of the verdict's share reopens it."""
        self.slots = 1
        self._time_used = self._time_margin = self._running_seconds = 0.0
        budget = spec.budget
        is_only_timed = budget.wall_seconds and not (budget.target_seconds or budget.total_cost)
        self._follows_the_clock = plan.is_eager and bool(is_only_timed)
        """Whether all workers are kept busy until a time, so the clock alone tells progress."""
        self._verdict_share = VerdictShare(spec, plan, history)
        self._counted = (0, 0, 0.0)
        """A round's number, how many of its first cells are in, and the cost spent with them."""
        self._free_runs = (0, 0)
        """A number of revealed runs, and by how many the free ones outnumber the others."""

    def note_time(self, used: float, in_flight: float, running_seconds: float) -> None:
        """The run stops early by the share `in_flight`, since a length is known only at its end.

        Under eager, the `running_seconds` of the unfinished evaluations count as spent.
        """
        if limit := self._spec.budget.target_seconds:
            used = max(used, (self._charged_seconds() + running_seconds) / limit)
        self._time_margin = min(in_flight, _MOST_MARGIN)
        self._time_used, self._running_seconds = used + self._time_margin, running_seconds

    def check_the_limits(self) -> None:
        if self.why_spent is None and self.is_out_of_time:
            self.why_spent = "the time budget is spent"
        elif self.why_spent is None and self._cost_spent() >= self._cost_limit():
            self.why_spent = COST_IS_SPENT

    @property
    def is_out_of_time(self) -> bool:
        used = self._time_used - (self._time_margin if self._verdict_is_short() else 0)
        return used > 0 and used >= self._share_in_reach(self._time_share())

    @property
    def is_out_of_free_runs(self) -> bool:
        """Whether too few are left to go on searching."""
        is_limited = self._spec.budget.evaluations is not None
        return not is_limited and self._free_runs_left() < _MOST_FREE_RUNS // 5

    def cut_by_cost(self, round: Round) -> int | None:
        """How many of the oldest open round's cells `total_cost` pays for, once it is known to end
        there. None while it may still pay for more."""
        history, limit = self._history, self._cost_limit()
        if limit == math.inf:
            return None
        number, count, spent = self._counted
        if number != round.number:
            count, spent = 0, self._cost_spent()
        finished, cells = history.finished[round.number], round.cells

        def is_wanted() -> bool:
            """The verdict finishes its block, or a time-out that spent the budget is unpaired."""
            is_amid_a_block = 0 < count < len(cells) and cells[count][1] == cells[count - 1][1]
            return spent < limit or (round.stage == "validation" and is_amid_a_block)

        while is_wanted() and count < len(cells) and cells[count] in finished:
            spent += history.ledger.charge(finished[cells[count]], "cost")
            count += 1
        self._counted = (round.number, count, spent)
        if is_wanted():
            return None
        self.why_spent = self.why_spent or COST_IS_SPENT
        return count

    def allowance(self) -> Allowance:
        history, budget = self._history, self._spec.budget
        spent, left = history.planned_count - history.validation_count, self._evaluations_left()
        estimates = []
        mean = history.ledger.mean("cost") or self._plan.is_eager * history.ledger.expected_mean
        if budget.total_cost and mean:
            rest = (self._cost_limit() - self._cost_spent()) / mean
            unpaid = history.unfinished if self._plan.is_eager else history.pending
            estimates.append(spent - len(unpaid) + min(rest, sys.maxsize))
        if self._follows_the_clock:
            estimates.append(self._evaluations_by_the_clock(spent))
        elif history.evaluations and self._time_used > 0:
            count = (
                history.evaluation_count - history.validation_count * self._plan.verdict_is_on_top
            )
            estimates.append(count * self._time_share() / self._time_used)
        total = spent + left
        if budget.is_timed:
            total = min(total, max(int(min(estimates, default=UNKNOWN_BUDGET)), spent + 1))
        return Allowance(spent, left, total, *self._funds())

    def verdict_evaluations(self) -> float:
        """How many the rest of a budget of the target's time or work pays for.

        Under rounds any number may be planned, since the budget cuts them off in their order.
        """
        history, budget, counts = self._history, self._spec.budget, [math.inf]
        if not self._plan.is_eager or self._plan.verdict_is_on_top:
            return math.inf
        if budget.target_seconds and (mean := history.ledger.mean("seconds")):
            counts.append((budget.target_seconds - history.target_seconds) / mean)
        if budget.total_cost and (mean := history.ledger.mean("cost")):
            counts.append((budget.total_cost - self._cost_spent()) / mean)
        return max(min(counts), 0) / ((self._spec.capping and self._verdict_share.dearness()) or 1)

    def _evaluations_by_the_clock(self, spent: int) -> float:
        """Most of the first evaluations are still running, so the finished ones would mislead."""
        if not self._history.evaluations or not self._time_used:
            return spent + max(UNKNOWN_BUDGET, _UNKNOWN_WAVES * self.slots)
        return min(spent * self._time_share() / self._time_used, sys.maxsize)

    def _evaluations_left(self) -> int:
        history, budget = self._history, self._spec.budget.evaluations
        if budget is None:
            return self._free_runs_left()
        if self._plan.verdict_is_on_top:
            return budget - history.planned_count + history.validation_count
        reserve = self._plan.reserve(self._spec, history.repeats_itself)
        if history.validation_count:  # it is needed again only if an extension finds a new pair
            added = budget - history.planned_at_verdict
            least = verdict_field(self._spec) * (self._spec.validation or FEWEST_FRESH_BLOCKS)
            reserve = min(reserve, added, max(added // 3, least))
        return budget - history.planned_count - reserve

    def _free_runs_left(self) -> int:
        """A search that finds configs which cost nothing would never spend `total_cost`."""
        spec, history = self._spec, self._history
        is_clocked = spec.budget.wall_seconds or spec.budget.target_seconds
        if is_clocked or not spec.capping or not self._plan.searches:
            return sys.maxsize
        count, excess = self._free_runs
        if count != history.ledger.count:
            runs = (run for run in history.revealed.values() if run.block >= 0)
            excess = sum(-1 if history.charge(run) else 1 for run in runs)
            self._free_runs = (history.ledger.count, excess)
        if excess < _MOST_FREE_RUNS // 5:
            return sys.maxsize
        return max(_MOST_FREE_RUNS - excess - len(history.pending), 0)

    def _funds(self) -> tuple[float | None, float | None]:
        """What the race has been charged in the budget's currency, and what it may be in all."""
        history, budget, ledger = self._history, self._spec.budget, self._history.ledger
        if budget.total_cost:
            spent = ledger.race["cost"] + self._unrevealed_cost()
            return spent + self._in_flight("cost"), spent + self._cost_limit() - self._cost_spent()
        if budget.wall_seconds and self._follows_the_clock:
            whole = budget.wall_seconds * self.slots
            return whole * self._time_used, whole * self._time_share()
        totals = []
        if budget.target_seconds:
            verdict = 0 if self._plan.verdict_is_on_top else ledger.verdict["seconds"]
            totals.append(budget.target_seconds * self._time_share() - verdict)
        if budget.wall_seconds and history.target_seconds and self._time_used > 0:
            totals.append(self._charged_seconds() * self._time_share() / self._time_used)
        elif budget.wall_seconds:  # as on one worker, until the pace is known
            totals.append(budget.wall_seconds * self._time_share())
        charged = ledger.race["seconds"] + self._in_flight("seconds")
        return (charged, min(totals)) if totals else (None, None)

    def _charged_seconds(self) -> float:
        return self._history.charged_seconds(self._plan.verdict_is_on_top)

    def _in_flight(self, currency: Currency) -> float:
        """What the running evaluations will probably be charged."""
        history = self._history
        return len(history.unfinished) * history.ledger.mean(currency) * self._plan.is_eager

    def _unrevealed_cost(self) -> float:
        """Under rounds it must not count, since it depends on what has finished first."""
        ledger = self._history.ledger
        return ledger.expected + ledger.work_in(self._running_seconds) if self._plan.is_eager else 0

    def _cost_spent(self) -> float:
        ledger = self._history.ledger
        verdict = 0 if self._plan.verdict_is_on_top else ledger.verdict["cost"]
        return ledger.race["cost"] + verdict + self._unrevealed_cost()

    def _cost_limit(self) -> float:
        total = self._spec.budget.total_cost
        if not total:
            return math.inf
        ledger = self._history.ledger
        margin = min(ledger.dearest / total, _MOST_MARGIN)
        share = 1 - self._verdict_share(ledger.mean("cost") / total, margin)
        if share < 1:  # the race's last evaluation must not eat into the verdict's share
            share -= margin
        return total * self._share_in_reach(share)

    def _time_share(self) -> float:
        share_of_one = self._time_used / max(self._history.evaluation_count, 1)
        runs_at_once = self._follows_the_clock and self.slots > 1
        return 1 - self._verdict_share(share_of_one, self._time_margin, runs_at_once)

    def _verdict_is_short(self) -> bool:
        """Under capping its runs are the dearest, so it may use the margin for its first blocks."""
        history, round = self._history, self._history.verdict_round
        if not self._spec.capping or history.ending is None:
            return False
        waiting = len(round.cells) - len(history.finished[round.number]) if round else 0
        return history.validation_count - waiting < 2 * FEWEST_FRESH_BLOCKS

    def _share_in_reach(self, race_share: float) -> float:
        """The verdict may use all that is left. Test instances come on top of any budget."""
        if self._history.ending is None:
            return race_share
        return math.inf if self._plan.verdict_is_on_top else 1
