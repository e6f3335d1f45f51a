"""A Gaussian process over configs: Matérn 5/2, plus a main effect for each parameter.

The main effects carry what is learnt about one parameter to configs that are far away in all the
others, which a distance alone cannot do in twenty dimensions.
"""

import numpy as np
from scipy import linalg, optimize

from racing._search.features import Features, Inputs

_LEVEL_VARIANCE = 4.0


class Kernel:
    """The prior covariance.

    `settings` are logarithms: of each inverse squared length scale, of the variance of each main
    effect, of the Matérn variance, and of the variance that belongs to one config alone.
    """

    def __init__(self, features: Features, settings: np.ndarray) -> None:
        self.features, self.settings = features, settings
        scales, count = np.exp(settings), features.axis_count
        self.stretch = np.sqrt(scales[:count])[features.coordinate_axes]
        self.weights = scales[count:-2][features.basis_axes]
        self.amplitude, self.own_variance = scales[-2:]

    def __call__(self, a: Inputs, b: Inputs) -> np.ndarray:
        return self.with_slope(a, b)[0]

    def with_slope(self, a: Inputs, b: Inputs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The covariance, its Matérn part, and that part's slope by the squared distance."""
        x, y = a.coordinates * self.stretch, b.coordinates * self.stretch
        squares = (x * x).sum(axis=1)[:, None] + (y * y).sum(axis=1) - 2 * x @ y.T
        distance = np.sqrt(5 * np.maximum(squares, 0))
        decay = self.amplitude * np.exp(-distance)
        linear = (1 + distance) * decay
        matern = linear + distance * distance * decay / 3
        covariance = matern + (a.basis * self.weights) @ b.basis.T + _LEVEL_VARIANCE
        return covariance, matern, linear * (-5 / 6)

    def variances(self, a: Inputs) -> np.ndarray:
        return self.amplitude + a.basis**2 @ self.weights + _LEVEL_VARIANCE


class GaussianProcess:
    """The posterior, given `values` at `inputs` whose errors have the covariance `errors`."""

    def __init__(
        self, kernel: Kernel, inputs: Inputs, values: np.ndarray, errors: np.ndarray
    ) -> None:
        self.kernel, self._inputs = kernel, inputs
        self._prior = kernel(inputs, inputs) + kernel.own_variance * np.eye(len(values))
        factor = linalg.cholesky(self._prior + errors, lower=True, check_finite=False)
        self._whiten = linalg.lapack.dtrtri(factor, lower=True)[0]
        self._weights = self._whiten.T @ (self._whiten @ (values - inputs.trend))
        self.fitted = inputs.trend + self._prior @ self._weights

    def fitted_covariance(self, rows: np.ndarray) -> np.ndarray:
        explained = self._whiten @ self._prior[:, rows]
        return self._prior[np.ix_(rows, rows)] - explained.T @ explained

    def mean(self, inputs: Inputs) -> np.ndarray:
        return inputs.trend + self.kernel(inputs, self._inputs) @ self._weights

    def predict(self, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        """The means and standard deviations at untried configs."""
        cross = self.kernel(inputs, self._inputs)
        explained = cross @ self._whiten.T
        variances = self.kernel.variances(inputs) - (explained * explained).sum(axis=1)
        return inputs.trend + cross @ self._weights, np.sqrt(np.maximum(variances, 1e-12))

    def draw_deviations(self, inputs: Inputs, count: int, rng: np.random.Generator) -> np.ndarray:
        """Joint draws from the posterior, less its mean: a row for each draw."""
        explained = self.kernel(inputs, self._inputs) @ self._whiten.T
        covariance = self.kernel(inputs, inputs) - explained @ explained.T
        covariance[np.diag_indices_from(covariance)] += 1e-6
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        return rng.standard_normal((count, len(factor))) @ factor.T


def prior_settings(features: Features) -> tuple[np.ndarray, np.ndarray]:
    """The means and standard deviations of the normal prior on a kernel's settings.

    Length scales grow with the root of the dimension, so that configs stay correlated in any.
    """
    count = features.axis_count
    typical = [*[6 / count] * count, *[0.5 / count] * count, 0.5, 0.02]
    return np.log(typical), np.array([*[1.2] * (2 * count), 1.0, 1.0])


def fit_kernel(
    start: Kernel, inputs: Inputs, values: np.ndarray, errors: np.ndarray, steps: int
) -> Kernel:
    """Move towards the most probable settings."""
    features = start.features
    centre, spread = prior_settings(features)
    identity, values = np.eye(len(values)), values - inputs.trend

    def objective(offsets: np.ndarray) -> tuple[float, np.ndarray]:
        kernel = Kernel(features, centre + spread * offsets)
        covariance, matern, slope = kernel.with_slope(inputs, inputs)
        covariance += errors + kernel.own_variance * identity
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        lower = linalg.lapack.dpotri(factor, lower=True)[0]
        inverse = lower + np.tril(lower, -1).T
        weights = inverse @ values
        pull = (inverse - np.outer(weights, weights)) / 2
        tension, x = pull * slope, inputs.coordinates * kernel.stretch
        by_coordinate = 2 * (tension.sum(axis=1) @ (x * x) - (x * (tension @ x)).sum(axis=0))
        by_basis = (inputs.basis * (pull @ inputs.basis)).sum(axis=0) * kernel.weights
        gradient = np.r_[
            np.bincount(features.coordinate_axes, by_coordinate, features.axis_count),
            np.bincount(features.basis_axes, by_basis, features.axis_count),
            np.vdot(pull, matern),
            np.trace(pull) * kernel.own_variance,
        ]
        loss = values @ weights / 2 + np.log(np.diag(factor)).sum() + offsets @ offsets / 2
        return loss, gradient * spread + offsets

    found = optimize.minimize(
        objective,
        (start.settings - centre) / spread,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-5, 5),
        options={"maxfun": steps, "maxiter": steps, "ftol": 1e-4},
    )
    return Kernel(features, centre + spread * found.x)
