import numpy as np
import pytest
from scipy import optimize

from racing._search import Evidence, build_search
from racing._search.features import Features
from racing._search.gaussian_process import GaussianProcess, Kernel, fit_kernel, prior_settings
from racing._search.model import MOST_CANDIDATES
from racing._spec.parameter import ParameterSpec
from racing._spec.space import build_space

PARAMETERS = {
    "x": {"range": [0, 1]},
    "idle": {"range": [0, 1]},
    "kind": {"choices": ["a", "b", "c"]},
    "y": {"range": [0, 1], "when": "kind == 'a'"},
}
SPACE = build_space({name: ParameterSpec(**each) for name, each in PARAMETERS.items()}, [])
FEATURES = Features(SPACE)


def truth(points):
    return 3 * np.sin(4 * points[:, 0]) + 2 * np.nan_to_num(points[:, 3])


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    points = SPACE.sample(60, rng).located
    return FEATURES(points), truth(points) + rng.normal(0, 0.1, 60), 0.01 * np.eye(60)


def test_the_gradient_of_the_fit_is_that_of_its_objective(data, monkeypatch):
    def check(objective, start, **options):
        point = np.random.default_rng(1).normal(size=len(start))
        numeric = optimize.approx_fprime(point, lambda at: objective(at)[0], 1e-6)
        np.testing.assert_allclose(objective(point)[1], numeric, rtol=1e-3, atol=1e-3)
        return optimize.OptimizeResult(x=point)

    monkeypatch.setattr(optimize, "minimize", check)
    fit_kernel(Kernel(FEATURES, prior_settings(FEATURES)[0]), *data, steps=1)


def test_a_fitted_process_predicts_unseen_configs_within_its_own_error_bars(data):
    kernel = fit_kernel(Kernel(FEATURES, prior_settings(FEATURES)[0]), *data, steps=40)
    unseen = SPACE.sample(200, np.random.default_rng(5)).located
    means, deviations = GaussianProcess(kernel, *data).predict(FEATURES(unseen))
    errors = np.abs(means - truth(unseen))
    assert errors.mean() < 0.12
    assert np.mean(errors < 3 * deviations) > 0.95


def test_the_model_sees_a_bounded_part_of_a_long_history_with_the_best_in_it():
    points = SPACE.sample(2_000, np.random.default_rng(0)).located
    evidence = Evidence(points, np.arange(2_000), np.zeros(2_000, int), truth(points), False, None)
    means = build_search("model", SPACE).assess(evidence, {}).means
    assert np.isfinite(means).sum() == MOST_CANDIDATES
    assert np.isfinite(means[np.argsort(truth(points))[:50]]).all()
