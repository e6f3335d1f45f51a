import numpy as np
import pytest

import racing
from tests.scenes import DropsNobody, bowl, cube, outcome_of


def tune(target=bowl, parameters=None, **options):
    options = {"budget": 500, "validation": 0, "workers": 0, "search": "iterated"} | options
    return racing.tune(target, parameters or cube(4), range(20), **options)


@pytest.mark.parametrize("rule", ["f-race", "bayesian", "t-race", "anytime"])
def test_the_rule_makes_every_drop_but_those_between_races(rule):
    result = tune(rule=rule)
    assert {each.reason for each in result.eliminations} <= {"worse", "budget"}
    assert all(each.blocks >= 5 for each in result.eliminations)
    assert result.criterion == ("mean cost" if rule == "t-race" else "mean rank")
    assert sum((value - 0.3) ** 2 for value in result.best.config.values()) < 0.08
    assert 480 <= result.evaluation_count <= 500


def test_a_rule_of_ones_own_sees_every_race_from_its_first_test_on():
    views = []

    class DropsTheLast:
        def decide(self, view):
            views.append(view)
            return [racing.Drop(view.names[view.order()[-1]], reason="last")]

    result = tune(rule=DropsTheLast())
    assert views[0].names[:2] == ("c1", "c2")
    assert min(len(view.costs) for view in views) == 5
    assert sum(each.reason == "last" for each in result.eliminations) > 10


def test_races_follow_the_schedule_and_elites_keep_their_evaluations():
    table = tune(rule=DropsNobody(), budget=600).evaluations
    openings = table.groupby("candidate")["round"].min().value_counts().sort_index()
    assert len(openings) == 4  # 2 + log2(4 parameters)
    assert openings.iloc[0] == 600 // 4 // 6
    assert not table.duplicated(["candidate", "seed"]).any()


def test_first_test_sets_the_blocks_that_every_candidate_gets():
    table = tune(rule={"name": "f-race", "first_test": 10}).evaluations
    assert table.groupby("candidate").size().min() == 10


@pytest.mark.parametrize("options", [{}, {"deterministic": True}, {"width": 30, "lookahead": 2}])
def test_any_budget_ends_within_it_with_a_config_that_was_run(options):
    for budget in (10, 11, 17, 30, 61, 150):
        result = tune(budget=budget, **options)
        assert budget / 2 < result.evaluation_count <= budget
        assert result.best.name in set(result.evaluations.candidate)


@pytest.mark.parametrize("search", ["iterated", "model", "sampling"])
@pytest.mark.parametrize("options", [{}, {"width": 12, "lookahead": 1}])
def test_a_run_that_is_resumed_again_and_again_ends_as_an_unbroken_one(tmp_path, search, options):
    options = options | {"budget": 160, "search": search, "validation": 5}
    space = {name: each | {"default": 0.5} for name, each in cube(3).items()}
    rng, done = np.random.default_rng(0), False
    while not done:
        with racing.Tuning(space, range(20), out=tmp_path, **options) as tuning:
            jobs = []
            for _ in range(rng.integers(10, 60)):
                if jobs := jobs + tuning.ask():
                    job = jobs.pop(rng.integers(len(jobs)))
                    tuning.tell(job, bowl(job.config, job.instance, job.seed))
            done = tuning.done
    assert outcome_of(racing.load(tmp_path)) == outcome_of(tune(parameters=space, **options))


@pytest.mark.parametrize("search", ["iterated", "model", "sampling"])
@pytest.mark.parametrize("seconds", [25, 70, 300])
def test_a_time_budget_is_used_and_a_larger_one_extends_the_run(tmp_path, search, seconds):
    def target(*arguments):
        return racing.Outcome(bowl(*arguments), seconds=1)

    for limit in (seconds, 2 * seconds):
        result = tune(target, search=search, budget={"target_seconds": limit}, out=tmp_path)
        assert result.finished
        assert 0.85 * limit <= result.evaluation_count <= limit
