import pickle

import pytest

import racing
from tests.scenes import bowl, cube, field, noisy, outcome_of


def finish(run, target=noisy):
    while not run.done:
        for job in run.ask():
            run.tell(job, target(job.config, job.instance, job.seed))
    return run.result()


@pytest.mark.parametrize(
    ("by_hand", "driven", "target", "subject"),
    [(racing.Race, racing.race, noisy, field(6)), (racing.Tuning, racing.tune, bowl, cube(3))],
)
def test_ask_and_tell_gives_the_answer_of_a_driven_run(by_hand, driven, target, subject):
    options = {"budget": 150, "lookahead": 1, "seed": 2}
    expected = driven(target, subject, range(7), workers=0, **options)
    assert outcome_of(finish(by_hand(subject, range(7), **options), target)) == outcome_of(expected)


def test_a_job_survives_a_trip_to_another_process_and_is_told_only_once():
    race = racing.Race(field(2), ["a"], budget=20)
    job = race.ask()[0]
    race.tell(pickle.loads(pickle.dumps(job)), 1.0)
    with pytest.raises(racing.InputError, match="told before"):
        race.tell(job, 2.0)
    assert list(race.result().evaluations.cost) == [1.0]


def test_an_exception_or_none_is_told_as_a_failure():
    race = racing.Race(field(2), ["a"], budget=20)
    first, second, *_ = race.ask()
    race.tell(first, MemoryError("too big"))
    race.tell(second, None)
    result = race.result()
    assert list(result.evaluations.status) == ["failed", "failed"]
    assert (result.best, result.finished) == (None, False)


def test_a_closed_race_resumes_with_the_jobs_that_were_not_told(tmp_path):
    with racing.Race(field(4), range(7), budget=150, out=tmp_path) as race:
        jobs = race.ask()
        for job in jobs[:7]:
            race.tell(job, noisy(job.config, job.instance, job.seed))
    with pytest.raises(racing.InputError, match="closed"):
        race.ask()
    resumed = finish(racing.Race(field(4), range(7), budget=150, out=tmp_path))
    assert outcome_of(resumed) == outcome_of(finish(racing.Race(field(4), range(7), budget=150)))
