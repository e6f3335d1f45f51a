"""Splitting a line into words without a shell, and writing numbers as words."""

import re
import shlex
from collections.abc import Sequence
from decimal import Decimal

from racing._errors import InputError

_SHELL_WORD = re.compile(r"[|;&<>]|[12]>")


def split_words(text: str) -> list[str]:
    """As a shell would. Text copied from a web page has no-break spaces, which also split."""
    lexer = shlex.shlex(text.replace("\\\n", " "), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.whitespace += "\xa0"
    try:
        return list(lexer)
    except ValueError as error:
        raise InputError(f"cannot split this into words: {str(error).lower()}.") from None


def decimal_text(number: float) -> str:
    """
    >>> decimal_text(1e-05), decimal_text(5.0), decimal_text(-0.0), decimal_text(0.1 + 0.2)
    ('0.00001', '5', '0', '0.3')
    """
    return str(number) if isinstance(number, int) else f"{Decimal(f'{number + 0.0:.15g}'):f}"


def refuse_shell_syntax(words: Sequence[str], line: str) -> None:
    """`words` are those of `line`. One that was quoted there is meant as text."""
    bare = set(line.split())
    if found := next((word for word in words if word in bare and _SHELL_WORD.match(word)), None):
        raise InputError(
            f"{found} would need a shell, and a command is run without one. Put the line in a "
            "script, or if your program takes this word, put it in quotes."
        )
