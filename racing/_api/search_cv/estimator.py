"""A search with scikit-learn's interface. The base class passes `predict` and its like on."""

import math
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import check_cv
from sklearn.model_selection._search import BaseSearchCV
from sklearn.utils import check_random_state, indexable
from sklearn.utils._param_validation import Interval
from sklearn.utils.parallel import Parallel

from racing._api.search_cv.folds import SOLE_METRIC, Folds, Trial
from racing._api.search_cv.race import all_failed, race_over_folds
from racing._api.search_cv.results import cv_results, metrics_of, rows_of
from racing._api.search_cv.verdict import judge
from racing._errors import InputError


class RaceSearchCV(BaseSearchCV):  # type: ignore[misc]
    """Search an estimator's parameters, and fit only the promising configs on every fold.

    `parameters` is what `RandomizedSearchCV` or `racing.tune` takes. `budget` is the most fits to
    make, without the refit. The other arguments and the attributes are those of
    `RandomizedSearchCV`. `n_fits_` counts the fits made, and `verdict_` compares the best config
    with the estimator as it was given.

    >>> from sklearn.datasets import load_iris
    >>> from sklearn.svm import SVC
    >>> search = RaceSearchCV(SVC(), {"C": [0.001, 0.01, 1.0]}).fit(*load_iris(return_X_y=True))
    >>> search.best_params_
    {'C': 1.0}
    """

    __module__ = "racing"  # users pickle fitted searches, which then outlive our private names

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **BaseSearchCV._parameter_constraints,
        "parameters": "no_validation",
        "budget": [Interval(Integral, 1, 10**9, closed="both")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        estimator: Any,
        parameters: Any,
        *,
        budget: int = 100,
        cv: Any = None,
        scoring: Any = None,
        refit: bool | str | Callable[[dict[str, Any]], int] = True,
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: int = 0,
        error_score: float | str = math.nan,
        return_train_score: bool = False,
    ) -> None:
        self.estimator = estimator
        self.parameters = parameters
        self.budget = budget
        self.cv = cv
        self.scoring = scoring
        self.refit = refit
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.error_score = error_score
        self.return_train_score = return_train_score

    def fit(self, X: Any, y: Any = None, **params: Any) -> Self:  # noqa: N803
        """`params` go to the estimator's `fit`, and `groups` among them to the splitter."""
        self._validate_params()
        x, y = indexable(X, y)
        routed = self._get_routed_params_for_fit(params)
        scorer = self._get_scorers()[0]
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        with Parallel(n_jobs=self.n_jobs) as parallel:
            folds = self._folds(x, y, scorer, routed, parallel)
            raced = race_over_folds(folds, self.parameters, int(self.budget), seed)
        _report_failures(raced.trials)
        self.scorer_ = getattr(scorer, "_scorers", scorer)
        self.n_splits_ = len(folds)
        self.n_fits_ = sum(len(each.fits) for each in (*raced.trials, raced.baseline))
        self._choose(raced.trials)
        self.verdict_ = judge(
            raced.trials[self.best_index_], raced.baseline, len(raced.trials), folds.test_share
        )
        if self.verbose:
            print(f"Tried {len(raced.trials):,} configs in {self.n_fits_:,} fits. {self.verdict_}")
        if self.refit:
            self._refit(x, y, routed.estimator.fit)
        return self

    def _folds(self, x: Any, y: Any, scorer: Any, routed: Any, parallel: Parallel) -> Folds:
        splitter = check_cv(self.cv, y, classifier=is_classifier(self.estimator))
        if not (splits := list(splitter.split(x, y, **routed.splitter.split))):
            raise InputError("cv: it gave no folds. An iterator of folds can be used only once.")
        options = {
            "scorer": scorer,
            "fit_params": routed.estimator.fit,
            "score_params": routed.scorer.score,
            "return_train_score": self.return_train_score,
            "error_score": self.error_score,
            "verbose": self.verbose,
        }
        return Folds(
            estimator=self.estimator,
            x=x,
            y=y,
            splits=splits,
            options=options,
            refit=self.refit,
            parallel=parallel,
        )

    def _choose(self, trials: Sequence[Trial]) -> None:
        metrics = metrics_of(trials)
        self.multimetric_ = isinstance(self.scorer_, dict) or metrics != [SOLE_METRIC]
        metric = self.refit if self.multimetric_ else SOLE_METRIC
        self.cv_results_ = results = cv_results(trials, self.n_splits_, metrics)
        if callable(self.refit):  # it would compare means over different folds
            rows = np.flatnonzero(results["n_folds"] == results["n_folds"].max()).tolist()
            complete = rows_of(results, rows)
            self.best_index_ = rows[self._select_best_index(self.refit, metric, complete)]
        else:
            self.best_index_ = self._select_best_index(self.refit, metric, results)
            self.best_score_ = results[f"mean_test_{metric}"][self.best_index_]
        self.best_params_ = results["params"][self.best_index_]

    def _refit(self, x: Any, y: Any, params: Mapping[str, Any]) -> None:
        best = clone(self.estimator).set_params(**clone(self.best_params_, safe=False))
        start = time.perf_counter()
        best.fit(*((x,) if y is None else (x, y)), **params)
        self.best_estimator_, self.refit_time_ = best, time.perf_counter() - start
        if hasattr(best, "feature_names_in_"):
            self.feature_names_in_ = best.feature_names_in_


def _report_failures(trials: Sequence[Trial]) -> None:
    fits = [fit for trial in trials for fit in trial.fits.values()]
    errors = [fit.error for fit in fits if fit.error]
    if all_failed(trials):
        raise InputError(f"All the {len(fits):,} fits failed. The first:\n{errors[0]}")
    if all(math.isnan(fit.score) for fit in fits):
        message = "No fit got a score, so the best config is arbitrary. Check `scoring` and `cv`."
        warnings.warn(message, stacklevel=3)
    if errors:
        message = f"{len(errors):,} of {len(fits):,} fits failed, and score as `error_score`."
        warnings.warn(f"{message} The first:\n{errors[0]}", FitFailedWarning, stacklevel=3)
