"""The winner where a config is usually fast and rarely terrible, and the user pays for the mean."""

import random

import numpy as np
import pytest
from scipy.stats import uniform
from sklearn.base import BaseEstimator

import racing

CUTOFF = 60
PAR = {"bound": CUTOFF, "factor": 10}
FACTORS = {"default": 1.0, "bold": 0.6, "steady": 0.8, "slow": 1.4, "crawl": 4.0}
MODE = {"mode": {"choices": list(FACTORS), "default": "default"}}
DIAL = {"dial": {"range": [0.0, 1.0], "default": 0.5}}


def noise(*keys):
    return random.Random(str(keys)).lognormvariate(0, 0.1)


def solve(config, instance, seed, *, context):
    """`bold` hangs on one instance in 16, so its PAR10 is 39, against 2.8 for `steady`."""
    if config["mode"] == "bold" and instance % 16 == 5:
        return context.cap or CUTOFF
    seconds = (2 + instance % 4) * FACTORS[config["mode"]] * noise(config, instance, seed)
    return min(seconds * (1 + (config.get("dial", 0.5) - 0.5) ** 2), context.cap or CUTOFF)


def race(modes=FACTORS, target=solve, instances=range(96), **options):
    field = {mode: {"mode": mode} for mode in modes}
    return racing.race(target, field, instances, workers=0, **options)


def time_outs(result, name):
    rows = result.evaluations
    return int(((rows.candidate == name) & (rows.counted_cost == 10 * CUTOFF)).sum())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "options",
    [{"capping": True, "budget": {"total_cost": 2_000}}, {"budget": 400}],
    ids=["capped", "uncapped"],
)
def test_a_tuning_leaves_the_choice_that_times_out_for_the_safe_one(options, seed):
    result = racing.tune(solve, MODE | DIAL, range(96), par=PAR, seed=seed, workers=0, **options)
    assert result.best.config["mode"] == "steady"
    assert time_outs(result, result.best.name) == 0


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("capping", [False, True])
def test_a_race_with_par_uses_its_budget_to_find_the_time_outs(capping, seed):
    result = race(par=PAR, budget=300, capping=capping, seed=seed)
    assert result.best.name == "steady"
    assert time_outs(result, "bold") > 0


@pytest.mark.parametrize("seed", range(3))
def test_a_leader_that_is_alone_goes_on_and_its_slow_rival_comes_back(seed):
    result = race(["bold", "crawl"], par=PAR, budget=200, validation=0, seed=seed)
    assert result.best.name == "crawl"


def test_a_race_ends_early_once_no_unseen_time_out_could_undo_the_lead():
    result = race(["steady", "crawl"], par={"bound": CUTOFF, "factor": 1}, budget=1_000)
    assert (result.best.name, result.stop_reason[:21]) == ("steady", "one candidate is left")
    assert result.evaluation_count < 200


def test_a_penalty_asks_for_the_mean_too():
    def crashing(config, instance, seed):
        if config["mode"] == "bold" and instance % 16 == 5:
            raise RuntimeError
        return -100 / FACTORS[config["mode"]] * noise(config, instance, seed)

    result = race(target=crashing, on_failure={"penalty": 2_000}, budget=300)
    assert (result.best.name, result.criterion) == ("steady", "mean cost")


@pytest.mark.parametrize("rule", ["f-race", "bayesian"])
def test_a_rank_rule_that_the_user_names_keeps_its_meaning(rule, tmp_path):
    first = race(par=PAR, budget=150, rule=rule, out=tmp_path)
    assert (first.best.name, first.criterion) == ("bold", "mean rank")


def test_naming_the_rule_on_a_resume_does_not_change_what_is_pursued(tmp_path):
    race(par=PAR, budget=150, out=tmp_path)
    assert race(par=PAR, budget=300, rule="bayesian", out=tmp_path).criterion == "mean cost"


def test_a_time_out_in_the_last_run_of_a_race_counts_though_the_rival_never_met_its_block():
    calls = []

    def target(config, instance, seed, *, context):
        calls.append(config["mode"])
        is_last = config["mode"] == "bold" and calls.count("bold") == 30
        return CUTOFF if is_last else FACTORS[config["mode"]] * noise(config, instance, seed)

    options = {"par": PAR, "budget": {"total_cost": 70}, "validation": 0, "width": 1}
    result = race(["bold", "steady"], target, **options)
    assert calls[-1] == "bold"
    assert result.best.name == "steady"


@pytest.mark.parametrize("seed", range(3))
def test_a_config_that_is_slow_on_its_first_instance_comes_back_and_wins(seed):
    met = []

    def target(config, instance, seed, *, context):
        met.append(instance)
        cost = 8 if config["mode"] != "late" else 70 if instance == met[0] else 3
        return min(cost * noise(config, instance, seed), context.cap)

    modes = ["default", *"abcdef", "late"]
    options = {"capping": True, "max_cap": 200, "budget": 300, "seed": seed}
    assert race(modes, target, range(40), **options).best.name == "late"


@pytest.mark.parametrize("seed", range(2))
def test_a_search_finds_the_edge_of_a_region_that_crashes_on_a_few_instances(seed):
    def target(config, instance, seed, *, context):
        if config["dial"] < 0.3 and instance % 8 == 3:
            raise RuntimeError
        seconds = (0.2 + config["dial"]) * (5 + instance % 7) * noise(config, instance, seed)
        return min(seconds, context.cap)

    space = {"dial": {"range": [0.0, 1.0], "default": 0.95}}
    options = {"capping": True, "par": PAR, "budget": 300, "seed": seed, "workers": 0}
    assert 0.3 <= racing.tune(target, space, range(32), **options).best.config["dial"] < 0.6


def test_a_default_that_always_crashes_does_not_end_a_capped_tuning():
    def target(config, instance, seed):
        if config["dial"] < 0.6:
            raise MemoryError
        return config["dial"] * (1 + instance)

    options = {"capping": True, "par": PAR, "budget": 80, "workers": 0}
    assert 0.6 <= racing.tune(target, DIAL, range(10), **options).best.config["dial"] < 0.8


def test_a_target_that_fails_for_every_config_still_ends_a_capped_tuning_early():
    calls = []
    options = {"capping": True, "par": PAR, "budget": 500, "workers": 0}
    with pytest.raises(racing.TargetError, match="ZeroDivisionError"):
        racing.tune(lambda *job: calls.append(job) or 1 / 0, DIAL, range(10), **options)
    assert len(calls) <= 30


class Cliff(BaseEstimator):
    """A small `alpha` scores best, except on the last fold, where it is terrible or raises."""

    def __init__(self, alpha=0.9, raises=False):
        self.alpha, self.raises = alpha, raises

    def fit(self, x, y):
        self.breaks_ = self.alpha < 0.35 and x.max() < 19
        if self.breaks_ and self.raises:
            raise ValueError("singular")
        return self

    def score(self, x, y):
        return -20.0 if self.breaks_ else 1 - self.alpha + 0.01 * noise(self.alpha, x.sum())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("raises", [False, True])
def test_the_scikit_learn_search_has_the_best_mean_over_all_folds(raises, seed):
    search = racing.RaceSearchCV(
        Cliff(raises=raises), {"alpha": uniform(0, 1)}, budget=80, random_state=seed
    ).fit(np.arange(20.0)[:, None], np.zeros(20))
    assert 0.35 <= search.best_params_["alpha"] < 0.6
    assert search.cv_results_["n_folds"][search.best_index_] == 5
