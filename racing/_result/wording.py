"""Numbers and users' text, at a length that suits a reader."""

from collections.abc import Iterable

from racing._history import Mean


def number(value: float | None, *, signed: bool = False) -> str:
    """
    >>> number(1234567.8), number(0.012345678), number(2.5, signed=True), number(None)
    ('1,234,568', '0.0123457', '+2.5', '–')
    """
    if value is None:
        return "–"
    sign = "+" if signed and value else ""
    digits = ".0f" if 1e4 <= abs(value) < 1e15 else ".4g" if signed else ".6g"
    return format(value + 0.0, f"{sign},{digits}")


def rounded(value: float) -> str:
    """To four digits, for a table of many figures.

    >>> rounded(1234.56), rounded(0.0123456), rounded(98765432.1)
    ('1,235', '0.01235', '98,765,432')
    """
    return number(value) if abs(value) >= 1e4 else format(value + 0.0, ",.4g")


def mean_cost(mean: Mean) -> str:
    """
    >>> mean_cost(Mean(0.6, True, 2, 0)), mean_cost(Mean(90.0, False, 3, 3))
    ('≥ 0.6', '90 (without 3 failed)')
    """
    if mean.value is None:
        return "failed" if mean.unpriced else number(None)
    left_out = f" (without {mean.unpriced:,} failed)" if mean.unpriced else ""
    return "≥ " * mean.is_lower_bound + number(mean.value) + left_out


def per_cent(share: float) -> str:
    """To two digits, so that a small gain does not read as none, nor a large one as all.

    >>> [per_cent(each) for each in (0.234, 0.0123, 0.00004, 0.9987, 12.5)]
    ['23', '1.2', '0.004', '99.9', '1,250']
    """
    size = 100 * abs(share)
    return format(size, ".1f" if 99 < size < 100 else ",.0f" if 10 <= size < 1e9 else ".2g")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Iterable[str], most: int = 8) -> str:
    """
    >>> listed("ab"), listed("abcde", 3)
    ('a and b', 'a, b, c and 2 more')
    """
    words = list(words)
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def clip(text: str, most: int = 80) -> str:
    """A long text loses its middle, since names and paths often differ only at their end.

    >>> clip("instances/train/0001.cnf", 17)
    'instance…0001.cnf'
    """
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
