"""The controller. Every way in goes through it."""

import time
from collections.abc import Callable, Sequence, Set
from pathlib import Path
from typing import Self

from racing._ablation import Ablator
from racing._backends.protocol import Finished
from racing._controller import found_files, stops
from racing._controller.callback import Callback
from racing._controller.changes import Changes
from racing._controller.listener import Listener
from racing._controller.resume import awaits_a_mended_target, resume
from racing._controller.retries import Retries
from racing._controller.setup import Setup
from racing._controller.strategies import build_engine
from racing._engine import Engine, Workers
from racing._evaluation import Cell, Task
from racing._history.records import Record
from racing._result.warnings import penalty_warning
from racing._store import Store


class Controller:
    """Opens or resumes a run. Pass it to `drive` with a backend, or `ask` and `tell` by hand.

    Its `setup` is the one given, without the files that are not instances of this run.
    """

    def __init__(
        self,
        setup: Setup,
        folder: Path | None,
        listener: Listener,
        callback: Callback | None = None,
        *,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.listener, self.callback, self.now = listener, callback, now
        self.setup = setup if folder is None else found_files.without_own_files(setup, folder)
        self._store: Store | None = None
        self.run = self.setup.new_run(stored=folder is not None, folder=folder)
        if folder is not None:
            self._open(folder, setup)
        if not self.run.history.evaluations:
            for source, account in self.run.header.plan.warm_start.items():
                listener.notice(f"Warm start from {source}: {account}")
        self._engine = build_engine(setup.spec, self.run.header.plan, setup.rule, self.run.history)
        self._ablator = Ablator(setup.spec, self.run.header.plan, self.run.history)
        self._again: list[Task] = []
        self._retries = Retries(setup.spec.target.retries)
        self._longest = 0.0
        self._has_warned_of_penalty = False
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
        if self._store:
            try:
                self._changes.accept_the_runs_own()
                self._store.replace_header(self.run.header)
            finally:
                self._store.close()

    @property
    def done(self) -> bool:
        return self._stage.done

    @property
    def is_eager(self) -> bool:
        return self.run.header.plan.is_eager

    @property
    def is_cut_short(self) -> bool:
        return self._engine.is_cut_short

    def restart_the_clock(self) -> None:
        self._clock = self.now()

    def ask(self) -> list[Task]:
        """Let the engine decide and plan, and return the tasks not yet handed out."""
        engine, callback = self._engine, self.callback
        steps = callback.advance(engine, self.run) if callback else engine.advance()
        self._record(steps)
        self._record(planned := self._ablator.advance())
        self.listener.update(self.run, steps + planned)
        again, self._again = self._again, []
        return [task for task in again if self.wants(task)] + self._stage.ask()

    def wants(self, task: Task) -> bool:
        """False once a task has been told, or the budget has cut its round short."""
        return self._stage.wants(task)

    def unwanted(self) -> Set[Cell]:
        """The evaluations that are still out, and can no longer matter."""
        return self._engine.unwanted()

    def note_workers(self, workers: Workers) -> None:
        self._engine.note_workers(workers)

    def tell(self, finished: Sequence[Finished], slots: int = 0) -> None:
        fatal = None
        records: list[Record] = []
        cancelled: list[Finished] = []
        for task, latest in finished:
            attempt = self._retries.settle(task, latest)
            if attempt is None:
                self._again.append(task)
            elif attempt.status == "cancelled":
                cancelled.append((task, attempt))
            elif attempt.has_failed and self.setup.spec.target.on_failure == "stop":
                # It is not stored, so that a resumed run tries it again.
                fatal = fatal or stops.asked_to_stop(self.run, task, attempt)
            else:
                records.append(self._stage.tell(task, attempt))
                self._longest = max(self._longest, attempt.seconds)
        if cancelled:
            records.append(self._engine.cancel(cancelled))
        self._keep_time(slots)
        self._record(records)
        if not self._has_warned_of_penalty and (warning := penalty_warning(self.run.history)):
            self._has_warned_of_penalty = True
            self.listener.notice(warning)
        if fatal:
            raise fatal
        if error := stops.failed_first_round(self.run):
            if self._store:
                self._store.forget_evaluations()
            raise error
        stops.check_that_the_budget_runs_down(self.run, self.setup.spec)

    @property
    def _stage(self) -> Engine | Ablator:
        """Whose tasks are out: the engine's until the verdict is in, and then the ablator's."""
        return self._ablator if self._engine.done else self._engine

    def _open(self, folder: Path, given: Setup) -> None:
        store = Store(folder, self.listener.notice)
        try:
            records: list[Record] = [*self.run.history.evidence]
            is_mended = False
            # A run without a single evaluation has nothing to lose, so its spec may be mended.
            if store.found and store.found.history.evaluations:
                is_mended = awaits_a_mended_target(store.found, given.spec)
                self.setup = found_files.with_stored_instances(self.setup, store.found.header)
                self.run, records = resume(store.found, self.setup, folder)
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
            self._engine.note_time(self.run.time_used, in_flight)
