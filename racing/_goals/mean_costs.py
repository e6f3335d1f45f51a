"""The arithmetic mean of each candidate's cost, from every one of its evaluations.

Candidates are compared on the blocks that they share. A time-out, a crash or another disaster
counts wherever it happened: in the search, on a block that a rival never met, or in the last run.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from racing._goals.paired import CAPPED_FACTOR
from racing._history import History
from racing._history.losses import LARGEST_LOSS

if TYPE_CHECKING:
    from racing._model.belief import Belief

_DISASTER = 10.0
"""A finished run is a disaster if it is this many times further behind a rival than usual."""
_MODEL_ERROR = 0.17
"""How far a finalist's mean usually is from what the model implies, in scores."""
_MOST_SHIFT = 1.5
"""The model moves a measured mean by at most so many standard errors (Efron and Morris 1972)."""


class Estimate(NamedTuple):
    """Means on the scale of a belief's curve, before and after the model has drawn them towards its
    own, and about the standard error of each."""

    measured: np.ndarray
    shrunk: np.ndarray
    error: float


class MeanCosts:
    """The field's losses, with stand-ins for failures and guesses for capped runs."""

    def __init__(self, history: History, field: Sequence[int]) -> None:
        self._history, self._table, self.field = history, history.losses, list(field)
        self._columns = {each: self._guessed(each) for each in field}

    def gap(self, candidate: int, rival: int) -> float:
        """How much more it costs on the blocks of both. It is infinite if there are none."""
        own, other = self.shared(candidate, rival)
        return float((own - other).mean()) if len(own) else np.inf

    def shared(self, candidate: int, rival: int) -> np.ndarray:
        """The losses of the two, as two rows."""
        own, other = self._columns[candidate], self._columns[rival]
        blocks = sorted(own.keys() & other.keys())
        return np.array([[own[at] for at in blocks], [other[at] for at in blocks]])

    @cached_property
    def values(self) -> np.ndarray:
        """For each of the field, its paired mean and what its other disasters add."""
        return self._paired_means + self._surcharges

    def with_model(self, belief: "Belief") -> Estimate:
        """A few noisy runs say less than the model, so the paired means are drawn towards it.

        Disasters are not. A candidate is charged for its own, or if that is more, for those that
        its relatives make likely on the instances that it has not met.
        """
        curve, field = belief.curve, self.field
        means = self._paired_means.clip(1 / LARGEST_LOSS) if curve.sign > 0 else self._paired_means
        measured = np.log(means) if curve.sign > 0 else means
        unit = curve.unit if curve.sign >= 0 else curve.unit * np.abs(means).mean()
        error = self._error(belief, unit)
        surprises = measured - unit * belief.posterior.means[field]
        doubt = np.hypot(error, _MODEL_ERROR * unit)
        noise_share = (error / doubt) ** 2 if 0 < doubt < np.inf else 0.0
        luck = (surprises - np.median(surprises)) * noise_share
        own = np.log1p(self._surcharges / means) if curve.sign > 0 else self._surcharges
        suspected = unit * belief.candidate_risks[field] * self._is_suspect(belief)
        measured = measured + np.maximum(own, suspected)
        shift = luck.clip(-_MOST_SHIFT * error, _MOST_SHIFT * error)
        return Estimate(measured, measured - shift, error)

    def _is_suspect(self, belief: "Belief") -> np.ndarray:
        """Not those whose paired mean has a disaster in it already, or covers every instance."""
        cells = belief.risk.disasters if belief.risk else np.empty((0, 2), dtype=int)
        charged = cells[np.isin(cells[:, 1], self._paired_blocks), 0]
        return ~np.isin(self.field, charged) & (self._unseen_share > 0)

    @cached_property
    def _paired_blocks(self) -> list[int]:
        """The first blocks, as far as all of the field have met them."""
        columns, reach = self._columns.values(), min(map(self._table.reach, self.field))
        return [block for block in range(reach) if all(block in each for each in columns)]

    @cached_property
    def _paired(self) -> np.ndarray:
        rows = [[each[block] for each in self._columns.values()] for block in self._paired_blocks]
        return np.array(rows).reshape(-1, len(self.field))

    @cached_property
    def _paired_means(self) -> np.ndarray:
        """Without shared blocks, all get the median of the field's runs."""
        if len(self._paired):
            return self._paired.mean(axis=0)
        losses = [loss for column in self._columns.values() for loss in column.values()]
        return np.full(len(self.field), np.median(losses) if losses else 0.0)

    @cached_property
    def _surcharges(self) -> np.ndarray:
        """What each one's disasters outside the paired blocks add to the mean of its runs."""
        return np.array([self._surcharge(at, each) for at, each in enumerate(self.field)])

    def _surcharge(self, place: int, candidate: int) -> float:
        """Where rivals ran the block too, a disaster is measured from the best of them.

        Elsewhere it is measured from the candidate's own mean. The rivals might have failed there
        as well, so as many failures are forgiven as their own rate makes plausible.
        """
        failed, own = self._table.failed, self._finished[candidate]
        rivals = [self._finished[each] for each in self.field if each != candidate]
        total, alone, failures = 0.0, 0, []
        for block in sorted(own.keys() - set(self._paired_blocks)):
            has_failed = (candidate, block) in failed
            if has_failed and self._is_too_hard(candidate, block):
                continue
            if theirs := [each[block] for each in rivals if block in each]:
                excess = own[block] - min(theirs)
                total += max(excess, 0) * (has_failed or excess > _DISASTER * self._usual_gap)
            else:
                alone += 1
                failures += [max(own[block] - self._paired_means[place], 0)] * has_failed
        if failures:
            lost = sum(each != candidate and each in self._columns for each, _ in failed)
            expected = alone * lost / max(sum(map(len, rivals)), 1)
            total += sum(failures) * max(1 - (expected + 2 * expected**0.5) / len(failures), 0)
        return total / max(len(own), 1)

    @cached_property
    def _finished(self) -> dict[int, dict[int, float]]:
        capped = self._table.capped
        return {
            each: {block: loss for block, loss in column.items() if (each, block) not in capped}
            for each, column in self._columns.items()
        }

    @cached_property
    def _usual_gap(self) -> float:
        behind = self._paired - self._paired.min(axis=1, keepdims=True)
        return float(np.median(behind[behind > 0])) if behind.any() else np.inf

    def _is_too_hard(self, candidate: int, block: int) -> bool:
        """Whether other configs have tried its instance too, and none has finished."""
        history = self._history
        instance = history.revealed[candidate, block].instance
        return len(history.tried_by[instance]) > 1 and instance not in history.solved

    @property
    def _unseen_share(self) -> float:
        return 1 - len(self._paired) / (self._history.block_limit or np.inf)

    def _error(self, belief: "Belief", unit: float) -> float:
        """The standard error of a paired mean.

        With run times, a block weighs as much as it costs, and the blocks may have missed the dear
        instances. Then the differences within the field are in doubt as far as fidelity is low.
        """
        costs, timing = self._paired.clip(1 / LARGEST_LOSS), belief.timing
        if not len(costs):
            return 1e6 * unit
        if timing is None:
            return unit * np.sqrt(
                self._unseen_share * belief.surrogate.variances.noise / len(costs)
            )
        runs, sizes = self._history.revealed, np.median(costs, axis=1)
        instances = [runs[self.field[0], block].instance for block in self._paired_blocks]
        shares = sizes / sizes.sum()
        fidelity = shares @ timing.fidelity[np.searchsorted(timing.instances, instances)]
        doubt = 2 * np.log(costs.mean(axis=0)).var() * (1 / fidelity - 1)
        return float(np.sqrt(self._unseen_share * (timing.noise**2 * shares @ shares + doubt)))

    def _guessed(self, candidate: int) -> dict[int, float]:
        """A capped run counts as a multiple of its cap, and as no better than any that finished."""
        table, limit = self._table, self._history.block_limit or np.inf
        is_missing = table is not self._history.resource_losses
        column = table.finished(candidate) if is_missing else table.columns.get(candidate, {})
        blocks = [at for at in column if at < limit]
        losses = table.with_stand_ins(
            np.array([column[at] for at in blocks]), np.array(blocks), for_a_mean=True
        )
        guessed = dict(zip(blocks, losses.clip(-LARGEST_LOSS, LARGEST_LOSS).tolist(), strict=True))
        for block in blocks if table.capped else ():
            if (candidate, block) in table.capped:
                guessed[block] = max(CAPPED_FACTOR * guessed[block], self._worst.get(block, 0.0))
        return guessed

    @cached_property
    def _worst(self) -> dict[int, float]:
        worst: dict[int, float] = {}
        for each in self.field:
            for block, loss in self._table.finished(each).items():
                if worst.get(block, -np.inf) < loss < LARGEST_LOSS:
                    worst[block] = loss
        return worst


def cannot_catch_up(history: History, candidate: int, leader: int) -> bool:
    """Whether, under caps, its unfinished runs have cost more than the leader's on all blocks."""
    losses, limit = history.losses, history.block_limit
    if not history.pricing.cutoff or limit is None:
        return False
    if losses.depth(leader) != limit or losses.depth(candidate) == limit:
        return False
    own, other = (
        sum(min(loss, history.pricing.least_stand_in) for at, loss in column.items() if at < limit)
        for column in (losses.columns.get(candidate, {}), losses.columns[leader])
    )
    return own > other
