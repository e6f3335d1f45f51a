"""The columns that say how each run ended, and the failures that they and the scores report."""

from collections import Counter

from racing._errors import InputError
from racing._formats.tables.failures import (
    FAILURE,
    failure_in_cell,
    failure_in_status,
    is_good_status,
)
from racing._formats.tables.grid import listed
from racing._formats.tables.numbers import is_missing
from racing._formats.tables.sheet import Column
from racing._formats.tables.vocabulary import plain, role_of, words_of

_TRUE = frozenset(["true", "t", "yes", "y", "1", "1.0"])
_FALSE = frozenset(["false", "f", "no", "n", "0", "0.0"])
_EXIT_CODE_NAMES = ("exitcode", "exitstatus", "returncode", "retcode")
# SAT solvers answer with 10 and 20, and MaxSAT solvers with 30 too.
_GOOD_EXIT_CODES = ("0", "10", "20", "30")
_OUTCOME_NAMES = ("outcome", "result", "verdict", "state", "answer", "termination")
_PLAIN_STEMS = ("timeout", "timedout", "timelimit", "memout", "outofmem", "crash", "segfault")
_MOST_STATUSES = 12
# A run that is not `sat`, `optimal` or `converged` still has a score.
_SUCCESS_WORDS = "solved success successful succeeded ok done finished completed valid noerror"
_SUCCESSES = frozenset(_SUCCESS_WORDS.split())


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
    values = {cell.lower() for cell in column.values}
    # A `timeout` that is always 1 is the limit.
    return values <= _TRUE | _FALSE and bool(values - _failing_answers(column))


def is_own_flag(column: Column) -> bool:
    """A flag of a long table, which names no algorithm."""
    return is_flag(column) and _flag_word(column) == plain(column.name)


def flags_of_algorithms(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """In a wide table, an `A_solved` beside `A_time`."""
    flags = [column for column in columns if is_flag(column) and not is_own_flag(column)]
    scores = [column for column in numeric if column not in flags]
    return [flag for flag in flags if _scores_of(flag, scores)]


def status_of(score: Column, statuses: list[Column], scores: list[Column]) -> list[Column]:
    if len(scores) == 1:
        return statuses
    return [status for status in statuses if score in _scores_of(status, scores)]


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
    """For each row, the kind of its failure, or "". The `stated` words replace our statuses."""
    wanted = {word.casefold() for word in stated}
    kinds = {cell: failure_in_cell(cell) for cell in score.words}
    kinds |= {cell: FAILURE for cell in score.values if cell.casefold() in wanted} if wanted else {}
    found = [kinds.get(cell) or "" for cell in score.cells]
    for status in statuses:
        meanings = {cell: _meaning(status, cell, wanted) for cell in set(status.cells)}
        for row, cell in enumerate(status.cells):
            meaning = meanings[cell]
            if meaning or (meaning is None and is_missing(score.cells[row])):
                found[row] = meaning or found[row] or FAILURE
    return found


def status_notes(statuses: list[Column], stated: tuple[str, ...]) -> list[str]:
    wanted = {word.casefold() for word in stated}
    notes = []
    for status in statuses:
        counts = Counter(status.cells)
        meanings = {cell: _meaning(status, cell, wanted) for cell in counts}
        if failing := [cell for cell in counts if meanings[cell]]:
            notes.append(
                f"Rows whose {status.name!r} is {listed(failing)} are failures, whatever their "
                f"score ({sum(counts[cell] for cell in failing):,} of {len(status.cells):,})."
            )
        if unknown := [cell for cell in counts if meanings[cell] is None]:
            notes.append(
                f"Rows whose {status.name!r} is {listed(unknown)} keep their scores. "
                "If they failed, name every failing status with --failed WORD."
            )
    return notes


def _meaning(status: Column, cell: str, wanted: set[str]) -> str | None:
    """A kind of failure, "" for none, or None for a word that we do not know."""
    if is_flag(status) and not wanted:
        fails = cell.lower() in _failing_answers(status)
        return (failure_in_cell(_flag_word(status)) or FAILURE) if fails else ""
    if wanted:
        return (failure_in_status(cell) or FAILURE) if cell.casefold() in wanted else ""
    if is_missing(cell) or is_good_status(cell):
        return ""
    if plain(status.name) in _EXIT_CODE_NAMES and status.is_ids:
        return "" if cell.removesuffix(".0") in _GOOD_EXIT_CODES else FAILURE
    return failure_in_status(cell)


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
    owner = words_of(status.name)[:-1] if is_flag(status) else _owner(status)
    same = [each for each in scores if "".join(owner) in (plain(each.name), "".join(_owner(each)))]
    alike = [each for each in scores if owner and set(owner) <= set(words_of(each.name))]
    return same or (alike if len(alike) == 1 else [])


def _owner(column: Column) -> list[str]:
    """The words of a name, without those for a status, a score or a measure."""
    kinds = ("status", "score", "measure")
    return [word for word in words_of(column.name) if role_of(word) not in kinds]
