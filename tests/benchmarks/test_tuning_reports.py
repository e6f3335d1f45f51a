import numpy as np
import pytest
from scipy import stats

from benchmarks.tuning.__main__ import main
from benchmarks.tuning.comparisons import comparisons, difference
from benchmarks.tuning.plot import plot
from benchmarks.tuning.problem import DEVELOPMENT, HELD_OUT
from benchmarks.tuning.rows import Row, append_row
from benchmarks.tuning.scores import Mean, by_problem
from benchmarks.tuning.summary import Need, evaluations_needed, figure, summary
from benchmarks.tuning.table import table
from benchmarks.tuning.tuners import TUNERS


def rows(problem, tuner, scores):
    """`scores` has a list for each budget, with a score for each seed."""
    return [
        Row(problem, tuner, budget, seed, budget, float(score), 1.0, {})
        for budget, cell in scores.items()
        for seed, score in enumerate(cell, 1)
    ]


def lines(text, first_cell):
    cells = ([cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines())
    return [line[1:] for line in cells if line[:1] == [first_cell]]


@pytest.mark.parametrize(
    ("means", "goal", "need"),
    [
        ([3, 1, 0], 2, Need(200)),
        ([3, 1, 0], 0, Need(1600)),
        ([3, 1, 0], 3, Need(100, at_once=True)),
        ([3, 1, 0], -1, Need(3200, never=True)),
        ([3, 0, 2], 0.5, Need(3200, never=True)),  # the lucky cell is pooled with the next
    ],
)
def test_the_need_is_where_the_monotone_curve_meets_the_goal(means, goal, need):
    assert evaluations_needed([100, 400, 1600], means, [5, 5, 5], goal) == need


def test_a_cell_with_few_seeds_moves_the_curve_little():
    assert evaluations_needed([100, 400, 1600], [3, 0, 2], [9, 9, 1], 0.2) == Need(400)


def test_the_figure_is_a_geometric_mean_against_the_best_peer_at_1000():
    cached = rows("de", "racing", {100: [3], 400: [1]}) + rows("tsp", "racing", {50: [1], 99: [0]})
    for problem in ("de", "tsp"):
        cached += rows(problem, "irace", {1000: [2], 2000: [-9]})
        cached += rows(problem, "optuna", {1000: [1, 4]}) + rows(problem, "release", {1000: [-9]})
    assert figure(by_problem(cached), "racing").value == pytest.approx(100)


@pytest.mark.parametrize("noisy", ["racing", "irace"])
def test_the_interval_follows_the_seeds_of_either_side(noisy):
    noise = {"racing": np.zeros(25), "irace": np.zeros(25)}
    noise[noisy] = 0.5 * stats.zscore(np.linspace(-1, 1, 25))  # a standard error of 0.1
    cached = rows("de", "racing", {100: 3 + noise["racing"], 400: 1 + noise["racing"]})
    cached += rows("de", "irace", {1000: 2 + noise["irace"]})
    expected = 200 * 2**-0.196, 200 * 2**0.196
    assert figure(by_problem(cached), "racing").interval() == pytest.approx(expected, rel=0.02)


def test_the_summary_flags_bounds_and_keeps_held_out_problems_apart():
    cached = []
    for problem, goal in {"de": 5, "tsp": 0, "digits": 2}.items():
        cached += rows(problem, "racing", {100: [3], 400: [1]})
        cached += rows(problem, "smac", {1000: [goal]})
    text = summary(cached)
    assert lines(text, "de")[0][-1] == "<= 100 [100, 100]"
    assert lines(text, "tsp")[0][-1] == "> 400 [800, 800]"
    totals = [line[-1] for line in lines(text, "Geometric mean")]
    assert totals == ["283 [283, 283]", "200 [200, 200]"]
    assert [line[-1] for line in lines(text, "Flagged >")] == ["1", "0"]


@pytest.mark.parametrize("theirs", [[4.0, 9.0, 5.0], [7.0]])
def test_a_difference_has_the_statistic_of_scipys_t_test(theirs):
    ours = [1.0, 2.0, 4.0, 2.5]
    gap = difference(*(Mean.of(dict(enumerate(scores))) for scores in (ours, theirs)))
    described = [(np.mean(x), np.std(x, ddof=len(x) > 1), len(x)) for x in (ours, theirs)]
    test = stats.ttest_ind_from_stats(*described[0], *described[1], equal_var=len(theirs) == 1)
    assert gap.value / gap.error == pytest.approx(test.statistic)
    assert 2 * stats.t.sf(-test.statistic, gap.freedom) == pytest.approx(test.pvalue)


def test_problems_are_averaged_in_units_of_the_spread_of_the_release():
    base = np.array([-1, 0, 1])
    cached = rows("de", "release", {200: base}) + rows("de", "racing", {100: base + 5})
    cached += rows("tsp", "release", {200: 100 * base})
    cached += rows("tsp", "racing", {100: 100 * (base - 1)})
    text = comparisons(cached)
    assert lines(text, "de")[0][-1] == "WORSE"
    assert lines(text, "tsp")[0][-3:] == ["-100.000 ± 81.650", "-1.000 ± 0.816", "level"]
    assert lines(text, "Mean of 2 of 2")[0][-2:] == ["+2.000 ± 0.577", "WORSE"]


def test_ours_at_500_meets_the_best_peer_of_each_problem():
    cached = rows("de", "racing", {500: [1.0, 1.1, 1.2]}) + rows("de", "irace", {1000: [3, 4]})
    [line] = lines(comparisons(cached + rows("de", "smac", {1000: [2]})), "de")
    assert (line[1], line[-1]) == ("smac 2.000 (1)", "better")


def test_the_command_picks_our_seeds_and_leaves_the_peers_theirs(tmp_path, capsys):
    cached = rows("de", "racing", {100: [9, 3], 400: [9, 1]}) + rows("de", "irace", {1000: [2]})
    for row in cached + rows("de", "smac", {1000: [0]}):
        append_row(tmp_path, row)
    main(["summary", "--cache", str(tmp_path), "--seeds", "2", "--peers", "irace"])
    assert lines(capsys.readouterr().out, "de")[0][-1] == "200 [200, 200]"


def test_the_table_gives_the_mean_with_its_standard_error():
    assert lines(table(rows("tsp", "irace", {500: [1, 3]})), "irace")[0][0] == "2.000 ± 1.000 (2)"


def test_the_plot_has_a_panel_for_each_problem_and_names_every_tuner(tmp_path):
    cached = [row for name in DEVELOPMENT + HELD_OUT for row in rows(name, "irace", {1000: [1]})]
    cached += [row for name in TUNERS for row in rows("digits", name, {200: [1, 2]})]
    plot(cached, tmp_path / "quality.svg")
    drawn = (tmp_path / "quality.svg").read_text()
    assert all(f"<!-- {name} (" in drawn for name in DEVELOPMENT + HELD_OUT)
    assert all(f"<!-- {name} -->" in drawn for name in TUNERS)
