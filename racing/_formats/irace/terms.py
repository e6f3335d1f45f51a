"""Pieces of an expression of ours, put together with no more brackets than they need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from racing._errors import InputError
from racing._formats.irace.r_syntax import Scalar
from racing._space.expression import MAX_LENGTH, write_value

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(9)

ARITHMETIC = {
    "+": ("+", _SUM),
    "-": ("-", _SUM),
    "*": ("*", _PRODUCT),
    "/": ("/", _PRODUCT),
    "%%": ("%", _PRODUCT),
    "%/%": ("//", _PRODUCT),
    "^": ("**", _POWER),
}


@dataclass(frozen=True)
class Term:
    """`kind` is text, whole, real or logical. `name` is set if the term is just a parameter.

    `branches` are the two values of an `ifelse`.
    """

    code: str
    kind: str
    binding: int = _ATOM
    name: str = ""
    is_constant: bool = False
    value: Scalar = None
    branches: "tuple[Term, ...]" = ()

    def __post_init__(self) -> None:
        if len(self.code) > MAX_LENGTH:
            raise InputError(f"an expression may have at most {MAX_LENGTH:,} characters.")

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


def constant(value: Scalar) -> Term:
    if value is None:
        return Term('number("NA")', "logical", is_constant=True)
    code = write_value(value)
    kind = {bool: "logical", str: "text"}.get(type(value), "real")
    if isinstance(value, float) and value.is_integer():
        kind = "whole"
    return Term(code, kind, _SIGN if code[0] == "-" else _ATOM, is_constant=True, value=value)


def call(function: str, terms: Sequence[Term], kind: str) -> Term:
    return Term(f"{function}({', '.join(each.code for each in terms)})", kind)


def connect(word: str, terms: Sequence[Term]) -> Term:
    if len(terms) < 2:
        return terms[0] if terms else constant(word == "and")
    # An `and` inside an `or` gets brackets too, for the reader.
    binding = _AND if word == "and" else _OR
    parts = (each.code if each.binding == binding else each.within(_NOT) for each in terms)
    return Term(f" {word} ".join(parts), "logical", binding)


def negate(term: Term) -> Term:
    return Term(f"not {term.within(_ATOM)}", "logical", _NOT)


def comparison(sign: str, left: Term, right: Term) -> Term:
    return Term(f"{left.within(_SUM)} {sign} {right.within(_SUM)}", "logical", _COMPARISON)


def among(term: Term, values: Sequence[Any], *, inverted: bool = False) -> Term:
    listed = ", ".join(map(write_value, values))
    if len(values) == 1:
        test = f"{'!=' if inverted else '=='} {listed}"
    else:
        test = f"{'not in' if inverted else 'in'} [{listed}]"
    return Term(f"{term.within(_SUM)} {test}", "logical", _COMPARISON)


def arithmetic(operator: str, terms: Sequence[Term]) -> Term:
    sign, binding = ARITHMETIC[operator]
    is_whole = sign not in ("/", "**") and all(each.kind != "real" for each in terms)
    kind = "whole" if is_whole else "real"
    if len(terms) == 1:
        return Term(f"{sign}{terms[0].within(_POWER)}", kind, _SIGN)
    left, right = terms[0].within(binding + (sign == "**")), terms[1].within(binding + 1)
    return Term(f"{left} {sign} {right}", kind, binding)
