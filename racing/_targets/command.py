"""A target that is an external program."""

import contextlib
import math
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import COST, Attempt, Instance, Task
from racing._targets import output, printed_cost
from racing._targets.background import Background
from racing._targets.command_line import CommandLine
from racing._targets.diagnosis import broken_by_line_ends, why_it_cannot_start
from racing._targets.limits import Limits
from racing._targets.metrics import attempt_with
from racing._targets.output import TAIL_BYTES
from racing._targets.printed_metrics import Printed, metrics_in, named_cost
from racing._targets.process_tree import kill_marked
from racing._targets.running import Ran, run_command


@dataclass(frozen=True)
class CommandTarget:
    """The cost is the time taken, the match of `regex`, the `cost` in JSON, or the last number.

    With `prints_cost_and_time`, those are all that it prints, and an infinite cost rejects the
    candidate. With `explains`, a success too comes with the command, the end of its output, and
    where the cost was read. The `metrics` that the spec names come from JSON or `patterns`.

    With `prefers_last_number`, it reads as release 1.1 did, and notes a `json_cost` that differs.
    """

    line: CommandLine
    cwd: Path
    limits: Limits = field(default_factory=Limits)
    ok_exit_codes: Collection[int] = (0,)
    regex: str | None = None
    prints_cost_and_time: bool = False
    metrics: tuple[str, ...] = ()
    patterns: Mapping[str, str] = field(default_factory=dict)
    explains: bool = False
    prefers_last_number: bool = False
    _background: Background = field(default_factory=Background, init=False, compare=False)
    worker_limits = Limits()  # it keeps its own, and so its worker lives on

    def prepare(self) -> None:
        if not self.cwd.is_dir():
            raise InputError(f"The command's folder {self.cwd} does not exist.")

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        positions, cap = (task.candidate, task.instance), self.limits.told(task.cap)
        try:
            words = self.line.build(task.name, task.config, instance, task.seed, positions, cap)
        except InputError as error:  # under `split: last`, this config leaves a quote open
            return Attempt.failure("failed", 0.0, str(error))
        pasteable = f"cd {shlex.quote(str(self.cwd))} && {shlex.join(words)}"
        try:
            ran = run_command(words, self.cwd, self.limits, task.cap, self._background)
        except (OSError, ValueError) as error:
            cause = why_it_cannot_start(words[0], self.cwd, error)
            return Attempt.failure("failed", 0.0, cause, command=pasteable)
        ends = [text[-TAIL_BYTES // 2 :] for text in (ran.stdout, ran.stderr) if text]
        details = {"command": pasteable, "output": "\n".join(ends)}
        if ran.was_killed or ran.deadline.has_held_too_much:
            return ran.deadline.missed(ran.seconds, **details)
        if self.limits.is_past_its_cap(task.cap, ran.spent):
            return self.limits.stopped(task.cap, ran.seconds)
        try:
            self._check_status(ran.status)
            attempt = self._read(ran)
        except ValueError as error:
            if stopped := self._stopped_itself(ran, task.cap, details):
                return stopped
            # With `#!/usr/bin/env python`, it is `env` that starts and then finds nothing.
            cause = (ran.status == 127 and broken_by_line_ends(self.cwd / words[0])) or str(error)
            cause += self._advice_on(task.cap)
            return Attempt.failure("failed", ran.seconds, cause, exit_status=ran.status, **details)
        if self.explains:
            shown = {"command": pasteable, **self._explanation(ran.stdout)}
            return attempt._replace(extras=(attempt.extras or {}) | shown)
        return attempt

    def close(self) -> None:
        self._background.end()

    def _stopped_itself(
        self, ran: Ran, cap: float | None, details: dict[str, str]
    ) -> Attempt | None:
        """What a command that seems to have failed comes back as, if it only obeyed its `{cap}`."""
        if "cap" not in self.line.placeholders:
            return None
        with contextlib.suppress(ValueError):
            reader = self._of_the_resource_alone() if self.metrics else self
            attempt, reached = reader._read(ran), cap or self.limits.cutoff or math.inf
            if not self.limits.clock and reached <= (attempt.cost or 0) < math.inf:
                if self.limits.is_below_cutoff(cap):
                    return attempt._replace(status="capped")
                error = f"The command gave up at its cut-off of {reached:g}."
                return Attempt.failure("timeout", attempt.seconds, error, **details)
        if not self.limits.has_lasted_its_cap(cap, ran.spent):
            return None
        kill_marked(ran.mark)  # a wrapper that gives up may leave its solver running
        return self.limits.stopped(cap, ran.seconds, **details)

    def _of_the_resource_alone(self) -> "CommandTarget":
        """A command that stops at its cap need not print its other metrics."""
        name = self.limits.resource
        patterns = {name: self.patterns[name]} if name in self.patterns else {}
        return replace(self, metrics=(name,), patterns=patterns)

    def _advice_on(self, cap: float | None) -> str:
        told = self.limits.told(cap)
        if "cap" not in self.line.placeholders or not told or not self.limits.is_below_cutoff(cap):
            return ""
        if told % 1:
            return f" Its cap was {told:g}. If it takes only whole numbers, set `cap_digits: 0`."
        if self.limits.cost_is_seconds:
            return ""
        return f" If it stopped at its cap of {told:,.0f}, it must print a cost of at least that."

    def _reading(self, stdout: str) -> printed_cost.Reading:
        if self.regex:
            return printed_cost.matched_number(stdout, self.regex)
        named = None if self.prefers_last_number else named_cost(stdout)
        return named or printed_cost.last_number(stdout)

    def _explanation(self, stdout: str) -> dict[str, Any]:
        found: dict[str, Any] = {"output": stdout[-TAIL_BYTES:]}
        if self.metrics or self.patterns:
            found["figures"] = self._printed(stdout).figures
        elif not (self.limits.measures_the_cost or self.prints_cost_and_time):
            found["read"] = self._reading(stdout).figure
            is_named = self.regex or named_cost(stdout)
            found["others"] = [] if is_named else printed_cost.other_numbers(stdout)
        return found

    def _check_status(self, status: int) -> None:
        if status not in self.ok_exit_codes:
            hint = (
                " If that means success, add it to `ok_exit_codes`." if status in (10, 20) else ""
            )
            raise ValueError(f"The command {output.describe_exit(status)}.{hint}")

    def _read(self, ran: Ran) -> Attempt:
        if not (self.metrics or self.patterns):
            return self._read_cost(ran)
        given, seconds = {}, ran.seconds
        if self._says_where_the_cost_is:
            if (plain := self._read_cost(ran)).cost is None:
                return plain
            given, seconds = {COST: plain.cost}, plain.seconds
        printed = self._printed(ran.stdout).metrics
        attempt = attempt_with(printed | given, seconds, self.metrics or (COST,))
        if attempt.has_failed:
            raise ValueError(attempt.describe_failure())
        return attempt

    @property
    def _says_where_the_cost_is(self) -> bool:
        return bool(self.limits.measures_the_cost or self.regex or self.prints_cost_and_time)

    def _printed(self, stdout: str) -> Printed:
        wanted = list(self.metrics or (COST,))
        if self._says_where_the_cost_is and COST in wanted:
            wanted.remove(COST)
        return metrics_in(stdout, self.patterns, wanted)

    def _read_cost(self, ran: Ran) -> Attempt:
        seconds = ran.seconds
        if self.limits.measures_the_cost:
            return Attempt("ok", ran.spent, seconds)
        if self.prints_cost_and_time:
            cost, reported = printed_cost.cost_and_time(ran.stdout, ran.stderr)
            seconds = reported or seconds
        else:
            cost = self._reading(ran.stdout).value
        if math.isnan(cost):
            raise ValueError("The command printed NaN as its cost.")
        if math.isinf(cost) and self.prints_cost_and_time:
            return Attempt.failure(
                "rejected", seconds, "The command rejected this config with Inf."
            )
        if self.prefers_last_number:
            with contextlib.suppress(ValueError):
                if (named := named_cost(ran.stdout)) and named.value != cost:
                    return Attempt("ok", cost, seconds, {"json_cost": named.value})
        return Attempt("ok", cost, seconds)
