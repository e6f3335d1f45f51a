import fcntl
import threading

import pytest

import racing
from racing._errors import InputError
from racing._store import read_run
from racing._store.glance import glance_at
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
    assert glance.leader == result.best
    assert glance.budget_used == pytest.approx(run.budget_used)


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
