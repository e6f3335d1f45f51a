"""An additive model of configs' scores: what each parameter does on its own, and how surely."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

import stats
from racing._evaluation import Config

_MOST_LEVELS = 12
_FEWEST_USES = 3
_SPARE_CONFIGS = 12
_DRAWS = 400


@dataclass(frozen=True)
class MainEffect:
    """`share` is of all that the parameters explain. `p_value` is adjusted by Holm's method."""

    name: str
    share: float
    interval: tuple[float, float]
    p_value: float


@dataclass(frozen=True)
class AdditiveFit:
    """`effects` has the largest first, and lacks parameters that hardly varied."""

    effects: list[MainEffect]
    explained: float


def fit_main_effects(
    parameters: Mapping[str, Mapping[str, Any]], configs: Sequence[Config], scores: np.ndarray
) -> AdditiveFit | None:
    """None if there are too few configs to tell. They are in the order in which they were tried.

    A search homes in on some value of every parameter, so an idle one goes with good scores too.
    A trend over that order takes this up.
    """
    count = len(configs)
    pieces = int(np.clip(count // (4 * len(parameters)), 2, 4))
    bases = {name: _basis(name, each, configs, pieces) for name, each in parameters.items()}
    bases = {name: basis for name, basis in bases.items() if basis.shape[1]}
    trend = _hats(np.log1p(np.arange(count)), pieces)
    design = np.hstack([*bases.values(), trend, np.ones((count, 1))])
    freedom = count - design.shape[1]
    if not bases or freedom < _SPARE_CONFIGS or np.ptp(scores) < 1e-9:
        return None

    scores = (scores - scores.mean()) / scores.std()
    solver = np.linalg.solve(design.T @ design + 1e-6 * np.eye(design.shape[1]), design.T)
    weights = solver @ scores
    residuals = scores - design @ weights
    noise = max(residuals @ residuals / freedom, 1e-12)
    # MacKinnon and White's HC3, since configs that met few blocks have noisier scores.
    inflated = residuals / np.maximum(1 - np.einsum("ij,ji->i", design, solver), 0.05)
    ends = np.cumsum([basis.shape[1] for basis in bases.values()])
    rng = np.random.default_rng(0)
    sizes, draws, p_values = [], [], []
    for own, rows in zip(np.split(weights, ends)[:-1], np.split(solver, ends)[:-1], strict=True):
        errors = (rows * inflated**2) @ rows.T, noise * rows @ rows.T
        # The more cautious of the robust and the classical test.
        wald = min(own @ np.linalg.pinv(each, hermitian=True) @ own for each in errors)
        p_values.append(special.fdtrc(len(own), freedom, max(wald, 0) / len(own)))
        # The bases are orthonormal, so a sum of squared weights is a variance. Errors add to it.
        bias = np.trace(errors[0])
        sizes.append(max(own @ own - bias, 0.0))
        drawn = rng.multivariate_normal(own, errors[0], _DRAWS, check_valid="ignore")
        draws.append(np.maximum((drawn**2).sum(axis=1) - 2 * bias, 0.0))

    shares = np.array(sizes) / (sum(sizes) or 1.0)
    low, high = np.quantile(draws / np.maximum(np.sum(draws, axis=0), 1e-300), [0.05, 0.95], axis=1)
    intervals = zip(
        np.minimum(low, shares).tolist(), np.maximum(high, shares).tolist(), strict=True
    )
    adjusted = stats.adjust(p_values, "holm").tolist()
    effects = map(MainEffect, bases, shares.tolist(), intervals, adjusted)
    explained = max(1 - float(noise / np.var(scores, ddof=1)), 0.0)
    return AdditiveFit(sorted(effects, key=lambda each: -each.share), explained)


def _basis(
    name: str, parameter: Mapping[str, Any], configs: Sequence[Config], pieces: int
) -> np.ndarray:
    """Uncorrelated columns of unit variance, which are zero where the parameter is inactive.

    So the worth of switching a parameter on goes to the one that switches it.
    """
    active = np.array([name in config for config in configs])
    values = [config[name] for config in configs if name in config]
    if len(values) < 2 * _FEWEST_USES:
        return np.empty((len(configs), 0))
    if parameter["choices"]:
        keys = np.array([repr(value) for value in values])
        usual = [key for key, n in Counter(keys).most_common(_MOST_LEVELS) if n >= _FEWEST_USES]
        columns = (keys[:, None] == np.array(usual, dtype=str)).astype(float)
    else:
        numbers = np.array(values, dtype=float)
        columns = _hats(np.log(numbers) if parameter["log"] else numbers, pieces)
    directions, lengths, _ = np.linalg.svd(columns - columns.mean(axis=0), full_matrices=False)
    basis = np.zeros((len(configs), np.count_nonzero(lengths > 1e-6)))
    basis[active] = directions[:, lengths > 1e-6] * np.sqrt(len(configs))
    return basis


def _hats(values: np.ndarray, pieces: int) -> np.ndarray:
    """With a constant, they span the broken lines that bend at quantiles of the values."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, pieces + 1)))
    return np.array([np.interp(values, knots, peak) for peak in np.eye(len(knots))]).T[:, 1:]
