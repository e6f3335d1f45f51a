"""The figures that a comparison calls for."""

from collections.abc import Hashable
from dataclasses import dataclass

from matplotlib.figure import Figure

from racing._report.comparison.content import belief
from racing._report.figures import style
from racing._report.figures.critical_difference import Axis, Entry, critical_difference_diagram
from racing._report.figures.posterior import Ridge, posterior_plot
from racing._report.figures.residuals import histogram_plot, qq_plot
from stats import Comparison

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
    found = {}
    if len(comparison.algorithms) <= MOST_IN_A_DIAGRAM:
        found["critical-difference"] = _diagram(comparison)
    if comparison.posteriors:
        found["posterior"] = _posteriors(comparison)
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


def _diagram(comparison: Comparison) -> Illustration:
    by_rank = comparison.ranked_by == "mean_rank"
    ascending = by_rank or comparison.direction == "minimize"
    positions = comparison.algorithms[comparison.ranked_by]
    positions = positions.sort_values(ascending=ascending, kind="stable")
    names = positions.index.tolist()
    difference = comparison.critical_difference
    if by_rank:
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
