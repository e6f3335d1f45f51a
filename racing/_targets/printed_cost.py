"""Reading the cost from what a command printed. Each reader raises ValueError with the cause."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from racing._targets.numbers import Figure, bare_number, duration_in_seconds, figures_in

LEAST_SECONDS = 0.01
"""A reported time counts as at least this, or a time budget might never run out."""

_MOST_LOOKED_AT = 2_000
_PIECE_CHARACTERS = 2_000
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_MAY_HOLD_A_FIGURE = re.compile(r"[\d*]|inf|nan", re.IGNORECASE)
_COST_LABEL = re.compile(
    r"(?:cost|best|obj|objective|result|score|loss|error|fitness|value|length|makespan|accuracy)"
    r"(?: is| was| found)?\W*$",
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(r"[0-2]\d:[0-5]\d:[0-5]\d(?:[.,]\d+)?(?:Z|[-+][\d:]+)?")


class Reading(NamedTuple):
    """A number, and where it stands."""

    value: float
    figure: Figure


def last_number(output: str) -> Reading:
    """
    >>> last_number("run2: best 1.5e3 (by 2-opt)").value
    1500.0
    """
    passed = None
    for figure in _from_the_end(output):
        if (value := figure.value) is not None:
            if passed and not is_shown_as_a_cost(figure):
                break
            return Reading(value, figure)
        if not _may_follow_a_cost(figure):
            raise _unreadable(figure)
        if not (_TIME_OF_DAY.fullmatch(figure.text) or figure.before.endswith(" at ")):
            passed = passed or figure
    if passed:
        raise _unreadable(passed)
    raise ValueError(
        "The command printed no number on its standard output, and standard error does not count. "
        "Print the cost last, or set `cost: time` or `cost: {regex: ...}`."
    )


def other_numbers(output: str) -> list[Figure]:
    """What else could be the cost: the last number after each label, the likeliest first."""
    by_label: dict[str, Figure] = {}
    figures = islice(_from_the_end(output), _MOST_LOOKED_AT)
    for figure in (each for each in figures if each.value is not None):
        by_label.setdefault(label_of(figure), figure)
    return sorted(list(by_label.values())[1:], key=lambda each: not is_shown_as_a_cost(each))


def label_of(figure: Figure) -> str:
    """The text between a number and the one before it, such as `cost:`."""
    return re.split(r"\d", figure.before)[-1].lstrip(" \t,;.)]").rstrip()


def matched_number(output: str, regex: str) -> Reading:
    """The number in the last match of `regex`: its group, or else the whole match."""
    text = without_colours(output).replace("\r\n", "\n")
    match = None
    for match in re.finditer(regex, text, re.MULTILINE):  # noqa: B007
        pass
    if match is None:
        raise ValueError(f"Nothing on the command's standard output matches the regex {regex}")
    captured = match[match.re.groups] or ""
    value = _parse(captured.strip())
    start = match.start(match.re.groups) + len(captured) - len(captured.lstrip())
    end = start + len(captured.strip())
    line_start = max(text.rfind("\n", 0, start) + 1, start - _PIECE_CHARACTERS)
    line = _with_plain_minus(text[line_start : end + _PIECE_CHARACTERS].partition("\n")[0])
    part = Figure(line, start - line_start, end - line_start)
    if whole := _number_cut_by(part, regex, goes_on=match.end() > end):
        raise ValueError(
            f"The regex captures {part.text}, which is only a part of {whole.text:.80}. Capture "
            "the whole number, as (\\S+) does. If you mean that part, write what stands on both "
            "sides of it into the regex."
        )
    return Reading(value, part)


def cost_and_time(output: str, errors: str) -> tuple[float, float | None]:
    """The whole output: a cost, and perhaps the seconds that it took.

    Standard error completes it where it too holds only numbers, as with `time -f %e`.

    >>> cost_and_time("12 0.5\\n", "a warning"), cost_and_time("Inf", "")
    ((12.0, 0.5), (inf, None))
    """
    for text in (f"{output} {errors}", output):
        words = _with_plain_minus(text).split(maxsplit=2)
        numbers = [number for number in map(bare_number, words) if number is not None]
        if len(numbers) == len(words) and len(words) in (1, 2):
            cost, *seconds = numbers
            if seconds and not 0 <= seconds[0] < math.inf:
                raise ValueError(f"The command printed {words[1]} as the seconds that it took.")
            return cost, max(seconds[0], LEAST_SECONDS) if seconds else None
    printed = f"{output.strip()!r:.80}" if output.strip() else "nothing"
    raise ValueError(
        f"The command must print only its cost, or its cost and its time, but printed {printed}."
    )


def without_colours(output: str) -> str:
    return _COLOUR.sub("", output)


def _from_the_end(output: str) -> Iterator[Figure]:
    for line in reversed(without_colours(output).splitlines()):
        end = len(line) if _MAY_HOLD_A_FIGURE.search(line) else 0
        while end:  # a line can be megabytes long, so it is taken in pieces of whole words
            start = max(line.rfind(" ", 0, max(end - _PIECE_CHARACTERS, 0)), 0)
            yield from reversed(figures_in(_with_plain_minus(line[start:end])))
            end = start


def _with_plain_minus(text: str) -> str:
    return text.replace("\u2212", "-")


def is_shown_as_a_cost(figure: Figure) -> bool:
    return figure.stands_alone or bool(_COST_LABEL.search(figure.before))


def _may_follow_a_cost(figure: Figure) -> bool:
    """Such as a clock reading or an address, as in `cost 1520 after 0:01:02 on node1:8080`."""
    is_aside = ":" in figure.text or figure.text.count(".") > 1 or not figure.text[-1].isalnum()
    return is_aside and not is_shown_as_a_cost(figure)


def _unreadable(figure: Figure) -> ValueError:
    return ValueError(
        f"The last number printed is {figure.text:.80}, which {figure.problem}. Print the cost "
        "last as a plain number, or pick it with `cost: {regex: ...}`."
    )


def _number_cut_by(part: Figure, regex: str, *, goes_on: bool) -> Figure | None:
    """A regex that spells out what stands next to its group cuts there on purpose."""
    whole = next((each for each in figures_in(part.line) if each.end > part.start), None)
    if whole is None or not whole.is_one_number:
        return None
    if whole.value is not None and whole.value == _parse(part.text):
        return None
    neighbour = part.line[part.start - 1]
    loses_start = whole.start < part.start and f"{neighbour}(" not in regex and "(?<=" not in regex
    loses_end = whole.start < part.end < whole.end and not goes_on and "(?=" not in regex
    return whole if loses_start or loses_end else None


def _parse(text: str) -> float:
    text = _with_plain_minus(text)
    for value in (bare_number(text), duration_in_seconds(text)):
        if value is not None:
            return value
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"The regex captures {text!r:.80}, which is not a number.") from None
