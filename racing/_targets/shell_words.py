"""A line's words as a POSIX shell finds them, with its variables, but with nothing executed."""

import os
import re

from racing._errors import InputError

_VARIABLE = (
    r"\$(?:(?P<bare>[A-Za-z_]\w*)|\{(?P<braced>[A-Za-z_]\w*)(?::-(?P<fallback>[^}]{0,1000}))?\})"
)
_BLANKS = " \t\r\n\xa0"
_PART = re.compile(
    rf"""(?P<blank>[{_BLANKS}]+)|'(?P<single>[^']*)'|"(?P<double>(?:[^"\\]|\\.)*+)"
    |\\(?P<escaped>.)|(?P<variable>{_VARIABLE})
    |(?P<home>(?<![^{_BLANKS}])~[\w.-]*(?![^/{_BLANKS}]))
    |(?P<open>['"\\])|(?P<plain>[^{_BLANKS}'"\\$~]+|.)""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)
_IN_QUOTES = re.compile(rf"""\\(?P<escaped>[$`"\\\n])|{_VARIABLE}""", re.ASCII)


def shell_words(line: str) -> list[str]:
    """Quotes, backslashes, `~`, `$NAME`, `${NAME}` and `${NAME:-fallback}` are read.

    >>> shell_words('''a'b c' "" $NO_SUCH_NAME "${NO_SUCH_NAME:-d e}" '$f' *''')
    ['ab c', '', 'd e', '$f', '*']
    """
    words: list[list[str]] = [[]]
    for part in _PART.finditer(line):
        kind = part.lastgroup or ""
        text = part[kind]
        if kind == "open":
            raise InputError(f"`{line[part.start() :]:.60}` leaves a quote or a backslash open.")
        if kind in ("blank", "variable"):  # outside quotes, a variable's value is split too
            first, *rest = re.split(f"[{_BLANKS}]+", text if kind == "blank" else _value(part))
            words[-1] += [first] if first else []
            words += [[each] if each else [] for each in rest]
        elif kind == "double":
            words[-1].append(_IN_QUOTES.sub(_in_quotes, text))
        elif kind == "home" and not words[-1]:
            words[-1].append(os.path.expanduser(text))  # noqa: PTH111
        elif (kind, text) != ("escaped", "\n"):
            words[-1].append(text)
    return ["".join(parts) for parts in words if parts]


def expand_variables(text: str) -> str:
    return re.sub(_VARIABLE, _value, text, flags=re.ASCII)


def unset_variables(text: str) -> list[str]:
    """Those that the text uses outside single quotes, and gives no fallback."""
    parts = (each[0] for each in _PART.finditer(text) if each.lastgroup in ("variable", "double"))
    uses = (use for part in parts for use in _IN_QUOTES.finditer(part) if not use["escaped"])
    names = (use["bare"] or use["braced"] for use in uses if use["fallback"] is None)
    return [name for name in dict.fromkeys(names) if name not in os.environ]


def _in_quotes(match: re.Match[str]) -> str:
    return match["escaped"].strip("\n") if match["escaped"] else _value(match)


def _value(variable: re.Match[str]) -> str:
    return os.environ.get(variable["bare"] or variable["braced"]) or variable["fallback"] or ""
