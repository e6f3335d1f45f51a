"""What a user can say to settle an ambiguous table."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Each field is a flag of `racing compare`. What is left out is worked out from the file."""

    problem: tuple[str, ...] = ()
    algorithm: str | None = None
    score: str | None = None
    run: tuple[str, ...] = ()
    checkpoint: str | None = None
    failed: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
