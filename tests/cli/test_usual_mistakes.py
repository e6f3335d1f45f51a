"""What a newcomer gets wrong, and what they are told."""

from pathlib import Path

import pytest

import racing
from racing._cli import check
from racing._progress import lines
from tests.scenes import field, noisy


@pytest.fixture
def spec(project):
    def write(script, arguments="{instance} {seed} {config.x}", budget=30):
        project("solve", f"#!/bin/sh\n{script}\n", executable=True)
        return project(
            "race.yaml",
            f"""
            target: {{command: './solve {arguments}'}}
            instances: [a, b, c]
            candidates: {{one: {{x: 1}}, two: {{x: 2}}}}
            budget: {budget}
            """,
        )

    return write


def flat(text):
    return " ".join(text.split())


def test_a_number_that_is_not_the_cost_shows(spec, cli):
    file = spec("echo value $3; echo took 0.05 s")
    checked = cli("check", file)
    assert "&& ./solve " in checked.out
    assert "  value 1\n  took 0.05 s\nIt works: cost 0.05" in checked.out
    assert "Warning: Every cost was 0.05" in cli("run", file, "--workers", 0).out


def test_a_sound_spec_gets_no_note_and_no_warning(spec, cli):
    done = cli("run", spec("echo $3"), "--workers", 0)
    assert "Note" not in done.err
    assert "Warning" not in done.out


@pytest.mark.parametrize(("given", "missing"), [("{seed}", "{instance}"), ("{instance}", "{seed}")])
def test_a_forgotten_placeholder_gets_a_note(spec, cli, given, missing):
    done = cli("check", spec("echo $1", f"{{config.x}} {given}"))
    assert (done.status, done.err.count("Note")) == (0, 1)
    assert f"the command has no {missing}" in done.err


@pytest.mark.parametrize("cap", ["", "{cap}"])
def test_capping_a_printed_cost_without_passing_the_cap_gets_a_note(project, cli, cap):
    target = f"{{command: 'echo {cap} {{seed}} {{config.x}}', max_cap: 9}}"
    keys = "instances: [a]\ncandidates: [{x: 1}, {x: 2}]\ncapping: true\nbudget: 30"
    done = cli("check", project("race.yaml", f"target: {target}\n{keys}"))
    assert ("the command has no {cap}" in done.err) == (not cap)


def test_the_budget_flag_takes_a_time(spec, cli):
    file = spec("echo $3")
    assert "5,400 seconds on the clock" in cli("check", file, "--budget", "90m").out
    cli("run", file, "--budget", "1h", "--workers", 0, "--out", "out")
    assert "--budget 3600s" in Path("out/report.html").read_text("utf-8")


def test_check_and_run_agree_on_whether_there_is_a_verdict(spec, cli):
    advice = "that takes a budget of 100"
    for budget in (99, 100):
        file = spec("echo $(($3 * 100 + $2 % 7))", budget=budget)
        run = cli("run", file, "--workers", 0, "--out", budget).out
        assert (advice in cli("check", file).out) == (budget < 100)
        assert (advice in flat(run), "Better" in run) == (budget < 100, budget == 100)


def test_the_warning_on_failures_quotes_the_solver(spec, cli):
    file = spec('[ $3 = 2 ] && echo "unknown option" >&2 && exit 2; echo $2')
    assert "ended with: unknown option" in flat(cli("run", file, "--workers", 0).out)


def test_a_target_that_may_hang_gets_one_hint(spec, cli, monkeypatch):
    monkeypatch.setattr(check, "_PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(lines, "_LONG_SILENCE_SECONDS", 0.01)
    monkeypatch.setattr(lines.PlainProgress, "seconds_between_updates", 0)
    file = spec("sleep 2; echo $3", budget=2)
    for command in ("check", "run"):
        assert cli(command, file).err.count("give it a `timeout`") == 1


@pytest.mark.parametrize(
    ("direction", "score", "advice"), [("maximize", "inf", "-inf"), ("minimize", "-inf", "inf")]
)
def test_a_failure_with_the_wrong_sign_gets_a_warning(project, cli, direction, score, advice):
    def compare(cell):
        table = project("t.csv", f"instance,a,b\np,1,{cell}\nq,2,3\nr,4,3\n")
        return flat(cli("compare", table, "--direction", direction).out)

    assert f"the best possible. For a failed run, write {advice}." in compare(score)
    assert "best possible" not in compare(advice)


def test_habits_from_other_libraries_are_answered():
    with pytest.raises(racing.InputError, match="workers= in Python"):
        racing.race(noisy, field(2), [0], budget=10, n_jobs=2)
    with pytest.raises(racing.InputError, match=r"write \{range: \[0, 5\]\}"):
        racing.tune(noisy, {"level": (0, 5)}, [0], budget=10)


@pytest.mark.parametrize(
    "mistake",
    [
        "target: {python: 'own.py:f'}\ninstances: LONG",
        "target: {python: 'own.py:f'}\ninstances: {list: LONG}",
        "target: {python: 'LONG.py:f'}\ninstances: [1]",
        "target: {python: 'LONG:f'}\ninstances: [1]",
        "target: {command: 'echo {parameters}', cwd: LONG}\ninstances: [1]",
        "target: {table: LONG}",
    ],
)
def test_a_name_too_long_for_a_file_is_bad_input_like_any_other(project, mistake):
    project("own.py", "def f(config, instance, seed): return 1")
    rest = "\ncandidates: [{x: 1}, {x: 2}]\nbudget: 4"
    with pytest.raises(racing.InputError, match="a" * 40):
        racing.run(project("race.yaml", mistake.replace("LONG", "a" * 300) + rest), workers=0)


@pytest.mark.parametrize("text", ["", "# name switch type\n\n"])
def test_an_empty_file_to_convert_is_called_empty(project, cli, text):
    project("parameters.txt", 'a "-a" r (0, 1)')
    done = cli("convert", project("space.txt", text))
    assert (done.status, "space.txt: this file is empty" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("s.txt", 'parameterFil = "p.txt"\nmaxExperimnts = 99', "parameterFile maxExperiments"),
        ("s.txt", 'parameterFile = "p.txt"\nconfigurationsFile = "c.txt"', "alpha beta"),
        (
            "s.yaml",
            "{target: {command: a, timout: 3}, instances: [1], budgt: 99, "
            "parameters: {a: {range: [1, 2], lgo: true}}}",
            "timeout budget log",
        ),
        (
            "s.yaml",
            "{target: {command: a}, instances: [1], budget: 99, parameters: p.txt, "
            "candidates: {old: {alpa: 1, betta: 1}}}",
            "alpha beta",
        ),
    ],
)
def test_all_misspelt_names_are_reported_at_once(project, cli, name, text, meant):
    project("p.txt", 'alpha "-a" r (0, 1)\nbeta "-b" r (0, 1)')
    project("c.txt", "alpa betta\n1 1")
    project("Instances/a", "")
    errors = cli("check", project(name, text)).err.replace("'", "")
    assert [each for each in meant.split() if f"Did you mean {each}?" not in errors] == []
    assert "required" not in errors
