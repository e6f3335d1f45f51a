import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats

import stats
from tests.stats.compare.tables import compare, cross_validated, indexed, noisy

CHANCES = ["probability_better", "probability_equivalent", "probability_worse"]


@pytest.mark.parametrize(("direction", "order"), [("maximize", 1), ("minimize", -1)])
def test_the_probabilities_and_the_triangle_follow_the_direction(direction, order):
    table = noisy(15, [0, 0.6])
    test = stats.bayesian_signed_rank(table["D"], table["C"], margin=0.5)
    result = compare(table, direction, margin=0.5, control="D")
    expected = [test.left, test.rope, test.right][::order]
    assert result.pairs.loc[0, CHANCES].tolist() == pytest.approx(expected, abs=0.01)
    nearest = np.bincount(result.triangles[0].points.argmax(axis=1), minlength=3) / 5000
    assert nearest == pytest.approx(expected, abs=0.03)


def test_a_percentage_is_of_each_problems_own_scale():
    table = noisy(12, [0]).assign(D=10.0 ** np.arange(12))
    result = compare(table.assign(C=table["D"] * 1.005, B=table["D"] * 1.02), margin="1%")
    assert result.pairs["better"][0] == "D"
    assert result.answer[-1] == "D is practically equivalent to C."
    assert result.pairs["probability_better"][1] > 0.99


def test_as_a_method_it_calls_better_only_what_leads_by_the_margin():
    table = noisy(12, [0]).assign(C=lambda t: t.D + 0.1, B=lambda t: t.D - 2)
    result = compare(table, margin=1, method="bayesian-signed-rank")
    assert result.pairs["better"].tolist() == [None, "B", "B"]


def test_the_folds_of_one_problem_get_the_correlated_t_test():
    table = cross_validated(["p"])
    gaps = table["D"] - table["C"]
    posterior = scipy_stats.t(14, gaps.mean(), math.sqrt(gaps.var() * (1 / 15 + 1 / 4)))
    expected = np.diff(posterior.cdf([-math.inf, -1, 1, math.inf]))
    assert compare(table, margin=1).pairs.loc[0, CHANCES].tolist() == pytest.approx(expected)


def test_the_runs_of_one_problem_and_failures_get_a_margin_too():
    table = indexed([0, 0], run=range(12)).assign(C=math.inf)
    assert compare(table, margin=1e6).pairs["probability_better"][0] > 0.99


def test_with_many_pairs_only_those_of_the_best_get_the_margin(monkeypatch):
    monkeypatch.setattr("stats._compare.margin.MOST_PAIRS", 2)
    result = compare(noisy(6, [3, 0, 6]), margin=1)
    assert result.pairs["probability_worse"].notna().tolist() == [True, False, True]
    assert "applied only to C" in result.warnings[-1]


@pytest.mark.parametrize(
    ("margin", "message"), [(-1, "not negative"), ("tiny", "such as 1%"), ("1%", "scores above 0")]
)
def test_a_margin_that_makes_no_sense_is_refused(margin, message):
    with pytest.raises(ValueError, match=message):
        compare(noisy(9, [0, 1]), margin=margin)


def solver_times(unsolved, failure=300):
    times = np.random.default_rng(0).uniform(1, 200, 80)
    return pd.DataFrame({"A": times, "B": np.r_[[failure] * unsolved, 1.01 * times[unsolved:]]})


def test_solving_fewer_problems_in_the_same_times_is_not_equivalent():
    result = compare(solver_times(10), cutoff=300, margin="5%")
    assert result.pairs["probability_better"][0] > 0.99
    assert "practically equivalent" not in " ".join(result.answer)
    same = compare(solver_times(0), cutoff=300, margin="5%")
    assert same.answer[-1] == "A is practically equivalent to B."


def test_time_outs_count_among_the_runs_of_one_problem_too():
    runs = runs_of({("p", "A"): [10] * 40, ("p", "B"): [10] * 33 + [60] * 7})
    assert compare(runs, cutoff=60, margin=1).pairs["probability_better"][0] > 0.99


def test_problems_that_neither_solves_do_not_make_two_solvers_equivalent():
    table = pd.DataFrame({"A": [*range(1, 9), *[99] * 70], "B": [*range(3, 27, 3), *[99] * 70]})
    assert compare(table, cutoff=99, margin="5%").pairs["probability_better"][0] > 0.99


def test_a_failure_without_a_price_is_never_within_the_margin():
    result = compare(solver_times(6, math.inf), margin="5%")
    assert result.pairs[CHANCES].isna().all(axis=None)
    assert "the failures differ" in " ".join(result.warnings)


@pytest.mark.parametrize("options", [{}, {"cutoff": 300, "method": "bayesian-signed-rank"}])
def test_the_published_test_may_find_most_problems_close_but_the_means_must_agree(options):
    result = compare(solver_times(10, 3000), margin="5%", **options)
    assert result.pairs["probability_equivalent"][0] > 0.99
    assert "close to B on most problems, but not equivalent" in result.answer[-1]


@pytest.mark.parametrize("method", [None, "bayesian-signed-rank"])
@pytest.mark.parametrize(("problems", "are_enough"), [(2, False), (4, False), (5, True)])
def test_a_few_problems_show_no_equivalence(problems, are_enough, method):
    result = compare(solver_times(0)[:problems], margin="5%", method=method)
    assert ("practically equivalent" in " ".join(result.answer)) == are_enough
    assert result.pairs["probability_equivalent"].notna()[0] == bool(are_enough or method)


def runs_of(scores):
    rows = [(problem, name, score) for (problem, name), runs in scores.items() for score in runs]
    return pd.DataFrame(rows, columns=["problem", "algorithm", "score"])


def test_failing_often_is_not_equivalent_to_failing_rarely():
    runs = {"often": [math.inf] * 9 + [1], "rarely": [math.inf] + [1] * 9}
    table = runs_of({(problem, name): runs[name] for problem in range(12) for name in runs})
    pair = stats.compare(table, direction="minimize", margin="1%", control="rarely").pairs.iloc[0]
    assert pair["probability_better" if pair.a == "rarely" else "probability_worse"] > 0.99


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_the_runs_of_one_problem_are_not_paired(direction, sign):
    rng = np.random.default_rng(1)
    a, b = rng.normal(0, 1, 20), rng.normal(0.7, 1, 25)
    weights = rng.dirichlet([1] * 20, 20_000), rng.dirichlet([1] * 25, 20_000)
    gaps = a[:, None] - b
    masses = [
        np.einsum("di,ij,dj->d", weights[0], where.astype(float), weights[1], optimize=True)
        for where in (gaps < -1, abs(gaps) <= 1, gaps > 1)
    ]
    expected = np.bincount(np.argmax(masses, axis=0), minlength=3) / 20_000
    for order in (np.sort, rng.permutation):
        table = runs_of({("p", "A"): sign * order(a), ("p", "B"): sign * order(b)})
        pair = stats.compare(table, direction=direction, margin=1).pairs.iloc[0]
        found = pair[CHANCES].tolist()[:: 1 if pair.a == "A" else -1]
        assert found == pytest.approx(expected, abs=0.02)
