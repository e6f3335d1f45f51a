"""What must hold for every run. A check takes a case, and yields a sentence for each fault."""

from collections.abc import Callable, Iterator

from benchmarks.audit.checks import answer, endings, figures, work
from benchmarks.audit.play import Case

Check = Callable[[Case], Iterator[str]]

CHECKS: tuple[Check, ...] = (*endings.CHECKS, *work.CHECKS, *figures.CHECKS, *answer.CHECKS)


def findings_in(case: Case) -> dict[str, str]:
    """The first fault that each check finds, under the check's name."""
    checks = CHECKS if case.has_result else endings.CHECKS
    faults = {check.__name__: next(check(case), None) for check in checks}
    return {name: fault for name, fault in faults.items() if fault}
