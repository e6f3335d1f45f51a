"""Which parameters mattered. docs/internals/explanation.md has the method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from racing._model.scores import robust_scores
from racing._result.explain.axes import Axis
from racing._result.explain.costs import Costs, fit_costs, plain_values
from racing._result.explain.failing import most_failing
from racing._result.explain.regression import Model, Posterior, Regression
from racing._result.explain.selection import Scored, Selection
from racing._result.explain.trials import Trials

FEWEST_CONFIGS = 6
_SURE = 0.9
"""A parameter is said to matter from this posterior probability on."""
_DOUBT = 3
"""An effect counts with this power of that probability. A doubtful one rests on few configs, and
must not outrank a certain one just because it is estimated to be large."""
_UNLIKELY = 0.002
"""Below this one, its share is not worked out."""
_BACKGROUNDS = 48
"""An effect is averaged over so many settings of the parameters that it interacts with."""
_DIGITS = 4
"""Shares are rounded, so that they are the same under another BLAS too."""


@dataclass(frozen=True)
class Importance:
    """The shares add up to 1. If no parameter `matters` beyond doubt, they are all 0."""

    parameter: str
    share: float
    matters: bool


@dataclass(frozen=True)
class Findings:
    """`importance` has the largest share first. `model` is the most probable one, on `axes`."""

    importance: list[Importance]
    axes: Sequence[Axis]
    model: Model


def find_importance(trials: Trials) -> Findings:
    """Only parameters that varied are among the findings."""
    # A search homes in on some value of every parameter, and a machine may slow down. So an idle
    # parameter could stand in for the order of trial, unless that has an axis of its own.
    axes = [*trials.axes, Axis("", np.linspace(0, 1, len(trials.candidates)))]
    has_costs = np.isfinite(trials.losses).any()
    if len(trials.candidates) < FEWEST_CONFIGS or not trials.axes or not has_costs:
        return Findings([Importance(each.name, 0.0, False) for each in trials.axes], axes, {})
    starts = [
        (Selection(fit_costs(trials, *scale, axes, {}).regression), scale)
        for scale in _scales(trials, axes)
    ]
    start, scale = max(starts, key=lambda each: each[0].gain())
    regression = fit_costs(trials, *scale, axes, start.climb().model).regression
    models = Selection(regression).search()
    chances = _chances(models, len(trials.axes))
    is_told = chances.max() >= _SURE
    sizes = chances**_DOUBT * _sizes(regression, models, chances) * is_told
    shares = (sizes / (sizes.sum() or 1)).round(_DIGITS).tolist()
    order = np.argsort(-sizes, kind="stable")
    found = [Importance(axes[at].name, shares[at], bool(chances[at] >= _SURE)) for at in order]
    return Findings(found, axes, models[0].model)


def _scales(trials: Trials, axes: Sequence[Axis]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Values for the evaluations, and which of them are bounds.

    Failures count as very bad costs if they go with some parameter. Otherwise they are left out,
    since they would only add noise.
    """
    crashed = np.isposinf(trials.losses)
    left_out = crashed & (not any(most_failing(trials, axis) for axis in trials.axes))
    if trials.by_ratio:
        values = plain_values(trials)
        if not np.isfinite(values[~left_out]).all():
            costs = fit_costs(trials, values, trials.is_bound, axes, {})
            values = _with_failures(trials, values, costs)
        yield np.where(left_out, np.inf, values), trials.is_bound
    if not trials.by_ratio or not trials.is_capped.any():
        losses = np.where(trials.failed | trials.is_capped, np.inf, trials.losses)
        scores = np.where(left_out, np.inf, robust_scores(losses, trials.groups))
        yield scores, np.zeros(len(losses), dtype=bool)


def _with_failures(trials: Trials, values: np.ndarray, costs: Costs) -> np.ndarray:
    known = np.isfinite(values)
    offsets = np.zeros(trials.groups.max() + 1)
    offsets[np.unique(trials.groups[known])] = costs.posterior.offsets
    low, middle, high = np.quantile(costs.adjusted[known], [0.03, 0.5, 0.97])
    reach = max(high - middle, middle - low, 1e-6) * 2
    return np.where(known, values, offsets[trials.groups] + middle + np.sign(values) * reach)


def _chances(models: list[Scored], count: int) -> np.ndarray:
    weights = np.exp([each.score - models[0].score for each in models])
    chances = np.zeros(count + 1)
    for weight, each in zip(weights, models, strict=True):
        chances[[*each.axes]] += weight
    return chances[:count] / weights.sum()


def _sizes(regression: Regression, models: list[Scored], chances: np.ndarray) -> np.ndarray:
    """Each parameter's total effect (Homma and Saltelli 1996) in the best model that has it: the
    variance that comes from its values, all alike, on average over those of the others.

    A child has its effect only while it is active, and its parent has that of switching it on.
    """
    axes, sizes = regression.axes, np.zeros(len(chances))
    places = {axis.name: at for at, axis in enumerate(axes)}
    posteriors: dict[int, Posterior] = {}
    for at in np.flatnonzero(chances > _UNLIKELY).tolist():
        rank = next(rank for rank, each in enumerate(models) if at in each.axes)
        if rank not in posteriors:
            posteriors[rank] = regression.posterior(models[rank].model)
        effect = _total_effect(posteriors[rank], at)
        parents = [places[name] for name in axes[at].parents if name in places]
        active = _active_share(axes[at], [axes[each] for each in parents])
        sizes[at] += active * effect
        sizes[parents] += active * (1 - active) * effect * chances[at] / max(len(parents), 1)
    return sizes


def _total_effect(posterior: Posterior, at: int) -> float:
    rng, grid = np.random.default_rng(0), posterior.axes[at].grid
    others = sorted({axis for term in posterior.terms for axis in term.axes} - {at})
    places = {at: np.tile(grid, _BACKGROUNDS)}
    for axis in others:
        spread = rng.permutation(np.resize(posterior.axes[axis].grid, _BACKGROUNDS))
        places[axis] = np.repeat(spread, len(grid))
    values = posterior.design(places) @ posterior.weights
    return float(values.reshape(_BACKGROUNDS, -1).var(axis=1).mean())


def _active_share(axis: Axis, parents: Sequence[Axis]) -> float:
    """Of the space, if its parent is a choice. Otherwise, of the configs tried."""
    if len(parents) != 1 or not (parent := parents[0]).levels:
        return float(axis.is_active.mean()) if parents else 1.0
    return float(np.mean([axis.is_active[parent.places == each].mean() for each in parent.grid]))
