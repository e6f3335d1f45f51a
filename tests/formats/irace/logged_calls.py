"""How irace and racing call a runner that writes down its folder, its name and its words."""

import os
import subprocess
import sys
from pathlib import Path

from racing._api.spec_files import open_spec_file
from racing._evaluation import Task

INSTANCES = 6  # as in calls.R


def write_runner(path, log, *, in_python=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    shell = f"""#!/bin/sh
        {{ printf '%s\\037' "$(pwd -P)" "$0" "$@"; echo; }} >> '{log}'; echo 1 1"""
    python = f"""#!{sys.executable}\nimport os, sys
print(os.getcwd(), *sys.argv, "", sep="\\x1f", file=open({str(log)!r}, "a")); print(1, 1)"""
    path.write_text(python if in_python else shell)
    path.chmod(0o755)


def take_calls(log):
    calls = [tuple(line.split("\x1f")[:-1]) for line in log.read_text().split("\n")[:-1]]
    log.unlink()
    return calls


def let_irace_call(scenarios):
    script = Path(__file__).with_name("calls.R")
    subprocess.run(["Rscript", script, *scenarios], check=True, capture_output=True)


def irace_refusal(scenario):
    path = scenario.with_name("refused.txt")
    return path.read_text() if path.exists() else None


def assert_same_calls(scenario, log):
    """Repeat irace's calls with racing, and return their number."""
    theirs = take_calls(log)
    os.chdir(scenario.parent)
    with open_spec_file(scenario, {}, notice=lambda text: None) as setup:
        instances = [*setup.instances[:INSTANCES], *setup.test_instances[:INSTANCES]]
        rows = scenario.with_name("configs.tsv").read_text().splitlines()
        for position, row in enumerate(rows):
            config = setup.spec.space.complete(_values(setup, row.split("\t")))
            assert len(config) == len(setup.spec.parameters) - row.count("<inactive>")
            task = Task(position, block=0, round=0, name="", config=config, instance=0, seed=7)
            for instance in instances:
                assert setup.target.evaluate(task, instance).status == "ok"
    assert set(take_calls(log)) == set(theirs), scenario
    return len(set(theirs))


def _values(setup, cells):
    values = {}
    for (name, parameter), cell in zip(setup.spec.parameters.items(), cells, strict=True):
        choices = {setup.spellings.get((name, repr(c)), c): c for c in parameter.choices or ()}
        if cell != "<inactive>":
            values[name] = choices.get(cell, choices.get(cell[1:-1])) if choices else float(cell)
    return values
