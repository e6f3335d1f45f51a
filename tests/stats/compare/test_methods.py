"""A method that is asked for is the one that runs, or is refused with the reason."""

import math
from functools import partial
from typing import get_args

import pytest

import stats
from racing._cli.compare import _METHODS
from stats._compare.methods import METHODS
from stats._compare.result import Method
from tests.stats.compare.tables import compare, cross_validated, indexed, noisy

TABLE = noisy(14, [0, 0.6, 1.2, 3])
GAPS = TABLE.assign(A=TABLE["A"][:6])
TESTS = {"paired-t": "t", "pairwise-wilcoxon": "wilcoxon"}
ADJUSTABLE = (
    "wilcoxon pairwise-wilcoxon paired-t sign friedman conover exact aligned aligned-published "
    "quade quade-t quade-published"
)


def test_the_command_and_the_function_offer_the_same_methods():
    assert sorted(_METHODS.split()) == sorted(METHODS) == sorted(get_args(Method))


@pytest.mark.parametrize("method", ADJUSTABLE.split())
@pytest.mark.parametrize(("control", "adjust"), [(None, "bergmann-hommel"), ("C", "rom")])
def test_a_test_and_its_adjustment_are_those_of_stats(method, control, adjust):
    family = partial(stats.against_control, control=control) if control else stats.all_pairs
    expected = family(TABLE, test=TESTS.get(method, method), adjust=adjust, alpha=0.1)
    result = compare(TABLE, method=method, adjust=adjust, control=control, alpha=0.1)
    assert result.method == method
    assert result.pairs[expected.columns].equals(expected)
    assert set(result.pairs["better"]) - {None} <= {"D", "C", "B"}


@pytest.mark.parametrize(
    ("method", "control", "function"),
    [
        ("nemenyi", None, stats.nemenyi),
        ("tukey", None, stats.tukey),
        ("anova", None, stats.tukey),
        ("bonferroni-dunn", "C", stats.bonferroni_dunn),
        ("dunnett", "C", stats.dunnett),
        ("multiple-sign", "C", stats.multiple_sign_test),
    ],
)
def test_a_procedure_with_its_own_adjustment_is_that_of_stats(method, control, function):
    expected = function(TABLE, *filter(None, [control]))["adjusted_p_value"]
    result = compare(TABLE, method=method, control=control)
    assert result.pairs["adjusted_p_value"].tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize("ranking", ["aligned", "quade"])
def test_the_standings_use_the_methods_own_ranking(ranking):
    ranks = compare(TABLE, "maximize", method=ranking).algorithms["mean_rank"]
    assert ranks.tolist() == stats.mean_ranks(TABLE, direction="maximize", ranking=ranking).tolist()


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_the_bayesian_method_shows_the_statements_that_hold_together(direction):
    table = noisy(14, [0, 0, 1.2, 3])
    accepted = stats.joint_comparisons(table, direction=direction).accepted
    pairs = compare(table, direction, method="bayesian").pairs.dropna(subset="better")
    assert 0 < len(pairs) < 6
    assert {(p.better, p.b if p.better == p.a else p.a) for p in pairs.itertuples()} == {
        (each.a, each.b) for each in accepted
    }


@pytest.mark.parametrize(
    "table",
    [TABLE, GAPS, noisy(40, [0, 1, 2]), cross_validated(["p"]), indexed([0, 1], run=range(9))],
)
def test_asking_for_the_automatic_choice_changes_nothing(table):
    automatic = compare(table)
    assert compare(table, method=automatic.method).pairs.equals(automatic.pairs)


def test_a_method_for_problems_takes_the_means_over_folds():
    table = cross_validated(list("pqrstuv"))
    means = table.groupby("problem").mean()
    expected = stats.wilcoxon(means["D"], means["C"]).p_value
    assert compare(table, method="wilcoxon").pairs["p_value"][0] == expected


def test_a_method_for_pairs_keeps_the_problems_that_others_lack():
    table = TABLE.assign(A=TABLE["A"][1:])
    assert (len(compare(table).scores), len(compare(table, method="exact").scores)) == (13, 14)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"method": "anova"}, "14 problems are too few"),
        ({"method": "quade-published"}, "does not hold its level"),
        ({"adjust": "li", "control": "D"}, "can exceed alpha"),
    ],
)
def test_a_doubtful_choice_is_warned_of(options, warning):
    assert warning in " ".join(compare(TABLE, **options).warnings)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"method": "best"}, "method must be one of 'wilcoxon'"),
        (TABLE, {"adjust": "holms"}, "adjustment must be one of"),
        (TABLE, {"method": "poisson"}, "no column of folds"),
        (TABLE, {"method": "mann-whitney"}, "runs of one problem, and the table has 14"),
        (TABLE, {"method": "page"}, "column 'checkpoint'"),
        (TABLE, {"method": "dunnett"}, "compares with a control"),
        (TABLE, {"method": "nemenyi", "control": "D"}, "compares all pairs"),
        (TABLE, {"method": "tukey", "adjust": "holm"}, "no other adjustment"),
        (TABLE, {"adjust": "shaffer", "control": "D"}, "for all pairs"),
        (TABLE, {"method": "bayesian-signed-rank"}, "needs a margin"),
        (GAPS, {"method": "all"}, "needs every score"),
        (TABLE.assign(E=math.inf), {"method": "paired-t"}, "infinite score"),
        (cross_validated(["p"]), {"method": "paired-t"}, "Folds share training data"),
        (cross_validated(list("pq")), {"method": "correlated-t"}, 'Use "poisson"'),
    ],
)
def test_a_method_that_does_not_fit_is_refused_with_the_reason(table, options, message):
    with pytest.raises(ValueError, match=message):
        compare(table, **options)
