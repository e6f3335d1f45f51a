"""The multiple sign test against a control (García, Fernández, Luengo and Herrera 2010).

Under the null, the control's quantile u on a problem is uniform, and given u each rival falls
below it independently with probability u. Critical values are computed from that model.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._families import pairs_with
from stats._input import (
    Alternative,
    Floats,
    as_table,
    check_alternative,
    check_between,
    check_count,
)
from stats._paired import sign_p
from stats._tails import from_upper_tail

if TYPE_CHECKING:
    import pandas as pd

MAX_PROBLEMS = 500
_EXACT_STEPS = 200_000_000
_DRAWS = 20_000


@dataclass(frozen=True)
class MultipleSignCritical:
    """Reject for each rival whose count of the opposing sign is at most `critical` (-1: never).

    `size` is that rule's familywise error. Unless `exact`, it is a seeded Monte Carlo estimate.
    """

    critical: int
    size: float
    exact: bool


def multiple_sign_critical(rivals: int, n: int, *, alpha: float = 0.05) -> MultipleSignCritical:
    """The one-sided critical value of the multiple sign test on n problems.

    >>> result = multiple_sign_critical(3, 24)
    >>> result.critical, round(result.size, 4)
    (6, 0.0317)
    """
    check_count("rivals", rivals, 1)
    check_count("n", n, 1)
    check_between("alpha", alpha, 0, 0.5)
    cdf = _smallest_count_cdf(rivals, n)
    critical = int(np.count_nonzero(cdf <= alpha * (1 + 1e-12))) - 1
    size = float(cdf[critical]) if critical >= 0 else 0.0
    return MultipleSignCritical(critical, size, _is_exact(rivals, n))


def multiple_sign_test(
    table: ArrayLike, control: Hashable, *, alternative: Alternative = "two-sided"
) -> pd.DataFrame:
    """Sign tests of the control against each rival, adjusted by their joint null distribution.

    "less" is the alternative that the control's scores are lower. The published test is one-sided;
    the two-sided one doubles its p-values. Ties count against rejection, and a rival gets 1 when
    most problems do. Beside the columns of `against_control`, `above`, `below` and `ties` count
    the problems where the control stands so.

    >>> result = multiple_sign_test([[1, 2, 3]] * 6, 0, alternative="less")
    >>> result.adjusted_p_value.round(4).tolist()
    [0.0299, 0.0299]
    """
    check_alternative(alternative)
    values = as_table(table, min_problems=1)
    n, k = values.shape
    pairs = pairs_with(control, table, k)
    cdf = _smallest_count_cdf(k - 1, n)
    own, others = values[:, pairs.a], values[:, pairs.b]
    above, below = (own > others).sum(axis=0), (own < others).sum(axis=0)
    support = {"less": below, "greater": above, "two-sided": np.maximum(above, below)}[alternative]
    return pairs.frame(
        p_value=from_upper_tail(sign_p(support, n - support, "greater"), alternative),
        adjusted_p_value=from_upper_tail(cdf[np.minimum(n - support, len(cdf) - 1)], alternative),
        statistic=above - below,
        above=above,
        below=below,
        ties=n - above - below,
    )


def _is_exact(rivals: int, n: int) -> bool:
    return rivals < 20 and n * rivals**2 * (n // 2 + 2) ** rivals <= _EXACT_STEPS


@lru_cache(maxsize=256)
def _smallest_count_cdf(rivals: int, n: int) -> Floats:
    """P(the smallest of the rivals' counts <= c), for c up to n // 2; then 1."""
    if n > MAX_PROBLEMS:
        raise ValueError(
            f"The multiple sign test takes up to {MAX_PROBLEMS} problems, got {n:,}. "
            'Use against_control(table, control, test="sign").'
        )
    cdf = _exact_cdf(rivals, n) if _is_exact(rivals, n) else _sampled_cdf(rivals, n)
    return np.append(cdf, 1.0)


def _exact_cdf(rivals: int, n: int) -> Floats:
    """Carry the joint distribution of all counts through the problems.

    Each step is a polynomial in u, so a few Gauss-Legendre nodes integrate it exactly.
    """
    counts = np.arange(n // 2 + 2)
    nodes, weights = np.polynomial.legendre.leggauss(rivals // 2 + 1)
    joint = np.zeros((len(counts),) * rivals)
    joint.flat[0] = 1
    for _ in range(n):
        mixed = np.zeros_like(joint)
        for u, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            given_u = weight * joint
            for rival in range(rivals):
                _add_trial(given_u.swapaxes(0, rival), u)
            mixed += given_u
        joint = mixed
    smallest = reduce(np.minimum.outer, [counts] * rivals)
    return np.bincount(smallest.ravel(), joint.ravel()).cumsum()[:-1]


def _sampled_cdf(rivals: int, n: int) -> Floats:
    """Sample only the control's quantiles; given them, the rivals' counts are independent."""
    rng = np.random.default_rng(0)
    batch, total = 500, np.zeros(n // 2 + 1)
    for _ in range(_DRAWS // batch):
        one_count = np.zeros((n // 2 + 2, batch))
        one_count[0] = 1
        for problem in range(n):
            _add_trial(one_count[: problem + 2], rng.random(batch))
        cdf = np.minimum(one_count[:-1].cumsum(axis=0), 1)
        total -= np.expm1(special.xlog1py(rivals, -cdf)).sum(axis=1)
    # Far in the tail few draws carry the weight. The exact single p-value bounds it from below.
    counts = np.arange(len(total))
    return np.maximum(total / _DRAWS, sign_p(counts, n - counts, "less"))


def _add_trial(distribution: Floats, chance: Floats | float) -> None:
    """Raise a count by one with this chance, in place. The last cell holds all higher counts."""
    moved = chance * distribution[:-1]
    distribution[:-1] -= moved
    distribution[1:] += moved
