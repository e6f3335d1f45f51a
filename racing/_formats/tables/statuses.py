"""The columns that say how each run ended, and the failures that they and the scores report."""

from collections import Counter

from racing._errors import InputError
from racing._formats.tables.failures import (
    FAILURE,
    TIME_OUT,
    failure_in_cell,
    failure_in_status,
    is_good_status,
)
from racing._formats.tables.grid import listed
from racing._formats.tables.numbers import is_missing
from racing._formats.tables.sheet import Column
from racing._formats.tables.vocabulary import is_measure, plain, role_of, words_of

_TRUE = frozenset(["true", "t", "yes", "y", "1", "1.0"])
_FALSE = frozenset(["false", "f", "no", "n", "0", "0.0"])
_ANSWERS = _TRUE | _FALSE
_ANSWERS_IN_WORDS = frozenset(filter(str.isalpha, _ANSWERS))
_EXIT_CODE_NAMES = ("exitcode", "exitstatus", "returncode", "retcode")
# SAT solvers answer with 10 and 20, and MaxSAT solvers with 30 too.
_GOOD_EXIT_CODES = ("0", "10", "20", "30")
_OUTCOME_NAMES = ("outcome", "result", "verdict", "state", "answer", "termination")
_PLAIN_STEMS = ("timeout", "timedout", "timelimit", "memout", "outofmem", "crash", "segfault")
_MOST_STATUSES = 12
_SUCCESS_WORDS = (
    "solved success successful succeeded ok done finished completed valid noerror found correct "
    "passed"
)
_SUCCESSES = frozenset(_SUCCESS_WORDS.split())
# These leave the meaning of the word after them as it is: `is_solved`, `solution_found`.
_FILLERS = frozenset(["is", "was", "has", "run", "solution"])
# A run that is not so still has a score.
_QUALITIES = frozenset(["sat", "unsat", "satisfiable", "optimal", "converged"])


def is_status(column: Column) -> bool:
    """By its name, or because most of its words are statuses, as in a `result` of SAT or UNSAT."""
    if plain(column.name).startswith(("expected", "known")):  # these describe the problem
        return False
    role = role_of(column.name)
    if (role == "status" or plain(column.name) in _EXIT_CODE_NAMES) and (
        column.is_ids or not column.has_numbers
    ):
        return True
    if role not in (None, "score", "measure") or column.has_numbers or column.always_fails:
        return False
    known = sum(bool(is_good_status(cell) or failure_in_cell(cell)) for cell in column.values)
    if 2 * known > len(column.values):
        return True
    # An algorithm may be called ML, and a family of problems `unknown`, but neither `timeout`.
    is_named = plain(column.name) in _OUTCOME_NAMES
    failing = (cell for cell in column.values if failure_in_cell(cell))
    is_plain = (is_named or any(map(plain(cell).__contains__, _PLAIN_STEMS)) for cell in failing)
    return len(column.values) <= _MOST_STATUSES and any(is_plain)


def is_flag(column: Column) -> bool:
    """Whether a column such as `solved`, `timed_out` or `A_solved` holds yes and no."""
    if not _flag_word(column):
        return False
    is_limit = _flag_word(column) not in _SUCCESSES and column.values <= {"1", "1.0"}
    return _is_yes_or_no(column) and not is_limit


def is_own_flag(column: Column) -> bool:
    """A flag of a long table, which names no algorithm."""
    if not is_flag(column):
        return False
    return _flag_word(column) == plain(column.name) or _FILLERS.issuperset(
        words_of(column.name)[:-1]
    )


def may_report_failures(column: Column) -> bool:
    """Yes or no, under a name that does not rule it out. A constant 0 or 1 is a count."""
    if not _is_yes_or_no(column) or _is_quality(column) or role_of(column.name) == "run":
        return False
    return column.has_text or not (column.values <= _TRUE or column.values <= _FALSE)


def failing_answer(column: Column) -> str:
    """The likelier answer of a failed run, as the column spells it."""
    failing = _failing_answers(column) if _flag_word(column) else _FALSE
    return min(column.values, key=lambda cell: (cell.lower() not in failing, cell))


