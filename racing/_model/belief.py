"""From the losses in one measure to a belief about every config.

A `Scale` turns losses into scores that can be added up across blocks, and conditions a surrogate
on them. This file has the scales of costs, and `run_times.py` that of censored run times.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from racing._history.losses import LARGEST_LOSS
from racing._model.effects import Design, Effects, effects_on_the_mean
from racing._model.protocol import Observations, Posterior, Surrogate, one_thread
from racing._model.risk import Disasters, Risk, fit_risk
from racing._model.scale import BlockScale, Curve, scale_of
from racing._model.scores import robust_scores

_RETRAINING_GROWTH = 1.25
"""A surrogate is trained again once the evaluations have grown by this factor."""
_RIDGE = 1.5
"""The variance of a score over that of a block's offset, which is small once scores are centred."""
_OFFSET_DRIFT = 0.1
"""The variance of a block's offset that comes from its configs being better than earlier ones."""
_KNEE = 6.0
"""Outliers are compressed from here on, or a smooth model would take a cliff for noise."""
_DISASTER = 10.0
"""A disaster is this many times further behind its block's best than such a config usually is."""
_CLASSES = 5
_RISK_WEIGHT = 3.0
"""Where scores are not logarithms, a risk of up to about this score counts in full."""


class Timing(NamedTuple):
    """What a run costs. On each of the `instances`, a config with the score s usually takes
    exp(level + `unit` * s), and `noise` is the deviation of one run's log time.

    An instance's `fidelity` is the share of the variance between configs on it that carries over
    to the dear instances. `scores` are the candidates', without their risk.
    """

    instances: np.ndarray
    levels: np.ndarray
    fidelity: np.ndarray
    scores: np.ndarray
    unit: float
    noise: float


