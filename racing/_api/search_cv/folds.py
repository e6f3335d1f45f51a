"""Fitting and scoring an estimator on the folds of a cross-validation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection._validation import _fit_and_score
from sklearn.utils.parallel import Parallel, delayed

from racing._errors import InputError
from racing._evaluation import Config

SOLE_METRIC = "score"


@dataclass(frozen=True)
class Fit:
    """`score` steers the search. `columns` are named as in `cv_results_`, such as `test_score`."""

    score: float
    columns: Mapping[str, float]
    error: str | None


@dataclass(frozen=True, eq=False)
class Trial:
    """A config, with its fits by fold."""

    params: Config
    fits: dict[int, Fit] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Folds:
    """`options` are those of `_fit_and_score`, which is how scikit-learn's own searches fit."""

    estimator: Any
    x: Any
    y: Any
    splits: Sequence[tuple[np.ndarray, np.ndarray]]
    options: Mapping[str, Any]
    refit: Any
    parallel: Parallel

    def __len__(self) -> int:
        return len(self.splits)

    @property
    def test_share(self) -> float:
        """It stands for the correlation between folds (Corani and Benavoli 2015, section 2.3)."""
        return float(np.mean([len(test) / (len(train) + len(test)) for train, test in self.splits]))

    def lacking(self, trial: Trial) -> list[tuple[Trial, int]]:
        return [(trial, fold) for fold in range(len(self)) if fold not in trial.fits]

    def run(self, cells: Sequence[tuple[Trial, int]], **options: Any) -> None:
        """Fit each trial on its fold, and note the fit in the trial."""
        options = {**self.options, **options}
        outputs = self.parallel(
            delayed(_fit_and_score)(
                clone(self.estimator),
                self.x,
                self.y,
                train=self.splits[fold][0],
                test=self.splits[fold][1],
                parameters=trial.params,
                return_times=True,
                **options,
            )
            for trial, fold in cells
        )
        for (trial, fold), output in zip(cells, outputs, strict=True):
            trial.fits[fold] = self._read(output)

    def _read(self, output: Mapping[str, Any]) -> Fit:
        score = output["test_scores"]
        if isinstance(score, dict):
            if not isinstance(self.refit, str) or self.refit not in score:
                raise InputError(
                    f"refit: a race follows one score, so name one of {', '.join(score)}."
                )
            score = score[self.refit]
        columns = {key: output[key] for key in ("fit_time", "score_time")}
        for part in ("test", "train"):
            scores = output.get(f"{part}_scores", {})
            named = scores if isinstance(scores, dict) else {SOLE_METRIC: scores}
            columns |= {f"{part}_{metric}": value for metric, value in named.items()}
        return Fit(float(score), columns, output["fit_error"])
