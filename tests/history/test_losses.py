import math

import numpy as np

from racing._history.losses import LossTable

INF = math.inf


def finite(rows):
    table = LossTable()
    for block, row in enumerate(rows):
        for candidate, loss in enumerate(row):
            table.add(candidate, block, loss)
    return table.with_stand_ins(
        table.common(range(len(rows[0]))), np.arange(len(rows))[:, None]
    ).tolist()


def test_a_failure_is_the_blocks_worst_made_worse_by_its_range():
    assert finite([[1, 4, INF], [10, 20, 30]])[0] == [1, 4, 7]


def test_the_runs_range_stands_in_where_the_block_has_none():
    assert finite([[5, 5, INF], [10, 20, 30]])[0] == [5, 5, 30]


def test_a_block_in_which_all_fail_is_a_tie():
    assert finite([[INF, INF], [1, 3]])[0] == [5, 5]


def test_a_failure_is_worse_even_if_all_costs_are_equal():
    ((good, failed),) = finite([[1e20, INF]])
    assert good < failed < INF


def test_minus_infinity_is_the_best():
    assert finite([[-INF, 2, 3]]) == [[1, 2, 3]]


def test_only_blocks_that_all_have_met_are_common():
    table = LossTable()
    for candidate, block in [(0, 0), (0, 1), (0, 2), (1, 0), (1, 2)]:
        table.add(candidate, block, block)
    assert table.common([0, 1]).tolist() == [[0, 0]]
    assert table.shared_blocks(0, 1) == [0, 2]
