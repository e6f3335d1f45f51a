"""A table of plain strings, which each readable format lays out in its own way."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

_GAP = 2


@dataclass(frozen=True, kw_only=True)
class Table:
    """The first `names` columns hold users' names. The `marked` rows deserve the eye.

    `bold` holds the row and column of each cell to stress, and the last `footer` rows sum up. A
    table that `splits` has a column for each algorithm, and may be too wide for a page.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    names: int = 1
    marked: frozenset[int] = frozenset()
    bold: frozenset[tuple[int, int]] = frozenset()
    footer: int = 0
    splits: bool = False
    note: str = ""

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[str]], **fields: Any) -> Self:
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        return cls(header=list(columns), rows=rows, **fields)

    def pieces(
        self, width: float, measure: Callable[[str], float], widest_name: float = math.inf
    ) -> list[Self]:
        """Tables of at most this `width`, each of which repeats the names.

        A name past `widest_name` is wrapped, but a number never is.
        """
        if not self.splits:
            return [self]
        sizes = []
        for place, (name, *cells) in enumerate(zip(self.header, *self.rows, strict=True)):
            size = min(max(map(measure, cells)), widest_name if place < self.names else math.inf)
            sizes.append(_GAP + max(size, min(measure(name), widest_name)))
        groups: list[list[int]] = []
        for place in range(self.names, len(sizes)):
            if not groups or sum(sizes[each] for each in [*groups[-1], place]) > width:
                groups.append(list(range(self.names)))
            groups[-1].append(place)
        return [
            replace(
                self,
                title=self.title + ", continued" * (group is not groups[0]),
                header=[self.header[place] for place in group],
                rows=[[row[place] for place in group] for row in self.rows],
                bold=frozenset((row, group.index(at)) for row, at in self.bold if at in group),
                note=self.note if group is groups[-1] else "",
            )
            for group in groups
        ]
