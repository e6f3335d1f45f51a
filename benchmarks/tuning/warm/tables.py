"""Warm rows beside cold ones. A difference is negative where the warm start is better."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from ..comparisons import Estimate, difference, spread, total
from ..problem import DEVELOPMENT
from ..rows import Row
from ..scores import Cell, Curve, Curves, Mean, by_problem
from ..table import markdown
from .runs import BUDGETS
from .scenarios import TRANSFERS

RIVALS = (("warm", 300), ("reversed", 150), ("reversed", 200), ("unrelated", 150))
"""Each start, and the budget of the cold runs that it is compared with."""

Cells = dict[tuple[str, str], Cell]  # by scenario and start


def tables(rows: Iterable[Row], cold_rows: Iterable[Row]) -> str:
    cells: Cells = defaultdict(dict)
    for row in rows:
        cells[row.problem, row.tuner][row.seed] = row.score
    cold = by_problem(cold_rows)
    parts = [_against_cold(cells, cold, *rival) for rival in RIVALS]
    return "\n".join(filter(None, [*parts, _against_the_source(cells, cold), _transfers(cells)]))


def cold_mean(curve: Curve, budget: int) -> Mean:
    """Interpolated in log budget between the two nearest budgets that were run."""
    low, high = next(ends for ends in pairwise(curve) if ends[0] <= budget <= ends[1])
    share = math.log(budget / low) / math.log(high / low)
    below, above = Mean.of(curve[low]), Mean.of(curve[high])
    value = (1 - share) * below.value + share * above.value
    error = math.hypot((1 - share) * below.error, share * above.error)
    return Mean(value, error, min(below.seeds, above.seeds))


def _against_cold(cells: Cells, cold: dict[str, Curves], start: str, budget: int) -> str:
    lines, gaps = [["Problem", start, "cold", "In spreads", "Verdict"]], []
    for problem in (each for each in DEVELOPMENT if cells[each, start]):
        ours, theirs = Mean.of(cells[problem, start]), cold_mean(cold[problem]["racing"], budget)
        gaps.append(difference(ours, theirs) / spread(cold[problem]))
        lines.append([problem, str(ours), str(theirs), str(gaps[-1]), gaps[-1].verdict])
    return _with_mean(f"{start} at {BUDGETS[start]} against cold at {budget}", lines, gaps)


def _against_the_source(cells: Cells, cold: dict[str, Curves]) -> str:
    """The source is a cold run on like instances, so this needs no interpolation."""
    lines, gaps = [["Problem", "warm", "earlier", "In spreads", "Verdict"]], []
    for problem in (each for each in DEVELOPMENT if len(cells[each, "warm"]) > 1):
        warm, earlier = cells[problem, "warm"], cells[problem, "earlier"]
        gaps.append(_paired(warm, earlier) / spread(cold[problem]))
        means = (str(Mean.of(each)) for each in (warm, earlier))
        lines.append([problem, *means, str(gaps[-1]), gaps[-1].verdict])
    return _with_mean("warm against the winner of its source, seed by seed", lines, gaps)


def _transfers(cells: Cells) -> str:
    parts = []
    for family in dict.fromkeys(each.split(":")[0] for each in TRANSFERS):
        lines, gaps = [["From, to", "earlier", "cold", "warm", "Less cold", "Verdict"]], []
        for name in (x for x in TRANSFERS if x.startswith(family) and cells[x, "cold"]):
            means = [Mean.of(cells[name, start]) for start in ("earlier", "cold", "warm")]
            gaps.append(difference(means[2], means[1]))
            ends = ", ".join(name.split(":")[1:])
            lines.append([ends, *map(str, means), str(gaps[-1]), gaps[-1].verdict])
        parts.append(_with_mean(f"{family}: warm against cold, both at 100", lines, gaps))
    return "\n".join(filter(None, parts))


def _paired(first: Cell, second: Cell) -> Estimate:
    gap = Mean.of({seed: first[seed] - second[seed] for seed in first})
    return Estimate(gap.value, gap.error, gap.seeds - 1)


def _with_mean(heading: str, lines: list[list[str]], gaps: list[Estimate]) -> str:
    if not gaps:
        return ""
    mean, blanks = total(gaps) / len(gaps), [""] * (len(lines[0]) - 3)
    return markdown(heading, [*lines, [f"Mean of {len(gaps)}", *blanks, str(mean), mean.verdict]])