@dataclass(frozen=True)
class Belief:
    """Scores of configs in one measure, of which less is better. They include any `risk`.

    `curve` leads from differences in scores back to those in losses. `effects` are what the
    surrogate is trained on. A scale may add `timing`, `blocks` or `disasters`.
    """

    data: Observations
    surrogate: Surrogate
    posterior: Posterior
    effects: Effects
    curve: Curve
    timing: Timing | None = None
    blocks: BlockScale | None = None
    disasters: Disasters | None = None
    risk: Risk | None = None
    trained_at: int = 0

    @property
    def notes(self) -> dict[str, Any]:
        """Plain data to store, from which `fit_belief` gives this same belief again."""
        return self.surrogate.notes | {"fitted_at": self.trained_at}

    @cached_property
    def means(self) -> np.ndarray:
        """Of the candidates. Without evidence it is infinite."""
        return self.posterior.means + self.candidate_risks

    @cached_property
    def candidate_risks(self) -> np.ndarray:
        """Its own runs clear a candidate of what its relatives did. Stalls in run time mostly go by
        the seed, so there one good run on the instance proves little."""
        risks = self.risks(self.data.points)
        if self.risk is None or (self.timing and self.data.block_limit is None):
            return risks
        return np.where(self.risk.is_cleared, risks.min(), risks)

    def risks(self, points: np.ndarray) -> np.ndarray:
        """What disasters add to the scores of these configs."""
        if self.risk is None:
            return np.zeros(len(points))
        return self.risk(points) * self.risk_weight

    @property
    def risk_weight(self) -> float:
        """The score of a factor of e in the mean."""
        return 1 / self.curve.unit if self.curve.sign else _RISK_WEIGHT

    def expect(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.expect(points) + self.risks(points)

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means, deviations = self.posterior.predict(points)
        return means + self.risks(points), deviations

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        inflation: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        risks = np.r_[self.risks(points), self.candidate_risks[list(candidates)]]
        return self.posterior.draw(points, candidates, inflation, count, rng) + risks

    def chance_to_beat(self, candidate: int, rival: int) -> float:
        with one_thread():
            (own, shared), (_, other) = self.posterior.covariance([candidate, rival])
        lead = self.means[rival] - self.means[candidate]
        return float(special.ndtr(lead / np.sqrt(max(own + other - 2 * shared, 1e-12))))


Scale = Callable[[Observations, Surrogate], Belief]


def fit_belief(
    data: Observations, scale: Scale, surrogate: Surrogate, notes: Mapping[str, Any], by_mean: bool
) -> Belief:
    """`notes` are the latest that were stored. If the user pays `by_mean`, disasters count too."""
    restored = surrogate.restored(notes)
    surrogate, trained_at = restored or surrogate, notes.get("fitted_at", 0) if restored else 0
    has_news = len(data.losses) >= _RETRAINING_GROWTH * trained_at
    if has_news and (data.losses != data.losses[0]).any():
        surrogate = surrogate.trained(data, scale(data, surrogate).effects)
        trained_at = len(data.losses)
    belief = replace(scale(data, surrogate), trained_at=trained_at)
    if not by_mean:
        return belief
    risk = fit_risk(data, belief.disasters or _outliers(belief), surrogate.relevance)
    return replace(belief, risk=risk)


def robust_scale(data: Observations, surrogate: Surrogate) -> Belief:
    """For one objective. Every block counts about the same, and outliers count little."""
    design = _design(data, _RIDGE)
    scores = robust_scores(data.losses, design.blocks)
    effects = Effects.of(design, scores, data.block_limit)
    curve = Curve(0, _unit(data.losses, scores, design.blocks))
    return Belief(data, surrogate, surrogate.posterior(data, effects), effects, curve)


def mean_scale(data: Observations, surrogate: Surrogate) -> Belief:
    """For the arithmetic mean, in which a block counts as much as its losses differ."""
    effects, unit = effects_on_the_mean(_design(data, _RIDGE), data.losses, data.block_limit)
    return Belief(data, surrogate, surrogate.posterior(data, effects), effects, Curve(0, unit))


def metric_scale(data: Observations, surrogate: Surrogate, *, is_linear: bool = False) -> Belief:
    """For one of several metrics, whose scores must keep their distances.

    The configs on a block are few and unlike, so its scale is found again once they are known.
    """
    noise = surrogate.variances.noise + surrogate.variances.interaction / 4
    sizes = np.unique(data.groups, return_counts=True)[1]
    design = _design(data, noise / (_OFFSET_DRIFT + 1 / sizes))

    def scaled(expected: np.ndarray | None) -> tuple[BlockScale, Effects]:
        blocks = scale_of(data.losses, design.blocks, is_linear, _KNEE, expected)
        effects = Effects.of(design, blocks.scores, data.block_limit)
        return replace(blocks, noise=noise), replace(effects, usual_noise=noise)

    blocks, effects = scaled(None)
    posterior = surrogate.posterior(data, effects)
    for _ in range(2):
        blocks, effects = scaled(posterior.means[data.candidates])
        posterior = posterior.given(effects.values)
    return Belief(data, surrogate, posterior, effects, blocks.curve, blocks=blocks)


def _design(data: Observations, ridge: float | np.ndarray) -> Design:
    groups = np.unique(data.groups, return_inverse=True)[1]
    return Design(data.candidates, groups, len(data.points), ridge)


def _behind_the_best(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    values, best = values.clip(-LARGEST_LOSS, LARGEST_LOSS), np.full(groups.max() + 1, np.inf)
    np.minimum.at(best, groups, values)
    return values - best[groups]


def _unit(losses: np.ndarray, scores: np.ndarray, groups: np.ndarray) -> float:
    """The usual difference in losses for a difference of 1 in scores."""
    losses, scores = _behind_the_best(losses, groups), _behind_the_best(scores, groups)
    differs = (losses > 0) & (scores > 0)
    return float(np.median(losses[differs] / scores[differs])) if differs.any() else 1.0


def _outliers(belief: Belief) -> Disasters:
    """The runs that failed or were far behind, where configs of their class usually do neither."""
    data, curve = belief.data, belief.curve
    places = np.unique(data.instances, return_inverse=True)[1]
    behind = _behind_the_best(data.losses, places)
    was = np.zeros(len(behind), dtype=bool)
    if behind.any():
        least = np.median(behind[behind > 0])
        order = np.argsort(belief.posterior.means[data.candidates], kind="stable")
        for rows in np.array_split(order, min(_CLASSES, len(order))):
            fails_rarely = data.failed[rows].mean() < 0.5
            is_far = behind[rows] > _DISASTER * max(np.median(behind[rows]), least)
            was[rows] = is_far | (data.failed[rows] & fails_rarely)
    size = np.median(np.abs(data.losses)) if curve.sign else _RISK_WEIGHT * curve.unit
    return Disasters(was * behind / max(size, 1 / LARGEST_LOSS), np.ones(len(was), dtype=bool))
