"""Scenarios with capping, and a real irace as the judge of what their runner gets."""

import subprocess
from pathlib import Path

import pytest

import racing
from racing._api.spec_files import open_spec_file
from racing._evaluation import Task
from racing._formats.spec_file import read_spec_file

# It takes x / 10 seconds, and stops at its bound, where it prints a cost of its own choice.
RUNNER = """
    #!/bin/sh
    echo "$@" >> calls
    awk -v bound=$6 -v x=$8 'BEGIN { t = x / 10
        if (t < bound) print t, t; else print COST, bound }'
"""
SCENARIO = """
    trainInstancesDir = ""
    trainInstancesFile = "list.txt"
    logFile = ""
    seed = 1
    maxExperiments = 96
    boundMax = 5
"""


@pytest.fixture
def scenario(project):
    def write(text, cost="bound"):
        project("parameters.txt", 'x "--x " i (1, 90)\n')
        project("target-runner", RUNNER.replace("COST", cost), executable=True)
        project("list.txt", "".join(f"{name} extra\n" for name in "abcdef"))
        return project("scenario.txt", f"{SCENARIO}    {text}\n")

    return write


def take_calls():
    calls = [line.split() for line in Path("calls").read_text().splitlines()]
    Path("calls").unlink()
    return calls


def test_the_runner_gets_each_bound_where_and_as_irace_gives_it(scenario, irace_home):
    file = scenario("capping = 1; boundDigits = 1")
    script = 'invisible(irace::irace.cmdline(c("--scenario", "scenario.txt")))'
    subprocess.run(["Rscript", "-e", script], check=True, capture_output=True)
    # irace does not round the bound that it falls back on when a config has no time left.
    theirs = [call for call in take_calls() if round(float(call[5]), 1) == float(call[5])]
    assert len({call[5] for call in theirs}) > 2
    with open_spec_file(file, {}) as setup:
        for config, number, seed, name, _, bound, _, x in theirs:
            instance = next(each for each in setup.instances if each.value == name)
            cap = float(bound) - 0.07
            task = Task(int(config) - 1, 0, 1, "", {"x": int(x)}, int(number) - 1, int(seed), cap)
            setup.target.evaluate(task, instance)
    assert take_calls() == theirs


@pytest.mark.parametrize("digits", [0, 2])
def test_a_run_is_capped_only_if_it_reaches_the_bound_that_it_was_given(scenario, project, digits):
    file = scenario(f"maxExperiments = 0; maxTime = 30; boundDigits = {digits}")
    project("parameters.txt", 'x "--x " c (3, 7, 12, 25, 40, 90)\n')
    result = racing.run(file, workers=0)
    table, bounds = result.evaluations, [float(call[5]) for call in take_calls()]
    assert result.best.config == {"x": 3}
    assert bounds == list(table.cap) == list(table.cap.round(digits))
    is_stopped = (table["config.x"] / 10 >= table.cap) & (table.cap < 5)
    assert is_stopped.any()
    assert is_stopped.equals(table.status == "capped")


@pytest.mark.parametrize(
    ("text", "cost", "price"),
    [("boundPar = 10", "bound", 50), ("", "bound", 5), ("", "7 * bound", 35)],
)
def test_a_run_that_reaches_bound_max_costs_what_irace_records(
    scenario, project, text, cost, price
):
    file = scenario(f'capping = 1; configurationsFile = "start.txt"; {text}', cost)
    project("start.txt", "x\n90\n")
    table = racing.run(file, workers=0, budget=40).evaluations
    assert set(table[(table.candidate == "default") & (table.cap == 5)].cost) == {price}


@pytest.mark.parametrize(
    ("text", "is_capped", "note"),
    [
        ("maxTime = 100", True, "set capping = 0"),
        ("capping = 0; boundDigits = -1", False, "no effect without capping"),
        ("maxTime = 100; capping = 0; boundDigits = 2", False, "no effect without capping"),
        ('capping = 1; targetCmdline = "{instance} {targetRunnerArgs}"', False, "no {bound}"),
    ],
)
def test_when_a_scenario_is_capped(scenario, text, is_capped, note):
    document = read_spec_file(scenario(text), {}).document
    assert document.data.get("capping", False) == is_capped
    assert ("{cap}" in document.data["target"]["command"]) == is_capped
    assert (document.data.get("rule") == "t-race") == ("capping = 0" not in text)
    assert note in " ".join(document.notes)
