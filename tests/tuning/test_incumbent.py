"""`best` of a tuning that is stopped halfway."""

import math

import pytest

import racing
from racing._history.losses import LossTable
from racing._tuning.incumbent import incumbent
from tests.scenes import bowl, cube


def halfway(target, seed, **options):
    tuning = racing.Tuning(cube(3), range(8), budget=200, seed=seed, **options)
    while tuning.result().evaluation_count < 100:
        for job in tuning.ask():
            tuning.tell(job, target(job.config, job.instance, job.seed))
    return tuning.result()


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_without_noise_it_is_the_best_that_was_measured(direction, sign):
    def kinked(config, instance, seed):
        return sign * (0.5 + sum(max(3 * (x - 0.3), 0.3 - x) for x in config.values()))

    default = {"default": dict.fromkeys(cube(3), 0.5)}
    result = halfway(kinked, seed=1, direction=direction, candidates=default)
    assert sign * result.best.cost == pytest.approx((sign * result.evaluations.cost).min())


def test_the_default_is_kept_until_a_rival_is_likely_to_beat_it():
    default = {"default": dict.fromkeys(cube(3), 0.3)}
    assert halfway(bowl, seed=0, candidates=default).best.name == "default"


TESTED = dict(enumerate([0.5, 1.5, 2.5, 3.5, 4.5]))


@pytest.mark.parametrize(
    ("favourite", "rival", "chosen"),
    [
        ({0: 0.576, 1: 1.576}, TESTED, 1),
        ({0: 0.576, 1: 1.4}, TESTED, 0),
        ({0: 0.576, 9: 9.0}, TESTED, 0),
        ({0: 0.576}, {0: 0.5, 1: 1.5}, 0),
        ({0: 0.576}, {1: 0.5, 2: 0.5}, 1),
        ({0: 0.576}, {1: 0.5}, 0),
        ({0: 0.576}, {1: math.inf, 2: math.inf}, 0),
    ],
)
def test_only_plain_evidence_overrules_the_model(favourite, rival, chosen):
    losses = LossTable()
    for candidate, column in enumerate([favourite, rival]):
        for block, loss in column.items():
            losses.add(candidate, block, loss)
    assert incumbent([0, 1], losses) == chosen
