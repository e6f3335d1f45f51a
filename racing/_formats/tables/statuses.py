"""The columns that say how each run ended, and the failures that they and the scores report."""

from collections import Counter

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
    return 2 * known > len(column.values)


def is_flag(column: Column) -> bool:
    """Whether a column such as `solved` or `timed_out` holds yes and no."""
    if not (is_good_status(column.name) or failure_in_cell(column.name)):
        return False
    values = {cell.lower() for cell in column.values}
    # A `timeout` that is always 1 is the limit.
    return values <= _TRUE | _FALSE and bool(values - _failing_answers(column))


def status_of(score: Column, statuses: list[Column], scores: list[Column]) -> list[Column]:
    """In a wide table, `A_status` belongs to `A` or to `A_time`."""
    if len(scores) == 1:
        return statuses
    return [status for status in statuses if _owner(status) in (plain(score.name), _owner(score))]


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
    if is_flag(status):
        fails = cell.lower() in _failing_answers(status)
        return (failure_in_cell(status.name) or FAILURE) if fails else ""
    if wanted:
        return (failure_in_status(cell) or FAILURE) if cell.casefold() in wanted else ""
    if is_missing(cell) or is_good_status(cell):
        return ""
    if plain(status.name) in _EXIT_CODE_NAMES and status.is_ids:
        return "" if cell.removesuffix(".0") in _GOOD_EXIT_CODES else FAILURE
    return failure_in_status(cell)


def _failing_answers(flag: Column) -> frozenset[str]:
    return _FALSE if is_good_status(flag.name) else _TRUE


def _owner(column: Column) -> str:
    """A name without its words for a status, a score or a measure."""
    kinds = ("status", "score", "measure")
    return "".join(word for word in words_of(column.name) if role_of(word) not in kinds)
