import numpy as np
import pytest
from scipy import optimize, stats

from racing._model.belief import fit_belief
from racing._model.features import Features
from racing._model.kernel import Kernel, fit_kernel, prior_settings
from racing._model.process import GaussianProcess
from racing._model.risk import Disasters, fit_risk
from racing._model.run_times import RunTimes, mean_above, run_time_scale
from racing._spec.space import parse_space
from tests.scenes import observed

SPACE = parse_space({name: {"range": [0, 1]} for name in ("x", "y", "idle")}, [])
NO_ANCHORS = np.empty((0, 3))
LEVELS = np.linspace(0, np.log(1000), 10)
ENDS = np.array([[0.1, 0.5, 0.5], [0.9, 0.5, 0.5]])


def observations(slack, count=300, twist=0.0):
    """log time = level + 2x + noise of 0.4. `twist` adds a slope in y on cheap instances."""
    rng = np.random.default_rng(0)
    points, met = SPACE.sample(count, rng).located, np.arange(count) % len(LEVELS)
    logs = LEVELS[met] + 2 * points[:, 0] + rng.normal(0, 0.4, count)
    logs += twist * np.maximum(5 - LEVELS[met], 0) * (points[:, 1] - 0.5)
    caps = slack * np.exp(LEVELS[met])
    return observed(SPACE, points, np.arange(count), met, np.minimum(np.exp(logs), caps), caps)


def assess(seen, notes=None):
    return fit_belief(
        seen, run_time_scale, GaussianProcess.over(SPACE, NO_ANCHORS, None), notes or {}, True
    )


def settled(seen):
    """The kernel is fitted several times, as it is in the course of a run."""
    beliefs = assess(seen)
    for _ in range(3):
        beliefs = assess(seen, beliefs.notes | {"fitted_at": 0})
    return beliefs


@pytest.mark.parametrize("bound", [-30, -1, 2.0, 5, 60])
def test_a_censored_run_gets_the_mean_of_the_truncated_normal(bound):
    expected = stats.truncnorm.mean((bound - 2) / 1.5, np.inf, loc=2, scale=1.5)
    assert mean_above(np.array(bound), 2, 1.5) == pytest.approx(expected)


def test_the_effect_and_the_noise_are_found_though_half_the_runs_are_capped():
    """With the caps taken as exact, the effect would be about half of its 1.6."""
    seen = observations(slack=np.e)
    assert 0.45 < np.mean(seen.losses == seen.caps) < 0.55
    beliefs = settled(seen)
    fast, slow = beliefs.predict(ENDS)[0] * beliefs.timing.unit
    assert slow - fast == pytest.approx(1.6, abs=0.3)
    assert beliefs.timing.noise == pytest.approx(0.4, abs=0.08)
    fastest = beliefs.timing.unit * beliefs.timing.scores.min()
    np.testing.assert_allclose(beliefs.timing.levels + fastest, LEVELS, atol=0.35)


def test_cheap_instances_are_trusted_as_far_as_they_agree_with_dear_ones():
    honest, twisted = (settled(observations(1e3, twist=twist)).timing for twist in (0, 1))
    assert honest.fidelity[0] > 2 * twisted.fidelity[0]
    assert twisted.fidelity[-1] == 1


def test_the_gradient_of_the_fit_covers_the_cheap_instances(monkeypatch):
    def check(objective, start, **options):
        numeric = optimize.approx_fprime(start, lambda at: objective(at)[0], 1e-6)
        np.testing.assert_allclose(objective(start)[1], numeric, rtol=1e-3, atol=1e-3)
        assert abs(numeric[-1]) > 0.1
        return optimize.OptimizeResult(x=start)

    monkeypatch.setattr(optimize, "minimize", check)
    seen = observations(10, count=60)
    features, effects = Features(SPACE, NO_ANCHORS), RunTimes(seen).effects
    start = Kernel(features, prior_settings(features)[0])
    fit_kernel(start, features(seen.points), effects.values, effects.errors(np.arange(60)), 1)


def test_stored_notes_give_the_same_beliefs_again():
    first = assess(observations(3))
    np.testing.assert_array_equal(assess(observations(3), first.notes).means, first.means)


def rates_at(places, rate, instances=40):
    """The rate of disasters that is found, if `rate` gives the true one from x and the instance."""
    rng = np.random.default_rng(1)
    points, who = rng.random((400, 3)), np.arange(1_200) % 400
    met = rng.integers(instances, size=len(who))
    sizes = 1.0 * (rng.random(len(who)) < rate(points[who, 0], met))
    seen = observed(SPACE, points, who, met, np.ones(len(who)))
    risk = fit_risk(seen, Disasters(sizes, np.ones(len(who), dtype=bool)), np.zeros(3))
    assert np.expm1(risk(points[who])).sum() == pytest.approx(sizes.sum(), rel=0.1)
    return np.expm1(risk(np.array([[x, 0.5, 0.5] for x in places])))


@pytest.mark.parametrize(("slope", "ratios"), [(0, (0.5, 2)), (4, (12, 80))])
def test_the_rate_of_disasters_follows_a_parameter_only_if_it_depends_on_it(slope, ratios):
    low, high = rates_at([0.1, 0.9], lambda x, _: 0.02 * np.exp(slope * (x - 0.5)))
    assert ratios[0] < high / low < ratios[1]


def test_the_edge_of_a_region_that_fails_on_a_few_instances_is_found():
    inside, beyond = rates_at([0.6, 0.72], lambda x, met: (x > 0.67) & (met % 10 == 0))
    assert inside < 0.005
    assert beyond == pytest.approx(0.1, abs=0.04)
