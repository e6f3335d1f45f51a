"""Any goal, among the configs that meet the constraints."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from racing._goals.paired import PairedTable
from racing._goals.pareto import FEWEST_TO_BE_CERTAIN, distances_to, expected_contributions, rows_of
from racing._goals.protocol import Acquisition, Estimates, Goal, MayOust, Ranking
from racing._goals.rules import Drop
from racing._history import History
from racing._history.records import FRONT, Ending
from racing._model.means import CONFIDENCE

if TYPE_CHECKING:
    from racing._model.beliefs import Beliefs, Predictions

_EQUAL_CHANCES = 0.04
"""If none is safe, those whose chances are within this of the best one's take their place."""
_CERTAINTY = 0.99999
"""A config with this chance may put safer ones out. The race looks after every round, and a sample
that lacks the few large instances has both too low a mean and too small an error."""
_DOUBT_OF_ERRORS = 2.0
"""For the same reason, pacing takes the error of a constrained mean to be this much larger."""
_HOPELESS = 0.001
"""A config with this chance is dropped as infeasible."""
_LADDER = (CONFIDENCE, 0.85, 0.995, 0.7)
"""The finalists are the best configs that have these chances to meet the constraints. So the final
race can clear a bold one, and has a safe one to fall back on."""
_BLOCKS_TO_FIND_A_SPIKE = 300
"""While there is budget, the survivors meet so many. That shows a spike on 1% of the blocks."""
_DRAWS = 64


