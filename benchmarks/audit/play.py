"""Playing a scenario through racing's public interface, with a log of the solver's calls."""

import heapq
import math
import multiprocessing
import os
import signal
import tempfile
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from unittest import mock

import racing
from benchmarks.audit.export import Export
from benchmarks.audit.scenario import Scenario
from benchmarks.audit.solver import Answer, Config, Ending, key_of

_GLITCH_CALLS = 3
_MOST_CALLS = 20_000
"""Far beyond any budget that is drawn. A run that gets here would never end."""


@dataclass(eq=False)
class Call:
    """`ended_at` is in simulated seconds. It is None for a job whose result was never told."""

    key: tuple
    cap: float | None
    ending: Ending
    metrics: dict[str, float]
    ended_at: float | None = None

    @property
    def failed(self) -> bool:
        return self.ending not in ("finished", "capped")


@dataclass
class Sitting:
    """One start of the run, and the export after it. The `mishap` is one that really struck."""

    calls: list[Call]
    export: Export | None = None
    mishap: str | None = None
    error: Exception | None = None

    @property
    def is_voided(self) -> bool:
        """Whether its failures, and what was decided from them, are to be taken back."""
        return self.mishap == "glitch" or (self.mishap == "outage" and self.error is not None)


@dataclass
class Case:
    """A scenario as it went. The `twin` is the same spec on other workers, with no mishap."""

    scenario: Scenario
    sittings: list[Sitting]
    twin: Export | None = None

    @property
    def export(self) -> Export:
        return self.sittings[-1].export

    @property
    def calls(self) -> list[Call]:
        return [call for sitting in self.sittings for call in sitting.calls]

    def calls_without_a_row(self, candidate: str) -> list[Call]:
        """Those of an ablation, and any that racing gave up on. A repeat replaces a call."""
        config, rows = key_of(self.export.config_of(candidate)), {x.call for x in self.export.rows}
        latest = {call.key: call for call in self.calls if call.key[0] == config}
        return [call for key, call in latest.items() if key not in rows]

    @property
    def has_result(self) -> bool:
        return self.sittings[-1].error is None

    @property
    def keeps_an_outage(self) -> bool:
        """One that began so late that the run ended as usual leaves ordinary failures."""
        return any(each.mishap == "outage" and not each.error for each in self.sittings)


@dataclass
class Machine:
    """It runs the solver on a simulated clock, and suffers the mishap."""

    scenario: Scenario
    mishap: str = "none"
    die: Callable[[], None] | None = None
    calls: list[Call] = field(default_factory=list)
    now: float = 0.0
    has_struck: bool = False

    def start(self, config: Config, instance: int, seed: int, cap: float | None) -> Call:
        if len(self.calls) >= _MOST_CALLS:
            raise KeyboardInterrupt
        solver, start = self.scenario.solver, self.scenario.mishap_after
        self.has_struck = self.mishap != "none" and len(self.calls) >= start
        if self.has_struck and self.mishap == "interrupt":
            raise KeyboardInterrupt
        if self.has_struck and self.mishap == "kill":
            self.die()
        answer = solver.solve(config, instance, seed, cap or cutoff_of(self.scenario))
        is_over = self.mishap == "glitch" and len(self.calls) >= start + _GLITCH_CALLS
        if self.has_struck and not is_over:
            answer = Answer("outage", {"seconds": min(solver.usual_seconds, cap or math.inf) / 10})
        self.calls.append(Call((key_of(config), instance, seed), cap, *answer))
        return self.calls[-1]

    def reply(self, call: Call) -> Any:
        """What the solver gives racing. A failure is a cost of NaN, which can carry its time."""
        options, seconds = self.scenario.options, call.metrics["seconds"]
        call.ended_at = self.now
        if "cost" in call.metrics and ("objectives" in options or "constraints" in options):
            is_terse = call.ending == "capped" and self.scenario.drawn["terse"]
            return (
                {self.scenario.resource: seconds, "seconds": seconds} if is_terse else call.metrics
            )
        return racing.Outcome(call.metrics.get("cost", math.nan), seconds=seconds)


@dataclass
class Target:
    """The machine as a function. A resumed run must not take its state for a changed target."""

    machine: Machine = field(compare=False, repr=False)

    def __call__(self, config: Config, instance: int, seed: int, *, context: racing.Context) -> Any:
        machine = self.machine
        call = machine.start(config, instance, seed, context.cap)
        machine.now += call.metrics["seconds"]
        if call.ending == "timed out" and context.time_limit:
            machine.now += 1  # it overruns, and racing has to notice
        reply = machine.reply(call)
        if call.ending == "outage":
            raise ConnectionError("the licence server is down")
        return reply


