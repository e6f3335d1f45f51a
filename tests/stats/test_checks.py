import pytest
import scipy.stats

import stats
from stats._replicability import Replicability


@pytest.mark.parametrize(
    ("test", "theirs"),
    [
        ("shapiro-wilk", scipy.stats.shapiro),
        ("dagostino-pearson", scipy.stats.normaltest),
        (
            "kolmogorov-smirnov-uncorrected",
            lambda x: scipy.stats.kstest(x, scipy.stats.norm(x.mean(), x.std(ddof=1)).cdf),
        ),
    ],
)
def test_normality_matches_scipy_on_any_scale(test, theirs, rng):
    sample = rng.gamma(5, size=40)
    assert stats.normality(1e-200 * sample, test=test).p_value == pytest.approx(
        theirs(sample).pvalue
    )


@pytest.mark.parametrize("n", [25, 900])
def test_kolmogorov_smirnov_allows_for_the_fitted_parameters(n, rng):
    sample = rng.normal(size=n)
    expected = scipy.stats.goodness_of_fit(
        scipy.stats.norm, sample, statistic="ks", n_mc_samples=3000, rng=1
    )
    result = stats.normality(sample, test="kolmogorov-smirnov")
    assert result.statistic == pytest.approx(expected.statistic)
    assert result.p_value == pytest.approx(expected.pvalue, abs=0.035)


@pytest.mark.parametrize("center", ["mean", "median"])
def test_levene_matches_scipy(center, auc):
    expected = scipy.stats.levene(*auc.to_numpy().T, center=center)
    assert stats.levene(auc, center=center).p_value == pytest.approx(expected.pvalue)


def test_levene_on_constant_deviations():
    assert stats.levene([[0.1, 0.7]] * 3, center="mean").p_value == 1
    assert stats.levene([[0, 0], [1, 5]] * 2).p_value == 0


def test_a_normal_sample_follows_its_histogram_curve_and_qq_line(rng):
    sample = rng.normal(5, 2, size=20_000)
    bars, points = stats.histogram(sample), stats.qq_points(sample)
    assert bars.counts.sum() == len(sample)
    assert bars.counts == pytest.approx(bars.expected, rel=0.05, abs=40)
    line = points.intercept + points.slope * points.theoretical
    assert points.observed[200:-200] == pytest.approx(line[200:-200], abs=0.1)


def test_a_constant_sample_can_be_plotted():
    assert stats.histogram([0.1] * 3).counts.tolist() == [3]
    assert stats.qq_points([0.1] * 3).slope == 0


def test_replicability_runs_from_just_under_a_half_to_one():
    split = stats.replicability([0] * 5 + [1] * 5)
    assert (split.of_decisions, split.of_p_values) == pytest.approx((4 / 9, 4 / 9))
    assert stats.replicability([0.25] * 4) == Replicability(1, 1)
