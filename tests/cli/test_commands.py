import csv
import io
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import racing

SPEC = """
target: {command: 'echo {config.x}'}
instances: [a, b, c]
candidates: {fast: {x: -1.5}, "=1+1": {x: 2}, "[red]slow": {x: 3}}
rule: t-race
budget: 90
"""


@pytest.fixture
def spec(project):
    return project("race.yaml", SPEC)


def test_run_prints_one_json_object_and_keeps_progress_apart(spec, cli):
    done = cli("run", spec, "--json", "--workers", 0)
    result = json.loads(done.out)
    assert (done.status, result["best"]) == (0, {"name": "fast", "config": {"x": -1.5}})
    assert (result["survivors"], result["evaluation_count"]) == (["fast"], 15)
    assert (
        result["stop_reason"] == "one candidate is left, so 75 of the 90 evaluations were not used"
    )
    assert result["eliminations"][0] == {
        "candidate": "=1+1",
        "round": 1,
        "reason": "worse",
        "rival": "fast",
        "blocks": 5,
        "evidence": {"test": "paired t", "p_value": 0.0, "mean_difference": 3.5},
    }
    assert "Round 1: dropped =1+1, worse than fast after 5 blocks.\n" in done.err
    assert "\x1b" not in done.err


def test_flags_replace_the_files_keys(spec, cli):
    cli("run", spec, "--seed", 5, "--width", 30, "--budget", 40, "--out", "mine", "--workers", 0)
    expected = racing.run(spec, seed=5, width=30, budget=40, workers=0)
    assert list(racing.load("mine").evaluations.seed) == list(expected.evaluations.seed)
    assert expected.evaluation_count == 30


