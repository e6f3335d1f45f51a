import fcntl
import math
import sqlite3
import threading
from contextlib import closing

import pytest

import racing
from racing._errors import InputError
from racing._store import format, read_run
from racing._store.glance import glance_at, read_evaluations
from racing._store.lock import is_locked, lock_folder
from tests.scenes import field, noisy


def slow(config, instance, seed):
    return racing.Outcome(noisy(config, instance, seed), seconds=1.0)


@pytest.mark.parametrize("budget", [200, {"evaluations": 900, "target_seconds": 100}])
def test_a_glance_agrees_with_the_whole_run(tmp_path, budget):
    candidates = dict(reversed(field(4, gap=0.5).items()))
    result = racing.race(slow, candidates, range(9), budget=budget, workers=0, out=tmp_path)
    glance, run = glance_at(tmp_path), read_run(tmp_path)
    assert (glance.header, glance.progress) == (run.header, run.progress)
    assert (glance.leader.name, glance.leader.config) == (result.best.name, result.best.config)
    assert glance.budget_used == pytest.approx(run.budget_used)


class DropsWith:
    def __init__(self, figure):
        self.figure = figure

    def decide(self, view):
        return [racing.Drop(view.names[-1], evidence={"Infinity": self.figure})]


@pytest.mark.parametrize("figure", [math.inf, -math.inf, math.nan])
@pytest.mark.parametrize("as_in_release_1", [False, True])
def test_evidence_need_not_be_finite(tmp_path, monkeypatch, figure, as_in_release_1):
    if as_in_release_1:
        monkeypatch.setattr(format, "_json_text", format.json.dumps)
    options = {"rule": DropsWith(figure), "budget": 60, "out": tmp_path}
    with racing.Race(field(3), range(9), **options) as race:
        while not race.result().eliminations:
            for job in race.ask():
                race.tell(job, job.config["level"])
    assert glance_at(tmp_path).leader.name == "l0"
    assert read_evaluations(tmp_path, 0, 1)[0] == race.result().evaluation_count
    assert repr(racing.load(tmp_path).eliminations[0].evidence) == repr({"Infinity": figure})
    if math.isinf(figure) and not as_in_release_1:
        query = "SELECT json_extract(data, '$.eliminations[0].evidence.Infinity') FROM steps"
        with closing(sqlite3.connect(tmp_path / "run.sqlite")) as connection:
            assert (figure,) in connection.execute(query).fetchall()


def test_there_is_nothing_to_glance_at_before_a_run_has_begun(tmp_path):
    assert glance_at(tmp_path) is None
    (tmp_path / "run.sqlite").touch()
    assert glance_at(tmp_path) is None


def test_a_look_at_the_lock_sees_a_writer_and_does_not_turn_one_away(tmp_path):
    path = tmp_path / "run.lock"
    assert not is_locked(path) and not path.exists()
    path.touch()
    look = path.open()
    fcntl.flock(look, fcntl.LOCK_SH)
    threading.Timer(0.1, look.close).start()
    with lock_folder(tmp_path):
        assert is_locked(path)
        with pytest.raises(InputError, match="is being written by"):
            lock_folder(tmp_path)
    assert not is_locked(path)
