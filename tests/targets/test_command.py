import resource
import shlex
import subprocess
import sys

import pytest

import racing
from racing._api.spec_files import open_spec_file
from racing._evaluation import Instance, Task
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine
from racing._targets.limits import Limits
from racing._targets.output import SEARCHED_BYTES


def attempt_of(words, folder, **options):
    target = CommandTarget(CommandLine(words), folder, **options)
    return target.evaluate(Task(0, 0, 1, "c", {}, 0, 7), Instance("i", "i"))


def shell(script, folder, **options):
    return attempt_of(["sh", "-c", script], folder, **options)


def test_the_cost_is_the_last_number_on_standard_output_only(tmp_path):
    assert shell("echo 1 2; echo done; echo 3 >&2", tmp_path).cost == 2


def test_a_regex_picks_its_last_match(tmp_path):
    script = r"printf 'Best: 9\r\nBest: 4.5\r\nTime: 1\r\n'"
    assert shell(script, tmp_path, regex=r"^Best: (\S+)$").cost == 4.5


def test_time_is_a_cost(tmp_path):
    attempt = shell("sleep 0.05", tmp_path, limits=Limits(clock="time"))
    assert attempt.cost == attempt.seconds >= 0.05


def test_a_failure_keeps_its_exit_status_and_the_end_of_its_output(tmp_path):
    attempt = shell("seq 100000; echo oops >&2; exit 3", tmp_path)
    assert (attempt.status, attempt.extras["exit_status"]) == ("failed", 3)
    assert attempt.extras["output"].split()[-2:] == ["100000", "oops"]
    assert len(attempt.extras["output"]) < 5000


def test_a_sat_solvers_exit_status_can_be_allowed(tmp_path):
    assert "ok_exit_codes" in shell("echo 1; exit 10", tmp_path).extras["error"]
    assert shell("echo 1; exit 10", tmp_path, ok_exit_codes=(10, 20)).cost == 1


def test_output_that_is_not_text_does_no_harm(tmp_path):
    assert shell(r"printf '\377\376 12\n'", tmp_path).cost == 12


@pytest.mark.parametrize("options", [{}, {"regex": r"cost (\S+)"}])
def test_a_cost_is_found_after_more_output_than_is_searched(tmp_path, options):
    script = "yes step 1 | head -c 20000000; yes 2 | head -c 200000 >&2; echo cost 7"
    assert shell(script, tmp_path, **options).cost == 7


def test_a_number_that_the_limit_of_the_search_cuts_is_not_read(tmp_path):
    script = f"echo 123456; head -c {SEARCHED_BYTES - 3} /dev/zero | tr '\\0' ' '"
    assert "no number" in shell(script, tmp_path).extras["error"]


LOUD = {
    "command": "{command: 'sh loud.sh {config.level}'}",
    "python": "{python: 'loud.py:solve'}",
}


@pytest.mark.parametrize("kind", LOUD)
def test_output_needs_no_room_on_a_disk(project, start, kind):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

    project("loud.sh", "yes step $((9 - $1)) | head -c 5000000; echo; echo cost $1")
    project("loud.py", "def solve(c, *_): print('step 1\\n' * 800_000); return c['level']")
    candidates = "{one: {level: 1}, two: {level: 2}}"
    project("a.yaml", f"target: {LOUD[kind]}\ninstances: [1]\ncandidates: {candidates}\nbudget: 4")
    process = start("run", "a.yaml", "--workers", 1, preexec_fn=limit_files)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    table = racing.load("runs/a").evaluations
    assert set(zip(table.candidate, table.cost, strict=True)) == {("one", 1), ("two", 2)}


@pytest.mark.parametrize(
    ("program", "content", "mode", "cause"),
    [
        ("./missing", b"", 0o755, "no file ./missing"),
        ("solver", b"#!/bin/sh\n", 0o755, "write ./solver"),
        ("./solver", b"#!/bin/sh\necho 1\n", 0o644, "chmod +x"),
        ("./solver", b"#!/bin/sh\r\necho 1\r\n", 0o755, "CRLF"),
        ("./solver", b"#!/usr/bin/env sh\r\necho 1\r\n", 0o755, "CRLF"),
        ("./solver", b"#!/no/such/python\n", 0o755, "/no/such/python"),
        ("./solver", b"echo 1\n", 0o755, "#! line"),
        ("./solver", b"#!/bin/sh\necho done\n", 0o755, "no number"),
        ("./solver", b"#!/bin/sh\necho nan\n", 0o755, "NaN"),
    ],
)
def test_a_failure_gives_the_cause_the_folder_and_a_command(
    tmp_path, program, content, mode, cause
):
    (tmp_path / "solver").write_bytes(content)
    (tmp_path / "solver").chmod(mode)
    message = attempt_of([program, "{seed}"], tmp_path).describe_failure()
    assert cause in message
    assert f"cd {tmp_path} && {program} 7" in message


