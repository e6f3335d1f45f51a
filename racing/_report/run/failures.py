"""Failed evaluations, grouped by their error."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from racing._history.records import Evaluation
from racing._report.run.subject import Subject, Values
from racing._result.wording import clip

_MOST_KINDS = 10
_MOST_NAMED = 4
_NUMBER = re.compile(r"0x[0-9a-f]+|\d[\d.]*(?:e[-+]?\d+)?")


def failures(subject: Subject) -> Values | None:
    history = subject.history
    if not history.failure_count:
        return None
    kinds: dict[tuple, list[Evaluation]] = defaultdict(list)
    for each in history.failures():
        kinds[_kind(each)].append(each)
    commonest = sorted(kinds.values(), key=len, reverse=True)[:_MOST_KINDS]
    return {
        "count": history.failure_count,
        "total": history.evaluation_count,
        "kinds": [_describe(subject, group) for group in commonest],
        "unshown": history.failure_count - sum(map(len, commonest)),
    }


def _kind(failure: Evaluation) -> tuple:
    """Errors that differ only in their numbers are of one kind, but exit statuses are not."""
    extras = failure.extras or {}
    error = _NUMBER.sub("0", failure.error[:200])
    return failure.status, extras.get("exit_status"), error


def _describe(subject: Subject, group: list[Evaluation]) -> Values:
    ids, first = subject.run.header.instance_ids, group[0]
    extras = first.extras or {}
    return {
        "count": len(group),
        "error": first.error,
        "candidates": _tally(subject.names[each.candidate] for each in group),
        "instances": _tally(ids[each.instance] for each in group),
        "candidate": subject.names[first.candidate],
        "instance": ids[first.instance],
        "seed": first.seed,
        "command": extras.get("command"),
        "output": extras.get("output", "").rstrip(),
    }


def _tally(names: Iterable[str]) -> str:
    counts = Counter(names)
    named = ", ".join(f"{clip(name)} ({n:,})" for name, n in counts.most_common(_MOST_NAMED))
    return named + (f" and {len(counts) - _MOST_NAMED:,} more" if len(counts) > _MOST_NAMED else "")
