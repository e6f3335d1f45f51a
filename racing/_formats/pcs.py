"""PCS files, in the syntax of ParamILS and in that of SMAC 2.10 and later, or in a mix of both."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from racing._errors import InputError, suggest
from racing._formats.document import Document, Origin
from racing._space.expression import MAX_LENGTH, write_name, write_value
from racing._spec.parameter import MAX_PARAMETERS
from racing._yaml_text import numbers_or_texts, scalar

_NAME = r"[^\s{}\[\]|,=]++"
DECLARATION = re.compile(
    rf"(?P<name>{_NAME})\s*+(?P<type>categorical|ordinal|integer|real)?\s*+"
    r"(?:\{(?P<choices>[^{}]*+)\}|\[(?P<bounds>[^\[\]]*+)\])\s*+"
    r"(?:\[(?P<default>[^\[\]]*+)\])?\s*+(?P<flags>[a-z ]*+)"
)
_CONDITION = re.compile(rf"({_NAME})\s*\|(.*)")
_HEADING = re.compile(r"(?:conditionals?|conditions|forbidden)\s*:", re.IGNORECASE)
_CLAUSE = re.compile(
    r"(?P<name>[^\s{}=!<>]++)\s*+(?:in\s*+\{(?P<set>[^{}]*+)\}|(?P<sign>[=!<>]=|[=<>])(?P<value>.*))"
)
_SIGNS = {"&&": "and", "||": "or", "!": "not", "=": "==", "^": "**"}
_SIGN = r"&&|\|\||[=!<>]=|[-+*/%^()<>=!,]"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?![\w.])"
_SHAPE = (
    "A line is like `ants integer [5, 100] [10] log`, `kind {a, b} [a]` or `ants | kind in {a}`."
)

Parameters = Mapping[str, dict[str, Any]]


def parse_pcs(text: str, source: str) -> Document:
    """`parameters` and `forbidden`. A clause about an inactive parameter does not hold."""
    document = Document(source, {})
    clauses: list[tuple[str, Origin]] = []
    for line, origin in _lines(text, source):
        if line.startswith("{") or _CONDITION.match(line):
            clauses.append((line, origin))
        elif match := DECLARATION.fullmatch(line):
            _declare(document, match, origin._replace(label=match["name"]))
        else:
            raise origin.error(f"cannot read `{line:.80}`. {_SHAPE}")
    if not document.data:
        raise InputError(f"{source}: there is no parameter in this file. {_SHAPE}")
    parameters = document.data["parameters"]
    conditions: dict[str, list[str]] = {}
    for line, origin in clauses:
        with origin.blamed():
            if len(line) > MAX_LENGTH:
                raise InputError(f"a clause may have at most {MAX_LENGTH:,} characters.")
            if match := _CONDITION.match(line):
                _settings(match[1], parameters)
                conditions.setdefault(match[1], []).append(_condition(match[2], parameters))
                document.origins["parameters", match[1], "when"] = origin
            else:
                document.forbid(_forbidden(line, parameters), origin)
    for name, parts in conditions.items():  # all the lines about one parameter must hold
        parameters[name]["when"] = " and ".join(
            f"({part})" if " or " in part and len(parts) > 1 else part
            for part in dict.fromkeys(parts)
        )
    return document


def _lines(text: str, source: str) -> Iterator[tuple[str, Origin]]:
    for number, whole in enumerate(text.split("\n"), 1):
        line = re.sub(r"\s", " ", whole.partition("#")[0]).strip()
        if line and not _HEADING.fullmatch(line):
            yield line, Origin(source, number)


def _declare(document: Document, match: re.Match[str], origin: Origin) -> None:
    if first := document.origins.get(("parameters", match["name"])):
        raise origin.error(f"this is defined twice, first on line {first.line}.")
    if len(document.data.get("parameters", ())) == MAX_PARAMETERS:
        raise origin.error(f"a file may have at most {MAX_PARAMETERS:,} parameters.")
    texts = [] if match["choices"] is None else _items(match["choices"])
    with origin.blamed():
        settings = _range(match) if match["choices"] is None else _choices(match, texts)
        if match["default"] is not None:
            settings["default"] = _value(match["default"], match["name"], settings)
    document.add_parameter(match["name"], settings, origin, texts)


def _choices(match: re.Match[str], texts: list[str]) -> dict[str, Any]:
    if match["type"] in ("integer", "real"):
        raise InputError(f"the type {match['type']} takes a range, as in [1, 10].")
    if match["flags"] not in ("", "i"):  # some files mark whole numbers among choices too
        raise InputError(f"`{match['flags']:.20}` does not go with a set of values.")
    if not texts:
        raise InputError("there are no values between the braces.")
    ordered = {"ordered": True} if match["type"] == "ordinal" else {}
    return {"choices": numbers_or_texts(texts), **ordered}


def _range(match: re.Match[str]) -> dict[str, Any]:
    if match["type"] in ("categorical", "ordinal"):
        raise InputError(f"the type {match['type']} takes a set, as in {{a, b}}.")
    flags = match["flags"].replace(" ", "").replace("log", "l")
    if flags not in ("", "i", "l", "il", "li"):
        raise InputError(f"after the default come only i, l or log, got `{match['flags']:.20}`.")
    bounds = [_number(text) for text in _items(match["bounds"])]
    if len(bounds) != 2:
        raise InputError(f"a range needs two bounds, got [{match['bounds']:.60}].")
    is_integer = match["type"] == "integer" or "i" in flags
    bounds = [int(each) if is_integer and each % 1 == 0 else float(each) for each in bounds]
    if bounds[0] == bounds[1]:
        return {"choices": bounds[:1]}
    extras = {"type": "int" if is_integer else None, "log": "l" in flags}
    return {"range": bounds} | {key: value for key, value in extras.items() if value}


def _items(text: str) -> list[str]:
    return [_unquoted(item) for item in text.split(",") if item.strip()]


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if re.fullmatch(r""""[^"]*"|'[^']*'""", text) else text


