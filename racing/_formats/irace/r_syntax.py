"""R's syntax. All of it is parsed, so that what we cannot work out is refused by its name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from racing._errors import InputError
from racing._formats.document import Origin

MAX_BYTES = 1 << 20
MAX_DEPTH = 80

Scalar = bool | float | str | None
"""None is NA."""


@dataclass(frozen=True)
class Constant:
    value: Scalar
    depth = 0
    names = frozenset[str]()


@dataclass(frozen=True)
class Name:
    name: str
    depth = 0

    @property
    def names(self) -> frozenset[str]:
        return frozenset([self.name])


@dataclass(frozen=True)
class Call:
    """As in R, operators and keywords are calls too. `labels` name the arguments, or are empty."""

    function: str
    arguments: "tuple[Node, ...]"
    labels: tuple[str, ...]
    depth: int

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset().union(*(each.names for each in self.arguments))


Node = Constant | Name | Call


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\#[^\n]*)
    |(?P<newline>\n)
    |(?P<raw>[rR](?:"\(.{0,500}?\)"|'\(.{0,500}?\)'))
    |(?P<number>(?:0[xX][0-9a-fA-F]{1,16}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?)
    |(?P<name>[\w.]+|`[^`\n]+`)
    |(?P<text>"(?:[^"\\]|\\(?s:.))*+"|'(?:[^'\\]|\\(?s:.))*+')
    |(?P<sign><<-|->>|:::?|<-|->|[<>=!]=|&&|\|[|>]|\*\*|%[^%\n]*%|[-+*/^<>=!&|~:$@()\[\]{},;\\])
    |(?P<stray>.)""",
    re.VERBOSE,
)
_SYNONYMS = {"&&": "&", "||": "|", "**": "^", "<<-": "<-", "->>": "->", ":::": "::"}
_COMPARISON, _SPECIAL = 8, 11
_BINDING = {"=": 1, "<-": 2, "->": 3, "~": 4, "|": 5, "&": 6, "+": 9, "-": 9, "*": 10, "/": 10}
_BINDING |= dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), _COMPARISON)
_BINDING |= {"|>": _SPECIAL, ":": 12, "^": 14}
_PREFIXES = {"~": 4, "!": 7, "-": 13, "+": 13}
_CONSTANTS: dict[str, Scalar] = {"TRUE": True, "FALSE": False, "Inf": float("inf")}
_CONSTANTS |= dict.fromkeys(("NA", "NaN", "NA_integer_", "NA_real_", "NA_character_"))
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{4}|.)", re.DOTALL)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"} | {each: each for each in "\\\"'` \n"}
_PLACEHOLDER = re.compile(
    r"__\w+__|(?<![\w)\]])\$\{?\w+\}?|\{\{ *\w+ *\}\}|@\w+@|<[A-Za-z_]+>|%[A-Z_]+%"
)


def parse_statements(text: str, origin: Origin) -> Iterator[tuple[Node, Origin]]:
    """Each statement, with the line that it starts on. `origin` is where the text starts."""
    return _Parser(text, origin).statements()


def parse_expression(text: str, origin: Origin) -> Node:
    statements = list(parse_statements(text, origin))
    if len(statements) != 1:
        raise origin.error(f"one R expression is needed here, got {text!r:.60}.")
    return statements[0][0]


