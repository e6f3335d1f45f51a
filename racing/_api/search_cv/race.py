"""How a budget of fits is spent: on a tuning, on the leaders' last folds, and on a baseline."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from racing._api.ask_tell import Tuning
from racing._api.search_cv.folds import Folds, Trial
from racing._api.search_cv.grids import params_of, space_of
from racing._errors import InputError, TargetError
from racing._history.plan import SMALLEST_SEARCH

_MOST_FOR_BASELINE = 0.1
"""The share of the budget that a verdict may take, as in any run."""
_RANGES_BELOW = 20


@dataclass(frozen=True)
class Raced:
    """`baseline` is the estimator as it was given. It has no fits if the budget was too small."""

    trials: list[Trial]
    baseline: Trial


def race_over_folds(folds: Folds, parameters: Any, budget: int, seed: int) -> Raced:
    count = len(folds)
    for_baseline = count if max(count, 2) <= _MOST_FOR_BASELINE * budget else 0
    for_winner = count - 1  # it has met a fold at least, and `best_score_` needs them all
    with _tuning(parameters, count, budget - for_baseline - for_winner, seed) as tuning:
        trials = _search(tuning, folds)
        leaders = [trials[name] for name in tuning.result().survivors if name in trials]
    left = budget - sum(len(each.fits) for each in trials.values())
    last = _last_folds(folds, leaders, left - for_baseline)
    folds.run(last)
    baseline = Trial({})
    if left - len(last) >= count and not all_failed(list(trials.values())):
        folds.run(folds.lacking(baseline), error_score=math.nan, return_train_score=False)
    return Raced(list(trials.values()), baseline)


def all_failed(trials: Sequence[Trial]) -> bool:
    return all(fit.error for trial in trials for fit in trial.fits.values())


def _tuning(parameters: Any, fold_count: int, budget: int, seed: int) -> Tuning:
    """Folds share their rows, so none is held back for the tuning's own verdict.

    The rule asks for the best mean score, in which one terrible fold counts in full.
    """
    try:
        return Tuning(
            space_of(parameters),
            list(range(fold_count)),
            budget=budget,
            seed=seed,
            direction="maximize",
            deterministic=True,
            rule="t-race",
            validation=0,
        )
    except InputError as error:
        if not str(error).startswith("budget"):
            raise
        raise InputError(
            f"budget: this counts fits, and a search over {fold_count:,} folds needs "
            f"{SMALLEST_SEARCH + fold_count - 1:,} or more. Raise it, or use fewer folds."
        ) from None


def _search(tuning: Tuning, folds: Folds) -> dict[str, Trial]:
    trials: dict[str, Trial] = {}
    with suppress(TargetError):  # the whole first round failed, which the trials show
        while jobs := tuning.ask():
            for job in jobs:
                trials.setdefault(job.candidate, Trial(params_of(job.config)))
            folds.run([(trials[job.candidate], job.instance) for job in jobs])
            of_a_failure = _score_of_a_failure(trials.values())
            for job in jobs:
                score = trials[job.candidate].fits[job.instance].score
                tuning.tell(job, of_a_failure if math.isnan(score) else score)
    return trials


def _score_of_a_failure(trials: Iterable[Trial]) -> float:
    """A config with a failed fold has no mean, so the search must see it lose to any other."""
    scores = [fit.score for each in trials for fit in each.fits.values() if not fit.error]
    if not (finite := [*filter(math.isfinite, scores)]):
        return math.nan
    return min(finite) - _RANGES_BELOW * (max(finite) - min(finite) or 1.0)


def _last_folds(folds: Folds, leaders: Sequence[Trial], most: int) -> list[tuple[Trial, int]]:
    """The folds that the leaders have not met, for as many of them as `most` fits pay for."""
    cells: list[tuple[Trial, int]] = []
    for lacking in map(folds.lacking, leaders):
        if len(cells) + len(lacking) <= most:
            cells += lacking
    return cells
