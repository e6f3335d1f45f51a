"""Turning users' Python values into plain JSON data."""

import dataclasses
import math
import os
from collections.abc import Mapping
from typing import Any


def plain(value: Any, *, finite: bool = False) -> Any:
    """`value` as dicts, lists and scalars. What has no such form becomes a text that names it.

    With `finite`, NaN and the infinities, which strict JSON lacks, become None.
    """
    if isinstance(value, float):
        return None if finite and not math.isfinite(value) else float(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, finite=finite) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, finite=finite) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((plain(item, finite=finite) for item in value), key=repr)
    if hasattr(value, "tolist") and not isinstance(value, type):
        return plain(value.tolist(), finite=finite)
    return _name(value)


def _name(value: Any) -> str:
    """A text that is the same in every process, and under every release of NumPy."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__qualname__"):
        return value.__qualname__
    if type(value).__name__ == "ufunc":  # older releases give it no __qualname__
        return value.__name__
    if dataclasses.is_dataclass(value):
        names = [each.name for each in dataclasses.fields(value) if each.repr]
        fields = ", ".join(f"{name}={plain(getattr(value, name))!r}" for name in names)
        return f"{type(value).__qualname__}({fields})"
    text = repr(value)
    return type(value).__qualname__ if " at 0x" in text else text
