"""Scenarios from the command line, with a runner that writes down how it was called."""

import csv
import json
from pathlib import Path

import pytest

import racing
from racing._formats.irace.options import OLD_NAMES, OPTIONS
from racing._formats.spec_file import read_spec_file

PARAMETERS = 'kind "--kind " c (a, b)\nsize "--size=" c (1, 2) | kind == "b"\n'
RUNNER = '#!/bin/sh\nfor word; do printf "%s|" "$word"; done >> calls; echo >> calls\n'


@pytest.fixture
def scenario(project):
    """Writes a set-up in the folder `set up`, with irace's default names."""

    def write(text="", *, output="echo $(($3 % 7))", budget="maxExperiments = 30"):
        project("set up/parameters.txt", PARAMETERS)
        project("set up/target-runner", RUNNER + output, executable=True)
        project("set up/Instances/only.tsp", "")
        project("set up/scenario.txt", f"{budget}\n{text}\n")
        return "set up/scenario.txt"

    return write


def data(file, **flags):
    return read_spec_file(Path(file), flags).document.data


def calls(folder="set up"):
    return [line.split("|")[:-1] for line in Path(folder, "calls").read_text().splitlines()]


def evaluations(cli):
    return list(csv.DictReader(cli("export", "runs/scenario").out.splitlines()))


def test_the_runner_gets_the_arguments_of_irace_and_the_summary_has_command_lines(
    scenario, project, cli, tmp_path
):
    project("set up/list.txt", "only.tsp --opt 7  # why\n\n'not a file'\n")
    file = scenario('trainInstancesFile = "list.txt"\nboundMax = 1e5')
    done = cli("run", file, "--workers", 0)
    assert done.status == 0
    folder = tmp_path / "set up/Instances"
    instances = {"1": [f"{folder}/only.tsp", "--opt", "7"], "2": [f"{folder}/not a file"]}
    configs = {"1": ["--kind", "a"], "2": ["--kind", "b", "--size=1"]}
    configs["3"] = ["--kind", "b", "--size=2"]
    assert 20 < len(calls()) <= 30
    for config, instance, seed, *rest in calls():
        assert rest == [*instances[instance], "100000", *configs[config]]
        assert 0 < int(seed) < 2**31
    number, *words = done.out.partition("after its id:\n")[2].split("\n")[0].split()
    assert words == configs[number]


def test_a_set_up_of_the_first_releases_gets_their_order_of_arguments(scenario, project, cli):
    project("set up/list.txt", "sphere 30\n")
    file = scenario('hookRun <- "./target-runner"\ninstanceDir <- ""\ninstanceFile <- "list.txt"')
    project("set up/target-runner", RUNNER + "echo 1", executable=True)
    done = cli("check", file)
    assert (done.status, calls()) == (0, [["sphere", "1", "30", "--kind", "a"]])
    assert "irace 1.x" in done.err


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (
            'targetRunnerLauncher = "python3"\ntargetRunner = "r.py"',
            "python3 {cwd}/r.py {candidate_number} {instance_number} {seed} {instance} "
            "{parameters}",
        ),
        (
            'targetRunnerLauncher = "java"\n'
            'targetRunnerLauncherArgs = "-jar {targetRunner} -a {targetRunnerArgs}"',
            "java -jar {cwd}/target-runner -a {candidate_number} {instance_number} {seed} "
            "{instance} {parameters}",
        ),
        (
            'targetCmdline = "-s {seed} -i {instance} -t={bound} {targetRunnerArgs}"\nboundMax = 9',
            "{cwd}/target-runner -s {seed} -i {instance} -t=9 {parameters}",
        ),
    ],
)
def test_launchers_and_command_lines_of_each_release(scenario, text, command):
    assert data(scenario(text))["target"]["command"] == command


def test_the_runner_runs_in_exec_dir_even_without_a_first_line(scenario, project, cli):
    file = scenario('execDir = "../arena"')
    project("arena/keep", "")
    project("set up/target-runner", RUNNER.partition("\n")[2] + "echo 1", executable=True)
    assert cli("check", file).status == 0
    assert len(calls("arena")) == 1


def test_paths_start_at_the_file_and_those_of_flags_at_the_working_folder(scenario, project):
    file = scenario('trainInstancesDir = ".\\\\data"\ntestInstancesDir = "/far/away"')
    found = data(file)
    assert (found["instances"], found["test_instances"]) == ("data", "/far/away")
    assert data(file, **{"--train-instances-dir": "data"})["instances"] == "../data"


def test_a_list_needs_no_folder_since_irace_4_and_instances_may_be_inline(scenario, project):
    file = scenario('trainInstancesFile = "list.txt"\ntestInstances = c("f1 -d 2", 7)')
    Path("set up/Instances").rename("gone")
    found = data(file)
    assert found["instances"] == {"list": "list.txt", "folder": ""}
    assert found["test_instances"] == [{"id": "f1", "args": ["-d", "2"]}, {"id": "7"}]


