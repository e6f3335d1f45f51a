"""What a model's scores say about a constraint, which is on the mean of the metric itself."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from racing._history.costs import average
from racing._history.losses import LossTable
from racing._model.belief import Belief
from racing._model.means import CONFIDENCE, Means, means_of
from racing._space.bounds import Bound

_SCORES = np.linspace(-8, 8, 321)
_LEAST_OWN_ERROR = 0.15
"""In deviations of one score: what the search expects to be left of the doubt about its winner."""
_LEAST_FREEDOM = 5
"""A model has seen more than one config on each instance, however few those are."""
_FEWEST_TO_OVERRULE = 3
_AT_ONCE = 200
_CHANCES_AT_THE_EDGE = np.array([0.0, 0.75, 0.8, 0.85, 0.9, 1.0])
"""After so many runs that all gave the limit itself. A few earn a place in the final race."""


class ModelledBound:
    """`table` has the losses in the bound's metric. `population` is as for `means_of`."""

    def __init__(
        self, belief: Belief, bound: Bound, table: LossTable, population: int | None
    ) -> None:
        assert belief.blocks is not None
        self.belief, self._scale, self._bound, self._table = belief, belief.blocks, bound, table
        _, firsts, self._groups = np.unique(belief.data.groups, True, True)
        losses = self._scale.losses_at(_SCORES, np.arange(len(firsts))[:, None])
        instances = belief.data.instances[firsts]
        self._curve = means_of(losses, instances, population, is_repeatable=True)
        lowest = belief.data.losses.min()
        self._is_at_the_edge = lowest == bound.sign * bound.limit and not bound.is_strict
        """As with `errors <= 0`, which no mean can meet with room to spare."""
        self._known = _known_means(table, population)

    @property
    def threshold(self) -> float:
        """A config with a higher score will not be shown to meet the constraint."""
        within = [each for each, mean in self._known.items() if self._holds(mean)]
        return max(self._modelled_threshold(), self.belief.means[within].max(initial=-np.inf))

    def judge(self, candidates: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Each one's chance to meet the constraint, and by how much it seems to miss it."""
        rows, bound = np.array(candidates, dtype=int), self._bound
        means = self._means(self.belief.means[rows], self._deviations(rows))
        chances, excess = means.chances(bound), means.excess(bound)
        if self._is_at_the_edge:
            runs = [len(self._table.finished(each)) * self._is_clean(each) for each in candidates]
            chances = _CHANCES_AT_THE_EDGE.take(np.array(runs, dtype=int), mode="clip")
            excess = np.where(chances, 0.0, excess + 1)
        else:
            chances *= self._is_borne_out(rows, means.values)
        chances *= [not self._fails_too_often(each) for each in candidates]
        if known := [at for at, each in enumerate(candidates) if each in self._known]:
            values = np.array([[self._known[candidates[at]] for at in known]])
            exact = means_of(values, np.zeros(1), population=1, is_repeatable=True)
            chances[known], excess[known] = exact.chances(bound), exact.excess(bound)
        return chances, excess

    def _modelled_threshold(self) -> float:
        if self._is_at_the_edge and (clean := [*filter(self._is_clean, self._table.columns)]):
            return float(np.quantile(self.belief.means[clean], 0.75))
        own = np.full(len(_SCORES), _LEAST_OWN_ERROR * np.sqrt(self._scale.noise))
        means = self._means(_SCORES, own)
        risks = np.maximum.accumulate(-means.slack(self._bound).clip(-1e6, 1e6))
        return float(np.interp(-special.stdtrit(means.freedom, CONFIDENCE), risks, _SCORES))

    def _is_borne_out(self, rows: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Scores make little of a rare spike, so a config's own runs must agree with the model."""
        data, size = self.belief.data, len(self.belief.means)
        expected = self._scale.losses_at(self.belief.means[data.candidates], self._groups)
        counts = np.bincount(data.candidates, minlength=size)
        measured, usual = (
            np.bincount(data.candidates, each / counts[data.candidates], size)[rows]
            for each in (data.losses, expected)
        )
        with np.errstate(all="ignore"):
            own = means * (measured / usual) if self._scale.curve.sign else means + measured - usual
        is_new = counts[rows] < _FEWEST_TO_OVERRULE
        return is_new | (own <= self._bound.sign * self._bound.limit)

    def _deviations(self, rows: np.ndarray) -> np.ndarray:
        parts = np.array_split(rows, len(rows) // _AT_ONCE + 1)
        variances = [np.diag(self.belief.posterior.covariance(each.tolist())) for each in parts]
        return np.sqrt(np.concatenate(variances).clip(1e-12))

    def _holds(self, loss: float) -> bool:
        return self._bound.holds(self._bound.sign * loss)

    def _means(self, scores: np.ndarray, deviations: np.ndarray) -> Means:
        """The doubt about a config's score adds to that about the instances."""
        curve = self._curve
        slopes = np.interp(scores, _SCORES, np.gradient(curve.values, _SCORES))
        return Means(
            np.interp(scores, _SCORES, curve.values),
            np.hypot(np.interp(scores, _SCORES, curve.errors), slopes * deviations),
            max(curve.freedom, _LEAST_FREEDOM),
            curve.is_positive,
            np.zeros(len(scores), dtype=bool),
        )

    def _is_clean(self, candidate: int) -> bool:
        return self._holds(max(self._table.finished(candidate).values(), default=np.inf))

    def _fails_too_often(self, candidate: int) -> bool:
        """A failure's score is only a little worse than the rest, while a time-out is far worse."""
        column = self._table.finished(candidate)
        if max(column.values(), default=0) < np.inf:
            return False
        losses = self._table.with_stand_ins(np.array([*column.values()]), np.array([*column]))
        return not self._holds(average(losses.tolist()))


def _known_means(table: LossTable, population: int | None) -> dict[int, float]:
    """Of the candidates that have run all there is, or of all if the config alone decides."""
    columns = {each: [*table.finished(each).values()] for each in table.columns}
    columns = {each: own for each, own in columns.items() if max(own, default=np.inf) < np.inf}
    if not table.varies_within_a_config and any(own[1:] for own in columns.values()):
        return {each: own[0] for each, own in columns.items()}
    whole = (each for each in columns if table.depth(each) == table.block_limit == population)
    return {each: average(table.common([each])[:, 0].tolist()) for each in whole}
