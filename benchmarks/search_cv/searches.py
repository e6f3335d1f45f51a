"""The searches. Each returns a model that is fitted to all training rows, and its count of fits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import optuna
from sklearn.base import clone
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.model_selection import HalvingRandomSearchCV, RandomizedSearchCV, cross_val_score

import racing

from .problems import Problem

FOLDS = 5
CONFIGS = 60
"""What the peers try, each on every fold. racing gets a third of those fits."""
_FEWEST_ROWS = 100
"""Halving starts on these, and ends on all. With fewer, some of the spaces' configs cannot fit."""

Found = tuple[Any, int]


def race(problem: Problem, x: Any, y: Any, seed: int) -> Found:
    search = racing.RaceSearchCV(
        problem.estimator, problem.space, budget=CONFIGS * FOLDS // 3, cv=FOLDS, random_state=seed
    )
    return search.fit(x, y), search.n_fits_


def randomized(problem: Problem, x: Any, y: Any, seed: int, configs: int = CONFIGS) -> Found:
    search = RandomizedSearchCV(
        problem.estimator, problem.space, n_iter=configs, cv=FOLDS, random_state=seed
    )
    return search.fit(x, y), configs * FOLDS


def halving(problem: Problem, x: Any, y: Any, seed: int) -> Found:
    search = HalvingRandomSearchCV(
        problem.estimator,
        problem.space,
        n_candidates=CONFIGS,
        min_resources=_FEWEST_ROWS,
        cv=FOLDS,
        return_train_score=False,
        random_state=seed,
    )
    return search.fit(x, y), sum(search.n_candidates_) * FOLDS


def tpe(problem: Problem, x: Any, y: Any, seed: int) -> Found:
    def objective(trial: optuna.Trial) -> float:
        params = {name: _suggest(trial, name, each) for name, each in problem.space.items()}
        return cross_val_score(clone(problem.estimator).set_params(**params), x, y, cv=FOLDS).mean()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=CONFIGS)
    return clone(problem.estimator).set_params(**study.best_params).fit(x, y), CONFIGS * FOLDS


def _suggest(trial: optuna.Trial, name: str, values: Any) -> Any:
    if isinstance(values, list):
        return trial.suggest_categorical(name, values)
    if values.dist.name == "randint":
        return trial.suggest_int(name, *map(int, values.support()))
    return trial.suggest_float(name, *values.support(), log=values.dist.name == "loguniform")


SEARCHES: dict[str, Callable[[Problem, Any, Any, int], Found]] = {
    "racing": race,
    "randomized": randomized,
    "optuna": tpe,
    "halving": halving,
    "randomized-third": partial(randomized, configs=CONFIGS // 3),
}
