"""`best` of a tuning where measurements say more than the model."""

import pytest

import racing
from tests.scenes import bowl, cube


def halfway(target, seed, **options):
    tuning = racing.Tuning(cube(3), range(8), budget=200, seed=seed, **options)
    while tuning.result().evaluation_count < 100:
        for job in tuning.ask():
            tuning.tell(job, target(job.config, job.instance, job.seed))
    return tuning.result()


def kinked(config):
    return 0.5 + sum(max(3 * (x - 0.3), 0.3 - x) for x in config.values())


each_direction = pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])


@each_direction
def test_without_noise_the_winner_is_the_best_that_was_measured(direction, sign):
    options = {"budget": 120, "direction": direction, "workers": 0}
    result = racing.tune(lambda config, *_: sign * kinked(config), cube(3), range(8), **options)
    assert kinked(result.best.config) == (sign * result.evaluations.cost).min()


@each_direction
def test_without_noise_so_is_the_leader_halfway(direction, sign):
    default = {"default": dict.fromkeys(cube(3), 0.5)}
    options = {"seed": 1, "direction": direction, "candidates": default}
    result = halfway(lambda config, *_: sign * kinked(config), **options)
    assert sign * result.best.cost == pytest.approx((sign * result.evaluations.cost).min())


def test_the_default_is_kept_until_a_rival_is_likely_to_beat_it():
    default = {"default": dict.fromkeys(cube(3), 0.3)}
    assert halfway(bowl, seed=0, candidates=default).best.name == "default"
