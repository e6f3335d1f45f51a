"""What an ablation measured: the path from the default to the winner, and the simplest config."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, compress, pairwise
from typing import Any

import numpy as np

from racing._evaluation import Config, copy_config
from racing._history import Cost, Mean
from racing._history.ablation import SHARE_TO_KEEP, AblationPath
from racing._result.comparison import FEWEST_INSTANCES
from racing._store import Run

Interval = tuple[float, float]
COLUMNS = ("parameter", "value", "cost", "share", "step", "failures", "in_simplest")


@dataclass(frozen=True)
class AblationStep:
    """`changes` are the winner's values that this step adds, and `mean` is the cost after it.

    A step has several changes if they help only together, if a condition or rule ties them, or if
    the budget could not measure them apart. `share` is the step's part of the gain. The shares add
    up to 1, and are None if no gain was measured or the step mostly fails.
    """

    changes: Config
    mean: Mean
    share: float | None


@dataclass(frozen=True, kw_only=True)
class Ablation:
    """The path starts at the `default` cost, and its last step gives the winner.

    The first `simplest_steps` steps give `simplest`, which kept the share `kept` of the gain. They
    are more than the `chosen_steps` if those clearly kept too little, or failed too often.
    Failures are counted on all `block_count` blocks. Means are over the `paired_count` blocks on
    which no config failed, leaving aside those that mostly fail, which get no mean.
    `is_fresh` is false if these evaluations only repeat some that chose the path or the winner.
    """

    default: Mean
    steps: tuple[AblationStep, ...]
    simplest: Config
    simplest_steps: int
    chosen_steps: int
    kept: float | None
    kept_interval: Interval | None
    block_count: int
    paired_count: int
    instance_count: int
    is_fresh: bool
    evaluation_count: int

    @property
    def means(self) -> list[Mean]:
        """The default's, and then each step's."""
        return [self.default, *(step.mean for step in self.steps)]

    def cures(self) -> dict[int, tuple[int, int]]:
        """The steps that clearly remove failures without a price, with the counts before and after.

        Their gain is in no mean, and so in no share.
        """
        counts = pairwise(mean.unpriced for mean in self.means)
        return {at: (was, now) for at, (was, now) in enumerate(counts) if _is_more(was, now)}

    def rows(self) -> list[dict[str, Any]]:
        """One for each change. Those of one step have its cost, and equal parts of its share."""
        return [
            {
                "parameter": name,
                "value": value,
                "cost": step.mean.value,
                "share": step.share and step.share / len(step.changes),
                "step": number,
                "failures": step.mean.failures,
                "in_simplest": number <= self.simplest_steps,
            }
            for number, step in enumerate(self.steps, 1)
            for name, value in step.changes.items()
        ]

    def check(self) -> dict[str, Any]:
        return {
            "kept": self.kept,
            "interval": self.kept_interval,
            "default_cost": self.default.value,
            "default_failures": self.default.failures,
            "is_fresh": self.is_fresh,
            "block_count": self.block_count,
            "instance_count": self.instance_count,
            "evaluation_count": self.evaluation_count,
        }

    @property
    def simplest_changes(self) -> Config:
        steps = self.steps[: self.simplest_steps]
        return {name: value for step in steps for name, value in step.changes.items()}


def ablation_of(run: Run) -> Ablation | None:
    """None unless the winner's ablation has finished."""
    history, log = run.history, run.history.ablation
    if not log.is_finished(run.header.spec.ablation):
        return None
    path, winner = log.rounds[-1].path, history.candidates[log.rounds[-1].winner].config
    assert path is not None
    instances, costs = _measurements(run, path)
    means, paired = _paired_means(costs)
    reached = _shares_reached([each.value for each in means], history.sign)
    race = set(run.header.plan.race_instances)
    is_fresh = not (history.repeats_itself and race.issuperset(instances))

    def interval(step: int) -> Interval | None:
        if (kept := reached[step]) is None:
            return None
        if not is_fresh and race == set(instances):  # there is nothing left to be unsure of
            return kept, kept
        ends = [[costs[at][block].value for block in paired] for at in (0, step, -1)]
        return _interval(ends, [instances[block] for block in paired])

    later = range(path.simplest_steps, len(path.steps))
    standing = (at for at in later if not _is_refuted(interval(at), means[at], means[-1]))
    simplest = next(standing, len(path.steps))
    return Ablation(
        default=means[0],
        steps=tuple(
            AblationStep(copy_config({name: winner[name] for name in step}), mean, share)
            for step, mean, share in zip(path.steps, means[1:], _increments(reached), strict=True)
        ),
        simplest=copy_config(path.configs[simplest]),
        simplest_steps=simplest,
        chosen_steps=path.simplest_steps,
        kept=reached[simplest],
        kept_interval=interval(simplest),
        block_count=path.block_count,
        paired_count=len(paired),
        instance_count=len(set(instances)),
        is_fresh=is_fresh,
        evaluation_count=log.evaluation_count,
    )


