"""Bayesian linear regression of evaluations on terms, with an offset for each group.

    value = the group's offset + the terms + what belongs to the config alone + noise

A term's weights have the prior N(0, size * variance). The variance has Jeffreys's prior, so the
marginal likelihood has a closed form. Unlike a p-value, a ratio of such likelihoods does not depend
on how the search chose its configs.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from racing._result.explain.axes import Axis

GATE_HEIGHT = 2.0
"""A gate that is open half of the time then has unit variance, like any other term."""
_NEGLIGIBLE = 1e-3
"""This share of the variance always counts as noise. Otherwise there would be no end to explaining
a target that has none."""


class Term(NamedTuple):
    """The effect of one axis, or of two whose `gates` are both open."""

    axes: tuple[int, ...]
    gates: tuple[int, ...] = ()

    def columns(self, axes: Sequence[Axis], places: Mapping[int, np.ndarray]) -> np.ndarray:
        """At these places, and at those of the configs tried for any other axis."""
        own = [(axes[each], places.get(each, axes[each].places)) for each in self.axes]
        if not self.gates:
            return own[0][0].shapes(own[0][1])
        first, second = (axis.gates(at) for axis, at in own)
        return GATE_HEIGHT * (first[:, self.gates[0]] * second[:, self.gates[1]])[:, None]


Model = Mapping[Term, float]
"""Terms, each with its size."""


class Layout:
    """Who met which group. Groups are numbered from 0, with none left out."""

    def __init__(self, rows: np.ndarray, groups: np.ndarray, config_count: int) -> None:
        self.rows, self.groups = rows, groups
        self.counts = np.bincount(rows, minlength=config_count)
        met = np.zeros((config_count, groups.max() + 1))
        np.add.at(met, (rows, groups), 1)
        self.shares = met / np.maximum(self.counts, 1)[:, None]
        # What the repeats of a config say of the offsets fits in a row for each group.
        lengths, turns = np.linalg.eigh(np.diag(met.sum(axis=0)) - met.T @ self.shares)
        self._lengths, self._turns = np.sqrt(lengths[lengths > 1e-8]), turns[:, lengths > 1e-8].T
        self.contrasts = self._lengths[:, None] * self._turns

    def means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.rows, values, len(self.counts)) / np.maximum(self.counts, 1)

    def within(self, values: np.ndarray) -> np.ndarray:
        """What `contrasts` times the offsets should come to."""
        rests = values - self.means(values)[self.rows]
        return self._turns @ np.bincount(self.groups, rests) / self._lengths

    def noise(self, values: np.ndarray) -> float:
        """The variance between a config's evaluations that no offsets explain, or 0 if too few
        configs ran twice."""
        rests, explained = values - self.means(values)[self.rows], self.within(values)
        freedom = len(values) - np.count_nonzero(self.counts) - len(explained)
        return max(rests @ rests - explained @ explained, 0) / freedom if freedom > 2 else 0.0


@dataclass(frozen=True)
class Posterior:
    """The terms' `weights`, end to end. `root @ root.T` is their covariance."""

    axes: Sequence[Axis]
    terms: Sequence[Term]
    weights: np.ndarray
    root: np.ndarray
    offsets: np.ndarray

    def design(self, places: Mapping[int, np.ndarray] | None = None) -> np.ndarray:
        """A row for each config tried, or for each of the places, given for every axis in use."""
        columns = [term.columns(self.axes, places or {}) for term in self.terms]
        count = len(next(iter(places.values())) if places else self.axes[0].places)
        return np.hstack([np.empty((count, 0)), *columns])


class Solution(NamedTuple):
    """The terms' columns times `root` are like an orthonormal basis, on which the values have
    these `parts`. `squares` is what is left of them."""

    root: np.ndarray
    parts: np.ndarray
    squares: float
    log_likelihood: float


class Regression:
    """`own` and `noise` are variances, up to a common factor. `own` has one for each config."""

    def __init__(
        self,
        axes: Sequence[Axis],
        layout: Layout,
        values: np.ndarray,
        own: np.ndarray,
        noise: float,
    ) -> None:
        self.axes, counts = axes, layout.counts
        precisions = counts / (np.maximum(counts, 1) * own + noise)
        unit = np.median(precisions[counts > 0])
        self.roots, root = np.sqrt(precisions / unit), 1 / math.sqrt(noise * unit)
        offsets = np.vstack([self.roots[:, None] * layout.shares, root * layout.contrasts])
        self.offsets, self._triangle = np.linalg.qr(offsets)
        self._values = np.r_[self.roots * layout.means(values), root * layout.within(values)]
        self.target = self._values - self.offsets @ (self.offsets.T @ self._values)
        self.freedom = max(np.count_nonzero(counts) - np.diff(layout.contrasts.shape).item(), 1)
        squares = self.target @ self.target
        self._squares = squares + _NEGLIGIBLE * max(squares, self.freedom / unit)
        self._columns: dict[Term, np.ndarray] = {}

    def solve(self, model: Model) -> Solution:
        columns = self.columns([*model])
        design = np.hstack([np.empty((len(self.target), 0)), *columns])
        priors = np.repeat([*model.values()], [each.shape[1] for each in columns] or 0)
        factor = np.linalg.cholesky(design.T @ design + np.diag(1 / priors))
        root = linalg.lapack.dtrtri(factor, lower=True)[0].T if model else factor
        parts = root.T @ (design.T @ self.target)
        squares = float(self._squares - parts @ parts)
        log_volume = np.log(np.diag(factor)).sum() + np.log(priors).sum() / 2
        return Solution(root, parts, squares, -log_volume - self.freedom / 2 * math.log(squares))

    def posterior(self, model: Model) -> Posterior:
        root, parts, squares, _ = self.solve(model)
        weights, deviation = root @ parts, math.sqrt(squares / self.freedom)
        found = Posterior(self.axes, [*model], weights, root * deviation, np.empty(0))
        rests = self._values.copy()
        rests[: len(self.roots)] -= self.roots * (found.design() @ weights)
        offsets = linalg.solve_triangular(self._triangle, self.offsets.T @ rests)
        return Posterior(self.axes, found.terms, weights, found.root, offsets)

    def columns(self, terms: Sequence[Term]) -> list[np.ndarray]:
        """Weighted, and without what the offsets could explain as well."""
        if new := [each for each in terms if each not in self._columns]:
            own = [each.columns(self.axes, {}) for each in new]
            columns = self.roots[:, None] * np.hstack(own)
            rests = self.offsets @ (-self.offsets[: len(columns)].T @ columns)
            rests[: len(columns)] += columns
            ends = np.cumsum([each.shape[1] for each in own])[:-1]
            self._columns.update(zip(new, np.split(rests, ends, axis=1), strict=True))
        return [self._columns[each] for each in terms]