class _Parser:
    def __init__(self, text: str, origin: Origin) -> None:
        self._origin, self._text = origin, text
        self._tokens: list[_Token] = []
        self._position = self._depth = 0
        self._open: list[_Token] = []
        line = 0
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or ""
            if kind != "skip":
                self._tokens.append(_Token(kind, _SYNONYMS.get(match[0], match[0]), line))
            if kind == "stray":  # parsing ends there
                break
            line += match[0].count("\n")
        self._tokens.append(_Token("end", "", self._tokens[-1].line if self._tokens else 0))

    def statements(self, closing: str = "") -> Iterator[tuple[Node, Origin]]:
        while (token := self._peek()).text != closing:
            if token.text in ("\n", ";"):
                self._position += 1
                continue
            node = self._expression()
            if self._peek().text not in ("\n", ";", closing):
                raise self._unexpected(self._peek())
            yield node, self._where(token)

    def _expression(self, floor: int = 0) -> Node:
        """Precedence climbing: takes the operators that bind tighter than `floor`."""
        self._depth += 1
        self._limit(self._depth)
        left = self._with_suffixes(self._operand())
        while (binding := _binding(token := self._peek())) > floor:
            self._position += 1
            operands = [left, self._expression(binding - (token.text in ("=", "<-", "^")))]
            while token.text in ("&", "|") and self._accept(token.text):
                operands.append(self._expression(binding))
            if binding == _COMPARISON == _binding(self._peek()):
                raise self._where(token).error("R cannot chain comparisons. Join them with &.")
            left = self._call(token.text, *operands)
        self._depth -= 1
        return left

    def _operand(self) -> Node:
        self._skip_newlines()
        token = self._take()
        if token.kind == "number":
            digits = token.text.removesuffix("L")
            return Constant(float(int(digits, 16) if "x" in digits.lower() else digits))
        if token.kind in ("text", "raw"):
            return Constant(token.text[3:-2] if token.kind == "raw" else self._unescape(token))
        if token.text in _PREFIXES:
            return self._call(token.text, self._expression(_PREFIXES[token.text]))
        if token.text in ("(", "{"):
            return self._group(token)
        if token.text in ("function", "\\", "if", "for", "while", "repeat"):
            return self._control(token.text)
        if token.kind != "name":
            raise self._unexpected(token)
        if token.text in _CONSTANTS:
            return Constant(_CONSTANTS[token.text])
        return self._call("c") if token.text == "NULL" else Name(token.text.strip("`"))

    def _group(self, opening: _Token) -> Node:
        self._open.append(opening)
        if opening.text == "(":
            inner = self._expression()
        else:
            inner = self._call("{", *(node for node, _ in self.statements("}")))
        self._expect(")" if opening.text == "(" else "}")
        self._open.pop()
        return inner

    def _control(self, keyword: str) -> Node:
        if keyword == "repeat":
            return self._call(keyword, self._expression())
        opening = self._expect("(")
        if keyword == "for":
            self._take()
            self._expect("in")
        head = self._arguments(keyword, opening)
        parts = [*head.arguments, self._expression()]
        if keyword == "if":
            start = self._position
            self._skip_newlines()
            if self._accept("else"):
                parts.append(self._expression())
            else:
                self._position = start
        return self._call("function" if keyword == "\\" else keyword, *parts)

    def _with_suffixes(self, node: Node) -> Node:
        while (token := self._peek()).text in ("(", "[", "$", "@", "::"):
            self._position += 1
            if token.text == "(":
                node = self._arguments(node.name if isinstance(node, Name) else "(", token)
            elif token.text == "[":
                is_double = self._accept("[")
                node = self._call("[", node, self._arguments("[", token))
                if is_double:
                    self._expect("]")
            elif (member := self._take()).kind not in ("name", "text"):
                raise self._unexpected(member)
            else:
                node = Name(member.text) if token.text == "::" else self._call(token.text, node)
        return node

    def _arguments(self, function: str, opening: _Token) -> Call:
        closing = ")" if opening.text == "(" else "]"
        self._open.append(opening)
        arguments, labels = [], []
        while not self._accept(closing):
            if self._accept(","):
                continue
            start, label = self._position, self._take()
            if label.kind in ("name", "text") and self._accept("="):
                labels.append(label.text.strip("`\"'"))
            else:
                labels.append("")
                self._position = start
            is_empty = self._peek().text in (",", closing)
            arguments.append(Constant(None) if is_empty else self._expression(_BINDING["="]))
            if self._peek().text != closing:
                self._expect(",")
        self._open.pop()
        return self._call(function, *arguments, labels=tuple(labels))

    def _call(self, function: str, *arguments: Node, labels: tuple[str, ...] = ()) -> Call:
        depth = 1 + max((each.depth for each in arguments), default=0)
        self._limit(depth)
        return Call(function, arguments, labels or ("",) * len(arguments), depth)

    def _limit(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self._where(self._peek()).error(f"this is nested more than {MAX_DEPTH} deep.")

    def _unescape(self, token: _Token) -> str:
        """A backslash that starts no escape stays, since it is most likely in a Windows path."""

        def replace(match: re.Match[str]) -> str:
            if len(match[1]) == 1:
                return _ESCAPES.get(match[1], match[0])
            character = chr(int(match[1][1:], 16))
            return character if character.isprintable() else match[0]

        return _ESCAPE.sub(replace, token.text[1:-1])

    def _skip_newlines(self) -> None:
        while self._tokens[self._position].kind == "newline":
            self._position += 1

    def _peek(self) -> _Token:
        if self._open and self._open[-1].text != "{":
            self._skip_newlines()
        return self._tokens[self._position]

    def _take(self) -> _Token:
        token = self._peek()
        if token.kind == "end":
            raise self._unexpected(token)
        self._position += 1
        return token

    def _accept(self, text: str) -> bool:
        found = self._peek().text == text
        self._position += found
        return found

    def _expect(self, text: str) -> _Token:
        token = self._take()
        if token.text != text:
            raise self._unexpected(token)
        return token

    def _where(self, token: _Token) -> Origin:
        start = self._origin.line
        return self._origin._replace(line=start and start + token.line)

    def _unexpected(self, token: _Token) -> InputError:
        where, line = self._where(token), self._text.split("\n")[token.line].strip()
        if placeholder := _PLACEHOLDER.search(line[:1000].partition("#")[0]):
            return where.error(f"{placeholder[0]} is a template's placeholder. Fill it in.")
        if token.kind == "end" and self._open:
            return self._where(self._open[-1]).error(f"this {self._open[-1].text} is never closed.")
        if token.kind in ("end", "newline"):
            return where.error(f"`{line:.80}` ends too soon.")
        if token.text in ("'", '"'):
            return where.error(f"a quote is never closed in `{line:.80}`.")
        return where.error(
            f"`{line:.80}` is not R: {token.text:.30} cannot stand there. Text and paths go in "
            'straight quotes, as in "./Instances".'
        )


def _binding(token: _Token) -> int:
    if token.kind != "sign":
        return 0
    return _SPECIAL if token.text.startswith("%") else _BINDING.get(token.text, 0)
