"""Seconds, which a user may also write as `90m`, `8h` or `1h 30m`."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from racing._spec.section import Number

_SECONDS_IN = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
_PART = re.compile(r"(\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})\s*([a-z]+)\s*")


def seconds_in(text: str) -> float | None:
    """None unless the text is numbers with units of time.

    >>> seconds_in("1h 30m"), seconds_in("1.5 days"), seconds_in("90"), seconds_in("8 weeks")
    (5400.0, 129600.0, None, None)
    """
    text = text.strip().lower()
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in _SECONDS_IN for _, unit in parts):
        return None
    return round(sum(float(number) * _SECONDS_IN[unit] for number, unit in parts), 9)


def _seconds(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if (seconds := seconds_in(value)) is not None:
        return seconds
    try:
        return float(value)
    except ValueError:
        raise ValueError(
            f"must be seconds, or a duration such as 45s, 90m, 8h or 2d, got {value!r:.60}."
        ) from None


Seconds = Annotated[Number, BeforeValidator(_seconds)]
