"""Parameter files: a table of parameters, and since irace 4, `[forbidden]` and `[global]`."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from racing._errors import InputError, suggest
from racing._formats.document import Document, Origin
from racing._formats.irace.conditions import Translator, Variable
from racing._formats.irace.r_syntax import Call, Constant, Node, parse_expression, parse_statements
from racing._formats.irace.r_values import as_number
from racing._formats.irace.switches import doubts_about, needs_whole_line, switch_of, texts_of
from racing._space.expression import as_text
from racing._spec.parameter import MAX_CHOICES, MAX_DIGITS, MAX_PARAMETERS
from racing._targets.shell_words import expand_variables, unset_variables
from racing._yaml_text import numbers_or_texts

_DEFAULT_DIGITS = 4

_QUOTED = r""""[^"]*"|'[^']*'"""
_CODE = re.compile(rf"(?:{_QUOTED}|[^#])*+")
_NAME = re.compile(r"""([^\s"'(),|]+)\s*""")
_SWITCH = re.compile(rf"({_QUOTED})\s*")
_TYPE = re.compile(r"([ir]\s*,\s*log|[cior])\s*(?=\()")
_PIECE = re.compile(rf"""(?<=[(,])\s*(?:{_QUOTED})|[(),]|[^(),]+""")
_SECTION = re.compile(r"\[\s*(\w+)\s*\]")
_SHAPE = 'A line is like: ants "--ants " i (5, 100) | algorithm == "acs"'

Rule = tuple[Node, Origin]


@dataclass(frozen=True)
class Row:
    """One line of the table. `texts` are the choices, or the two bounds.

    `written` has each choice as irace writes it on the runner's line: with its single quotes.
    """

    name: str
    switch: str
    type: str
    log: bool
    texts: list[str]
    written: dict[str, str]
    bounds: list[Node]
    condition: Node | None
    origin: Origin


@dataclass
class ParameterFile:
    source: str
    rows: dict[str, Row] = field(default_factory=dict)
    forbidden: list[Rule] = field(default_factory=list)
    digits: int | None = None

    @property
    def needs_whole_line(self) -> bool:
        texts = (text for row in self.rows.values() for text in texts_of(row.switch, row.written))
        return any(map(needs_whole_line, texts))


def parse_parameters(text: str, source: str, *, as_in_1_0: bool = False) -> ParameterFile:
    """racing 1.0 took single quotes off a value before it reached the runner's line."""
    file = ParameterFile(source)
    for section, lines in _sections(text.replace("\xa0", " "), source):
        if section == "forbidden":
            code = "\n".join(line for line, _ in lines)
            file.forbidden += parse_statements(code, lines[0][1]) if lines else ()
            continue
        for line, origin in lines:
            if line and section == "global":
                file.digits = _global_digits(line, origin)
            elif line:
                _add_row(file, line, origin, as_in_1_0)
    if not file.rows:
        raise InputError(f"{source}: there is no parameter in this file. {_SHAPE}")
    return file


def translate_parameters(
    file: ParameterFile,
    digits: int | None = None,
    forbidden: Sequence[Rule] = (),
    *,
    splits_last: bool = False,
) -> Document:
    """`parameters` and `forbidden`. The other arguments are what a scenario or a spec adds."""
    places = file.digits or digits or _DEFAULT_DIGITS
    rules = [*file.forbidden, *forbidden]
    choices = {
        name: numbers_or_texts(row.texts) for name, row in file.rows.items() if not row.bounds
    }
    document, read_as_text = _translate(file, choices, places, rules, splits_last)
    # The number 1 would forget that it was typed as 1.0, which matters to a comparison of texts.
    if spelt := {
        name: file.rows[name].texts
        for name in read_as_text & choices.keys()
        if list(map(as_text, choices[name])) != file.rows[name].texts
    }:
        document, _ = _translate(file, choices | spelt, places, rules, splits_last)
    return document


