"""Adjusted p-values, after García and Herrera (2008) and García et al. (2010).

Each private procedure takes p-values in ascending order and returns them adjusted in that order.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import Floats, as_p_values, check_between, check_choice, check_count
from stats._logical import algorithms_in, bergmann_hommel, shaffer_multipliers
from stats._tails import ratio

Adjustment: TypeAlias = Literal[
    "none",
    "bonferroni",
    "holm",
    "holland",
    "finner",
    "hochberg",
    "hommel",
    "rom",
    "rom-inverted",
    "li",
    "shaffer",
    "bergmann-hommel",
    "bergmann-hommel-monotone",
]
_METHODS = get_args(Adjustment)
FOR_ALL_PAIRS = ("shaffer", "bergmann-hommel", "bergmann-hommel-monotone")

# The most hypotheses that each slow procedure takes, and what to use beyond that.
_LIMITS = {
    "hommel": (20_000, "hochberg"),
    "rom": (5_000, "hochberg"),
    "rom-inverted": (200, "rom"),
    "shaffer": (500 * 499 // 2, "holm"),
    "bergmann-hommel": (15 * 14 // 2, "shaffer"),
    "bergmann-hommel-monotone": (15 * 14 // 2, "shaffer"),
}


def adjust(p_values: ArrayLike, method: Adjustment, *, alpha: float = 0.05) -> Floats:
    """Adjust a family of p-values for multiple testing. The result keeps the order given.

    Reject the hypotheses whose adjusted p-value is at most alpha.

    - "bonferroni" and "holm" control the familywise error under any dependence.
    - "holland", "hochberg", "hommel" and "rom" need independence or positive dependence. Rom's
      multipliers depend on `alpha`, so its values hold at that level only; those of
      "rom-inverted" hold at every level.
    - "finner" and "li" do not control the familywise error. Nor, of course, does "none".
    - "shaffer" and "bergmann-hommel" control it under any dependence, and gain power from the
      logic of equalities. They need the p-values of all pairs of k algorithms, in the order
      (0, 1), (0, 2), ..., (1, 2), ... "bergmann-hommel-monotone" adds a running maximum, so that
      a smaller p-value never gets a larger adjusted one.

    >>> adjust([0.04, 0.01, 0.03], "holm")
    array([0.06, 0.03, 0.06])
    """
    raw = as_p_values(p_values)
    check_adjustment(method, len(raw))
    check_between("alpha", alpha)
    if method == "none" or not len(raw):
        return raw.copy()
    if method == "bonferroni":
        return np.minimum(len(raw) * raw, 1.0)
    order = raw.argsort()
    ascending = raw[order]
    adjusted = np.empty(len(raw))
    if method == "bergmann-hommel":
        adjusted = bergmann_hommel(raw)
    elif method == "bergmann-hommel-monotone":
        adjusted[order] = _step_down(bergmann_hommel(raw)[order])
    elif method == "rom":
        adjusted[order] = _step_up(ascending * rom_multipliers(len(raw), alpha=alpha)[::-1])
    else:
        adjusted[order] = _PROCEDURES[method](ascending)
    return np.minimum(adjusted, 1.0)


def check_adjustment(method: Adjustment, hypotheses: int) -> None:
    """Refuse an unknown procedure, or a family too large for it, before any work is done."""
    check_choice("The adjustment", method, _METHODS)
    if method not in _LIMITS or hypotheses <= _LIMITS[method][0]:
        return
    limit, instead = _LIMITS[method]
    algorithms = f" ({algorithms_in(limit)} algorithms)" if method in FOR_ALL_PAIRS else ""
    raise ValueError(
        f'"{method}" takes up to {limit:,} p-values{algorithms}, got {hypotheses:,}. '
        f'Use "{instead}".'
    )


def rom_multipliers(m: int, *, alpha: float = 0.05) -> Floats:
    """What Rom's procedure multiplies the largest p-value by, the next largest, and so on.

    They come from Rom's recursion; the list in García et al. (2010) is wrong from the third on.

    >>> rom_multipliers(4).round(3)
    array([1.   , 2.   , 2.963, 3.933])
    """
    check_count("m", m, 1)
    check_between("alpha", alpha)
    check_adjustment("rom", m)
    return _rom_multipliers(m, np.array([alpha]))[:, 0]


def _rom_multipliers(m: int, alphas: Floats) -> Floats:
    """A column of multipliers for each alpha. Rom's critical values are alpha / multiplier."""
    multipliers = np.ones((m, len(alphas)))
    log_critical = np.tile(np.log(alphas), (m, 1))
    log_factorial = special.gammaln(np.arange(1, m + 2))[:, None]
    geometric = np.zeros(len(alphas))
    for i in range(2, m + 1):
        geometric = 1 + alphas * geometric
        j = np.arange(1, i - 1)
        log_binomial = log_factorial[i] - log_factorial[j] - log_factorial[i - j]
        spent = np.exp(log_binomial + (i - j)[:, None] * log_critical[j] - log_critical[0])
        multipliers[i - 1] = i / (geometric - spent.sum(axis=0))
        log_critical[i - 1] -= np.log(multipliers[i - 1])
    return multipliers


def _rom_inverted(p: Floats) -> Floats:
    """Bisect for the multiplier r of each p-value that is Rom's at the level alpha = r p."""
    low, high = np.ones(len(p)), _remaining(p)
    for _ in range(48):
        middle = (low + high) / 2
        alphas = np.clip(middle * p, np.finfo(float).tiny, 1)
        rejects = _rom_multipliers(len(p), alphas)[::-1].diagonal() <= middle
        low, high = np.where(rejects, low, middle), np.where(rejects, middle, high)
    return _step_up(high * p)


def _hommel(p: Floats) -> Floats:
    """Closed testing with Simes's test. Of each size, the subset of largest p-values is worst."""
    m = len(p)
    adjusted, positions = p.copy(), np.arange(1.0, m + 1)
    for size in range(2, m + 1):
        simes = size * (p[m - size :] / positions[:size]).min()
        np.maximum(adjusted, np.minimum(size * p, simes), out=adjusted)
    return adjusted


def _remaining(p: Floats) -> Floats:
    return np.arange(len(p), 0.0, -1.0)


def _sidak(p: Floats, power: Floats) -> Floats:
    """1 - (1 - p) ** power, accurate for tiny p."""
    return -np.expm1(special.xlog1py(power, -p))


def _step_down(values: Floats) -> Floats:
    return np.maximum.accumulate(values)


def _step_up(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]


_PROCEDURES: dict[str, Callable[[Floats], Floats]] = {
    "holm": lambda p: _step_down(_remaining(p) * p),
    "holland": lambda p: _step_down(_sidak(p, _remaining(p))),
    "finner": lambda p: _step_down(_sidak(p, len(p) / _remaining(p)[::-1])),
    "hochberg": lambda p: _step_up(_remaining(p) * p),
    "hommel": _hommel,
    "rom-inverted": _rom_inverted,
    "li": lambda p: ratio(p, p + (1 - p[-1])),
    "shaffer": lambda p: _step_down(shaffer_multipliers(len(p)) * p),
}
