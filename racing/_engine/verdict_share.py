"""How much of a budget of time or work is kept for the verdict."""

import math
from itertools import islice

import numpy as np

from racing._history.history import History
from racing._history.plan import FEWEST_FRESH_BLOCKS, SHARE_FOR_A_FRONT, Plan
from racing._history.records import FULL_RUN
from racing._spec import Spec

_USUAL_SHARE = 0.05
_MOST_SHARE_UNASKED = 0.1
_MOST_SHARE_ASKED = 0.5
_MOST_SHARE_FOR_FIRST_BLOCKS = 0.25
_QUANTILES = (0.98, 0.999)
"""Most verdicts have no evaluation above the first among the ten that they need, and none above
the second among all their hundred."""
_TIMED_SAMPLE = 20_000


class VerdictShare:
    def __init__(self, spec: Spec, plan: Plan, history: History) -> None:
        self._spec, self._plan, self._history = spec, plan, history
        self._wall_seconds = spec.budget.wall_seconds or math.inf
        self._slowest = (0, 0.0, 0.0)
        """A number of evaluations, and the `_QUANTILES` of their times as shares of the budget."""

    def __call__(self, share_of_one: float, margin: float, runs_at_once: bool = False) -> float:
        """A fixed share, or more if the verdict's blocks are asked for or would be too few.

        `share_of_one` is the share of the budget that an average evaluation takes. Unasked, the
        verdict and the `margin` together take at most a tenth. If the budget is time on the clock
        and the verdict `runs_at_once` on many workers, it also needs the time of its slowest run.
        """
        spec = self._spec
        reserve = self._plan.reserve(spec, self._history.repeats_itself)
        if not reserve:
            return 0
        if spec.capping:
            share_of_one *= self.dearness()
        wanted = 0.0
        if spec.validation:
            wanted = min(reserve * share_of_one, _MOST_SHARE_ASKED)
        elif spec.goals.has_several:
            wanted = min(reserve * share_of_one, SHARE_FOR_A_FRONT)
        elif spec.capping or spec.budget.total_cost:
            wanted = min(2 * FEWEST_FRESH_BLOCKS * share_of_one, _MOST_SHARE_UNASKED - margin)
        if not runs_at_once:
            return max(wanted, _USUAL_SHARE)
        work = min(reserve * share_of_one, _USUAL_SHARE)
        least = _USUAL_SHARE if spec.capping else 0  # capped runs hide how slow some are
        return max(max(wanted, work) + self._share_of_the_slowest(), least)

    def _share_of_the_slowest(self) -> float:
        history, (count, slow, slowest) = self._history, self._slowest
        if history.evaluation_count > 1.1 * count:
            recent = islice(reversed(history.evaluations.values()), _TIMED_SAMPLE)
            times = np.array([each.seconds for each in recent])
            slow, slowest = np.quantile(times / self._wall_seconds, _QUANTILES).tolist()
            self._slowest = (history.evaluation_count, slow, slowest)
        return max(min(slow, _MOST_SHARE_FOR_FIRST_BLOCKS), min(slowest, _MOST_SHARE_UNASKED))

    def dearness(self) -> float:
        """A full run of the leader or its baseline, over the average run, which may be capped."""
        history, ledger = self._history, self._history.ledger
        notes = (each.notes for each in reversed(history.decisions))
        estimate = next((each[FULL_RUN] for each in notes if FULL_RUN in each), None)
        if estimate is not None:
            return float(estimate / (ledger.mean("cost") or estimate))
        pair = (history.leader, history.leader if history.default is None else history.default)
        mean = ledger.mean(history.currency)
        return sum(ledger.mean(history.currency, each) for each in pair) / 2 / mean if mean else 1
