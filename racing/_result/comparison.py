"""The figures of the verdict: the winner against the baseline, instance by instance."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import stats
from racing._history import History, Mean
from racing._history.costs import average
from racing._result.sign_flip import typical_interval

FEWEST_INSTANCES = 3
"""With fewer there is next to no spread between instances to measure, so blocks stand in."""
# Fewer than five differences agree in sign by chance more than 5% of the time. So their ranks show
# nothing, and neither does the infinite t of equal differences.
_FEWEST_IN_AGREEMENT = 5


@dataclass(frozen=True)
class Estimate:
    """The mean of `count` values, their standard deviation, and a 95% interval if there is one."""

    value: float
    count: int
    deviation: float = 0.0
    interval: tuple[float, float] | None = None

    @property
    def side(self) -> int:
        """1 or -1 if the whole interval lies on that side of zero, and otherwise 0."""
        low, high = self.interval or (0, 0)
        return (low > 0) - (high < 0)


@dataclass(frozen=True)
class Comparison:
    """Means, `difference` and `log_ratio` cover the `covered` blocks on which both have a cost.

    Only if there is none, each mean is over its own blocks. `lead` is what the test showed with
    failures counted: 1 for the winner, -1 for the baseline, or 0. `has_enough` says that there
    are so many observations that their agreement is no accident.
    """

    own: Mean
    other: Mean
    covered: int
    difference: Estimate | None
    log_ratio: Estimate | None
    lead: int
    wins: int
    losses: int
    has_enough: bool


def compare(
    history: History, pair: tuple[int, int], blocks: list[int], by_seed: bool
) -> Comparison:
    """`by_seed` says that the claim is about new seeds, so that each block is an observation."""
    table, sign = history.fresh_losses, history.sign
    by_ratio = _costs_are_positive(history)
    groups = _blocks_by_instance(history, pair[0], blocks)
    units = groups if len(groups) >= FEWEST_INSTANCES else [[block] for block in blocks]
    has_enough = (len(blocks) if by_seed else len(units)) >= _FEWEST_IN_AGREEMENT

    def gain(unit: list[int]) -> float:
        losses = ([table.columns[each][block] for each in pair] for block in unit)
        return _combined([_gain(own, other, sign, by_ratio) for own, other in losses])

    comparable = set(table.comparable_blocks(*pair))
    paired = [kept for unit in units if (kept := [each for each in unit if each in comparable])]
    own, other = (
        [[sign * table.columns[each][block] for block in unit] for unit in paired] for each in pair
    )
    log_ratio = None
    if by_ratio and paired and min(map(min, own + other)) > 0:
        log_ratio = _typical([-sign * gain(unit) for unit in paired], has_enough)
    difference = _difference(own, other, has_enough) if paired else None
    lead = _typical(_scores([gain(unit) for unit in units], by_ratio), has_enough).side
    if not lead and difference and len(units) < _FEWEST_IN_AGREEMENT and paired == units:
        # So few show a gain only if it is nearly constant, as a ratio or as a difference. Each
        # test gives a false lead 2.5% of the time, so the two together stay within 5%.
        lead = -sign * difference.side
    leads = np.sign([gain(group) for group in groups])
    means = [_mean(history, each, units, paired) for each in pair]
    if not means[0].failures and means[1].unpriced == len(blocks) >= _FEWEST_IN_AGREEMENT:
        lead = 1  # however few the instances: one always works, and the other never does
    return Comparison(
        own=means[0],
        other=means[1],
        covered=sum(map(len, paired)),
        difference=difference,
        log_ratio=log_ratio,
        lead=lead,
        wins=int(np.sum(leads > 0)),
        losses=int(np.sum(leads < 0)),
        has_enough=has_enough,
    )


def mean_over_instances(history: History, candidate: int, blocks: list[int]) -> Mean:
    """The candidate's mean cost on these blocks, weighted as the verdict weights it."""
    groups = _blocks_by_instance(history, candidate, blocks)
    if len(groups) < FEWEST_INSTANCES:
        return history.mean(candidate, blocks)
    return _mean(history, candidate, groups, groups)


def _blocks_by_instance(history: History, candidate: int, blocks: list[int]) -> list[list[int]]:
    instances: dict[int, list[int]] = defaultdict(list)
    for block in blocks:
        instances[history.evaluations[candidate, block].instance].append(block)
    return [instances[each] for each in sorted(instances)]


def _costs_are_positive(history: History) -> bool:
    """This chooses the test, so it looks at the race alone and never at the fresh data."""
    losses = (loss for column in history.losses.columns.values() for loss in column.values())
    return all(history.sign * loss > 0 for loss in losses if loss < math.inf)


def _gain(own: float, other: float, sign: int, by_ratio: bool) -> float:
    """How much less the winner loses on a block. It is infinite where it has no size."""
    if own == other:
        return 0.0
    if not by_ratio:
        return other / 2 - own / 2
    if 0 < sign * own < math.inf and 0 < sign * other < math.inf:
        return sign * (math.log(sign * other) - math.log(sign * own))
    return math.inf if own < other else -math.inf


def _combined(gains: list[float]) -> float:
    """On an instance, whoever fails less often is ahead. Otherwise the mean gain decides."""
    if balance := gains.count(math.inf) - gains.count(-math.inf):
        return balance * math.inf
    return average([gain for gain in gains if math.isfinite(gain)] or [0.0])


def _scores(gains: list[float], by_ratio: bool) -> list[float]:
    """What is tested: log ratios, or else Wilcoxon's signed ranks, with Pratt's rule for ties."""
    sizes = np.abs(gains)
    if not by_ratio and len(gains) >= _FEWEST_IN_AGREEMENT:
        return (np.sign(gains) * stats.ranks([sizes])[0]).tolist()
    largest = sizes[np.isfinite(sizes)].max(initial=0.0) or 1.0
    return np.clip(gains, -largest, largest).tolist()


def _typical(values: list[float], has_enough: bool) -> Estimate:
    spread = _difference([[each] for each in values], [[0.0]] * len(values), has_enough)
    interval = spread.interval and typical_interval(np.array(values))
    return Estimate(spread.value, len(values), spread.deviation, interval)


def _difference(own: list[list[float]], other: list[list[float]], has_enough: bool) -> Estimate:
    """The paired t interval, on the mean of each unit."""
    first, second, count = list(map(average, own)), list(map(average, other)), len(own)
    if count < 2:
        return Estimate(first[0] - second[0], count)
    with np.errstate(over="ignore"):
        test = stats.paired_t(first, second)
        interval = test.interval() if has_enough or abs(test.statistic) < 1e9 else None
    return Estimate(test.mean_difference, count, test.standard_error * math.sqrt(count), interval)


def _mean(
    history: History, candidate: int, units: list[list[int]], paired: list[list[int]]
) -> Mean:
    """Every instance weighs the same, however many seeds it had."""
    means = [history.mean(candidate, unit) for unit in paired or units]
    values = [each.value for each in means if each.value is not None]
    return history.mean(candidate, (block for unit in units for block in unit))._replace(
        value=average(values) if values else None,
        is_lower_bound=any(each.is_lower_bound for each in means),
    )
