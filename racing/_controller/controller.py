"""The controller. Every way in goes through it."""

import time
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Self

from racing._ablation import Ablator
from racing._backends.protocol import Finished
from racing._controller import found_files, stops, voiding
from racing._controller.callback import Callback
from racing._controller.changes import Changes
from racing._controller.instance_files import InstanceFiles
from racing._controller.listener import Listener
from racing._controller.old_reading import with_stored_reading
from racing._controller.outages import OutageWatch
from racing._controller.resume import awaits_a_mended_target, resume
from racing._controller.retries import Retries
from racing._controller.setup import Setup
from racing._controller.strategies import build_engine
from racing._engine import Engine, Workers
from racing._errors import InputError, OutageError, TargetError
from racing._evaluation import Attempt, Cell, Task
from racing._history.records import Record, Void, VoidReason
from racing._result.warnings import idle_warning, penalty_warning
from racing._result.wording import counted
from racing._store import Run, Store

_EARLY_EVALUATIONS = 10


class Controller:
    """Opens or resumes a run. Pass it to `drive` with a backend, or `ask` and `tell` by hand.

    Its `setup` is the one given, without the files that are not instances of this run.
    After an outage, `close` replaces `run` by the state from before it.
    """

    def __init__(
        self,
        setup: Setup,
        folder: Path | None,
        listener: Listener,
        callback: Callback | None = None,
        *,
        retry_failed: bool = False,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        if retry_failed and folder is None:
            raise InputError("retry_failed: it is for a stored run. Name its folder with `out`.")
        self.listener, self.callback, self.now = listener, callback, now
        self.setup = setup if folder is None else found_files.without_own_files(setup, folder)
        self._store: Store | None = None
        self.run = self.setup.new_run(stored=folder is not None, folder=folder)
        self._watch = OutageWatch(self.run.history)
        self._checkpoint: voiding.Checkpoint | None = None
        if folder is not None:
            self._open(folder, setup, retry_failed)
        self._spares = voiding.Spares(self.run.history)
        self._files = InstanceFiles([*self.setup.instances, *self.setup.test_instances])
        self._void_count = len(self.run.history.void)
        self._seconds_before_streak = self._seconds
        if not self.run.history.evaluations:
            for source, account in self.run.header.plan.warm_start.items():
                listener.notice(f"Warm start from {source}: {account}")
        self._engine = build_engine(setup.spec, self.run.header.plan, setup.rule, self.run.history)
        self._ablator = Ablator(setup.spec, self.run.header.plan, self.run.history)
        self._again: list[Task] = []
        self._retries = Retries(setup.spec.target.retries)
        self._longest = 0.0
        self._has_warned_of_penalty = self._has_checked_cpu_time = False
        self.restart_the_clock()
        self._keep_time(slots=0)
        listener.start(self.run)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.close(error)

    def close(self, error: BaseException | None = None) -> None:
        """Note how the run ended, commit, and free the folder. Only the first call counts."""
        progress = self.run.progress
        if progress.state != "running":
            return
        progress.state = "finished" if self.done else "interrupted"
        if isinstance(error, Exception) and not self.done:
            progress.state, progress.error = "failed", str(error)
        try:
            if self._store:
                self._changes.accept_the_runs_own()
            self._note_rewritten_files()
            if isinstance(error, OutageError):
                self._void_the_outage()
            elif self._store:
                self._store.replace_header(self.run.header)
        finally:
            if self._store:
                self._store.close()

    @property
    def done(self) -> bool:
        return self._stage.done and not self._is_in_doubt

    @property
    def is_eager(self) -> bool:
        return self.run.header.plan.is_eager

    @property
    def is_cut_short(self) -> bool:
        return self._engine.is_cut_short and not self._is_in_doubt

    def restart_the_clock(self) -> None:
        self._clock = self.now()

    def ask(self) -> list[Task]:
        """Let the engine decide and plan, and return the tasks not yet handed out."""
        again, self._again = self._again, []
        tasks = [task for task in again if self.wants(task)]
        if self._is_in_doubt:
            self.listener.update(self.run, [])
        else:
            tasks = self._advance(tasks)
        self._watch.hand_out(tasks)
        if self._is_in_doubt and not self._watch.is_checking:
            tasks.append(self._watch.next_check())
        return tasks

    def wants(self, task: Task) -> bool:
        """False once a task has been told, or the budget has cut its round short."""
        return self._stage.wants(task) or self._watch.is_check(task)

    def unwanted(self) -> Set[Cell]:
        """The evaluations that are still out, and can no longer matter."""
        return set() if self._is_in_doubt else self._engine.unwanted()

    def note_workers(self, workers: Workers) -> None:
        self._engine.note_workers(workers)

    def tell(self, finished: Sequence[Finished], slots: int = 0) -> None:
        fatal: TargetError | None = None
        records: list[Record] = []
        cancelled: list[Finished] = []
        if not self._watch.streak:
            self._seconds_before_streak = self._seconds
        for task, latest in finished:
            if self._watch.is_check(task):
                records.append(self._tell_check(task, latest))
                continue
            attempt = self._retries.settle(task, latest)
            if attempt is None:
                self._again.append(task)
            elif attempt.status == "cancelled":
                cancelled.append((task, attempt))
            elif attempt.has_failed and self.setup.spec.target.on_failure == "stop":
                # It is not stored, so that a resumed run tries it again.
                fatal = fatal or stops.asked_to_stop(self.run, task, attempt)
            else:
                records.append(record := self._stage.tell(task, attempt))
                if attempt.has_failed or not fatal:  # nothing clears a missing file's failure
                    self._watch.note(task, attempt, record)
                fatal = fatal or self._look_at_the_file(task, attempt)
                self._longest = max(self._longest, attempt.seconds)
        if cancelled:
            records.append(self._engine.cancel(cancelled))
        self._keep_time(slots)
        self._record(records)
        self._warn_early()
        if fatal:
            raise fatal
        self._stop_if_broken()
        if self._engine.is_cut_short and (late := [*filter(self.wants, self._retries.awaited)]):
            self.tell([(task, Attempt.cancelled()) for task in late], slots)

    def _warn_early(self) -> None:
        """Of mistakes in the spec that would otherwise show only once the budget is spent."""
        history = self.run.history
        if not self._has_warned_of_penalty and (warning := penalty_warning(history)):
            self._has_warned_of_penalty = True
            self.listener.notice(warning)
        if not self._has_checked_cpu_time and len(history.evaluations) >= _EARLY_EVALUATIONS:
            self._has_checked_cpu_time = True
            if warning := idle_warning(history.evaluations.values(), self.setup.spec):
                self.listener.notice(f"Warning: {warning}")

    def _stop_if_broken(self) -> None:
        if self._watch.is_confirmed:
            raise stops.outage(self.run, len(self._watch.streak), self._watch.failed_checks)
        if error := stops.failed_first_round(self.run):
            if self._store:
                self._store.forget_evaluations()
            raise error
        stops.check_that_the_budget_runs_down(self.run, self.setup.spec)

    @property
    def _stage(self) -> Engine | Ablator:
        """Whose tasks are out: the engine's until the verdict is in, and then the ablator's."""
        return self._ablator if self._engine.done else self._engine

    @property
    def _is_in_doubt(self) -> bool:
        """While an outage is suspected, nothing is decided or planned."""
        watch = self._watch
        return watch.is_checking or watch.suspects(at_the_end=self._stage.done)

    @property
    def _seconds(self) -> tuple[float, float]:
        return self.run.progress.wall_seconds, self.run.progress.slot_seconds

    def _advance(self, tasks: list[Task]) -> list[Task]:
        """These tasks and the newly planned ones, less those for which there is a spare."""
        engine, callback = self._engine, self.callback
        while True:
            steps = callback.advance(engine, self.run) if callback else engine.advance()
            self._record(steps)
            self._record(planned := self._ablator.advance())
            self.listener.update(self.run, steps + planned)
            tasks = [task for task in tasks if self.wants(task)]
            reused: list[Record] = []
            for task in self._stage.ask():
                if (spare := self._spares.outcome_of(task)) and not engine.is_cut_short:
                    reused.append(self._stage.tell(task, spare))
                    self._keep_time(slots=0)
                else:
                    tasks.append(task)
            if not reused:
                return tasks
            self._record(reused)

    def _tell_check(self, task: Task, attempt: Attempt) -> Void:
        count = len(self._watch.streak)
        if self._watch.note_check(attempt) and count > 1:
            self.listener.notice(
                f"{count:,} evaluations in a row failed. A repeat of an earlier one still works, "
                "so they count. If an outage caused them, resume with --retry-failed "
                "(retry_failed=True in Python)."
            )
        record = Void("check", task.config, task.instance, task.seed, *attempt, task.cap)
        self.run.history.apply(record)
        return record

    def _look_at_the_file(self, task: Task, attempt: Attempt) -> OutageError | None:
        if self._files.look_at(task.instance):
            self.listener.notice(f"Warning: {self._files.warning}")
        if attempt.has_failed and (path := self._files.missing(task.instance)):
            return stops.missing_file(self.run, path, task, attempt)
        return None

    def _note_rewritten_files(self) -> None:
        if warning := self._files.warning:
            header = self.run.header
            warnings = [*dict.fromkeys([*header.identity.get("rewritten", ()), warning])]
            self.run.header = replace(header, identity=header.identity | {"rewritten": warnings})

    def _void_the_outage(self) -> None:
        """A finished run in which nothing has worked since goes back to its old answer."""
        failures = [each.record for each in self._watch.streak]
        run = voiding.without(self.run, self.setup.spec, failures, "outage")
        run.progress.wall_seconds, run.progress.slot_seconds = self._seconds_before_streak
        if self._checkpoint and not self._watch.has_worked:
            new = (each for each in run.history.void[self._void_count :] if each.reason != "spare")
            run = self._checkpoint.restored(run, new)
        self.run = run
        self._record([])
        if self._store:
            self._store.replace_run(self.run)

    def _resume(self, found: Run, folder: Path, retry_failed: bool) -> list[Record]:
        """Take the stored run up, and return the records that the store lacks."""
        history = found.history
        was_checked = history.is_finished and found.progress.state in ("finished", "failed")
        checkpoint = voiding.Checkpoint(found) if history.is_finished else None
        failures = voiding.failures_of(history) if retry_failed else []
        self.run, records = resume(found, self.setup, folder, is_retried=bool(failures))
        self._watch = OutageWatch(history, is_cleared=was_checked)
        self._checkpoint = None if self._watch.streak else checkpoint
        reason: VoidReason = "retry"
        if not failures and self._watch.suspects(at_the_end=self.run.is_finished):  # yet unchecked
            failures, reason = [each.record for each in self._watch.streak], "outage"
        if not failures:
            return records
        self.run = voiding.without(self.run, self.setup.spec, failures, reason)
        self._watch = OutageWatch(self.run.history, is_cleared=True)
        share = self.run.history.evaluation_count / history.evaluation_count
        self.run.progress.wall_seconds *= share
        self.run.progress.slot_seconds *= share
        self._record([])
        self.listener.notice(
            f"Repeating {counted(len(failures), 'failed evaluation')}. The run goes back to the "
            "first, and reuses its later results wherever it plans the same evaluations."
        )
        return self.run.history.records

    def _open(self, folder: Path, given: Setup, retry_failed: bool) -> None:
        store = Store(folder, self.listener.notice)
        try:
            records: list[Record] = [*self.run.history.evidence]
            is_mended, old_reading = False, None
            # A run without a single evaluation has nothing to lose, so its spec may be mended.
            if store.found and store.found.history.evaluations:
                is_mended = awaits_a_mended_target(store.found, given.spec)
                self.setup = found_files.with_stored_instances(self.setup, store.found.header)
                self.setup, old_reading = with_stored_reading(self.setup, store.found.header)
                records = self._resume(store.found, folder, retry_failed)
            self._changes = Changes(self.run, self.setup, accepts_the_target=is_mended)
            store.begin(self.run, records)
        except BaseException:
            store.close()
            raise
        self._store = store
        if count := self.run.history.evaluation_count:
            self.listener.notice(f"Resuming {folder} after {count:,} evaluations.")
            if note := found_files.note_on_left_out(given, self.setup):
                self.listener.notice(note)
            if old_reading:
                self.listener.notice(f"Note: {old_reading}")
            if self._changes.warning:
                self.listener.notice(f"Warning: {self._changes.warning}")

    def _record(self, records: Sequence[Record]) -> None:
        self.run.progress.evaluation_count = self.run.history.evaluation_count
        self.run.progress.total_cost = self.run.total_cost
        if self._store:
            self._store.add(records)

    def _keep_time(self, slots: int) -> None:
        if self._engine.done:  # an ablation comes on top of the budget
            return
        progress, now = self.run.progress, self.now()
        progress.wall_seconds += now - self._clock
        progress.slot_seconds += (now - self._clock) * slots
        self._clock = now
        if self.setup.spec.budget.is_timed:
            limit = self.setup.spec.budget.target_seconds
            in_flight = self._longest * max(slots, 1) / limit if limit else 0.0
            charged = self.run.charged_time
            charged["target_seconds"] += self._retries.seconds
            self._engine.note_time(self.run.header.share_used(**charged), in_flight)
