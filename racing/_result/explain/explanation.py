"""All that a run's evaluations say about its parameters, each part worked out once."""

import math
import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from racing._history import History
from racing._model.protocol import one_thread
from racing._result.explain.axes import Axis
from racing._result.explain.costs import Costs, fit_costs, plain_values
from racing._result.explain.importance import Findings, Importance, find_importance
from racing._result.explain.regression import Term
from racing._result.explain.trials import Trials, trials_of
from racing._result.front.projection import by_objective
from racing._result.standings import best_so_far
from racing._result.wording import clip
from racing._spec import Goals
from racing._store import Run

_SIZE_OF_A_CURVE = 1.5
"""Each parameter that matters gets a curve of its own, beside any interactions."""


@dataclass(frozen=True)
class Profile:
    """The model's values along one axis, with the others as in the best config that has it active.

    `places` span those at which some run gave a cost. `root @ root.T` is the values' covariance.
    """

    axis: Axis
    places: np.ndarray
    values: np.ndarray
    root: np.ndarray


@dataclass(frozen=True)
class Explanation:
    """`best` and `default` are rows of the trials. It explains the first objective of `goals`."""

    trials: Trials
    names: list[str]
    best: int | None
    default: int | None
    goals: Goals

    @property
    def metric(self) -> str:
        """What to call the cost."""
        return clip(self.goals.objectives[0].metric, 40)

    @cached_property
    def findings(self) -> Findings:
        with one_thread():
            return find_importance(self.trials)

    @cached_property
    def importance(self) -> list[Importance]:
        """Of every parameter, the largest share first."""
        found = self.findings.importance
        varied = {each.parameter for each in found}
        return [
            *found,
            *(Importance(name, 0.0, False) for name in self.names if name not in varied),
        ]

    @cached_property
    def mattering(self) -> list[int]:
        """The axes that matter, the largest share first."""
        places = {axis.name: at for at, axis in enumerate(self.trials.axes)}
        return [places[each.parameter] for each in self.importance if each.matters]

    @cached_property
    def costs(self) -> Costs | None:
        """In log costs or costs, without the failures. None unless the best config has a cost."""
        trials, values = self.trials, plain_values(self.trials)
        if self.best is None or not np.isfinite(values[trials.rows == self.best]).any():
            return None
        model = {Term((axis,)): _SIZE_OF_A_CURVE for axis in self.mattering}
        model |= self.findings.model
        with one_thread():
            return fit_costs(trials, values, trials.is_bound, self.findings.axes, model)

    def against_best(self, values: np.ndarray) -> np.ndarray:
        """Values of `costs` as multiples of the best config's cost, or else as differences."""
        assert self.costs is not None
        return self.as_change(values - self.costs.estimates[self.best])

    def as_change(self, differences: np.ndarray) -> np.ndarray:
        changes = self.trials.sign * differences
        return np.exp(changes.clip(-700, 700)) if self.trials.by_ratio else changes

    def profile(self, at: int) -> Profile | None:
        costs, axes = self.costs, self.findings.axes
        axis = axes[at]
        if costs is None or not (has_cost := axis.is_active & (costs.counts > 0)).any():
            return None
        tried = axis.places[has_cost]
        places = np.unique(tried if axis.levels else axis.grid.clip(tried.min(), tried.max()))
        assert self.best is not None
        base = self.best
        if not axis.is_active[base]:
            base = int(np.argmin(np.where(has_cost, costs.estimates, np.inf)))
        held = {
            other: np.where(_is_active_at(each, axis, places), each.places[base], math.nan)
            for other, each in enumerate(axes)
        }
        design = costs.posterior.design(held | {at: places})
        values = design @ costs.posterior.weights + costs.estimates[base] - costs.predicted[base]
        return Profile(axis, places, values, design @ costs.posterior.root)


def _is_active_at(child: Axis, parent: Axis, places: np.ndarray) -> np.ndarray:
    """Whether the child was ever active with the parent at each of these places."""
    if parent.name not in child.parents:
        return np.ones(len(places), dtype=bool)
    seen = parent.places[child.is_active & parent.is_active]
    if parent.levels or not len(seen):
        return np.isin(places, seen)
    return (seen.min() <= places) & (places <= seen.max())


_KEPT: WeakKeyDictionary[History, tuple[int, list[Explanation]]] = WeakKeyDictionary()
_LOCK = threading.Lock()


def explanations(run: Run) -> list[Explanation]:
    """One for each objective. There are none without parameters, or before any evaluation.

    The result and the report of a run share them, for as long as the run stands still.
    """
    history = run.history
    with _LOCK:
        if history not in _KEPT or _KEPT[history][0] != len(history.records):
            views = by_objective(run).values() if run.header.spec.parameters else ()
            _KEPT[history] = len(history.records), [*filter(None, map(_explanation, views))]
        return _KEPT[history][1]


def explain(run: Run) -> Explanation | None:
    """That of the first objective."""
    return next(iter(explanations(run)), None)


def _explanation(run: Run) -> Explanation | None:
    if (trials := trials_of(run)) is None:
        return None
    best, default = map(trials.row_of, (best_so_far(run.history), run.history.default))
    return Explanation(trials, [*run.header.spec.parameters], best, default, run.header.spec.goals)


def importance_of(run: Run) -> list[Importance]:
    explanation = explain(run)
    return explanation.importance if explanation else []


def importance_rows(run: Run) -> list[dict[str, Any]]:
    """With several objectives, each has its own rows, which name it."""
    if not run.header.spec.goals.has_several:
        return [vars(each) for each in importance_of(run)]
    return [
        vars(each) | {"objective": explanation.goals.objectives[0].metric}
        for explanation in explanations(run)
        for each in explanation.importance
    ]
