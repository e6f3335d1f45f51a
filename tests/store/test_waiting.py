"""A run waits for a program that has locked its file."""

import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import racing
from tests.scenes import field, lines_of, wait_until

SPEC = f"""
target: {{command: 'sh solve {{seed}} {{config.level}}'}}
instances: [1]
candidates: {field(2, 0)}
budget: 12
"""
SOLVE = """
    echo >> calls
    while [ $(wc -l < calls) -gt 3 ] && [ ! -e go ]; do sleep 0.02; done
    echo $1
"""


@pytest.fixture
def paused(project, start):
    """A run that has stored three evaluations, and a connection to its file."""
    project("solve", SOLVE)
    process = start("run", project("a.yaml", SPEC), "--workers", 1)
    wait_until(lambda: len(lines_of(Path("calls"))) > 3)
    wait_until(lambda: racing.load("runs/a").evaluation_count == 3)
    with closing(sqlite3.connect("runs/a/run.sqlite", timeout=60)) as connection:
        yield process, connection


def says_that_it_waits(process):
    return any("Waiting for another program to release runs/a" in each for each in process.stderr)


@pytest.mark.parametrize("statement", ["SELECT * FROM evaluations", "BEGIN IMMEDIATE"])
def test_it_waits_says_for_what_and_loses_nothing(paused, statement):
    process, connection = paused
    cursor = connection.execute(statement)
    Path("go").touch()
    assert says_that_it_waits(process)
    cursor.close()
    connection.rollback()
    process.communicate()
    result = racing.load("runs/a")
    assert (process.returncode, result.finished) == (0, True)
    assert result.evaluation_count == len(lines_of(Path("calls"))) > 3


def test_it_can_be_interrupted_while_it_waits_and_resumes_after_a_wait(paused, start):
    process, connection = paused
    connection.execute("BEGIN EXCLUSIVE")
    assert says_that_it_waits(process)
    process.send_signal(signal.SIGINT)
    process.send_signal(signal.SIGTERM)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    Path("go").touch()
    again = start("run", "a.yaml", "--workers", 0)
    assert says_that_it_waits(again)
    connection.rollback()
    assert "Resuming runs/a after 3 evaluations" in again.communicate()[1]
    assert racing.load("runs/a").finished
