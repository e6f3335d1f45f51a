import math

import numpy as np
import pytest

from tests.stats.compare.tables import compare, noisy


def test_without_a_control_the_best_is_taken_and_both_choices_are_warned_of():
    result = compare(noisy(12, [2, 0, 4]), method="all")
    control = result.procedures.hypotheses.query("family == 'control'")
    assert set(control["a"]) == {"C"}
    assert (control["z"] > 0).all()
    assert "before you see the results" in result.warnings[0]
    assert "No control was named" in result.warnings[1]


def test_the_adjusted_levels_reject_what_the_adjusted_p_values_do():
    found = compare(noisy(14, np.linspace(0, 2.5, 7)), method="all").procedures
    counts = set()
    for row in found.rejections.itertuples():
        levels = found.levels[(found.levels["family"] == row.family)]
        levels = levels[levels["alpha"] == row.alpha].dropna(axis="columns")
        if row.procedure in levels:
            tests = found.hypotheses[found.hypotheses["family"] == row.family]
            p_values = tests[tests["ranking"] == row.ranking]["p_value"].to_numpy()
            passes = p_values <= levels[row.procedure].to_numpy()
            steps_up = np.flatnonzero(passes).max(initial=-1) + 1
            count = steps_up if row.procedure == "rom" else passes.cumprod().sum()
            assert row.rejected == list(range(1, count + 1))
            counts.add(count)
    assert len(counts) > 3


@pytest.mark.parametrize(
    ("table", "options", "note"),
    [
        (np.arange(48).reshape(3, 16), {}, "Bergmann-Hommel's procedure is left out"),
        (np.arange(402).reshape(2, 201), {"control": 0}, "All pairs and the contrasts are left"),
        (noisy(5, [0, 1]).assign(B=math.inf), {}, "Contrast estimation is left out"),
    ],
)
def test_a_procedure_that_cannot_be_run_is_left_out_with_a_note(table, options, note):
    result = compare(table, method="all", **options)
    assert note in " ".join(result.warnings)
    assert result.procedures.hypotheses["holm"].notna().all()
