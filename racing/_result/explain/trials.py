"""The evaluations that a search made, as arrays. Those of the verdict are not among them.

Nor is a streak in which every config failed, since that says nothing about the parameters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from racing._history.records import Evaluation
from racing._result.explain.axes import Axis, axes_of
from racing._result.explain.streaks import failure_streaks
from racing._spec import DEFAULT
from racing._store import Run

_MOST_CONFIGS, _MOST_VALUES = 1_500, 200_000
"""Of a longer run an even spread is used, so that the work has a limit."""
_MOST_GROUPS = 200


@dataclass(frozen=True)
class Trials:
    """`candidates` are in the order of trial, and each axis has a place for each of them.

    The arrays have an entry for each evaluation. `rows` index `candidates`. Evaluations compare
    within their `groups`. `losses` are infinite for a failure, whatever its price, and only a lower
    bound for a run that `is_capped` or `ran_out` of time.
    """

    candidates: list[int]
    axes: list[Axis]
    sign: int
    rows: np.ndarray
    groups: np.ndarray
    instances: np.ndarray
    losses: np.ndarray
    is_capped: np.ndarray
    ran_out: np.ndarray

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.rows)

    @cached_property
    def failed(self) -> np.ndarray:
        return np.isposinf(self.losses) | self.ran_out

    @cached_property
    def is_bound(self) -> np.ndarray:
        return (self.is_capped | self.ran_out) & np.isfinite(self.losses) & (self.sign > 0)

    @cached_property
    def by_ratio(self) -> bool:
        """Whether costs are positive, and so compare as ratios."""
        return bool(np.all(self.sign * self.losses[np.isfinite(self.losses)] > 0))

    def row_of(self, candidate: int | None) -> int | None:
        return self.candidates.index(candidate) if candidate in self.candidates else None


def trials_of(run: Run) -> Trials | None:
    """None if the run has no parameters, or no evaluations yet."""
    history, spec = run.history, run.header.spec
    if not spec.parameters or not history.losses.columns:
        return None
    # A search with capping shares few seeds, and other seeds say nothing new if they are ignored.
    by_instance = spec.capping or history.repeats_itself
    candidates = _spread(run)
    left_out = {each[:2] for streak in failure_streaks(history) for each in streak.failures}
    if not history.pricing.is_resource:  # a capped run has no value in this metric
        left_out |= history.losses.capped
    runs = [
        history.revealed[candidate, block]
        for candidate in candidates
        for block in sorted(history.losses.columns[candidate])
        if (candidate, block) not in left_out
    ]
    if not runs:
        return None
    keys = np.array([each.instance if by_instance else each.block for each in runs])
    names, sizes = np.unique(keys, return_counts=True)
    kept = np.isin(keys, names[np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]])
    runs = [each for each, is_kept in zip(runs, kept, strict=True) if is_kept]
    owners, rows = np.unique([each.candidate for each in runs], return_inverse=True)
    configs = [history.candidates[each].config for each in owners]
    losses, ran_out = zip(*(_reading(run, each) for each in runs), strict=True)
    return Trials(
        candidates=owners.tolist(),
        axes=axes_of(spec.parameters, configs),
        sign=history.sign,
        rows=rows,
        groups=np.unique(keys[kept], return_inverse=True)[1],
        instances=np.array([each.instance for each in runs]),
        losses=np.array(losses),
        is_capped=np.array([each.status == "capped" for each in runs]),
        ran_out=np.array(ran_out),
    )


def _spread(run: Run) -> list[int]:
    """With the default and the latest leaders in any case."""
    history = run.history
    tried = sorted(history.losses.columns)
    most = min(_MOST_CONFIGS, _MOST_VALUES // len(run.header.spec.parameters))
    if len(tried) <= most:
        return tried
    kept = {tried[at] for at in np.linspace(0, len(tried) - 1, most).astype(int)}
    kept |= {each for each in tried if history.candidates[each].name == DEFAULT}
    leaders = [*dict.fromkeys(each.leader for each in reversed(history.decisions))]
    return sorted(kept | (history.losses.columns.keys() & {history.leader, *leaders[: most // 10]}))


def _reading(run: Run, evaluation: Evaluation) -> tuple[float, bool]:
    """Its loss without any price, and whether it ran out of time."""
    pricing, cost = run.history.pricing, run.history.cost(evaluation)
    if evaluation.status == "timeout":
        limit = pricing.time_limit or pricing.par_bound
        return (limit if pricing.sign > 0 else np.inf), True
    if pricing.is_time_out(evaluation.status, evaluation.cost):
        return min(pricing.loss(cost), pricing.par_bound), True
    return np.inf if cost.is_failure else pricing.loss(cost), False
