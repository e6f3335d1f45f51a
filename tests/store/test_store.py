import os
import resource
import shutil
import sqlite3
import subprocess
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import racing
from racing._store import Store, read_run
from tests.scenes import field, noisy, outcome_of

SPEC = f"""
target: {{python: 'tests.scenes:noisy'}}
instances: [1, 2, 3]
candidates: {field(20, 0)}
rule: {{name: f-race, alpha: 1e-9}}
budget: 9000
"""


def race(folder, **options):
    return racing.race(
        noisy, field(3), range(5), **{"budget": 400} | options, out=folder, workers=0
    )


def test_names_and_values_come_back_as_they_went_in(tmp_path):
    names = ["'); DROP TABLE run; --", "=1+1", "日本 語", "1e3"]
    candidates = {name: {"level": place, "text": name} for place, name in enumerate(names)}
    folder = tmp_path / "odd? #name %41"
    result = racing.race(noisy, candidates, names, budget=100, out=folder, workers=0)
    assert outcome_of(racing.load(folder)) == outcome_of(result)


def test_infinite_costs_survive(tmp_path):
    racing.race(
        lambda c, *_: (c["level"] - 0.1) * 1e308 * 100,
        field(2),
        [0],
        budget=4,
        out=tmp_path,
        workers=0,
    )
    assert list(racing.load(tmp_path).evaluations.cost) == [-float("inf"), float("inf")] * 2


def test_the_store_does_not_use_wal_mode_which_is_unsafe_on_nfs(tmp_path):
    race(tmp_path)
    with closing(sqlite3.connect(tmp_path / "run.sqlite")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: execute(path, "PRAGMA user_version = 99"), "format 99.*Upgrade"),
        (lambda path: execute(path, "PRAGMA application_id = 5"), "not a run of racing"),
        (lambda path: execute(path, "UPDATE steps SET data = '{'"), "damaged"),
        (lambda path: execute(path, "DELETE FROM candidates WHERE id = 2"), "damaged"),
        (lambda path: execute(path, "DELETE FROM steps WHERE position = 1"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_text("some notes of mine\n" * 20), "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_and_left_untouched(tmp_path, spoil, message):
    race(tmp_path)
    spoil(path := tmp_path / "run.sqlite")
    before = path.read_bytes()
    for action in (racing.load, race):
        with pytest.raises(racing.InputError, match=message):
            action(tmp_path)
    assert path.read_bytes() == before


def test_the_empty_file_that_an_early_kill_leaves_is_a_fresh_start(tmp_path):
    (tmp_path / "run.sqlite").touch()
    assert race(tmp_path).finished


def test_a_folder_without_a_run_points_to_one_inside(tmp_path):
    race(tmp_path / "mine")
    with pytest.raises(racing.InputError, match=r"Did you mean .*mine"):
        racing.load(tmp_path)


def test_a_file_cannot_be_a_run_folder(project):
    with pytest.raises(racing.InputError, match="cannot be a run folder"):
        race(project("file", ""))


def test_a_write_that_is_refused_is_a_clear_error_and_damages_nothing(project, start):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    spec = project("spec.yaml", SPEC)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    process = start("run", spec, "--workers", 0, preexec_fn=limit_files, env=environment)
    errors = process.communicate()[1]
    assert (process.returncode, "Traceback" in errors) == (1, False)
    assert "Cannot write to runs/spec" in errors
    resumed = racing.run(spec, out="runs/spec", workers=0)
    assert outcome_of(resumed) == outcome_of(racing.run(spec, workers=0))


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200k", "x", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_is_a_clear_error_and_the_run_resumes_once_there_is_room(project, small_disk):
    spec = project("spec.yaml", SPEC)
    with pytest.raises(racing.RunError, match="the disk is full"):
        racing.run(spec, out=small_disk, workers=0)
    subprocess.run(["mount", "-o", "remount,size=20m", small_disk], check=True)
    resumed = racing.run(spec, out=small_disk, workers=0)
    assert outcome_of(resumed) == outcome_of(racing.run(spec, workers=0))


def test_a_header_is_replaced_even_while_the_other_thread_commits(tmp_path):
    racing.race(noisy, field(2), [1], budget=10, workers=0, out=tmp_path)
    store, is_inside = Store(tmp_path, print), threading.Event()
    store.begin(store.found)
    commit = threading.Thread(
        target=store._transact, args=[lambda: (is_inside.set(), time.sleep(0.1))]
    )
    commit.start()
    is_inside.wait()
    store.replace_header(replace(store.found.header, rule="another"))
    commit.join()
    store.close()
    assert read_run(tmp_path).header.rule == "another"
