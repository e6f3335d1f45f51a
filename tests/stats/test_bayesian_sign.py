from itertools import combinations

import numpy as np
import pytest

import stats

COUNTS = [(20, 10, 0), (1, 1, 0), (6, 2, 22), (12, 0, 90), (0, 9, 1), (200, 190, 0), (500, 3, 4497)]


def record(wins, losses, ties):
    return np.repeat([[0, 1], [1, 0], [np.inf, np.inf]], [wins, losses, ties], axis=0)


def sampled_theta(rng, wins, losses, ties):
    return rng.dirichlet([wins + 1e-9, losses + 1e-9, ties], 400_000) @ [1, 0, 0.5]


@pytest.mark.parametrize(("wins", "doubt"), [(20, 0.0307), (15, 0.5)])
def test_marginals_of_benavoli_table_1(wins, doubt):
    assert (
        round(1 - stats.bayesian_sign_test(*record(wins, 30 - wins, 0).T).probability, 4) == doubt
    )


@pytest.mark.parametrize(
    ("counts", "probability"),
    [((6, 2, 22), 0.9375), ((3, 0, 1), 1), ((0, 3, 1), 0), ((0, 0, 5), 0.5)],
)
def test_ties_do_not_move_the_posterior(counts, probability):
    assert stats.bayesian_sign_test(*record(*counts).T).probability == pytest.approx(probability)


def test_direction_decides_who_wins():
    result = stats.bayesian_sign_test(*record(6, 2, 1).T, direction="maximize")
    assert (result.wins, result.losses, result.ties) == (2, 6, 1)


def test_the_loss_ratio_sets_the_threshold():
    a, b = record(6, 2, 0).T  # The posterior odds are 15 to 1.
    assert stats.bayesian_sign_test(a, b, loss_ratio=14).a_is_better
    assert not stats.bayesian_sign_test(a, b, loss_ratio=16).a_is_better


@pytest.mark.parametrize("counts", COUNTS)
def test_the_interval_and_samples_agree_with_dirichlet_draws(counts, rng):
    result = stats.bayesian_sign_test(*record(*counts).T)
    theta = sampled_theta(rng, *counts[:2], counts[2] + 1)
    for draws in (theta, result.sample(400_000)):
        assert [(draws < end).mean() for end in result.interval] == pytest.approx(
            [0.025, 0.975], abs=0.0015
        )
        assert draws.mean() == pytest.approx(result.mean, abs=0.0015)
    assert result.different == (not result.interval[0] <= 0.5 <= result.interval[1])


@pytest.mark.parametrize("counts", COUNTS)
@pytest.mark.parametrize(("epsilon", "strength"), [(0.05, 1), (0.2, 0.1)])
def test_indistinguishability_agrees_with_dirichlet_draws(counts, epsilon, strength, rng):
    theta = sampled_theta(rng, *counts[:2], counts[2] + strength)
    matrix = stats.indistinguishability(record(*counts), epsilon=epsilon, strength=strength)
    assert matrix[0, 1] == pytest.approx((abs(theta - 0.5) < epsilon).mean(), abs=0.003)


def test_indistinguishability_has_a_closed_form_for_one_win_and_one_loss():
    assert stats.indistinguishability(record(1, 1, 0))[0, 1] == pytest.approx(1 - 0.9**2)


def test_columns_that_always_tie_are_indistinguishable():
    assert (stats.indistinguishability(record(0, 0, 3)) == 1).all()


@pytest.mark.parametrize(("n", "k"), [(20, 5), (300, 130)])
def test_each_cell_of_the_matrix_depends_on_its_two_columns_only(n, k, rng):
    table = rng.integers(4, size=(n, k))
    matrix = stats.indistinguishability(table)
    assert (matrix == matrix.T).all()
    for a, b in combinations([0, 1, 3, k - 1], 2):
        assert matrix[a, b] == stats.indistinguishability(table[:, [a, b]])[0, 1]
