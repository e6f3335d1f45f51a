"""Data sets, estimators and spaces. `PUBLISHED` were fixed before any search was run on them.

Choices in the design of RaceSearchCV are made on `DEVELOPMENT` alone.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy.stats import loguniform, randint, uniform
from sklearn import datasets
from sklearn.base import is_classifier
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.model_selection import train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

TRAINING_ROWS = 300
_GENERATED_ROWS = 2_300


@dataclass(frozen=True)
class Problem:
    """The score is accuracy for a classifier, and R² for a regressor."""

    data: Callable[[int], tuple[Any, Any]]
    estimator: Any
    space: dict[str, Any]

    def split(self, seed: int) -> list[Any]:
        """The rows that are not for training give the test score."""
        x, y = self.data(seed)
        classes = y if is_classifier(self.estimator) else None
        return train_test_split(x, y, train_size=TRAINING_ROWS, stratify=classes, random_state=seed)


def _bundled(load: Callable[..., Any]) -> Callable[[int], Any]:
    return lambda seed: load(return_X_y=True)


def _generated(make: Callable[..., Any], **settings: Any) -> Callable[[int], Any]:
    return lambda seed: make(n_samples=_GENERATED_ROWS, random_state=seed, **settings)


_TREE = {
    "max_depth": randint(1, 16),
    "min_samples_leaf": randint(1, 41),
    "max_features": uniform(0.1, 0.9),
    "splitter": ["best", "random"],
}

PUBLISHED = {
    "digits": Problem(
        _bundled(datasets.load_digits),
        SVC(),
        {"C": loguniform(1e-2, 1e3), "gamma": loguniform(1e-6, 1e-1)},
    ),
    "breast-cancer": Problem(
        _bundled(datasets.load_breast_cancer),
        make_pipeline(StandardScaler(), SelectKBest(), LogisticRegression(solver="liblinear")),
        {
            "selectkbest__k": randint(1, 31),
            "logisticregression__C": loguniform(1e-4, 1e3),
            "logisticregression__class_weight": [None, "balanced"],
        },
    ),
    "diabetes": Problem(
        _bundled(datasets.load_diabetes),
        SVR(),
        {
            "C": loguniform(1e-1, 1e4),
            "gamma": loguniform(1e-2, 1e3),
            "epsilon": loguniform(0.1, 100),
        },
    ),
    "friedman1": Problem(
        _generated(datasets.make_friedman1, noise=1.0), DecisionTreeRegressor(random_state=0), _TREE
    ),
    "classification": Problem(
        _generated(datasets.make_classification, n_features=30, n_informative=5),
        make_pipeline(SelectKBest(), KNeighborsClassifier()),
        {
            "selectkbest__k": randint(1, 31),
            "kneighborsclassifier__n_neighbors": randint(1, 61),
            "kneighborsclassifier__weights": ["uniform", "distance"],
            "kneighborsclassifier__p": [1, 2],
        },
    ),
}

DEVELOPMENT = {
    "moons": Problem(
        _generated(datasets.make_moons, noise=0.3),
        SVC(),
        {"C": loguniform(1e-3, 1e2), "gamma": loguniform(1e-3, 1e3)},
    ),
    "quantiles": Problem(
        _generated(datasets.make_gaussian_quantiles, n_features=3),
        DecisionTreeClassifier(random_state=0),
        _TREE,
    ),
    "regression": Problem(
        _generated(datasets.make_regression, n_features=150, noise=100),
        ElasticNet(tol=1e-2),
        {"alpha": loguniform(1e-2, 1e3), "l1_ratio": uniform(0.05, 0.95)},
    ),
}
