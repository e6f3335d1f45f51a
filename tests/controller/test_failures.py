from collections import Counter

import pytest

import racing
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener
from racing._evaluation import Attempt
from racing._result import summarize
from tests.scenes import field, noisy, outcome_of


def fragile(config, instance, seed):
    if config["level"] == 0 and instance > 0:
        raise ValueError("cannot cope")
    return config["level"]


def test_a_failure_ranks_last_and_the_run_goes_on():
    result = racing.race(fragile, field(3), range(9), budget=200, workers=0)
    assert result.best.name == "l1"
    assert "cannot cope" in result.warnings[0]


def test_a_penalty_is_the_cost_of_a_failure():
    result = racing.race(
        fragile, field(3), range(9), budget=200, on_failure={"penalty": 0.1}, workers=0
    )
    assert result.best.name == "l0"


def test_an_instance_on_which_all_fail_does_not_stop_the_run():
    for seed in range(5):
        result = racing.race(
            lambda c, i, s: c["level"] / i, field(2), range(5), budget=60, seed=seed, workers=0
        )
        assert result.best.name == "l0"


@pytest.mark.parametrize("workers", [0, 2])
def test_stop_raises_an_ordinary_exception_with_the_targets_traceback(workers):
    with pytest.raises(racing.TargetError) as caught:
        racing.race(fragile, field(3), range(9), budget=200, on_failure="stop", workers=workers)
    assert 'raise ValueError("cannot cope")' in str(caught.value)
    assert "Candidate l0 on instance" in str(caught.value)


def test_a_config_that_the_target_rejects_leaves_at_once_however_good_its_other_costs():
    setup = setup_from_arguments(noisy, {"candidates": field(3, 9), "instances": [0], "budget": 60})
    with Controller(setup, None, Listener()) as controller:
        while tasks := controller.ask():
            for task in tasks:
                attempt = Attempt("ok", task.config["level"], 0.0)
                if (task.name, task.block) == ("l0", 2):
                    attempt = Attempt.failure("rejected", 0.0, "not this one")
                controller.tell([(task, attempt)])
    result = summarize(controller.run)
    first = result.eliminations[0]
    assert (result.best.name, first.candidate, first.reason, first.round) == (
        "l1",
        "l0",
        "rejected",
        1,
    )


def test_retries_come_on_top_of_the_budget_with_the_same_seed():
    calls = Counter()

    def flaky(config, instance, seed):
        calls[config["level"], seed] += 1
        return None if calls[config["level"], seed] < 3 else 1.0

    result = racing.race(flaky, field(2), [0], budget=10, retries=2, workers=0)
    assert list(result.evaluations.status) == ["ok"] * 10
    assert list(calls.values()) == [3] * 10


@pytest.mark.parametrize(
    ("on_failure", "working_calls", "headline"),
    [("worst", 0, "first round failed"), ("stop", 25, "`on_failure` is `stop`")],
)
def test_a_run_that_its_target_stopped_goes_on_once_that_is_mended(
    tmp_path, on_failure, working_calls, headline
):
    allowed = [working_calls]

    def target(*arguments):
        allowed[0] -= 1
        return noisy(*arguments) if allowed[0] >= 0 else None

    options = {"budget": 100, "lookahead": 1, "on_failure": on_failure, "workers": 0}
    with pytest.raises(racing.TargetError, match=headline):
        racing.race(target, field(3), range(9), out=tmp_path, **options)
    assert "failed" in racing.load(tmp_path).stop_reason
    allowed[0] = 1000
    resumed = racing.race(target, field(3), range(9), out=tmp_path, **options)
    assert outcome_of(resumed) == outcome_of(racing.race(noisy, field(3), range(9), **options))
