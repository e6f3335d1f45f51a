import pickle
import subprocess
import sys

import ConfigSpace as cs  # noqa: N813
import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import stats as scipy_stats
from sklearn.base import BaseEstimator, clone
from sklearn.datasets import make_classification, make_regression
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    ShuffleSplit,
    cross_val_score,
    cross_validate,
)
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import check_estimator

from racing import RaceSearchCV

X, Y = make_regression(60, 4, noise=20, random_state=0)
ALPHA = {"alpha": scipy_stats.loguniform(1e-2, 1e4)}
ROWS = np.arange(60.0)[:, None]


class Bowl(BaseEstimator):
    """It scores best at x = 0.3, and fails above `limit`."""

    def __init__(self, x=0.9, limit=1.0):
        self.x, self.limit = x, limit

    def fit(self, rows, y=None):
        Bowl.calls.append((self.x, len(rows), rows.sum()))
        if self.x > self.limit:
            raise ValueError("x is too large")
        self.is_fitted_ = True
        return self

    def score(self, rows, y=None):
        return -abs(self.x - 0.3) * (1 + rows.mean() / 1000)


@pytest.fixture(autouse=True)
def calls():
    Bowl.calls = []
    return Bowl.calls


def bowl_search(estimator=None, **options):
    space = {"x": scipy_stats.uniform()}
    return RaceSearchCV(estimator or Bowl(), space, **{"budget": 50, "random_state": 0} | options)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("estimator", "name"), [(Ridge(), "alpha"), (LogisticRegression(), "C")])
def test_it_passes_the_estimator_checks_that_scikit_learns_searches_pass(estimator, name):
    search = RaceSearchCV(estimator, {name: [0.1, 1.0]}, cv=2, random_state=0)
    excused = dict.fromkeys(["check_supervised_y_2d", "check_requires_y_none"], "as GridSearchCV")
    results = check_estimator(search, expected_failed_checks=excused, on_skip=None)
    assert sum(each["status"] == "passed" for each in results) > 40


def test_a_grid_that_the_budget_pays_for_gives_the_results_of_a_grid_search():
    grid = {"alpha": (0.1, 30), "fit_intercept": [True, False]}
    options = {"scoring": ["r2", "explained_variance"], "refit": "r2", "return_train_score": True}
    weights = np.arange(1, 61)
    ours = RaceSearchCV(Ridge(), grid, budget=20, **options).fit(X, Y, sample_weight=weights)
    theirs = GridSearchCV(Ridge(), grid, **options).fit(X, Y, sample_weight=weights)
    tables = [pd.DataFrame(each.cv_results_).filter(regex="test|train") for each in (ours, theirs)]
    pd.testing.assert_frame_equal(*tables, check_like=True)
    assert set(ours.cv_results_) == {*theirs.cv_results_, "n_folds"}
    assert (ours.best_params_, ours.score(X, Y)) == (theirs.best_params_, theirs.score(X, Y))


@pytest.mark.parametrize(("budget", "folds"), [(14, 5), (50, 5), (45, 20)])
def test_the_budget_caps_the_fits_and_the_winner_meets_every_fold(calls, budget, folds):
    search = bowl_search(budget=budget, cv=folds, refit=False).fit(ROWS)
    assert len(set(calls)) == len(calls) == search.n_fits_ <= budget
    assert not hasattr(search, "best_estimator_")
    scores = cross_val_score(Bowl(**search.best_params_), ROWS, cv=folds)
    table = pd.DataFrame(search.cv_results_)
    splits = table.filter(regex=r"split\d+_test")
    assert splits.loc[search.best_index_].tolist() == scores.tolist()
    assert search.best_score_ == pytest.approx(scores.mean())
    assert table["rank_test_score"][search.best_index_] == 1
    assert table["n_folds"].tolist() == splits.count(axis=1).tolist()
    assert table["mean_test_score"].tolist() == pytest.approx(splits.mean(axis=1).tolist())
    assert table["n_folds"].min() < folds


def test_the_verdict_allows_for_shared_rows_and_for_the_configs_tried():
    search = bowl_search().fit(ROWS)
    assert search.best_params_["x"] == pytest.approx(0.3, abs=0.03)
    lead = cross_val_score(search.best_estimator_, ROWS) - cross_val_score(Bowl(), ROWS)
    error = lead.std(ddof=1) * np.sqrt(1 / 5 + 1 / 4)  # Nadeau and Bengio (2003)
    reach = error * scipy_stats.t.isf(0.025 / len(search.cv_results_["params"]), 4)
    verdict = search.verdict_
    assert verdict.interval == pytest.approx((lead.mean() - reach, lead.mean() + reach))
    assert (verdict.finding, verdict.wins, verdict.losses) == ("not validated", 5, 0)
    assert "A gain shows" in verdict.text


