"""Repeated runs on each problem or on one, and checkpoints along them."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats

import stats
from stats._unpaired import unpaired_rows
from tests.stats.compare.tables import compare, indexed


def as_long(table):
    return table.melt(var_name="algorithm", value_name="score", ignore_index=False).reset_index()


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_each_problem_gets_its_mean_spread_and_mark(direction):
    table = indexed([0, 0.9, -0.9], problem=list("pqrstu"), run=range(15))
    shuffled = as_long(table).sample(frac=1, random_state=0)
    repeats = compare(shuffled, direction, control="D").repeats
    for cell in repeats.cells.itertuples():
        own, control = table.loc[cell.problem, cell.algorithm], table.loc[cell.problem, "D"]
        test = scipy_stats.mannwhitneyu(own, control)
        is_better = (test.statistic > 15 * 15 / 2) == (direction == "maximize")
        p_value = unpaired_rows(own.to_numpy()[None], control.to_numpy()[None])[1][0]
        mark = "=" if p_value > 0.05 else "+" if is_better else "-"
        assert (cell.mean, cell.std) == pytest.approx((own.mean(), own.std()))
        assert cell.mark == ("" if cell.algorithm == "D" else mark)
    assert set(repeats.cells["mark"]) == {"", "+", "=", "-"}
    marks = repeats.cells[repeats.cells["algorithm"] == "B"]["mark"].tolist()
    assert repeats.totals.loc["B"].tolist() == [marks.count(mark) for mark in "+=-"]


def test_failed_runs_lose_and_leave_no_mean():
    table = indexed([0, 9], problem=list("pq"), run=range(8))
    table.iloc[1:8, 0] = math.inf
    cells = compare(table, control="C").repeats.cells.query("algorithm == 'D'")
    assert cells[["failures", "mark"]].to_numpy().tolist() == [[7, "-"], [0, "+"]]
    assert cells["mean"].isna().tolist() == [True, False]


def test_a_row_that_stands_twice_makes_no_table_of_runs():
    assert compare(indexed([0, 1], problem=list("pqrstt"))).repeats is None


def test_too_many_cells_are_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("stats._compare.repeats._MOST_CELLS", 3)
    result = compare(indexed([0, 1], problem=list("pq"), run=range(2)))
    assert result.repeats is None
    assert "left out" in result.warnings[-1]


def test_the_runs_of_one_problem_are_independent_samples_of_any_size():
    table = indexed([0, 1.5, 1], run=range(25))
    table.iloc[18:, 1] = math.nan
    a, b = table["D"], table["C"].dropna()
    result = compare(table, method="mann-whitney")
    pair, test = result.pairs.iloc[0], scipy_stats.mannwhitneyu(a, b)
    interval = scipy_stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    assert (result.method, result.best, pair.better) == ("mann-whitney", "D", "D")
    assert (pair.losses, pair.wins) == (test.statistic, 25 * 18 - test.statistic)
    assert (pair.p_value, pair.low, pair.high) == pytest.approx((test.pvalue, *interval))
    assert result.algorithms["mean_rank"].sum() == pytest.approx(6)
    assert "this problem only" in result.reasons[1]


def test_a_paired_method_pairs_one_problems_runs_by_name():
    table = indexed([0, 1], seed=range(12))
    result = compare(as_long(table).sample(frac=1, random_state=0), method="wilcoxon")
    assert result.pairs["p_value"][0] == stats.wilcoxon(table["D"], table["C"]).p_value
    assert "of 12 runs" in result.answer[-1]


def curves(**of_time):
    """Eight problems, two runs and five checkpoints."""
    index = pd.MultiIndex.from_product(
        [range(8), range(2), range(5)], names=["problem", "run", "checkpoint"]
    )
    noise = np.random.default_rng(0).normal(0, 0.3, (len(index), len(of_time)))
    time = index.get_level_values("checkpoint").to_numpy()
    return pd.DataFrame({name: curve(time) for name, curve in of_time.items()}, index) + noise


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_checkpoints_give_pages_test_and_the_last_gives_the_scores(direction, sign):
    table = sign * curves(slow=lambda t: 9 - t, fast=lambda t: 9 - 2 * t)
    means = table.groupby(["problem", "checkpoint"]).mean()
    test = stats.page_convergence(
        *(means[x].unstack() for x in ("fast", "slow")), direction=direction
    )
    result = compare(as_long(table).sample(frac=1, random_state=0), direction)
    assert result.convergence.pairs["p_value"][0] == pytest.approx(2 * test.p_value)
    assert "fast converges faster than slow" in result.answer[-1]
    last = means.xs(4, level="checkpoint")
    assert result.scores.loc[last.index, last.columns].to_numpy() == pytest.approx(last.to_numpy())
    assert compare(table, direction, method="page").answer == result.answer[-1:]


def test_catching_up_on_one_that_has_converged_is_not_called_faster():
    answer = compare(curves(late=lambda t: 9 - 2 * t, early=lambda t: 0 * t)).answer[-1]
    assert answer.startswith("late gains on early")


def test_a_run_that_ends_early_keeps_its_last_score():
    long = as_long(curves(A=lambda t: 9 - t, B=lambda t: 9 - 1.2 * t))
    is_late = (long["algorithm"] == "B") & (long["problem"] < 3) & (long["checkpoint"] > 2)
    carried = long.assign(score=long["score"].mask(is_late).ffill())
    short, full = compare(long[~is_late]), compare(carried)
    assert short.convergence.pairs.equals(full.convergence.pairs)
    assert short.pairs.equals(full.pairs)


def test_problems_may_have_budgets_of_their_own():
    long = as_long(curves(A=lambda t: 9 - t, B=lambda t: 9 - 1.2 * t))
    scaled = long.assign(checkpoint=long["checkpoint"] * (1 + long["problem"]))
    assert compare(scaled).convergence.pairs.equals(compare(long).convergence.pairs)


def test_one_problems_checkpoints_are_left_out_with_a_note():
    result = compare(curves(A=lambda t: -t, B=lambda t: t).loc[[0]])
    assert result.convergence is None
    assert "at least 2 problems" in result.warnings[-1]
