"""What every display says, and the plainest of them: lines on standard error, for a log."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self, TextIO

from racing._controller import Listener
from racing._history.records import Decision, Ending, Record
from racing._report.run_time import capped_share, is_about_speed, speed_up, where_the_time_went
from racing._result.ablation_text import ablation_progress
from racing._result.description import (
    busy_share,
    describe_duration,
    describe_elimination,
    describe_job,
)
from racing._result.judge import judge
from racing._result.standings import best_so_far, is_infeasible, mean_of
from racing._result.wording import clip, counted, listed, mean_cost
from racing._store import Run

_NAMED_A_ROUND = 5
_LONG_SILENCE_SECONDS = 30
_MOST_SHARE_OF_TIME = 0.05
"""Showing a long run takes longer, so it is shown less often."""


class PlainProgress(Listener):
    """A line for each event, and one on the state of the run now and then.

    For Python, notices go to the `racing` logger, as they do without a display. It also gets a
    closing line, where the command line prints the result.
    """

    seconds_between_updates = 10.0
    is_live = False
    """A live display replaces its last state, so it can show the first one at once."""

    def __init__(self, folder: Path | None, *, is_for_python: bool = False) -> None:
        self._folder, self._is_for_python = folder, is_for_python
        self._introduced = False
        self._started_at = time.monotonic()
        self._due_at = self._started_at + self.seconds_between_updates * (not self.is_live)
        self._quiet_since, self._count, self._has_hinted = self._started_at, 0, False
        self._used_at_start = 0.0
        self._seconds_at_start = (0.0, 0.0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def start(self, run: Run) -> None:
        self._used_at_start = run.budget_used
        self._seconds_at_start = (run.history.target_seconds, run.progress.slot_seconds)

    def update(self, run: Run, steps: Sequence[Record]) -> None:
        if not self._introduced:
            self._introduced = True
            self.show_event(self.introduction(run))
        for step in steps:
            for line in _lines_for(run, step):
                self.show_event(line)
        if (now := time.monotonic()) >= self._due_at:
            before = time.thread_time()
            self.show_state(run)
            self._hint_at_a_hang(run)
            least_pause = (time.thread_time() - before) / _MOST_SHARE_OF_TIME
            self._due_at = now + max(self.seconds_between_updates, least_pause)

    def end(self, run: Run) -> None:
        if self._is_for_python:
            self.show_event(closing_line(run))

    def notice(self, text: str) -> None:
        if self._is_for_python:
            super().notice(text)
        else:
            self.show_event(text)

    def show_event(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def show_state(self, run: Run) -> None:
        self.show_event(" ".join([f"{self.state(run)}.", *_best_line(run), *speed_lines(run)]))

    def introduction(self, run: Run) -> str:
        place = f", in {self._folder}" if self._folder else ""
        return f"{describe_job(run)}, with {run.header.spec.budget}{place}."

    def state(self, run: Run) -> str:
        history = run.history
        if history.is_finished and not run.is_finished:
            return f"Finding which changes gave the gain, {ablation_progress(run)}"
        if history.ending:
            left = history.planned_count - history.evaluation_count
            may_end_early = (
                run.header.spec.budget.is_timed and not run.header.plan.verdict_is_on_top
            )
            return f"Validating on fresh data, {'up to ' * may_end_early}{left:,} evaluations to go"
        budget = run.header.spec.budget.evaluations
        parts = [f"{history.evaluation_count:,}{f' of {budget:,}' if budget else ''} evaluations"]
        if (gained := run.budget_used - self._used_at_start) > 0:
            seconds = (time.monotonic() - self._started_at) * (1 - run.budget_used) / gained
            parts.append(f"up to {describe_duration(seconds)} left")
        if history.failure_count:
            parts.append(f"{history.failure_count:,} failed")
        parts.append(f"{len(history.live):,} live")
        if busy := self._busy_share(run):
            parts.append(f"workers {busy:.0%} busy")
        return ", ".join(parts)

    def _hint_at_a_hang(self, run: Run) -> None:
        """Once, after a silence of ten times the longest evaluation."""
        evaluations, now = run.history.evaluations.values(), time.monotonic()
        if run.history.call_count != self._count or not run.progress.slot_seconds:
            self._quiet_since, self._count = now, run.history.call_count
        silence = now - self._quiet_since
        if self._has_hinted or run.header.spec.target.timeout:
            return
        if silence >= _LONG_SILENCE_SECONDS and all(silence > 10 * e.seconds for e in evaluations):
            self._has_hinted = True
            self.notice(
                f"No evaluation has finished for {describe_duration(silence)}. If the target may "
                "hang, interrupt the run, give it a `timeout`, and start it again."
            )

    def _busy_share(self, run: Run) -> float | None:
        """Since this command began."""
        used, offered = self._seconds_at_start
        return busy_share(run.history.target_seconds - used, run.progress.slot_seconds - offered)


def closing_line(run: Run) -> str:
    made = counted(run.history.evaluation_count, "evaluation")
    duration = describe_duration(run.progress.wall_seconds)
    ended = f"{run.progress.state.capitalize()} after {made} in {duration}."
    if count := run.history.ablation.evaluation_count:
        ended += f" The ablation made {count:,} more."
    return " ".join([ended, *_recommendation(run), *_best_line(run)])


def _recommendation(run: Run) -> Iterator[str]:
    """Only where it is not the winner."""
    history = run.history
    chosen = judge(run).recommended if history.is_finished else None
    if chosen is not None and chosen != history.leader:
        name = clip(history.candidates[chosen].name)
        yield f"Recommended: {name}, since the evidence is against the winner."


def _best_line(run: Run) -> Iterator[str]:
    history, goals = run.history, run.header.spec.goals
    if (best := best_so_far(history)) is None:
        return
    role = "Best compromise" if goals.has_several else "Best"
    role = "Nearest to the constraints" if is_infeasible(history) else role
    means = listed(
        f"mean {clip(each, 40)} {mean_cost(mean_of(history, best, each))}" for each in goals.names
    )
    name = clip(history.candidates[best].name)
    # The compromise changes often, and each has met blocks of its own.
    blocks = f" on {counted(history.losses.count(best), 'block')}" * (not goals.is_one_number)
    yield f"{role}{' so far' * (not history.ending)}: {name}, with {means}{blocks}."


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


def is_terminal(stream: TextIO | None) -> bool:
    """A program may have closed its stream, or replaced it with an object that only writes."""
    try:
        return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
    except (AttributeError, ValueError):
        return False
