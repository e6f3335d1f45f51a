"""A target that is an external program."""

import math
import os
import shlex
import subprocess
import tempfile
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from racing._errors import InputError
from racing._evaluation import Attempt, Instance, Task
from racing._targets import output
from racing._targets.command_line import CommandLine
from racing._targets.diagnosis import broken_by_line_ends, why_it_cannot_start
from racing._targets.process_tree import kill_group, kill_tree, new_mark


@dataclass(frozen=True)
class CommandTarget:
    """The cost is the time taken, the match of `regex`, or else the last number printed.

    With `prints_cost_and_time`, those are all that it prints, and an infinite cost rejects the
    candidate. With `explains`, a success too comes with the command and the end of its output.
    """

    line: CommandLine
    cwd: Path
    timeout: float | None = None
    ok_exit_codes: Collection[int] = (0,)
    cost_is_time: bool = False
    regex: str | None = None
    prints_cost_and_time: bool = False
    explains: bool = False
    kill_after = None  # it keeps its own time limit, and so its worker lives on

    def prepare(self) -> None:
        if not self.cwd.is_dir():
            raise InputError(f"The command's folder {self.cwd} does not exist.")

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        positions = (task.candidate, task.instance)
        words = self.line.build(task.name, task.config, instance, task.seed, positions)
        pasteable = f"cd {shlex.quote(str(self.cwd))} && {shlex.join(words)}"
        # Files and not pipes: no output can block the command, nor a leftover child block us.
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            try:
                status, seconds = self._run(words, stdout, stderr)
            except (OSError, ValueError) as error:
                cause = why_it_cannot_start(words[0], self.cwd, error)
                return Attempt.failure("failed", 0.0, cause, command=pasteable)

            def details() -> dict:
                ends = [output.tail(file, output.TAIL_BYTES // 2) for file in (stdout, stderr)]
                return {"command": pasteable, "output": "\n".join(filter(None, ends))}

            if status is None:
                return Attempt.timed_out(seconds, self.timeout or 0, **details())
            try:
                attempt = self._read(status, stdout, stderr, seconds)
            except ValueError as error:
                # With `#!/usr/bin/env python`, it is `env` that starts and then finds nothing.
                cause = (status == 127 and broken_by_line_ends(self.cwd / words[0])) or str(error)
                return Attempt.failure("failed", seconds, cause, exit_status=status, **details())
            if self.explains:
                end = output.tail(stdout)
                return attempt._replace(extras={"command": pasteable, "output": end})
            return attempt

    def _run(self, words: list[str], stdout: IO, stderr: IO) -> tuple[int | None, float]:
        """The exit status, or None if the time limit struck, and the seconds taken."""
        mark, expired = new_mark(), threading.Event()
        start = time.perf_counter()
        process = subprocess.Popen(
            words,
            cwd=self.cwd,
            env=os.environ | {mark: "1"},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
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
        kill_group(process.pid)  # whatever it left running in the background
        return None if expired.is_set() else status, seconds

    def _read(self, status: int, stdout: IO[bytes], stderr: IO[bytes], seconds: float) -> Attempt:
        if status not in self.ok_exit_codes:
            hint = (
                " If that means success, add it to `ok_exit_codes`." if status in (10, 20) else ""
            )
            raise ValueError(f"The command {output.describe_exit(status)}.{hint}")
        if self.cost_is_time:
            return Attempt("ok", seconds, seconds)
        text = output.tail(stdout, output.SEARCHED_BYTES)
        if self.prints_cost_and_time:
            cost, reported = output.cost_and_time(text, output.tail(stderr))
            seconds = reported or seconds
        else:
            cost = (
                output.matched_number(text, self.regex) if self.regex else output.last_number(text)
            )
        if math.isnan(cost):
            raise ValueError("The command printed NaN as its cost.")
        if math.isinf(cost) and self.prints_cost_and_time:
            return Attempt.failure(
                "rejected", seconds, "The command rejected this config with Inf."
            )
        return Attempt("ok", cost, seconds)
