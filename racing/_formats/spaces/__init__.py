"""Spaces that are written for ConfigSpace, Optuna or scikit-learn, as entries of `parameters`.

None of these packages is imported: their objects are known by the names of their classes.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from racing._errors import InputError, SpecError, blame
from racing._formats.document import Document, Origin
from racing._formats.spaces import configspace
from racing._formats.spaces.distributions import from_optuna, from_scipy
from racing._formats.spaces.entries import Entry, classes_of, is_number, listed


def translate_space(space: Any, *, lists_are_choices: bool = False) -> Document:
    """`parameters` and `forbidden`. Entries in our own form pass through, to be checked later.

    Two numbers are a range to some libraries and two choices to others. `lists_are_choices` says
    that there is no such doubt.
    """
    if not isinstance(space, Mapping):
        raise SpecError.at(
            ("parameters",),
            "must be a mapping of names to parameters, a ConfigurationSpace or the path of an "
            f"irace, PCS or ConfigSpace file, got {space!r:.60}.",
        )
    entries: dict[str, Any] = {}
    document = Document("", {"parameters": entries})
    for name, given in space.items():
        notes: list[str] = []
        with blame("parameters", name):
            if not lists_are_choices and _is_two_numbers(given):
                notes.append(_note_on_two_numbers(given))
            entries[name] = _entry(given, notes)
        document.notes += [f"parameters.{name}: {note}" for note in notes]
    if "ConfigurationSpace" in classes_of(space, "ConfigSpace"):
        for rule in configspace.add_clauses(space, entries):
            document.forbid(rule, Origin(""))
    return document


def _entry(given: Any, notes: list[str]) -> Entry | Any:
    if isinstance(given, list | tuple | range | np.ndarray):
        return listed(given)
    if classes_of(given, "ConfigSpace"):
        return configspace.from_hyperparameter(given, notes)
    if classes_of(given, "optuna"):
        return from_optuna(given)
    if hasattr(given, "rvs") or classes_of(given, "scipy"):
        return from_scipy(given, notes)
    return given


def _is_two_numbers(given: Any) -> bool:
    return isinstance(given, list | tuple) and len(given) == 2 and all(map(is_number, given))


def _note_on_two_numbers(pair: list | tuple) -> str:
    """A tuple mostly means a range, so it is refused."""
    shown = f"[{pair[0]}, {pair[1]}]"
    if isinstance(pair, tuple):
        raise InputError(f"write {{range: {shown}}} or {{choices: {shown}}}.")
    return (
        f"{shown} is taken as two choices. For all that lies between, write {{range: {shown}}}. "
        f"{{choices: {shown}}} hides this note."
    )
