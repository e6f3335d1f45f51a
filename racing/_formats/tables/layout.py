"""Which columns name the problem, algorithm, run and fold, and which hold scores."""

from collections import Counter
from dataclasses import dataclass, replace

from racing._errors import InputError
from racing._formats.tables.grid import listed
from racing._formats.tables.header import Column, Sheet
from racing._formats.tables.numbers import is_number
from racing._formats.tables.options import TableOptions
from racing._formats.tables.vocabulary import Role, role_of

_EXPORT_COLUMNS = {"round", "candidate", "instance", "seed", "status", "cost"}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A long table has an `algorithm` column and one column of `scores`.

    In a wide table, each column of `scores` is an algorithm; in a turned one, a problem.
    """

    problem: list[Column]
    algorithm: Column | None
    run: list[Column]
    fold: Column | None
    scores: list[Column]
    status: Column | None = None
    turned: bool = False

    @property
    def keys(self) -> list[Column]:
        return [*self.problem, *self.run, *filter(None, [self.algorithm, self.fold])]


def is_export(sheet: Sheet) -> bool:
    """Whether `racing export` wrote the table."""
    return {column.name for column in sheet.columns} >= _EXPORT_COLUMNS


def find_layout(sheet: Sheet, options: TableOptions) -> Layout:
    _check_names(sheet, options)
    if is_export(sheet):
        return _export_layout(sheet, options)
    problem = [_column(sheet, name) for name in options.problem]
    algorithm = _column(sheet, options.algorithm) if options.algorithm else None
    score = _column(sheet, options.score) if options.score else None
    free = [column for column in sheet.columns if column not in (*problem, algorithm, score)]

    run = _take(free, "run")
    fold = _only(sheet, _take(free, "fold"), "fold", "Rename all but one.")
    status = next(iter(_take(free, "status")), None)
    algorithm = algorithm or _only(
        sheet, _take(free, "algorithm"), "algorithm", "Choose one with --algorithm COLUMN."
    )
    problem = problem or _problem_columns(sheet, free, is_long=algorithm is not None)
    numeric = [column for column in free if column.name and _may_be_scores(column)]
    if algorithm is None and (score or len(numeric) == 1):
        guessed = [] if options.problem else [c for c in problem if not role_of(c.name)]
        algorithm = _unnamed_algorithm_column(sheet, free, guessed)

    layout = Layout(problem=problem, algorithm=algorithm, run=run, fold=fold, scores=numeric)
    if algorithm is None:
        _check_wide(sheet, free, score)
    elif score is None and _is_turned(layout):
        layout = replace(layout, turned=True)
    else:
        layout = replace(layout, scores=[score or _score_column(sheet, numeric)], status=status)
    if not any(column.has_numbers for column in layout.scores):
        raise InputError(f"{sheet.source}: found no numbers below line {sheet.header_line}.")
    _check_repeats(sheet, layout, free)
    return layout


def _export_layout(sheet: Sheet, options: TableOptions) -> Layout:
    return Layout(
        problem=[_column(sheet, name) for name in options.problem or ["instance"]],
        algorithm=_column(sheet, options.algorithm or "candidate"),
        run=[_column(sheet, "seed")],
        fold=None,
        scores=[_column(sheet, options.score or "cost")],
        status=_column(sheet, "status"),
    )


def _check_names(sheet: Sheet, options: TableOptions) -> None:
    where = f"{sheet.source}:{sheet.header_line}"
    names = [column.name for column in sheet.columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1 and name]:
        raise InputError(f"{where}: several columns are called {repeated[0]!r}. Rename them.")
    labelled = not names[0] or options.problem or any(map(role_of, names))
    above_numbers = [column.name for column in sheet.columns[1:] if column.has_numbers]
    if not labelled and above_numbers and all(map(is_number, above_numbers)):
        raise InputError(
            f"{where}: this row looks like scores, not a header. Add a row of names above it. "
            "If these are the names, call the first column 'problem'."
        )


def _column(sheet: Sheet, name: str) -> Column:
    for same in (str, str.casefold):
        for column in sheet.columns:
            if same(column.name) == same(name):
                return column
    names = listed((column.name for column in sheet.columns), most=20)
    raise InputError(f"{sheet.source}: no column {name!r}. It has {names}.")


def _take(free: list[Column], role: Role) -> list[Column]:
    """Remove the columns named for a role. A `model` or `REP` that holds scores is left."""
    is_long = any(role_of(column.name) in ("score", "measure") for column in free)
    taken = [
        column
        for column in free
        if role_of(column.name) == role
        and (column.has_text or (is_long if role == "algorithm" else _is_ids(column)))
    ]
    free[:] = [column for column in free if column not in taken]
    return taken


def _is_ids(column: Column) -> bool:
    return all(cell.removesuffix(".0").lstrip("-").isdigit() for cell in column.values)


def _may_be_scores(column: Column) -> bool:
    """One number is enough: an algorithm with many a `timeout` must not vanish unseen."""
    return column.has_numbers or not column.values


def _only(sheet: Sheet, columns: list[Column], role: str, advice: str) -> Column | None:
    if len(columns) > 1:
        names = listed(column.name for column in columns)
        raise InputError(f"{sheet.source}: each of {names} could be the {role}. {advice}")
    return columns[0] if columns else None


def _problem_columns(sheet: Sheet, free: list[Column], *, is_long: bool) -> list[Column]:
    """The column named for it, or else the first with text, or else the row names."""
    named = [
        column
        for column in free
        if role_of(column.name) == "problem"
        and (column.has_text or _is_ids(column) or is_long or column is sheet.columns[0])
    ]
    free[:] = [column for column in free if column not in named]
    named = [column for column in named if not _counts_rows(column)] or named
    together = set(zip(*(column.cells for column in named), strict=True))
    # Of `id` and `name`, or of `domain` and `instance`, one column says it all.
    complete = [column for column in named if len(set(column.cells)) == len(together)]
    advice = "Choose with --problem COLUMN, given twice if two columns name it together."
    found = _only(sheet, complete[:1] or named, "problem", advice)
    if found is None or (is_long and _counts_rows(found)):
        found = _unnamed_problem_column(sheet, free, is_long=is_long)
    free[:] = [column for column in free if column is not found]
    return [found] if found else []


def _unnamed_problem_column(sheet: Sheet, free: list[Column], *, is_long: bool) -> Column | None:
    first = sheet.columns[0]
    for column in free:
        if column.has_text and (not column.has_numbers or _is_mostly_names(column)):
            return column
    if first not in free or (is_long and _counts_rows(first)):
        return None
    if not first.name or _counts_rows(first) or (first.has_text and _has_no_fractions(first)):
        return first
    others = [column for column in free if column is not first and column.has_numbers]
    if first.values and _is_ids(first) and others and not any(map(_is_ids, others)):
        raise InputError(
            f"{sheet.source}: the whole numbers in {first.name!r} could be scores or name the "
            "problems. Call that column 'problem' (or give --problem), or add one of that name."
        )
    return None


def _is_mostly_names(column: Column) -> bool:
    return 2 * sum(map(is_number, column.values)) < len(column.values)


def _has_no_fractions(column: Column) -> bool:
    return not any(is_number(cell) and "." in cell for cell in column.values)


def _counts_rows(column: Column) -> bool:
    count = len(column.cells)
    return count > 2 and any(
        column.cells == [str(number) for number in range(start, start + count)] for start in (0, 1)
    )


def _unnamed_algorithm_column(
    sheet: Sheet, free: list[Column], guessed: list[Column]
) -> Column | None:
    """With one column of scores the table is long, and some column of text is the algorithm.

    A column that was only `guessed` to be the problem could be the algorithm just as well.
    """
    texts = [column for column in free if column.has_text and not column.has_numbers]
    texts = guessed + texts if texts else []
    advice = "Call its column 'algorithm', or choose it with --algorithm COLUMN."
    found = _only(sheet, texts, "algorithm", advice)
    if found:
        free.remove(found)
    return found


def _is_turned(layout: Layout) -> bool:
    """Rows name algorithms but no problem, and the columns are not named as measures."""
    return (
        not layout.problem
        and len(layout.scores) > 1
        and not any(role_of(column.name) in ("score", "measure") for column in layout.scores)
    )


def _score_column(sheet: Sheet, numeric: list[Column]) -> Column:
    numeric = [column for column in numeric if column.has_numbers]
    named = [column for column in numeric if role_of(column.name) in ("score", "measure")]
    plain = [column for column in named if column.name.casefold() == "score"]
    advice = "Call its column 'score', or choose it with --score COLUMN."
    found = _only(sheet, plain or named or numeric, "score", advice)
    if found is None:
        raise InputError(f"{sheet.source}: found no column of numbers to compare.")
    return found


def _check_wide(sheet: Sheet, free: list[Column], score: Column | None) -> None:
    if score:
        raise InputError(
            f"{sheet.source}: --score is for a table with a column of algorithm names, "
            "and none was found. Choose it with --algorithm COLUMN."
        )
    for column in free:
        if not column.name and column.has_numbers and column is not sheet.columns[0]:
            raise InputError(
                f"{sheet.source}:{sheet.header_line}: column {sheet.columns.index(column) + 1} "
                "has numbers but no name. Name it or remove it."
            )


def _check_repeats(sheet: Sheet, layout: Layout, free: list[Column]) -> None:
    """Refuse to average rows that a column such as `metric` or `dimension` tells apart."""
    if not layout.keys:
        return
    keys = list(zip(*(column.cells for column in layout.keys), strict=True))
    groups = Counter(keys)
    for column in free:
        levels = len(set(column.cells))
        if column in layout.scores or not 1 < levels <= max(groups.values()):
            continue
        if len(set(zip(keys, column.cells, strict=True))) >= 1.5 * len(groups):
            raise InputError(
                f"{sheet.source}: rows of the same problem differ in {column.name!r} "
                f"({listed(dict.fromkeys(column.cells), most=3)}). Call that column 'run' to "
                "average over it, or name it with --algorithm or a second --problem."
            )
