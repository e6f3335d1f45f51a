import numpy as np
import pytest

import stats


@pytest.mark.parametrize("strength", [0.5, 1, 3])
def test_the_statistic_is_the_quadratic_form_of_equation_19(strength, auc):
    n, k = auc.shape
    atoms = np.vstack([np.full(k, (k + 1) / 2), stats.ranks(auc)])[:, :-1]
    weights = np.array([strength] + [1] * n) / (n + strength)
    dirichlet = (np.diag(weights) - np.outer(weights, weights)) / (n + strength + 1)
    gap = weights @ atoms - (k + 1) / 2
    expected = gap @ np.linalg.solve(atoms.T @ dirichlet @ atoms, gap)
    assert stats.bayesian_friedman(auc, strength=strength).statistic == pytest.approx(expected)


@pytest.mark.parametrize(("k", "fewest"), [(3, 5), (4, 6), (5, 8), (10, 13), (20, 24), (50, 54)])
def test_it_applies_from_the_first_size_at_which_it_can_reject(k, fewest, rng):
    table = rng.normal(size=(fewest, k))
    assert stats.bayesian_friedman(table).applicable
    result = stats.bayesian_friedman(table[1:])
    assert (result.applicable, result.rejected) == (False, False)
    assert "too few" in result.reason


@pytest.mark.parametrize("row", [[1, 2, 3, 4], [1, 1, 1, 1]])
def test_it_does_not_apply_when_all_problems_agree(row):
    assert "singular" in stats.bayesian_friedman([row] * 30).reason


def test_it_rejects_a_clear_difference_and_not_a_balanced_table(rng):
    assert stats.bayesian_friedman(rng.normal(size=(40, 4)) + np.arange(4)).rejected
    assert stats.bayesian_friedman([[0, 1]] * 10).rejected
    balanced = stats.bayesian_friedman([[1, 2, 3], [2, 3, 1], [3, 1, 2]] * 10)
    assert (balanced.applicable, balanced.rejected) == (True, False)
