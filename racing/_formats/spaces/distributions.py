"""The distributions of Optuna and SciPy."""

import math
from decimal import Decimal
from typing import Any

from racing._errors import InputError
from racing._formats.spaces.entries import Entry, between, check_count, classes_of, listed

_TAIL = 0.005
"""The search needs bounds, so a distribution that is not flat loses this share at each end."""
_FIRST_STEP = 1e-4
"""SciPy's uniform(0, x) never draws 0, and users rely on that, as for the C of an SVM. The search
does try bounds, so it starts at this share of the range."""
_OWN_FORM = "Write {range: [LOW, HIGH]}, with `type: int` or `log: true` if needed."


def from_optuna(distribution: Any) -> Entry:
    kinds = classes_of(distribution, "optuna")
    if "CategoricalDistribution" in kinds:
        return {"choices": list(distribution.choices)}
    integer = "IntDistribution" in kinds
    if not integer and "FloatDistribution" not in kinds:
        raise _refusal(distribution)
    low, high, step = distribution.low, distribution.high, distribution.step
    if step is None or (integer and step == 1):
        return between(low, high, integer=integer, log=distribution.log)
    if integer:
        return listed(range(low, high + 1, step))
    check_count(count := round((high - low) / step) + 1)
    start, stride = Decimal(str(low)), Decimal(str(step))  # so that 3 steps of 0.1 are 0.3
    return listed([min(float(start + at * stride), high) for at in range(count)])


def from_scipy(distribution: Any, notes: list[str]) -> Entry:
    family = getattr(distribution, "dist", distribution)
    kinds = classes_of(family, "scipy")
    integer = "rv_discrete" in kinds
    if not integer and "rv_continuous" not in kinds:
        raise _refusal(distribution)
    low, high = _support(distribution, family.name)
    if "rv_sample" in kinds:  # rv_discrete(values=...), which may have been shifted
        return listed(family.xk[family.pk > 0] + round(low - family.xk[0]))
    if family.name in ("randint", "bernoulli"):
        return between(low, high, integer=True)
    if family.name == "uniform":
        return between(low or _rounded(high * _FIRST_STEP), high)
    middle = distribution.median()
    if "reciprocal_gen" in kinds and low > 0 and math.isclose(middle / low, high / middle):
        return between(low, high, log=True)
    low, high = map(_rounded, distribution.ppf([_TAIL, 1 - _TAIL]))
    # The scale on which the median lies nearer to the middle of the range.
    log = 0 < low < high and middle < (math.sqrt(low * high) + (low + high) / 2) / 2
    notes.append(
        f"{family.name} is searched from {low:.4g} to {high:.4g}{' on a log scale' * bool(log)}, "
        f"which holds {1 - 2 * _TAIL:.0%} of it. Its shape is not used."
    )
    return between(low, high, integer=integer, log=log)


def _support(distribution: Any, name: str) -> tuple[float, float]:
    try:
        low, high = map(float, distribution.support())
    except TypeError:
        raise InputError(f"{name} needs one number for each of its arguments.") from None
    if math.isnan(low) or math.isnan(high):
        raise InputError(f"SciPy does not accept the arguments of this {name}.")
    return _rounded(low, 15), _rounded(high, 15)  # 0.1 + 0.2 is meant to be 0.3


def _rounded(number: float, digits: int = 10) -> float:
    """The last digits of a quantile vary between releases of SciPy, and a run must resume."""
    return float(f"{number:.{digits}g}")


def _refusal(distribution: Any) -> InputError:
    return InputError(f"a {type(distribution).__name__} cannot be translated. {_OWN_FORM}")