def _number(text: str) -> int | float:
    number = scalar(text)
    if type(number) not in (int, float) or not math.isfinite(number):
        raise InputError(f"{text!r:.40} is not a finite number.")
    return number


def _settings(name: str, parameters: Parameters) -> dict[str, Any]:
    if name not in parameters:
        raise InputError(f"there is no parameter {name!r:.60}. {suggest(name, parameters)}")
    return parameters[name]


def _value(text: str, name: str, settings: dict[str, Any]) -> Any:
    text = _unquoted(text)
    if "range" in settings:
        return _number(text)
    value = scalar(text)
    for choice in settings["choices"]:
        if choice == text or (choice == value and not isinstance(value, bool)):
            return choice
    known = suggest(text, map(str, settings["choices"]))
    raise InputError(f"{text!r:.60} is not a value of {name}. {known}")


def _condition(text: str, parameters: Parameters) -> str:
    """Clauses joined by && and ||, of which && binds tighter."""
    alternatives = [
        " and ".join(_clause(clause, parameters) for clause in alternative.split("&&"))
        for alternative in text.split("||")
    ]
    return " or ".join(alternatives)


def _clause(text: str, parameters: Parameters) -> str:
    if not (match := _CLAUSE.fullmatch(text.strip())):
        raise InputError(
            f"cannot read the clause `{text.strip():.60}`. Write it like `kind in {{a, b}}`, "
            "`kind == a` or `ants > 10`."
        )
    name, sign = match["name"], _SIGNS.get(match["sign"], match["sign"] or "in")
    settings = _settings(name, parameters)
    texts = _items(match["set"]) if sign == "in" else [match["value"]]
    values = [_value(each, name, settings) for each in texts]
    if sign not in ("in", "==", "!=") and "choices" in settings:
        choices = settings["choices"]
        if "ordered" in settings:  # by position, which need not be the order of numbers
            place = choices.index(values[0])
            values = choices[:place] if "<" in sign else choices[place + 1 :]
            values, sign = values + [choices[place]] * ("=" in sign), "in"
        elif isinstance(choices[0], str):
            raise InputError(f"{name} has no order, so {sign} does not apply. Make it ordinal.")
    listed = ", ".join(map(write_value, values))
    if sign == "in" and len(values) != 1:
        return f"{write_name(name)} in [{listed}]"
    return f"{write_name(name)} {sign.replace('in', '==')} {listed}"


def _forbidden(line: str, parameters: Parameters) -> str:
    if not line.endswith("}"):
        raise InputError("a forbidden clause ends with }, as in {kind=a, ants=5}.")
    parts = line[1:-1].split(",")
    pairs = [re.fullmatch(r"\s*([^\s=!<>]+)\s*=([^=&|]*)", part) for part in parts]
    if all(pairs):
        return " and ".join(_clause(part, parameters) for part in parts)
    return _formula(line[1:-1], parameters)


def _formula(text: str, parameters: Parameters) -> str:
    """SMAC's longer form, with logic and arithmetic. Names may hold signs, so they go first."""
    present = sorted((name for name in parameters if name in text), key=len, reverse=True)
    names = "|".join(map(re.escape, present)) or "(?!)"
    tokens = re.compile(
        rf"(?P<name>{names})(?![\w.:@])(?:\s*(?P<sign>[=!]?=)\s*(?P<value>[^\s()&|,]+))?"
        rf"|(?P<plain>{_SIGN}|{_NUMBER}|[a-z]+(?=\s*\())|(?P<word>[^\s()&|,=!<>]+|\S)"
    )
    words, position = [], 0
    while match := tokens.search(text, position):
        position = match.end()
        if name := match["name"]:
            choices = parameters[name].get("choices", [0])
            if match["sign"] and isinstance(choices[0], str) and match["value"] not in parameters:
                words.append(_clause(match[0], parameters))
            else:
                words.append(write_name(name))
                position = match.end("name")
        elif match["plain"]:
            words.append(_SIGNS.get(match[0], match[0]))
        elif any(match[0] in each.get("choices", ()) for each in parameters.values()):
            words.append(write_value(match[0]))
        else:
            _settings(match[0], parameters)
    return " ".join(words)
