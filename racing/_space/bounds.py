"""The expressions of `constraints`: limits on the mean of a metric."""

import ast
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from racing._errors import InputError
from racing._space.expression import Compiler, Vocabulary, parse

_SIGNS = {ast.Lt: 1, ast.LtE: 1, ast.Gt: -1, ast.GtE: -1}
_HYPHENATED = re.compile(r"(?<![\w.])[^\W\d][\w.]*(?:-[^\W\d][\w.]*)+")


@dataclass(frozen=True)
class Bound:
    """`sign` is 1 for an upper limit and -1 for a lower one, so that a lower loss is safer."""

    metric: str
    sign: int
    limit: float
    is_strict: bool = False

    def holds(self, mean: float) -> bool:
        return self.sign * mean < self.sign * self.limit or (
            mean == self.limit and not self.is_strict
        )

    def __str__(self) -> str:
        relation = ("<" if self.sign > 0 else ">") + "=" * (not self.is_strict)
        return f"{self.metric} {relation} {self.limit:.12g}"


def bounds_in(source: str) -> list[Bound]:
    """
    >>> print(*bounds_in("peak-memory <= 2 * 1024 and 0.9 < accuracy <= 1"), sep=", ")
    peak-memory <= 2048, accuracy > 0.9, accuracy <= 1
    """
    try:
        text = source.replace("≤", "<=").replace("≥", ">=")
        tree, words = parse(text, Vocabulary(dict.fromkeys(_HYPHENATED.findall(text))))
        return list(_bounds(tree, Compiler(words, Vocabulary({}))))
    except (InputError, TypeError):
        raise InputError(
            f"cannot read `{source[:200]}` as a limit on the mean of one metric. Write it like "
            "`memory <= 2000` or `0.9 <= accuracy`, with a number that has no unit. To limit a sum "
            "or a ratio, make it a metric of its own. Put a name with spaces or signs in backticks."
        ) from None


def _bounds(node: ast.expr, compiler: Compiler) -> Iterator[Bound]:
    match node:
        case ast.BoolOp(op=ast.And(), values=parts):
            for part in parts:
                yield from _bounds(part, compiler)
        case ast.Compare(left=first, ops=ops, comparators=rest):
            for left, op, right in zip([first, *rest], ops, rest, strict=False):
                yield _bound(left, op, right, compiler)
        case _:
            raise TypeError


def _bound(left: ast.expr, op: ast.cmpop, right: ast.expr, compiler: Compiler) -> Bound:
    sign = _SIGNS.get(type(op), 0)
    if not compiler.word(left):
        left, right, sign = right, left, -sign
    limit = compiler.compile(right, depth=0)({})
    is_number = type(limit) in (int, float) and abs(limit) <= sys.float_info.max
    if not (sign and compiler.word(left) and is_number):
        raise TypeError
    return Bound(compiler.word(left), sign, float(limit), isinstance(op, ast.Lt | ast.Gt))
