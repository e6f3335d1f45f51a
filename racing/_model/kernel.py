"""The prior of the Gaussian process, and the fit of its settings.

It is Matérn 5/2 plus a main effect for each parameter. The main effects carry what is learnt about
one parameter to configs that are far away in all the others, which a distance alone cannot do in
twenty dimensions. One relevance for each parameter scales both its main effect and its distance.
"""

import numpy as np
from scipy import linalg, optimize

from racing._model.effects import Errors
from racing._model.features import Features, Inputs

_DISTANCE_EXPONENT = 0.65
"""Relevance counts less for distances, or one strong parameter would isolate every config."""
_RELEVANCE_SPREAD = 2.3
"""The prior deviation of a parameter's log relevance: a few matter, and most hardly do."""
_SCALES = {  # the median and the log deviation of each one's prior
    "inverse squared length scale": (4.8, 0.8),
    "variance of the main effects": (0.2, 0.8),
    "variance of the Matérn part": (0.6, 1.0),
    "variance that belongs to one config alone": (0.01, 1.0),
    "variance of the noise of one score": (0.25, 1.2),
    "how much blocks disagree, as a share of the variance between configs": (0.15, 1.0),
    "how much instances that are ten times cheaper disagree, as such a share": (1.0, 1.0),
}


class Kernel:
    """`settings` are the logarithms of each parameter's relevance, and then of the `_SCALES`."""

    def __init__(self, features: Features, settings: np.ndarray) -> None:
        self.features, self.settings = features, settings
        count = features.axis_count
        relevance = np.exp(settings[:count])
        reach, main, *rest = np.exp(settings[count:])
        self.amplitude, self.own_variance, self.noise, self.interaction, self.drift = rest
        self.stretch = np.sqrt(reach * relevance**_DISTANCE_EXPONENT / count)[
            features.coordinate_axes
        ]
        self.weights = (main * relevance / count)[features.basis_axes]

    def __call__(self, a: Inputs, b: Inputs) -> np.ndarray:
        """The covariance of the configs' true scores, without what belongs to each alone."""
        return self.parts(a, b)[0] + a.doubts @ b.doubts.T

    def parts(self, a: Inputs, b: Inputs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What the parameters explain, its Matérn part, and a multiple of that part's slope."""
        x, y = a.coordinates * self.stretch, b.coordinates * self.stretch
        distance = (x * -10) @ y.T
        distance += 5 * (x * x).sum(axis=1)[:, None] + 5 * (y * y).sum(axis=1)
        np.sqrt(np.maximum(distance, 0, out=distance), out=distance)
        decay = self.amplitude * np.exp(-distance)
        linear = (1 + distance) * decay
        matern = linear + distance * distance * decay / 3
        return matern + (a.basis * self.weights) @ b.basis.T, matern, linear

    def variances(self, a: Inputs) -> np.ndarray:
        return self.amplitude + a.basis**2 @ self.weights + (a.doubts**2).sum(axis=1)

    def observed(self, signal: np.ndarray, inputs: Inputs, errors: Errors) -> np.ndarray:
        """The covariance of effects. Each block has its own interaction with the configs, drawn
        like the `signal`, and cheap instances share a further one."""
        drift = np.outer(self.drift * errors.cheapness, errors.cheapness)
        covariance = signal * (1 + self.interaction * errors.overlap + drift)
        covariance += errors.offsets + inputs.doubts @ inputs.doubts.T
        covariance.flat[:: len(signal) + 1] += self.own_variance + self.noise * errors.noise
        return covariance


def prior_settings(features: Features) -> tuple[np.ndarray, np.ndarray]:
    """The means and standard deviations of the normal prior on a kernel's settings."""
    count, (medians, spreads) = features.axis_count, np.array([*_SCALES.values()]).T
    return np.r_[features.relevance, np.log(medians)], np.r_[[_RELEVANCE_SPREAD] * count, spreads]


def fit_kernel(
    start: Kernel, inputs: Inputs, values: np.ndarray, errors: Errors, steps: int
) -> Kernel:
    """Move towards the most probable settings (Rasmussen and Williams 2006, equation 5.9)."""
    features = start.features
    centre, spread = prior_settings(features)

    def objective(offsets: np.ndarray) -> tuple[float, np.ndarray]:
        kernel = Kernel(features, centre + spread * offsets)
        loss, gradient = _negative_log_likelihood(kernel, inputs, values - inputs.trend, errors)
        return loss + offsets @ offsets / 2, gradient * spread + offsets

    found = optimize.minimize(
        objective,
        (start.settings - centre) / spread,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-5, 5),
        options={"maxfun": steps, "maxiter": steps, "ftol": 1e-4},
    )
    return Kernel(features, centre + spread * found.x)


def _negative_log_likelihood(
    kernel: Kernel, inputs: Inputs, values: np.ndarray, errors: Errors
) -> tuple[float, np.ndarray]:
    """Of the effects, with its gradient by the kernel's settings."""
    features = kernel.features
    signal, matern, linear = kernel.parts(inputs, inputs)
    factor = linalg.cholesky(
        kernel.observed(signal, inputs, errors), lower=True, check_finite=False
    )
    lower = linalg.lapack.dpotri(factor, lower=True)[0]
    inverse = lower + np.tril(lower, -1).T
    weights = inverse @ values
    loss = values @ weights / 2 + np.log(np.diag(factor)).sum()

    pull = (inverse - np.outer(weights, weights)) / 2
    on_interaction = pull * (kernel.interaction * errors.overlap)
    on_drift = pull * np.outer(kernel.drift * errors.cheapness, errors.cheapness)
    on_signal = pull + on_interaction + on_drift
    tension, x = on_signal * linear * (-5 / 6), inputs.coordinates * kernel.stretch
    by_coordinate = 2 * (tension.sum(axis=1) @ (x * x) - (x * (tension @ x)).sum(axis=0))
    by_basis = (inputs.basis * (on_signal @ inputs.basis)).sum(axis=0) * kernel.weights
    gradient = np.r_[
        np.bincount(features.coordinate_axes, by_coordinate, features.axis_count)
        * _DISTANCE_EXPONENT
        + np.bincount(features.basis_axes, by_basis, features.axis_count),
        by_coordinate.sum(),
        by_basis.sum(),
        np.vdot(on_signal, matern),
        np.trace(pull) * kernel.own_variance,
        np.diag(pull) @ errors.noise * kernel.noise,
        np.vdot(on_interaction, signal),
        np.vdot(on_drift, signal),
    ]
    return loss, gradient
