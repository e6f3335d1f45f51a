"""The base of every section of a spec, and its validation errors in plain words."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from racing._errors import Mistake, SpecError, suggest


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, got {str(value).lower()}.")
    return value


Whole = Annotated[int, BeforeValidator(_no_boolean)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_boolean)]


class Section(BaseModel):
    """A mapping with known keys. A key without a value counts as absent."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """The mapping that a short form stands for, such as `budget: 100`."""
        return data

    @classmethod
    def advise(cls, key: str) -> str:
        """What to do about an unknown key."""
        return suggest(key, cls.model_fields)

    @model_validator(mode="wrap")
    @classmethod
    def _check_keys(cls, data: Any, validate: Callable[[Any], Any]) -> Any:
        """Beside an unknown key, report all other mistakes but a missing key, which it may be."""
        data = cls.expand(data)
        if not isinstance(data, Mapping):
            return validate(data)
        unknown = [str(key) for key in data if key not in cls.model_fields]
        known = {
            key: value
            for key, value in data.items()
            if key in cls.model_fields and (value is not None or key == "default")
        }
        if not unknown:
            return validate(known)
        mistakes = [Mistake((key,), f"unknown key. {cls.advise(key)}") for key in unknown]
        try:
            validate(known)
        except ValidationError as error:
            mistakes += (each for each in mistakes_in(error) if each.path and each.path[0] in known)
        raise SpecError(*mistakes)


def mistakes_in(error: ValidationError) -> Iterator[Mistake]:
    for problem in error.errors():
        path, given = problem["loc"], problem["input"]
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, SpecError):
            yield from (Mistake((*path, *inner.path), inner.message) for inner in cause.mistakes)
        elif cause is not None:
            yield Mistake(path, str(cause))
        elif problem["type"] == "missing":
            yield Mistake(path, "this key is required.")
        elif problem["type"] == "literal_error":
            known = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            yield Mistake(path, f"{given!r} is not known. {suggest(given, known)}")
        elif problem["type"] in ("model_type", "dict_type"):
            yield Mistake(path, f"must be a mapping of keys to values, got {given!r:.60}.")
        else:
            wanted = problem["msg"].replace("Input should", "must").split(", ")[0]
            yield Mistake(path, f"{wanted[0].lower()}{wanted[1:]}, got {given!r:.60}.")
