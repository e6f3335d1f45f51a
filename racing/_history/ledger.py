"""What the revealed evaluations were charged, in seconds and in the cost's own unit."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from racing._history.costs import Pricing
from racing._history.records import Evaluation
from racing._spec import Budget

Currency = Literal["cost", "seconds"]


def currency_of(budget: Budget, capping: bool) -> Currency:
    """Under capping the cost is time or work, so it also serves where only calls are counted."""
    is_clocked = budget.target_seconds or budget.wall_seconds
    return "cost" if budget.total_cost or (capping and not is_clocked) else "seconds"


class Ledger:
    """Rounds are entered whole and in order, so no sum depends on what finished first."""

    def __init__(self, pricing: Pricing) -> None:
        self._pricing = pricing
        self.count = 0
        self.race: dict[Currency, float] = {"cost": 0.0, "seconds": 0.0}
        self.verdict: dict[Currency, float] = {"cost": 0.0, "seconds": 0.0}
        self.dearest = 0.0
        """The largest charge so far, in the cost's unit."""
        self.expected = 0.0
        """What has finished and is not yet entered will be charged about this much cost."""
        self._expected: dict[tuple[int, int, int], float] = {}
        self._guesses: dict[tuple[int, int, int], float] = {}
        self._calls: Counter[int] = Counter()
        self._sums: dict[tuple[int, Currency], float] = {}

    def charge(self, evaluation: Evaluation, currency: Currency) -> float:
        if currency == "seconds":
            return evaluation.seconds
        work = self._pricing.work(evaluation)
        if work is not None:
            return work
        return self._guesses.get(evaluation[:3], self._guess(evaluation))

    def mean(self, currency: Currency, candidate: int | None = None) -> float:
        """Of the candidate's uncapped evaluations, or of all evaluations if it has none."""
        if candidate is not None and self._calls[candidate]:
            return self._sums[candidate, currency] / self._calls[candidate]
        return (self.race[currency] + self.verdict[currency]) / max(self.count, 1)

    def expect(self, evaluation: Evaluation) -> None:
        self._expected[evaluation[:3]] = charge = self.charge(evaluation, "cost")
        self.expected += charge

    @property
    def expected_mean(self) -> float:
        return self.expected / max(len(self._expected), 1)

    def expect_nothing(self) -> None:
        self._expected, self.expected = {}, 0.0

    def enter(self, evaluations: Sequence[Evaluation]) -> None:
        works = [self.charge(each, "cost") for each in evaluations]
        for each, work in zip(evaluations, works, strict=True):
            if each.status != "ok" or work != each.cost:
                self._guesses[each[:3]] = work
            self.expected -= self._expected.pop(each[:3], 0.0)
            account = self.race if each.block >= 0 else self.verdict
            account["cost"] += work
            account["seconds"] += each.seconds
            if each.status != "capped":
                who, sums = each.candidate, self._sums
                self._calls[who] += 1
                sums[who, "cost"] = sums.get((who, "cost"), 0.0) + work
                sums[who, "seconds"] = sums.get((who, "seconds"), 0.0) + each.seconds
        self.count += len(evaluations)
        self.dearest = max([self.dearest, *works])

    def work_in(self, seconds: float) -> float:
        """A run that has not ended has printed no count of work, so it goes by the pace so far."""
        if self._pricing.cost_is_time:
            return seconds
        return seconds * self.mean("cost") / self.mean("seconds") if self.mean("seconds") else 0.0

    def enter_cancelled(self, block: int, seconds: float) -> None:
        account = self.race if block >= 0 else self.verdict
        account["cost"] += min(self.work_in(seconds), self._pricing.cutoff or math.inf)
        account["seconds"] += seconds

    def _guess(self, failure: Evaluation) -> float:
        """A failure that printed no count of work is charged like the evaluations before it."""
        usual = self.dearest if failure.status == "timeout" else self.mean("cost")
        return min(usual, failure.cap or math.inf)
