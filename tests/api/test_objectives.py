"""Metrics through whole runs: failures, ask and tell, warm starts and resuming."""

import math
from collections import Counter

import pytest

import racing

TWO = {"size": "minimize", "speed": "maximize"}
CANDIDATES = {"small": {"x": 1}, "fast": {"x": 3}, "poor": {"x": 2}}
SPACE = {"x": {"range": [1, 3], "type": "int"}}
OPTIONS = {"objectives": TWO, "budget": 30, "workers": 0}


def measure(config, instance, seed):
    size, speed = {1: (1, 2), 2: (5, 1), 3: (4, 6)}[config["x"]]
    return {"speed": speed * instance, "size": size * instance, "spare": math.nan}


def race(target=measure, **options):
    return racing.race(target, CANDIDATES, [1, 2, 3], **OPTIONS | options)


def front_of(result):
    return [each.name for each in result.front]


def test_each_objective_keeps_its_name_and_direction_in_the_stored_run(tmp_path):
    race(objectives=dict(reversed(TWO.items())), deterministic=True, out=tmp_path)
    front = racing.load(tmp_path).front
    assert [each.costs for each in front] == [{"speed": 12, "size": 8}, {"speed": 4, "size": 2}]


def test_one_named_objective_is_a_plain_cost():
    named = race(objectives={"speed": "maximize"})
    plain = race(lambda *call: measure(*call)["speed"], objectives=None, direction="maximize")
    assert (named.best, named.eliminations) == (plain.best, plain.eliminations)


def test_a_table_takes_cost_as_its_objective(project):
    project("a.csv", "problem,a,b\np,1,2\nq,3,4")
    spec = project("a.yaml", "target: {table: a.csv}\nobjectives: {cost: maximize}")
    assert [each.costs for each in racing.run(spec, workers=0).front] == [{"cost": 3}]


def lacking_speed(config, instance, seed):
    return {"size": 0.1} if config["x"] == 2 else measure(config, instance, seed)


def test_a_missing_metric_is_a_failure_that_gains_nothing():
    result = race(lacking_speed)
    errors = result.evaluations.query("candidate == 'poor'")["error"]
    assert set(errors) == {"The metric `speed` is missing. The target gave `size`."}
    assert front_of(result) == ["small", "fast"]
    with pytest.raises(racing.TargetError, match="`speed` is missing"):
        race(lacking_speed, on_failure="stop")


def test_a_missing_metric_is_tried_again():
    calls = Counter()

    def flaky(config, instance, seed):
        calls[config["x"], seed] += 1
        return measure(config, instance, seed) if calls[config["x"], seed] > 1 else {}

    assert set(race(flaky, retries=1).evaluations["status"]) == {"ok"}


def told(answer, objectives):
    with racing.Race(CANDIDATES, [1, 2, 3], budget=30, objectives=objectives) as asked:
        while not asked.done:
            for job in asked.ask():
                asked.tell(job, answer(measure(job.config, job.instance, job.seed)))
        return asked.result()


def test_ask_and_tell_gives_the_same_front():
    assert told(dict, TWO).front == race().front


def test_ask_and_tell_has_only_the_seconds_that_it_is_told():
    objectives = {"seconds": "minimize", "speed": "maximize"}
    timed = told(lambda given: racing.Outcome(0, seconds=given["size"], metrics=given), objectives)
    assert front_of(timed) == ["small", "fast"]
    with pytest.raises(racing.TargetError, match=r"`seconds` is missing.* measures no time"):
        told(dict, objectives)


def test_a_rule_of_ones_own_is_refused():
    class Nobody:
        def decide(self, view):
            return []

    with pytest.raises(racing.InputError, match="rule: a rule of your own sees a single cost"):
        race(rule=Nobody())


def tune_from(source):
    options = OPTIONS | {"objectives": {"size": "minimize"}}
    return racing.tune(measure, SPACE, [1, 2, 3], warm_start=source, **options)


def test_a_run_with_several_objectives_is_a_warm_start_for_one_of_them(tmp_path):
    earlier = race(out=tmp_path)
    for source in (earlier, tmp_path, earlier.evaluations):
        assert tune_from(source).best.config == {"x": 1}


def test_a_study_with_several_unnamed_objectives_is_no_warm_start():
    optuna = pytest.importorskip("optuna")
    study = optuna.create_study(directions=["minimize", "maximize"])
    study.optimize(lambda trial: (trial.suggest_int("x", 1, 3), 1), n_trials=2)
    for source in (study, study.trials_dataframe()):
        with pytest.raises(racing.InputError, match=r"several objectives.* `size`"):
            tune_from(source)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"objectives": dict(reversed(TWO.items()))}, "the order of the objectives"),
        ({"objectives": TWO | {"speed": "minimize"}}, "objectives.speed: was"),
        ({"objectives": {"size": "minimize"}}, "objectives.speed: was"),
        ({"constraints": ["size <= 98"]}, "constraints: was"),
        ({"constraints": None}, "constraints: was"),
    ],
)
def test_a_run_resumes_only_with_the_same_goals(tmp_path, change, named):
    first = race(out=tmp_path, constraints="size <= 99")
    with pytest.raises(racing.InputError, match=named):
        race(**{"out": tmp_path, "constraints": ["size <= 99"]} | change)
    assert race(out=tmp_path, constraints=["size <= 99"]).front == first.front