def shown_in_a_terminal(start):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = start("run", "race.yaml", "--workers", 1, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert process.wait() == 0
    return shown.decode()


def test_a_terminal_gets_live_standings_and_time_left(project, start):
    project(
        "race.yaml",
        SPEC.replace("echo {config.x}", 'sh -c "sleep 0.1; echo $0" {config.x}') + "lookahead: 1",
    )
    shown = shown_in_a_terminal(start)
    for text in ("mean cost", "[red]slow", "━", " s left", "dropped =1+1"):
        assert text in shown


def test_a_terminal_shows_the_speed_up_while_a_capped_run_goes_on(project, start):
    text = """
        target: {command: 'sh -c "sleep 0.1; echo $0" {config.x}', max_cap: 100}
        instances: [a, b, c]
        candidates: {default: {x: 3}, fast: {x: 2}}
        capping: true
        budget: 24
        validation: 3
        width: 2
    """
    project("race.yaml", text)
    while_running = shown_in_a_terminal(start).rpartition("━")[0]
    assert "Speed-up over the default: 1.5× on " in while_running
    assert "% of runs capped. Spent " in while_running


def test_export_prints_every_evaluation_and_text_stays_text(spec, cli):
    cli("run", spec, "--workers", 0)
    rows = list(csv.DictReader(io.StringIO(cli("export", "runs/race").out)))
    assert len(rows) == 15
    assert [(row["candidate"], row["cost"]) for row in rows[:2]] == [
        ("fast", "-1.5"),
        ("'=1+1", "2.0"),
    ]


def test_an_export_can_be_compared(spec, cli, project):
    cli("run", spec, "--workers", 0)
    done = cli(
        "compare", project("all.csv", cli("export", "runs/race").out), "--direction", "minimize"
    )
    assert (done.status, "=1+1" in done.out) == (0, True)


def test_check_prints_the_plan_tries_the_target_and_writes_nothing(spec, cli):
    done = cli("check", spec)
    assert done.status == 0
    assert "race 3 candidates" in done.out
    assert "It works: cost -1.5" in done.out
    assert list(Path().iterdir()) == [Path("race.yaml")]


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_broken_target_gives_status_1_and_can_be_mended_in_the_spec(project, cli, command):
    done = cli(command, project("race.yaml", SPEC.replace("echo", "./missing")))
    assert (done.status, "There is no file ./missing" in done.err) == (1, True)
    assert cli(command, project("race.yaml", SPEC)).status == 0


def test_init_writes_the_script_for_slurm_beside_a_project(project, cli):
    cli("init")
    assert "sbatch --nodes 2 slurm.sh tune.yaml" in cli("init", "--slurm").out
    deployed = Path(__file__).parents[2] / "deploy/slurm.sh"
    assert Path("slurm.sh").read_text() == deployed.read_text()
    assert cli("init", "--slurm").status == 2


def test_init_writes_a_project_that_runs_and_overwrites_nothing(project, cli):
    assert cli("init", "my project").status == 0
    result = json.loads(cli("run", "my project/tune.yaml", "--json", "--budget", 200).out)
    assert result["verdict"]["finding"] == "better"
    project("my project/solver.py", "mine")
    assert cli("init", "my project").status == 2
    assert Path("my project/solver.py").read_text() == "mine"


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "racing", "--help"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in report.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numpy", "pandas", "ray", "scipy", "matplotlib", "pydantic", "rich"}


@pytest.mark.ray
def test_the_same_file_gives_the_same_result_with_ray(spec, start):
    local = start("run", spec, "--json", "--out", "local").communicate()[0]
    on_ray = start("run", spec, "--json", "--out", "ray", "--ray").communicate()[0]
    assert json.loads(on_ray) == json.loads(local)


def test_a_guessed_code_page_is_named_for_a_spec_and_for_its_table(project, cli):
    Path("größe.csv").write_bytes("problem,Größe,B\np,1,2\nq,1,3\n".encode("cp1252"))
    Path("race.yaml").write_bytes("target: {table: größe.csv}".encode("cp1252"))
    done = cli("run", "race.yaml")
    assert "Recommended: Größe" in done.out
    for name in ("race.yaml", "größe.csv"):
        assert f"Note: {name}: The file was read as cp1252" in done.err


@pytest.mark.parametrize(
    "name", ["scenario.txt", "more.txt", "parameters.txt", "forbidden.txt", "list.txt", "space.pcs"]
)
def test_a_guessed_code_page_is_named_for_each_file_of_irace(project, cli, name):
    project("target-runner", "#!/bin/sh\necho 1", executable=True)
    project(
        "scenario.txt", 'source("more.txt")\nmaxExperiments = 200\nforbiddenFile = "forbidden.txt"'
    )
    project("more.txt", 'trainInstancesFile = "list.txt"\ntrainInstancesDir = ""')
    project("parameters.txt", 'x "--x " i (1, 9)')
    project("forbidden.txt", "x == 3")
    project("list.txt", "a\nb")
    project("space.pcs", "x integer [1, 9] [5]")
    target = "target: {command: 'echo 1 {parameters}'}"
    project("tune.yaml", f"{target}\ninstances: [1]\nbudget: 99\nparameters: space.pcs")
    Path(name).write_bytes("# Größe\n".encode("cp1252") + Path(name).read_bytes())
    done = cli("check", "tune.yaml" if name == "space.pcs" else "scenario.txt")
    assert done.status == 0, done.err
    assert done.err.count("was read as") == 1
    assert f"{name}: The file was read as cp1252" in done.err


def test_windows_is_told_what_to_use(cli, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    done = cli("export", "anywhere")
    assert (done.status, "WSL" in done.err) == (2, True)


def test_results_are_utf8_in_any_locale(project, start):
    project("race.yaml", SPEC.replace("fast", "très"))
    project("space.pcs", "mode {très, peu} [peu]\n")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for command in ("run race.yaml", "export runs/race", "convert space.pcs"):
        process = start(*command.split(), env=ascii_only, encoding="utf-8")
        out, err = process.communicate()
        assert process.returncode == 0, err
        assert "très" in out
