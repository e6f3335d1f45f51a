"""SciPy's signed-rank p-value as Optuna's pruner asks for it, without SciPy's cost on ties.

With ties among 13 or fewer differences SciPy loops over every change of signs, which takes most of
Optuna's time where tours are often equally long. One matrix product gives the same p-value.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats


def wilcoxon(differences: np.ndarray, *, alternative: str, zero_method: str) -> Any:
    if len(differences) > 13 or (alternative, zero_method) != ("greater", "zsplit"):
        return stats.wilcoxon(differences, alternative=alternative, zero_method=zero_method)
    ranks = stats.rankdata(np.abs(differences)) * (differences != 0)
    positive = (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks))) & 1
    return SimpleNamespace(pvalue=np.mean(positive @ ranks >= ranks[differences > 0].sum()))
