"""Find the best settings of a solver from few evaluations.

The names in `__all__` are the public interface. Each is imported only when it is needed, so
that the command line and worker processes start quickly. `RaceSearchCV` is public too. It is not
in that list because `from racing import *` must work without scikit-learn.
"""

import importlib
from typing import TYPE_CHECKING, Any

from racing._errors import InputError, RunError, TargetError

if TYPE_CHECKING:
    from racing._api.ask_tell import Job, Race, Tuning
    from racing._api.functions import load, race, run, tune
    from racing._api.result import Result
    from racing._api.search_cv import RaceSearchCV as RaceSearchCV
    from racing._evaluation import Context, Outcome
    from racing._goals.rules import Drop, RaceView, Rule

__all__ = [
    "Context",
    "Drop",
    "InputError",
    "Job",
    "Outcome",
    "Race",
    "RaceView",
    "Result",
    "Rule",
    "RunError",
    "TargetError",
    "Tuning",
    "load",
    "race",
    "run",
    "tune",
]

_MODULES = {
    "_api.ask_tell": ("Job", "Race", "Tuning"),
    "_api.functions": ("load", "race", "run", "tune"),
    "_api.result": ("Result",),
    "_api.search_cv": ("RaceSearchCV",),
    "_evaluation": ("Context", "Outcome"),
    "_goals.rules": ("Drop", "RaceView", "Rule"),
}


def __getattr__(name: str) -> Any:
    module = next((module for module, names in _MODULES.items() if name in names), None)
    if module is None:
        raise AttributeError(f"module 'racing' has no attribute {name!r}")
    if module != "_evaluation":  # a target may use these beside a stats.py of its own
        importlib.import_module("racing._requirements").check_requirements()
    value = globals()[name] = getattr(importlib.import_module(f"racing.{module}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
