import itertools

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import stats
from racing._report.comparison.figures import illustrations
from racing._report.figures import style


@pytest.mark.parametrize(("k", "n"), [(2, 20), (3, 20), (6, 40), (40, 20)])
@pytest.mark.parametrize("control", [None, "=1+1"])
def test_no_text_overlaps_or_leaves_the_figure(compared, k, n, control):
    found = illustrations(compared(k, n=n, control=control))
    for name in ("critical-difference", "posterior"):
        figure = found[name].figure
        with style.house_style():
            renderer = FigureCanvasAgg(figure).get_renderer()
            boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
        assert len(boxes) > k
        assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_bars_join_just_the_pairs_that_were_not_shown_to_differ(compared):
    comparison = compared(10, method="friedman")
    lines = illustrations(comparison)["critical-difference"].figure.axes[0].lines
    dots = sorted(line.get_xdata()[0] for line in lines if line.get_marker() == "o")
    x = dict(zip(comparison.algorithms["mean_rank"].sort_values().index, dots, strict=True))
    bars = [line.get_xdata() for line in lines if line.get_color() == style.BETTER]
    assert len(bars) > 1
    for pair in comparison.pairs.itertuples():
        joined = any(low <= x[pair.a] <= high and low <= x[pair.b] <= high for low, high in bars)
        assert joined == (pair.better is None)


def test_rivals_are_coloured_by_how_they_stand_to_the_control():
    table = pd.DataFrame([[1, 2, 2, 3]] * 20, columns=["good", "twin", "base", "bad"])
    comparison = stats.compare(table, direction="minimize", control="base")
    texts = illustrations(comparison)["critical-difference"].figure.axes[0].texts
    colours = {text.get_text(): text.get_color() for text in texts}
    assert [colours[name] for name in table] == [style.BETTER, style.INK, style.INK, style.WORSE]
