"""The column that tells a problem's rows apart: by repeated runs, or by points of one run."""

from collections import Counter
from collections.abc import Sequence

from racing._errors import InputError
from racing._formats.tables.grid import listed
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.vocabulary import Counted, counted_by, is_measure

# A column tells rows apart if it makes at least so many groups out of one, on average.
_LEAST_SPLIT = 1.5
# Some runs may be missing. With many more gaps, whole scores could pass for a counter.
_MOSTLY_FULL = 0.9


def find_counter(
    free: list[Column], keys: list[Column], kind: Counted, score: Column | None, *, has_runs: bool
) -> Column | None:
    """The column that numbers the runs, or the checkpoints, among rows with the same `keys`."""
    numeric = [column for column in free if column.has_numbers or column.always_fails]
    if len(numeric) < (1 if score else 2):
        return None
    for column in numeric:
        named = counted_by(column.name)
        if named == "iteration":
            named = "checkpoint" if has_runs else "run"
        elif named is None and kind == "run" and not has_runs and column is numeric[0]:
            # Of two columns of a wide table, both are algorithms.
            is_spare = score is not None or len(numeric) > 2 or len(keys) > 1
            is_spare &= not is_measure(column.name)
            named = "run" if is_spare and _counts_each_group(column, keys) else None
        if named == kind == "run" and column.is_ids and _splits(column, keys):
            return column
        if named == kind == "checkpoint" and _marks_points(column, keys, has_runs=has_runs):
            return column
    return None


def repeating_folds(runs: list[Column], fold: Column, groups: list[Column]) -> list[Column]:
    """The columns of `runs` that tell repetitions of a cross-validation apart.

    A seed that changes with every fold, or only from group to group, is just a record.
    """
    kept = list(runs)
    for run in sorted(runs, key=lambda column: -len(column.values)):
        keys = [*groups, *(other for other in kept if other is not run)]
        names = Column(run.name, [cell.removesuffix(".0") for cell in run.filled])
        sizes, parts = _groups(keys, names)
        rows = len(run.cells)
        is_record = parts == rows or (parts == len(sizes) and len(names.values) > 1)
        if is_record and _groups(keys, fold)[1] == rows:
            kept.remove(run)
    return kept


def check_repeats(sheet: Sheet, keys: list[Column], unused: list[Column]) -> None:
    """Refuse to average rows that a column such as `metric` or `dimension` tells apart."""
    for column in unused:
        if keys and _splits(column, keys):
            raise InputError(
                f"{sheet.source}: rows of the same problem differ in {column.name!r} "
                f"({listed(dict.fromkeys(column.cells), most=3)}). Name that column with --run if "
                "it numbers repeated runs, with --checkpoint for points of one run, or with "
                "--algorithm. If it is part of the problem, give --problem for each such column."
            )


def counts_up(names: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(
        all(name == str(number) for number, name in enumerate(names, start)) for start in (0, 1)
    )


def _groups(keys: list[Column], column: Column) -> tuple[Counter, int]:
    """The sizes of the groups of rows with the same keys, and into how many it cuts them."""
    rows = list(zip(*(key.filled for key in keys), strict=True)) or [()] * len(column.cells)
    return Counter(rows), len(set(zip(rows, column.cells, strict=True)))


def _splits(column: Column, keys: list[Column]) -> bool:
    """Whether it cuts the groups alike. A measure has other values in each."""
    levels = len(set(column.cells))
    if levels == 1:
        return False
    groups, parts = _groups(keys, column)
    return levels <= max(groups.values()) and parts >= _LEAST_SPLIT * len(groups)


def _marks_points(column: Column, keys: list[Column], *, has_runs: bool) -> bool:
    """The `evaluations` that whole runs took may look the same, but algorithms share no points."""
    if column.words:
        return False
    groups, parts = _groups(keys, column)
    is_shared = has_runs or len(keys) < 2 or 2 * len(column.values) <= len(column.cells)
    return is_shared and parts == len(column.cells) >= _LEAST_SPLIT * len(groups)


def _counts_each_group(column: Column, keys: list[Column]) -> bool:
    """Whether it counts from 0 or 1, and never gives two rows of a group the same number."""
    if not column.is_ids:
        return False
    numbers = sorted({cell.removesuffix(".0") for cell in column.values}, key=lambda n: (len(n), n))
    if not counts_up(numbers):
        return False
    groups, parts = _groups(keys, column)
    return parts == len(column.cells) >= _MOSTLY_FULL * len(numbers) * len(groups)
