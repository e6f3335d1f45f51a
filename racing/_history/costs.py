"""The one definition of what an evaluation counts as: exact, at least so much, or neither."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from racing._evaluation import COST, SECONDS, Attempt, Status
from racing._history.records import Evaluation
from racing._spec import Goals, TargetSpec

Kind = Literal["exact", "at least", "failed", "missing"]
_MOST_WORK = 1e150
"""Beyond any budget, and sums of it stay finite, though a solver prints the largest float."""


class Cost(NamedTuple):
    """`value` is a measurement, a price that the user stated, or None.

    It is None if the kind is "failed", or "missing": a capped run tells only of the resource.
    `is_failure` says that the run failed or timed out, whether or not that has a price.
    """

    kind: Kind
    value: float | None
    is_failure: bool = False


@dataclass(frozen=True)
class Pricing:
    """How a run reads one metric. `sign` turns it into a loss, of which less is better.

    `time_limit` is set where the cost is time, and `cutoff` under capping. A cost that reaches
    `par_bound` counts as `par_price`. Release 1.0 stored that price in place of the cost, which
    reads the same.

    `metric` is None for the first objective, which is stored as the cost. Only the metric that
    `is_resource` has caps and `par`, and only the first objective has a `penalty`. In another
    metric that is time, a failure stands in as no less than `least_failure`.
    """

    sign: int = 1
    penalty: float | None = None
    time_limit: float | None = None
    par_bound: float = math.inf
    par_price: float | None = None
    cost_is_time: bool = False
    cutoff: float | None = None
    metric: str | None = None
    is_resource: bool = True
    least_failure: float | None = None

    @classmethod
    def of(cls, target: TargetSpec, goals: Goals, capping: bool, metric: str, sign: int) -> Self:
        is_first = (metric, sign) == goals.objectives[0]
        own = cls(
            sign=sign,
            penalty=getattr(target.on_failure, "penalty", None) if is_first else None,
            metric=None if is_first else metric,
            is_resource=False,
        )
        is_clocked = metric == COST and target.cost_is_time
        if metric != goals.resource(capping) or (sign < 0 and not is_first):
            return replace(
                own, least_failure=target.timeout if is_clocked or metric == SECONDS else None
            )
        is_time = is_clocked or (metric == SECONDS and (capping or goals.has_several))
        par, is_seconds = target.par, is_time or (capping and target.cost_is_seconds)
        return replace(
            own,
            time_limit=target.timeout if is_seconds else None,
            par_bound=par.bound if par else math.inf,
            par_price=par.bound * par.factor if par else None,
            cost_is_time=is_time,
            cutoff=target.cutoff if capping else None,
            is_resource=True,
        )

    def measured(self, evaluation: Evaluation | Attempt) -> float | None:
        """What the target gave, if anything."""
        if self.metric is None:
            return evaluation.cost
        if evaluation.status not in ("ok", "capped"):
            return None
        usual = evaluation.seconds if self.metric == SECONDS else None
        return (evaluation.extras or {}).get("metrics", {}).get(self.metric, usual)

    def settle(self, attempt: Attempt, cap: float | None) -> Attempt:
        """The attempt with the status that its use of this resource gives it.

        A run that reaches a cap below the cut-off was stopped there. One that reaches the cut-off
        timed out, so it has no value in a first objective that is another metric.
        """
        used = self.measured(attempt) if attempt.status == "ok" else None
        if cap and used is not None and cap <= used and cap != self.cutoff:
            attempt = attempt._replace(status="capped")
        elif self.metric and used is not None and self.is_time_out("ok", used):
            error = f"It timed out: {self.metric} = {used:g} reached the cut-off."
            return Attempt.failure("timeout", attempt.seconds, error)
        return (
            attempt._replace(cost=None) if self.metric and attempt.status == "capped" else attempt
        )

    def read(self, evaluation: Evaluation) -> Cost:
        return self.cost(evaluation.status, self.measured(evaluation), evaluation.cap)

    def loss_of(self, evaluation: Evaluation) -> float:
        return self.loss(self.read(evaluation))

    def cost(self, status: Status, measured: float | None, cap: float | None = None) -> Cost:
        """
        >>> Pricing(time_limit=3.0).cost("timeout", None)
        Cost(kind='at least', value=3.0, is_failure=True)
        >>> Pricing(time_limit=3.0, par_bound=3.0, par_price=30.0).cost("timeout", None).value
        30.0
        >>> Pricing().cost("ok", math.inf).kind
        'failed'
        >>> Pricing(par_bound=3.0, par_price=30.0).cost("capped", 3.5, 2.0)
        Cost(kind='at least', value=2.0, is_failure=False)
        >>> Pricing(cutoff=3.0).cost("ok", 3.0, 3.0)
        Cost(kind='at least', value=3.0, is_failure=True)
        """
        if status == "capped":
            return Cost("at least", cap) if self.is_resource else Cost("missing", None)
        if measured is not None and self.sign * measured < math.inf:
            timed_out = self.is_time_out(status, measured)
            kind: Kind = "at least" if timed_out and self.par_price is None else "exact"
            return Cost(kind, self.with_par(measured), timed_out)
        if status == "timeout" and (cost := self._time_out()):
            return cost
        return Cost("failed" if self.penalty is None else "exact", self.penalty, True)

    def is_time_out(self, status: Status, measured: float | None) -> bool:
        """Whether we stopped the run at the time limit, or it reported a cost at the cut-off."""
        if status != "ok" or measured is None:
            return status == "timeout"
        return self.sign > 0 and min(self.cutoff or math.inf, self.par_bound) <= measured < math.inf

    def shown(self, status: Status, measured: float | None) -> float | None:
        """The column `cost` of an export. A capped run never counts as a time-out."""
        if status == "capped":
            return measured if self.is_resource else None
        return self.with_par(measured)

    def work(self, evaluation: Evaluation) -> float | None:
        """What it used up, in the cost's unit. None for a failure that does not tell.

        The factor of `par` is a price in the score, and no work, even if the target applied it.
        """
        cost, limit = self.measured(evaluation), evaluation.cap or self.par_bound
        if cost is not None and cost < (self.par_price or math.inf):
            return min(max(cost, 0.0), _MOST_WORK)
        if self.cost_is_time:
            return evaluation.seconds
        ran_out = cost is not None or evaluation.status in ("timeout", "capped")
        return limit if ran_out and limit < math.inf else None

    def with_par(self, measured: float | None) -> float | None:
        reaches_bound = measured is not None and self.par_bound <= measured < math.inf
        return self.par_price if reaches_bound else measured

    def loss(self, cost: Cost) -> float:
        """A failure is infinitely bad, and a missing value is at least minus infinity."""
        if cost.value is None:
            return -math.inf if cost.kind == "missing" else math.inf
        return self.sign * cost.value

    @property
    def least_stand_in(self) -> float:
        """A failure without a price must not look better than a time-out with one."""
        time_out = self._time_out()
        least = self.least_failure if self.sign > 0 else None
        return self.loss(time_out) if time_out else self.cutoff or least or -math.inf

    @property
    def price_of_a_failure(self) -> float | None:
        """The largest loss that the user has put on a time-out or a failure, if any."""
        prices = (self.par_price, self.cutoff, self.penalty)
        return max((self.sign * each for each in prices if each is not None), default=None)

    def _time_out(self) -> Cost | None:
        """None if a time-out is a failure like any other."""
        # Where a printed cost is maximised, the price of `par` would reward a hang.
        if self.par_price is not None and (self.sign > 0 or self.time_limit is not None):
            return Cost("exact", self.par_price, True)
        if self.time_limit is not None and (self.penalty or 0) < self.time_limit:
            return Cost("at least", self.time_limit, True)
        return None


class Mean(NamedTuple):
    """The mean of the costs that have a value. `unpriced` failures are left out of it.

    `failures` counts those too, and the time-outs and failures that have a price.
    """

    value: float | None
    is_lower_bound: bool
    failures: int
    unpriced: int

    @classmethod
    def of(cls, costs: Iterable[Cost]) -> "Mean":
        costs = [each for each in costs if each.kind != "missing"]
        values = [each.value for each in costs if each.value is not None]
        return cls(
            value=average(values) if values else None,
            is_lower_bound=any(each.kind == "at least" for each in costs),
            failures=sum(each.is_failure for each in costs),
            unpriced=len(costs) - len(values),
        )


def average(values: list[float]) -> float:
    """It does not overflow, though a solver prints the largest float for "no solution"."""
    scale = 2.0 ** len(values).bit_length()
    return math.fsum(value / scale for value in values) / len(values) * scale