def stated_values(column: Column, stated: tuple[str, ...]) -> set[str]:
    """The column's values that `--failed` names, as WORD or as COLUMN=WORD."""
    if not stated:
        return set()
    wanted = {each.casefold().removeprefix(f"{column.name.casefold()}=") for each in stated}
    return {cell for cell in column.values if cell.casefold() in wanted}


def stated_statuses(
    columns: list[Column], stated: tuple[str, ...], *, is_long: bool
) -> list[Column]:
    """Those that `--failed` makes statuses: by their name, or by a word such as False.

    `--failed time=-1` names a column of scores, which stays one.
    """
    named = [
        column
        for column in columns
        if _is_named(column, stated)
        and (
            not column.has_numbers
            or _is_yes_or_no(column)
            or (is_long and not is_measure(column.name))
        )
    ]
    answering = [
        column
        for column in columns
        if column not in named
        and column.has_text
        and _is_yes_or_no(column)
        and stated_values(column, stated)
    ]
    if len(answering) > 1:
        raise InputError(
            f"--failed matches each of {listed(column.name for column in answering)}. "
            "Say which it is for with --failed COLUMN=VALUE."
        )
    return named + answering


def unmatched(
    stated: tuple[str, ...], scores: list[Column], statuses: list[Column]
) -> frozenset[str]:
    """The words of `--failed` that do nothing.

    `--failed crash` does something even where no run crashed, if it spares the time-outs.
    """
    statuses = owned(statuses, scores)
    has_time_outs = any(
        _usual_meaning(status, cell) == TIME_OUT for status in statuses for cell in status.values
    )
    return frozenset(
        word
        for word in stated
        if not any(stated_values(column, (word,)) for column in [*scores, *statuses])
        and not (has_time_outs and failure_in_cell(word) not in (None, TIME_OUT))
    )


