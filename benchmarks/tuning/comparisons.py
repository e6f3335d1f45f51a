"""The comparisons that a change to the search has to pass, from cached rows.

On each problem we give the difference of two mean scores, negative where ours is better, with its
standard error. A verdict is Welch's two-sided t-test at 5%, with no correction for the number of
problems: of twenty ties, one will get a verdict. A side with one seed is assumed to vary as much
as the other, which makes it Student's test.

For the average over problems, each difference is divided by the problem's spread: the standard
deviation between seeds of release 1.0, pooled over budgets of 200 and 500. This unit does not move
when the search changes. The standard error treats problems as fixed and seeds as random.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import variance

from scipy import stats

from .rows import Row
from .scores import PEER_BUDGET, Curves, Mean, best_peer, by_problem
from .table import markdown

BEST_PEER = "the best peer"
LEVEL = 0.05
NOTES = """\
A difference is negative where the first tuner is better. Verdicts: a two-sided t-test at 5%.
In spreads: divided by the deviation between seeds of release 1.0 at 200 and 500 on that problem.
The best peer is picked by its mean, some from one to three seeds, which flatters it.
"""

Side = tuple[str, int]  # a tuner and a budget
COMPARISONS: dict[str, list[tuple[Side, Side]]] = {
    "Half the budget of the best peer": [(("racing", 500), (BEST_PEER, PEER_BUDGET))],
    "Small budgets": [(("racing", budget), ("release", 2 * budget)) for budget in (100, 250)],
    "Large budgets": [
        (("racing", budget), (rival, budget))
        for budget in (2000, 5000)
        for rival in ("release", "irace")
    ],
    "Still improving": [(("racing", 2000), ("racing", 1000)), (("racing", 5000), ("racing", 2000))],
    "A width of 64": [
        (("racing-wide", 1000), (rival, 1000)) for rival in ("release-wide", "release")
    ],
    "Iterated racing": [
        ((tuner, 1000), ("irace", 1000)) for tuner in ("iterated-f-race", "iterated-bayesian")
    ],
}


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # NaN where no seeds tell it
    freedom: float  # the degrees of freedom of `error`

    def __truediv__(self, unit: float) -> "Estimate":
        return Estimate(self.value / unit, self.error / unit, self.freedom)

    def __str__(self) -> str:
        return f"{self.value:+.3f}" + ("" if math.isnan(self.error) else f" ± {self.error:.3f}")

    @property
    def verdict(self) -> str:
        if math.isnan(self.error):
            return "too few seeds"
        if abs(self.value) <= self.error * stats.t.isf(LEVEL / 2, self.freedom) + 1e-9:
            return "level"
        return "better" if self.value < 0 else "WORSE"


def total(terms: Sequence[Estimate]) -> Estimate:
    """The sum of independent estimates, with the Welch–Satterthwaite degrees of freedom."""
    square = sum(term.error**2 for term in terms)
    shares = sum(term.error**4 / term.freedom for term in terms if term.error > 0)
    freedom = square**2 / shares if shares else math.inf
    return Estimate(sum(term.value for term in terms), math.sqrt(square), freedom)


def difference(ours: Mean, theirs: Mean) -> Estimate:
    if min(ours.seeds, theirs.seeds) == 1:
        known = max(ours, theirs, key=lambda mean: mean.seeds)
        error = known.error * math.sqrt(1 + known.seeds)
        return Estimate(ours.value - theirs.value, error, known.seeds - 1)
    first = Estimate(ours.value, ours.error, ours.seeds - 1)
    return total([first, Estimate(-theirs.value, theirs.error, theirs.seeds - 1)])


def spread(curves: Curves) -> float:
    """The problem's unit on the common scale, or 0 where the rows do not give one."""
    release = curves.get("release", {})
    cells = [release[budget] for budget in (200, 500) if len(release.get(budget, ())) > 1]
    squares = sum((len(cell) - 1) * variance(cell.values()) for cell in cells)
    return math.sqrt(squares / sum(len(cell) - 1 for cell in cells)) if cells else 0.0


def comparison(problems: dict[str, Curves], topic: str, ours: Side, theirs: Side) -> str:
    heading = "{}: {} at {:,} against {} at {:,}".format(topic, *ours, *theirs)
    cells = [["Problem", ours[0], theirs[0], "Difference", "In spreads", "Verdict"]]
    scaled = []
    for problem, curves in problems.items():
        rival = best_peer(curves) if theirs[0] == BEST_PEER else theirs[0]
        sides = [
            curves.get(name or "", {}).get(budget) for name, budget in (ours, (rival, theirs[1]))
        ]
        if not (sides[0] and sides[1]):
            continue
        first, second = Mean.of(sides[0]), Mean.of(sides[1])
        gap, unit = difference(first, second), spread(curves)
        if unit:
            scaled.append(gap / unit)
        named = f"{rival} {second}" if theirs[0] == BEST_PEER else str(second)
        in_spreads = str(scaled[-1]) if unit else ""
        cells.append([problem, str(first), named, str(gap), in_spreads, gap.verdict])
    if scaled:
        average = total(scaled) / len(scaled)
        name = f"Mean of {len(scaled)} of {len(problems)}"
        cells.append([name, "", "", "", str(average), average.verdict])
    return markdown(heading, cells) if cells[1:] else f"{heading}: no rows\n"


def comparisons(rows: Iterable[Row]) -> str:
    problems = by_problem(rows)
    parts = [
        comparison(problems, topic, *pair) for topic, pairs in COMPARISONS.items() for pair in pairs
    ]
    return "\n".join([*parts, NOTES])
