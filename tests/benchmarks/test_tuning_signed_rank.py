import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.tuning.tuners.signed_rank import wilcoxon


@given(st.lists(st.integers(-4, 4), min_size=2, max_size=8))
def test_the_p_value_given_to_optuna_is_scipys(differences):
    options = {"alternative": "greater", "zero_method": "zsplit"}
    values = np.array(differences, dtype=float)
    expected = stats.wilcoxon(values, **options).pvalue
    assert wilcoxon(values, **options).pvalue == pytest.approx(expected)