def test_the_command_to_paste_passes_the_same_words(tmp_path):
    odd = "it's $HOME; `x` *"
    attempt = attempt_of(["printf", "%s", odd], tmp_path)
    pasted = subprocess.run(["sh", "-c", attempt.extras["command"]], capture_output=True, text=True)
    assert pasted.stdout == attempt.extras["output"] == odd


def words_for(project, spec, config=None):
    with open_spec_file(project("spec.yaml", spec + "\nbudget: 100"), {}) as setup:
        config = config or next(iter(setup.spec.starting_candidates.values()))
        return setup.target.line.build("c", config, setup.instances[0], 7)


def test_a_value_stays_one_word_whatever_it_holds(project):
    spec = """
target: {command: './solver -s={seed} {instance} {parameters}'}
instances: [{id: "a b; rm x", args: --size 1.50}]
candidates: {c: {name: "$(x) {seed} 'y", empty: ""}}"""
    assert words_for(project, spec) == [
        *("./solver", "-s=7", "a b; rm x", "--size", "1.50"),
        *("--name", "$(x) {seed} 'y", "--empty", ""),
    ]


def test_values_reach_a_command_as_they_were_typed(project):
    spec = """
target: {command: [./solver, 1e3, "{instance}", "{parameters}"]}
instances: [007]
candidates: {c: {a: 1.10, b: 010, c: on, d: True, e: 1e-3}}"""
    assert (
        shlex.join(words_for(project, spec))
        == "./solver 1e3 007 --a 1.10 --b 010 --c on --d True --e 1e-3"
    )


def test_switches_replace_the_usual_form_and_inactive_parameters_vanish(project):
    spec = """
target: {command: "{python} s.py --q={config.q} {config.mode} {parameters} {{seed}}"}
instances: [1]
parameters:
  mode: {choices: [on, off, no], default: no}
  luby: {choices: [true, false], switch: {true: -luby, false: -no-luby}, default: false}
  level: {choices: [0.10, 0.20], switch: "-l {value}", default: 0.2}
  quiet: {choices: [yes, no], switch: {yes: -q, no: ""}, default: no}
  q: {range: [0, 1], when: mode == "on"}"""
    assert words_for(project, spec) == [
        sys.executable,
        "s.py",
        "no",
        "-no-luby",
        "-l",
        "0.20",
        "{seed}",
    ]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./s {instnace} {parameters}", "Did you mean 'instance'"),
        ("./s {x}", "Did you mean 'config.x'"),
        ("./s {parameters} | tail -1", "would need a shell"),
        ("./s {parameters} 2>&1", "would need a shell"),
        ("./s {instance}", "Add {parameters}"),
        ("./s --p={parameters}", "stand alone"),
        ("./s 'open {parameters}", "closing quotation"),
    ],
)
def test_a_command_that_cannot_be_meant_is_refused(project, command, message):
    spec = f'target:\n  command: "{command}"\ninstances: [1]\ncandidates: {{c: {{x: 1}}}}'
    with pytest.raises(ValueError, match=r"spec.yaml:2: target.command: ") as caught:
        words_for(project, spec)
    assert message in str(caught.value)


@pytest.mark.parametrize("split", ["first", "last"])
@pytest.mark.parametrize(
    ("switch", "expected"),
    [("-{name}={value}", ["-a=x y"]), ("--set {name} {value}", ["--set", "a", "x y"])],
)
def test_the_targets_switch_serves_each_parameter_without_its_own(project, split, switch, expected):
    text = f"""
        target: {{command: "run {{parameters}}", switch: "{switch}", split: {split}}}
        instances: [1]
        budget: 50
        parameters: {{a: {{choices: [x y, z]}}, b: {{range: [0, 1], switch: "/b:{{value}}"}}}}
    """
    with open_spec_file(project("t.yaml", text), {}) as setup:
        words = setup.target.line.parameter_words({"a": "x y", "b": 0.5})
    if split == "last":  # the finished line is split, as in irace
        expected = " ".join(expected).split()
    assert words == [*expected, "/b:0.5"]
