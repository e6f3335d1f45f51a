"""A parameter's part of the runner's line: irace joins switch and value, and a shell splits it."""

import re
from collections.abc import Iterator, Mapping

from racing._errors import InputError
from racing._targets.shell_words import unset_variables
from racing._targets.words import split_words

_NEEDS_A_SHELL = re.compile(r"\$\(|[`;|&<>]")
_EXPANDED = re.compile(r"\$|(?<!\S)~")


def needs_whole_line(text: str) -> bool:
    """Whether this text's words depend on the rest of the line, or on the environment."""
    return _is_open(text) or bool(_EXPANDED.search(_unquoted(text)))


def switch_of(switch: str, values: Mapping[str, str], *, splits_last: bool) -> str | dict[str, str]:
    """`values` has the text that irace writes for each choice. A range has none."""
    for text in texts_of(switch, values):
        if not splits_last and _is_open(text):
            raise InputError(
                f"`{text:.60}` leaves a quote or a backslash open. Close it in the same parameter, "
                "or set `split: last` under `target`."
            )
    quotes_matter = splits_last or bool(re.search("[\"']", switch))
    if all(
        re.fullmatch(r"""[^\s"'\\]+""", value) and (value == written or not quotes_matter)
        for value, written in values.items()
    ):
        return f"{switch}{{value}}"
    return {value: switch + written for value, written in values.items()}


def texts_of(switch: str, values: Mapping[str, str]) -> list[str]:
    return [switch + written for written in values.values() or ["1"]]


def doubts_about(text: str, *, splits_last: bool) -> Iterator[str]:
    """Where the runner may not get what irace's shell would give it."""
    bare = _unquoted(text)
    if sign := _NEEDS_A_SHELL.search(bare) or (None if splits_last else _EXPANDED.search(bare)):
        yield f"the runner gets {sign[0]} as it is, since no shell reads the command."
    if splits_last:
        yield from (f"${name} is not set, so it counts as empty." for name in unset_variables(text))


def _unquoted(text: str) -> str:
    """Without what single quotes or a backslash protect."""
    return re.sub(r"""("[^"]*")|'[^']*'|\\.""", lambda match: match[1] or "", text)


def _is_open(text: str) -> bool:
    try:
        split_words(text)
    except InputError:
        return True
    return False
