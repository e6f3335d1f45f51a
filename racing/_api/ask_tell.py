"""Races and tunings for users who run the evaluations themselves."""

import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, Self, Unpack

from racing._api.options import (
    Candidates,
    Folder,
    Options,
    Parameters,
    TuningOptions,
    as_path,
    check_options,
)
from racing._api.reporting import leave_report
from racing._api.result import Result
from racing._api.setups import ASK_AND_TELL, setup_from_arguments
from racing._api.targets import limits_of
from racing._backends.protocol import Finished
from racing._controller import Controller, Listener
from racing._engine import Workers
from racing._errors import InputError, OutageError
from racing._evaluation import Attempt, Cell, Config, Outcome, Task, copy_config
from racing._targets.returned import attempt_from, reported

_UNKNOWN_SECONDS = 1e-9
"""For a job that was handed out and never told. It has begun, so it counts as an evaluation."""


@dataclass(frozen=True, eq=False)
class Job:
    """An evaluation to run. It can be pickled, if its instance can.

    Under `capping`, stop the run once its cost reaches `cap`, and tell that cost.
    """

    candidate: str
    config: Config
    instance: Any
    seed: int
    _task: Task = field(repr=False)
    cap: float | None = None


def _finish(controller: Controller, folder: Path | None) -> None:
    controller.close()
    leave_report(controller.run, folder, Listener())


def _held(handed_out: dict[tuple[int, int, int], Task]) -> dict[Cell, float]:
    """The jobs that are out are running, for a time that we do not know."""
    return {call[:2]: 0.0 for call in handed_out}


class _AskAndTell:
    def __init__(self, arguments: dict[str, Any], out: Folder | None, retry_failed: bool) -> None:
        setup = setup_from_arguments(ASK_AND_TELL, arguments)
        folder = as_path(out)
        self._controller = Controller(setup, folder, Listener(), retry_failed=retry_failed)
        setup = self._controller.setup
        self._instances = [*setup.instances, *setup.test_instances]
        self._close = weakref.finalize(
            self, _finish, self._controller, folder and folder.absolute()
        )
        self._handed_out: dict[tuple[int, int, int], Task] = {}
        self._ready: list[Task] = []
        self._step([])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def done(self) -> bool:
        return self._controller.done

    def ask(self, count: int | None = None) -> list[Job]:
        """At most `count` jobs to run now. The list is empty while others must be awaited.

        By default these are all that are planned, or under `schedule="eager"` a single one.
        """
        self._require_open()
        if count is not None and (not isinstance(count, Integral) or count < 0):
            raise InputError(f"count: must be a whole number from 0 up, got {count!r}.")
        if self._controller.is_eager:
            count, held = 1 if count is None else count, partial(_held, self._handed_out)
            self._controller.note_workers(Workers(len(self._handed_out) + count, None, held))
            self._step([])
        ready = [task for task in self._ready if self._controller.wants(task)]
        tasks = ready[:count]
        self._ready = ready[len(tasks) :]
        return [self._hand_out(task) for task in tasks]

    def tell(self, job: Job, cost: float | Mapping[str, Any] | Outcome | Exception | None) -> None:
        """Report a job's cost or metrics, in any order. An exception, None or NaN is a failure."""
        task = self._handed_out.pop(job._task[:3], None)
        if task is None:
            raise InputError(f"This job of {job.candidate} was told before, or is not from here.")
        if not self._controller.wants(task):  # the budget has ended its round
            return
        self._require_open()
        spec = self._controller.setup.spec
        attempt, limits = attempt_from(cost, None, spec.goals.metrics), limits_of(spec)
        if attempt.has_failed and limits.has_reported_its_cap(
            task.cap, reported(cost, limits.resource)
        ):
            attempt = limits.stopped(task.cap, (task.cap or 0.0) if limits.cost_is_seconds else 0.0)
        if isinstance(cost, Exception):
            attempt = Attempt.failure("failed", 0.0, f"The target raised {cost!r:.500}")
        self._step([(task, attempt)])

    def result(self) -> Result:
        """The result, or the result so far."""
        return Result(self._controller.run)

    def close(self) -> None:
        """Free the run folder of an unfinished run. A finished run frees it by itself."""
        self._close()

    def _step(self, outcomes: list[Finished]) -> None:
        controller = self._controller
        try:
            while not controller.done:
                controller.tell(outcomes)
                self._ready += controller.ask()
                if not (outcomes := self._given_up()):
                    return
        except Exception as error:
            controller.close(error)
            if isinstance(error, OutageError):
                error.result = self.result()
            self.close()
            raise
        finally:
            if self.done:
                self.close()

    def _given_up(self) -> list[Finished]:
        """We cannot stop a job that is out, so its result is welcome until nothing else is."""
        if not (unwanted := self._controller.unwanted()):
            return []
        unasked = [task for task in self._ready if task[:2] in unwanted]
        self._ready = [task for task in self._ready if task[:2] not in unwanted]
        outcomes = [(task, Attempt.cancelled()) for task in unasked]
        if len(unwanted) == len(self._controller.run.history.unfinished) and not unasked:
            out = filter(self._controller.wants, self._handed_out.values())
            outcomes = [(task, Attempt.cancelled(_UNKNOWN_SECONDS)) for task in out]
        return outcomes

    def _require_open(self) -> None:
        if not self._close.alive and not self.done:
            raise InputError("This run has been closed. Create it again, with `out`, to resume.")

    def _hand_out(self, task: Task) -> Job:
        self._handed_out[task[:3]] = task
        instance = self._instances[task.instance].value
        return Job(task.name, copy_config(task.config), instance, task.seed, task, task.cap)


class Race(_AskAndTell):
    """`racing.race`, with the evaluations left to the caller.

    >>> race = Race({"one": {"x": 1}, "two": {"x": 2}}, ["a", "b", "c"], budget=50)
    >>> while not race.done:
    ...     for job in race.ask():
    ...         race.tell(job, job.config["x"])
    >>> race.result().best.name
    'one'
    """

    def __init__(
        self,
        candidates: Candidates,
        instances: Any,
        *,
        out: Folder | None = None,
        retry_failed: bool = False,
        **options: Unpack[Options],
    ) -> None:
        check_options(options, Options, "Race")
        arguments = {"candidates": candidates, "instances": instances, **options}
        super().__init__(arguments, out, retry_failed)


class Tuning(_AskAndTell):
    """`racing.tune`, with the evaluations left to the caller. It is used like `Race`."""

    def __init__(
        self,
        parameters: Parameters,
        instances: Any,
        *,
        out: Folder | None = None,
        retry_failed: bool = False,
        **options: Unpack[TuningOptions],
    ) -> None:
        check_options(options, TuningOptions, "Tuning")
        arguments = {"parameters": parameters, "instances": instances, **options}
        super().__init__(arguments, out, retry_failed)
