"""Questions for the user, where a column's name gave it a role that its content does not fit."""

from racing._errors import InputError
from racing._formats.tables.layout import Layout
from racing._formats.tables.options import TableOptions
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.statuses import failing_answer, may_report_failures, status_of

# Most algorithms have met most problems, in a table that was read rightly.
_MOSTLY_FULL = 0.9


def check_roles(sheet: Sheet, layout: Layout, options: TableOptions) -> None:
    """A role that an option gave is never doubted."""
    used = {*layout.keys, *layout.scores, *layout.statuses}
    unused = [column for column in sheet.columns if column.name and column not in used]
    if layout.algorithm and not options.algorithm:
        _check_names(sheet, layout, layout.algorithm, "algorithm", unused)
    if layout.problem and not options.problem:
        _check_names(sheet, layout, layout.problem[0], "problem", unused)
    if layout.algorithm and not layout.across and not options.score:
        _check_score(sheet, layout, unused)
    for column in filter(may_report_failures, unused):
        _check_answers(sheet, layout, column)


def _check_names(
    sheet: Sheet, layout: Layout, column: Column, role: str, unused: list[Column]
) -> None:
    """Numbers under `models` or `instances` may be counts, and a `model` may be a run's result.

    A rival is a column of text that groups the rows in another way, and tells as many apart.
    """
    others = [key for key in layout.keys if key is not column]
    crossed = layout.problem if role == "algorithm" else list(filter(None, [layout.algorithm]))

    def fills_table(names: Column) -> bool:
        return _distinct([*crossed, names]) >= _MOSTLY_FULL * _distinct(crossed) * _distinct(
            [names]
        )

    if column.has_text and fills_table(column):
        return
    # Counts that group the rows rightly by chance would still give the algorithms false names.
    is_count = role == "algorithm" and not column.has_text and column.name.lower().endswith("s")
    rivals = [
        rival
        for rival in unused
        if rival.has_text
        and not rival.has_numbers
        and _distinct([rival]) > 1
        and (is_count or _distinct([column, rival]) > min(_distinct([column]), _distinct([rival])))
        and _distinct([*others, rival]) >= _distinct([*others, column])
        and fills_table(rival)
    ]
    sheet.only([column, *rivals], role, f"Choose one with --{role} COLUMN.")


def _check_score(sheet: Sheet, layout: Layout, unused: list[Column]) -> None:
    """A `time` that never differs on a problem is its time limit, if other numbers do differ."""
    problems = _distinct(layout.problem)
    if _distinct([*layout.problem, *layout.scores]) == problems:
        varying = [
            c for c in unused if c.has_numbers and _distinct([*layout.problem, c]) > problems
        ]
        sheet.only([*layout.scores, *varying], "score", "Choose one with --score COLUMN.")


def _check_answers(sheet: Sheet, layout: Layout, column: Column) -> None:
    """If yes and no say whether a run succeeded, then ignoring them lets giving up win."""
    if layout.across == "algorithm":
        owners = (status_of(score, [column], layout.scores) for score in layout.scores)
        is_of_runs = column.has_text and any(owners)
    elif layout.algorithm:
        is_of_runs = _distinct([*layout.problem, column]) > _distinct(layout.problem)
    else:
        is_of_runs = True
    if is_of_runs:
        raise InputError(
            f"{sheet.source}: does the yes or no in {column.name!r} say whether a run succeeded? "
            f"If so, give the answer of a failed run, as in --failed '{column.name}="
            f"{failing_answer(column)}'. If not, give --ignore '{column.name}' or remove it."
        )


def _distinct(columns: list[Column]) -> int:
    return len(set(zip(*(column.filled for column in columns), strict=True))) or 1
