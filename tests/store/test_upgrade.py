"""The path from the older formats to the latest."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import racing
from racing._api.spec_files import was_begun_by_1_0
from racing._history.records import Ending, Evidence
from racing._store import Store, format, read_run
from racing._store.glance import read_evaluations
from tests.scenes import field, noisy, outcome_of

FORMATS = Path(__file__).with_name("formats")
KILLED_AT_A_STATEMENT = """
import os, sys, racing
from racing._store import format

def connect(*arguments, connect=format.connect):
    connection = connect(*arguments)
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(lambda sql: sys.argv[1] in sql and os.kill(os.getpid(), 9))
    return connection

format.connect = connect
racing.run("spec.yaml", out="run", budget=220, workers=0)
"""


@pytest.fixture
def old(project):
    shutil.copytree(FORMATS / "1/finished-race", Path(), dirs_exist_ok=True)
    return racing.load("run")


def sql(statement, folder="run"):
    with closing(sqlite3.connect(Path(folder, "run.sqlite"))) as connection:
        return connection.execute(statement).fetchall()


def extend(folder):
    return racing.run("spec.yaml", out=folder, budget=220, workers=0)


def test_an_upgraded_run_has_the_tables_of_a_new_one_and_keeps_its_spec(old):
    spec = read_run(Path("run")).header.spec.data
    extend("run")
    extend("new")
    assert sql("PRAGMA user_version") == [(format.VERSION,)]
    columns = "SELECT t.name, c.* FROM sqlite_master t, pragma_table_info(t.name) c ORDER BY 1, 2"
    assert sql(columns) == sql(columns, "new")
    assert read_run(Path("run")).header.spec.changed(budget=spec["budget"]).data == spec
    assert (was_begun_by_1_0(Path("run")), was_begun_by_1_0(Path("new"))) == (True, False)


def test_a_default_of_a_new_key_is_no_change_but_capping_is(old):
    assert racing.run("spec.yaml", out="run", capping=False, budget=150, workers=0) == old
    with pytest.raises(racing.InputError, match="capping: was not set, is now true"):
        racing.run("spec.yaml", out="run", capping=True, max_cap=99, workers=0)


def test_a_refused_run_stays_in_format_1(old):
    with pytest.raises(racing.InputError, match="seed"):
        racing.run("spec.yaml", out="run", seed=99, workers=0)
    assert sql("PRAGMA user_version") == [(1,)]


@pytest.mark.parametrize(
    ("statement", "version"),
    [("CREATE TABLE void", 1), ("VALUES ('progress'", 1), ("INSERT INTO evaluations", 3)],
)
def test_a_kill_in_the_upgrade_leaves_a_whole_run_of_either_format(old, statement, version):
    shutil.copytree("run", "undisturbed")
    killed = subprocess.run([sys.executable, "-c", KILLED_AT_A_STATEMENT, statement], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert racing.load("run").evaluations.equals(old.evaluations)
    assert sql("PRAGMA user_version") == [(version,)]
    assert outcome_of(extend("run")) == outcome_of(extend("undisturbed"))


@pytest.mark.parametrize("name", ["1/finished-race", "2/capped-race"])
def test_the_service_reads_the_caps_of_either_format(project, name):
    shutil.copytree(FORMATS / name, Path(), dirs_exist_ok=True)
    table = racing.load("run").evaluations.fillna({"cap": 0})
    keys = ["round", "candidate", "seed", "status", "cost", "cap"]
    _, rows = read_evaluations(Path("run"), 0, 1000)
    served = [[row[key] or 0 for key in keys] for row in json.loads(json.dumps(rows))]
    assert sorted(served) == sorted(table[keys].to_numpy().tolist())


def test_evidence_and_a_front_are_stored_and_checked(project):
    racing.race(noisy, field(2), [0], budget=20, out="run", workers=0)
    evidence = [
        Evidence("runs/old", {"level": 1}, "a", 7, "capped", 2.0, 2.1, None, 2.0),
        Evidence("old.csv", {}, "b", None, "ok", 3.0, None, {"metrics": {"size": 4}}, None),
    ]
    ending = Ending((0, 1), "the front", "the budget is spent", front=(1, 0))
    with closing(Store(Path("run"), print)) as store:
        store.begin(store.found, [*evidence, ending])
    history = read_run(Path("run")).history
    assert (history.evidence, history.ending.front) == (evidence, (1, 0))
    with closing(sqlite3.connect("run/run.sqlite")) as connection, connection:
        connection.execute("UPDATE evidence SET cost = 1")
    with pytest.raises(racing.InputError, match="checksum of its evidence"):
        racing.load("run")
