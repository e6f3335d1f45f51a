import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats as scipy_stats

import stats
from tests.stats.compare.tables import compare, cross_validated, indexed, noisy


@pytest.mark.parametrize(
    ("table", "method", "reason"),
    [
        (noisy(12, [0, 1]), "wilcoxon", "12 problems are too few"),
        (noisy(40, [0, 1]), "paired-t", "nothing speaks against"),
        (np.exp(noisy(40, [0, 1])), "wilcoxon", "differences are not normal"),
        (noisy(12, [0, 1, 2]), "westfall-young", "12 problems are too few"),
        (noisy(40, [0, 1, 2]), "paired-t", "Holm's adjustment"),
        (np.exp(noisy(40, [0, 1, 2])), "pairwise-wilcoxon", "residuals are not normal"),
        (
            noisy(40, [0, 1]).assign(E=lambda t: t.D + 0.01, F=lambda t: t.C),
            "pairwise-wilcoxon",
            "ranks",
        ),
    ],
)
def test_the_method_fits_the_table_and_the_reason_is_given(table, method, reason):
    result = compare(table)
    assert result.method == method
    assert reason in " ".join(result.reasons)


def test_two_algorithms_get_scipys_t_test_and_interval():
    table = noisy(40, [0, 1])
    expected = scipy_stats.ttest_rel(table["D"], table["C"])
    pair = compare(table, alpha=0.1).pairs.iloc[0]
    assert pair.adjusted_p_value == pytest.approx(expected.pvalue)
    assert (pair.low, pair.high) == pytest.approx(tuple(expected.confidence_interval(0.9)))


@pytest.mark.parametrize(
    ("direction", "sentences"),
    [
        ("minimize", ["new is better than old", "new wins on 7 of 7", "2.57 lower"]),
        ("maximize", ["old is better than new", "old wins on 7 of 7", "2.57 higher"]),
    ],
)
def test_the_answer_follows_the_direction_and_gives_the_effect(direction, sentences):
    table = pd.DataFrame({"old": [9, 7, 8, 6, 9, 12, 5], "new": [7, 6, 5, 5, 4, 8, 3]})
    assert all(sentence in str(compare(table, direction)) for sentence in sentences)


def test_a_control_is_compared_with_each_rival_in_the_tables_order():
    result = compare(noisy(20, [3, 0, 3, 6]), control="B")
    assert result.pairs[["a", "b", "better"]].to_numpy().tolist() == [
        ["B", "D", None],
        ["B", "C", "C"],
        ["B", "A", "B"],
    ]
    assert result.answer[:2] == ("C is better than the control, B.", "A is worse than the control.")


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.sampled_from([8, 40]), st.sampled_from([None, "C"]))
def test_pairs_differ_just_when_their_gap_reaches_the_critical_difference(seed, n, control):
    method = "friedman" if n < 30 else "anova"
    result = compare(noisy(n, [0, 0.3, 0.8, 2], seed), control=control, method=method)
    position = result.algorithms[result.ranked_by]
    gaps = abs(position[result.pairs["a"]].to_numpy() - position[result.pairs["b"]].to_numpy())
    assert list(gaps >= result.critical_difference) == list(result.pairs["better"].notna())


def test_wide_long_and_indexed_tables_give_one_result():
    wide = noisy(8, [0, 1, 2]).assign(set=list("hgfedcba"))
    long = wide.melt("set", var_name="algorithm", value_name="score")
    expected = compare(wide.set_index("set"))
    assert list(expected.scores.index) == list("hgfedcba")
    for table in (wide, long, long.rename(columns={"set": "problem"})):
        assert compare(table).pairs.equals(expected.pairs)


def test_an_array_names_algorithms_by_position():
    assert compare(noisy(20, [0, 3]).to_numpy()).answer[0].startswith("0 is better than 1")


def test_repeated_runs_do_not_count_as_more_problems():
    table = noisy(5, [0, 1, 2])
    repeated = compare(pd.concat([table] * 30))
    assert repeated.scores.shape == (5, 3)
    assert repeated.pairs["p_value"].tolist() == compare(table).pairs["p_value"].tolist()


def test_averaging_does_not_break_a_tie():
    table = pd.DataFrame({"A": [0.1, 0.2, 1], "B": [0.15, 0.15, 1]}, index=["p", "p", "q"])
    assert compare(table).pairs["ties"][0] == 2


