"""Telling an outage of the target's environment from failures that are the configs' own.

A streak of failures that the run's earlier failures do not explain raises a suspicion. It is
checked by repeating evaluations that had worked, with the same config, instance and seed. If they
all fail too, there is an outage. Checks never enter the history that decisions see, so a run
without an outage takes the same path whenever they are made.
"""

import math
import sys
from collections import Counter, deque
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from racing._evaluation import Attempt, Task
from racing._history import History, Pricing
from racing._history.records import Evaluation, Record

_SUSPICIOUS_CHANCE = 1e-5
_SUSPICIOUS_CHANCE_AT_THE_END = 1e-2
"""The end comes only once, and there the streak has no time to grow."""
_FALSE_ALARM_CHANCE = 1e-4
"""That all checks fail by chance, given a suspicion."""
_LEAST_RATE, _MOST_RATE = 0.05, 0.9
_CLUSTERED_RATE = 0.5
"""New configs fail together, as a search proposes them from one region. So do time-outs."""
_HANG_FACTOR = 10
"""A check that times out has failed only if it ran so many times longer than before."""
_KEPT_SUCCESSES = 20
_CHECK_ROUND = 0


class Failure(NamedTuple):
    """`order` is the task's place among those handed out."""

    task: Task
    attempt: Attempt
    record: Record
    order: int


def is_failure(attempt: Attempt, pricing: Pricing) -> bool:
    """It may also be a cost that is infinite or at the cut-off. A rejection is meant."""
    return attempt.status != "rejected" and pricing.cost(attempt.status, attempt.cost).is_failure


class OutageWatch:
    """Follows the outcomes of a run. `streak` has the failures that no success has cleared.

    A success clears a failure if it both began and ended later. So a slow evaluation that began
    before an outage does not break the streak.
    """

    def __init__(self, history: History, is_cleared: bool = False) -> None:
        """If the history `is_cleared`, the failures at its end are no streak."""
        self._pricing = history.pricing
        self.streak: list[Failure] = []
        self.failed_checks: list[tuple[Task, Attempt]] = []
        self.has_worked = False
        """Whether any evaluation has succeeded since the run was opened."""
        self._has_only_failed = False
        self._chance = 1.0
        """Of the streak, at the failure rates seen before it."""
        self._in_streak: set[str | int] = set()
        self._runs: Counter[str | int | None] = Counter()
        self._failures: Counter[str | int | None] = Counter()
        """These two count by candidate's name, by instance, and under None in all."""
        self._successes: deque[tuple[Task, float]] = deque(maxlen=_KEPT_SUCCESSES)
        self._check: tuple[Task, float] | None = None
        self._orders: dict[tuple[int, int, int], int] = {}
        self._counter = count()
        self._replay(history)
        if is_cleared:
            self._clear(before=sys.maxsize)

    @property
    def is_checking(self) -> bool:
        return self._check is not None

    @property
    def is_confirmed(self) -> bool:
        if not self.failed_checks:
            return False
        return len(self.failed_checks) >= math.log(_FALSE_ALARM_CHANCE) / math.log(self._rate())

    def suspects(self, *, at_the_end: bool = False) -> bool:
        if not (self.streak and self._successes):
            return False
        if at_the_end:
            return self._chance < _SUSPICIOUS_CHANCE_AT_THE_END or self._has_only_failed
        return self._chance < _SUSPICIOUS_CHANCE

    def hand_out(self, tasks: Iterable[Task]) -> None:
        self._orders.update((task[:3], next(self._counter)) for task in tasks)

    def note(self, task: Task, attempt: Attempt, record: Record) -> None:
        order = self._orders.pop(task[:3], -1)
        if is_failure(attempt, self._pricing):
            self._has_only_failed = not self.has_worked
            self._extend(Failure(task, attempt, record, order))
            return
        self.has_worked, self._has_only_failed = True, False
        self._count(task, has_failed=False)
        if attempt.status == "ok":
            self._successes.append((task, attempt.seconds))
        if self.streak:
            self._clear(before=order)

    def next_check(self) -> Task:
        """The quickest of the latest successes comes first. Its cell is none of the run's."""
        successes = sorted(self._successes, key=lambda each: each[1])
        task, seconds = successes[len(self.failed_checks) % len(successes)]
        task = task._replace(block=sys.maxsize - next(self._counter), round=_CHECK_ROUND)
        self._check = task, seconds
        return task

    def is_check(self, task: Task) -> bool:
        return self._check is not None and task[:3] == self._check[0][:3]

    def note_check(self, attempt: Attempt) -> bool:
        """Whether the check passed, in which case the streak's failures stand."""
        assert self._check is not None
        (task, seconds), self._check = self._check, None
        is_only_slow = self._timed_out(attempt) and attempt.seconds <= _HANG_FACTOR * seconds
        if is_failure(attempt, self._pricing) and not is_only_slow:
            if self.streak:  # a success may have cleared it meanwhile
                self.failed_checks.append((task, attempt))
            return False
        self._clear(before=sys.maxsize)
        return True

    def _replay(self, history: History) -> None:
        for each in history.records:
            if isinstance(each, Evaluation):
                candidate = history.candidates[each.candidate]
                task = Task(*each[:3], candidate.name, candidate.config, *each[3:5], each.cap)
                self.hand_out([task])
                self.note(task, each.attempt, each)
        self.has_worked = self._has_only_failed = False

    def _extend(self, failure: Failure) -> None:
        self._chance *= self._chance_of(failure)
        self._in_streak.update((failure.task.name, failure.task.instance))
        self.streak.append(failure)

    def _clear(self, before: int) -> None:
        streak = self.streak
        if all(each.order > before for each in streak):
            return
        self.streak, self.failed_checks, self._chance, self._in_streak = [], [], 1.0, set()
        for each in streak:
            if each.order <= before:
                self._count(each.task, has_failed=True)
        for each in streak:
            if each.order > before:
                self._extend(each)

    def _count(self, task: Task, *, has_failed: bool) -> None:
        for key in (None, task.name, task.instance):
            self._runs[key] += 1
            self._failures[key] += has_failed

    def _chance_of(self, failure: Failure) -> float:
        """The highest failure rate among those of its config, its instance and the whole run."""
        task, rates = failure.task, [self._rate()]
        for key in (task.name, task.instance):
            if self._runs[key]:
                rates.append(self._failures[key] / self._runs[key])
            elif key in self._in_streak:  # it has done nothing but fail
                rates.append(1.0)
        if not self._runs[task.name] or self._timed_out(failure.attempt):
            rates.append(_CLUSTERED_RATE)
        return min(max(rates), _MOST_RATE)

    def _timed_out(self, attempt: Attempt) -> bool:
        return self._pricing.is_time_out(attempt.status, attempt.cost)

    def _rate(self) -> float:
        """The run's failure rate, by Laplace's rule of succession."""
        rate = (self._failures[None] + 1) / (self._runs[None] + 2)
        return min(max(rate, _LEAST_RATE), _MOST_RATE)
