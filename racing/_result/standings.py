"""The candidates from best to worst, at any moment of a run."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import stats
from racing._evaluation import Attempt
from racing._goals.foregone import mean_ranks_if_certain
from racing._history import History, Mean
from racing._history.baseline import best_first
from racing._history.costs import Cost, average
from racing._history.records import FRONT, Evaluation
from racing._result.front.member import Front

Columns = dict[int, dict[int, float]]
"""Losses, by candidate and then by block."""


@dataclass(frozen=True)
class Standing:
    """`mean` is over the candidate's own blocks, so only `gap` compares it fairly with others.

    `gap` is its mean cost less the best one's, on the blocks where both have a cost. `mean_rank`
    is among the survivors. `state` is `best`, `live`, or the reason for which it was dropped.

    `mean` and `gap` are for the first objective, and `others` has them for every other metric that
    counts. Unless the cost alone decides, there is no `mean_rank`.
    """

    candidate: int
    name: str
    state: str
    blocks: int
    mean: Mean
    mean_rank: float | None
    gap: float | None
    others: dict[str, tuple[Mean, float | None]]


def chosen_front(history: History) -> Sequence[int]:
    """That of the ending or the latest decision, before fresh data has had its say."""
    if history.ending:
        return history.ending.front
    notes = (each.notes for each in reversed(history.decisions))
    return next((each[FRONT] for each in notes if FRONT in each), ())


def names_on(front: Front | None) -> set[str]:
    """The nearest config of an infeasible run is on no front."""
    return {each.name for each in front.members} if front and front.is_feasible else set()


def is_infeasible(history: History) -> bool:
    """Whether no config seems to meet the constraints, so that the leader is only the nearest."""
    return bool(history.metrics.goals.bounds) and not chosen_front(history)


def survivors(history: History) -> list[int]:
    """The live candidates, the best first."""
    return _best_first(history) if history.leader is None else _by_rank(history)


def _by_rank(history: History) -> list[int]:
    """The leader, any front, and then by the mean rank, if the live have shared a block."""
    if history.ending:
        return list(history.ending.ranking)
    ranks = _mean_ranks(history, list(history.live))
    ranked = sorted(history.live, key=lambda each: ranks.get(each, 0.0))
    return _leaders_first(history, ranked)


def _leaders_first(history: History, order: list[int]) -> list[int]:
    front = () if history.metrics.goals.is_one_number else chosen_front(history)
    return sorted(order, key=lambda each: (each != history.leader, each not in front))


def _best_first(history: History) -> list[int]:
    """The survivors, in a rough order where they share no block. Those not yet run come last."""
    live = _by_rank(history)
    if history.ending or _mean_ranks(history, live):
        return live
    scores = _rough_scores(_known_losses(history), list(history.live))
    order = sorted(scores, key=scores.__getitem__) + [each for each in live if each not in scores]
    return _leaders_first(history, order)


def best_so_far(history: History) -> int | None:
    """The leader. Before the first decision, the best by the evaluations that have finished."""
    if history.leader is not None or not history.live or not history.metrics.goals.is_one_number:
        return history.leader
    columns, first = _known_losses(history), _best_first(history)[0]
    blocks = [block for column in columns.values() for block in column]
    has_compared = len(set(blocks)) < len(blocks) or len(history.live) == 1
    has_worked = min(columns.get(first, {}).values(), default=math.inf) < math.inf
    return first if has_compared and has_worked else None


def standings(history: History, most: int | None = None) -> list[Standing]:
    """Survivors first, then the others by the evidence."""
    live, best, losses = _best_first(history), best_so_far(history), history.losses
    goals, columns = history.metrics.goals, _known_losses(history)
    ranks = _mean_ranks(history, live) if goals.is_one_number else {}
    rest = set(range(len(history.candidates))).difference(live)
    order = live if most and most <= len(live) else [*live, *best_first(history, rest)]

    def standing(candidate: int) -> Standing:
        blocks = columns.get(candidate, {})
        gap = None if history.leader is None else losses.gap(candidate, history.leader)
        why = history.dropped.get(candidate)
        return Standing(
            candidate=candidate,
            name=history.candidates[candidate].name,
            state="best" if candidate == best else why.reason if why else "live",
            blocks=len(blocks),
            mean=_mean(history, candidate, blocks),
            mean_rank=ranks.get(candidate),
            gap=None if gap is None else history.sign * gap + 0.0,
            others={
                each: (_mean(history, candidate, blocks, each), _gap(history, candidate, each))
                for each in goals.metrics[1:]
            },
        )

    return [standing(each) for each in order[:most]]


def mean_of(history: History, candidate: int, metric: str | None = None) -> Mean:
    """As in the standings: of a metric, or else of the cost."""
    return _mean(history, candidate, _known_losses(history).get(candidate, ()), metric)


def _mean(
    history: History, candidate: int, blocks: Iterable[int], metric: str | None = None
) -> Mean:
    runs = history.revealed or history.evaluations
    return Mean.of(reading(history, runs[candidate, block], metric) for block in blocks)


def _is_the_cost(history: History, metric: str | None) -> bool:
    return metric in (None, history.metrics.goals.objectives[0].metric)


def reading(history: History, call: Evaluation | Attempt, metric: str | None) -> Cost:
    """What it counts as in this metric.

    Only the cost has a price for a failure, and only the resource has caps and a cut-off.
    """
    cap, resource = call.cap if isinstance(call, Evaluation) else None, history.resource
    cost = history.pricing.cost(call.status, call.cost, cap)
    if metric is None or _is_the_cost(history, metric):
        return cost
    has_a_cutoff = metric == resource.metric and (resource.cutoff or resource.par_price)
    if has_a_cutoff and call.status in ("capped", "timeout"):
        return resource.cost(call.status, None, cap)
    if call.status == "capped":
        return Cost("missing", None)
    if call.status != "ok" or cost.is_failure:
        return Cost("failed", None, is_failure=True)
    return Cost("exact", call.metrics[metric])


def _gap(history: History, candidate: int, metric: str) -> float | None:
    if (best := history.leader) is None:
        return None
    blocks = history.losses.shared_blocks(candidate, best)
    pairs = (
        [reading(history, history.revealed[each, at], metric).value for each in (candidate, best)]
        for at in blocks
    )
    known = [(own, other) for own, other in pairs if own is not None and other is not None]
    means = [average(list(side)) for side in zip(*known, strict=True)]
    return means[0] - means[1] if means else None


def _known_losses(history: History) -> Columns:
    """Those that decisions have seen. Before the first, which may take long, all that are in."""
    if history.revealed:
        return history.losses.columns
    columns: Columns = {}
    for each in history.calls():
        columns.setdefault(each.candidate, {})[each.block] = history.loss(each)
    return columns


def _rough_scores(columns: Columns, field: list[int]) -> dict[int, tuple[float, float]]:
    """For a field that has no block in common. Those without an evaluation get no score.

    Blocks differ in scale, so a score is first the share of rivals on the same blocks that did
    better, and only then the mean loss.
    """
    known = ({at: x for at, x in columns.get(each, {}).items() if x > -math.inf} for each in field)
    met = {each: column for each, column in zip(field, known, strict=True) if column}
    rows = defaultdict(list)
    for column in met.values():
        for block, loss in column.items():
            rows[block].append(loss)
    for row in rows.values():
        row.sort()

    def share_ahead(block: int, loss: float) -> float:
        row = rows[block]
        if loss == math.inf or len(row) == 1:
            return 1.0 if loss == math.inf else 0.5
        return (bisect_left(row, loss) + bisect_right(row, loss) - 1) / 2 / (len(row) - 1)

    def score(column: dict[int, float]) -> tuple[float, float]:
        shares = sum(share_ahead(block, loss) for block, loss in column.items())
        return shares / len(column), sum(column.values()) / len(column)

    return {each: score(column) for each, column in met.items()}


def _mean_ranks(history: History, field: list[int]) -> dict[int, float]:
    ended_early = history.cancelled and history.ending and history.ending.criterion == "mean rank"
    if ended_early and (ranks := mean_ranks_if_certain(history)):
        return ranks
    common = history.losses.common(field) if len(field) > 1 else ()
    return dict(zip(field, stats.mean_ranks(common).tolist(), strict=True)) if len(common) else {}
