"""What a target is told of its cap, and how its answer is read."""

import subprocess
from pathlib import Path

import pytest

import racing
from racing._api.setups import setup_from_arguments
from racing._evaluation import Task

WORK = {"par": {"bound": 1e7, "factor": 10}}
SECONDS = {"timeout": 60}


def attempt_of(target, cap, name="a", **keys):
    defaults = {
        "candidates": {"a": {}},
        "instances": ["i"],
        "budget": 9,
        "capping": cap is not None,
    }
    setup = setup_from_arguments(target, defaults | keys)
    setup.target.prepare()
    return setup.target.evaluate(Task(0, 0, 1, name, {}, 0, 7, cap), setup.instances[0])


def shell(script, cap, **keys):
    return attempt_of({"command": ["sh", "-c", script, "{cap}"], **keys}, cap)


@pytest.mark.parametrize(
    ("keys", "cap", "word"),
    [
        (WORK, 2e6, "2000000"),
        (WORK, 33.2, "34"),
        (WORK, None, "10000000"),
        ({"par": {"bound": 1e22, "factor": 1}}, 1e22, "1" + "0" * 22),
        (SECONDS, 5.0, "5"),
        (SECONDS, 0.000012341, "0.0000124"),
        (SECONDS, 1 / 3, "0.334"),
        (SECONDS | {"cap_digits": 0}, 0.001, "1"),
        (SECONDS | {"cap_digits": 1}, 2.01, "2.1"),
        ({"timeout": 60.5, "cap_digits": 0}, 60.2, "60.5"),
    ],
)
def test_a_cap_is_written_as_solvers_read_it(project, keys, cap, word):
    shell("printf %s $0 > told; echo 0", cap, **keys)
    assert Path("told").read_text() == word


def test_a_cap_reaches_a_line_that_is_split_last():
    assert attempt_of({"command": "echo 'a {cap}'", "split": "last", **WORK}, 40).cost == 40


def test_a_cap_without_a_cut_off_is_refused():
    with pytest.raises(racing.InputError, match=r"target.command: \{cap\} has no value"):
        shell("echo 1", None)


@pytest.mark.parametrize(
    ("script", "cap", "keys", "expected"),
    [
        ("echo 105; exit 3", 100, WORK, ("capped", 105)),
        ("echo 99; exit 3", 100, WORK, ("failed", None)),
        ("echo unknown", 100, WORK, ("failed", None)),
        ("echo $0; exit 3", 1e7, WORK, ("timeout", None)),
        ("echo $0; exit 3", None, WORK, ("timeout", None)),
        ("timeout $0 sleep 50", 0.1, SECONDS, ("capped", 0.1)),
        ("sleep $0; echo unknown", 0.1, SECONDS, ("capped", 0.1)),
        ("exit 124", 50, SECONDS, ("failed", None)),
        ("echo 99; exit 1", 50, SECONDS | {"cost": "time"}, ("failed", None)),
        ("sleep 0.2; echo 0.25", 0.1, SECONDS, ("ok", 0.25)),
    ],
)
def test_a_solver_that_gives_up_at_its_cap_has_not_failed(script, cap, keys, expected):
    assert shell(script, cap, **keys)[:2] == expected


@pytest.mark.parametrize("target", [{"command": "true"}, lambda *_: sum(range(9999))])
def test_a_run_that_passes_its_cap_before_we_look_is_capped_there(target):
    assert attempt_of(target, 1e-5, cost="cpu-time", **SECONDS)[:2] == ("capped", 1e-5)


def test_a_solver_that_was_never_told_its_cap_cannot_have_obeyed_it():
    assert attempt_of({"command": ["sh", "-c", "echo 105; exit 3"], **WORK}, 100).status == "failed"


def test_a_failure_under_a_cap_says_what_may_be_wrong():
    assert "set `cap_digits: 0`" in shell("exit 2", 45.5, **SECONDS).extras["error"]
    assert "a cost of at least that" in shell("echo unknown", 100, **WORK).extras["error"]


@pytest.mark.parametrize(("cap", "told"), [(2.5, 2.5), (None, 60)])
def test_a_function_gets_its_cap_or_else_the_cut_off(cap, told):
    assert attempt_of(lambda *_, context: context.cap, cap, **SECONDS).cost == told


def test_a_function_that_raises_at_its_cap_has_not_failed():
    def target(config, instance, seed, *, context):
        subprocess.run(["sleep", "50"], timeout=context.cap)

    assert attempt_of(target, 0.1, **SECONDS)[:2] == ("capped", 0.1)
    assert attempt_of(lambda *_, context: 1 / 0, 50, **SECONDS).status == "failed"


@pytest.mark.parametrize(
    ("name", "cap", "expected"),
    [
        ("quick", 5, ("ok", 2, 2)),
        ("quick", 2, ("capped", 2, 2)),
        ("slow", 5, ("capped", 5, 5)),
        ("slow", 60, ("ok", 600, 60)),
        ("slow", None, ("ok", 600, 0)),
    ],
)
def test_a_table_replays_a_cap(project, name, cap, expected):
    project("t.csv", "instance,quick,slow\ni,2,600\nj,1,1\n")
    target = {"table": "t.csv", "par": 10, **SECONDS}
    assert attempt_of(target, cap, name, candidates=["quick", "slow"])[:3] == expected