def test_test_instances_that_were_trained_on_are_left_out(scenario, project, cli):
    file = scenario('testInstancesDir = "Instances"')
    assert "test_instances" not in data(file)
    project("set up/Instances/new.tsp", "")
    project("set up/list.txt", "only.tsp")
    done = cli("convert", file, "--train-instances-file", "set up/list.txt")
    assert "test_instances:\n- {path: Instances/new.tsp}\n" in done.out
    assert "1 of 2 are training instances too" in done.err


def test_inf_rejects_a_config(scenario, cli):
    file = scenario(output='[ "$6" = a ] && echo Inf || echo $(($3 % 7))')
    result = json.loads(cli("run", file, "--workers", 0, "--json").out)
    assert {key: result["eliminations"][0][key] for key in ("candidate", "reason", "round")} == {
        "candidate": "c1",
        "reason": "rejected",
        "round": 1,
    }


def test_max_time_is_spent_in_the_seconds_that_the_runner_reports(scenario, cli):
    file = scenario(output="echo $(($3 % 7 + $1 * $3 % 5)) 10", budget="maxTime = 600")
    assert cli("run", file, "--workers", 0).status == 0
    assert {float(row["seconds"]) for row in evaluations(cli)} == {10}
    assert 30 <= len(calls()) <= 60


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("echo Best: 3", "but printed 'Best: 3'"),
        ("echo 3 -1", "-1 as the seconds"),
        ("exit 3", "3"),
    ],
)
def test_a_failing_runner_stops_the_run_as_in_irace(scenario, cli, output, message):
    done = cli("run", scenario(output=output), "--workers", 0)
    assert (done.status, len(calls())) == (1, 1)
    assert message in done.err


def test_a_cost_may_come_on_standard_error_and_warnings_there_do_no_harm(scenario, cli):
    for output in ("echo 4 >&2", "echo 4; echo careful >&2"):
        assert "cost 4 " in cli("check", scenario(output=output)).out


def test_options_become_keys(scenario):
    file = scenario(
        'testType = "F-test"\nfirstTest = 8\nconfidence = 0.9\nseed = 7\ndeterministic = TRUE\n'
        "targetRunnerRetries = 2\ntargetRunnerTimeout = 60\nparallel = 3\n"
        "forbiddenExps = c(expression(size == 2))"
    )
    found = data(file)
    assert found["rule"] == {"name": "f-race", "first_test": 8, "alpha": 0.1}
    assert (found["seed"], found["budget"], found["forbidden"]) == (7, 30, ["size == 2"])
    assert found["target"].items() >= {"deterministic": True, "retries": 2, "timeout": 60}.items()
    assert read_spec_file(Path(file), {}).workers == 3
    assert read_spec_file(Path(scenario()), {}).workers == 1


def test_options_without_effect_are_noted_once_and_unknown_ones_too(scenario, cli):
    done = cli("convert", scenario('mu = 5\nelitist = 0\nmu = 6\nforbidenFile = "f"\n.own = 1'))
    assert done.err.splitlines() == [
        "Note: set up/scenario.txt:5: forbidenFile: this is no option of irace, and is ignored. "
        "Did you mean forbiddenFile?",
        "Note: set up/scenario.txt: mu, elitist: no effect here; racing plans its own search.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('targetEvaluator = "./e"', ":2: targetEvaluator: a separate evaluator"),
        ('hookEvaluate <- "./e"', ":2: hookEvaluate: a separate evaluator"),
        ("targetRunner = function(e, s) list(cost = 1)", ":2: targetRunner: an R function"),
        ('f = function(e, s) 1\ntargetRunner = "f"', ":3: targetRunner: an R function"),
        ("repairConfiguration = function(c, p) c", ":2: repairConfiguration: this R function"),
        ('batchmode = "slurm"', ":2: batchmode: a runner that submits jobs"),
        ("maxExperiments = 2", ":2: maxExperiments: 2 is too small"),
        ("maxExperiments = 0", ": maxExperiments or maxTime: this key is required"),
        ('execDir = "gone"', ":2: execDir: there is no folder"),
        ('trainInstancesDir = "gone"', ":2: trainInstancesDir: no file matches gone"),
        ('parameterFile = "gone"', ":2: parameterFile: set up/gone: no such file"),
        ('targetCmdline = "{sead} {targetRunnerArgs}"', ":2: targetCmdline: {sead} is not a"),
        ('targetCmdline = "{targetRunnerArgs} | tail"', ":2: targetCmdline: | would need a shell"),
        ("capping = 1", ":2: capping: this needs a boundMax"),
    ],
)
def test_what_is_refused_is_named_with_its_line_and_option(scenario, cli, text, message):
    done = cli("run", scenario(text))
    assert done.status == 2
    assert f"set up/scenario.txt{message}" in done.err