def flags_of_algorithms(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """In a wide table, an `A_solved` beside `A_time`."""
    flags = [column for column in columns if is_flag(column) and not is_own_flag(column)]
    scores = [column for column in numeric if column not in flags]
    return [flag for flag in flags if _scores_of(flag, scores)]


def status_of(score: Column, statuses: list[Column], scores: list[Column]) -> list[Column]:
    if len(scores) == 1:
        return statuses
    return [status for status in statuses if score in _scores_of(status, scores)]


def owned(statuses: list[Column], scores: list[Column]) -> list[Column]:
    """The statuses that belong to some column of scores."""
    found = {status for score in scores for status in status_of(score, statuses, scores)}
    return [status for status in statuses if status in found]


def check_owners(source: str, statuses: list[Column], scores: list[Column]) -> None:
    """A failed run's score must not be compared because its status found no column."""
    for status in statuses if len(scores) > 1 else ():
        is_lost = role_of(status.name) == "status" and not _scores_of(status, scores)
        if is_lost and _owner(status) and any(map(failure_in_status, status.values)):
            raise InputError(
                f"{source}: {status.name!r} reports failures, but it is unclear of which column. "
                "Name each pair of columns like A and A_status."
            )


def failures_of(score: Column, statuses: list[Column], stated: tuple[str, ...]) -> list[str]:
    """For each row, the kind of its failure, or ""."""
    kinds = {cell: failure_in_cell(cell) for cell in score.words}
    kinds |= dict.fromkeys(stated_values(score, stated), FAILURE)
    found = [kinds.get(cell) or "" for cell in score.cells]
    for status in statuses:
        meanings = _meanings(status, stated)
        for row, cell in enumerate(status.cells):
            meaning = meanings[cell]
            if meaning or (meaning is None and is_missing(score.cells[row])):
                found[row] = meaning or found[row] or FAILURE
    return found


def status_notes(statuses: list[Column], stated: tuple[str, ...]) -> list[str]:
    notes = []
    for status in statuses:
        counts = Counter(status.cells)
        meanings = _meanings(status, stated)
        if failing := [cell for cell in counts if meanings[cell]]:
            notes.append(
                f"Rows whose {status.name!r} is {listed(failing)} are failures, whatever their "
                f"score ({sum(counts[cell] for cell in failing):,} of {len(status.cells):,})."
            )
        spared = {cell for cell in counts if not meanings[cell] and _usual_meaning(status, cell)}
        if unknown := [cell for cell in counts if meanings[cell] is None or cell in spared]:
            notes.append(
                f"Rows whose {status.name!r} is {listed(unknown)} keep their scores. "
                "If they failed, name every failing status with --failed WORD."
            )
    return notes


def answer_notes(unused: list[Column]) -> list[str]:
    """A run that has not `converged` may be a failure to the user."""
    return [
        f"Rows whose {column.name!r} is {answer!r} keep their scores. "
        f"If they failed, give --failed '{column.name}={answer}'."
        for column in unused
        if _is_yes_or_no(column) and _is_quality(column)
        if (answer := failing_answer(column)).lower() in _FALSE
    ]


def _meanings(status: Column, stated: tuple[str, ...]) -> dict[str, str | None]:
    """What `--failed` says replaces our statuses: a WORD in all columns, COLUMN=WORD in its own.

    A word such as False is only about the column that holds it, and no other word overrides a
    column such as `solved`.
    """
    failing = stated_values(status, stated)
    words = [each for each in stated if "=" not in each and each.lower() not in _ANSWERS_IN_WORDS]
    is_success_flag = is_flag(status) and _flag_word(status) in _SUCCESSES
    if failing or _is_named(status, stated) or (words and not is_success_flag):
        kinds = {cell: _usual_meaning(status, cell) or FAILURE for cell in failing}
        return {cell: kinds.get(cell, "") for cell in set(status.cells)}
    return {cell: _usual_meaning(status, cell) for cell in set(status.cells)}


def _usual_meaning(status: Column, cell: str) -> str | None:
    """A kind of failure, "" for none, or None for a word that we do not know."""
    if is_flag(status):
        fails = cell.lower() in _failing_answers(status)
        return (failure_in_cell(_flag_word(status)) or FAILURE) if fails else ""
    if is_missing(cell) or is_good_status(cell):
        return ""
    if plain(status.name) in _EXIT_CODE_NAMES and status.is_ids:
        return "" if cell.removesuffix(".0") in _GOOD_EXIT_CODES else FAILURE
    return failure_in_status(cell)


def _is_quality(column: Column) -> bool:
    return not _QUALITIES.isdisjoint(words_of(column.name)[-1:])


def _is_named(column: Column, stated: tuple[str, ...]) -> bool:
    return any(each.casefold().startswith(f"{column.name.casefold()}=") for each in stated)


def _is_yes_or_no(column: Column) -> bool:
    return bool(column.values) and all(cell.lower() in _ANSWERS for cell in column.values)


def _failing_answers(flag: Column) -> frozenset[str]:
    return _FALSE if _flag_word(flag) in _SUCCESSES else _TRUE


def _flag_word(column: Column) -> str:
    """The name, or else its last word, if that says whether a run succeeded."""
    name, words = plain(column.name), words_of(column.name)
    if name in _SUCCESSES or failure_in_cell(column.name):
        return name
    if len(words) < 2 or words[-2] in ("no", "not"):
        return ""
    is_long_enough = len(words[-1]) > 3  # `use_ml` has nothing to do with a memory limit
    is_known = words[-1] in _SUCCESSES or (is_long_enough and failure_in_cell(words[-1]))
    return words[-1] if is_known else ""


def _scores_of(status: Column, scores: list[Column]) -> list[Column]:
    """`A_status` belongs to `A` or `A_time`, or else to the one column with `A` among its words."""
    owner = words_of(status.name)[:-1] if _is_yes_or_no(status) else _owner(status)
    same = [each for each in scores if "".join(owner) in (plain(each.name), "".join(_owner(each)))]
    alike = [each for each in scores if owner and set(owner) <= set(words_of(each.name))]
    return same or (alike if len(alike) == 1 else [])


def _owner(column: Column) -> list[str]:
    """The words of a name, without those for a status, a score or a measure."""
    kinds = ("status", "score", "measure")
    return [word for word in words_of(column.name) if role_of(word) not in kinds]
