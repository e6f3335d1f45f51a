"""Run times as data: log time = the instance's level + the config's effect + noise.

A capped run is censored. It enters as the log time to expect, given that it lies above the cap
(Schmee and Hahn 1979). That expectation comes from all other runs, with this one left out.
Scores are log times, measured from the instance's level in units of the spread of all runs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from racing._tuning.model.effects import Design, Effects
from racing._tuning.model.protocol import Observations, Timing

_RIDGE = 0.3
"""The noise's variance over that of a level's error. Early and late instances see other configs."""
_USUAL_SPREAD, _PRIOR_WEIGHT, _LEAST_SPREAD = 0.7, 3, 0.02
_BEYOND_THE_CAP = 1.0
"""An instance that no run has finished is taken to need e times its highest cap."""
_CRASH, _FARTHEST = 2.5, 5.0
"""The score of a crash, and the worst score."""
_OUTLIER = 3.5
"""No run counts as more deviations above its expected time. Stalls have a model of their own."""
_STALL_DEVIATIONS, _STALL_FACTOR = 2.3, 3.0
"""A stall is so many deviations above its expected time, and at least this multiple of it."""
_CAPPED_STALL = 40.0
"""The multiple that a stall counts as if it never ended. Under PAR10, most become time-outs."""
_PASSES = 3
_MOST_LEVERAGE = 0.9
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Fit:
    """What a model makes of each candidate's effect. `leverage` is the share of the fitted value
    that comes from the effect itself, and `noise` is the variance of one score."""

    residuals: np.ndarray
    leverage: np.ndarray
    noise: float


@dataclass(frozen=True)
class Reading:
    """The run times in the light of a model.

    Expectations vary less than runs do, so the noise must be fitted to `drawn`, which has a random
    draw for each censored run. Each candidate had so many `runs` whose cap could show a stall, and
    so many `stalls`. These took `severity` times as long as expected, on average.
    """

    effects: Effects
    drawn: Effects
    runs: np.ndarray
    stalls: np.ndarray
    severity: float


class RunTimes:
    """Its `effects` need no model: a censored run is compared with those of its instance alone."""

    def __init__(self, data: Observations) -> None:
        assert data.caps is not None
        self._candidates, self._limit = data.candidates, data.block_limit
        self._instances, self._places = np.unique(data.blocks, return_inverse=True)
        self._design = Design(self._candidates, self._places, len(data.points), _RIDGE)
        ran, logs = (
            data.losses < np.inf,
            _logarithms(np.minimum(data.losses, data.caps)),
        )
        self._censored = ran & (data.losses >= data.caps)
        self._levels, self._unit = _levels_and_spread(
            logs[ran], self._censored[ran], self._places[ran], len(self._instances)
        )
        offsets, self._caps = ([logs, np.log(data.caps)] - self._levels[self._places]) / self._unit
        self._crashed, self._bounds = ~ran, np.where(ran, offsets, _CRASH)
        # An instance counts in the mean as much as it costs. The model predicts for such a one.
        dear = special.softmax(self._levels) @ self._levels
        self._cheapness = np.maximum(dear - self._levels, 0) / np.log(10)
        first = np.where(self._censored, mean_above(self._bounds, 0.0, 1.0), self._bounds)
        self.effects = self._effects(first.clip(-2 * _FARTHEST, _FARTHEST))

    def read(self, fit: Callable[[np.ndarray], Fit]) -> Reading:
        design, scores, who = self._design, self.effects.scores, self._candidates
        for _ in range(_PASSES):
            values, residuals = design.fit(scores)
            found = fit(values)
            own = np.minimum(found.leverage[who] / design.counts[who], _MOST_LEVERAGE)
            means = scores - (residuals + found.residuals[who]) / (1 - own)
            deviations = np.sqrt(found.noise / (1 - own))
            worst = np.minimum(means + _OUTLIER * deviations, _FARTHEST)
            imputed = self._with(mean_above(self._bounds, means, deviations), worst)
            scores = (scores + 2 * imputed) / 3  # all move at once, so a full step would swing

        # Evenly spread quantiles serve as the draws, so that beliefs follow from the history.
        quantiles = (np.arange(len(who)) + 0.5) * _GOLDEN_RATIO % 1
        log_chances = special.log_ndtr((means - self._bounds) / deviations) + np.log(quantiles)
        drawn = self._with(means - deviations * special.ndtri_exp(log_chances), worst)

        stall = means + np.maximum(
            _STALL_DEVIATIONS * deviations, np.log(_STALL_FACTOR) / self._unit
        )
        is_stall = (self._bounds > stall) & ~self._crashed
        factors = np.exp(self._unit * (self._bounds - means)[is_stall])
        factors = np.where(self._censored[is_stall], np.maximum(factors, _CAPPED_STALL), factors)
        return Reading(
            self._effects(scores),
            self._effects(drawn),
            np.bincount(who, is_stall | (self._caps > stall), len(design.counts)),
            np.bincount(who, is_stall, len(design.counts)),
            float(factors.mean()) if len(factors) else 0.0,
        )

    def timing(self, effects: Effects, fitted: np.ndarray, noise: float, drift: float) -> Timing:
        """`fitted` has a model's score for each candidate. `noise` and `drift` are variances."""
        rests, best = effects.scores - fitted[self._candidates], fitted[self._candidates].min()
        offsets = np.bincount(self._places, rests) / np.bincount(self._places)
        return Timing(
            self._instances,
            self._levels + self._unit * (offsets + best),
            1 / (1 + drift * self._cheapness**2),
            self._unit,
            self._unit * np.sqrt(noise),
        )

    def _with(self, guesses: np.ndarray, worst: np.ndarray) -> np.ndarray:
        """The scores, with a guess for each censored run."""
        scores = np.minimum(np.where(self._censored, guesses, self._bounds), worst)
        return np.maximum(scores, -2 * _FARTHEST)

    def _effects(self, scores: np.ndarray) -> Effects:
        return Effects.of(self._design, scores, self._limit, self._cheapness)