@dataclass(frozen=True)
class Constrained:
    """It sets the infeasible aside, and leaves the rest to the `inner` goal."""

    inner: Goal
    history: History
    alpha: float
    is_bounded: bool = False

    def rank(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        """After the front come all that are likely to be feasible, which may yet be shown."""
        safe, criterion = self._safe_rows(estimates, CONFIDENCE)
        best = self.inner.rank(estimates, most, safe) if len(safe) else None
        likely = np.flatnonzero(self._chances(estimates) >= 0.5)
        hopeful = self.inner.rank(estimates, most, likely).order if len(likely) > len(safe) else ()
        return self._completed(estimates, best, hopeful, criterion)

    def choose(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        safe, criterion = self._safe_rows(estimates, CONFIDENCE)
        best = self.inner.choose(estimates, most, safe) if len(safe) else None
        return self._completed(estimates, best, (), criterion)

    def ending(self, ranking: Ranking, stop_reason: str) -> Ending:
        return Ending(ranking.order, ranking.criterion, stop_reason, ranking.front)

    def notes(self, ranking: Ranking) -> dict[str, object]:
        return {FRONT: list(ranking.front)}

    def eliminate(
        self, table: PairedTable, ranking: Ranking, may_oust: MayOust | None = None
    ) -> list[Drop]:
        """A rival must be sure to meet the constraints, or be the safer of the two."""
        if not table.is_due:
            return []
        chances, count = table.feasibility[0], table.objective_count
        is_known = (table.capped_runs == 0) & (table.depth >= FEWEST_TO_BE_CERTAIN)

        @cache
        def is_no_safer(rival: int) -> np.ndarray:
            sides, p_values = table.tests_against(rival)
            return np.asarray(((sides >= 0) & (p_values < self.alpha))[count:].all(axis=0))

        def may_oust_safely(rival: int) -> np.ndarray:
            return is_no_safer(rival) | (is_known[rival] and chances[rival] >= _CERTAINTY)

        leader = table.field.index(ranking.leader)
        is_hopeless = is_known & (chances <= _HOPELESS)
        if table.depth >= FEWEST_TO_BE_CERTAIN:
            is_hopeless |= table.chances_in_the_resource <= _HOPELESS
        is_hopeless[leader] = False
        is_hopeless &= is_no_safer(leader) | (chances[leader] > _HOPELESS)
        drops = {
            each.candidate: each for each in self.inner.eliminate(table, ranking, may_oust_safely)
        }
        for column in np.flatnonzero(is_hopeless).tolist():
            name, evidence = table.view.names[column], {"chance_to_meet": chances[column]}
            drops[name] = Drop(name, reason="infeasible", evidence=evidence)
        return list(drops.values())

    def by_promise(self, table: PairedTable, ranking: Ranking) -> Sequence[int]:
        """The front and the safest, and then by the hypervolume that each may add."""
        front, excess = rows_of(table, ranking.front or ranking.order[:1]), table.feasibility[1]
        distances = distances_to(table, front)
        if not ranking.front:
            return [table.field[at] for at in np.lexsort((distances, excess))]
        everyone = np.arange(len(table.field))  # a safe one far behind may be all that is left
        promise = expected_contributions(table, everyone, self._safe_in_draws(table))
        comes_first = np.isin(
            everyone, table.scores[table.objective_count :].mean(axis=1).argmin(1)
        )
        promise[front], comes_first[front] = np.inf, True
        return [table.field[at] for at in np.lexsort((distances + excess, -promise, ~comes_first))]

    def finalist_count(self, ranking: Ranking) -> int:
        return 2 * (len(ranking.front) + 1)

    def why_settled(self, table: PairedTable) -> str | None:
        chances, limit = table.feasibility[0], self.history.block_limit or _BLOCKS_TO_FIND_A_SPIKE
        is_checked = table.reach >= min(limit, _BLOCKS_TO_FIND_A_SPIKE)
        is_sure = is_checked and (len(chances) == 1 or chances.min() >= _CERTAINTY)
        is_hopeless = table.depth >= FEWEST_TO_BE_CERTAIN and chances.max() <= _HOPELESS
        if is_sure or (is_hopeless and len(chances) == 1):
            return self.inner.why_settled(table)
        return None

    def reconsider(self, table: PairedTable, leader: int, others: Sequence[int]) -> list[int]:
        """If none of the field is safe any more, those that are, the best first."""
        if not others:
            return []
        chances, theirs = table.feasibility[0], table.among(others).feasibility[0]
        if chances.max() >= CONFIDENCE:
            safe = [
                each for each, chance in zip(others, theirs, strict=True) if chance >= CONFIDENCE
            ]
            return self.inner.reconsider(table, leader, safe)
        rows = np.flatnonzero(theirs >= CONFIDENCE)
        return [*self.inner.rank(table.among(others), 1, rows).order] if len(rows) else []

    def finalists(self, estimates: "Predictions", count: int, most: int) -> list[int]:
        rungs = (self._safe_rows(estimates, chance)[0] for chance in _LADDER)
        fronts = [self.inner.rank(estimates, most, rows).front for rows in rungs if len(rows)]
        order = (*(each for front in fronts for each in front), *self.rank(estimates, most).order)
        size = max(len(fronts[0]) if fronts else 0, min(count, len(_LADDER)), 2)
        finalists = list(dict.fromkeys(order))[:size]
        if len(safe := self._safe_rows(estimates, CONFIDENCE)[0]):
            among_safe = estimates.beliefs.predictions(estimates.field[row] for row in safe)
            finalists += self.inner.finalists(among_safe, 1, most)
        return list(dict.fromkeys(finalists))

    def acquisition(self, beliefs: "Beliefs", front: Sequence[int]) -> Acquisition:
        """The proposer keeps to the beliefs' limits."""
        return self.inner.acquisition(beliefs, front)

    def _chances(self, estimates: Estimates) -> np.ndarray:
        """A config that has never worked has none, unless that holds for all."""
        has_worked = np.array([*map(self.history.has_worked, estimates.field)])
        return np.where(has_worked | ~has_worked.any(), estimates.feasibility[0], -1.0)

    def _safe_rows(self, estimates: Estimates, confidence: float) -> tuple[np.ndarray, str | None]:
        """Those with this chance, or else the likeliest that seem feasible, with that criterion."""
        chances, excess = self._chances(estimates), estimates.feasibility[1]
        is_within = (excess == 0) & (chances >= 0)
        if (chances >= confidence).any() or not is_within.any():
            return np.flatnonzero(chances >= confidence), None
        is_likeliest = is_within & (chances >= chances[is_within].max() - _EQUAL_CHANCES)
        return np.flatnonzero(is_likeliest), "the best chance to meet the constraints"

    def _completed(
        self,
        estimates: Estimates,
        best: Ranking | None,
        hopeful: Sequence[int],
        criterion: str | None,
    ) -> Ranking:
        """The ranking of the safe ones, followed by the rest of the field by their excess."""
        chances, excess = self._chances(estimates), estimates.feasibility[1]
        rows = np.lexsort((estimates.means.sum(axis=1), excess, chances < 0))
        rest = [estimates.field[row] for row in rows]
        if best is None:
            return Ranking(tuple(rest), (), "the least excess over the constraints")
        if len(self.history.metrics.goals.objectives) == 1:
            criterion = criterion or f"{best.criterion} within the constraints"
        order = tuple(dict.fromkeys((*best.front, *hopeful, *best.order, *rest)))
        return Ranking(order, best.front, criterion or best.criterion)

    def _safe_in_draws(self, table: PairedTable) -> np.ndarray:
        """Whether each will be found to meet the constraints. Most of the doubt is about the
        instances, and so is shared. Half of it is taken to be left at the end."""
        is_safe = np.ones((_DRAWS, len(table.field)), dtype=bool)
        for slack in table.slacks:
            shared, own = (
                table.rng.standard_normal((_DRAWS, 1)),
                table.rng.standard_normal(is_safe.shape),
            )
            is_safe &= slack + _DOUBT_OF_ERRORS * shared + own / 3 > special.ndtri(CONFIDENCE) / 2
        return is_safe
