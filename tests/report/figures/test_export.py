import matplotlib
import numpy as np
import pytest

from racing._report.figures.export import figure_bytes, inline_svg
from racing._report.figures.residuals import histogram_plot, qq_plot
from racing._report.figures.style import has_glyphs, label

SAMPLE = [1, 2, 2, 3, 3, 3, 9]


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_the_bytes_depend_on_neither_the_date_nor_the_users_settings(kind, start, monkeypatch):
    first = figure_bytes(qq_plot(SAMPLE, title="x"), kind)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "axes.grid": True, "savefig.bbox": "tight"}):
        assert figure_bytes(qq_plot(SAMPLE, title="x"), kind) == first
    assert first.startswith(start)


def test_inline_svg_keeps_text_as_typed_and_brings_no_style_sheet():
    figure = histogram_plot(SAMPLE, title='$a_1$ <b> id="x" url(#y)')
    svg = inline_svg(figure, name="first", description='"quoted" <b>')
    assert '>$a_1$ &lt;b&gt; id="x" url(#y)</text>' in svg
    assert 'aria-label="&quot;quoted&quot; &lt;b&gt;"' in svg
    assert "<style" not in svg


def test_a_histogram_counts_every_value():
    bars = histogram_plot(SAMPLE, title="x").axes[0].containers[0]
    assert [bar.get_height() for bar in bars] == [3, 3, 0, 1]


def test_a_large_qq_plot_is_thinned_but_keeps_its_extremes():
    drawn = qq_plot(np.arange(100_000), title="x").axes[0].lines[0].get_ydata()
    assert (len(drawn) <= 400, drawn[0], drawn[-1]) == (True, 0, 99_999)


def test_a_long_name_wraps_at_punctuation_and_keeps_both_ends():
    assert label("ga(size=200,rate=0.5)", columns=12) == "ga(size=200,\nrate=0.5)"
    assert label("a" + "x" * 500 + "z").replace("\n", "") == f"a{'x' * 59}…{'x' * 58}z"


def test_letters_without_a_font_are_noticed():
    assert has_glyphs("Größe μ")
    assert not has_glyphs("\U00013000\U00010900\U0001e900")