def test_a_few_incomplete_problems_are_left_out_by_name():
    table = noisy(10, [0, 1, 2])
    table.loc[7, "B"] = math.nan
    result = compare(table)
    assert result.pairs.equals(compare(table.dropna()).pairs)
    assert "Left out 1 problem with missing scores: 7." in result.warnings


def test_with_many_gaps_each_pair_is_compared_on_what_it_shares():
    table = noisy(30, [0, 3, 6])
    table.loc[10:, "B"] = math.nan
    result = compare(table)
    assert result.method == "pairwise-wilcoxon"
    assert result.pairs[["wins", "ties", "losses"]].sum(axis=1).tolist() == [30, 10, 10]
    assert result.pairs["p_value"][0] == stats.wilcoxon(table["D"], table["C"]).p_value
    assert result.best == "D"


def test_a_pair_that_never_met_shows_no_difference_and_is_warned_of():
    table = noisy(20, [0, 3, 6])
    table.loc[:9, "C"] = table.loc[10:, "B"] = math.nan
    result = compare(table)
    assert (result.pairs["better"][2], result.pairs["p_value"][2]) == (None, 1)
    assert "Fewer than 2 problems are shared by 1 pair." in result.warnings


@pytest.mark.parametrize("failure", [math.inf, np.finfo(float).max])
def test_an_infinite_score_ranks_last_and_is_counted(failure):
    result = compare(
        pd.DataFrame({"A": [failure, 1, failure], "B": [5, 2, failure], "C": [7, 3, 4]})
    )
    assert result.algorithms["mean_rank"].tolist() == pytest.approx([6.5 / 3, 5.5 / 3, 2])
    assert result.algorithms["failures"].tolist() == [2, 1, 0]
    assert result.scores["A"][0] == 9


def test_a_stand_in_for_a_failure_is_never_given_as_a_mean():
    table = pd.DataFrame({"A": [math.inf, 1, 2], "B": [5, 2, 4], "C": [7, 3, 5]})
    result = compare(table)
    assert result.algorithms["mean"].fillna(-1).tolist() == pytest.approx([-1, 11 / 3, 5])
    assert result.algorithms["median"].tolist() == [2, 4, 5]
    assert result.pairs["mean_difference"].isna().tolist() == [True, True, False]
    assert result.pairs["median_difference"].tolist() == [-1, -2, -1]
    assert "on average" not in " ".join(result.answer)


