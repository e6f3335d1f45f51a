"""The race as a picture: a lane for each candidate, along the evaluations spent."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from racing._report.figures.scale import Scale, step_path
from racing._report.run.subject import MOST_CANDIDATES, Subject, Values
from racing._result.description import describe_elimination
from racing._result.wording import counted

_MOST_LANES_OF_A_TUNING = 20
_MOST_STEPS = 300
_STATES = {
    "best": "best",
    "live": "not dropped",
    "worse": "worse",
    "indistinguishable": "indistinguishable",
    "budget": "out of budget",
    "screened": "screened out",
    "other": "dropped",
}

Span = tuple[int, int]
"""From the end of one round to the end of another."""


@dataclass(frozen=True)
class Lane:
    """`stays` and `leads` are starts and widths, in per cent."""

    name: str
    state: str
    fate: str
    stays: list[tuple[float, float]]
    leads: list[tuple[float, float]]


def race(subject: Subject) -> Values | None:
    spent = subject.spent
    if not spent[-1]:
        return None
    x = Scale(0, spent[-1])
    stays, leads = _stays(subject), _leads(subject)

    def bars(spans: Iterable[Span]) -> list[tuple[float, float]]:
        return [(x(spent[start]), x(spent[end] - spent[start])) for start, end in spans]

    shown = subject.leading(_MOST_LANES_OF_A_TUNING if subject.plan.searches else MOST_CANDIDATES)
    lanes = [
        Lane(subject.names[each], *_fate(subject, each), bars(stays[each]), bars(leads[each]))
        for each in shown
    ]
    present = {lane.state for lane in lanes}
    return {
        "lanes": lanes,
        "x": x,
        "legend": {state: text for state, text in _STATES.items() if state in present},
        "total": len(subject.names),
        "field": _field(subject, stays, x) if len(lanes) < len(subject.names) else None,
    }


def _fate(subject: Subject, candidate: int) -> tuple[str, str]:
    history = subject.history
    if why := history.dropped.get(candidate):
        state = why.reason if why.reason in _STATES.keys() - {"best", "live"} else "other"
        return state, describe_elimination(subject.run, why)
    blocks = counted(history.losses.count(candidate), "block")
    if candidate == history.leader:
        return "best", f"{'best' if history.ending else 'leads'} after {blocks}"
    return "live", f"{'survived' if history.ending else 'live after'} {blocks}"


def _stays(subject: Subject) -> dict[int, list[Span]]:
    """When each candidate was live. A final race or an extension may bring one back."""
    history = subject.history
    left = {decision.round: decision.eliminations for decision in history.decisions}
    stays: dict[int, list[Span]] = defaultdict(list)
    since: dict[int, int] = {}
    for round in history.rounds:
        for candidate in round.entrants:
            since.setdefault(candidate, round.number - 1)
        for why in left.get(round.number, ()):
            start = since.pop(why.candidate, round.number - 1)
            stays[why.candidate].append((start, round.number))
    for candidate, start in since.items():
        stays[candidate].append((start, len(history.rounds)))
    return stays


def _leads(subject: Subject) -> dict[int, list[Span]]:
    """The rounds after which each candidate led."""
    leads: dict[int, list[Span]] = defaultdict(list)
    for leader, group in groupby(subject.history.decisions, lambda each: each.leader):
        if leader is not None:
            rounds = [each.round for each in group]
            leads[leader].append((rounds[0] - 1, rounds[-1]))
    return leads


def _field(subject: Subject, stays: dict[int, list[Span]], x: Scale) -> Values:
    """The number of live candidates, which accounts for those without a lane."""
    changes = [0] * len(subject.spent)
    for spans in stays.values():
        for start, end in spans:
            changes[start] += 1
            changes[end] -= 1
    live, points = 0, []
    for at, change in zip(subject.spent[:-1], changes, strict=False):
        live += change
        points.append((at, live))
    most = max(size for _, size in points)
    thinned = points[:: -(-len(points) // _MOST_STEPS)]
    return {"most": most, "path": step_path(thinned, x, Scale(0, max(most, 1)))}
