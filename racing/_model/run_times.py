"""The scale of run times: log time = the instance's level + the config's effect + noise.

A capped run is censored. It enters as the log time to expect, given that it lies above the cap
(Schmee and Hahn 1979). That expectation comes from all other runs, with this one left out.
Scores are log times, measured from the instance's level in units of the spread of all runs.
"""

import numpy as np
from scipy import special

from racing._model.belief import Belief, Timing
from racing._model.effects import Design, Effects
from racing._model.protocol import Observations, Posterior, Surrogate
from racing._model.risk import Disasters
from racing._model.scale import Curve, group_medians

_RIDGE = 0.3
"""The noise's variance over that of a level's error. Early and late instances see other configs."""
_USUAL_SPREAD, _PRIOR_WEIGHT, _LEAST_SPREAD = 0.7, 3, 0.02
_BEYOND_THE_CAP = 1.0
"""An instance that no run has finished is taken to need e times its highest cap."""
_CRASH, _FARTHEST = 2.5, 5.0
"""The score of a crash, and the worst score."""
_OUTLIER = 3.5
"""No run counts as more deviations above its expected time. The model of risk covers the rest."""
_STALL_DEVIATIONS, _STALL_FACTOR = 2.3, 3.0
"""A stall is so many deviations above its expected time, and at least this multiple of it."""
_JUST_BAD = 1.0
"""The slow runs of a config with a worse score than this are no surprise."""
_CAPPED_STALL = 40.0
"""The multiple that a stall counts as if it never ended. Under PAR10, most become time-outs."""
_PASSES = 3
_MOST_LEVERAGE = 0.9
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def run_time_scale(data: Observations, surrogate: Surrogate) -> Belief:
    """Expectations vary less than runs do, so the surrogate is trained on a draw for each censored
    run. Evenly spread quantiles serve as the draws, so that the belief follows from the history."""
    times, noise = RunTimes(data), surrogate.variances.noise
    posterior = surrogate.posterior(data, times.effects)
    scores, means, deviations = times.imputed(posterior, noise)
    posterior = posterior.given(times.effects_of(scores).values)
    quantiles = (np.arange(len(scores)) + 0.5) * _GOLDEN_RATIO % 1
    log_chances = special.log_ndtr((means - times.bounds) / deviations) + np.log(quantiles)
    drawn = times.with_guesses(
        means - deviations * special.ndtri_exp(log_chances), means, deviations
    )
    fitted = posterior.means[data.candidates]
    offsets = np.bincount(times.places, scores - fitted) / np.bincount(times.places)
    timing = Timing(
        times.instances,
        times.levels + times.unit * offsets,
        1 / (1 + surrogate.variances.drift * times.cheapness**2),
        posterior.means,
        times.unit,
        times.unit * np.sqrt(noise),
    )
    disasters = times.stalls(means, deviations, fitted)
    curve, effects = Curve(1, times.unit, times.unit), times.effects_of(drawn)
    return Belief(data, surrogate, posterior, effects, curve, timing, disasters=disasters)


class RunTimes:
    """`bounds` are the runs' scores, or for a censored run the least that it can be.

    Its `effects` need no model: a censored run is compared with those of its instance alone.
    """

    def __init__(self, data: Observations) -> None:
        self._data = data
        self.instances, self.places = np.unique(data.instances, return_inverse=True)
        self._design = Design(data.candidates, self.places, len(data.points), _RIDGE)
        self._is_censored = (data.losses < np.inf) & (data.losses >= data.caps)
        self._has_crashed = (data.losses == np.inf) | (data.failed & ~self._is_censored)
        ran, logs = ~self._has_crashed, _logarithms(np.minimum(data.losses, data.caps))
        self.levels, self.unit = _levels_and_spread(
            logs[ran], self._is_censored[ran], self.places[ran], len(self.instances)
        )
        offsets, self._caps = ([logs, np.log(data.caps)] - self.levels[self.places]) / self.unit
        self.bounds = np.where(ran, offsets, _CRASH)
        # An instance counts in the mean as much as it costs. The model predicts for such a one.
        dear = special.softmax(self.levels) @ self.levels
        self.cheapness = np.maximum(dear - self.levels, 0) / np.log(10)
        first = np.where(self._is_censored, mean_above(self.bounds, 0.0, 1.0), self.bounds)
        self.effects = self.effects_of(first.clip(-2 * _FARTHEST, _FARTHEST))

    def imputed(self, posterior: Posterior, noise: float) -> tuple[np.ndarray, ...]:
        """The scores, and the mean and deviation that all other runs predict for each."""
        design, scores, who = self._design, self.effects.scores, self._data.candidates
        for _ in range(_PASSES):
            values, residuals = design.fit(scores)
            found = posterior.leave_one_out(values)
            own = np.minimum(found.leverage[who] / design.counts[who], _MOST_LEVERAGE)
            means = scores - (residuals + found.residuals[who]) / (1 - own)
            deviations = np.sqrt(noise / (1 - own))
            guessed = self.with_guesses(
                mean_above(self.bounds, means, deviations), means, deviations
            )
            scores = (scores + 2 * guessed) / 3  # all move at once, so a full step would swing
        return scores, means, deviations

    def with_guesses(
        self, guesses: np.ndarray, means: np.ndarray, deviations: np.ndarray
    ) -> np.ndarray:
        """The scores, with a guess for each censored run, and with no outliers."""
        worst = np.minimum(means + _OUTLIER * deviations, _FARTHEST)
        scores = np.minimum(np.where(self._is_censored, guesses, self.bounds), worst)
        return np.maximum(scores, -2 * _FARTHEST)

    def stalls(self, means: np.ndarray, deviations: np.ndarray, fitted: np.ndarray) -> Disasters:
        """The runs that crashed or took far longer than expected, by configs that are not just bad.

        If most runs on an instance stall, they hide each other. So a run that did not finish is
        also compared with those that did.
        """
        data, finished = self._data, ~self._is_censored & ~self._has_crashed
        rests = (self.bounds - fitted)[finished]
        offsets = group_medians(rests, self.places[finished], len(self.instances))
        usual = fitted + offsets[self.places]
        expected = np.where(finished, means, np.fmin(means, usual))
        margin = np.maximum(_STALL_DEVIATIONS * deviations, np.log(_STALL_FACTOR) / self.unit)
        was = (self._has_crashed | (self.bounds > expected + margin)) & (fitted < _JUST_BAD)
        factors = np.exp(self.unit * (self.bounds - expected))
        factors = np.where(finished, factors, np.maximum(factors, _CAPPED_STALL))
        priced = data.losses / np.exp(self.levels).mean()
        factors = np.where(data.failed & (priced < np.inf), np.maximum(priced, factors), factors)
        return Disasters(factors * was, self._caps > expected + margin)

    def effects_of(self, scores: np.ndarray) -> Effects:
        return Effects.of(self._design, scores, self._data.block_limit, self.cheapness)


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
