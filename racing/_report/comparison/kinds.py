"""The tables that papers on solvers and on metaheuristics print."""

import math
from typing import Any

import numpy as np
import pandas as pd

from racing._report.comparison.cells import NOTHING, number, one_line, same_decimals
from racing._report.comparison.table import Table
from stats import Comparison
from stats._compare.on_runs import unpaired_test
from stats._compare.solvers import SHIFT

_TIMES = {"PAR2": "par2", "PAR10": "par10", "SGM": "shifted_geometric_mean"}
_DIGITS = (3, 8)


def solvers(comparison: Comparison) -> Table | None:
    if comparison.solvers is None:
        return None
    frame = comparison.algorithms.sort_values("par2", kind="stable")
    best = comparison.solvers.virtual_best
    solved = "{:.0f}" if (frame["solved"] % 1 == 0).all() and best["solved"] % 1 == 0 else "{:.1f}"
    columns = {
        "Algorithm": [*frame.index.map(one_line), "Virtual best"],
        "Solved": list(map(solved.format, [*frame["solved"], best["solved"]])),
        "Alone": [*frame["only_solver"].map(str), NOTHING],
    }
    bold = {(row, 1) for row in np.flatnonzero(frame["solved"] == frame["solved"].max())}
    for heading, name in _TIMES.items():
        times = [*frame[name], best[name]]
        bold |= {(row, len(columns)) for row in np.flatnonzero(frame[name] == frame[name].min())}
        columns[heading] = list(map(same_decimals(times), times))
    return Table.of(
        columns,
        title=f"Within the cutoff of {comparison.solvers.cutoff:g}",
        bold=frozenset(bold),
        footer=1,
        note="Alone counts the problems that no other algorithm solves. PAR2 and PAR10 are mean "
        "times in which an unsolved run costs 2 or 10 times the cutoff. SGM is the geometric mean "
        f"with a shift of {SHIFT}, in which it costs the cutoff. The virtual best solver takes the "
        "best algorithm on each problem.",
    )


def repeats(comparison: Comparison, most_problems: float = math.inf) -> Table | None:
    if comparison.repeats is None:
        return None
    found, names = comparison.repeats, comparison.algorithms.index
    problems = found.cells.groupby("problem", sort=False)
    is_cut = problems.ngroups > most_problems
    rows: list[list[str]] = []
    bold = set()
    for problem, cells in [] if is_cut else problems:
        means, places = cells["mean"], names.get_indexer(cells["algorithm"]) + 1
        best = means.min() if comparison.direction == "minimize" else means.max()
        bold |= {(len(rows), int(place)) for place in places[means == best]}
        digits = _digits(means)
        texts = dict(zip(places, (_runs(c, digits) for c in cells.itertuples()), strict=True))
        rows.append([one_line(problem), *(texts.get(i + 1, NOTHING) for i in range(len(names)))])
    totals = {name: "/".join(map(str, counts)) for name, *counts in found.totals.itertuples()}
    role = "the best" if comparison.control is None else "the control"
    note = (
        f"+ marks an algorithm that is better than {role}, {one_line(found.reference)}, on that "
        "problem, - one that is worse, and = one that was not shown to differ "
        f"({unpaired_test(comparison.method).title} at {comparison.alpha:g}, unadjusted)."
    )
    if comparison.control is None:
        note += " The best was picked from these results, which flatters it."
    if math.comb(2 * (most := int(found.cells["runs"].max())), most) * comparison.alpha < 2:
        note += f" With {most} runs, no difference can be shown."
    if is_cut:
        note += " The other formats have a row for each problem."
    return Table(
        title="Marks by problem" if is_cut else "Mean (standard deviation) of the runs",
        header=["Problem", *names.map(one_line)],
        rows=[*rows, ["+/=/-", *(totals.get(name, "") for name in names)]],
        bold=frozenset(bold),
        footer=int(not is_cut),
        splits=True,
        note=note,
    )


def _digits(means: pd.Series) -> int:
    """Enough significant digits to tell a problem's means apart."""
    size, spread = means.abs().max(), means.max() - means.min()
    least, most = _DIGITS
    return min(least + max(int(math.log10(size / spread)), 0), most) if spread > 0 else least + 1


def _runs(cell: Any, digits: int) -> str:
    if cell.failures:
        summary = f"{cell.failures} of {cell.runs} failed"
    elif math.isnan(cell.std):
        summary = number(cell.mean, digits)
    else:
        summary = f"{number(cell.mean, digits, zeros=True)} ({number(cell.std, 2, zeros=True)})"
    return f"{summary} {cell.mark}".rstrip()
