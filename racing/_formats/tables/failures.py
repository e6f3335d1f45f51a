"""The words with which a cell or a status says that a run failed."""

import functools
import re

from racing._formats.tables.numbers import is_number
from racing._formats.tables.vocabulary import plain

TIME_OUT = "time-out"
FAILURE = "failure"

# A longer status, such as `timeout (cpu)`, may hold one of these. The first kind that fits counts.
_STEMS = {
    TIME_OUT: "timeout timedout timelimit outoftime",
    "memory-out": "memout memoryout memlimit memorylimit outofmem",
    "crash": "crash error exception segfault segmentation segv abort kill",
    FAILURE: "fail unsolved notsolved unknown wrong incorrect invalid indeterminate",
}
_WHOLE_WORDS = {
    TIME_OUT: "to tl tle tmo tout oot cutoff timelimitexceeded timelimitreached",
    "memory-out": "mo ml mle oom outofmemory memorylimitexceeded",
    "crash": "err crashed aborted killed sigsegv sigkill sigabrt segmentationfault runtimeerror",
    FAILURE: "dnf failed failure indet",
}
_KINDS = {word: kind for kind in _STEMS for word in f"{_STEMS[kind]} {_WHOLE_WORDS[kind]}".split()}
_GOOD_WORDS = (
    "ok success successful succeeded done solved presolved optimal optimum feasible sat unsat "
    "satisfiable unsatisfiable complete completed finished converged correct valid pass passed "
    "normal noerror pending running skipped"
)
_GOOD = frozenset(_GOOD_WORDS.split())
# ASlib's two other statuses. In a cell, they could as well be names.
_OTHER_FAILURES = ("other", "notapplicable")
_LIMIT_IN_BRACKETS = re.compile(r" ?\([^()]*\)$")


def failure_in_cell(cell: str) -> str | None:
    """The kind of failure that stands in place of a score.

    >>> [failure_in_cell(cell) for cell in ("T/O", "> 3600", "memout (8 GB)", "tomato")]
    ['time-out', 'time-out', 'memory-out', None]
    """
    if not cell or cell[0].isdigit():
        return None
    if cell[0] in ">≥":
        return TIME_OUT if is_number(cell[1:].lstrip("= ").removesuffix("s").rstrip()) else None
    return _KINDS.get(plain(_LIMIT_IN_BRACKETS.sub("", cell)))


def is_good_status(status: str) -> bool:
    return plain(status) in _GOOD


@functools.lru_cache(maxsize=256)
def failure_in_status(status: str) -> str | None:
    word = plain(status)
    if word in _GOOD:
        return None
    if word in _OTHER_FAILURES:
        return FAILURE
    found = (kind for kind, stems in _STEMS.items() if any(map(word.__contains__, stems.split())))
    return failure_in_cell(status) or next(found, None)
