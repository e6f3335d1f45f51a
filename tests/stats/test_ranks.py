import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.stats import rankdata

import stats

INF = np.inf


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, min_side=2),
        elements=st.sampled_from([-INF, -1, -0.0, 0, 1e-300, 2, 1e308, INF]),
    )
)
def test_ranks_match_scipy_with_ties_and_infinities(table):
    assert (stats.ranks(table) == rankdata(table, axis=1)).all()
    assert (stats.ranks(table, direction="maximize") == rankdata(-table, axis=1)).all()


def test_memory_layout_does_not_matter(rng):
    table = rng.normal(size=(6, 8)).T[::2]
    assert (stats.ranks(table) == rankdata(table, axis=1)).all()


def test_mean_ranks_are_those_of_demsar_table_6(auc_as_ranked):
    means = stats.mean_ranks(auc_as_ranked, direction="maximize")
    assert means == pytest.approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)


@pytest.mark.parametrize("ranking", ["aligned", "quade"])
def test_rounding_in_subtraction_breaks_no_ties(ranking, rng):
    whole = rng.integers(900, 910, size=(30, 4))
    assert stats.mean_ranks(whole / 1000, ranking=ranking) == pytest.approx(
        stats.mean_ranks(whole, ranking=ranking), abs=1e-12
    )


def test_a_problem_on_a_huge_scale_does_not_tie_those_on_a_tiny_one():
    table = [[1e12, 5e12], [3e-9, 1e-9], [1e-9, 9e-9], [1e-9, 7e-9]]
    assert stats.mean_ranks(table, ranking="quade") == pytest.approx([1.1, 1.9])


def test_infinite_scores_take_the_extreme_aligned_ranks():
    # Aligned: [-1, 1, inf], [0, 0, 0] and [-inf, 0, inf].
    table = [[1, 3, INF], [INF, INF, INF], [-INF, 7, INF]]
    assert 3 * stats.mean_ranks(table, ranking="aligned") == pytest.approx([7.5, 16, 21.5])
