"""Every entry of the shared reference file, recomputed through the public functions.

An entry's id picks its recipe. In the reference tables higher is better, the first column is the
control, and figures for a pair are mostly about the second algorithm against the first.
"""

import json
import math
import re
from functools import cache, partial
from itertools import combinations

import pandas as pd
import pytest

import stats

DIAGNOSTIC = "corani2015/table4/poisson/1-54_ties_as_wins"
RECIPES = {}


def recipe(pattern):
    def register(function):
        RECIPES[pattern] = function
        return function

    return register


def by_pair(names, figure):
    return {f"{a} | {b}": figure(a, b) for a, b in combinations(names, 2)}


def column(frame, name):
    return dict(zip(frame.a + " | " + frame.b, frame[name], strict=True))


def summary(result):
    return {"statistic": result.statistic, "p": result.p_value}


def numbers(key):
    """The values in a key such as "k=5,n=10"."""
    return [json.loads(part.partition("=")[2]) for part in key.split(",")]


def demsar_wilcoxon(table, a, b):
    result = stats.wilcoxon(table[b], table[a], method="normal", tie_correction=False)
    sums = {"n": result.n, "r_plus": result.r_plus, "r_minus": result.r_minus}
    return sums | {"z": -abs(result.z), "p": result.p_value}


def demsar_sign(table, a, b):
    result = stats.sign_test(table[b], table[a], ties="split")
    return {"n": result.n, "wins": result.statistic, "p": result.p_value}


def mean_ranks(table, ranking):
    means = stats.mean_ranks(table, direction="maximize", ranking=ranking)
    return dict(zip(table, means, strict=True))


def raw_p_values(table, test):
    return column(stats.all_pairs(table, test=test), "p_value")


def critical_differences(table):
    n, k = table.shape
    return {
        f"{test.replace('-', '_')}_{alpha}": stats.critical_difference(k, n, test=test, alpha=alpha)
        for test in ("nemenyi", "bonferroni-dunn")
        for alpha in (0.05, 0.1)
    }


def bayesian_friedman(table):
    result = stats.bayesian_friedman(table)
    return {"statistic": result.statistic, "threshold": result.threshold}


ON_A_TABLE = {
    "mean_ranks": partial(mean_ranks, ranking="friedman"),
    "aligned_mean_ranks": partial(mean_ranks, ranking="aligned"),
    "quade_mean_ranks": partial(mean_ranks, ranking="quade"),
    "critical_difference": critical_differences,
    "nemenyi_studentized_range_p": lambda t: column(stats.nemenyi(t), "adjusted_p_value"),
    "conover_p": partial(raw_p_values, test="conover"),
    "exact_rank_sum_p": partial(raw_p_values, test="exact"),
    "quade_posthoc_t_p": partial(raw_p_values, test="quade-t"),
    "rm_anova": lambda t: summary(stats.repeated_measures_anova(t)),
    "contrast_estimation": lambda t: by_pair(t, lambda a, b: stats.contrast_estimation(t)[b][a]),
    "bayesian_friedman": bayesian_friedman,
}
ON_A_PAIR = {
    "wilcoxon_zero_split": demsar_wilcoxon,
    "wilcoxon_zero_split_exact_p": lambda t, a, b: (
        stats.wilcoxon(t[b], t[a], method="exact").p_value
    ),
    "sign_test": demsar_sign,
    "paired_t": lambda t, a, b: summary(stats.paired_t(t[b], t[a])),
    "bayesian_sign_probability": lambda t, a, b: (
        stats.bayesian_sign_test(t[b], t[a], direction="maximize").probability
    ),
}


@recipe(rf"(\w+)/({'|'.join(ON_A_TABLE)})")
def on_a_table(read, keys, table, figure):
    return ON_A_TABLE[figure](read(table))


@recipe(rf"(\w+)/({'|'.join(ON_A_PAIR)})")
def on_each_pair(read, keys, table, figure):
    return by_pair(read(table), partial(ON_A_PAIR[figure], read(table)))


@recipe(r"(\w+)/(friedman|iman_davenport|aligned_ranks|quade)(_tie_corrected)?")
def omnibus(read, keys, table, test, corrected):
    options = {} if corrected else {"tie_correction": False}
    return summary(getattr(stats, test)(read(table), **options))


