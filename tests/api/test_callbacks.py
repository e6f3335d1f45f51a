"""`callback=`: following a run, ending it early, and going wrong."""

import pickle
import threading
import time

import numpy as np
import pytest

import racing
from tests.scenes import (
    DropsNobody,
    bowl,
    cube,
    field,
    lines_of,
    noisy,
    outcome_of,
    wait_until,
    work,
)


def capped_work(config, instance, seed, *, context):
    return min(work(config, instance, seed), context.cap)


CAPPED = {"capping": True, "max_cap": 10**5}
KINDS = {
    "race": (racing.race, noisy, field(6), {"rule": DropsNobody()}),
    "maximised race": (racing.race, noisy, field(9, gap=0.1), {"direction": "maximize"}),
    "capped race": (racing.race, capped_work, field(8), CAPPED),
    "tuning": (racing.tune, bowl, cube(2), {"candidates": {"default": {"x0": 0.9, "x1": 0.9}}}),
    "iterated": (racing.tune, bowl, cube(2), {"search": "iterated"}),
    "capped tuning": (racing.tune, capped_work, cube(2), CAPPED),
}


def run(kind="race", target=None, **options):
    function, usual, configs, settings = KINDS[kind]
    options = {"budget": 120, "workers": 0, "validation": 4} | settings | options
    return function(target or usual, configs, range(10), **options)


class StopsAt:
    def __init__(self, decision, answer=True):
        self.decision, self.answer, self.seen = decision, answer, []

    def __call__(self, result):
        self.seen.append(result)
        if len(self.seen) == self.decision and isinstance(self.answer, BaseException):
            raise self.answer
        return self.answer if len(self.seen) == self.decision else None


class Counted:
    def __init__(self, target=noisy, interrupt_at=None):
        self.target, self.interrupt_at, self.calls = target, interrupt_at, 0

    def __call__(self, config, instance, seed):
        if self.calls == self.interrupt_at:
            self.interrupt_at = None
            raise KeyboardInterrupt
        self.calls += 1
        return self.target(config, instance, seed)


@pytest.mark.parametrize("kind", ["race", "capped race", "tuning"])
def test_a_callback_that_only_looks_changes_nothing(kind):
    seen = []
    watched = run(kind, lookahead=1, callback=lambda result: seen.append(result.to_dict()))
    assert outcome_of(watched) == outcome_of(run(kind, lookahead=1))
    searched = watched.evaluations.query("stage != 'validation'")
    ends = searched.groupby("round").size().cumsum().tolist()
    assert [each["evaluation_count"] for each in seen] == ends
    assert not any(each["finished"] for each in seen)


def test_a_result_so_far_stays_as_it_was_whenever_and_wherever_it_is_read():
    at_once, kept = [], StopsAt(None)

    def described(result):
        return outcome_of(result), result.standings.to_csv(), result.best, result._repr_html_()

    def read_in_a_thread(result):
        thread = threading.Thread(target=lambda: at_once.append(described(result)))
        thread.start()
        thread.join()

    run(budget=60, callback=lambda result: at_once.append(described(result)))
    run(budget=60, callback=read_in_a_thread)
    run(budget=60, callback=kept)
    copies = pickle.loads(pickle.dumps(kept.seen))
    assert len(kept.seen) > 2
    assert at_once == [*map(described, kept.seen), *map(described, copies)]