def test_refused_options_may_be_there_if_they_are_off(scenario):
    assert data(scenario('targetEvaluator = ""\nbatchmode = 0\nhookRunParallel <- NULL'))


def test_a_mistake_in_the_space_names_the_line_of_the_parameter_file(scenario, project, cli):
    file = scenario()
    project("set up/parameters.txt", PARAMETERS + 'x "" i,log (0, 5)')
    assert cli("run", file).err.startswith("set up/parameters.txt:3: x: a log range must be")


def test_initial_configurations_are_read_as_r_reads_a_table(scenario, project, cli):
    file = scenario('configurationsFile = "start.txt"\nforbiddenFile = "no.txt"')
    project("set up/no.txt", 'size == "2"')
    project("set up/start.txt", '"size" kind\n1 <NA> "a" # why\n2 2 b\n3 1 b\n4 NA a\n')
    done = cli("convert", file)
    assert "candidates:\n  c1: {kind: a}\n  c2: {kind: b, size: 1}\n" in done.out
    assert "start.txt:3: left out, as it is forbidden" in done.err
    assert "start.txt:5: left out, as it repeats line 2" in done.err
    project("set up/start.txt", "kind size\nb 1\n")
    assert data(file)["candidates"] == {"default": {"kind": "b", "size": 1}}
    project("set up/start.txt", "kind size\n")
    assert "start.txt: no configuration is taken" in cli("convert", file).err
    project("set up/start.txt", "kind size\nb 1\nb 3\n")
    assert "set up/start.txt:3: 3 is not a choice of size" in cli("convert", file).err


def test_the_flags_of_a_job_script_work(scenario, project, cli):
    project("arena/keep", "")
    flags = "--max-experiments=12 --parallel 2 --seed 3 --exec-dir arena --debug-level 1 -q"
    done = cli("run", "--scenario", scenario(), *flags.split())
    assert done.status == 0
    assert 6 < len(evaluations(cli)) <= 12
    assert Path("arena/calls").exists()
    assert "--debug-level, -q: no effect here" in done.err


def test_a_flag_that_does_not_apply_names_ours(scenario, project, cli, capsys):
    assert "Use --workers." in cli("run", project("a.yaml", "seed: 1"), "--parallel", 2).err
    with pytest.raises(SystemExit):
        cli("run", scenario(), "--check")
    assert "use `racing check FILE`" in capsys.readouterr().err


def test_a_scenario_resumes_after_its_folder_has_moved_and_runs_from_python(scenario):
    first = racing.run(scenario(), out="out", workers=0)
    Path("set up").rename("moved")
    again = racing.run("moved/scenario.txt", out="out", workers=0)
    assert again.to_dict() == first.to_dict()
    assert len(calls("moved")) == first.evaluation_count


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_and_line_end_reads_alike(scenario, encoding):
    file = scenario('trainInstancesDir = "données" # où')
    clean = data(file)
    for path in map(Path, (file, "set up/parameters.txt")):
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert data(file) == clean


def test_no_break_spaces_from_a_web_page_read_as_spaces(scenario, project):
    file = scenario('configurationsFile = "start.txt"\ntargetCmdline = "-s {targetRunnerArgs}"')
    project("set up/start.txt", "kind size\nb 1\n")
    clean = data(file)
    for path in Path("set up").glob("*.txt"):
        path.write_text(path.read_text().replace(" ", "\xa0"))
    assert data(file) == clean


def test_the_manual_lists_every_option():
    page = (Path(__file__).parents[3] / "docs/reference/irace.md").read_text()
    assert [name for name in (*OPTIONS, *OLD_NAMES) if f"`{name}`" not in page] == []


def test_from_python_too_a_scenario_without_parallel_has_one_worker(scenario):
    racing.run(scenario(output="echo $PPID >> parents; echo 1"))
    assert len(set(Path("set up/parents").read_text().split())) == 1


def test_every_training_instance_enters_the_tuning(scenario, cli):
    text = 'instances = paste0("f", 1:30)\ntestType = "F-test"'  # which drops nobody in a tie
    file = scenario(text, output="echo 1", budget="maxExperiments = 200")
    assert cli("run", file, "--workers", 0).status == 0
    assert len({row["instance"] for row in evaluations(cli) if row["stage"] != "validation"}) == 30


