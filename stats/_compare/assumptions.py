"""Whether a complete table meets what tests on means assume."""

import numpy as np

from stats._checks import MAX_SHAPIRO_WILK, CheckResult, levene, normality
from stats._compare.table import Prepared
from stats._compare.words import p_text
from stats._input import Floats
from stats._omnibus import repeated_measures_anova
from stats._ranks import ROUNDING, centred

# Demšar (2006), section 3.1.2: with fewer problems, normality cannot be checked.
_ENOUGH_TO_CHECK = 30
_CHECK_LEVEL = 0.05
_LEAST_SPHERICITY = 0.75


def residuals_of(table: Prepared) -> Floats | None:
    """What tests on means take to be normal: for two algorithms, their differences."""
    values = table.scores.to_numpy()
    if len(values) < 3 or table.has_infinities:
        return None
    if values.shape[1] == 2:
        residuals = values[:, :1] - values[:, 1:]
    else:
        residuals = centred(values) - centred(values).mean(axis=0)
    return residuals if np.ptp(residuals) > 4 * ROUNDING * np.abs(values).max() else None


def run_checks(residuals: Floats | None) -> dict[str, CheckResult]:
    if residuals is None:
        return {}
    if residuals.size <= MAX_SHAPIRO_WILK:
        checks = {"Shapiro-Wilk": normality(residuals.ravel())}
    else:
        checks = {"D'Agostino-Pearson": normality(residuals.ravel(), test="dagostino-pearson")}
    return checks | ({"Levene": levene(residuals)} if residuals.shape[1] > 1 else {})


def objection_to_means(table: Prepared, checks: dict[str, CheckResult]) -> str | None:
    n, k = table.scores.shape
    if table.has_infinities:
        return "some scores are infinite"
    if n < _ENOUGH_TO_CHECK:
        return f"{n} {table.unit}s are too few to confirm the normality that tests on means assume"
    if not checks:
        return "the differences between algorithms do not vary"
    for name, check in checks.items():
        if check.p_value < _CHECK_LEVEL:
            fault = "have unequal variances" if name == "Levene" else "are not normal"
            subject = "differences" if k == 2 else "residuals"
            return f"the {subject} {fault} ({name} {p_text(check.p_value)})"
    epsilon = repeated_measures_anova(table.scores, sphericity_correction=True).df[0] / (k - 1)
    if epsilon < _LEAST_SPHERICITY:
        return f"some pairs vary much more than others (Greenhouse-Geisser epsilon {epsilon:.2f})"
    return None