@pytest.mark.parametrize(
    ("estimator", "options", "text"),
    [
        (Bowl(0.3), {"budget": 20, "cv": 2}, "No difference shows"),
        (Bowl(), {"budget": 20}, "the budget did not pay"),
        (Bowl(5), {"budget": 20, "cv": 2, "error_score": "raise"}, "as given has no finite score"),
        (Bowl(), {"budget": 20, "cv": ShuffleSplit(1, random_state=0)}, "cannot be estimated"),
    ],
)
def test_a_verdict_that_shows_no_gain_says_why(estimator, options, text):
    assert text in bowl_search(estimator, **options).fit(ROWS).verdict_.text


def test_failed_fits_are_reported_and_never_win():
    with pytest.warns(FitFailedWarning, match="(?s)fits failed.*x is too large"):
        search = bowl_search(Bowl(0.1, limit=0.25), budget=30).fit(ROWS)
    table = pd.DataFrame(search.cv_results_)
    failed = table["param_x"] > 0.25
    assert table["mean_test_score"].isna().tolist() == failed.tolist()
    assert table["rank_test_score"][failed].min() > table["rank_test_score"][~failed].max()
    assert search.best_params_["x"] <= 0.25


@pytest.mark.parametrize(
    ("estimator", "options", "message"),
    [
        (Bowl(limit=0.5), {"error_score": "raise"}, "^x is too large"),
        (Bowl(limit=-1), {}, "(?s)All the .. fits failed.*x is too large"),
        (Bowl(limit=-1), {"error_score": 0, "budget": 14}, "fits failed"),
        (Bowl(), {"scoring": lambda *given: {"a": 1, "b": 2}}, "name one of a, b"),
        (Bowl(), {"budget": 13}, "needs 14 or more"),
        (Bowl(), {"budget": 3}, "needs 14 or more"),
        (Bowl(), {"budget": "1h"}, "'budget' parameter"),
        (Bowl(), {"cv": iter([])}, "gave no folds"),
        (Ridge(), {}, "Invalid parameter 'x'"),
    ],
)
def test_what_cannot_be_searched_raises_the_cause(estimator, options, message):
    with pytest.raises(ValueError, match=message):
        bowl_search(estimator, **options).fit(ROWS)


def test_a_search_without_any_score_warns_as_scikit_learns_do():
    with pytest.warns(UserWarning, match="the best config is arbitrary"):
        assert np.isnan(bowl_search(scoring=lambda *given: np.nan).fit(ROWS).best_score_)


@pytest.mark.parametrize("key", ["objectives", "constraints"])
def test_it_follows_one_score_and_refuses_the_keys_for_several(key):
    with pytest.raises(TypeError, match=key):
        bowl_search(**{key: {}})
    with pytest.raises(ValueError, match=f"Invalid parameter '{key}'"):
        bowl_search().set_params(**{key: {}})


def test_a_function_may_give_several_scores_or_choose_the_winner():
    def scoring(estimator, rows, y=None):
        return {"near": estimator.score(rows), "x": estimator.x}

    with pytest.warns(FitFailedWarning):
        search = bowl_search(Bowl(limit=0.7), budget=20, scoring=scoring, refit="x").fit(ROWS)
    assert 0.5 < search.best_score_ == pytest.approx(search.score(ROWS))
    search = bowl_search(budget=20, refit=lambda results: results["param_x"].argmax()).fit(ROWS)
    results = search.cv_results_
    assert search.best_estimator_.x == max(results["param_x"][results["n_folds"] == 5])


@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_the_splitter_in_a_nested_cross_validation(routing):
    groups = np.arange(60) % 6

    def scoring(estimator, rows):
        assert len({*rows[:, 0] % 6}) == 1
        return estimator.score(rows)

    search = bowl_search(budget=14, cv=GroupKFold(3), scoring=scoring, error_score="raise")
    outer = {"cv": GroupKFold(2), "scoring": lambda *given: 0.0, "return_estimator": True}
    with sklearn.config_context(enable_metadata_routing=routing):
        outer |= {} if routing else {"groups": groups}
        done = cross_validate(search, ROWS, params={"groups": groups}, error_score="raise", **outer)
    assert [each.n_splits_ for each in done["estimator"]] == [3, 3]


