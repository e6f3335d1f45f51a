"""Reading what a process wrote: the end of it, and the cost in it."""

import math
import os
import re
import signal
from typing import IO

TAIL_BYTES = 4_000
SEARCHED_BYTES = 16 << 20
"""A cost is looked for in this much of the end of the output."""
LEAST_SECONDS = 0.01
"""A reported time counts as at least this, or a time budget might never run out."""

# A number that stands apart, so not the 2 of "run2", "1.0.2" or "2-opt". A unit may follow it.
_NUMBER = re.compile(
    r"(?<![\w.])(?<![\d][:,])(?<![A-Za-z]-)"
    r"[-+]?(?:(?>(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)(?![.:,]\d|-[a-z])|(?:inf(?:inity)?|nan)\b)",
    re.IGNORECASE,
)
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_COMMA_NUMBER = re.compile(r"\d,\d[\d,.]*\D*$")


def tail(file: IO[bytes], size: int = TAIL_BYTES) -> str:
    descriptor = file.fileno()
    start = max(os.fstat(descriptor).st_size - size, 0)
    return os.pread(descriptor, size, start).decode(errors="replace")


def last_number(output: str) -> float:
    """The last number in the text. Raises ValueError, with the cause, if there is none.

    >>> last_number("run2: best 1.5e3 (by 2-opt)")
    1500.0
    """
    for line in reversed(_COLOUR.sub("", output).splitlines()):
        if unclear := _COMMA_NUMBER.search(line[-200:]):
            raise ValueError(
                f"The last number has a comma, which can be read in several ways: ...{unclear[0]}. "
                "Print a plain number, or pick it with `cost: {regex: ...}`."
            )
        if numbers := _NUMBER.findall(line):
            return parse_number(numbers[-1])
    raise ValueError(
        "The command printed no number on its standard output, and standard error does not count. "
        "Print the cost last, or set `cost: time` or `cost: {regex: ...}`."
    )


def matched_number(output: str, regex: str) -> float:
    """The number in the last match of `regex`: its group, or else the whole match."""
    found = re.findall(regex, _COLOUR.sub("", output).replace("\r\n", "\n"), re.MULTILINE)
    if not found:
        raise ValueError(f"Nothing on the command's standard output matches the regex {regex}")
    return parse_number(found[-1])


def cost_and_time(output: str, errors: str) -> tuple[float, float | None]:
    """The whole output: a cost, and perhaps the seconds that it took.

    Standard error completes it where it too holds only numbers, as with `time -f %e`.

    >>> cost_and_time("12 0.5\\n", "a warning"), cost_and_time("Inf", "")
    ((12.0, 0.5), (inf, None))
    """
    for text in (f"{output} {errors}", output):
        words = text.split(maxsplit=2)
        if len(words) in (1, 2) and all(map(_NUMBER.fullmatch, words)):
            cost, *seconds = map(parse_number, words)
            if seconds and not 0 <= seconds[0] < math.inf:
                raise ValueError(f"The command printed {words[1]} as the seconds that it took.")
            return cost, max(seconds[0], LEAST_SECONDS) if seconds else None
    printed = f"{output.strip()!r:.80}" if output.strip() else "nothing"
    raise ValueError(
        f"The command must print only its cost, or its cost and its time, but printed {printed}."
    )


def parse_number(text: str) -> float:
    try:
        return float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", text))  # Fortran writes 1.0D+03
    except ValueError:
        raise ValueError(
            f"The cost must be a number, but the command printed {text!r:.80}."
        ) from None


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"
