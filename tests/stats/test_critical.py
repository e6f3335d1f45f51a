import math
from functools import partial

import pytest

import stats


def test_nemenyi_quantiles_of_demsar_table_5a():
    printed = [1.960, 2.343, 2.569, 2.728, 2.850, 2.949, 3.031, 3.102, 3.164]
    computed = [stats.critical_difference(k, 1) / math.sqrt(k * (k + 1) / 6) for k in range(2, 11)]
    assert computed == pytest.approx(printed, abs=0.001)


def test_demsars_worked_critical_differences():
    assert round(stats.critical_difference(4, 14, alpha=0.1), 2) == 1.12
    assert (
        round(stats.critical_difference(4, 14, test="bonferroni-dunn"), 3) == 1.168
    )  # Printed 1.16.


@pytest.mark.parametrize(
    ("k", "n", "printed"),
    [(5, 5, [11, 10, 13, 13, 13, 14, 15, 14, 16]), (10, 50, [60, 60, 85, 84, 82, 99, 99, 96, 125])],
)
def test_rows_of_eisinga_table_3(k, n, printed):
    critical = partial(stats.critical_rank_sum_difference, k, n)
    assert printed == [
        critical(),
        critical(method="normal"),
        critical(comparisons=k - 1),
        critical(comparisons=k - 1, method="normal"),
        critical(method="max-normal"),
        critical(comparisons=math.comb(k, 2)),
        critical(comparisons=math.comb(k, 2), method="normal"),
        critical(method="range"),
        critical(method="chi-squared"),
    ]


@pytest.mark.parametrize("method", ["normal", "max-normal", "range", "chi-squared"])
def test_the_p_value_crosses_alpha_at_the_critical_difference(method):
    d = stats.critical_rank_sum_difference(7, 20, method=method)
    p = partial(stats.approximate_rank_sum_p, k=7, n=20, method=method)
    assert p(d) <= 0.05 < p(d - 1)


def test_too_few_problems_have_no_attainable_critical_difference():
    assert stats.critical_rank_sum_difference(2, 3) == 4