@pytest.mark.parametrize("lookahead", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_true_ends_the_search_with_the_best_so_far_and_a_larger_budget_extends_it(
    kind, lookahead, tmp_path, monkeypatch
):
    monkeypatch.setattr("racing._api.execution.leave_report", lambda *_: None)
    stop = StopsAt(2)
    result = run(kind, callback=stop, lookahead=lookahead, out=tmp_path)
    assert len(stop.seen) == 2
    assert result.finished and result.best == stop.seen[-1].best
    assert result.verdict.block_count == 4
    assert result.evaluation_count == stop.seen[-1].evaluation_count + 8
    assert result.stop_reason == (
        f"the callback ended the search, so {120 - result.evaluation_count} of the 120 "
        "evaluations were not used"
    )
    assert (result.standings.set_index("candidate").blocks[result.survivors] > 0).all()
    assert racing.load(tmp_path) == result == run(kind, lookahead=lookahead, out=tmp_path)

    extended = run(kind, budget=121, lookahead=lookahead, out=tmp_path)
    assert result.evaluation_count + 10 < extended.evaluation_count <= 121
    assert extended.verdict.block_count == 4 and racing.load(tmp_path) == extended


def test_a_stopped_run_that_is_interrupted_in_its_verdict_resumes_there(tmp_path):
    whole = run(callback=StopsAt(2))
    target = Counted(interrupt_at=whole.evaluation_count - 3)
    assert not run(target=target, callback=StopsAt(2), out=tmp_path).finished
    assert outcome_of(run(target=target, out=tmp_path)) == outcome_of(whole)
    assert target.calls == whole.evaluation_count


def test_where_a_run_stops_does_not_depend_on_the_workers():
    def slow_stop(result):
        time.sleep(0.05)  # so that the workers get ahead
        return True

    alone, several = (run(callback=slow_stop, lookahead=2, workers=count) for count in (0, 2))
    assert outcome_of(alone) == outcome_of(several)


@pytest.mark.parametrize(("answer", "stops"), [(np.True_, True), (17, False), (False, False)])
def test_only_a_boolean_stops(answer, stops):
    assert ("callback" in run(callback=StopsAt(1, answer)).stop_reason) == stops


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), SystemExit(3)], ids=repr)
def test_an_exception_comes_out_and_loses_no_evaluation(error, tmp_path):
    target = Counted()
    with pytest.raises(type(error)) as raised:
        run(target=target, callback=StopsAt(2, error), out=tmp_path)
    assert raised.value is error and f"resumes the run in {tmp_path}" in error.__notes__[0]
    assert error.result == racing.load(tmp_path)
    assert len(error.result.evaluations) == target.calls > 0
    resumed = run(target=target, out=tmp_path)
    assert outcome_of(resumed) == outcome_of(run())
    assert target.calls == resumed.evaluation_count


def test_what_workers_finish_during_a_failing_callback_is_kept_even_without_a_folder(tmp_path):
    calls = tmp_path / "calls"

    def target(config, instance, seed):
        time.sleep(0.01 * (len(lines_of(calls)) >= 30))
        with calls.open("a") as file:
            print(seed, file=file)
        return 1

    def fail(result):
        wait_until(lambda: len(lines_of(calls)) == 42)  # both open rounds
        time.sleep(0.2)
        raise KeyError

    with pytest.raises(KeyError) as raised:
        run(target=target, callback=fail, lookahead=1, workers=1)
    assert raised.value.result.evaluation_count == len(lines_of(calls))


def test_an_interrupt_in_a_callback_returns_the_result_so_far():
    stop = StopsAt(2, KeyboardInterrupt())
    result = run(callback=stop)
    assert (result.stop_reason, result.best) == ("interrupted", stop.seen[-1].best)


def test_a_spec_file_takes_a_callback_too(project):
    project("t.csv", "instance,a,b\n" + "".join(f"p{n},{n % 2},0.5\n" for n in range(40)))
    file = project("race.yaml", "target: {table: t.csv}")
    assert "the callback ended" in racing.run(file, callback=lambda result: True).stop_reason


async def awaited(result):
    pass


@pytest.mark.parametrize("callback", [[print], awaited, lambda study, trial: None])
def test_a_callback_that_cannot_work_is_refused_before_any_evaluation(callback):
    target = Counted()
    with pytest.raises(racing.InputError, match=r"callback: must .* the result so far"):
        run(target=target, callback=callback)
    assert target.calls == 0
