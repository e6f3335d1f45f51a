"""How often an interval shows a gain where the labels are coin tosses, so that there is none.

python -m benchmarks.search_cv.false_gains [--runs 60]
"""

import argparse

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score

import racing
import stats
from benchmarks.rules.markdown import table

from .problems import DEVELOPMENT

_FOLDS, _REPEATS, _ROWS, _FEATURES = 5, 2, 200, 10


def gains_shown(seed: int) -> list[bool]:
    """By the paired t-test, the correlated t-test and the verdict."""
    rng, tree = np.random.default_rng(seed), DEVELOPMENT["quantiles"]
    x, y = rng.normal(size=(_ROWS, _FEATURES)), rng.integers(2, size=_ROWS)
    cv = RepeatedStratifiedKFold(n_splits=_FOLDS, n_repeats=_REPEATS, random_state=seed)
    search = racing.RaceSearchCV(tree.estimator, tree.space, cv=cv, random_state=seed).fit(x, y)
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
    parser.add_argument("--runs", type=int, default=60)
    runs = parser.parse_args().runs
    counts = np.sum([gains_shown(seed) for seed in range(runs)], axis=0)
    print(table(["Paired t", "Correlated t", "`verdict_`"], [[f"{x} of {runs}" for x in counts]]))


if __name__ == "__main__":
    main()
