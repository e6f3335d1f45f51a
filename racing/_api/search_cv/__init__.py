"""`RaceSearchCV`. Nothing else in racing imports scikit-learn, or this package."""

from importlib.util import find_spec

if find_spec("sklearn") is None:
    raise ImportError("racing.RaceSearchCV needs scikit-learn: pip install scikit-learn")

from racing._api.search_cv.estimator import RaceSearchCV

__all__ = ["RaceSearchCV"]
