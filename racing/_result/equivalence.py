"""Whether the fresh data show that the winner and the baseline are within the margin."""

import math

from racing._history import History
from racing._result.comparison import Comparison, compare
from racing._spec.margin import Margin


def is_equivalent(
    history: History, pair: tuple[int, int], blocks: list[int], by_seed: bool, margin: Margin
) -> bool:
    """The whole 95% interval must lie within the margin, and so must the difference of the means.

    Two failures or time-outs say nothing of how close the costs are, so their block is left out.
    One alone is a difference that no margin covers.
    """
    own, other = ([at for at in blocks if _is_measured(history, each, at)] for each in pair)
    if own != other or not own:
        return False
    found = compare(history, pair, own, by_seed)
    ends = ends_within(found, margin)
    if not found.has_enough or not found.difference or ends != [True, True]:
        return False
    return abs(found.difference.value) <= _around_the_means(found, margin)


def ends_within(found: Comparison, margin: Margin) -> list[bool]:
    """For each end of the interval, whether the margin covers it. Empty without an interval."""
    if margin.is_relative and found.log_ratio:
        estimate, bound = found.log_ratio, math.log1p(margin.at(1))
    elif found.difference:
        estimate, bound = found.difference, _around_the_means(found, margin)
    else:
        return []
    return [abs(end) <= bound for end in estimate.interval or ()]


def _around_the_means(found: Comparison, margin: Margin) -> float:
    return margin.at(min(abs(mean.value or 0) for mean in (found.own, found.other)))


def _is_measured(history: History, candidate: int, block: int) -> bool:
    cost = history.cost(history.evaluations[candidate, block])
    return cost.kind == "exact" and not cost.is_failure and cost.value != history.pricing.par_price
