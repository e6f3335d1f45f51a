"""Numbers and users' text, at a length that suits a reader."""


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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def clip(text: str, most: int = 80) -> str:
    """A long text loses its middle, since names and paths often differ only at their end.

    >>> clip("instances/train/0001.cnf", 17)
    'instance…0001.cnf'
    """
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
