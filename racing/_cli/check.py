"""Validate a spec, print its plan, and try the target."""

from __future__ import annotations

import argparse
import re
import time
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from racing._cli.flags import add_spec_arguments, chosen_file, overrides, print_note
from racing._errors import TargetError

if TYPE_CHECKING:
    from racing._backends import Backend
    from racing._controller import Controller, Setup
    from racing._evaluation import Attempt, Task
    from racing._targets.numbers import Figure

_PATIENCE_SECONDS = 10
_MOST_TRIALS = 5
_TRIAL_SECONDS = 30
"""No further trial starts after this long."""
_LINES_SHOWN = 3
_OTHERS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    from racing._api.spec_files import open_spec_file
    from racing._cli.forecast import forecast
    from racing._controller import Controller, Listener
    from racing._result.description import describe_plan
    from racing._result.warnings import idle_warning

    class Quiet(Listener):
        def notice(self, text: str) -> None:
            """The plan says the same."""

    file = chosen_file(arguments)
    with (
        open_spec_file(file, overrides(arguments), arguments.irace_flags, print_note) as setup,
        Controller(setup, None, Quiet()) as controller,
    ):
        tasks = _trial_tasks(controller)
        for label, text in describe_plan(controller.run).items():
            print(f"{label + ':':<12}{text}")
        trials = _try(setup, tasks, controller.run.header.instance_ids)
        workers = setup.workers or setup.workload.local_workers
        if trials[-1].status != "rejected":
            for line in forecast(setup.spec, tasks[0].name, trials, workers):
                print(line)
        if warning := idle_warning(trials, setup.spec):
            print(f"Warning: {warning}")
    if all(each.has_failed for each in trials):
        raise TargetError(trials[0].describe_failure())
    return 0


def _trial_tasks(controller: Controller) -> list[Task]:
    """Runs of the default, or else of the first candidate, under the full cut-off.

    Run times differ widely between instances, so a spec about speed gets several.
    """
    from racing._spec import DEFAULT

    spec, task = controller.setup.spec, controller.ask()[0]
    for position, each in enumerate(controller.run.history.candidates):
        if each.name == DEFAULT:
            task = task._replace(candidate=position, name=each.name, config=each.config)
    task = task._replace(cap=spec.target.cutoff if spec.capping else None)
    others = [each for each in controller.run.header.plan.race_instances if each != task.instance]
    count = min(len(others), _MOST_TRIALS - 1) if spec.measures_speed else 0
    spread = [others[(2 * n + 1) * len(others) // (2 * count)] for n in range(count)]
    return [task, *(task._replace(instance=each) for each in spread)]


def _try(setup: Setup, tasks: list[Task], instance_ids: list[str]) -> list[Attempt]:
    """Run and show the tasks, as many as patience allows. A time-out is a result about speed."""
    from racing._api.execution import open_backend
    from racing._targets.command import CommandTarget

    workload = setup.workload
    if isinstance(workload.target, CommandTarget):
        workload = replace(workload, target=replace(workload.target, explains=True))
    trials: list[Attempt] = []
    print()
    with closing(open_backend(workload, workers=1, ray=False)) as backend:
        start = time.monotonic()
        for task in tasks:
            where = instance_ids[task.instance]
            print(f"Trying {task.name} on {where} with seed {task.seed}", flush=True)
            attempt = _run(backend, task, has_timeout=setup.spec.target.timeout is not None)
            if attempt.status == "timeout" and setup.spec.measures_speed:
                print(f"It timed out after {attempt.seconds:.3g} s.")
            else:
                _show(attempt, setup.spec.goals.metrics, in_full=not trials)
            trials.append(attempt)
            if attempt.status == "rejected" or time.monotonic() - start > _TRIAL_SECONDS:
                break
    return trials


def _run(backend: Backend, task: Task, *, has_timeout: bool) -> Attempt:
    backend.submit([task])
    finished = backend.collect(_PATIENCE_SECONDS)
    if not finished and not has_timeout:
        print_note("still waiting. If the target may hang, give it a `timeout`.")
    while not finished:
        finished = backend.collect(timeout=1)
    return finished[0][1]


def _show(attempt: Attempt, metrics: tuple[str, ...], *, in_full: bool) -> None:
    if attempt.has_failed:
        raise TargetError(attempt.describe_failure())
    extras = (in_full and attempt.extras) or {}
    if "command" in extras:
        print(f"  $ {extras['command']}")
        for line in extras["output"].strip().splitlines()[-_LINES_SHOWN:]:
            print(f"  {line[-200:]}")
    if attempt.cost is None:
        print("It works, and rejects this config.")
    else:
        print(f"It works: {_measured(attempt, metrics)} in {attempt.seconds:.3g} s.")
    for name, figure in extras.get("figures", {}).items():
        print(f"The metric `{name}` was read from the line: {_excerpt(figure)}")
    if "read" in extras:
        _show_reading(extras["read"], extras["others"])


def _measured(attempt: Attempt, metrics: tuple[str, ...]) -> str:
    """As in "size 12, memory 2000". The first metric is the attempt's cost."""
    first, *others = metrics or ("cost",)
    given = (attempt.extras or {}).get("metrics", {})
    values = {first: attempt.cost} | {name: given[name] for name in others}
    return ", ".join(f"{name} {value:g}" for name, value in values.items())


def _show_reading(read: Figure, others: list[Figure]) -> None:
    from racing._targets.printed_cost import label_of

    print(f"The cost was read from the line: {_excerpt(read)}")
    if not others:
        return
    print("It is the last number printed. These could be the cost too:")
    for other in others[:_OTHERS_SHOWN]:
        print(f"  {other.text}, in the line: {_excerpt(other)}")
    label = r"\s+".join(map(re.escape, label_of(others[0]).split()))
    if label or others[0].stands_alone:
        number = r"\s*([-+]?[\d.]+(?:[eEdD][-+]?\d+)?)"
        regex = (label + number if label else f"^{number}$").replace("'", "''")
        print(f"To read {others[0].text} instead, put this under `target`:")
        print(f"  cost: {{regex: '{regex}'}}")
    else:
        print("To read one of them instead, set `cost: {regex: ...}` under `target`.")


def _excerpt(figure: Figure) -> str:
    return figure.line[max(figure.start - 100, 0) : figure.end + 100].strip()
