"""The final race of a search with capping. It runs to the cut-off, and is decided by the mean."""

from dataclasses import replace

import numpy as np

from racing._engine import Allowance
from racing._history import History
from racing._history.records import Candidate, Decision, Round
from racing._race import RaceStrategy
from racing._tuning.assessor import Assessor
from racing._tuning.capped.allocator import CappedAllocator
from racing._tuning.capped.settings import CAPPING
from racing._tuning.final_race import FinalRace
from racing._tuning.model import Timing
from racing._tuning.settings import SETTINGS

_MOST_SHIFT = 1.5
"""The model moves a measured mean by at most so many standard errors (Efron and Morris 1972)."""
_CLEAR_LEAD = 1.28 * 2**0.5
"""A difference of two means that gives a chance of 90%, in standard errors of one."""


class CappedFinalRace(FinalRace):
    def __init__(
        self, race: RaceStrategy, history: History, assessor: Assessor, allocator: CappedAllocator
    ) -> None:
        super().__init__(race, history, assessor)
        self._allocator = allocator

    @property
    def criterion(self) -> str:
        return "mean cost, drawn towards the model's estimate"

    def room_to_search(self, allowance: Allowance) -> int:
        """The final race keeps its share of the evaluations, and of the time or work."""
        history, room = self._history, super().room_to_search(allowance.in_evaluations)
        if not allowance.funds or allowance.charged is None:
            return room
        rest = 1 - allowance.charged / allowance.funds
        if self._is_on() and rest < 1.5 * CAPPING.final_share and self._cells(allowance):
            return 0
        since_a_final = 1 - self._charged_by_the_last_final() / allowance.funds
        reserve = min(CAPPING.final_share, since_a_final / 3)
        return room if rest > reserve + CAPPING.round_share * len(history.open_rounds) else 0

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        cap = self._allocator.final_cap(allowance)
        return [
            replace(each, caps=(cap,) * len(each.cells)) if isinstance(each, Round) else each
            for each in super().plan(allowance)
        ]

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        """To a rank test, a time-out is no worse than a run that is a little slow. So a finalist
        that the rule drops stays if its mean is better than its rival's."""
        decision = super().decide(round, self._in_full_runs(allowance))
        losses, finalists = self._history.losses, self._heat().opening.entrants
        upheld = tuple(
            drop
            for drop in decision.eliminations
            if drop.candidate not in finalists
            or drop.rival is None
            or losses.shortfall(drop.candidate, drop.rival) >= 0
        )
        live = {*self._history.field(round)} - {drop.candidate for drop in upheld}
        leader = self.recommendation(sorted(live))[0]
        notes = self._allocator.notes(leader, allowance)
        return replace(decision, eliminations=upheld, leader=leader, notes=notes)

    def recommendation(self, field: list[int]) -> list[int]:
        """A few noisy runs say less than the model, while many, or a disaster, overrule it."""
        assessor, table = self._assessor.unaided, self._history.losses
        losses, beliefs = table.common(field), assessor.beliefs()
        is_modelled = max(field) < len(beliefs.means) and np.isfinite(beliefs.means[field]).all()
        if not len(losses) or not is_modelled or not any(map(assessor.has_worked, field)):
            return assessor.recommendation(field)
        assert beliefs.timing is not None
        costs = table.with_stand_ins(losses, np.arange(len(losses))[:, None]).clip(1e-100, 1e100)
        measured, error = np.log(costs.mean(axis=0)), self._error(costs, field[0], beliefs.timing)
        surprises = measured - beliefs.timing.unit * beliefs.means[field]
        luck = (surprises - np.median(surprises)) * error**2 / (error**2 + CAPPING.model_error**2)
        order = np.argsort(measured - luck.clip(-_MOST_SHIFT * error, _MOST_SHIFT * error))
        ranking = sorted((field[at] for at in order), key=assessor.has_worked, reverse=True)

        default = assessor.default
        if default is None or default not in ranking[1:] or not assessor.has_worked(default):
            return ranking
        lead = measured[field.index(default)] - measured[field.index(ranking[0])]
        is_likely = (
            beliefs.chance_to_beat(ranking[0], default) >= SETTINGS.chance_to_replace_default
        )
        if lead > (0 if is_likely else _CLEAR_LEAD * error):
            return ranking
        return [default, *(each for each in ranking if each != default)]

    def _error(self, costs: np.ndarray, finalist: int, timing: Timing) -> float:
        """The standard error of a log mean of these costs, which have a row for each block.

        Beside the noise, the blocks may have missed the dear instances. Then the differences
        between the finalists are themselves in doubt, as far as the fidelity is low.
        """
        history, sizes = self._history, np.median(costs, axis=1)
        instances = [history.revealed[finalist, block].instance for block in range(len(costs))]
        shares = sizes / sizes.sum()
        fidelity = shares @ timing.fidelity[np.searchsorted(timing.instances, instances)]
        doubt = 2 * np.log(costs.mean(axis=0)).var() * (1 / fidelity - 1)
        unseen = 1 - len(costs) / (history.block_limit or np.inf)
        return float(np.sqrt(unseen * (timing.noise**2 * shares @ shares + doubt)))

    def _finalists(self, allowance: Allowance) -> tuple[int, ...]:
        """The default joins whatever the model thinks, since cheap instances may have misled it."""
        finalists, default = (
            super()._finalists(self._in_full_runs(allowance)),
            self._assessor.default,
        )
        if default is None or default in finalists or not self._assessor.may_return(default):
            return finalists
        return (*finalists, default)

    def _in_full_runs(self, allowance: Allowance) -> Allowance:
        """The runs so far were cheap, so their number says little of how many are to come."""
        runs = self._allocator.full_runs(allowance)
        if runs is None:
            return allowance
        return allowance._replace(total=allowance.spent + min(max(runs, 1), allowance.left))

    def _charged_by_the_last_final(self) -> float:
        history = self._history
        last = max((round.number for round in history.rounds if round.stage == "final"), default=0)
        runs = (run for run in history.calls() if run.round <= last and run.block >= 0)
        return sum(map(history.charge, runs)) if last else 0.0