def close_at_the_top():
    """Nine classifiers on 85 data sets. The best beats the second on 58 and loses on 24."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(0.8 - rng.uniform(0.05, 0.3, (85, 9))).add_prefix("c")
    lead = np.repeat([1, -1, 0], [58, 24, 3]) * rng.uniform(0.001, 0.02, 85)
    return table.assign(c0=0.8 + lead, c1=0.8)


@pytest.mark.parametrize("control", [None, "c1"])
def test_a_difference_that_mean_ranks_hide_is_named_with_the_reason(control):
    result = compare(close_at_the_top(), "maximize", control=control, method="friedman")
    answer = " ".join(result.answer)
    assert (result.method, result.pairs["better"][0]) == ("friedman", None)
    assert "c0 and c1 differ: c0 wins on 58 problems and loses on 24" in answer
    assert "depend on the other algorithms" in answer


def test_nothing_is_hidden_where_mean_ranks_show_it():
    result = compare(close_at_the_top()[["c0", "c1", "c2"]], "maximize", method="friedman")
    assert result.pairs["better"][0] == "c0"
    assert "Head to head" not in " ".join(result.answer)


def test_a_large_table_has_its_strongest_pairs_checked_head_to_head(monkeypatch):
    monkeypatch.setattr("stats._compare.head_to_head._MOST_DIFFERENCES", 2 * 85)
    result = compare(close_at_the_top().iloc[:, ::-1], "maximize", method="friedman")
    assert "c0 and c1 differ" in " ".join(result.answer)
    assert "only 2 of the 22 undecided pairs" in result.warnings[-1]


def test_a_constant_table_shows_no_difference():
    result = compare(np.ones((40, 3)))
    assert "the same score on every problem" in result.answer[0]
    assert not result.pairs.drop(columns="better").isna().any(axis=None)


def test_a_table_too_small_to_show_anything_says_so():
    assert "no scores at all could have shown" in compare(noisy(5, [0, 9])).warnings[0]
    assert compare(noisy(6, [0, 9])).warnings == ()


def test_rank_and_mean_are_said_to_disagree():
    result = compare(pd.DataFrame({"often": [1] * 9 + [100], "steady": [2] * 10}))
    assert "often has the best mean rank but is number 2 by mean" in result.warnings[0]


def test_folds_of_one_problem_select_the_correlated_t_test():
    table = cross_validated(["iris"])
    gaps = table["D"] - table["C"]
    t = gaps.mean() / math.sqrt(gaps.var() * (1 / 15 + 1 / 4))
    result = compare(table.reset_index().drop(columns="problem"))
    assert result.method == "correlated-t"
    assert result.pairs["p_value"][0] == pytest.approx(2 * scipy_stats.t.sf(abs(t), 14))
    assert result.pairs["probability"][0] == pytest.approx(scipy_stats.t.cdf(-t, 14))


@pytest.mark.parametrize("repetitions", [1, 2])
def test_a_seed_for_each_fold_is_no_repetition(repetitions):
    table = indexed([0, 1], run=range(repetitions), fold=range(4))
    long = table.melt(var_name="algorithm", value_name="score", ignore_index=False)
    assert compare(long.assign(seed=range(len(long)))).pairs.equals(compare(table).pairs)


def test_folds_of_several_problems_select_the_poisson_test_whatever_the_row_order():
    table = cross_validated(list("pqrstuv"))
    expected = stats.poisson_test(*table.to_numpy().T.reshape(2, 7, 15), folds=5).probability
    long = table.melt(var_name="algorithm", value_name="score", ignore_index=False)
    result = compare(long.sample(frac=1, random_state=0), control="D")
    assert (result.method, len(result.by_problem)) == ("poisson", 7)
    assert result.pairs["probability"][0] == pytest.approx(expected)
    assert result.pairs["p_value"][0] == pytest.approx(2 * (1 - expected))
    assert result.pairs["better"][0] == "D"


@pytest.mark.parametrize(
    "table", [noisy(20, [0, 0.5]), cross_validated(["p"]), cross_validated(list("pqr"))]
)
def test_a_posterior_is_repeatable_and_has_its_probability_on_the_better_side(table):
    (posterior,), (again,) = (compare(table, "maximize").posteriors for _ in range(2))
    centres = (posterior.edges[1:] + posterior.edges[:-1]) / 2
    better = posterior.mass[centres > posterior.boundary].sum()
    assert better == pytest.approx(posterior.probability, abs=0.03)
    assert posterior.mass.tolist() == again.mass.tolist()


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (noisy(9, [0]), {}, "at least 2 algorithms"),
        (noisy(0, [0, 0]), {}, "at least 2 algorithms"),
        (noisy(1, [0, 1]), {}, "at least 2 problems, got 1. Add problems, or repeated runs"),
        (noisy(9, [0, 1]), {"control": "Z"}, "'Z' is not a column.*'D', 'C'"),
        (noisy(9, [0, 1]), {"direction": "up"}, "direction must be"),
        (noisy(9, [0, 1]), {"alpha": 5}, "alpha must be"),
        (noisy(9, [0, 1]).set_axis(["A", "A"], axis=1), {}, "Two algorithms are named 'A'"),
        (noisy(2, [0, 1]).assign(problem=["p", None]), {}, "no problem"),
        (noisy(2, [0, 1]).assign(run=[1, 2], fold=[1, 2]), {}, "only one fold"),
        (np.zeros((2, 201)), {}, "up to 200 algorithms.*Name a control"),
    ],
)
def test_a_table_that_cannot_be_compared_is_refused_with_the_cause(table, options, message):
    with pytest.raises(ValueError, match=message):
        compare(table, **options)


def test_demsars_example_finds_the_two_improvements_on_the_control(shared):
    """Demšar (2006), section 3.2.2: Holm's procedure rejects for C4.5+m and C4.5+m+cf."""
    table = pd.read_csv(shared / "reference/tables/demsar2006_table6.csv")
    result = compare(table, "maximize", control="C4.5")
    assert result.pairs["better"].tolist() == ["C4.5+m", None, "C4.5+m+cf"]


@pytest.mark.parametrize(
    ("name", "direction", "warning"),
    [
        ("sat12-industrial-par10.csv", "minimize", "is number 7 by mean"),
        ("openml-weka-accuracy.csv", "maximize", "than it wins against 2369_weka.RandomForest"),
    ],
)
def test_other_meanings_of_best_are_pointed_out_on_real_tables(shared, name, direction, warning):
    table = pd.read_csv(shared / "solver-tables" / name, index_col=0)
    assert warning in " ".join(compare(table, direction).warnings)
