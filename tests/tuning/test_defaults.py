"""A search that is given defaults or candidates."""

import random

import numpy as np
import pytest

import racing
from tests.scenes import bowl, cube


def tune(target, parameters, **options):
    return racing.tune(target, parameters, range(10), workers=0, validation=0, **options)


def with_defaults(count, value):
    return {name: each | {"default": value} for name, each in cube(count).items()}


@pytest.mark.parametrize("given", ["defaults", "candidates"])
def test_the_start_runs_from_a_few_changes_to_many(given):
    if given == "defaults":
        result = tune(bowl, with_defaults(50, 0.3), budget=200)
    else:
        result = tune(bowl, cube(50), budget=200, candidates=[dict.fromkeys(cube(50), 0.3)])
    changes = (result.evaluations.query("round == 1").filter(like="config.") != 0.3).sum(axis=1)
    assert changes[changes > 0].min() <= 4
    assert changes.median() < 20
    assert changes.max() > 40


def test_good_defaults_are_refined_where_a_fresh_start_is_lost():
    def target(config, instance, seed):
        return bowl(config | {"x0": config["x0"] - 0.5, "x1": config["x1"] - 0.4}, instance, seed)

    def cost(parameters, seed):
        return target(tune(target, parameters, budget=150, seed=seed).best.config, 0, 0)

    assert np.mean([cost(with_defaults(40, 0.3), seed) for seed in range(3)]) < 0.3  # from 0.41
    assert cost(cube(40), 0) > 0.5


def test_bad_defaults_are_left():
    best = tune(bowl, with_defaults(6, 1.0), budget=150).best.config
    assert sum((value - 0.3) ** 2 for value in best.values()) < 0.1  # from 2.9


def test_a_default_that_nothing_can_beat_is_usually_named():
    def target(config, instance, seed):
        return (config["x0"] - 0.5) ** 2 + random.Random(f"{config} {seed}").gauss(0, 0.05)

    results = [tune(target, with_defaults(5, 0.5), budget=60, seed=seed) for seed in range(12)]
    assert [each.best.name for each in results].count("default") >= 7


def test_the_default_is_not_named_when_it_always_fails():
    def target(config, instance, seed):
        return None if config["x0"] == 0.5 else bowl(config, instance, seed)

    assert tune(target, with_defaults(2, 0.5), budget=80).best.config["x0"] != 0.5
