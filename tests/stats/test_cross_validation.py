from itertools import product

import numpy as np
import pytest
import scipy.stats

import stats

A = np.array([0.81, 0.84, 0.79, 0.88, 0.83, 0.80])
B = np.array([0.80, 0.79, 0.81, 0.82, 0.80, 0.79])


def test_without_correlation_it_is_the_paired_t_test():
    assert stats.correlated_t(A, B, rho=0).p_value == pytest.approx(stats.paired_t(A, B).p_value)


def test_the_correlation_comes_from_the_folds_of_one_run():
    expected = (A - B).mean() / ((A - B).std(ddof=1) * np.sqrt(1 / 6 + 1 / 2))
    assert stats.correlated_t(A, B, folds=3).statistic == pytest.approx(expected)


def test_the_matching_prior_agrees_with_the_frequentist_test():
    frequentist = stats.correlated_t(A, B, folds=3, alternative="less")
    posterior = stats.bayesian_correlated_t(A, B, folds=3)
    assert posterior.probability == pytest.approx(1 - frequentist.p_value)
    assert posterior.interval(0.9) == pytest.approx(frequentist.interval(0.9))


def test_any_normal_gamma_prior_gives_prior_times_likelihood():
    prior = stats.NormalGamma(mean=-0.02, variance_factor=0.7, shape=2, rate=0.001)
    posterior = stats.bayesian_correlated_t(A, B, rho=0.1, prior=prior)
    means = np.linspace(-0.05, 0.08, 9)
    # With the precision integrated out, the joint density is a power of this sum of squares.
    inverse = np.linalg.inv(0.9 * np.eye(6) + 0.1)
    squares = [(A - B - m) @ inverse @ (A - B - m) + (m + 0.02) ** 2 / 0.7 for m in means]
    joint = (0.001 + np.array(squares) / 2) ** -(2 + 7 / 2)
    density = posterior.density(means)
    assert density / density.sum() == pytest.approx(joint / joint.sum())


def test_the_posterior_is_a_normalised_student_distribution():
    posterior = stats.bayesian_correlated_t(A, B, folds=6)
    student = scipy.stats.t(posterior.df, posterior.mean_difference, posterior.scale)
    assert posterior.density([0, 0.1]) == pytest.approx(student.pdf([0, 0.1]))
    assert posterior.probability_between(-np.inf, 0.01) == pytest.approx(student.cdf(0.01))


def test_zero_variance_gives_a_half_or_certainty():
    same = stats.bayesian_correlated_t(A, A, folds=6)
    assert (same.probability, same.probability_between(-0.01, 0.01)) == (0.5, 1)
    assert stats.bayesian_correlated_t([1, 2], [2, 3], folds=2).probability == 1
    assert stats.correlated_t(A, A, folds=6).p_value == 1


def test_poisson_test_sums_over_outcomes_and_a_draw_favours_neither(rng):
    a, b = rng.normal(size=(2, 4, 10))
    result = stats.poisson_test(a, b, folds=10)
    p = np.array(result.by_problem)
    outcomes = np.array(list(product([False, True], repeat=4)))
    chances = np.where(outcomes, p, 1 - p).prod(axis=1)
    assert result.probability == pytest.approx(chances[outcomes.sum(axis=1) > 2].sum())
    assert result.reverse_probability == pytest.approx(
        stats.poisson_test(b, a, folds=10).probability
    )


def test_data_sets_may_differ_in_their_folds():
    result = stats.poisson_test([A, A[:4]], [B, B[:4]], folds=[3, 4], direction="maximize")
    alone = stats.bayesian_correlated_t(A[:4], B[:4], folds=4, direction="maximize")
    assert result.by_problem[1] == alone.probability
