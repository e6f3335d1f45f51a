import math

import numpy as np
import pytest
from scipy import stats as scipy_stats

import racing

WOBBLE = 0.1 * np.resize([1, -1, 0.5, -0.5], 20)


def verdict(new, default=100.0, margin="1%", **options):
    """`new` wins the race. The arguments are the costs of the two on the test instances."""
    costs = np.column_stack(np.broadcast_arrays(new, default))

    def target(config, instance, seed):
        return 5 + config["place"] * 1e-3 if instance < 0 else costs[instance, config["place"]]

    return racing.race(
        target,
        {"new": {"place": 0}, "default": {"place": 1}},
        [-1, -2],
        test_instances=range(len(costs)),
        rule={"margin": margin},
        **{"budget": 4, "deterministic": True, "workers": 0} | options,
    ).verdict


def test_the_text_gives_the_margin_and_what_the_sample_can_miss():
    text = verdict(99.7 + WOBBLE).text
    assert text.startswith("Equivalent: new is within 1% of the default. Typically 0.3% lower")
    assert "can miss large differences on up to 14% of instances" in text


@pytest.mark.parametrize(
    ("new", "finding", "remark"),
    [
        (100.3 + WOBBLE, "equivalent", "0.3% higher"),
        (99 + WOBBLE, "better", "The difference may be within the margin of 1%."),
        (100 + 50 * WOBBLE, "no difference shown", "Nor are the two shown to be within the margin"),
        (95 + WOBBLE, "better", None),
        (105 + WOBBLE, "worse", None),
    ],
)
def test_only_fresh_data_can_show_it(new, finding, remark):
    found = verdict(new)
    assert found.finding == finding
    assert remark in found.text if remark else "margin" not in found.text


def test_a_margin_in_units_must_cover_the_t_interval():
    new = np.random.default_rng(0).normal(0.1, 1, 20)
    reach = max(map(abs, scipy_stats.ttest_1samp(new, 0).confidence_interval()))
    assert verdict(new, 0, margin=1.01 * reach).finding == "equivalent"
    assert verdict(new, 0, margin=0.99 * reach).finding != "equivalent"


def test_four_equal_costs_show_nothing():
    assert verdict([100] * 4).finding == "no difference shown"
    assert verdict([100] * 5).finding == "equivalent"


def test_a_total_beyond_the_margin_is_not_equivalent():
    found = verdict([*(100 + WOBBLE), 1.03e6], [*[100] * 20, 1e6])
    assert 1 / 1.01 < found.ratio_interval[0] < found.ratio_interval[1] < 1.01
    assert found.finding == "no difference shown"


@pytest.mark.parametrize(
    ("failure", "options"),
    [
        (math.inf, {}),
        (math.nan, {"on_failure": {"penalty": 100.5}}),
        (200, {"par": {"bound": 200, "factor": 10}}),
    ],
)
def test_failures_are_no_sign_of_equivalence(failure, options):
    def finding(new, default):
        return verdict(new, default, **options).finding

    close, base = [*(100 + WOBBLE)], [100] * 20
    assert finding([*close, failure], [*base, failure]) == "equivalent"
    assert finding([*close, failure], [*base, 100]) != "equivalent"
    assert finding([*close, 100], [*base, failure]) != "equivalent"
    diluted = [*(102 + WOBBLE[:6]), *[failure] * 30], [*base[:6], *[failure] * 30]
    assert finding(*diluted) != "equivalent"
