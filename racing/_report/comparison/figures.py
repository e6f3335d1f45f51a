"""The figures that a comparison calls for."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from racing._report.comparison import solver_curves
from racing._report.comparison.cells import chance
from racing._report.comparison.content import belief
from racing._report.figures import style
from racing._report.figures.critical_difference import Axis, Entry, critical_difference_diagram
from racing._report.figures.curves import Curve, cactus_plot, performance_profile, rank_plot
from racing._report.figures.posterior import Ridge, posterior_plot
from racing._report.figures.residuals import histogram_plot, qq_plot
from racing._report.figures.triangle import Panel, triangle_plot
from stats import Comparison
from stats._compare.margin import chances_of

MOST_IN_A_DIAGRAM = 100
_QUANTITIES = {
    "win-rate": "Chance of winning on a new problem, ties as half",
    "mean-difference": "Mean score less the rival's",
    "problems-won": "Number of problems on which it is truly better",
}


@dataclass(frozen=True)
class Illustration:
    figure: Figure
    caption: str


def illustrations(comparison: Comparison) -> dict[str, Illustration]:
    """By the stem of the file that each is saved as."""
    found = _of_solvers(comparison)
    if len(comparison.algorithms) <= MOST_IN_A_DIAGRAM and comparison.method != "page":
        found["critical-difference"] = _diagram(comparison)
    if comparison.posteriors:
        found["posterior"] = _posteriors(comparison)
    if comparison.triangles:
        found["triangle"] = _triangles(comparison)
    if comparison.convergence:
        found["convergence"] = _ranks_along_runs(comparison.convergence.mean_ranks)
    if comparison.residuals is not None:
        title = "Difference" if len(comparison.algorithms) == 2 else "Residual"
        found["histogram"] = Illustration(
            histogram_plot(comparison.residuals, title=title),
            f"{title}s, beside the counts that a normal distribution would give.",
        )
        found["qq"] = Illustration(
            qq_plot(comparison.residuals, title=title),
            f"Normal {title.lower()}s would lie along the line.",
        )
    return found


def _of_solvers(comparison: Comparison) -> dict[str, Illustration]:
    if comparison.solvers is None:
        return {}
    runs, cutoff = comparison.solvers.runs, comparison.solvers.cutoff
    names = comparison.algorithms.sort_values("par2", kind="stable").index
    ideal = solver_curves.cactus("Virtual best", runs[runs["is_best"]])
    return {
        "cactus": Illustration(
            cactus_plot(solver_curves.cacti(runs, names), ideal, cutoff=cutoff),
            "How many problems each algorithm solves, given so much time for each. Further right "
            "is better.",
        ),
        "performance-profile": Illustration(
            performance_profile(solver_curves.profiles(runs, names)),
            "The share of problems that each algorithm solves within so many times the fastest "
            "run's time. Higher is better.",
        ),
    }


def _ranks_along_runs(ranks: pd.DataFrame) -> Illustration:
    names = ranks.iloc[-1].sort_values(kind="stable").index
    curves = [Curve(str(n), ranks.index.to_numpy(float), ranks[n].to_numpy()) for n in names]
    return Illustration(
        rank_plot(curves, along=ranks.index.name.capitalize()),
        "Each algorithm's mean rank over the problems, as the runs go on.",
    )


def _triangles(comparison: Comparison) -> Illustration:
    subject = comparison.triangles[0].a
    chances = chances_of(comparison, subject)
    panels = [
        Panel(f"{subject} against {each.b}", each.points, list(map(chance, chances[each.b])))
        for each in comparison.triangles
    ]
    priced = ", before the mean PAR10 is counted" if comparison.solvers else ""
    return Illustration(
        triangle_plot(panels),
        f"Posterior draws of how often {subject} is better than its rival by more than "
        f"{comparison.margin}, equivalent to it, and worse. Each probability is the share of draws "
        f"in that corner's region{priced}.",
    )


def _diagram(comparison: Comparison) -> Illustration:
    by_rank = comparison.ranked_by == "mean_rank"
    ascending = by_rank or comparison.direction == "minimize"
    positions = comparison.algorithms[comparison.ranked_by]
    positions = positions.sort_values(ascending=ascending, kind="stable")
    names = positions.index.tolist()
    difference = comparison.critical_difference
    if comparison.method.startswith("aligned"):
        axis = Axis("Mean aligned rank (best on the left)", 1, comparison.scores.size)
    elif by_rank:
        axis = Axis("Mean rank (best on the left)", 1, len(names), integer=True)
    else:
        best, worst = positions.iloc[0], positions.iloc[-1]
        spare = max((difference or 0) - abs(best - worst), 0) or (best == worst) * (abs(best) or 1)
        worst += spare if ascending else -spare
        axis = Axis("Mean score (best on the left)", best, worst)

    basis = f"({comparison.test}, alpha = {comparison.alpha:g})"
    if comparison.control is None:
        legend = f"A bar joins algorithms among which no difference was shown {basis}."
        entries = [Entry(str(name), position) for name, position in positions.items()]
        figure = critical_difference_diagram(
            entries, axis, legend=legend, difference=difference, groups=_groups(comparison, names)
        )
    else:
        band = " The band reaches one CD to either side." if difference else ""
        legend = f"Blue is better than the control (bold), and orange is worse {basis}.{band}"
        colours = {
            pair.b: style.BETTER if pair.better == pair.b else style.WORSE
            for pair in comparison.pairs.itertuples()
            if pair.better is not None
        }
        entries = [
            Entry(str(name), position, colours.get(name, style.INK), name == comparison.control)
            for name, position in positions.items()
        ]
        control = names.index(comparison.control)
        figure = critical_difference_diagram(
            entries, axis, legend=legend, difference=difference, control=control
        )
    caption = f"The algorithms by {comparison.ranked_by.replace('_', ' ')}."
    if difference:
        caption += " A gap of at least the critical difference (CD) is significant."
    return Illustration(figure, caption)


def _groups(comparison: Comparison, names: list[Hashable]) -> list[range]:
    """The longest runs of neighbours within which no pair was shown to differ."""
    place = {name: index for index, name in enumerate(names)}
    stops = [len(names)] * len(names)
    for pair in comparison.pairs.dropna(subset="better").itertuples():
        ahead, behind = sorted((place[pair.a], place[pair.b]))
        stops[ahead] = min(stops[ahead], behind)
    runs = {min(stops[start:]): start for start in reversed(range(len(names)))}
    return [range(start, stop) for stop, start in sorted(runs.items()) if stop - start > 1]


def _posteriors(comparison: Comparison) -> Illustration:
    first = comparison.posteriors[0]
    pairs = {frozenset((pair.a, pair.b)): pair for pair in comparison.pairs.itertuples()}
    met = {each.b: pairs[frozenset((each.a, each.b))] for each in comparison.posteriors}
    ridges = [
        Ridge(str(each.b), each.edges, each.mass, belief(comparison, met[each.b], each.probability))
        for each in comparison.posteriors
    ]
    figure = posterior_plot(
        ridges,
        boundary=first.boundary,
        higher_is_better=first.quantity != "mean-difference" or comparison.direction == "maximize",
        subject=str(first.a),
        quantity=_QUANTITIES[first.quantity],
        discrete=first.quantity == "problems-won",
    )
    rivals = "each rival"
    if len(ridges) < len(comparison.algorithms) - 1:
        rivals = f"{len(ridges)} of its rivals"
    return Illustration(
        figure,
        f"Posterior distributions for {first.a} against {rivals}; blue is where it is better. "
        "Each stands alone, with no allowance for the number of rivals.",
    )
