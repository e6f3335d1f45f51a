import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stats
from racing._report.comparison import render


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append(data)


def test_text_opens_with_the_answer_and_lists_algorithms_in_order(compared):
    text = render(compared(3), "text", source="t.csv")
    assert text.split("\n\n")[1].startswith("<b>a_1 & 50% is better than every other algorithm.")
    rows = text.split("Standings\n")[1].splitlines()[2:5]
    assert [row.split("  ")[1] for row in rows] == list(compared(3).algorithms.index)


def test_text_lists_only_the_best_algorithms_pairs_when_there_are_many(compared):
    text = render(compared(12), "text", source="t.csv")
    assert "Against the best, of 66 pairs in all" in text
    assert len(re.findall(r" \d+/\d+/\d+ ", text)) == 11


@pytest.mark.parametrize(("wins", "shown"), [(2, False), (10, True)])
def test_a_few_unanswered_wins_are_not_shown_as_certainty(wins, shown):
    comparison = stats.compare([[1, 2]] * wins, direction="minimize")
    assert (">0.999" in render(comparison, "text", source="t.csv")) == shown


def test_names_cannot_steer_the_terminal():
    table = pd.DataFrame({"a\x1b[2J": [1, 2], "b\nc": [2, 3]})
    text = render(stats.compare(table, direction="minimize"), "text", source="t.csv")
    assert "\x1b" not in text
    assert "b c" in text


def test_json_has_full_precision(compared):
    comparison = compared(4)
    document = json.loads(render(comparison, "json", source="t.csv"))
    assert document["pairs"] == comparison.pairs.to_dict("records")
    assert document["omnibus"]["Friedman"]["p_value"] == comparison.omnibus["Friedman"].p_value


def test_json_stays_strict_when_a_statistic_is_infinite():
    comparison = stats.compare([[1, 2, 3]] * 5, direction="minimize")
    document = json.loads(render(comparison, "json", source="t.csv"), parse_constant=pytest.fail)
    assert document["omnibus"]["Iman-Davenport"]["statistic"] == "Infinity"


def test_markdown_keeps_names_as_text_within_their_cells(compared):
    text = render(compared(3), "markdown", source="t.csv")
    assert r"| &lt;b&gt;a\_1 &amp; 50% |" in text
    assert r"| \$x^2\$ \\input{b} \~\#\| |" in text


def test_html_keeps_names_as_text_and_needs_no_other_file(compared):
    page = Page(render(compared(6), "html", source="<i>t.csv"))
    assert not {"b", "i", "script", "img"} & set(page.tags)
    assert page.texts.count("<b>a_1 & 50%") >= 3
    assert page.tags.count("svg") == 4
    ids = [value for key, value in page.attributes if key == "id"]
    links = {value for key, value in page.attributes if key in ("href", "src")}
    assert len(set(ids)) == len(ids)
    assert links <= {"data:,", *(f"#{each}" for each in ids)}


@pytest.mark.parametrize("k", [3, 40])
def test_latex_compiles_within_the_margins_and_prints_names_as_typed(compared, tmp_path, k):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")
    (tmp_path / "t.tex").write_text(render(compared(k), "latex", source="a_b.csv"), "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert r"Overfull \hbox" not in run.stdout
    printed = subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert all(name in printed for name in compared(k).algorithms.index[:4])


cells = st.sampled_from([0, 0, 1, 2, -3.5, 1e-200, 1e200, 1 + 1e-15, np.inf, -np.inf, np.nan])


@settings(max_examples=15)
@given(st.integers(2, 4), st.integers(2, 7), st.booleans(), st.data())
def test_any_table_that_can_be_compared_can_be_shown(k, n, has_folds, data):
    table = pd.DataFrame([[data.draw(cells) for _ in range(k)] for _ in range(n)], dtype=float)
    try:
        comparison = stats.compare(
            table.assign(fold=range(n)) if has_folds else table, direction="maximize"
        )
    except ValueError as error:
        assert re.match("A comparison needs|No (problem|other algorithm) has", str(error))
        return
    for output_format in ("text", "json", "latex", "html"):
        assert not re.search(r"\bnan\b", render(comparison, output_format, source="t"), re.I)
