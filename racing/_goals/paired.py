"""The blocks that a whole field has met, and what they say about it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

import stats
from racing._engine import Allowance
from racing._goals.rules import RaceView
from racing._history import History
from racing._history.losses import LARGEST_LOSS, LossTable
from racing._model.scale import BlockScale, Curve, scale_of

if TYPE_CHECKING:
    from racing._model.means import Means

CAPPED_FACTOR = 2.0
"""To order candidates, a capped run is guessed to need this multiple of its cap."""
_KNEE = 1e4
"""Paired tests do not mind a far candidate, until it takes all the digits of the others."""
_LEAST_SHARE_OF_TIES = 0.95
"""Counts of rare events often agree by luck, so a tie in them is tested against this share."""


@dataclass(frozen=True)
class PairedTable:
    """`Estimates` of a field by measurement alone. Its arrays have a column for each of the field.

    `allowance` and `entrant_count` are those of the race. Scores are of the losses themselves if
    the table `is_linear`, and otherwise of their logarithms. `population` is as for `means_of`.
    """

    history: History
    field: list[int]
    allowance: Allowance
    entrant_count: int
    rng: np.random.Generator
    first_test: int
    is_linear: bool = False
    population: int | None = None
    beliefs: None = None

    def among(self, field: Sequence[int]) -> "PairedTable":
        return self if list(field) == self.field else replace(self, field=list(field))

    @cached_property
    def reach(self) -> int:
        """How many of the first blocks the whole field has met."""
        return min(map(self.history.losses.reach, self.field))

    @cached_property
    def blocks(self) -> np.ndarray:
        """Those blocks, less the ones on which every run was capped."""
        return np.flatnonzero(~self._capped.all(axis=1))

    @cached_property
    def is_capped(self) -> np.ndarray:
        return self._capped[self.blocks]

    @cached_property
    def capped_runs(self) -> np.ndarray:
        return self.is_capped.sum(axis=0)

    @property
    def depth(self) -> int:
        return len(self.blocks)

    @property
    def is_due(self) -> bool:
        """Whether there are enough blocks for a test."""
        return self.depth >= self.first_test

    @cached_property
    def view(self) -> RaceView:
        """The first objective as a rule sees it. A capped run stands at its cap."""
        history, losses = self.history, self._losses(self.history.losses)
        if history.losses is not history.resource_losses:
            losses = self._completed(history.losses)
        return RaceView(
            names=tuple(history.candidates[each].name for each in self.field),
            costs=losses,
            finite_costs=history.losses.with_stand_ins(losses, self.blocks[:, None]),
            entrant_count=self.entrant_count,
            spent=self.allowance.spent,
            budget=self.allowance.total,
            rng=self.rng,
        )

    @cached_property
    def scores(self) -> np.ndarray:
        """By measure, block and candidate. The objectives come before the bounds."""
        if not self.depth:
            return np.zeros((len(self.history.tables), 1, len(self.field)))
        return np.array([each.scores.reshape(self.depth, -1) for each in self._scales])

    @property
    def objective_count(self) -> int:
        return len(self.history.metrics.goals.objectives)

    @cached_property
    def means(self) -> np.ndarray:
        return self.scores[: self.objective_count].mean(axis=1).T

    @property
    def curves(self) -> list[Curve]:
        if not self.depth:
            return [Curve(0)] * self.objective_count
        return [each.curve for each in self._scales[: self.objective_count]]

    @cached_property
    def residuals(self) -> np.ndarray:
        """Of the objectives' scores. Who has met all the blocks that there are has no error."""
        scores = self.scores[: self.objective_count]
        residuals = scores - scores.mean(axis=1, keepdims=True)
        is_whole = self.depth == self.history.block_limit
        return 0 * residuals if is_whole else residuals - residuals.mean(axis=2, keepdims=True)

    def covariances(self, rows: np.ndarray) -> np.ndarray:
        residuals, depth = self.residuals[:, :, rows], max(self.depth, 1)
        return residuals.transpose(0, 2, 1) @ residuals / (depth * max(depth - 1, 1))

    def tests_against(self, rival: int) -> tuple[np.ndarray, np.ndarray]:
        """By measure and column: 1 if it is behind the rival's column, -1 if ahead and 0 if equal
        on every block, and the p-value of a two-sided paired t-test.

        Where a capped run could reverse the result, the p-value is 1.
        """
        differences = self.scores - self.scores[:, :, [rival]]
        sides = np.where(differences.mean(axis=1) > 0, 1, -1) * differences.any(axis=1)
        p_values = [stats.control_p_values(each, rival, test="t") for each in self.scores]
        luck = np.where(self._events, _LEAST_SHARE_OF_TIES**self.depth, 0.0)
        has_capped = self.capped_runs > 0
        is_resource = [[each is self.history.resource_losses] for each in self.history.tables]
        is_open = has_capped[rival] | (has_capped & ~(np.array(is_resource) & (sides > 0)))
        return sides, np.where(is_open, 1.0, np.where(sides, p_values, luck[:, None]))

    @cached_property
    def slacks(self) -> np.ndarray:
        """By bound and candidate: by how many standard errors its mean is within the bound."""
        return self._against_the_bounds[0]

    @cached_property
    def feasibility(self) -> tuple[np.ndarray, np.ndarray]:
        _, chances, excess = self._against_the_bounds
        return chances.prod(axis=0), excess.sum(axis=0)

    @cached_property
    def chances_in_the_resource(self) -> np.ndarray:
        """Each one's chance to meet a bound on the resource, which a capped run can only raise."""
        bounded = self.history.tables[self.objective_count :]
        is_resource = [each is self.history.resource_losses for each in bounded]
        return np.asarray(self._against_the_bounds[1][is_resource].prod(axis=0))

    @cached_property
    def _against_the_bounds(self) -> np.ndarray:
        """Slacks, chances and excesses. Each candidate is judged on all its own runs, since a
        constraint needs no pairing. One without a finished run has even chances."""
        bounds, tables = self.history.metrics.goals.bounds, self.history.tables
        results = np.zeros((3, len(bounds), len(self.field)))
        results[1] = 0.5
        for at, bound in enumerate(bounds):
            measure = self.objective_count + at
            for columns, means in self._own_means(tables[measure], self._events[measure]):
                judged = means.slack(bound), means.chances(bound), means.excess(bound)
                results[:, at, columns] = judged
            if tables[measure] is self.history.resource_losses:  # a lower bound proves no safety
                is_capped = np.isin(self.field, [each for each, _ in tables[measure].capped])
                results[1, at, is_capped] = results[1, at, is_capped].clip(max=0.5)
        return results

    def _own_means(self, table: LossTable, event: float) -> list[tuple[list[int], "Means"]]:
        from racing._model.means import means_of  # SciPy would delay the first evaluation

        history, groups = self.history, defaultdict(list)
        for column, each in enumerate(self.field):
            own = table.columns.get(each, {}) if table is history.resource_losses else None
            groups[tuple(sorted(table.finished(each) if own is None else own))].append(column)
        results = []
        for blocks, columns in groups.items():
            if not blocks:
                continue
            who = [self.field[column] for column in columns]
            losses = np.array([[table.columns[each][at] for each in who] for at in blocks])
            means = means_of(
                table.with_stand_ins(losses, np.array(blocks)[:, None]),
                np.array([history.revealed[who[0], at].instance for at in blocks]),
                self.population,
                is_repeatable=history.repeats_itself,
                event=event,
            )
            results.append((columns, means))
        return results

    @cached_property
    def _capped(self) -> np.ndarray:
        losses, flags = self.history.losses, np.zeros((self.reach, len(self.field)), dtype=bool)
        for column, each in enumerate(self.field if losses.capped else ()):
            for block in range(losses.depth(each), self.reach):
                flags[block, column] = (each, block) in losses.capped
        return flags

    def _losses(self, table: LossTable) -> np.ndarray:
        if not self._capped.any():
            return table.common(self.field)
        rows = [[table.columns[each][at] for each in self.field] for at in self.blocks.tolist()]
        return np.array(rows).reshape(self.depth, len(self.field))

    def _completed(self, table: LossTable) -> np.ndarray:
        """With a guess for each capped run. In the resource it is a multiple of the cap. In any
        other metric it is the value that has the candidate's usual rank on the block."""
        losses, capped = self._losses(table), self.is_capped
        if not capped.any():
            return losses
        if table is self.history.resource_losses:
            return np.where(capped, CAPPED_FACTOR * losses, losses)
        known = np.where(capped, np.nan, losses)
        ordered, counts = np.sort(known, axis=1), (~capped).sum(axis=1, keepdims=True)
        shares = (known.argsort(axis=1).argsort(axis=1) + 0.5) / counts
        usual = (0.5 + np.where(capped, 0, shares).sum(axis=0)) / (1 + (~capped).sum(axis=0))
        guesses = np.take_along_axis(ordered, (usual * counts).astype(int), axis=1)
        return np.where(capped, guesses, losses)

    @cached_property
    def _scales(self) -> list[BlockScale]:
        scales, blocks = [], np.repeat(np.arange(self.depth), len(self.field))
        for table in self.history.tables:
            losses = self._completed(table).ravel()
            losses = np.where(losses < LARGEST_LOSS, losses, np.inf)
            rough = scale_of(losses, blocks, self.is_linear, _KNEE).scores.reshape(self.depth, -1)
            expected = np.tile(rough.mean(axis=0), self.depth)
            scales.append(scale_of(losses, blocks, self.is_linear, _KNEE, expected))
        return scales

    @cached_property
    def _events(self) -> list[float]:
        return [table.event_size() for table in self.history.tables]
