"""What an ablation measured: the path from the default to the winner, and the simplest config."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, compress, pairwise
from typing import Any

import numpy as np

from racing._evaluation import Attempt, Config, copy_config
from racing._history import Cost, History, Mean
from racing._history.ablation import SHARE_TO_KEEP, AblationPath, differences
from racing._result.judge import judge
from racing._result.standings import reading
from racing._result.wording import counted, number
from racing._space.bounds import Bound
from racing._store import Run

Interval = tuple[float, float]
COLUMNS = ("parameter", "value", "cost", "share", "step", "failures", "in_simplest")
_FEWEST_UNITS = 3
_LEAST_SHARE = 0.5
"""A config that kept less of the gain is not the simplest, however wide its interval."""
_MOST_SHIFT = 0.05
"""An interval is withheld if one more time-out would move the share by more than this."""


@dataclass(frozen=True)
class AblationStep:
    """`changes` are the winner's values that this step adds, and `mean` is the cost after it.

    A step has several changes if they help only together, if a condition or rule ties them, or if
    the budget could not measure them apart. `share` is the step's part of the gain. The shares add
    up to 1, and are None if no gain was measured or the step mostly fails. `metrics` has the
    mean of each metric that `objectives` or `constraints` name.
    """

    changes: Config
    mean: Mean
    share: float | None
    metrics: dict[str, Mean]


@dataclass(frozen=True, kw_only=True)
class Ablation:
    """The path starts at the `default` cost, and its last step gives the winner.

    The first `simplest_steps` steps give `simplest`, which kept the share `kept` of the gain. They
    are more than the `chosen_steps` if those failed their check, for the reason `refutation`.
    If `kept` has no interval, `why_no_interval` is the reason.
    Failures are counted on all `block_count` blocks. Means are over the `paired_count` blocks on
    which no config failed, leaving aside those that mostly fail, which get no mean.
    `is_fresh` is false if these evaluations only repeat some that chose the path or the winner.
    """

    default: Mean
    default_metrics: dict[str, Mean]
    steps: tuple[AblationStep, ...]
    simplest: Config
    simplest_steps: int
    chosen_steps: int
    refutation: str | None
    kept: float | None
    kept_interval: Interval | None
    why_no_interval: str | None
    block_count: int
    paired_count: int
    instance_count: int
    is_fresh: bool
    evaluation_count: int

    @property
    def means(self) -> list[Mean]:
        """The default's, and then each step's."""
        return [self.default, *(step.mean for step in self.steps)]

    @property
    def metric_columns(self) -> list[str]:
        return [f"metrics.{name}" for name in self.default_metrics]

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
                **{f"metrics.{metric}": mean.value for metric, mean in step.metrics.items()},
            }
            for number, step in enumerate(self.steps, 1)
            for name, value in step.changes.items()
        ]

    def check(self) -> dict[str, Any]:
        return {
            "kept": self.kept,
            "interval": self.kept_interval,
            "why_no_interval": self.why_no_interval,
            "simplest_cost": self.means[self.simplest_steps].value,
            "winner_cost": self.means[-1].value,
            "default_metrics": {name: each.value for name, each in self.default_metrics.items()},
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
    measured = _MeasuredPath(run, path)
    later = range(path.simplest_steps, len(path.steps))
    simplest = next((at for at in later if not measured.refutation(at)), len(path.steps))
    why_no_interval, shares = measured.why_no_interval(simplest), _increments(measured.reached)
    return Ablation(
        default=measured.means[0],
        default_metrics=measured.metrics(0),
        steps=tuple(
            AblationStep(
                copy_config({name: winner[name] for name in step}),
                measured.means[at],
                share,
                measured.metrics(at),
            )
            for at, (step, share) in enumerate(zip(path.steps, shares, strict=True), 1)
        ),
        simplest=copy_config(path.configs[simplest]),
        simplest_steps=simplest,
        chosen_steps=path.simplest_steps,
        refutation=measured.refutation(path.simplest_steps) if later else None,
        kept=measured.reached[simplest],
        kept_interval=None if why_no_interval else measured.interval(simplest),
        why_no_interval=why_no_interval,
        block_count=path.block_count,
        paired_count=len(measured.paired),
        instance_count=len(set(measured.instances)),
        is_fresh=measured.is_fresh,
        evaluation_count=log.evaluation_count,
    )


class _MeasuredPath:
    """The runs of a path's configs. A step is a position in it: 0 is the default, -1 the winner."""

    def __init__(self, run: Run, path: AblationPath) -> None:
        self._run = run
        self._history, self._path, self._goals = run.history, path, run.header.spec.goals
        self._outcomes = run.history.ablation.outcomes()
        self._hybrids = [*map(frozenset, accumulate(path.steps, initial=()))]
        blocks = range(-1, -1 - path.block_count, -1)
        attempts = {(frozenset(at.changes), at.block): each for at, each in self._outcomes.items()}
        rows = [[attempts[hybrid, block] for block in blocks] for hybrid in self._hybrids]
        instances = {probe.block: probe.instance for probe in self._outcomes}
        self.instances = [instances[block] for block in blocks]
        first, *others = self._goals.names
        self._costs = {first: [[self._cost(each) for each in row] for row in rows]}
        for name in others:
            self._costs[name] = [[reading(run.history, each, name) for each in row] for row in rows]
        self._means = {name: _paired_means(costs) for name, costs in self._costs.items()}
        self.means, self.paired = self._means[first]
        self.reached = _shares_reached([each.value for each in self.means], run.history.sign)
        race = set(run.header.plan.race_instances)
        self.is_fresh = not (run.history.repeats_itself and race.issuperset(self.instances))
        self._is_exact = not self.is_fresh and race == set(self.instances)
        """Whether every instance was run, and another seed would change nothing."""

    def metrics(self, step: int) -> dict[str, Mean]:
        return {name: self._means[name][0][step] for name in self._goals.metrics}

    def interval(self, step: int) -> Interval | None:
        if (kept := self.reached[step]) is None:
            return None
        if self._is_exact:
            return kept, kept
        default, own, winner = self._totals(self._goals.names[0], (0, step, -1))
        return _fieller(default - own, default - winner)

    def why_no_interval(self, step: int) -> str | None:
        if self.reached[step] is None:
            return "no gain was measured"
        price, count = _price_of_a_time_out(self._history), len(self.paired)
        if price is not None and 0 < step < len(self._path.steps) and not self._is_exact:
            default, winner = (self.means[at].value or 0.0 for at in (0, -1))
            if abs(price - winner) / count > _MOST_SHIFT * abs(default - winner):
                return (
                    f"{counted(count, 'block')} can miss a rare time-out or failure, which counts "
                    f"as {number(price)}"
                )
        return None if self.interval(step) else "these blocks cannot tell the gain from noise"

    def refutation(self, step: int) -> str | None:
        """Why this step will not do as the simplest config."""
        has_no_cost = self.means[step].value is None and self.means[-1].value is not None
        if self._fails_more(step) or has_no_cost:
            return "it failed or timed out where the winner did not"
        if missed := [str(each) for each in self._goals.bounds if not self._meets(step, each)]:
            return f"it was not shown to meet {missed[0]}"
        kept, interval = self.reached[step], self.interval(step)
        is_far_short = step > 0 and kept is not None and kept < _LEAST_SHARE
        if is_far_short or (interval and interval[1] < SHARE_TO_KEEP):
            return "it kept too little of the gain"
        if step == 0 and judge(self._run).verdict.finding == "better":
            return "it is the default, which the verdict shows to be worse"
        return None

    def _cost(self, attempt: Attempt) -> Cost:
        pricing = self._history.pricing
        return pricing.cost(attempt.status, attempt.cost, pricing.cutoff)

    def _fails_more(self, step: int) -> bool:
        """By every run of the two configs. One failure will do if the winner has none to match."""
        own, winner = self._failures(step), self._failures(-1)
        is_sound = not any(winner.values())
        lost = sum(failed and not winner.get(block, not is_sound) for block, failed in own.items())
        won = sum(failed and not own.get(block, True) for block, failed in winner.items())
        return _is_more(lost, won) if won else lost > 0

    def _failures(self, step: int) -> dict[tuple[int, int], bool]:
        """Whether the step's config failed, for each instance and seed on which it ever ran."""
        history, config = self._history, self._path.configs[step]
        same = {
            at
            for at, each in enumerate(history.candidates)
            if each.config.keys() == config.keys() and not differences(each.config, config)
        }
        attempts = {(x.instance, x.seed): x.attempt for x in history.calls() if x.candidate in same}
        for probe, attempt in self._outcomes.items():
            if frozenset(probe.changes) == self._hybrids[step]:
                attempts[probe.instance, probe.seed] = attempt
        return {at: self._cost(x).is_failure for at, x in attempts.items() if x.status != "capped"}

    def _meets(self, step: int, bound: Bound) -> bool:
        """Its mean holds, and is clearly within the limit or not clearly worse than the winner."""
        means, blocks = self._means[bound.metric]
        if (mean := means[step].value) is None or not bound.holds(mean):
            return False
        if self._is_exact or means[-1].value is None:
            return True
        own, winner = bound.sign * self._totals(bound.metric, (step, -1))
        limits = bound.sign * bound.limit * np.bincount(self._units(blocks)) / (2 * len(blocks))
        return _is_clearly_positive(limits - own) or not _is_clearly_positive(own - winner)

    def _totals(self, metric: str, steps: Sequence[int]) -> np.ndarray:
        """A row for each step, with its sum in each unit. They are scaled so as not to overflow."""
        costs, blocks = self._costs[metric], self._means[metric][1]
        units = self._units(blocks)
        rows = ([costs[at][block].value or 0.0 for block in blocks] for at in steps)
        return np.array([np.bincount(units, np.divide(row, 2 * len(blocks))) for row in rows])

    def _units(self, blocks: list[int]) -> np.ndarray:
        """The blocks of an instance count as one unit, unless there are too few instances."""
        units = np.unique([self.instances[each] for each in blocks], return_inverse=True)[1]
        return units if units.max() + 1 >= _FEWEST_UNITS else np.arange(len(blocks))


