"""Progress on standard error, as plain lines for a log."""

import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from racing._controller import Listener
from racing._history.records import Decision, Ending, Record
from racing._report.run_time import capped_share, is_about_speed, speed_up, where_the_time_went
from racing._result.description import (
    busy_share,
    describe_duration,
    describe_elimination,
    describe_plan,
)
from racing._store import Run

_NAMED_A_ROUND = 5
_LONG_SILENCE_SECONDS = 30


class PlainProgress(Listener):
    """A line for each event, and one on the state of the run now and then."""

    seconds_between_updates = 10.0

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._introduced = False
        self._shown_at = self._started_at = time.monotonic()
        self._quiet_since, self._count, self._has_hinted = self._started_at, 0, False
        self._used_at_start = 0.0
        self._seconds_at_start = (0.0, 0.0)

    def start(self, run: Run) -> None:
        self._used_at_start = run.budget_used
        self._seconds_at_start = (run.history.target_seconds, run.progress.slot_seconds)

    def update(self, run: Run, steps: Sequence[Record]) -> None:
        if not self._introduced:
            self._introduced = True
            plan = describe_plan(run)
            self.notice(f"{plan['Job'].capitalize()}, with {plan['Budget']}, in {self._folder}.")
        for step in steps:
            for line in _lines_for(run, step):
                self.notice(line)
        if time.monotonic() - self._shown_at >= self.seconds_between_updates:
            self._shown_at = time.monotonic()
            self.show_state(run)
            self._hint_at_a_hang(run)

    def notice(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def show_state(self, run: Run) -> None:
        history = run.history
        leader = (
            "" if history.leader is None else f", {history.candidates[history.leader].name} leads"
        )
        self.notice(" ".join([f"{self.state(run)}{leader}.", *speed_lines(run)]))

    def state(self, run: Run) -> str:
        history = run.history
        if history.ending:
            left = history.planned_count - history.evaluation_count
            may_end_early = (
                run.header.spec.budget.is_timed and not run.header.plan.verdict_is_on_top
            )
            return f"Validating on fresh data, {'up to ' * may_end_early}{left:,} evaluations to go"
        budget = run.header.spec.budget.evaluations
        parts = [f"{history.evaluation_count:,}{f' of {budget:,}' if budget else ''} evaluations"]
        if history.failure_count:
            parts.append(f"{history.failure_count:,} failed")
        parts.append(f"{len(history.live):,} live")
        if busy := self._busy_share(run):
            parts.append(f"workers {busy:.0%} busy")
        if (gained := run.budget_used - self._used_at_start) > 0:
            seconds = (time.monotonic() - self._started_at) * (1 - run.budget_used) / gained
            parts.append(f"up to {describe_duration(seconds)} left")
        return ", ".join(parts)

    def _hint_at_a_hang(self, run: Run) -> None:
        """Once, after a silence of ten times the longest evaluation."""
        evaluations, now = run.history.evaluations.values(), time.monotonic()
        if run.history.evaluation_count != self._count or not run.progress.slot_seconds:
            self._quiet_since, self._count = now, run.history.evaluation_count
        silence = now - self._quiet_since
        if self._has_hinted or run.header.spec.target.timeout:
            return
        if silence >= _LONG_SILENCE_SECONDS and all(silence > 10 * e.seconds for e in evaluations):
            self._has_hinted = True
            self.notice(
                f"No evaluation has finished for {describe_duration(silence)}. If the target may "
                "hang, press Ctrl-C, give it a `timeout`, and run the same command."
            )

    def _busy_share(self, run: Run) -> float | None:
        """Since this command began."""
        used, offered = self._seconds_at_start
        return busy_share(run.history.target_seconds - used, run.progress.slot_seconds - offered)


def speed_lines(run: Run) -> Iterator[str]:
    """Where the cost is time or work: the gain so far, and what the budget has gone to."""
    if not is_about_speed(run) or not (uses := where_the_time_went(run)):
        return
    if gain := speed_up(run.history):
        yield f"Speed-up over the default: {gain} {gain.basis}."
    capped = f"{capped_share(uses):.0%} of runs capped. " * run.header.spec.capping
    shares = ", ".join(f"{each.share:.0%} on {each.name}" for each in uses)
    yield f"{capped}Spent {shares}."


def _lines_for(run: Run, step: Record) -> Iterator[str]:
    """Screening drops hundreds of candidates, so it gets no lines."""
    if isinstance(step, Ending):
        yield f"The race is over: {step.stop_reason}."
    if isinstance(step, Decision):
        dropped = [each for each in step.eliminations if each.reason != "screened"]
        for each in dropped[:_NAMED_A_ROUND]:
            name = run.history.candidates[each.candidate].name
            yield f"Round {step.round}: dropped {name}, {describe_elimination(run, each)}."
        if len(dropped) > _NAMED_A_ROUND:
            yield f"Round {step.round}: dropped {len(dropped) - _NAMED_A_ROUND:,} more."
