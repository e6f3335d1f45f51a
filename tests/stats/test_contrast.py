import numpy as np
import pytest

import stats


def test_estimates_average_the_medians_and_add_up():
    # The median differences are -1 (0 less 1), -2 (0 less 2) and -2 (1 less 2).
    estimates = stats.contrast_estimation([[0, 1, 9], [0, 0, 2], [0, 5, 1]]).to_numpy()
    assert estimates[0] == pytest.approx([0, -2 / 3, -7 / 3])
    assert estimates[1, 2] == pytest.approx(-5 / 3)
    assert (estimates == -estimates.T).all()


def test_a_few_failures_do_not_move_the_estimate():
    table = [[1, 3], [2, 4], [5, 7], [0, np.inf], [np.inf, np.inf]]
    assert stats.contrast_estimation(table).loc[0, 1] == -2
