"""The race as a picture: a lane for each candidate, along the evaluations spent."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, groupby

from racing._report.figures.chart import Lane, Lanes, Picture, Point, Ruler
from racing._report.figures.scale import Scale
from racing._report.run.subject import MOST_CANDIDATES, Subject
from racing._result.description import describe_elimination
from racing._result.wording import counted

_MOST_LANES_OF_A_TUNING = 20
_STATES = {
    "best": "best",
    "front": "on the front",
    "live": "not dropped",
    "worse": "worse",
    "dominated": "dominated",
    "infeasible": "infeasible",
    "indistinguishable": "indistinguishable",
    "budget": "out of budget",
    "screened": "screened out",
    "other": "dropped",
}

Span = tuple[int, int]
"""From the end of one round to the end of another."""


def race(subject: Subject) -> Picture | None:
    spent = subject.spent
    if not spent[-1]:
        return None
    stays, leads = _stays(subject), _leads(subject)

    def bars(spans: Iterable[Span]) -> list[Point]:
        return [(spent[start], spent[end]) for start, end in spans]

    shown = subject.leading(_MOST_LANES_OF_A_TUNING if subject.plan.searches else MOST_CANDIDATES)
    lanes = [
        Lane(subject.names[each], *_fate(subject, each), bars(stays[each]), bars(leads[each]))
        for each in shown
    ]
    present = {lane.tone for lane in lanes}
    legend = {state: text for state, text in _STATES.items() if state in present}
    caption = (
        "A bar runs from a candidate's entry to its exit. A block is one instance with one seed."
    )
    if len(lanes) < len(subject.names):
        caption += (
            f" Of {counted(len(subject.names), 'candidate')}, {len(lanes)} have a lane: the top of "
            f"the standings, and any default. Up to {_most_live(stays):,} were live at once."
        )
    x = Ruler.of("evaluations spent", Scale(0, spent[-1]), whole=True)
    legend["line"] = "the compromise at the time" if subject.goals.has_several else "in the lead"
    return Picture("The race", caption, lanes=Lanes(x, lanes, legend))


def _fate(subject: Subject, candidate: int) -> tuple[str, str]:
    history = subject.history
    if why := history.dropped.get(candidate):
        state = why.reason if why.reason in _STATES.keys() - {"best", "front", "live"} else "other"
        return state, describe_elimination(subject.run, why)
    blocks = counted(history.losses.count(candidate), "block")
    if candidate == history.leader:
        return "best", f"{'best' if history.ending else 'leads'} after {blocks}"
    if subject.goals.has_several and subject.names[candidate] in subject.on_front:
        return "front", f"on the front after {blocks}"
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


def _most_live(stays: dict[int, list[Span]]) -> int:
    spans = [span for each in stays.values() for span in each]
    changes = sorted([*((start, 1) for start, _ in spans), *((end, -1) for _, end in spans)])
    return max(accumulate(change for _, change in changes))
