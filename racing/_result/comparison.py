"""The figures of the verdict: the winner against the baseline, instance by instance."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import stats
from racing._history import History, Mean
from racing._history.baseline import are_positive
from racing._history.costs import Cost, average
from racing._result.sign_flip import FEWEST_TO_FLIP, typical_interval
from racing._result.standings import reading

FEWEST_INSTANCES = 3
"""With fewer there is next to no spread between instances to measure, so blocks stand in."""
# Fewer than five differences agree in sign by chance more than 5% of the time. So their ranks show
# nothing, and neither does the infinite t of equal differences.
_FEWEST_IN_AGREEMENT = 5
_SKEWNESS = 1.5
"""Allowing for this much keeps false leads near 5% even if differences are exponential."""
_SHARE_AHEAD = 1 - 1 / math.e
"""With exponential differences, a config of the same mean wins this share of the instances."""
_LEVEL_OF_THE_SHARE = 0.02

Groups = list[list[int]]
"""Blocks, with a list for each instance."""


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
    failures counted: 1 for the winner, -1 for the baseline, or 0. A winner that `is_usually_ahead`
    has no lead if skewed differences could explain that. `has_enough` says that there are so many
    observations that their agreement is no accident. If the instances `are_fixed`, each block is
    an observation, and otherwise each instance.
    """

    own: Mean
    other: Mean
    covered: int
    difference: Estimate | None
    log_ratio: Estimate | None
    lead: int
    is_usually_ahead: bool
    wins: int
    losses: int
    has_enough: bool
    are_fixed: bool


def compare(
    history: History, pair: tuple[int, int], blocks: list[int], by_seed: bool, objective: int = 0
) -> Comparison:
    """In the objective at this position. `by_seed` says that the claim is about new seeds."""
    metric, sign = history.metrics.goals.objectives[objective]
    own, other = (
        {block: reading(history, history.revealed[each, block], metric) for block in blocks}
        for each in pair
    )
    by_ratio = are_positive(history.tables[objective], sign)  # fresh data never choose the test
    return compare_costs(
        own, other, _blocks_by_instance(history, pair[0], blocks), sign, by_ratio, by_seed
    )


def compare_costs(
    own: Mapping[int, Cost],
    other: Mapping[int, Cost],
    groups: Groups,
    sign: int,
    by_ratio: bool,
    by_seed: bool,
) -> Comparison:
    """The test itself, on the two configs' costs by block."""
    losses = {block: (_loss(own[block], sign), _loss(other[block], sign)) for block in own}
    gains = {block: _gain(*pair, sign, by_ratio) for block, pair in losses.items()}
    comparable = {block for block, pair in losses.items() if all(map(math.isfinite, pair))}
    kept = [each for group in groups if (each := [at for at in group if at in comparable])]
    are_fixed = by_seed or len(groups) < FEWEST_INSTANCES
    everything, paired = _Units.of(groups, are_fixed), _Units.of(kept, are_fixed)
    has_enough = len(everything.blocks) >= _FEWEST_IN_AGREEMENT

    difference = log_ratio = None
    if kept:
        first, second = (
            [average([sign * losses[at][side] for at in unit]) for unit in paired.blocks]
            for side in (0, 1)
        )
        difference = _difference(paired.weighted(first), paired.weighted(second), has_enough)
    if kept and by_ratio and all(math.isfinite(gains[at]) for at in comparable):
        log_ratio = _typical(paired.weighted(-sign * paired.combined(gains)), has_enough)
    observed = everything.combined(gains)
    lead = _typical(everything.weighted(_scores(observed, by_ratio)), has_enough).side
    tested = [everything.weighted(_clipped(observed))]
    if difference and not has_enough and kept == groups:
        # So few show a gain only if it is nearly constant, as a ratio or as a difference.
        lead = lead or -sign * difference.side
        tested.append(paired.weighted(paired.combined(_differences(losses))))
    is_usually_ahead = lead > 0
    is_robust = by_ratio and (by_seed or len(observed) >= FEWEST_TO_FLIP)
    if is_usually_ahead and not is_robust and not any(map(_rules_out_skew, tested)):
        lead = 0
    means = [_mean(costs, groups, kept) for costs in (own, other)]
    if not means[0].failures and means[1].unpriced == len(own) >= _FEWEST_IN_AGREEMENT:
        lead = 1  # however few the instances: one always works, and the other never does
    leads = np.sign(_Units.of(groups, are_fixed=False).combined(gains))
    return Comparison(
        own=means[0],
        other=means[1],
        covered=len(comparable),
        difference=difference,
        log_ratio=log_ratio,
        lead=lead,
        is_usually_ahead=is_usually_ahead,
        wins=int(np.sum(leads > 0)),
        losses=int(np.sum(leads < 0)),
        has_enough=has_enough,
        are_fixed=are_fixed,
    )


def mean_over_instances(history: History, candidate: int, blocks: list[int]) -> Mean:
    """The candidate's mean cost on these blocks, weighted as the verdict weights it."""
    groups = _blocks_by_instance(history, candidate, blocks)
    costs = {block: history.cost(history.revealed[candidate, block]) for block in blocks}
    return _mean(costs, groups, groups)


