"""Which columns name the problem, algorithm, run and fold, and which hold scores."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal

from racing._errors import InputError
from racing._formats.tables.numbers import is_number
from racing._formats.tables.options import TableOptions
from racing._formats.tables.problems import problem_columns
from racing._formats.tables.repeats import check_repeats, counts_up, find_counter, repeating_folds
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.statuses import (
    check_owners,
    flags_of_algorithms,
    is_own_flag,
    is_status,
    stated_statuses,
)
from racing._formats.tables.summaries import is_summary_column
from racing._formats.tables.vocabulary import (
    Role,
    counted_by,
    is_measure,
    is_only_a_quantity,
    role_of,
)

Across = Literal["algorithm", "problem", "run", "fold"]

_EXPORT_COLUMNS = {"round", "candidate", "instance", "seed", "status", "cost"}
_NUMBERED = re.compile(r"(\D*)\d+")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """`across` says what the headers of the `scores` name: in a wide table, the algorithms.

    A long table has one column of scores, whose header names the measure.
    """

    problem: list[Column]
    algorithm: Column | None
    run: list[Column]
    fold: Column | None = None
    checkpoint: Column | None = None
    scores: list[Column] = field(default_factory=list)
    statuses: list[Column] = field(default_factory=list)
    across: Across | None = None

    @property
    def keys(self) -> list[Column]:
        single = filter(None, [self.algorithm, self.fold, self.checkpoint])
        return [*self.problem, *self.run, *single]


def is_export(sheet: Sheet) -> bool:
    """Whether `racing export` wrote the table."""
    return {column.name for column in sheet.columns} >= _EXPORT_COLUMNS


def find_layout(sheet: Sheet, options: TableOptions, *, is_part: bool = False) -> Layout:
    """A sheet that `is_part` of several files may hold one algorithm, which it does not name."""
    _check_names(sheet, options, is_part=is_part)
    if is_export(sheet):
        return _export_layout(sheet, options)
    score = sheet.column(options.score) if options.score else None
    free = [column for column in sheet.columns if column is not score]
    layout = _with_keys(sheet, options, free)
    layout = _with_counters(layout, free, score)
    if layout.fold and not options.run:
        groups = [key for key in layout.keys if key is not layout.fold and key not in layout.run]
        layout = replace(layout, run=repeating_folds(layout.run, layout.fold, groups))
    numeric = _possible_scores(free, least=1 if is_part else 2)
    if layout.algorithm is None and (score or len(numeric) == 1) and not is_part:
        guessed = [] if options.problem else [c for c in layout.problem if not role_of(c.name)]
        layout = replace(layout, algorithm=_unnamed_algorithm_column(sheet, free, guessed))

    across = None if score else _across(sheet, layout, numeric, is_part=is_part)
    if across is None:
        flags = [column for column in free if is_own_flag(column)]
        scores = [score or _score_column(sheet, [c for c in numeric if c not in flags] or numeric)]
        statuses = [*layout.statuses, *(flag for flag in flags if flag not in scores)]
        layout = replace(layout, scores=scores, statuses=statuses)
    else:
        flags = flags_of_algorithms(free, numeric)
        scores, statuses = [c for c in numeric if c not in flags], [*layout.statuses, *flags]
        check_owners(sheet.source, statuses, scores)
        layout = replace(layout, scores=scores, statuses=statuses, across=across)
    _check_layout(sheet, layout, free, is_part=is_part)
    return layout


def _export_layout(sheet: Sheet, options: TableOptions) -> Layout:
    return Layout(
        problem=[sheet.column(name) for name in options.problem or ["instance"]],
        algorithm=sheet.column(options.algorithm or "candidate"),
        run=[sheet.column(name) for name in options.run or ["seed"]],
        scores=[sheet.column(options.score or "cost")],
        statuses=[sheet.column("status")],
    )


def _check_names(sheet: Sheet, options: TableOptions, *, is_part: bool) -> None:
    where = f"{sheet.source}:{sheet.header_line}"
    names = [column.name for column in sheet.columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1 and name]:
        raise InputError(f"{where}: several columns are called {repeated[0]!r}. Rename them.")
    given = [*options.problem, *options.run, options.algorithm, options.score, options.checkpoint]
    for column, count in Counter(map(sheet.column, filter(None, given))).items():
        if count > 1:
            raise InputError(
                f"{where}: two flags name the column {column.name!r}. Give it one role."
            )
    if _corner(sheet) and not is_part:
        raise InputError(
            f"{where}: these are the runs of one algorithm. Give one such file for each algorithm."
        )
    labelled = not names[0] or options.problem or any(map(role_of, names)) or _corner(sheet)
    above_numbers = [column.name for column in sheet.columns[1:] if column.has_numbers]
    is_numbered = is_part and len(above_numbers) > 1 and counts_up(above_numbers)
    if not (labelled or is_numbered) and above_numbers and all(map(is_number, above_numbers)):
        raise InputError(
            f"{where}: this row looks like scores, not a header. Add a row of names above it. "
            "If these are the names, call the first column 'problem'."
        )


def _corner(sheet: Sheet) -> Across | None:
    """In `Resamples:,0,1,2`, the first cell says what the other columns are."""
    first, *others = sheet.columns
    is_numbered = 2 * sum(is_number(column.name) for column in others) > len(others)
    return _repeat_named(first.name) if is_numbered and first.has_text else None


def _repeat_named(name: str) -> Across | None:
    if role_of(name) == "fold":
        return "fold"
    return "run" if role_of(name) == "run" or counted_by(name) == "run" else None


def _with_keys(sheet: Sheet, options: TableOptions, free: list[Column]) -> Layout:
    """Take from `free` the columns that a flag or their own name gives a role."""
    problem = [sheet.column(name) for name in options.problem]
    problem = problem or (sheet.columns[:1] if _corner(sheet) else [])
    run = [sheet.column(name) for name in options.run]
    algorithm = sheet.column(options.algorithm) if options.algorithm else None
    checkpoint = sheet.column(options.checkpoint) if options.checkpoint else None
    free[:] = [column for column in free if column not in (*problem, *run, algorithm, checkpoint)]

    is_long = bool(options.score) or any(is_measure(column.name) for column in free)
    run += _take(free, "run", is_long=is_long)
    fold = sheet.only(_take(free, "fold", is_long=is_long), "fold", "Rename all but one.")
    stated = stated_statuses(free, options.failed, is_long=is_long)
    statuses = [column for column in free if is_status(column) or column in stated]
    free[:] = [column for column in free if column not in statuses]
    algorithm = algorithm or sheet.only(
        _take(free, "algorithm", is_long=is_long),
        "algorithm",
        "Choose one with --algorithm COLUMN.",
    )
    return Layout(
        problem=problem or problem_columns(sheet, free, is_long=algorithm is not None),
        algorithm=algorithm,
        run=run,
        fold=fold,
        checkpoint=checkpoint,
        statuses=statuses,
    )


def _take(free: list[Column], role: Role, *, is_long: bool) -> list[Column]:
    """Remove the columns named for a role. A `model` or `REP` that holds scores is left."""
    taken = [
        column
        for column in free
        if role_of(column.name) == role
        and (column.has_text or (is_long if role == "algorithm" else column.is_ids))
    ]
    free[:] = [column for column in free if column not in taken]
    return taken


def _with_counters(layout: Layout, free: list[Column], score: Column | None) -> Layout:
    """Take the columns whose numbers, and not their names alone, show them to be counters."""
    if layout.checkpoint is None:
        checkpoint = find_counter(free, layout.keys, "checkpoint", score, has_runs=bool(layout.run))
        layout = replace(layout, checkpoint=checkpoint)
        free[:] = [column for column in free if column is not checkpoint]
    if run := find_counter(free, layout.keys, "run", score, has_runs=bool(layout.run)):
        free.remove(run)
        return replace(layout, run=[*layout.run, run])
    return layout


def _possible_scores(free: list[Column], least: int) -> list[Column]:
    """One number is enough: an algorithm with many a misspelt score must not vanish unseen."""
    named = [c for c in free if c.name and (c.has_numbers or c.always_fails or not c.values)]
    plain = [c for c in named if not is_summary_column(c, named)]
    return plain if len(plain) >= least else named


def _unnamed_algorithm_column(
    sheet: Sheet, free: list[Column], guessed: list[Column]
) -> Column | None:
    """With one column of scores the table is long, and some column of text is the algorithm.

    A column that was only `guessed` to be the problem could be the algorithm just as well.
    """
    texts = [column for column in free if column.has_text and not column.has_numbers]
    texts = [column for column in texts if not is_own_flag(column)]
    texts = guessed + texts if texts else []
    advice = "Call its column 'algorithm', or choose it with --algorithm COLUMN."
    found = sheet.only(texts, "algorithm", advice)
    if found:
        free.remove(found)
    return found


def _across(sheet: Sheet, layout: Layout, numeric: list[Column], *, is_part: bool) -> Across | None:
    names = [column.name for column in numeric]
    has_measure = any(map(is_measure, names))
    if layout.algorithm is None and not is_part:
        return "algorithm"
    if repeats := _corner(sheet) or (_numbered(names) if layout.problem else None):
        return repeats
    if layout.algorithm is None:
        return None if has_measure or all(map(is_only_a_quantity, names)) else "algorithm"
    return "problem" if not layout.problem and len(names) > 1 and not has_measure else None


def _numbered(names: list[str]) -> Across | None:
    """What the columns `run1`, `run2` or `fold 0`, `fold 1` or plain `0`, `1` are."""
    stems = {match[1] if (match := _NUMBERED.fullmatch(name)) else None for name in names}
    if len(names) < 2 or len(stems) > 1 or (stem := stems.pop()) is None:
        return None
    return _repeat_named(stem) if stem else "run" if counts_up(names) else None


def _score_column(sheet: Sheet, numeric: list[Column]) -> Column:
    numeric = [column for column in numeric if column.has_numbers or column.always_fails]
    named = [column for column in numeric if is_measure(column.name)]
    plain = [column for column in named if column.name.casefold() == "score"]
    advice = "Call its column 'score', or choose it with --score COLUMN."
    found = sheet.only(plain or named or numeric, "score", advice)
    if found is None:
        raise InputError(f"{sheet.source}: found no column of numbers to compare.")
    return found


def _check_layout(sheet: Sheet, layout: Layout, free: list[Column], *, is_part: bool) -> None:
    if not (layout.algorithm or layout.across or is_part):
        raise InputError(
            f"{sheet.source}: --score is for a table with a column of algorithm names, "
            "and none was found. Choose it with --algorithm COLUMN."
        )
    for column in free if layout.across == "algorithm" else []:
        if not column.name and column.has_numbers and column is not sheet.columns[0]:
            raise InputError(
                f"{sheet.source}:{sheet.header_line}: column {sheet.columns.index(column) + 1} "
                "has numbers but no name. Name it or remove it."
            )
    if not any(c.has_numbers or (is_part and c.always_fails) for c in layout.scores):
        raise InputError(f"{sheet.source}: found no numbers below line {sheet.header_line}.")
    doubtful = [
        column
        for column in free
        if column not in layout.statuses
        and (column not in layout.scores or _describes_problems(column, layout))
    ]
    check_repeats(sheet, layout.keys, doubtful)


def _describes_problems(column: Column, layout: Layout) -> bool:
    """A `dim` before the algorithms of a wide table."""
    is_first = len(layout.scores) > 2 and column is layout.scores[0]
    return is_first and column.is_ids and len(column.name) > 1 and bool(counted_by(column.name))
