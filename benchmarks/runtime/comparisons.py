"""The goals of tuning for run time, checked against cached rows."""

from collections.abc import Sequence

from ..tuning.comparisons import Estimate, Side, total
from ..tuning.table import markdown
from .rows import Row
from .scores import factor, log_speed_up
from .tuners import BUDGETS, OURS, PEERS

DEFAULT = "the default"
GOALS: dict[str, list[tuple[int, Side]]] = {  # our budget, and the rival
    "Match a rival with a fraction of its budget": [
        (100, ("irace", 1000)),
        (200, ("release", 1000)),
        (200, ("release-t-race", 1000)),
    ],
    "Lead every peer": [(budget, (peer, budget)) for budget in (1000, 3000) for peer in PEERS],
    "Never be slower than the default": [(budget, (DEFAULT, 0)) for budget in BUDGETS],
}
NOTES = """\
Speed-ups are geometric means over seeds and problems, ± the standard error over seeds.
A ratio above 1 favours us. Verdicts: Welch's two-sided t-test at 5%, on the logs.
"""


def line(rows: Sequence[Row], problems: Sequence[str], budget: int, rival: Side) -> list[str]:
    """On those of `problems` on which the rival has run."""
    if rival[0] == DEFAULT:
        name, theirs = DEFAULT, Estimate(0, 0, 1)
    else:
        missing = [each for each in problems if not log_speed_up(rows, [each], *rival)]
        problems = [each for each in problems if each not in missing]
        name, theirs = "{} at {:,}".format(*rival), log_speed_up(rows, problems, *rival)
        if problems and missing:
            name += f", without {' and '.join(missing)}"
    ours = log_speed_up(rows, problems, OURS, budget)
    sides = [f"{budget:,}", factor(ours), name, factor(theirs)]
    if not (ours and theirs):
        return [*sides, "", "no rows"]
    lead = total([ours, negated(theirs)])
    return [*sides, factor(lead), negated(lead).verdict]  # a verdict takes lower to be better


def negated(estimate: Estimate) -> Estimate:
    return Estimate(-estimate.value, estimate.error, estimate.freedom)


def comparisons(rows: Sequence[Row], problems: Sequence[str]) -> str:
    head = ["Our budget", "Ours", "Rival", "Theirs", "Ratio", "Verdict"]
    parts = [
        markdown(goal, [head, *(line(rows, problems, *pair) for pair in pairs)])
        for goal, pairs in GOALS.items()
    ]
    return "\n".join([f"On {', '.join(problems)}.\n", *parts, NOTES])
