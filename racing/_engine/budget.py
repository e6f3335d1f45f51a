"""The budget in each of its currencies: evaluations, time, and the sum of the costs."""

import math
import sys

from racing._engine.planning import UNKNOWN_BUDGET
from racing._engine.strategy import Allowance
from racing._history.history import History
from racing._history.plan import FEWEST_FRESH_BLOCKS, Plan
from racing._history.records import FULL_RUN, Round
from racing._spec import DEFAULT, Spec

_MOST_MARGIN = 0.04
_VERDICT_SHARE = 0.05
_MOST_SHARE_UNASKED = 0.1
_MOST_SHARE_ASKED = 0.5
_MOST_FREE_RUNS = 500
"""By so many, the runs of a capped search that cost nothing may outnumber the others."""


class Purse:
    """What the race and the verdict may still spend.

    Time cuts a round wherever the clock finds it. `total_cost` cuts it in the order of planning,
    after the evaluation that reaches the limit, which is the same one on any number of workers.
    """

    def __init__(self, spec: Spec, plan: Plan, history: History) -> None:
        self._spec, self._plan, self._history = spec, plan, history
        self._time_used = self._time_margin = 0.0
        self._counted = (0, 0, 0.0)
        """A round's number, how many of its first cells are in, and the cost spent with them."""
        names = [*spec.starting_candidates]
        self._default = names.index(DEFAULT) if DEFAULT in names else None

    def note_time(self, used: float, in_flight: float) -> None:
        """The shares of a time budget that are gone, and that running evaluations may yet take.

        The run stops early by the second, since a length is known only once it has ended.
        """
        self._time_margin = min(in_flight, _MOST_MARGIN)
        self._time_used = used + self._time_margin

    @property
    def is_out_of_time(self) -> bool:
        used = self._time_used - (self._time_margin if self._verdict_is_short() else 0)
        return used > 0 and used >= self._share_in_reach(self._time_share())

    @property
    def is_out_of_cost(self) -> bool:
        return self._cost_spent() >= self._cost_limit()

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
        finished = history.finished[round.number]
        while spent < limit and count < len(round.cells) and round.cells[count] in finished:
            spent += history.ledger.charge(finished[round.cells[count]], "cost")
            count += 1
        self._counted = (round.number, count, spent)
        return count if spent >= limit else None

    def allowance(self) -> Allowance:
        history, budget = self._history, self._spec.budget
        spent, left = history.planned_count - history.validation_count, self._evaluations_left()
        estimates = []
        if budget.total_cost and (mean := history.ledger.mean("cost")):
            rest = (self._cost_limit() - self._cost_spent()) / mean
            estimates.append(spent - len(history.pending) + min(rest, sys.maxsize))
        if history.evaluations and self._time_used > 0:
            estimates.append(history.evaluation_count * self._time_share() / self._time_used)
        total = spent + left
        if budget.is_timed:
            total = min(total, max(int(min(estimates, default=UNKNOWN_BUDGET)), spent + 1))
        return Allowance(spent, left, total, *self._funds())

    def _evaluations_left(self) -> int:
        history, budget = self._history, self._spec.budget.evaluations
        if budget is None:
            return self._free_runs_left()
        if self._plan.verdict_is_on_top:
            return budget - history.planned_count + history.validation_count
        reserve = self._plan.reserve(self._spec, history.repeats_itself)
        if history.validation_count:  # it is needed again only if an extension finds a new pair
            added = budget - history.planned_at_verdict
            least = 2 * (self._spec.validation or FEWEST_FRESH_BLOCKS)
            reserve = min(reserve, added, max(added // 3, least))
        return budget - history.planned_count - reserve

    def _free_runs_left(self) -> int:
        """A search that finds configs which cost nothing would never spend `total_cost`."""
        spec, history = self._spec, self._history
        is_clocked = spec.budget.wall_seconds or spec.budget.target_seconds
        if is_clocked or not spec.capping or not self._plan.searches:
            return sys.maxsize
        runs = (run for run in history.revealed.values() if run.block >= 0)
        excess = sum(-1 if history.charge(run) else 1 for run in runs)
        if excess < _MOST_FREE_RUNS // 5:
            return sys.maxsize
        return max(_MOST_FREE_RUNS - excess - len(history.pending), 0)

    def _funds(self) -> tuple[float | None, float | None]:
        """What the race has been charged in the budget's currency, and what it may be in all."""
        history, budget, ledger = self._history, self._spec.budget, self._history.ledger
        if budget.total_cost:
            spent = ledger.race["cost"]
            return spent, spent + self._cost_limit() - self._cost_spent()
        totals = []
        if budget.target_seconds:
            totals.append(budget.target_seconds * self._time_share() - ledger.verdict["seconds"])
        if budget.wall_seconds and history.target_seconds and self._time_used > 0:
            totals.append(history.target_seconds * self._time_share() / self._time_used)
        elif budget.wall_seconds:  # as on one worker, until the pace is known
            totals.append(budget.wall_seconds * self._time_share())
        return (ledger.race["seconds"], min(totals)) if totals else (None, None)

    def _cost_spent(self) -> float:
        ledger = self._history.ledger
        return ledger.race["cost"] + (0 if self._plan.verdict_is_on_top else ledger.verdict["cost"])

    def _cost_limit(self) -> float:
        total = self._spec.budget.total_cost
        if not total:
            return math.inf
        ledger = self._history.ledger
        margin = min(ledger.dearest / total, _MOST_MARGIN)
        share = self._race_share(ledger.mean("cost") / total, margin)
        if share < 1:  # the race's last evaluation must not eat into the verdict's share
            share -= margin
        return total * self._share_in_reach(share)

    def _time_share(self) -> float:
        share_of_one = self._time_used / max(self._history.evaluation_count, 1)
        return self._race_share(share_of_one, self._time_margin)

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

    def _race_share(self, share_of_one: float, margin: float) -> float:
        """The verdict gets a fixed share, or more if its blocks are asked for or would be too few.

        `share_of_one` is the share of the budget that an average evaluation takes. Unasked, the
        verdict and the `margin` together leave the race nine tenths.
        """
        spec = self._spec
        reserve = self._plan.reserve(spec, self._history.repeats_itself)
        if not reserve:
            return 1
        if spec.capping:
            share_of_one *= self._dearness_of_the_verdict()
        wanted = 0.0
        if spec.validation:
            wanted = min(reserve * share_of_one, _MOST_SHARE_ASKED)
        elif spec.capping or spec.budget.total_cost:
            wanted = min(2 * FEWEST_FRESH_BLOCKS * share_of_one, _MOST_SHARE_UNASKED - margin)
        return 1 - max(wanted, _VERDICT_SHARE)

    def _dearness_of_the_verdict(self) -> float:
        """A full run of the leader or its baseline, over the average run, which may be capped."""
        history, ledger = self._history, self._history.ledger
        notes = (each.notes for each in reversed(history.decisions))
        estimate = next((each[FULL_RUN] for each in notes if FULL_RUN in each), None)
        if estimate is not None:
            return float(estimate / (ledger.mean("cost") or estimate))
        pair = (history.leader, history.leader if self._default is None else self._default)
        mean = ledger.mean(history.currency)
        return sum(ledger.mean(history.currency, each) for each in pair) / 2 / mean if mean else 1
