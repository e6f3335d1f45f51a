"""A target that is an external program."""

import math
import os
import shlex
import subprocess
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import Attempt, Instance, Task
from racing._targets import output, printed_cost
from racing._targets.background import Background
from racing._targets.command_line import CommandLine
from racing._targets.diagnosis import broken_by_line_ends, why_it_cannot_start
from racing._targets.output import SEARCHED_BYTES, TAIL_BYTES, Capture
from racing._targets.process_tree import kill_tree, new_mark


@dataclass(frozen=True)
class CommandTarget:
    """The cost is the time taken, the match of `regex`, or else the last number printed.

    With `prints_cost_and_time`, those are all that it prints, and an infinite cost rejects the
    candidate. With `explains`, a success too comes with the command, the end of its output, and
    where the cost was read.
    """

    line: CommandLine
    cwd: Path
    timeout: float | None = None
    ok_exit_codes: Collection[int] = (0,)
    cost_is_time: bool = False
    regex: str | None = None
    prints_cost_and_time: bool = False
    explains: bool = False
    _background: Background = field(default_factory=Background, init=False, compare=False)
    kill_after = None  # it keeps its own time limit, and so its worker lives on

    def prepare(self) -> None:
        if not self.cwd.is_dir():
            raise InputError(f"The command's folder {self.cwd} does not exist.")

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        positions = (task.candidate, task.instance)
        try:
            words = self.line.build(task.name, task.config, instance, task.seed, positions)
        except InputError as error:  # under `split: last`, this config leaves a quote open
            return Attempt.failure("failed", 0.0, str(error))
        pasteable = f"cd {shlex.quote(str(self.cwd))} && {shlex.join(words)}"
        try:
            status, seconds, stdout, stderr = self._run(words)
        except (OSError, ValueError) as error:
            cause = why_it_cannot_start(words[0], self.cwd, error)
            return Attempt.failure("failed", 0.0, cause, command=pasteable)
        ends = [text[-TAIL_BYTES // 2 :] for text in (stdout, stderr) if text]
        details = {"command": pasteable, "output": "\n".join(ends)}
        if status is None:
            return Attempt.timed_out(seconds, self.timeout or 0, **details)
        try:
            attempt = self._read(status, stdout, stderr, seconds)
        except ValueError as error:
            # With `#!/usr/bin/env python`, it is `env` that starts and then finds nothing.
            cause = (status == 127 and broken_by_line_ends(self.cwd / words[0])) or str(error)
            return Attempt.failure("failed", seconds, cause, exit_status=status, **details)
        if self.explains:
            return attempt._replace(extras={"command": pasteable, **self._explanation(stdout)})
        return attempt

    def close(self) -> None:
        self._background.end()

    def _run(self, words: list[str]) -> tuple[int | None, float, str, str]:
        """The exit status (None if the time limit struck), the seconds, and both outputs' ends."""
        mark, expired = new_mark(), threading.Event()
        searched = TAIL_BYTES if self.cost_is_time else SEARCHED_BYTES
        with Capture(searched) as stdout, Capture(TAIL_BYTES) as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(
                words,
                cwd=self.cwd,
                env=os.environ | {mark: str(os.getpid()), self._background.mark: "run"},
                stdin=subprocess.DEVNULL,
                stdout=stdout.inlet,
                stderr=stderr.inlet,
                start_new_session=True,
            )

        def expire() -> None:
            expired.set()
            kill_tree(process.pid, mark)

        # A timer, because `wait(timeout)` polls, and would add up to 50 ms to a measured time.
        timer = threading.Timer(self.timeout, expire) if self.timeout else None
        try:
            if timer:
                timer.start()
            status = process.wait()
            seconds = time.perf_counter() - start
        except BaseException:
            expire()
            process.wait()
            raise
        finally:
            if timer:
                timer.cancel()
                timer.join()
        printed = stdout.finish(), stderr.finish()
        if expired.is_set():
            return None, seconds, *printed
        self._background.adopt(process.pid, mark, (stdout, stderr))
        return status, seconds, *printed

    def _reading(self, stdout: str) -> printed_cost.Reading:
        if self.regex:
            return printed_cost.matched_number(stdout, self.regex)
        return printed_cost.last_number(stdout)

    def _explanation(self, stdout: str) -> dict[str, Any]:
        found: dict[str, Any] = {"output": stdout[-TAIL_BYTES:]}
        if not (self.cost_is_time or self.prints_cost_and_time):
            found["read"] = self._reading(stdout).figure
            found["others"] = [] if self.regex else printed_cost.other_numbers(stdout)
        return found

    def _read(self, status: int, stdout: str, stderr: str, seconds: float) -> Attempt:
        if status not in self.ok_exit_codes:
            hint = (
                " If that means success, add it to `ok_exit_codes`." if status in (10, 20) else ""
            )
            raise ValueError(f"The command {output.describe_exit(status)}.{hint}")
        if self.cost_is_time:
            return Attempt("ok", seconds, seconds)
        if self.prints_cost_and_time:
            cost, reported = printed_cost.cost_and_time(stdout, stderr)
            seconds = reported or seconds
        else:
            cost = self._reading(stdout).value
        if math.isnan(cost):
            raise ValueError("The command printed NaN as its cost.")
        if math.isinf(cost) and self.prints_cost_and_time:
            return Attempt.failure(
                "rejected", seconds, "The command rejected this config with Inf."
            )
        return Attempt("ok", cost, seconds)
