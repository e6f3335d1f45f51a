"""Finding the numbers in a line of a program's output. A number is read whole or not at all."""

import re
from typing import NamedTuple

_DECIMAL = r"(?:\d++\.?+\d*+|\.\d++)"
# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits: 0.15-100.
_PLAIN = re.compile(
    rf"(?P<value>[-+]?(?:\d?\.\d\d++[-+][1-9]\d\d|{_DECIMAL}(?:[edq][-+]?\d++)?+|inf(?:inity)?|nan))"
    r"(?P<unit>\D*+|[ck]?m[23])",
    re.IGNORECASE,
)
_EXPONENT = re.compile(r"(?<=[\d.])(?:[dq]|(?=[-+]))", re.IGNORECASE)
_MULTIPLIERS = ("k", "K", "M", "G")

_SECONDS_IN = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_IN_UNITS = (
    r"(?:\d++ ?(?:d|days?|h|hrs?|hours?|m|mins?|minutes?),? ?){1,3}"
    rf"{_DECIMAL} ?(?:h|hours?|m|mins?|minutes?|s|secs?|seconds?)"
)
_CLOCK = r"\d++(?::[0-5]\d){1,2}(?:\.\d++)?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:[,_'\u2019\xa0\u2009\u202f]\d{3})+(?:\.\d+)?[^\W\d]*"

# A word that starts with a letter is matched only so that the digits in it are passed over.
_WORD = re.compile(
    rf"""
    (?P<figure>
        (?<![\w.])[-+]?(?:inf(?:inity)?|nan)\b(?!-[a-z])
      | (?:(?<![\w.])[-+\u2013])?
        (?: (?-x:{_IN_UNITS})\b
          | \d*+\.\d++[ed][ ]\d\d\b
          | (?:(?<!\.)\.\.++|\.)?\d
            (?: [\w\u207a\u207b]
              | (?<=\d)\.(?:\#|(?=[edq][-+]?\d|[-+]\d))
              | (?<=[\d.][edqp])[-+]
              | (?<=\d)[-+:,/'\u2019^.*×]{{1,3}}(?=\d|inf\b|nan\b)
              | (?<=\d)[\xa0\u2009\u202f](?=\d{{3}})
              | (?<=\d)\(\d++\)
            )*+
        )
    )(?P<suffix>-[a-z]\w*+)?
    | (?<=[=:])[ ]*+(?P<stars>\*{{3,}}+)(?=\s*+$)
    | [^\W\d]\w*+(?:[-.]\w++)*+(?P<attached>(?<=\d)[:,][-+]?\d[\w.]*+)?
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DATE_OR_VERSION = re.compile(
    r"\d{4}([-/])\d\d\1\d\d(?:[T_-].*)?|\d\d?/\d\d?/\d{4}|(?!\d{1,3}(?:\.\d{3})+$)\d+(?:\.\d+){2}.*"
)


class Figure(NamedTuple):
    """Digits and all that is joined to them, such as `12.5s` or `1,234.5`, at a place in a line."""

    line: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.line[self.start : self.end]

    @property
    def before(self) -> str:
        return self.line[max(self.start - 80, 0) : self.start]

    @property
    def stands_alone(self) -> bool:
        return self.line.strip() == self.text

    @property
    def value(self) -> float | None:
        """None unless this is one plain number, which a unit may follow."""
        match = _PLAIN.fullmatch(self.text)
        return _as_float(match["value"]) if match and _is_unit(match["unit"]) else None

    @property
    def is_one_number(self) -> bool:
        """False for what may be several numbers, such as `17/20` or `3,8,2`."""
        forms = rf"{_IN_UNITS}|{_CLOCK}|{_GROUPED}|0[xX].+|[-+]?{_DECIMAL}[kKMG]"
        return self.value is not None or bool(re.fullmatch(forms, self.text))

    @property
    def problem(self) -> str:
        """Why it has no value, to follow "which"."""
        if self.text.startswith("*"):
            return "is how Fortran prints a number that is too wide for its format"
        if duration_in_seconds(self.text) is not None:
            return "is a time in several units (a regex that captures all of it gives its seconds)"
        if "," in self.text:
            return "has a comma, and can be read in several ways"
        return "is not one plain number"


def figures_in(line: str) -> list[Figure]:
    """All but those in names, dates and versions.

    >>> [each.text for each in figures_in("run2 of v1.2 by 2-opt: -1.5e3 in 0m1.25s, 2026-01-31")]
    ['-1.5e3', '0m1.25s']
    """
    found = []
    for match in _WORD.finditer(line):
        if match["stars"]:
            found.append(Figure(line, *match.span("stars")))
        elif match["attached"] or (
            match["figure"] and not match["suffix"] and not _DATE_OR_VERSION.fullmatch(match[0])
        ):
            found.append(Figure(line, *match.span()))
    return found


def bare_number(text: str) -> float | None:
    """The value of a text that is a number and nothing else.

    >>> bare_number("1.5D+03"), bare_number("0.25-100"), bare_number("12s")
    (1500.0, 2.5e-101, None)
    """
    match = _PLAIN.fullmatch(text)
    return _as_float(text) if match and not match["unit"] else None


def duration_in_seconds(text: str) -> float | None:
    """
    >>> duration_in_seconds("1m2.5s"), duration_in_seconds("1:02.5"), duration_in_seconds("62")
    (62.5, 62.5, None)
    """
    if re.fullmatch(_CLOCK, text):
        return sum(float(part) * 60**place for place, part in enumerate(text.split(":")[::-1]))
    if re.fullmatch(_IN_UNITS, text):
        parts = re.findall(rf"({_DECIMAL}) ?([dhms])", text)
        return sum(float(amount) * _SECONDS_IN[unit] for amount, unit in parts)
    return None


def _as_float(text: str) -> float:
    return float(_EXPONENT.sub("e", text))


def _is_unit(text: str) -> bool:
    """A lone `e` is what is left of an exponent that was cut off."""
    is_word = text[:1].isalpha() and text[-1] not in "+-"
    return not text or (is_word and text not in (*_MULTIPLIERS, "e", "E"))
