"""Validate a spec, print its plan, and try the target once."""

import argparse
from contextlib import closing

from racing._cli.flags import add_spec_arguments, chosen_file, overrides, print_note
from racing._errors import TargetError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    from racing._api.execution import open_backend
    from racing._api.spec_files import open_spec_file
    from racing._controller import Controller, Listener
    from racing._result.description import describe_plan

    file = chosen_file(arguments)
    with (
        open_spec_file(file, overrides(arguments), arguments.irace_flags, print_note) as setup,
        Controller(setup, None, Listener()) as controller,
        closing(open_backend(setup.workload, workers=1, ray=False)) as backend,
    ):
        task = controller.ask()[0]
        for label, text in describe_plan(controller.run).items():
            print(f"{label + ':':<12}{text}")
        instance = controller.run.header.instance_ids[task.instance]
        print(f"\nTrying {task.name} on {instance} with seed {task.seed}", flush=True)
        backend.submit([task])
        while not (finished := backend.collect(timeout=1)):
            pass
    attempt = finished[0][1]
    if attempt.status == "rejected":
        print("It works, and rejects this config.")
        return 0
    if attempt.cost is None:
        raise TargetError(attempt.describe_failure())
    print(f"It works: cost {attempt.cost:g} in {attempt.seconds:.3g} s.")
    return 0
