"""A run that racing 1.0 began from a scenario goes on under that release's translation."""

import shutil
from pathlib import Path

import pytest

import racing
from racing._service.specs import open_spec_of

STORED = 40


@pytest.fixture(autouse=True)
def _begun(project):
    shutil.copytree(Path(__file__).with_name("begun-by-1.0"), Path(), dirs_exist_ok=True)
    for name in Path("list.txt").read_text().split():
        project(name, "")
        project(f"Instances/{name}", "")


def calls():
    return [line.split("|")[:-1] for line in Path("calls").read_text().splitlines()]


def test_it_resumes_and_extends_with_the_words_that_it_began_with(cli):
    before = racing.load("run").evaluations
    assert len(before) == STORED
    counts = []
    for flags in ([], ["--budget", 160]):
        done = cli("run", "scenario.txt", "--out", "run", "--workers", 0, *flags)
        assert (done.status, "racing 1.0 began this run" in done.err) == (0, True)
        counts.append(racing.load("run").evaluation_count)
    assert STORED < counts[0] <= 100 < counts[1] <= 160
    assert racing.load("run").evaluations[:STORED].equals(before)
    assert len(calls()) == counts[1] - STORED
    for program, _, number, _, instance, *words in calls():
        assert program == "./target-runner"
        assert instance == f"{Path.cwd()}/Instances/Instances/{number}"
        assert words[:-1] in (["--mode", "a", "b", "--rate"], ["--mode", "c", "d", "--rate"])


def test_it_resumes_from_python_and_in_the_service():
    with open_spec_of(Path("run"), Path.cwd(), None) as setup:
        assert setup.spec.group_size == 1
    assert racing.run("scenario.txt", out="run", workers=0).finished


def test_a_change_to_its_files_is_still_noticed(cli):
    path = Path("parameters.txt")
    path.write_text(path.read_text().replace("--rate", "--speed"))
    done = cli("run", "scenario.txt", "--out", "run")
    assert (done.status, "parameters.rate.switch: was" in done.err) == (2, True)


def test_a_new_run_of_the_same_files_is_read_anew_and_resumes(cli):
    for _ in range(2):
        done = cli("run", "scenario.txt", "--out", "new", "--workers", 0)
        assert (done.status, "racing 1.0" in done.err) == (0, False)
