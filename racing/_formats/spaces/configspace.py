"""The hyperparameters, conditions and forbidden clauses of ConfigSpace 1.0 and later."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from racing._errors import InputError, SpecError, blame
from racing._formats.spaces.entries import Entry, between, classes_of, is_number
from racing._space.expression import as_text, write_name, write_value
from racing._space.parameters import without_numpy

Entries = Mapping[str, Entry]

_WORDS = {
    "AndConjunction": "and",
    "OrConjunction": "or",
    "ForbiddenAndConjunction": "and",
    "ForbiddenOrConjunction": "or",
}
_CONDITIONS = {
    "EqualsCondition": "==",
    "NotEqualsCondition": "!=",
    "LessThanCondition": "<",
    "GreaterThanCondition": ">",
    "InCondition": "in",
}
_SIGNS = {
    "Equals": "==",
    "LessThan": "<",
    "LessThanEquals": "<=",
    "GreaterThan": ">",
    "GreaterThanEquals": ">=",
}
_CLAUSES = {f"Forbidden{word}Clause": sign for word, sign in (_SIGNS | {"In": "in"}).items()}
_RELATIONS = {f"Forbidden{word}Relation": sign for word, sign in _SIGNS.items()}


def from_hyperparameter(given: Any, notes: list[str]) -> Entry:
    kinds = classes_of(given, "ConfigSpace")
    default = without_numpy(getattr(given, "default_value", None))
    if "Constant" in kinds:
        entry: Entry = {"choices": [given.value]}
    elif "OrdinalHyperparameter" in kinds:
        entry = {"choices": list(given.sequence), "ordered": True}
    elif "CategoricalHyperparameter" in kinds:
        weights = given.weights or [1] * len(given.choices)
        pairs = zip(given.choices, weights, strict=True)
        entry = {"choices": [each for each, weight in pairs if weight or each == default]}
        if len({*weights} - {0}) > 1:
            notes.append("its weights are not used. The search starts near the default.")
    elif kinds[0].startswith(("Uniform", "Normal", "Beta")):
        integer = "IntegerHyperparameter" in kinds
        entry = between(given.lower, given.upper, integer=integer, log=given.log)
        if not kinds[0].startswith("Uniform"):
            notes.append("only its bounds are used. The search starts near the default.")
    else:
        raise _refusal(given)
    return entry | {"default": default}


def add_clauses(space: Any, entries: Entries) -> list[str]:
    """Give the entries their conditions, and return the forbidden rules."""
    if not hasattr(space, "conditions"):
        raise SpecError.at(("parameters",), "this needs ConfigSpace 1.0 or later. Upgrade it.")
    nothing_active = np.full(len(space), np.nan)

    def condition(part: Any) -> str:
        name = part.parent.name
        text = _test(part, _CONDITIONS, name, entries[name], part.satisfied_by_value)
        # To ConfigSpace's sampler and its check, an inactive parent differs from every value.
        if part.satisfied_by_vector(nothing_active) and space.parent_conditions_of[name]:
            return f"({text} or not active({write_name(name)}))"
        return text

    def forbidden(part: Any) -> str:
        if type(part).__name__ in _RELATIONS:
            return _relation(part, entries)
        name = part.hyperparameter.name
        return _test(part, _CLAUSES, name, entries[name], part.is_forbidden_value)

    for each in space.conditions:
        with blame("parameters", each.child.name):
            entries[each.child.name]["when"] = _joined(each, condition)
    with blame("parameters"):
        return [_joined(each, forbidden) for each in space.forbidden_clauses]


def _joined(clause: Any, write: Callable[[Any], str], *, is_inner: bool = False) -> str:
    kind = type(clause).__name__
    if kind in _CONDITIONS | _CLAUSES | _RELATIONS:
        try:
            return write(clause)
        except TypeError:
            raise InputError(
                f"`{clause}` orders values that have no order, such as None and text. List those "
                "that you mean in an InCondition or a ForbiddenInClause."
            ) from None
    if kind not in _WORDS:
        raise _refusal(clause)
    parts = (_joined(each, write, is_inner=True) for each in clause.components)
    text = f" {_WORDS[kind]} ".join(parts)
    return f"({text})" if is_inner else text


def _test(
    clause: Any, signs: Mapping[str, str], name: str, entry: Entry, holds: Callable[[dict], bool]
) -> str:
    """Of choices, the clause itself is asked, since it orders ordinal numbers by position."""
    if "choices" in entry:
        return _is_among(name, [each for each in entry["choices"] if holds({name: each})])
    sign = signs[type(clause).__name__]
    if sign == "in":
        return _is_among(name, list(clause.values))
    return f"{write_name(name)} {sign} {write_value(without_numpy(clause.value))}"


def _relation(clause: Any, entries: Entries) -> str:
    left, right = clause.left.name, clause.right.name
    lefts, rights = (entries[name].get("choices", ()) for name in (left, right))
    if all(map(is_number, (*lefts, *rights))):
        return f"{write_name(left)} {_RELATIONS[type(clause).__name__]} {write_name(right)}"
    if not (lefts and rights):
        raise InputError(f"`{clause}` compares a range with choices that are not numbers.")
    cases = [
        f"{_is_among(left, [value])} and {_is_among(right, partners)}"
        for value in lefts
        if (partners := [x for x in rights if clause.is_forbidden_value({left: value, right: x})])
    ]
    return f"({' or '.join(cases) or 'false'})"


def _is_among(name: str, values: list[Any]) -> str:
    """Expressions have no way to write a tuple or an object, so these go by their text."""
    subject, literals = write_name(name), [without_numpy(each) for each in values]
    if not all(isinstance(each, str | int | float | None) for each in literals):
        subject, literals = f"text({subject})", [as_text(each) for each in values]
    words = ", ".join(map(write_value, literals))
    return f"{subject} == {words}" if len(values) == 1 else f"{subject} in [{words}]"


def _refusal(given: Any) -> InputError:
    return InputError(
        f"a {type(given).__name__} cannot be translated. Leave it out, or write the space with "
        "`when` and `forbidden`."
    )
