import csv
import math
import statistics

import pandas as pd
import pytest

from tests.stats.compare.tables import compare, noisy

MEASURES = ["solved", "par2", "par10", "shifted_geometric_mean"]


def by_hand(times, cutoff):
    solved = [time for time in times if time < cutoff]
    unsolved = len(times) - len(solved)
    return [
        len(solved),
        *((sum(solved) + unsolved * factor * cutoff) / len(times) for factor in (2, 10)),
        statistics.geometric_mean(min(time, cutoff) + 10 for time in times) - 10,
    ]


@pytest.mark.parametrize("cutoff", [1200, 100])
def test_the_measures_of_real_solvers_equal_a_plain_calculation(shared, cutoff):
    path = shared / "solver-tables/sat12-industrial-par10.csv"
    header, *rows = csv.reader(path.read_text().splitlines())
    times = [list(map(float, row[1:])) for row in rows]
    result = compare(pd.read_csv(path, index_col=0), cutoff=cutoff, control="lingeling")
    for name, column in zip(header[1:], zip(*times, strict=True), strict=True):
        found = result.algorithms.loc[name, MEASURES].tolist()
        assert found == pytest.approx(by_hand(column, cutoff), rel=1e-12)
    best = [result.solvers.virtual_best[name] for name in MEASURES]
    assert best == pytest.approx(by_hand(list(map(min, times)), cutoff), rel=1e-12)
    alone = sum(sum(time < cutoff for time in row) == 1 for row in times)
    assert result.algorithms["only_solver"].sum() == alone


def test_a_failure_a_blank_and_the_cutoff_itself_are_all_unsolved():
    table = pd.DataFrame({"A": [math.inf, math.nan, 10, 4], "B": [1, 2, 99, 3]})
    long = table.rename_axis("problem").melt(None, None, "algorithm", "score", ignore_index=False)
    for each in (table, long.dropna()):
        result = compare(each, cutoff=10)
        assert result.scores.sort_index().to_numpy().tolist() == [
            [100, 1],
            [100, 2],
            [100, 100],
            [4, 3],
        ]
        assert result.algorithms[["solved", "failures"]].to_numpy().tolist() == [[1, 3], [3, 1]]
        assert result.answer[0] == "B solves the most problems within the cutoff: 3 of 4."
        assert "Counted as unsolved: 1 run without a time." in result.warnings


def test_a_quick_solver_that_fails_more_often_is_pointed_out():
    table = pd.DataFrame({"hasty": [1] * 27 + [math.inf] * 3, "steady": [2] * 30})
    for result in (compare(table, cutoff=10), compare(table)):
        assert result.pairs["better"][0] == "hasty"
        assert "hasty fails more often (3 runs against 0)" in result.warnings[-1]


def test_each_run_is_priced_before_repeats_are_averaged():
    table = pd.DataFrame({"A": [1, 11, 2], "B": [6, 8, 50]}, index=["p", "p", "q"])
    result = compare(table, cutoff=10)
    assert result.algorithms["solved"].tolist() == [1.5, 1]
    assert result.algorithms["par2"].tolist() == [(10.5 + 2) / 2, (7 + 20) / 2]
    assert result.solvers.virtual_best["par10"] == (7 + 2) / 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cutoff": 0}, "cutoff must be above 0"),
        ({"cutoff": 5}, "has the score -"),
        ({"cutoff": 5, "direction": "maximize"}, "must be minimize"),
    ],
)
def test_a_cutoff_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        compare(noisy(9, [0, 1]), **options)
