"""Numbers and users' text, at a length that suits a reader."""

from collections.abc import Iterable

from racing._history import Mean
from racing._spec import DEFAULT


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


def change(ratio: float, is_time: bool = False) -> str:
    less, more = ("faster", "slower") if is_time else ("lower", "higher")
    return f"{per_cent(ratio - 1)}% {less if ratio < 1 else more}"


def span_of_changes(low: float, high: float, is_time: bool = False) -> str:
    """
    >>> span_of_changes(0.7, 0.85), span_of_changes(0.9, 1.2)
    ('15 to 30%', '10% lower to 20% higher')
    """
    if low <= 1 <= high:
        return f"{change(low, is_time)} to {change(high, is_time)}"
    near, far = sorted((abs(low - 1), abs(high - 1)))
    return f"{per_cent(near)} to {per_cent(far)}%"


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


def called(name: str) -> str:
    """A candidate, in a sentence."""
    return "the default" if name == DEFAULT else clip(name, 40)


def clip(text: str, most: int = 80) -> str:
    """A long text loses its middle, since names and paths often differ only at their end.

    >>> clip("instances/train/0001.cnf", 17)
    'instance…0001.cnf'
    """
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