def _sections(text: str, source: str) -> Iterator[tuple[str, list[tuple[str, Origin]]]]:
    """The lines of each section, without their comments."""
    section, lines = "", list[tuple[str, Origin]]()
    for number, whole in enumerate(text.split("\n"), 1):
        line, origin = _CODE.findall(whole)[0].strip(), Origin(source, number)
        if heading := _SECTION.fullmatch(line):
            yield section, lines
            section, lines = heading[1].lower(), []
            if section not in (known := ("forbidden", "global")):
                raise origin.error(f"{line:.40} is not a section. {suggest(section, known)}")
        else:
            lines.append((line, origin))
    yield section, lines


def _global_digits(line: str, origin: Origin) -> int:
    match = re.fullmatch(r"digits\s*(?:=|<-)\s*([0-9]{1,2})L?", line)
    if not match or not 1 <= int(match[1]) <= MAX_DIGITS:
        raise origin.error(f"[global] takes only `digits = N`, with N from 1 to {MAX_DIGITS}.")
    return int(match[1])


def _add_row(file: ParameterFile, line: str, origin: Origin, as_in_1_0: bool) -> None:
    fields, rest = [], line
    for pattern, what in (
        (_NAME, "a parameter's name"),
        (_SWITCH, 'a switch in straight quotes, or "" for none,'),
        (_TYPE, "a type (c, o, i, r, i,log or r,log) and then values in brackets"),
    ):
        if not (match := pattern.match(rest)):
            found = f"`{rest:.40}`" if rest else "the end of the line"
            raise origin.error(f"{what} should stand before {found}. {_SHAPE}")
        fields.append(match[1])
        rest = rest[match.end() :]
    name, switch, kind = fields
    origin = origin._replace(label=name)
    if name in file.rows:
        raise origin.error(f"this is defined twice, first on line {file.rows[name].origin.line}.")
    if len(file.rows) == MAX_PARAMETERS:
        raise origin.error(f"a file may have at most {MAX_PARAMETERS:,} parameters.")
    with origin.blamed():
        items, rest = _domain(rest)
        texts = [each[1:-1] if re.fullmatch(_QUOTED, each) else each for each in items]
        if kind[0] in "ir":
            texts = list(map(_with_variables, texts))
    if rest and not rest.startswith("|"):
        raise origin.error(f"a | must stand before the condition `{rest:.40}`.")
    if kind[0] in "ir" and len(texts) != 2:
        raise origin.error(
            f"a range needs two bounds, got ({', '.join(texts):.60}). To fix or list values, use "
            "the type c."
        )
    bounds = [parse_expression(text, origin) for text in texts if kind[0] in "ir"]
    condition = parse_expression(rest[1:], origin) if rest else None
    if condition == Constant(True):
        condition = None
    log = kind.endswith("log")
    written = {
        text: item if item[0] == "'" and not as_in_1_0 else text
        for text, item in zip(texts, items, strict=True)
        if not bounds
    }
    file.rows[name] = Row(
        name, switch[1:-1], kind[0], log, texts, written, bounds, condition, origin
    )


def _with_variables(bound: str) -> str:
    if unset := unset_variables(bound):
        raise InputError(
            f"the environment variable {unset[0]} is not set. Set it, or write a number."
        )
    return expand_variables(bound)


def _domain(text: str) -> tuple[list[str], str]:
    """The values between the brackets that `text` starts with, and what follows them.

    >>> _domain('(a b , "c,)", min(x, 3)) | y')
    (['a b', '"c,)"', 'min(x, 3)'], '| y')
    """
    items: list[list[str]] = [[]]
    depth = 0
    for match in _PIECE.finditer(text, 1):
        if match[0] == ")" and not depth:
            texts = [item for pieces in items if (item := "".join(pieces).strip())]
            if not texts:
                raise InputError("there are no values between the brackets.")
            if len(texts) > MAX_CHOICES:
                raise InputError(f"a parameter may have at most {MAX_CHOICES:,} values.")
            return texts, text[match.end() :].strip()
        depth += (match[0] == "(") - (match[0] == ")")
        if match[0] == "," and not depth:
            items.append([])
        else:
            items[-1].append(match[0])
    raise InputError("the bracket around the values is never closed.")


