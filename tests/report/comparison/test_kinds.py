"""The tables and figures for solvers, repeated runs, a margin and every procedure."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import stats
from racing._report.comparison import render
from racing._report.comparison.figures import illustrations
from tests.report.comparison.conftest import AWKWARD_NAMES

TITLES = [
    "Within the cutoff of 3",
    "Mean (standard deviation) of the runs",
    "With a margin of 0.1",
    "Convergence: against the control",
    "Contrast estimation",
    "Adjusted p-values, Quade ranks, all pairs",
    "Rejected hypotheses, against a control",
]


@pytest.fixture(scope="module")
def everything():
    levels = {"problem": ["a_1 & <b>", *"qrst"], "run": range(6), "checkpoint": range(3)}
    index = pd.MultiIndex.from_product(levels.values(), names=list(levels))
    names = [*AWKWARD_NAMES, "_hidden"]
    times = np.random.default_rng(0).lognormal(np.linspace(-9, 2, 7), size=(len(index), 7))
    options = {"method": "all", "margin": 0.1, "cutoff": 3, "control": names[0]}
    return stats.compare(pd.DataFrame(times, index, names), direction="minimize", **options)


@pytest.mark.parametrize("output_format", ["text", "markdown", "html"])
def test_each_readable_format_has_every_table(everything, output_format):
    text = render(everything, output_format, source="t.csv")
    assert [title for title in TITLES if title not in text] == []
    assert not re.search(r"\bnan\b", text)
    assert output_format == "text" or "<b>" not in text
    assert text.count("<svg") == (8 if output_format == "html" else 0)


def test_json_has_every_part(everything):
    document = json.loads(render(everything, "json", source="t.csv"), parse_constant=pytest.fail)
    assert len(document["repeats"]["cells"]) == 35
    assert document["repeats"]["totals"][-1] == {
        "algorithm": "_hidden",
        "wins": 0,
        "ties": 0,
        "losses": 5,
    }
    assert document["convergence"]["checkpoints"] == [0, 1, 2]
    assert document["pairs"][-1]["probability_better"] > 0.9


def test_latex_compiles_within_the_margins(everything, tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")
    (tmp_path / "t.tex").write_text(render(everything, "latex", source="t.csv"), "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert r"Overfull \hbox" not in run.stdout
    printed = subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert [title for title in TITLES if title not in printed] == []


def test_a_row_of_runs_has_its_marks_and_the_best_mean_in_bold():
    runs = {"base": [5, 6, 7, 8], "good": [1, 2, 3, 4], "bad": [9, 9, math.inf, 9]}
    comparison = stats.compare(
        pd.DataFrame(runs, index=["p"] * 4).rename_axis("problem"),
        direction="minimize",
        control="base",
        method="mann-whitney",
    )
    text = render(comparison, "markdown", source="t.csv")
    assert "| p | 6.50 (1.3) | **2.50 (1.3) +** | 1 of 4 failed - |" in text
    assert "| +/=/- |  | 1/0/0 | 0/0/1 |" in text


def test_the_cactus_plot_and_the_profile_draw_the_times():
    table = pd.DataFrame({"A": [4, 1, 10, 10], "_B": [2, 3, 6, 10]})
    found = illustrations(stats.compare(table, direction="minimize", cutoff=10))
    cactus, profile = found["cactus"].figure, found["performance-profile"].figure
    assert [text.get_text() for text in cactus.legends[0].texts] == ["Virtual best", "_B", "A"]
    assert [line.get_xydata()[1:].tolist() for line in cactus.axes[0].lines] == [
        [[1, 1], [2, 2], [3, 6]],
        [[1, 2], [2, 3], [3, 6]],
        [[1, 1], [2, 4]],
    ]
    assert [line.get_xydata()[:-1].tolist() for line in profile.axes[0].lines] == [
        [[1, 0.5], [3, 0.75]],
        [[1, 0.25], [2, 0.5]],
    ]
