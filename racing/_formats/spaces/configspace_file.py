"""The JSON and YAML files that ConfigSpace writes. ConfigSpace itself decodes them."""

import warnings
from typing import Any

from racing._errors import InputError, SpecError
from racing._formats.document import Document, Origin
from racing._formats.spaces import translate_space


def is_configspace(file: Document) -> bool:
    data = file.data
    return isinstance(data, dict) and "hyperparameters" in data and "target" not in data


def translate_file(file: Document) -> Document:
    """`parameters` and `forbidden`, from the parsed file."""
    origin = Origin(file.source)
    entries = file.data["hyperparameters"]
    if not (isinstance(entries, list) and entries and all(isinstance(x, dict) for x in entries)):
        raise origin.error("`hyperparameters` must list one or more, each with a name and a type.")
    origins = {
        ("parameters", str(each.get("name"))): Origin(
            file.source, file.lines["hyperparameters", at]
        )
        for at, each in enumerate(entries)
    }
    notes = [
        origins["parameters", str(each.get("name"))].say(
            f"the step `q` of {each.get('name')} is not used, as in ConfigSpace 1.0 and later."
        )
        for each in entries
        if each.get("q") is not None
    ]
    for each in entries:  # ConfigSpace drops the old name, and a weight of 0 with it
        if "probabilities" in each:
            each.setdefault("weights", each.pop("probabilities"))
    with origin.blamed():
        space = _decode(file.data)
    try:
        document = translate_space(space)
    except SpecError as error:
        raise origin.error(str(error)) from None
    document.origins = dict.fromkeys(document.origins, origin) | origins
    document.source, document.notes = file.source, notes + document.notes
    return document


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
        cause = f"{error} is missing" if type(error) is KeyError else str(error)
        raise InputError(f"ConfigSpace cannot read it: {' '.join(cause.split()):.300}") from None
