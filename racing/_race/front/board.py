"""What the blocks that a whole field has met say about it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

import stats
from racing._history import History
from racing._race.front.means import Means, event_size, means_of
from racing._race.front.outlook import Outlook
from racing._race.front.scale import Scale, scale_of
from racing._race.front.settings import SETTINGS
from racing._race.front.volume import contributions, gaps

_PRIOR_BLOCKS = 2
"""The field's usual noise counts like so many blocks of a candidate's own."""
_KNEE = 1e4
"""Paired tests do not mind a far candidate, until it takes all the digits of the others."""
_LEAST_SHARE_OF_TIES = 0.95
"""Counts of rare events often agree by luck, so a tie in them is tested against this share."""


class Board:
    """`scores` are by measure, block and candidate. The objectives come before the bounds."""

    def __init__(
        self, history: History, field: Sequence[int], by_mean: bool, population: int | None
    ) -> None:
        self.field, self._goals = field, history.metrics.goals
        self.objective_count = len(self._goals.objectives)
        self._history, self._by_mean, self._population = history, by_mean, population
        self._losses = [table.common(field) for table in history.tables]
        self.depth = len(self._losses[0])
        self._scales = [_scale(each, by_mean) for each in self._losses]
        self.scores = np.array([each.scores.reshape(self.depth, -1) for each in self._scales])

    @cached_property
    def outlook(self) -> Outlook:
        count = self.objective_count
        pairs = list(zip(self._bounded, self._goals.bounds, strict=True))
        none = np.zeros((1, len(self.field)))
        return Outlook(
            self.field,
            self.scores[:count].mean(axis=1).T,
            [each.curve for each in self._scales[:count]],
            self._covariances,
            np.vstack([none + 1, *(means.chances(bound) for means, bound in pairs)]).prod(axis=0),
            np.vstack([none, *(means.excess(bound) for means, bound in pairs)]).sum(axis=0),
            np.isfinite(self._losses[-1]).any(axis=0),
            "the mean cost" if self._by_mean else "the typical cost",
        )

    def tests_against(self, rival: int) -> tuple[np.ndarray, np.ndarray]:
        """By measure and candidate: 1 if it is behind this column, -1 if ahead and 0 if equal on
        every block, and the p-value of a two-sided paired t-test."""
        differences = self.scores - self.scores[:, :, [rival]]
        sides = np.where(differences.mean(axis=1) > 0, 1, -1) * differences.any(axis=1)
        p_values = [stats.control_p_values(each, rival, test="t") for each in self.scores]
        luck = np.where(self._events, _LEAST_SHARE_OF_TIES**self.depth, 0.0)
        return sides, np.where(sides, p_values, luck[:, None])

    def by_promise(self, front: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The columns: this front and the safest, then by the hypervolume that each may add.

        Draws weigh the blocks at random (Wu's 1986 wild bootstrap), so similar configs err alike.
        """
        outlook = self.outlook
        residuals = self._residuals[: self.objective_count]
        noise = self._noise(residuals).clip(1e-6)
        distances = gaps(outlook.means / noise, outlook.means[front] / noise).clip(0)
        if outlook.excess[front].any():  # all seem to miss a constraint, so the nearest matter
            return np.lexsort((distances, outlook.excess))
        own = rng.standard_normal((SETTINGS.draws, self.depth)) @ residuals
        usual = noise[:, None, None] * rng.standard_normal(own.shape)
        shifts = (own + np.sqrt(_PRIOR_BLOCKS) * usual) / self.depth
        # Under constraints, a safe config far behind the front may yet be all that is left.
        span = np.arange(len(self.field)) if self._goals.bounds else front
        places = outlook.frame(span).place(outlook.means + shifts.transpose(1, 2, 0))
        places[~self._safe_in_draws(rng)] = np.inf
        promise = np.mean([contributions(each) for each in places], axis=0)
        comes_first = np.zeros(len(self.field), dtype=bool)
        for means in self._bounded:
            comes_first |= means.values == means.values.min()
        promise[front], comes_first[front] = np.inf, True
        return np.lexsort((distances + outlook.excess, -promise, ~comes_first))

    @cached_property
    def _bounded(self) -> list[Means]:
        """The mean loss in each bound, with stand-ins for failures."""
        history, count = self._history, self.objective_count
        blocks = np.arange(self.depth)
        measures = zip(history.tables, self._losses, self._events, strict=True)
        instances = np.array(
            [history.revealed[self.field[0], at].instance for at in blocks.tolist()]
        )
        return [
            means_of(
                table.with_stand_ins(losses, blocks[:, None]),
                instances,
                self._population,
                is_repeatable=history.repeats_itself,
                event=event,
            )
            for table, losses, event in [*measures][count:]
        ]

    @cached_property
    def _events(self) -> list[float]:
        return [*map(event_size, self._history.tables)]

    @cached_property
    def _residuals(self) -> np.ndarray:
        residuals = self.scores - self.scores.mean(axis=1, keepdims=True)
        is_whole = self.depth == self._history.block_limit
        return 0 * residuals if is_whole else residuals - residuals.mean(axis=2, keepdims=True)

    def _noise(self, residuals: np.ndarray) -> np.ndarray:
        if self.depth == 1:
            return np.full(len(residuals), SETTINGS.unknown_noise)
        return np.sqrt((residuals**2).mean(axis=(1, 2)) * self.depth / (self.depth - 1))

    def _covariances(self, rows: np.ndarray) -> np.ndarray:
        residuals = self._residuals[: self.objective_count, :, rows]
        return residuals.transpose(0, 2, 1) @ residuals / (self.depth * max(self.depth - 1, 1))

    def _safe_in_draws(self, rng: np.random.Generator) -> np.ndarray:
        """Whether each will be found to meet the constraints. Most of the doubt is about the
        instances, and so is shared. Half of it is taken to be left at the end."""
        is_safe = np.ones((SETTINGS.draws, len(self.field)), dtype=bool)
        needed = special.ndtri(SETTINGS.confidence) / 2
        for means, bound in zip(self._bounded, self._goals.bounds, strict=True):
            shared = rng.standard_normal((SETTINGS.draws, 1))
            own = rng.standard_normal(is_safe.shape)
            is_safe &= means.slack(bound) + SETTINGS.doubt_of_errors * shared + own / 3 > needed
        return is_safe


def _scale(losses: np.ndarray, by_mean: bool) -> Scale:
    blocks = np.repeat(np.arange(len(losses)), losses.shape[1])
    rough = scale_of(losses.ravel(), blocks, by_mean, _KNEE).scores.reshape(losses.shape)
    return scale_of(
        losses.ravel(), blocks, by_mean, _KNEE, np.tile(rough.mean(axis=0), len(losses))
    )