def _measurements(run: Run, path: AblationPath) -> tuple[list[int], list[list[Cost]]]:
    """The instance of each block, and a row of costs for the default and for each step."""
    pricing, instances, costs = run.history.pricing, {}, {}
    for probe, attempt in run.history.ablation.outcomes().items():
        instances[probe.block] = probe.instance
        cost = pricing.cost(attempt.status, attempt.cost, pricing.cutoff)
        costs[frozenset(probe.changes), probe.block] = cost
    blocks = range(-1, -1 - path.block_count, -1)
    hybrids = map(frozenset, accumulate(path.steps, initial=()))
    rows = [[costs[hybrid, block] for block in blocks] for hybrid in hybrids]
    return [instances[block] for block in blocks], rows


def _paired_means(costs: list[list[Cost]]) -> tuple[list[Mean], list[int]]:
    """A mean for each row, and the positions of the blocks that all these means are over."""
    overall = [Mean.of(row) for row in costs]
    works = [2 * mean.unpriced <= len(costs[0]) for mean in overall]
    paired = [
        block
        for block, column in enumerate(zip(*costs, strict=True))
        if all(cost.value is not None for cost in compress(column, works))
    ]
    means = [
        Mean.of(row[block] for block in paired if does_work)._replace(
            failures=mean.failures, unpriced=mean.unpriced
        )
        for row, mean, does_work in zip(costs, overall, works, strict=True)
    ]
    return means, paired


def _shares_reached(costs: list[float | None], sign: int) -> list[float | None]:
    """
    >>> _shares_reached([10, 4, None, 2], 1), _shares_reached([10, 4, 11], 1)
    ([0.0, 0.75, None, 1.0], [None, None, None])
    """
    first, last = costs[0], costs[-1]
    if first is None or last is None or not 0 < (gain := sign * (first / 2 - last / 2)) < math.inf:
        return [None] * len(costs)
    return [None if each is None else sign * (first / 2 - each / 2) / gain + 0.0 for each in costs]


def _increments(reached: list[float | None]) -> Iterator[float | None]:
    """The step after one without a cost gets the share of both."""
    before = 0.0
    for share in reached[1:]:
        yield None if share is None else share - before
        before = before if share is None else share


def _is_more(count: int, other: int) -> bool:
    return count - other > math.sqrt(count + other)


def _is_refuted(kept: Interval | None, own: Mean, winner: Mean) -> bool:
    """Failures without a price are in no mean, so they are compared as counts."""
    fails_more = _is_more(own.unpriced, winner.unpriced)
    has_no_cost = own.value is None and winner.value is not None
    return fails_more or has_no_cost or (kept is not None and kept[1] < SHARE_TO_KEEP)


def _interval(ends: list[list[float | None]], instances: list[int]) -> Interval | None:
    """Fieller's (1954) 95% interval for the share of the gain that the simplest config keeps.

    It holds each share r at which a t-test cannot tell the mean of `kept - r * gain` from zero, and
    has no ends unless the gain itself is significant. The blocks of an instance count as one.
    """
    from scipy import special

    costs = np.array(ends, dtype=float)
    default, simplest, winner = costs / np.abs(costs).max()
    units = np.unique(instances, return_inverse=True)[1]
    if units.max() + 1 < FEWEST_INSTANCES:
        units = np.arange(len(instances))
    sums = np.array([np.bincount(units, default - each) for each in (simplest, winner)])
    count = sums.shape[1]
    if count < FEWEST_INSTANCES or not np.isfinite(sums).all():
        return None
    means, t = sums.mean(axis=1), special.stdtrit(count - 1, 0.975)
    (c, b), (_, a) = np.outer(means, means) - t**2 * np.cov(sums) / count
    if a <= 0:
        return None
    reach = math.sqrt(max(b * b - a * c, 0))
    return float((b - reach) / a), float((b + reach) / a)