@recipe(r"(\w+)/(control|all_pairs)/(\w+)/(\w+)")
def post_hoc(read, keys, table, family, test, method):
    options = {
        "test": test.removesuffix("_permutation").replace("_", "-"),
        "adjust": "none" if method == "unadjusted" else method.replace("_", "-"),
    }
    if family == "all_pairs":
        return column(stats.all_pairs(read(table), **options), "adjusted_p_value")
    frame = stats.against_control(read(table), 0, **options)
    return dict(zip(frame.b, frame.adjusted_p_value, strict=True))


@recipe(r"(\w+)/all_pairs/friedman/rejections_at_0\.05")
def rejections(read, keys, table):
    frames = {key: stats.all_pairs(read(table), adjust=key.replace("_", "-")) for key in keys}
    return {key: (frame.adjusted_p_value <= 0.05).sum() for key, frame in frames.items()}


@recipe("demsar2006/table2_wilcoxon")
def demsar_table2(read, keys):
    result = demsar_wilcoxon(read("demsar2006_table6"), "C4.5", "C4.5+m")
    return {key: result[key] for key in keys}


@recipe(r"demsar2006/table5([ab])/alpha=(.+)")
def demsar_table5(read, keys, part, alpha):
    options = {"test": "nemenyi" if part == "a" else "bonferroni-dunn", "alpha": float(alpha)}
    return {
        f"k={k}": stats.critical_difference(k, 6, **options) / math.sqrt(k * (k + 1) / 36)
        for k in range(2, 11)
    }


@recipe(r"demsar2006/table3_sign_critical/alpha=(.+)")
def demsar_table3(read, keys, alpha):
    return {key: stats.sign_critical_wins(*numbers(key), alpha=float(alpha)) for key in keys}


@recipe(r"sci2s/rom_multipliers_alpha=0\.05")
def rom(read, keys):
    return stats.rom_multipliers(len(keys)).tolist()


@recipe("sci2s/exhaustive_set_counts")
def exhaustive_sets(read, keys):
    return {key: len(set(stats.exhaustive_sets(*numbers(key)))) for key in keys}


@recipe("sci2s/multiple_sign_critical")
def multiple_sign(read, keys):
    def cell(m, n, alpha):
        result = stats.multiple_sign_critical(m, n, alpha=alpha)
        return {"critical": result.critical, "size": result.size}

    return {key: cell(*numbers(key)) for key in keys}


@recipe("eisinga2017/table3")
def eisinga_table3(read, keys):
    def row(k, n):
        critical = partial(stats.critical_rank_sum_difference, k, n)
        families = {"unadjusted": 1, "control": k - 1, "allpairs": math.comb(k, 2)}
        return {
            f"{family}_{method}": critical(method=method, comparisons=count)
            for family, count in families.items()
            for method in ("exact", "normal")
        } | {
            "max_d": stats.rank_sum_distribution(k, n)[0][-1],
            "control_maxnormal": critical(method="max-normal"),
            "allpairs_range": critical(method="range"),
            "allpairs_chi2": critical(method="chi-squared"),
        }

    return {key: row(*numbers(key)) for key in keys}


@recipe("eisinga2017/table4")
def eisinga_table4(read, keys):
    def row(k, n):
        d = stats.critical_rank_sum_difference(k, n)
        return {
            "d": d,
            "p": stats.exact_rank_sum_p(d, k, n),
            "mid_p_at_d": stats.exact_rank_sum_p(d, k, n, mid_p=True),
            "mid_p_at_d_minus_1": stats.exact_rank_sum_p(d - 1, k, n, mid_p=True),
        }

    return {key: row(*numbers(key)) for key in keys}


@recipe("eisinga2017/table5_(exact|approximate)")
def eisinga_table5(read, keys, kind):
    rows = read("eisinga2017_table5").reset_index()
    d = (rows.rank_sum_a - rows.rank_sum_b).abs().set_axis(rows.method_a + " | " + rows.method_b)
    if kind == "exact":
        p = d.map(lambda gap: stats.exact_rank_sum_p(gap, 11, 4))
        figures = {"d": d, "unadjusted": p, "bonferroni": stats.adjust(p, "bonferroni")}
    else:
        p = partial(stats.approximate_rank_sum_p, k=11, n=4)
        figures = {
            "normal_bonferroni": stats.adjust(d.map(p), "bonferroni"),
            "studentized_range": d.map(partial(p, method="range")),
        }
    return pd.DataFrame(figures).to_dict("index")


