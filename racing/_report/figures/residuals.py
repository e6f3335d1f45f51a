"""A histogram and a Q-Q plot, to judge by eye whether a sample is normal."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

import stats
from racing._report.figures import style

_MOST_POINTS = 400


@style.house_style()
def histogram_plot(sample: ArrayLike, *, title: str) -> Figure:
    histogram = stats.histogram(sample)
    figure, axes = _panel(x=title, y="Count")
    edges = histogram.edges
    axes.bar(
        edges[:-1], histogram.counts, np.diff(edges), align="edge", color=style.BETTER, ec="white"
    )
    axes.stairs(histogram.expected, edges, color=style.WORSE, linewidth=1.3, label="If normal")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.legend(loc="outside upper right", frameon=False)
    return figure


@style.house_style()
def qq_plot(sample: ArrayLike, *, title: str) -> Figure:
    points = stats.qq_points(sample)
    x, y = points.theoretical, points.observed
    if len(x) > _MOST_POINTS:  # Even steps along the axis thin the middle and keep the tails.
        kept = np.unique(np.searchsorted(x[:-1], np.linspace(x[0], x[-1], _MOST_POINTS)))
        x, y = x[kept], y[kept]
    figure, axes = _panel(x="Normal quantile", y=title)
    axes.plot(x, y, "o", color=style.BETTER, markersize=3, alpha=0.8, markeredgewidth=0)
    line = points.intercept + points.slope * x[[0, -1]]
    axes.plot(x[[0, -1]], line, color=style.WORSE, linewidth=1.3, label="If normal")
    figure.legend(loc="outside upper right", frameon=False)
    return figure


def _panel(*, x: str, y: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(3.6, 3), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(scilimits=(-3, 5))
    return figure, axes
