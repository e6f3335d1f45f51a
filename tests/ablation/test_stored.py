"""Adding an ablation to a stored run, and resuming, raising and extending it."""

import json
import os
import shlex
import shutil
import signal
from fractions import Fraction
from pathlib import Path

import pytest

import racing
from racing._api import execution
from racing._store import read_run
from racing._yaml_text import write_yaml
from tests.ablation import solvers
from tests.ablation.solvers import GOOD, OPTIONS, PARAMETERS, Counted, changes_of, cost, tune
from tests.scenes import lines_of, wait_until

FORMATS = Path(__file__).parents[1] / "store/formats"


@pytest.fixture(autouse=True)
def _no_reports(monkeypatch):
    monkeypatch.setattr(execution, "leave_report", lambda *arguments: None)


def test_it_is_added_raised_and_kept(tmp_path):
    target = Counted()
    before = tune(target, out=tmp_path, ablation=0)
    added = tune(target, out=tmp_path)
    assert added.to_dict() == tune().to_dict() == racing.load(tmp_path).to_dict()
    blocks = [added.to_dict()["ablation_check"]["block_count"]]
    for budget in (130, 300):
        raised = tune(target, out=tmp_path, ablation=budget)
        assert budget - 8 < len(target.calls) - before.evaluation_count <= budget
        blocks.append(raised.to_dict()["ablation_check"]["block_count"])
    assert blocks == sorted(set(blocks))
    assert changes_of(raised.simplest) == set(GOOD)
    calls = len(target.calls)
    for budget in (300, 100, 0):
        assert tune(target, out=tmp_path, ablation=budget).to_dict() == raised.to_dict()
    assert calls == len(target.calls) == len(set(target.calls))
    assert " of 300 evaluations." in str(racing.load(tmp_path))


def test_an_extension_is_as_without_it_and_explains_its_own_winner(tmp_path):
    first = tune(out=tmp_path / "with", candidates={})
    tune(out=tmp_path / "without", candidates={}, ablation=0)
    ablated, plain = (
        tune(out=tmp_path / name, candidates={}, budget=140, ablation=0)
        for name in ("with", "without")
    )
    assert ablated.best.name != first.best.name
    assert ablated.to_dict() == plain.to_dict()
    assert ablated.simplest is None
    second = tune(out=tmp_path / "with", candidates={}, budget=140)
    assert list(second.ablation.value) == [second.best.config[n] for n in second.ablation.parameter]
    assert set(second.ablation.parameter) == changes_of(second.best.config)


def test_a_failure_stops_it_if_asked_and_it_cannot_be_lowered_halfway(tmp_path):
    def tiring(config, instance, seed):
        return None if len(target.calls) == 100 else cost(config, instance, seed)

    target, options = Counted(tiring), {"out": tmp_path, "on_failure": "stop"}
    with pytest.raises(racing.TargetError, match="Candidate ablation-"):
        tune(target, **options)
    assert not racing.load(tmp_path).finished
    with pytest.raises(racing.InputError, match="in the middle of an ablation of 120"):
        tune(target, ablation=50, **options)
    assert tune(target, ablation=0, **options).finished
    assert tune(target, **options).ablation.equals(tune().ablation)


def test_objects_among_the_choices_come_back_as_they_were(tmp_path):
    def target(config, instance, seed):
        assert isinstance(config["share"], Fraction)
        return config["shape"][0] + config["share"] / 100

    parameters = {
        "shape": {"choices": [(1, 2), (9,)], "default": (9,)},
        "share": {"choices": [Fraction(1, 3), Fraction(1, 2)], "default": Fraction(1, 2)},
    }
    for budget in (0, 40, 40):
        result = tune(target, parameters, out=tmp_path, candidates={}, ablation=budget)
    assert result.simplest == {"shape": (1, 2), "share": Fraction(1, 2)}


def test_it_is_added_to_a_run_of_release_1(project, cli):
    shutil.copytree(FORMATS / "1/interrupted-tuning", Path(), dirs_exist_ok=True)
    command = ("run", "spec.yaml", "--out", "run", "--json", "--workers", 0, "--budget", 110)
    before, after = (json.loads(cli(*command, *flags).out) for flags in ([], ["--ablation", 60]))
    assert after["verdict"] == before["verdict"]
    assert "rate" in after["simplest"]
    assert after["ablation"][-1]["cost"] > after["ablation_check"]["default_cost"]
    assert "hold_back" not in read_run(Path("run")).header.spec.data


def test_one_that_was_stored_in_format_2_opens_and_is_raised(project, cli):
    shutil.copytree(FORMATS / "2/ablation", Path(), dirs_exist_ok=True)
    stored, found = json.loads(Path("ablation.json").read_text()), racing.load("run").to_dict()
    assert found["simplest"] == stored["simplest"]
    assert found["ablation"] == [pytest.approx(row) for row in stored["ablation"]]
    done = cli("run", "spec.yaml", "--out", "run", "--json", "--workers", 0, "--ablation", 90)
    spent = [each["ablation_check"]["evaluation_count"] for each in (stored, json.loads(done.out))]
    assert 0 < len(lines_of(Path("calls"))) == spent[1] - spent[0]


def test_a_command_gets_arguments_to_paste(project, cli):
    project("solver", '#!/bin/sh\ncase "$*" in *"a b"*) echo 1;; *) echo 9;; esac', executable=True)
    project(
        "tune.yaml",
        """
        target: {command: "./solver {parameters}", deterministic: true, switch: "-{name}={value}"}
        instances: [1]
        parameters:
          mode: {choices: [plain, a b], default: plain}
          idle: {choices: [1, 2], default: 1}
        candidates: {both: {mode: a b, idle: 2}}
        budget: 20
        ablation: 20
        """,
    )
    lines = cli("run", "tune.yaml", "--workers", 0).out.splitlines()
    assert lines[-2] == "As arguments:"
    assert shlex.split(lines[-1]) == ["-mode=a b", "-idle=1"]


def test_after_a_kill_other_workers_reach_the_same_answer(project, start, cli):
    source = Path(solvers.__file__).read_text().replace("import racing", "import os, time")
    project(
        "solver.py",
        f"""{source}
def solve(config, instance, seed):
    with open("calls", "a") as calls:
        if calls.tell() >= int(os.environ.get("HANG_AFTER", 1000)):
            time.sleep(600)
        print(file=calls)
    return cost(config, instance, seed)
""",
    )
    spec = {"target": {"python": "solver.py:solve"}, "instances": [*range(10)]}
    project("tune.yaml", write_yaml(spec | {"parameters": PARAMETERS} | OPTIONS))
    command = ("run", "tune.yaml", "--out", "run", "--workers")
    process = start(*command, 0, env=os.environ | {"HANG_AFTER": "90"})
    wait_until(lambda: len(lines_of(Path("calls"))) == 90)
    wait_until(lambda: read_run(Path("run")).history.call_count == 90)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    result = json.loads(cli(*command, 2, "--json").out)
    assert result == tune().to_dict()
    spent = result["evaluation_count"] + result["ablation_check"]["evaluation_count"]
    assert len(lines_of(Path("calls"))) == spent
