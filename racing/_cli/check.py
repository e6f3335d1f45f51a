"""Validate a spec, print its plan, and try the target once."""

from __future__ import annotations

import argparse
import re
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from racing._cli.flags import add_spec_arguments, chosen_file, overrides, print_note
from racing._errors import TargetError

if TYPE_CHECKING:
    from racing._controller import Setup
    from racing._evaluation import Attempt, Task
    from racing._targets.numbers import Figure

_PATIENCE_SECONDS = 10
_LINES_SHOWN = 3
_OTHERS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    from racing._api.spec_files import open_spec_file
    from racing._controller import Controller, Listener
    from racing._result.description import describe_plan

    file = chosen_file(arguments)
    with (
        open_spec_file(file, overrides(arguments), arguments.irace_flags, print_note) as setup,
        Controller(setup, None, Listener()) as controller,
    ):
        task = controller.ask()[0]
        for label, text in describe_plan(controller.run).items():
            print(f"{label + ':':<12}{text}")
        instance = controller.run.header.instance_ids[task.instance]
        print(f"\nTrying {task.name} on {instance} with seed {task.seed}", flush=True)
        _show(_try(setup, task))
    return 0


def _try(setup: Setup, task: Task) -> Attempt:
    from racing._api.execution import open_backend
    from racing._targets.command import CommandTarget

    workload = setup.workload
    if isinstance(workload.target, CommandTarget):
        workload = replace(workload, target=replace(workload.target, explains=True))
    with closing(open_backend(workload, workers=1, ray=False)) as backend:
        backend.submit([task])
        finished = backend.collect(_PATIENCE_SECONDS)
        if not finished and setup.spec.target.timeout is None:
            print_note("still waiting. If the target may hang, give it a `timeout`.")
        while not finished:
            finished = backend.collect(timeout=1)
    return finished[0][1]


def _show(attempt: Attempt) -> None:
    if attempt.has_failed:
        raise TargetError(attempt.describe_failure())
    extras = attempt.extras or {}
    if "command" in extras:
        print(f"  $ {extras['command']}")
        for line in extras["output"].strip().splitlines()[-_LINES_SHOWN:]:
            print(f"  {line[-200:]}")
    if attempt.cost is None:
        print("It works, and rejects this config.")
    else:
        print(f"It works: cost {attempt.cost:g} in {attempt.seconds:.3g} s.")
    if "read" in extras:
        _show_reading(extras["read"], extras["others"])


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
