"""A comparison as one HTML file that works offline."""

from racing._report.comparison import content, kinds, procedures
from racing._report.page import render_page
from stats import Comparison

_MOST_PAIRS_IN_VIEW = 45


def as_html(comparison: Comparison, source: str) -> str:
    # Matplotlib is slow to load, and the other formats do without it.
    from racing._report.comparison.figures import illustrations
    from racing._report.figures.export import inline_svg

    figures = {
        name: (inline_svg(each.figure, name=name, description=each.caption), each.caption)
        for name, each in illustrations(comparison).items()
    }
    is_cut = comparison.control is None and len(comparison.pairs) > _MOST_PAIRS_IN_VIEW
    return render_page(
        "comparison.html",
        title=content.title(source),
        subtitle=content.subtitle(comparison),
        comparison=comparison,
        standings=content.standings(comparison),
        solvers=kinds.solvers(comparison),
        repeats=kinds.repeats(comparison),
        pairs=content.pairs(comparison, _MOST_PAIRS_IN_VIEW),
        all_pairs=content.pairs(comparison) if is_cut else None,
        margins=content.margins(comparison),
        convergence=content.convergence(comparison),
        procedures=procedures.tables(comparison),
        tests=content.overall_tests(comparison),
        figures=figures,
    )
