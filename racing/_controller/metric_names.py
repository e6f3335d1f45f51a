"""Which metric of an earlier run is the cost of the new one. Metrics are matched by name."""

import math
from dataclasses import dataclass
from functools import cached_property

from racing._evaluation import COST, SECONDS
from racing._history.earlier import Earlier
from racing._history.records import Evidence
from racing._spec import Goals
from racing._targets.metrics import as_number


@dataclass(frozen=True)
class MetricMatch:
    """Rewrites the rows of `earlier` as evaluations of a run with these `goals`."""

    earlier: Earlier
    goals: Goals

    @cached_property
    def metric(self) -> str | None:
        """The source's name for the new run's first objective, or None if it has no such metric.

        A single objective stands in for it if one of the two is just called `cost`.
        """
        ours, (theirs, *others) = self.goals.names[0], self.earlier.objectives
        if ours in self._available:
            return ours
        is_unnamed = COST in (ours, theirs) and theirs not in self.goals.names
        return theirs if is_unnamed and not others else None

    def with_cost(self, row: Evidence) -> Evidence | None:
        """The row with the new run's cost, or None if it does not tell that."""
        metrics = self._metrics(row)
        if self.metric == self.earlier.objectives[0]:
            cost = _finite(row.cost)
        elif row.status == "capped":  # at a value of another metric
            return None
        else:
            cost, row = metrics.get(self.metric or ""), row._replace(cap=None)
            if cost is None and row.cost is not None:
                return None
        if cost is None:
            return row._replace(cost=None, extras=None)
        cost = -cost if self._is_reversed else cost
        metrics[self.goals.names[0]] = cost
        names = (*row.metrics, *self.goals.metrics)
        kept = {name: metrics[name] for name in names if name in metrics}
        return row._replace(cost=cost, extras={"metrics": kept} if kept else None)

    def describe(self) -> list[str]:
        """Sentences for the plan, on anything but a plain match."""
        ours, theirs = self.goals.objectives[0], self.earlier.objectives
        if self.metric is None:
            known = ", ".join(f"`{each}`" for each in self._available)
            advice = "Name one under `objectives`." if ours.metric == COST else ""
            return [f"It has no metric `{ours.metric}`, only {known:.300}. {advice}".rstrip()]
        sentences = []
        if self.metric != ours.metric:
            sentences.append(f"It has no metric `{ours.metric}`, so its `{self.metric}` is used.")
        elif self.metric not in theirs:
            sentences.append(f"Its `{self.metric}` is used, though it pursued `{theirs[0]}`.")
        if lacking := [each for each in self.goals.names[1:] if each not in self._available]:
            sentences.append(f"It says nothing about `{'`, `'.join(lacking)}`.")
        if self._is_reversed:
            aim = f"It {self.earlier.direction}d its cost"
            sentences.append(f"{aim}, and what was good there counts as good here.")
        elif self.earlier.direction is None and self._is_unnamed:
            sentences.append(f"Its {'lower' if ours.sign > 0 else 'higher'} costs count as better.")
        return sentences

    @cached_property
    def _available(self) -> dict[str, None]:
        names = dict.fromkeys(self.earlier.objectives)
        for row in self.earlier.rows:
            if row.extras or (row.seconds is not None and SECONDS not in names):
                names |= dict.fromkeys(self._metrics(row))
        return names

    @property
    def _is_unnamed(self) -> bool:
        """Whether only the source's direction tells which values of the metric are good."""
        theirs = self.earlier.objectives[0]
        return self.metric == theirs and COST in (theirs, self.goals.names[0])

    @cached_property
    def _is_reversed(self) -> bool:
        ours = self.goals.objectives[0].direction
        return self._is_unnamed and self.earlier.direction not in (None, ours)

    def _metrics(self, row: Evidence) -> dict[str, float]:
        """All finite numbers that a row has, by name."""
        if row.status != "ok":
            return {}
        given = {SECONDS: row.seconds, self.earlier.objectives[0]: row.cost} | row.metrics
        return {name: value for name, each in given.items() if (value := _finite(each)) is not None}


def _finite(value: object) -> float | None:
    number = as_number(value)
    return number if math.isfinite(number) else None
