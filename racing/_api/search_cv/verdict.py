"""The winner against the estimator as it was given, on the folds that chose the winner.

No data is fresh, so the finding is always "not validated". The interval allows for two things.
Folds share training rows, so it is that of the correlated t-test. The winner is the luckiest of
many configs, so it is widened by Bonferroni's method to hold for all of them at once.
"""

import math

import numpy as np

import stats
from racing._api.search_cv.folds import Trial
from racing._result.verdict import Verdict, not_validated

_ERROR_RATE = 0.05
_BASELINE = "the estimator as given"
_OPENING = "Not validated: the folds that scored the best config also chose it."
_ADVICE = "For a fair score, use a test set or nested cross-validation."


def judge(winner: Trial, baseline: Trial, config_count: int, test_share: float) -> Verdict:
    if not baseline.fits:
        return not_validated(f"the budget did not pay for fits of {_BASELINE}")
    ours, theirs = (
        np.array([each.fits[fold].score for fold in winner.fits]) for each in (winner, baseline)
    )
    for scores, name in ((ours, "the best config"), (theirs, _BASELINE)):
        if not np.isfinite(scores).all():
            return not_validated(f"{name} has no finite score on some fold")
    lead = ours - theirs
    interval = None
    if not math.isclose(lead.min(), lead.max()):
        test = stats.correlated_t(ours, theirs, rho=test_share)
        interval = test.interval(1 - _ERROR_RATE / config_count)
    means = f"Its mean score is {ours.mean():.4g}, against {theirs.mean():.4g} for {_BASELINE}."
    return Verdict(
        finding="not validated",
        text=" ".join((_OPENING, means, _reading(interval, config_count), _ADVICE)),
        baseline=_BASELINE,
        cost=float(ours.mean()),
        baseline_cost=float(theirs.mean()),
        difference=float(lead.mean()),
        interval=interval,
        instance_count=len(lead),
        block_count=len(lead),
        wins=int(np.sum(lead > 0)),
        losses=int(np.sum(lead < 0)),
    )


def _reading(interval: tuple[float, float] | None, config_count: int) -> str:
    if interval is None:
        return "The difference is the same on every fold, so its error cannot be estimated."
    low, high = interval
    meaning = "A gain" if low > 0 else "A loss" if high < 0 else "No difference"
    return (
        f"{meaning} shows once we allow for overlapping folds and for the {config_count:,} "
        f"configs tried (95% interval {low:+.3g} to {high:+.3g})."
    )
