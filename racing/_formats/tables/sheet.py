"""A table as named columns of text."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from racing._errors import InputError
from racing._formats.tables.failures import failure_in_cell
from racing._formats.tables.grid import listed
from racing._formats.tables.numbers import is_missing, is_number, unusual


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: list[str]

    @cached_property
    def values(self) -> set[str]:
        """The distinct cells, less the missing ones."""
        return set(self.cells) - {cell for cell in self.unusual if is_missing(cell)}

    @cached_property
    def unusual(self) -> list[str]:
        """The distinct cells that are not plain numbers, in order."""
        return unusual(dict.fromkeys(self.cells))

    @cached_property
    def words(self) -> set[str]:
        """The values that are not numbers."""
        return {cell for cell in self.unusual if not is_missing(cell) and not is_number(cell)}

    @property
    def has_numbers(self) -> bool:
        return len(self.words) < len(self.values)

    @cached_property
    def has_text(self) -> bool:
        """Whether some cell is neither a number nor a word for a failed run."""
        return not all(map(failure_in_cell, self.words))

    @cached_property
    def always_fails(self) -> bool:
        """As the column of an algorithm that never finished. One of remarks is mostly blank."""
        if self.has_numbers or self.has_text:
            return False
        return not any(map(is_missing, self.unusual))

    @cached_property
    def filled(self) -> list[str]:
        """The cells, where a blank is a merged cell that continues the one above it."""
        if "" not in self.cells:
            return self.cells
        filled = self.cells[:1]
        for cell in self.cells[1:]:
            filled.append(cell or filled[-1])
        return filled

    @cached_property
    def is_ids(self) -> bool:
        return all(cell.removesuffix(".0").lstrip("-").isdecimal() for cell in self.values)


@dataclass(frozen=True)
class Sheet:
    """Named columns of equal length, and the line on which each row stands."""

    source: str
    header_line: int
    lines: list[int]
    columns: list[Column]
    notes: tuple[str, ...]

    def column(self, name: str) -> Column:
        for same in (str, str.casefold):
            for column in self.columns:
                if same(column.name) == same(name):
                    return column
        names = listed((column.name for column in self.columns), most=20)
        raise InputError(f"{self.source}: no column {name!r}. It has {names}.")

    def only(self, columns: list[Column], role: str, advice: str) -> Column | None:
        """The column that has this role, if no other could have it too."""
        if len(columns) > 1:
            names = listed(column.name for column in columns)
            raise InputError(f"{self.source}: each of {names} could be the {role}. {advice}")
        return columns[0] if columns else None

    def without(self, names: Sequence[str]) -> Sheet:
        dropped = [self.column(name) for name in names]
        kept = [column for column in self.columns if column not in dropped]
        if not kept:
            raise InputError(f"{self.source}: --ignore leaves no column.")
        return replace(self, columns=kept)

    def only_rows(self, kept: Sequence[bool], note: str) -> Sheet:
        return replace(
            self,
            lines=list(itertools.compress(self.lines, kept)),
            columns=[Column(c.name, list(itertools.compress(c.cells, kept))) for c in self.columns],
            notes=(*self.notes, note),
        )
