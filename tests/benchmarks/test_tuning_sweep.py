import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.tuning import sweep
from benchmarks.tuning.problem import DEVELOPMENT, HELD_OUT, Problem
from benchmarks.tuning.rows import Row, append_row, read_rows, remove_rows
from benchmarks.tuning.sweep import Run, carry_out, claim, plan
from benchmarks.tuning.tuners import TUNERS, release

pytestmark = pytest.mark.benchmark_harness

ROW = Row("tsp", "irace", 500, 1, 498, 1.0, 0.5, {"start": "sweep"})
MODULES = {name: [name] for name in ("crace", "optuna", "smac")}
MODULES["optuna-gp"] = ["optuna", "torch"]
RIVALS = ["random", "release", "irace", "crace", "optuna", "optuna-gp", "smac"]


@pytest.fixture
def calls(monkeypatch):
    """Put a bowl in place of every problem, and record what is evaluated."""
    seen = []

    def evaluate(config, instance, seed):
        seen.append((config, instance))
        return (config["x"] - 0.3) ** 2 + 1 / config.get("n", 1)

    parameters = {
        "x": {"range": [0.0, 1.0]},
        "kind": {"choices": ["plain", "deep"]},
        "n": {"range": [1, 50], "type": "int", "log": True, "when": 'kind == "deep"'},
    }
    problem = Problem("bowl", "cost", parameters, evaluate, test_blocks=3)
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    return seen


def skip_unless_installed(tuner):
    for module in MODULES.get(tuner, []):
        pytest.importorskip(module)
    if tuner == "release":
        probe = ["git", "-C", Path(__file__).parent, "cat-file", "-e", release.COMMIT]
        if not shutil.which("git") or subprocess.run(probe).returncode:
            pytest.skip("this copy lacks the history of release 1.0")
    probe = ["Rscript", "-e", "library(irace)"]
    if tuner == "irace" and (not shutil.which("Rscript") or subprocess.run(probe).returncode):
        pytest.skip("irace is not installed")


@pytest.mark.parametrize("tuner", RIVALS)
def test_a_tuner_finds_a_good_config_from_counted_calls_on_training_instances(calls, tuner):
    skip_unless_installed(tuner)
    [row] = carry_out(Run("bowl", tuner, (300,), 1))
    tuning, scoring = calls[1:-3], calls[-3:]
    assert row.calls == len(tuning) <= 300
    assert row.score < 0.2
    assert {instance for _, instance in tuning}.isdisjoint(instance for _, instance in scoring)
    assert all(("n" in config) == (config["kind"] == "deep") for config, _ in tuning)


@pytest.mark.parametrize("tuner", RIVALS)
def test_a_tuner_is_given_the_default(monkeypatch, tuner):
    skip_unless_installed(tuner)
    parameters = {
        "x": {"range": [0.001, 1000.0], "log": True},
        "kind": {"choices": ["none", "deep"]},
        "way": {"choices": ["up", "down"], "when": 'kind == "deep"'},
    }
    instances = set()

    def needle(config, instance, seed):
        instances.add(instance)
        return float(config != pytest.approx({"x": 10.0, "kind": "none"})) + instance / 100

    default = {"x": 10.0, "kind": "none"}
    problem = Problem("needle", "cost", parameters, needle, 1, range(10), [0], default)
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    [row] = carry_out(Run("needle", tuner, (200 if tuner == "irace" else 100,), 1))
    assert row.score == 0
    assert 1 < len(instances) <= 10


def test_irace_accepts_500_calls_for_many_parameters(monkeypatch):
    skip_unless_installed("irace")
    parameters = {f"x{i}": {"range": [0.0, 1.0]} for i in range(26)}
    problem = Problem("slope", "cost", parameters, lambda config, *block: config["x0"], 1)
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    [row] = carry_out(Run("slope", "irace", (500,), 1))
    assert row.calls <= 500
    assert row.score < 0.1


def test_an_anytime_run_gives_the_winners_of_shorter_runs(calls):
    together = carry_out(Run("bowl", "random", (20, 300), 1))
    apart = [carry_out(Run("bowl", "random", (budget,), 1))[0] for budget in (20, 300)]
    assert [row.winner for row in together] == [row.winner for row in apart]
    assert together[0].score > together[1].score


def test_a_sweep_leaves_out_what_is_cached_or_claimed(calls, tmp_path):
    runs = plan(["bowl"], ["random"], [20], [1, 2])
    with claim(runs[0], tmp_path):
        assert [row.seed for row in sweep.sweep(runs, tmp_path)] == [2]
    assert [row.seed for row in sweep.sweep(runs, tmp_path)] == [1]


def test_rivals_get_large_budgets_on_development_problems_only():
    runs = plan(["de", "digits"], ["irace"], [5000])
    assert [(run.problem, run.seed) for run in runs] == [("de", 1), ("de", 2)]


def test_a_full_sweep_gives_ours_twenty_seeds_that_no_rival_has():
    runs = plan(DEVELOPMENT + HELD_OUT, list(TUNERS))
    ours = {run.seed for run in runs if run.tuner == "racing"}
    assert len(ours) == 20
    assert ours.isdisjoint(run.seed for run in runs if run.tuner in RIVALS)
    at_1000 = {(run.problem, run.tuner) for run in runs if 1000 in run.budgets}
    assert at_1000 >= {(problem, tuner) for problem in DEVELOPMENT + HELD_OUT for tuner in RIVALS}


def test_a_line_cut_short_by_a_kill_costs_no_other_row(tmp_path):
    append_row(tmp_path, ROW)
    with (tmp_path / "irace.jsonl").open("a") as file:
        file.write('{"problem": "ts')
    assert list(read_rows(tmp_path).values()) == [ROW]
    append_row(tmp_path, replace(ROW, seed=2))
    assert list(read_rows(tmp_path).values()) == [ROW, replace(ROW, seed=2)]


def test_removing_a_row_keeps_the_others(tmp_path):
    append_row(tmp_path, ROW)
    append_row(tmp_path, replace(ROW, seed=2))
    remove_rows(tmp_path, {ROW.key})
    assert list(read_rows(tmp_path).values()) == [replace(ROW, seed=2)]