def test_a_list_of_spaces_can_swap_the_steps_of_a_pipeline():
    tree = DecisionTreeRegressor(random_state=0)
    spaces = [
        {"model": [tree], "model__max_features": [1, 1.0, "sqrt"]},
        {"scale": [StandardScaler(), "passthrough"], "model__alpha": ALPHA["alpha"]},
    ]
    pipeline = Pipeline([("first", StandardScaler()), ("scale", None), ("model", Ridge())])
    frame = pd.DataFrame(X, columns=[*"abcd"])
    search = RaceSearchCV(pipeline, spaces, budget=30, cv=3, random_state=0).fit(frame, Y)
    results = search.cv_results_
    assert {tuple(each) for each in results["params"]} == {tuple(each) for each in spaces}
    assert results["param_model"].mask.tolist() == (~results["param_scale"].mask).tolist()
    assert "model__alpha" in search.best_params_
    assert tree.max_features is None
    copy = pickle.loads(pickle.dumps(search))
    assert copy.predict(frame).tolist() == search.best_estimator_.predict(frame).tolist()
    assert copy.feature_names_in_.tolist() == [*"abcd"]


def test_a_configspace_survives_a_clone_and_a_kernel_may_be_precomputed():
    space = cs.ConfigurationSpace({"shrinking": [True, False], "C": (0.1, 9.0)})
    space.add(cs.EqualsCondition(space["C"], space["shrinking"], True))
    x, y = make_classification(40, random_state=0)
    search = clone(RaceSearchCV(SVC(kernel="precomputed"), space, budget=15, cv=2))
    tried = search.fit(x @ x.T, y).cv_results_["params"]
    assert all(("C" in each) == each["shrinking"] for each in tried)
    assert search.best_score_ == cross_val_score(search.best_estimator_, x @ x.T, y, cv=2).mean()


def test_the_answer_follows_from_the_random_state_and_not_from_the_jobs():
    def tried(**options):
        search = RaceSearchCV(Ridge(), ALPHA, budget=20, cv=KFold(3), **options).fit(X, Y)
        return search.cv_results_["params"], search.best_score_

    assert tried(random_state=1) == tried(random_state=1, n_jobs=2) != tried(random_state=2)


def test_racing_works_without_the_libraries_whose_spaces_it_reads():
    script = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["sklearn", "optuna", "ConfigSpace"]))
        from racing import *
        Tuning({"x": ["a", "b"]}, [1], budget=10).close()
        from racing import RaceSearchCV
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith("needs scikit-learn: pip install scikit-learn\n")


def test_a_refit_function_chooses_among_the_configs_that_met_every_fold():
    shown = []

    def last(results):
        shown.append(pd.DataFrame(results))
        return len(results["params"]) - 1

    search = bowl_search(refit=last).fit(ROWS)
    table = pd.DataFrame(search.cv_results_)
    complete = table.query("n_folds == 5")
    assert 0 < len(complete) < len(table)
    pd.testing.assert_frame_equal(shown[0], complete.reset_index(drop=True))
    assert search.best_index_ == complete.index[-1]
    assert not hasattr(search, "best_score_")


class Weigher(BaseEstimator):
    """It scores best if the numbers in `x` add up to 3."""

    def __init__(self, x=0):
        self.x = x

    def fit(self, rows, y=None):
        self.total_ = np.sum(self.x["w"] if isinstance(self.x, dict) else self.x)
        return self

    def score(self, rows, y=None):
        return -abs(self.total_ - 3)


class Drawn:
    def __init__(self, draw):
        self.rvs = lambda random_state: draw(random_state)


@pytest.mark.parametrize(
    "values",
    [
        [(1, 1), (1, 2), (1, 1), (4,)],
        [np.ones(2), np.ones(3), np.ones(3)],
        np.array([[1, 1], [1, 2]]),
        [{"w": np.ones(2)}, {"w": np.ones(3)}],
        pd.Series([5, 3, 5], index=[7, 8, 9]),
        range(3, -(10**5), -2),
        Drawn(lambda state: 3 * state.randint(3)),
        Drawn(lambda state: (1, state.randint(3))),
        scipy_stats.multinomial(3, [0.5, 0.5]),
    ],
)
def test_it_takes_the_values_that_a_randomized_search_takes(values):
    space = [{"x": values}] if isinstance(values, np.ndarray) else {"x": values}
    search = RaceSearchCV(Weigher(), space, budget=14, cv=2, random_state=0).fit(ROWS)
    assert search.best_score_ == Weigher(**search.best_params_).fit(ROWS).score(ROWS)
    assert search.best_score_ == 0 or isinstance(values, range)
