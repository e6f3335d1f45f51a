"""The JSON and YAML files that ConfigSpace writes. ConfigSpace itself decodes them."""

import warnings
from typing import Any

from racing._errors import InputError, KeyPath
from racing._formats.document import Document, Origin
from racing._formats.spaces import translate_space
from racing._formats.spaces.entries import is_number


def is_configspace(file: Document) -> bool:
    data = file.data
    return isinstance(data, dict) and "hyperparameters" in data and "target" not in data


def translate_file(file: Document) -> Document:
    """`parameters` and `forbidden`, from the parsed file."""
    whole, entries = Origin(file.source), file.data["hyperparameters"]
    if not (isinstance(entries, list) and entries and all(isinstance(x, dict) for x in entries)):
        raise whole.error("`hyperparameters` must list one or more, each with a name and a type.")
    origins: dict[KeyPath, Origin] = {}
    notes = []
    for at, entry in enumerate(entries):
        name = str(entry.get("name", ""))
        origin = Origin(file.source, file.lines["hyperparameters", at], name)
        origins["parameters", name] = origin
        if entry.get("q") is not None:
            notes.append(origin.say("the step `q` is not used, as in ConfigSpace 1.0 and later."))
        if "probabilities" in entry:  # ConfigSpace drops the old name, and a weight of 0 with it
            entry.setdefault("weights", entry.pop("probabilities"))
        with origin.blamed():
            _check(entry)
    with whole.blamed():
        document = translate_space(_decode(file.data))
    document.origins = dict.fromkeys(document.origins, whole) | origins
    document.source, document.notes = file.source, notes + document.notes
    return document


def _check(entry: dict[str, Any]) -> None:
    """ConfigSpace's errors do not say which hyperparameter they are about."""
    for key in ("lower", "upper"):
        if key in entry and not is_number(entry[key]):
            raise InputError(f"`{key}` must be a number, got {entry[key]!r:.60}.")
    _decode({"hyperparameters": [dict(entry)]})


def _decode(data: dict[str, Any]) -> Any:
    try:
        from ConfigSpace import ConfigurationSpace

        decode = ConfigurationSpace.from_serialized_dict
    except (ImportError, AttributeError):
        raise InputError(
            "reading this file needs ConfigSpace 1.0 or later: pip install -U ConfigSpace"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about the key names of older releases
            return decode(data)
    except Exception as error:
        cause = " ".join(str(error).split())
        if type(error) is KeyError and " " not in cause:
            cause = f"a condition or a forbidden clause needs {cause}, which is missing."
        raise InputError(f"ConfigSpace cannot read it: {cause:.300}") from None