def cutoff_of(scenario: Scenario) -> float | None:
    return scenario.solver.cutoff if scenario.drawn["cutoff"] != "none" else None


def play(scenario: Scenario) -> Case:
    options = dict(scenario.options)
    if scenario.starts_warm:
        options["warm_start"] = _earlier_run(scenario)
    with tempfile.TemporaryDirectory(prefix="audit-") as folder:
        is_stored = scenario.mishap != "none" or scenario.extended_budget
        stored = options | {"out": Path(folder, "run")} if is_stored else options
        case = Case(scenario, _sittings(scenario, stored))
    is_comparable = case.has_result and scenario.must_repeat and not case.keeps_an_outage
    if is_comparable and (is_stored or scenario.seed % 3 == 0):
        workers = 0 if scenario.workers or "timeout" in options else 5
        case.twin = _sit(Machine(replace(scenario, workers=workers)), options).export
    return case


def _sittings(scenario: Scenario, options: dict[str, Any]) -> list[Sitting]:
    sittings = []
    if scenario.extended_budget:
        sittings.append(_sit(Machine(scenario), options))
        if sittings[0].error:
            return sittings
        options = options | {"budget": scenario.extended_budget}
    sit = _sit_until_killed if scenario.mishap == "kill" else _sit
    sittings.append(sit(Machine(scenario, scenario.mishap), options))
    if mishap := sittings[-1].mishap:
        mended = options | {"retry_failed": True} if mishap == "glitch" else options
        sittings.append(_sit(Machine(scenario), mended))
    return sittings


def _earlier_run(scenario: Scenario) -> racing.Result | None:
    """A short run of the same space and goals, or None if that gave no result."""
    kept = ("parameters", "candidates", "instances", "objectives", "constraints", "direction")
    options = {key: value for key, value in scenario.options.items() if key in kept}
    earlier = replace(scenario, workers=1)
    try:
        return _ask_and_tell(Machine(earlier), options | {"budget": 30, "seed": scenario.seed + 1})
    except racing.TargetError:
        return None


def _sit(machine: Machine, options: dict[str, Any]) -> Sitting:
    sitting, cutoff = Sitting(machine.calls), cutoff_of(machine.scenario)
    try:
        try:
            result = (_ask_and_tell if machine.scenario.workers else _call)(machine, options)
        except racing.RunError as error:
            sitting.error = error
            result = racing.load(options["out"]) if "out" in options else None
        sitting.export = result and Export.of(result, cutoff)
    except Exception as error:
        error.add_note(traceback.format_exc(limit=-4))
        sitting.error = error
    sitting.mishap = machine.mishap if machine.has_struck else None
    return sitting


def _call(machine: Machine, options: dict[str, Any]) -> racing.Result:
    function = racing.tune if "parameters" in options else racing.race
    with mock.patch("time.perf_counter", lambda: machine.now):
        return function(Target(machine), **options, workers=0, progress=False)


def _ask_and_tell(machine: Machine, options: dict[str, Any]) -> racing.Result:
    """Jobs are told in the order in which the simulated workers end them."""
    running: list[tuple[float, int, racing.Job, Call]] = []
    order = count()
    with (racing.Tuning if "parameters" in options else racing.Race)(**options) as run:
        try:
            while not run.done:
                for job in run.ask(machine.scenario.workers - len(running)):
                    call = machine.start(job.config, job.instance, job.seed, job.cap)
                    end = machine.now + call.metrics["seconds"]
                    heapq.heappush(running, (end, next(order), job, call))
                if not running and not run.done:
                    raise TimeoutError("The run is not done, and has no job to hand out.")
                if not run.done:
                    machine.now, _, job, call = heapq.heappop(running)
                    run.tell(job, machine.reply(call))
        except KeyboardInterrupt:
            run.close()
        return run.result()


def _sit_until_killed(machine: Machine, options: dict[str, Any]) -> Sitting:
    """A real `kill -9`, of a forked process so that nothing needs importing again."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_victim, args=(machine, options, sender))
    child.start()
    sender.close()
    sitting = receiver.recv()
    child.join()
    if sitting.mishap:
        sitting.export = Export.of(racing.load(options["out"]), cutoff_of(machine.scenario))
    return sitting


def _victim(machine: Machine, options: dict[str, Any], sender: Connection) -> None:
    """The store commits by the simulated clock here, since a whole run takes under a second."""

    def die() -> None:
        sender.send(Sitting(machine.calls, mishap="kill"))
        os.kill(os.getpid(), signal.SIGKILL)

    machine.die = die
    with mock.patch("time.monotonic", lambda: machine.now):
        sender.send(_sit(machine, options))
