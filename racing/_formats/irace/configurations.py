"""Files of initial configurations: a table as R's `read.table` reads it."""

import re
from collections.abc import Iterator
from typing import Any

from racing._formats.document import Document, Origin
from racing._formats.irace.r_values import as_number, round_to
from racing._space import Choice, Range, Space
from racing._space.space import describe_unknown
from racing._spec import DEFAULT
from racing._spec.space import parse_space
from racing._targets.words import decimal_text
from racing._yaml_text import scalar

MAX_ROWS = 10_000

_CELL = re.compile(r"""\#.*|"((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|([^\s#]+)""")
_MISSING = ("NA", "<NA>")
_BOOKKEEPING = (".ID.", ".PARENT.", ".RANK.", ".WEIGHT.", ".ALIVE.")


def add_configurations(document: Document, text: str, source: str, *, rounds: bool = True) -> None:
    """Enter the rows as `candidates`. A single one is taken for the default: the baseline.

    With `rounds`, a real is rounded to its parameter's digits, as irace 4 does.
    """
    with document.locating_mistakes():
        space = parse_space(document.data["parameters"], document.data.get("forbidden", []))
    unrestricted = Space(space.parameters, [])
    spellings = document.spellings()
    choices = {
        each.name: {spellings.get((each.name, repr(value)), value): value for value in each.choices}
        for each in space.parameters
        if isinstance(each, Choice)
    }
    ranges = (each for each in space.parameters if isinstance(each, Range) and rounds)
    digits = {each.name: each.digits for each in ranges if each.digits is not None}
    kept: dict[tuple, Origin] = {}
    for cells, origin in _records(text, source, space.names):
        with origin.blamed():
            given = {
                name: _value(cell, choices.get(name, {}))
                for name, cell in cells.items()
                if cell not in _MISSING or cell in choices.get(name, ())
            }
            rounded = _rounded(given, digits)
            config = unrestricted.complete(given | rounded)
            broken = next((rule for rule in space.forbidden if rule.holds(config)), None)
        if changes := [
            f"{name} to {decimal_text(rounded[name])}" for name in config if name in rounded
        ]:
            document.notes.append(origin.say(f"`digits` rounds {', '.join(changes)}."))
        if broken:
            document.notes.append(origin.say(f"left out, as it is forbidden by `{broken.source}`."))
        elif (first := kept.setdefault(tuple(config.items()), origin)) != origin:
            document.notes.append(origin.say(f"left out, as it repeats line {first.line}."))
    if not kept:
        document.notes.append(
            f"{source}: no configuration is taken from this file, so the run has no default to "
            "compare its winner with."
        )
    for number, (items, origin) in enumerate(kept.items(), 1):
        label = DEFAULT if len(kept) == 1 else f"c{number}"
        document.origins["candidates", label] = origin
        entry = document.data.setdefault("candidates", {})[label] = dict(items)
        for name, value in items:
            if not isinstance(value, str):
                typed = spellings.get((name, repr(value))) or decimal_text(value)
                entry[name], document.typed["candidates", label, name] = scalar(typed), typed


def _records(
    text: str, source: str, names: tuple[str, ...]
) -> Iterator[tuple[dict[str, str], Origin]]:
    rows = _rows(text, source)
    header, origin = next(rows, ([], Origin(source)))
    if unknown := [name for name in header if name not in names and name not in _BOOKKEEPING]:
        raise origin.error(
            "the first row names the parameters, with spaces between them, and "
            + describe_unknown(unknown, names)
        )
    for place, name in enumerate(header):
        if name in header[:place]:
            raise origin.error(f"the column {name} is there twice.")
    labels = None  # R writes a label before each row, and no name above them
    for count, (cells, origin) in enumerate(rows, 1):
        if count > MAX_ROWS:
            raise origin.error(f"a file may have at most {MAX_ROWS:,} configurations.")
        labels = int(len(cells) == len(header) + 1) if labels is None else labels
        if len(cells) - labels != len(header):
            raise origin.error(
                f"this row has {len(cells) - labels} values for {len(header)} columns. Write NA "
                "for an inactive parameter, and put a value with spaces in quotes."
            )
        pairs = zip(header, cells[labels:], strict=True)
        yield {name: cell for name, cell in pairs if name in names}, origin


def _rows(text: str, source: str) -> Iterator[tuple[list[str], Origin]]:
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        matches = [match for match in _CELL.finditer(line) if match.lastindex]
        if cells := [re.sub(r"""\\(["'])""", r"\1", each[each.lastindex or 0]) for each in matches]:
            yield cells, Origin(source, number)


def _rounded(given: dict[str, Any], digits: dict[str, int]) -> dict[str, float]:
    """The values that have more decimals than their parameter's digits, without those."""
    reals = {name: given[name] for name in digits if isinstance(given.get(name), float)}
    rounded = {name: round_to(value, digits[name]) for name, value in reals.items()}
    return {name: value for name, value in rounded.items() if value != reals[name]}


def _value(cell: str, choices: dict[str, Any]) -> Any:
    """What is no valid value is passed on, for the space to refuse unless it is inactive."""
    if cell in choices:
        return choices[cell]
    if (
        cell[:1] == cell[-1:] == "'" and cell[1:-1] in choices
    ):  # irace keeps a value's single quotes
        return choices[cell[1:-1]]
    number = as_number(cell)
    if number is None or any(isinstance(each, str) for each in choices.values()):
        return cell
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
