from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from racing._model.belief import fit_belief, robust_scale
from racing._model.features import Features
from racing._model.kernel import Kernel, fit_kernel, prior_settings
from racing._model.process import GaussianProcess
from racing._spec.space import parse_space
from tests.scenes import observed

SPACE = parse_space(
    {
        "x": {"range": [0, 1]},
        "idle": {"range": [0, 1]},
        "kind": {"choices": ["a", "b", "c"]},
        "y": {"range": [0, 1], "when": "kind == 'a'"},
    },
    [],
)
NO_ANCHORS = np.empty((0, 4))


def truth(points):
    return 3 * np.sin(4 * points[:, 0]) + 2 * np.nan_to_num(points[:, 3])


def observations(count=120, blocks=12, repeats=10, tastes=0.0, noise=0.2):
    """Most configs meet one block. Blocks differ a hundredfold in scale, and more in level."""
    rng = np.random.default_rng(0)
    points = SPACE.sample(count, rng).located
    candidates = np.r_[np.arange(count), np.arange(repeats)]
    met = (candidates + (np.arange(len(candidates)) >= count)) % blocks
    taste = tastes * rng.normal(size=blocks)[met] * np.cos(np.pi * points[candidates, 0])
    costs = truth(points)[candidates] + taste + rng.normal(0, noise, len(met))
    losses = rng.normal(0, 1000, blocks)[met] + 100 ** rng.random(blocks)[met] * costs
    return observed(SPACE, points, candidates, met, losses)


def assess(seen, notes=None):
    return fit_belief(
        seen, robust_scale, GaussianProcess.over(SPACE, NO_ANCHORS, None), notes or {}, False
    )


def test_the_gradient_of_the_fit_is_that_of_its_objective(monkeypatch):
    def check(objective, start, **options):
        point = np.random.default_rng(1).normal(size=len(start))
        numeric = optimize.approx_fprime(point, lambda at: objective(at)[0], 1e-6)
        np.testing.assert_allclose(objective(point)[1], numeric, rtol=1e-3, atol=1e-3)
        return optimize.OptimizeResult(x=point)

    monkeypatch.setattr(optimize, "minimize", check)
    seen = observations(60)
    features, effects = Features(SPACE, seen.points[:1]), assess(seen).effects
    start = Kernel(features, prior_settings(features)[0])
    fit_kernel(start, features(seen.points), effects.values, effects.errors(np.arange(60)), 1)


def test_single_evaluations_on_unlike_blocks_predict_unseen_configs():
    unseen = SPACE.sample(200, np.random.default_rng(5)).located
    means, _ = assess(observations()).predict(unseen)
    assert np.corrcoef(means, truth(unseen))[0, 1] > 0.93


def test_it_learns_which_parameter_is_idle_and_how_much_blocks_disagree():
    agree, disagree = (assess(observations(tastes=each)).notes["kernel"] for each in (0, 4))
    assert np.argmin(agree[:4]) == 1
    assert disagree[-2] > agree[-2] + np.log(2)


def test_the_stored_notes_give_the_same_beliefs_again():
    first = assess(observations())
    again = assess(observations(), first.notes)
    assert (again.means.tolist(), again.notes) == (first.means.tolist(), first.notes)


def test_the_chance_to_beat_is_the_share_of_draws_that_do():
    beliefs = assess(observations(noise=2))
    a, b = np.argsort(beliefs.means)[[0, 8]].tolist()
    draws = beliefs.draw(NO_ANCHORS, [a, b], 1.0, 20_000, np.random.default_rng(0))
    assert 0.5 < beliefs.chance_to_beat(a, b) < 0.99
    assert beliefs.chance_to_beat(a, b) == pytest.approx(
        np.mean(draws[:, 0] < draws[:, 1]), abs=0.01
    )


def test_the_model_sees_a_bounded_part_of_a_long_history_and_predicts_the_rest():
    points = SPACE.sample(2_000, np.random.default_rng(0)).located
    seen = observed(SPACE, points, np.arange(2_000), np.zeros(2_000, int), truth(points))
    belief = assess(replace(seen, block_limit=1))
    assert len(belief.posterior._chosen) == 450
    assert np.corrcoef(belief.means, truth(points))[0, 1] > 0.95
    assert truth(points)[np.argmin(belief.means)] < np.quantile(truth(points), 0.005)
