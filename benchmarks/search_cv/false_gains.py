"""How often an interval shows a gain where the labels are coin tosses, so that there is none.

python -m benchmarks.search_cv.false_gains [--runs 100]
"""

import argparse

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score

import racing
import stats
from benchmarks.rules.markdown import table

from .problems import DEVELOPMENT

_FOLDS, _ROWS, _FEATURES = 5, 200, 10
_BUDGETS = {1: 100, 4: 300}  # by the repeats of the cross-validation


def gains_shown(repeats: int, seed: int) -> list[bool]:
    """By the paired t-test, the correlated t-test and the verdict."""
    rng, tree = np.random.default_rng(seed), DEVELOPMENT["quantiles"]
    x, y = rng.normal(size=(_ROWS, _FEATURES)), rng.integers(2, size=_ROWS)
    cv = RepeatedStratifiedKFold(n_splits=_FOLDS, n_repeats=repeats, random_state=seed)
    search = racing.RaceSearchCV(
        tree.estimator, tree.space, budget=_BUDGETS[repeats], cv=cv, random_state=seed
    ).fit(x, y)
    columns = (search.cv_results_[f"split{at}_test_score"] for at in range(search.n_splits_))
    best = [column[search.best_index_] for column in columns]
    given = cross_val_score(tree.estimator, x, y, cv=cv)
    intervals = (
        stats.paired_t(best, given).interval(),
        stats.correlated_t(best, given, folds=_FOLDS).interval(),
        search.verdict_.interval,
    )
    return [each is not None and each[0] > 0 for each in intervals]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    seeds, rows = range(parser.parse_args().runs), []
    for repeats, budget in _BUDGETS.items():
        shares = np.mean([gains_shown(repeats, seed) for seed in seeds], axis=0)
        rows.append([f"{repeats} × {_FOLDS}", str(budget), *(f"{x:.0%}" for x in shares)])
    print(table(["Folds", "Budget", "Paired t", "Correlated t", "`verdict_`"], rows))


if __name__ == "__main__":
    main()
