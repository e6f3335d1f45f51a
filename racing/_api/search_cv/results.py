"""`cv_results_`, for configs that have not all met the same folds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from racing._api.search_cv.folds import Trial


def cv_results(trials: Sequence[Trial], fold_count: int, metrics: Sequence[str]) -> dict[str, Any]:
    """A fold that a config did not meet is NaN, and is left out of its mean and deviation."""
    met = np.array([[fold in trial.fits for fold in range(fold_count)] for trial in trials])
    results: dict[str, Any] = {"params": [trial.params for trial in trials]}
    for name in dict.fromkeys(name for trial in trials for name in trial.params):
        results[f"param_{name}"] = _masked(name, trials)
    results["n_folds"] = met.sum(axis=1)
    fits = [fit for trial in trials for fit in trial.fits.values()]
    parts = (
        ["test", "train"] if any(key.startswith("train_") for key in fits[0].columns) else ["test"]
    )
    for key in ("fit_time", "score_time", *(f"{part}_{x}" for x in metrics for part in parts)):
        table = np.full(met.shape, np.nan)
        for row, trial in enumerate(trials):
            for fold, fit in trial.fits.items():
                # A scoring function that returns a dict leaves one number for a failed fit.
                table[row, fold] = fit.columns.get(key, fit.score)
        if key not in ("fit_time", "score_time"):
            results |= {f"split{fold}_{key}": table[:, fold] for fold in range(fold_count)}
        with np.errstate(invalid="ignore"):
            results[f"mean_{key}"] = table.mean(axis=1, where=met)
            results[f"std_{key}"] = table.std(axis=1, where=met)
        if key.startswith("test_"):
            results[f"rank_{key}"] = _ranks(table, met)
    return results


def rows_of(results: dict[str, Any], rows: list[int]) -> dict[str, Any]:
    return {
        key: [column[row] for row in rows] if isinstance(column, list) else column[rows]
        for key, column in results.items()
    }


def metrics_of(trials: Sequence[Trial]) -> list[str]:
    fit = next(fit for trial in trials for fit in trial.fits.values() if not fit.error)
    return [key.removeprefix("test_") for key in fit.columns if key.startswith("test_")]


def _ranks(table: np.ndarray, met: np.ndarray) -> np.ndarray:
    """By the folds met and then by the mean, since a mean of few folds is often lucky.

    A config that failed comes last, unless no config has a score on that fold.
    """
    scored = ~np.isnan(table)
    has_failed = (met & ~scored)[:, scored.any(axis=0)].any(axis=1)
    means = np.nansum(table, axis=1) / np.maximum(scored.sum(axis=1), 1)
    keys = np.c_[has_failed, -scored.sum(axis=1), -means]
    _, places, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts + 1)[places.ravel()].astype(np.int32)


def _masked(name: str, trials: Sequence[Trial]) -> np.ma.MaskedArray:
    values = {row: trial.params[name] for row, trial in enumerate(trials) if name in trial.params}
    kind, *others = {type(value) for value in values.values()}
    is_numeric = not others and kind in (bool, int, float)
    column = np.zeros(len(trials), kind if is_numeric else object)
    for row, value in values.items():
        column[row] = value
    mask = [row not in values for row in range(len(trials))]
    return np.ma.MaskedArray(column, mask)