@dataclass(frozen=True)
class _Units:
    """The blocks of each observation, and weights that make every instance count the same."""

    blocks: Groups
    weights: np.ndarray

    @classmethod
    def of(cls, groups: Groups, are_fixed: bool) -> "_Units":
        if not are_fixed:
            return cls(groups, np.ones(len(groups)))
        weights = np.array([1 / len(group) for group in groups for _ in group])
        return cls([[block] for group in groups for block in group], weights)

    def combined(self, gains: Mapping[int, float]) -> np.ndarray:
        return np.array([_combined([gains[block] for block in unit]) for unit in self.blocks])

    def weighted(self, values: Sequence[float] | np.ndarray) -> np.ndarray:
        """Values whose plain mean and standard error are the weighted ones of these."""
        values = np.asarray(values)
        if len({*self.weights}) == 1 or len({*values}) == 1:
            return values
        shares = self.weights / self.weights.sum()
        mean = shares @ values
        with np.errstate(over="ignore"):
            return np.nan_to_num(mean + (values - mean) * (shares * len(shares)))


def _blocks_by_instance(history: History, candidate: int, blocks: list[int]) -> Groups:
    instances: dict[int, list[int]] = defaultdict(list)
    for block in blocks:
        instances[history.evaluations[candidate, block].instance].append(block)
    return [instances[each] for each in sorted(instances)]


def _loss(cost: Cost, sign: int) -> float:
    return math.inf if cost.value is None else sign * cost.value


def _gain(own: float, other: float, sign: int, by_ratio: bool) -> float:
    """How much less the winner loses on a block. It is infinite where it has no size."""
    if own == other:
        return 0.0
    if not by_ratio:
        return other / 2 - own / 2
    if 0 < sign * own < math.inf and 0 < sign * other < math.inf:
        return sign * (math.log(sign * other) - math.log(sign * own))
    return math.inf if own < other else -math.inf


def _differences(losses: Mapping[int, tuple[float, float]]) -> dict[int, float]:
    return {block: _gain(*pair, 1, by_ratio=False) for block, pair in losses.items()}


def _combined(gains: list[float]) -> float:
    """On an instance, whoever fails less often is ahead. Otherwise the mean gain decides."""
    if balance := gains.count(math.inf) - gains.count(-math.inf):
        return balance * math.inf
    return average([gain for gain in gains if math.isfinite(gain)] or [0.0])


def _scores(gains: np.ndarray, by_ratio: bool) -> np.ndarray:
    """What is tested: log ratios, or else Wilcoxon's signed ranks, with Pratt's rule for ties."""
    if not by_ratio and len(gains) >= _FEWEST_IN_AGREEMENT:
        return np.sign(gains) * stats.ranks([np.abs(gains)])[0]
    return _clipped(gains)


def _clipped(gains: np.ndarray) -> np.ndarray:
    """A failure counts as the largest gain or loss that has a size."""
    largest = np.abs(gains[np.isfinite(gains)]).max(initial=0.0) or 1.0
    return np.clip(gains, -largest, largest)


def _rules_out_skew(gains: np.ndarray) -> bool:
    """Whether a lead is more than many small gains that a few large losses make up for.

    Either the mean gain passes a t-test whose critical value allows for such skewness, by the
    Cornish-Fisher term of Johnson (1978), or more of them are gains than it could explain.
    """
    from scipy import special

    count, wins, losses = len(gains), np.sum(gains > 0), np.sum(gains < 0)
    if special.bdtrc(wins - 1, wins + losses, _SHARE_AHEAD) < _LEVEL_OF_THE_SHARE:
        return True
    scaled, t = gains / (np.abs(gains).max() or 1), special.stdtrit(count - 1, 0.975)
    critical = t + _SKEWNESS * (2 * t * t + 1) / (6 * math.sqrt(count))
    return bool(scaled.mean() * math.sqrt(count) > critical * scaled.std(ddof=1))


def _typical(values: np.ndarray, has_enough: bool) -> Estimate:
    spread = _difference(values, np.zeros(len(values)), has_enough)
    interval = spread.interval and typical_interval(values)
    return Estimate(spread.value, len(values), spread.deviation, interval)


def _difference(own: np.ndarray, other: np.ndarray, has_enough: bool) -> Estimate:
    """The paired t interval."""
    count = len(own)
    if count < 2:
        return Estimate(float(own[0]) - float(other[0]), count)
    with np.errstate(over="ignore"):
        test = stats.paired_t(own, other)
        interval = test.interval() if has_enough or abs(test.statistic) < 1e9 else None
    return Estimate(test.mean_difference, count, test.standard_error * math.sqrt(count), interval)


def _mean(costs: Mapping[int, Cost], groups: Groups, paired: Groups) -> Mean:
    """Every instance weighs the same, however many seeds it had."""
    means = [Mean.of(costs[block] for block in group) for group in paired or groups]
    values = [each.value for each in means if each.value is not None]
    return Mean.of(costs.values())._replace(
        value=average(values) if values else None,
        is_lower_bound=any(each.is_lower_bound for each in means),
    )