def test_iterated_racing_applies_first_test_and_test_type_to_every_config(scenario, cli):
    text = 'instances = 1:12\nfirstTest = 2\nblockSize = 3\ntestType = "t-test"'
    file = scenario(text, output='echo "$*" | cksum | cut -c 1-3', budget="maxExperiments = 200")
    Path("set up/parameters.txt").write_text('rate "--rate " r (0, 1)\n')
    done = cli("run", file, "--workers", 0, "--search", "iterated")
    assert "by mean cost" in done.out
    runs = [row["candidate"] for row in evaluations(cli) if row["stage"] == "search"]
    assert min(map(runs.count, runs)) >= 6
    assert "--search iterated" in Path("runs/scenario/report.html").read_text()


def test_block_size_keeps_consecutive_instances_together(scenario, cli):
    file = scenario("instances = 1:12\nblockSize = 3", output="echo 1")
    assert cli("run", file, "--workers", 0).status == 0
    order = [int(call[3]) for call in calls() if call[0] == "1"][:9]
    assert order == [first + step for first in order[::3] for step in range(3)]
    assert {first % 3 for first in order[::3]} == {1}
    done = cli("check", scenario("instances = 1:10\nblockSize = 3"))
    assert "blockSize: this has no effect, since 10 instances do not divide" in done.err


@pytest.mark.parametrize(
    ("text", "escape"),
    [
        (r'targetRunner = "D:\src\repos\main.jl"', r"targetRunner: R reads \r"),
        (r'execDir = ".\new"', r"execDir: R reads \n"),
        (r'trainInstancesDir = "\train"', r"trainInstancesDir: R reads \t"),
        (r'instances = c("a", "data\test.cnf")', r"instances: R reads \t"),
        (r'targetCmdline = "-o .\runs {targetRunnerArgs}"', r"targetCmdline: R reads \r"),
        (r'source("..\team.txt")', r"R reads \t"),
    ],
)
def test_a_windows_path_that_r_would_misread_is_refused(scenario, cli, text, escape):
    done = cli("convert", scenario(text))
    assert (done.status, f"scenario.txt:2: {escape} as a" in done.err) == (2, True)


def test_such_a_path_does_no_harm_where_it_is_not_used(scenario):
    assert data(scenario(r'logFile = "D:\runs\a.Rdata"'))


def test_first_test_is_noted_and_counts_in_groups(scenario, cli):
    assert (
        "2: firstTest: the default search gives" in cli("convert", scenario("firstTest = 10")).err
    )
    groups = "instances = 1:6\nblockSize = 3"
    assert data(scenario(f"firstTest = 4\n{groups}"))["rule"] == {"first_test": 12}
    assert data(scenario(groups))["rule"] == {"first_test": 15}


@pytest.mark.parametrize(
    ("text", "budget"),
    [
        ("maxExperiments = 100\nminExperiments = 300", 300),
        ("maxExperiments = 400\nminExperiments = 300", 400),
        ("minExperiments = 1", 96),  # these two are what irace 4.4.1 prints as its budget
        ("minExperiments = 1\nblockSize = 2\ninstances = 1:6", 192),
    ],
)
def test_min_experiments_raises_the_budget(scenario, text, budget):
    assert data(scenario(budget=text))["budget"] == budget


@pytest.mark.parametrize(
    ("text", "name", "alpha"),
    [
        ("confidence = 0.5", "f-race", 0.5),
        ('confidence = 0.2\ntestType = "t-test"', "t-race", 0.8),
        ("confidence = 0", "f-race", 1),
        ("confidence = 1", None, 0),
    ],
)
def test_every_confidence_of_irace_runs(scenario, cli, text, name, alpha):
    file = scenario(text, output="echo $(($1 * 5 + $1 * $3 % 7))")
    rule = data(file)["rule"]
    assert (rule.get("name"), rule["alpha"]) == (name, pytest.approx(alpha, abs=1e-9))
    assert json.loads(cli("run", file, "--workers", 0, "--json").out)["best"]["name"] == "c1"


def test_a_confidence_in_percent_is_refused(scenario, cli):
    assert ":2: confidence: this must be from 0 to 1" in cli("run", scenario("confidence = 95")).err


def test_initial_reals_are_rounded_to_digits(scenario, project, cli):
    file = scenario('configurationsFile = "start.txt"\ndigits = 2')
    project("set up/parameters.txt", 'x "-x " r (0, 1)\nm "-m " c (\'a b\', c)')
    project("set up/start.txt", "x m\n0.12645 \"'a b'\"\n0.131 'a b'\n1.001 c\n")
    assert data(file)["candidates"] == {"c1": {"x": 0.13, "m": "a b"}, "c2": {"x": 1, "m": "c"}}
    assert "start.txt:2: `digits` rounds x to 0.13." in cli("check", file).err
    assert calls()[0][-4:] == ["-x", "0.13", "-m", "a b"]


def test_a_name_in_both_lists_is_left_out_of_the_test(scenario):
    found = data(scenario('instances = c("f1", "f2")\ntestInstances = c("f2", "f3")'))
    assert found["test_instances"] == [{"id": "f3"}]