def _translate(
    file: ParameterFile,
    choices: dict[str, list[Any]],
    digits: int,
    rules: Sequence[Rule],
    splits_last: bool,
) -> tuple[Document, set[str]]:
    tests = [row.condition for row in file.rows.values() if row.condition]
    tests += [rule for rule, _ in rules]
    constants = {text for test in tests for text in _texts_in(test)}
    tested = {name for test in tests for name in test.names}
    translator = Translator(
        {
            name: Variable(
                dict(zip(_as_compared(row, constants), choices.get(name, ()), strict=False)),
                is_integer=row.type == "i",
                may_be_inactive=bool(row.condition) or any(each.names for each in row.bounds),
            )
            for name, row in file.rows.items()
        }
    )
    document, doubts = Document(file.source, {}), translator.doubts

    def pass_on_doubts(origin: Origin) -> None:
        document.notes += map(origin.say, dict.fromkeys(doubts))
        doubts.clear()

    for name, row in file.rows.items():
        with row.origin.blamed():
            if row.bounds:
                settings = _range(row, translator, digits)
            else:
                settings = _choices(row, choices[name])
            if row.condition:
                settings["when"] = translator.condition(row.condition)
            settings["switch"] = switch_of(row.switch, row.written, splits_last=splits_last)
        for text in texts_of(row.switch, row.written):
            doubts += doubts_about(text, splits_last=splits_last)
        if name in tested and _has_single_quotes(row) and _as_compared(row, constants) == row.texts:
            doubts.append(
                "conditions compare these values without their single quotes. In irace the quotes "
                "are part of the value, so no such comparison holds there."
            )
        document.add_parameter(name, settings, row.origin, () if row.bounds else row.texts)
        pass_on_doubts(row.origin)
    for rule, origin in rules:
        with origin.blamed():
            document.forbid(translator.condition(rule), origin)
        pass_on_doubts(origin)
    return document, translator.read_as_text


def _texts_in(node: Node) -> Iterator[str]:
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from _texts_in(argument)
    elif isinstance(node, Constant) and isinstance(node.value, str):
        yield node.value


def _has_single_quotes(row: Row) -> bool:
    return any(text != written for text, written in row.written.items())


def _as_compared(row: Row, constants: set[str]) -> list[str]:
    """With their single quotes, as in irace, if any condition writes one of them so."""
    quoted = {written for text, written in row.written.items() if text != written}
    return list(row.written.values()) if quoted & constants else row.texts


def _choices(row: Row, values: list[Any]) -> dict[str, Any]:
    seen = set()
    for text in row.texts:
        if text in seen:
            raise InputError(f"the value {text!r:.60} is listed twice.")
        seen.add(text)
    return {"choices": values} | ({"ordered": True} if row.type == "o" else {})


def _range(row: Row, translator: Translator, digits: int) -> dict[str, Any]:
    bounds = [translator.bound(each, integer=row.type == "i") for each in row.bounds]
    if bounds[0] == bounds[1]:
        raise InputError(
            f"the range ({', '.join(row.texts):.60}) has no width. To fix the value, write "
            f"c ({row.texts[0]:.30})."
        )
    settings: dict[str, Any] = {"range": bounds}
    if row.type == "i":
        settings["type"] = "int"
    if row.log:
        settings["log"] = True
    if row.type == "r":
        typed = [each for each, text in zip(bounds, row.texts, strict=True) if as_number(text)]
        places = _places(bounds, typed, digits)
        if places != digits and any(round(each, digits) != each for each in typed):
            translator.doubts.append(
                f"its bounds need more than {digits} decimal places, so its values get more."
            )
        if places is not None:
            settings["digits"] = places
    return settings


def _places(bounds: list[Any], typed: list[float], digits: int) -> int | None:
    """Enough decimal places for the typed bounds, or None if there is no such number."""
    if any(abs(each) >= 10.0**MAX_DIGITS for each in bounds if not isinstance(each, str)):
        return None
    needed = max((-int(Decimal(repr(each)).as_tuple().exponent) for each in typed), default=0)
    if needed <= digits:
        return digits
    if not any(isinstance(each, str) for each in bounds):  # and for a hundred values between them
        needed = max(needed, 2 - math.floor(math.log10(abs(bounds[1] - bounds[0]))))
    return needed if needed <= MAX_DIGITS else None
