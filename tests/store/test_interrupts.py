import sys
from itertools import count

import racing
from racing._store import Store
from tests.scenes import field


def interrupting_at(step):
    """A trace function that raises as Ctrl-C would, at a call or a return within a commit."""
    steps, commits = count(), []

    def trace(frame, event, argument):
        if frame.f_code is Store.commit.__code__:
            commits.append(event)
        is_inside = commits.count("call") > commits.count("return")
        if is_inside and event in ("call", "return") and next(steps) == step:
            raise KeyboardInterrupt
        return trace

    return trace


def test_ctrl_c_anywhere_in_a_commit_leaves_a_run_that_resumes(tmp_path):
    def open_race(step):
        return racing.Race(field(2), [0], budget=4, out=tmp_path / str(step))

    for step in count():
        before, was_interrupted = sys.gettrace(), False
        with open_race(step) as race:
            race.tell(race.ask()[0], 1.0)
            try:
                sys.settrace(interrupting_at(step))
                race._controller._store.commit()
            except KeyboardInterrupt:
                was_interrupted = True
            finally:
                sys.settrace(before)
        with open_race(step) as race:
            while not race.done:
                for job in race.ask():
                    race.tell(job, 1.0)
        assert racing.load(tmp_path / str(step)).evaluation_count == 4
        if not was_interrupted:
            break
    assert step > 10
