"""A run is refused, stops or ends only for a reason that the manual gives."""

from collections.abc import Iterator

import racing
from benchmarks.audit.play import Case, Sitting
from benchmarks.audit.scenario import refusal_due

_LONG_OUTAGE = 60
"""After so many failures in a row, with configs that worked before, racing must have stopped."""


def raw_exception(case: Case) -> Iterator[str]:
    for sitting in case.sittings:
        if sitting.error and not isinstance(sitting.error, racing.InputError | racing.RunError):
            yield repr(sitting.error)


def refused(case: Case) -> Iterator[str]:
    """Features combine, but for a short list."""
    error = case.sittings[0].error
    if isinstance(error, racing.InputError) and not refusal_due(case.scenario):
        yield str(error)


def uneven_refusal(case: Case) -> Iterator[str]:
    """What is on the list is refused at every budget, and nothing is refused once work is done."""
    reason = refusal_due(case.scenario)
    if reason and not isinstance(case.sittings[0].error, racing.InputError):
        yield f"{reason} was accepted"
    for sitting in case.sittings:
        if isinstance(sitting.error, racing.InputError) and case.calls:
            yield f"refused after {len(case.calls)} calls: {sitting.error}"


def needless_stop(case: Case) -> Iterator[str]:
    """A failing target is a result. Only an outage, or a target that never worked, stops a run.

    So does a budget that ends before each candidate of a race has had a call.
    """
    count = len(case.calls)
    if "wall_seconds" in case.scenario.budget and case.export:  # the clock stops running calls
        count = len({row.candidate for row in case.export.rows})
    is_too_short = count < len(case.scenario.options.get("candidates", ()))
    for sitting in case.sittings:
        if isinstance(sitting.error, racing.RunError):
            if not (sitting.is_voided or is_too_short) and any(map(_has_worked, case.sittings)):
                yield str(sitting.error)
        elif sitting.export and not sitting.mishap and not sitting.export.json["finished"]:
            yield f"unfinished after {len(sitting.calls)} calls"


def outage_missed(case: Case) -> Iterator[str]:
    for sitting in case.sittings:
        count = sum(call.ending == "outage" for call in sitting.calls)
        if count >= _LONG_OUTAGE and not sitting.error:
            yield f"the last {count} calls all failed, and the run ended as usual"


def outage_counted(case: Case) -> Iterator[str]:
    """The calls of an outage that stopped the run are void, and the answer is as it was before."""
    for before, sitting in zip([None, *case.sittings], case.sittings, strict=False):
        if not sitting.is_voided or not case.has_result:
            continue
        latest = {call.key: call for call in case.calls}
        struck = [row for row in case.export.rows if latest[row.call].ending == "outage"]
        if counted := sum(row.failed for row in struck):
            yield f"{counted} failures of the outage still count after the resume"
        if before and sitting.error and sitting.export and not _has_worked(sitting):
            was, now = before.export.recommended, sitting.export.recommended
            if was != now:
                yield f"an extension in which nothing worked changed the answer from {was} to {now}"


def _has_worked(sitting: Sitting) -> bool:
    return any(call.ending == "finished" and call.ended_at is not None for call in sitting.calls)


CHECKS = (raw_exception, refused, uneven_refusal, needless_stop, outage_missed, outage_counted)