@recipe("eisinga2017/table6/(excluding|including)_GDS2688")
def eisinga_table6(read, keys, case):
    table = read("eisinga2017_table6_ranks")
    table = table.drop("GDS2688") if case == "excluding" else table
    options, pair = {"test": "exact", "adjust": "bonferroni"}, "MCE-euclid-FC | PLS-AREA-time"
    control, pairs = stats.against_control(table, 0, **options), stats.all_pairs(table, **options)
    return {
        "unadjusted": column(pairs, "p_value")[pair],
        "bonferroni_11": column(control, "adjusted_p_value")[pair],
        "bonferroni_66": column(pairs, "adjusted_p_value")[pair],
    }


@recipe("benavoli2015/table1")
def benavoli_table1(read, keys):
    figures = {}
    for wins in (20, 15):
        a, b = [0] * wins + [2] * (30 - wins), [1] * 30
        figures[f"sign_p_{wins}_of_30"] = stats.sign_test(a, b, alternative="less").p_value
        figures[f"one_minus_posterior_{wins}_of_30"] = (
            1 - stats.bayesian_sign_test(a, b).probability
        )
    return figures


def fold_scores(read, first=1, last=54):
    """For each classifier, in the reference's order, a table of data sets by folds."""
    wide = read("uci54_cv_long").pivot(columns=["algorithm", "run", "fold"], values="score")
    rows = wide.iloc[int(first) - 1 : int(last)]
    return {name: rows[name] for name in ("nbc", "j48", "j48gr", "aode", "hnb")}


@recipe(r"uci54_cv_long/correlated_t/(\w+) \| (\w+)")
def correlated_t(read, keys, a, b):
    scores = fold_scores(read)
    test = partial(stats.bayesian_correlated_t, folds=10, direction="maximize")
    return {key: test(scores[b].loc[key], scores[a].loc[key]).probability for key in keys}


@recipe(r"uci54_cv_long/poisson/(\d+)-(\d+)")
def poisson(read, keys, first, last):
    scores = fold_scores(read, first, last)
    test = partial(stats.poisson_test, folds=10, direction="maximize")
    return by_pair(scores, lambda a, b: test(scores[b], scores[a]).probability)


@recipe(r"corani2015/table4/poisson/(\d+)-(\d+)")
def poisson_decisions(read, keys, first, last):
    return {pair: int(p > 0.95) for pair, p in poisson(read, keys, first, last).items()}


@recipe(r"corani2015/table4/signed_rank/(\d+)-(\d+)")
def signed_rank_decisions(read, keys, first, last):
    means = {name: table.mean(axis=1) for name, table in fold_scores(read, first, last).items()}
    test = partial(stats.wilcoxon, alternative="greater")
    return by_pair(means, lambda a, b: int(test(means[b], means[a]).p_value < 0.05))


def recipes_for(entry):
    matches = ((re.fullmatch(pattern, entry["id"]), make) for pattern, make in RECIPES.items())
    return [(make, match.groups()) for match, make in matches if match]


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {p: leaf for key, item in items for p, leaf in leaves(item, (*path, key)).items()}


@pytest.fixture(scope="module")
def entries(shared):
    return json.loads((shared / "reference" / "reference.json").read_text())["entries"]


@pytest.fixture(scope="module")
def read(shared):
    folder = shared / "reference" / "tables"
    return cache(lambda name: pd.read_csv(folder / f"{name}.csv", index_col=0))


@pytest.fixture(scope="module")
def read_scores(read):
    return lambda name: -read(name) if name.endswith("printed_ranks") else read(name)


@pytest.mark.parametrize("name", [make.__name__ for make in RECIPES.values()])
def test_entries_match(name, entries, read_scores):
    checked, wrong = 0, []
    for entry in entries:
        for make, groups in recipes_for(entry):
            if make.__name__ != name:
                continue
            checked += 1
            expected, tolerance = leaves(entry["value"]), entry["tolerance"]
            got = leaves(make(read_scores, list(entry["value"]), *groups))
            assert got.keys() == expected.keys(), entry["id"]
            wrong += [
                (entry["id"], path, got[path], value)
                for path, value in expected.items()
                if not abs(got[path] - value) <= tolerance["abs"] + tolerance["rel"] * abs(value)
            ]
    assert checked
    assert wrong == []


def test_only_the_diagnostic_entry_is_left_unchecked(entries):
    assert len(entries) == 479
    assert [entry["id"] for entry in entries if len(recipes_for(entry)) != 1] == [DIAGNOSTIC]