def _logarithms(times: np.ndarray) -> np.ndarray:
    """A run that took no time counts as half as long as the quickest that took some."""
    positive = times[times > 0]
    return np.log(np.maximum(times, positive.min() / 2 if len(positive) else 1.0))


def _levels_and_spread(
    logs: np.ndarray, censored: np.ndarray, places: np.ndarray, count: int
) -> tuple[np.ndarray, float]:
    """The mean log time of each of `count` instances, and the deviation from it, by EM."""
    if not len(logs):
        return np.zeros(count), _USUAL_SPREAD
    sizes, highest = np.bincount(places, minlength=count), np.full(count, logs.min())
    np.maximum.at(highest, places, logs)
    is_solved = np.bincount(places, ~censored, count) > 0
    values, spread = logs + censored * _USUAL_SPREAD, _USUAL_SPREAD
    for _ in range(_PASSES):
        means = np.bincount(places, values, count) / np.maximum(sizes, 1)
        levels = np.where(is_solved, means, highest + _BEYOND_THE_CAP)
        offsets = values - levels[places]
        hidden = censored * np.maximum(spread**2 - offsets * (values - logs), 0)
        squares = (offsets**2 + hidden) @ is_solved[places] + _PRIOR_WEIGHT * _USUAL_SPREAD**2
        spread = max(np.sqrt(squares / ((sizes - 1) @ is_solved + _PRIOR_WEIGHT)), _LEAST_SPREAD)
        values = np.where(censored, mean_above(logs, levels[places], spread), logs)
    return levels, spread


def mean_above(
    bounds: np.ndarray, means: np.ndarray | float, deviations: np.ndarray | float
) -> np.ndarray:
    """The mean of a normal variable, given that it exceeds its bound."""
    heights = (bounds - means) / deviations
    return means + deviations * np.sqrt(2 / np.pi) / special.erfcx(heights / np.sqrt(2))