def _price_of_a_time_out(history: History) -> float | None:
    """That of `par`, which says to expect them, or else the worst price that a run was given."""
    pricing = history.pricing
    if pricing.par_price is not None:
        return pricing.par_price
    attempts = (*(each.attempt for each in history.failures()), *history.ablation.attempts.values())
    costs = (pricing.cost(each.status, each.cost) for each in attempts)
    priced = (each for each in costs if each.is_failure and each.value is not None)
    return max(priced, key=pricing.loss, default=Cost("failed", None)).value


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


def _is_clearly_positive(values: np.ndarray) -> bool:
    """By a one-sided t-test of their mean, at 5%."""
    from scipy import special

    if len(values) < 2 or not values.any():
        return False
    values = values / np.abs(values).max()
    error = values.std(ddof=1) / math.sqrt(len(values))
    return bool(values.mean() > special.stdtrit(len(values) - 1, 0.95) * error)


def _fieller(kept: np.ndarray, gain: np.ndarray) -> Interval | None:
    """Fieller's (1954) 95% interval for the ratio of the means of two paired samples.

    It holds each share r at which a t-test cannot tell the mean of `kept - r * gain` from zero, and
    has no ends unless the gain itself is significant.
    """
    from scipy import special

    sums, count = np.array([kept, gain]), len(gain)
    if count < _FEWEST_UNITS or not np.isfinite(sums).all() or not sums.any():
        return None
    sums /= np.abs(sums).max()
    means, t = sums.mean(axis=1), special.stdtrit(count - 1, 0.975)
    (c, b), (_, a) = np.outer(means, means) - t**2 * np.cov(sums) / count
    if a <= 0:
        return None
    reach = math.sqrt(max(b * b - a * c, 0))
    return float((b - reach) / a), float((b + reach) / a)
