"""A scikit-learn pipeline on its handwritten digits, with folds as instances.

A fold is a random split into 100 rows to fit and 100 to predict. Training and test folds come from
different halves of the data. The default is an SVC as scikit-learn sets it.

The data is the UCI Optical Recognition of Handwritten Digits, by E. Alpaydin and C. Kaynak.
"""

from functools import cache

import numpy as np
import sklearn
from sklearn.base import ClassifierMixin
from sklearn.datasets import load_digits
from sklearn.linear_model import RidgeClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from ..problem import Problem, space_file
from ..space import Config

ROWS = 100
FOLDS, TEST_FOLDS = range(1000, 1020), range(2000, 2100)
DEFAULT = {"power": 1.0, "scaling": "none", "reduction": "none"}
SVC_DEFAULT = {"model": "svc", "C": 1.0, "kernel": "rbf", "gamma": 1.0}


@cache
def halves() -> list[tuple[np.ndarray, np.ndarray]]:
    pixels, labels = load_digits(return_X_y=True)
    return [(pixels[first::2] / 16, labels[first::2]) for first in (0, 1)]


def prepared(config: Config, pixels: np.ndarray) -> np.ndarray:
    """Every step is fitted to the first `ROWS` rows."""
    features = pixels ** config["power"]
    if config["scaling"] == "unit":
        features = features / np.linalg.norm(features, axis=1, keepdims=True)
    elif config["scaling"] == "standard":
        features = features / (features[:ROWS].std(axis=0) + config["floor"])
    if config["reduction"] == "pca":
        features = features - features[:ROWS].mean(axis=0)
        variances, axes = np.linalg.eigh(features[:ROWS].T @ features[:ROWS] / ROWS)
        kept = slice(-config["components"], None)
        features = features @ axes[:, kept] / (variances[kept] + 1e-6) ** (config["whitening"] / 2)
    return features


def classifier(config: Config, features: np.ndarray) -> ClassifierMixin:
    if config["model"] == "ridge":
        return RidgeClassifier(config["alpha"])
    if config["model"] == "neighbours":
        return KNeighborsClassifier(config["k"], weights=config["weights"], algorithm="kd_tree")
    return SVC(
        C=config["C"],
        kernel=config["kernel"],
        gamma=config.get("gamma", 1) / (features.shape[1] * features.var()),
        degree=config.get("degree", 3),
        coef0=config.get("coef0", 0),
    )


def evaluate(config: Config, fold: int, seed: int) -> float:
    pixels, labels = halves()[fold in TEST_FOLDS]
    rows = np.random.default_rng(fold).permutation(len(labels))[: 2 * ROWS]
    features, labels = prepared(config, pixels[rows]), labels[rows]
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        model = classifier(config, features[:ROWS]).fit(features[:ROWS], labels[:ROWS])
        return 100 * float(np.mean(model.predict(features[ROWS:]) != labels[ROWS:]))


PROBLEM = Problem(
    "digits",
    "% of digits misread",
    space_file("digits"),
    evaluate,
    test_blocks=len(TEST_FOLDS),
    instances=FOLDS,
    test_instances=TEST_FOLDS,
    default=DEFAULT | SVC_DEFAULT,
    deterministic=True,
)
