"""Whom the winner is compared with: the default, or else the second best by the evidence."""

import math
import statistics
from collections.abc import Iterable

from racing._history.costs import average
from racing._history.history import History
from racing._history.losses import LARGEST_LOSS, LossTable

_CAPPED_RUN_FACTOR = 2
"""A capped run is taken to need so many times its cap, or the leader's cost if that is more."""
_ERRORS_OF_CAUTION = 1.5
_MOST_COMPARED_IN_PAIRS = 30


def baseline_of(history: History) -> int | None:
    """The default, or else the runner-up. None if the winner was alone."""
    assert history.ending is not None
    winner, *others = history.ending.ranking
    if history.default not in (None, winner):
        return history.default
    if others:
        return others[0]
    losers = best_first(history, history.dropped)
    if history.verdict_round:  # an earlier release may have measured another runner-up
        losers.sort(key=lambda each: (each, -1) not in history.planned)
    return next(iter(losers), None)


def contestants(history: History) -> list[int]:
    """The candidates that the verdict runs, the winner first."""
    assert history.ending is not None
    everyone = (history.ending.ranking[0], *history.ending.front, baseline_of(history))
    return [each for each in dict.fromkeys(everyone) if each is not None]


def best_first(history: History, candidates: Iterable[int]) -> list[int]:
    """Candidates that left the race, by their mean gap to the leader on the blocks they shared.

    When a candidate left says little, since poor ones come back for a second look. Each mean is
    made worse by a multiple of its standard error, so that one lucky block does not lead. The
    means are of different blocks, so a direct comparison that leaves no doubt overrules them.
    """
    by_ratio = are_positive(history.losses, history.sign)
    gaps = {each: _gaps(history, each, by_ratio) for each in candidates}
    finite = [[gap for gap in own if math.isfinite(gap)] for own in gaps.values()]
    failure = 2 * max((abs(gap) for own in finite for gap in own), default=0.0) or 1.0
    deviation = statistics.median([_deviation(own) for own in finite if len(own) > 1] or [0.0])

    def place(candidate: int) -> tuple[bool, float, int]:
        own = [min(max(gap, -failure), failure) for gap in gaps[candidate]]
        bound = average(own) + _ERRORS_OF_CAUTION * deviation / len(own) ** 0.5 if own else math.inf
        why = history.dropped.get(candidate)
        is_ruled_out = candidate in history.rejected or bool(why and why.reason == "infeasible")
        return is_ruled_out, bound, candidate

    order = sorted(gaps, key=place)
    for at, candidate in enumerate(order[:_MOST_COMPARED_IN_PAIRS]):
        if not place(candidate)[0]:
            beaten = (to for to in range(at) if _sweeps(history, candidate, order[to]))
            order.insert(next(beaten, at), order.pop(at))
    return order


def _sweeps(history: History, candidate: int, rival: int) -> bool:
    """Whether it never failed, and beat the rival on every block that the rival met."""
    losses = history.losses
    own, other = (losses.columns.get(each, {}) for each in (candidate, rival))
    if not other or not all(own.get(block, math.inf) < loss for block, loss in other.items()):
        return False
    runs = (history.revealed[candidate, block] for block in own)
    return not any(each.status == "capped" or history.cost(each).is_failure for each in runs)


def are_positive(table: LossTable, sign: int) -> bool:
    """Whether every cost in the table is, so that costs can be compared by their ratios."""
    losses = (loss for column in table.columns.values() for loss in column.values())
    return all(sign * loss > 0 for loss in losses if math.isfinite(loss))


def _gaps(history: History, candidate: int, by_ratio: bool) -> list[float]:
    """By how much it lost on each block: a log ratio or a difference, or infinity for a failure."""
    losses, leader, gaps = history.losses, history.leader, []
    leading = {} if leader is None else losses.columns.get(leader, {})
    for block, loss in losses.columns.get(candidate, {}).items():
        is_missing = loss == -math.inf and (candidate, block) in losses.capped
        if is_missing or block not in leading or (leader, block) in losses.capped:
            continue
        best = leading[block]
        if (candidate, block) in losses.capped:
            loss = _CAPPED_RUN_FACTOR * (max(loss, best) if best < math.inf else loss)
        if math.isinf(loss) or math.isinf(best):
            gaps.append(0.0 if loss == best else loss - best)
        elif not by_ratio:
            gaps.append(min(max(loss - best, -LARGEST_LOSS), LARGEST_LOSS))
        elif loss == history.pricing.par_price and best < loss:  # a log would forgive the price
            gaps.append(min(loss / best - 1, LARGEST_LOSS))
        else:
            gaps.append(history.sign * (math.log(abs(loss)) - math.log(abs(best))))
    return gaps


def _deviation(values: list[float]) -> float:
    mean = average(values)
    return math.sqrt(sum((each - mean) ** 2 for each in values) / (len(values) - 1))
