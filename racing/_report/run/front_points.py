"""Where the chart of a front puts each config, and how far its bars reach."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import spsolve

from racing._report.run.subject import Subject
from racing._result.fresh import fresh_data_of
from racing._result.front.member import Front, Interval, Member
from racing._result.front.table import shown_in

_FEWEST_ROWS = 3
_WORTH_PAIRING = 0.5
"""Paired bars replace the table's intervals if they are at most this share of their length."""
_RIDGE = 1e-6
"""It makes groups of configs with no instance in common count as alike."""
_LARGEST = 1e150


@dataclass(frozen=True)
class Spread:
    """One metric's means and bars, by config. One that never gave the metric has neither."""

    metric: str
    means: dict[str, float]
    bars: dict[str, Interval]
    is_paired: bool = False


def spread_of(subject: Subject, front: Front, metric: str) -> Spread:
    """A metric under a constraint keeps the table's intervals, since its check rests on them."""
    members = [*shown_in(front), *front.lost]
    if needs_estimates(subject, front):
        fitted = _fitted(subject, (each.name for each in members), metric)
        return Spread(metric, _by_the_model(subject, fitted, metric) or fitted, {})
    figures = {each.name: _figures(front, each, metric) for each in members}
    means = {name: mean for name, (mean, _) in figures.items() if mean is not None}
    bars = {name: bar for name, (_, bar) in figures.items() if bar}
    is_limited = any(each.metric == metric for each in front.goals.bounds)
    if not is_limited and len(bars) > 1 and not any(each.failures for each in members):
        paired = _paired_bars(subject, means, metric)
        if paired and _length(paired) < _WORTH_PAIRING * _length(bars):
            return Spread(metric, means, paired, is_paired=True)
    return Spread(metric, means, bars)


def needs_estimates(subject: Subject, front: Front) -> bool:
    """Whether the configs have met different blocks, so that their plain means do not compare."""
    return not front.block_count or front.baseline_is_apart


def _figures(front: Front, member: Member, metric: str) -> tuple[float | None, Interval | None]:
    if metric in member.costs:
        return member.costs[metric], member.intervals[metric]
    check = member.constraints[[each.metric for each in front.goals.bounds].index(metric)]
    return check.mean, check.interval


def _fitted(subject: Subject, names: Iterable[str], metric: str) -> dict[str, float]:
    """The means over all the race's instances, by a least-squares fit of config plus instance.

    Instances scale a positive metric, so there the fit is of logarithms.
    """
    runs = [x for x in subject.history.revealed.values() if x.block >= 0 and x.status == "ok"]
    if not runs:
        return {}
    values = np.array([each.metrics[metric] for each in runs], float).clip(-_LARGEST, _LARGEST)
    by_ratio = values.min() > 0
    candidates, owners = np.unique([each.candidate for each in runs], return_inverse=True)
    instances = np.unique([each.instance for each in runs], return_inverse=True)[1]
    design = sparse.hstack(
        [sparse.identity(each.max() + 1, format="csr")[each] for each in (owners, instances)]
    )
    ridge = sparse.diags(_RIDGE * (np.arange(design.shape[1]) < len(candidates)))
    seen = np.log(values) if by_ratio else values
    effects = spsolve((design.T @ design + ridge).tocsc(), design.T @ seen)
    own, levels = np.split(effects, [len(candidates)])
    means = own + levels.mean()
    if by_ratio:
        means = np.exp((own + special.logsumexp(levels, b=1 / len(levels))).clip(-700, 700))
    found = {subject.names[each]: float(x) for each, x in zip(candidates, means, strict=True)}
    return {name: found[name] for name in names if name in found}


def _by_the_model(subject: Subject, fitted: dict[str, float], metric: str) -> dict[str, float]:
    """An objective's model also learns from similar configs, so it places them more surely.

    It knows only how they differ, so together they keep the level that was fitted.
    """
    found = (each for each in subject.explanations if each.goals.objectives[0].metric == metric)
    if (explanation := next(found, None)) is None or explanation.costs is None:
        return {}
    rows = [explanation.trials.row_of(subject.names.index(each)) for each in fitted]
    by_ratio = explanation.trials.by_ratio
    if not rows or None in rows or (by_ratio and min(fitted.values()) <= 0):
        return {}
    estimates, means = explanation.costs.estimates[np.array(rows)], np.array([*fitted.values()])
    changes = explanation.as_change(estimates - estimates.mean())
    placed = changes * np.exp(np.log(means).mean()) if by_ratio else changes + means.mean()
    return dict(zip(fitted, placed.tolist(), strict=True))


def _paired_bars(subject: Subject, means: dict[str, float], metric: str) -> dict[str, Interval]:
    """95% intervals without what an instance does to all configs alike.

    These are within-subject intervals (Cousineau 2005, with the factor of Morey 2008). An instance
    scales a positive metric, so there the residuals are those of a ratio estimator.
    """
    values = _by_instance(subject, [*means], metric)
    rows, columns = values.shape
    if rows < _FEWEST_ROWS:
        return {}
    levels, own, by_ratio = values.mean(axis=1)[:, None], values.mean(axis=0), values.min() > 0
    residuals = values - (levels * (own / own.mean()) if by_ratio else levels)
    errors = residuals.std(axis=0, ddof=1) * math.sqrt(columns / (columns - 1) / rows)
    reaches = (errors * special.stdtrit(rows - 1, 0.975)).tolist()

    def bar(mean: float, reach: float) -> Interval:
        if not by_ratio:
            return mean - reach, mean + reach
        factor = math.exp(min(reach / mean, 100))
        return mean / factor, mean * factor

    return {name: bar(means[name], reach) for name, reach in zip(means, reaches, strict=True)}


def _by_instance(subject: Subject, names: list[str], metric: str) -> np.ndarray:
    """Fresh means, with a column for each config. With too few instances, a row is a block."""
    fresh, runs = fresh_data_of(subject.run), subject.history.evaluations
    assert not isinstance(fresh, str)
    candidates = [subject.names.index(each) for each in names]
    groups = defaultdict(list)
    for block in fresh.blocks:
        row = [runs[each, block].metrics[metric] for each in candidates]
        groups[runs[fresh.winner, block].instance].append(np.clip(row, -_LARGEST, _LARGEST))
    if len(groups) < _FEWEST_ROWS:
        return np.array([row for each in groups.values() for row in each])
    return np.array([np.mean(each, axis=0) for each in groups.values()])


def _length(bars: dict[str, Interval]) -> float:
    return sum(high - low for low, high in bars.values())
