"""The keys for tuning run time: capping, its cut-off, `total_cost` and durations."""

import pytest

from racing._api.setups import overridden
from racing._errors import SpecError
from racing._spec import parse_spec


def spec_with(target=None, **keys):
    base = {"target": {"command": "a", **(target or {})}, "candidates": [{}], "budget": 9}
    return parse_spec(base | keys)


def test_a_total_cost_is_a_limit_of_its_own():
    budget = spec_with(budget={"total_cost": 5e9}).budget
    assert budget.is_timed
    assert str(budget) == "5,000,000,000 in total cost"


@pytest.mark.parametrize(
    ("target", "cutoff"),
    [
        ({"cost": "cpu-time", "timeout": "5m"}, 300),
        ({"cost": "time", "timeout": "5m", "par": 10}, 300),
        ({"timeout": 60, "par": {"bound": 1e6, "factor": 10}}, 1e6),
        ({"timeout": 60, "max_cap": 1e6}, 1e6),
    ],
)
def test_the_cut_off_is_the_bound_or_else_the_timeout(target, cutoff):
    assert spec_with(target, capping=True).target.cutoff == cutoff


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("8h", 28800), ("90m", 5400), ("1h30m", 5400), ("2 Days", 172800), ("9ms", 0.009), ("7", 7)],
)
def test_seconds_may_be_a_duration(text, seconds):
    spec = spec_with({"timeout": text}, budget={"wall_seconds": text, "target_seconds": text})
    assert spec.target.timeout == spec.budget.wall_seconds == spec.budget.target_seconds == seconds


def test_a_bare_duration_is_time_on_the_clock_and_a_number_of_evaluations_keeps_it():
    assert str(spec_with(budget="8h").budget) == "28,800 seconds on the clock"
    both = spec_with(**overridden({"budget": "8h"}, {"budget": 50})).budget
    assert (both.evaluations, both.wall_seconds) == (50, 28800)


@pytest.mark.parametrize(
    ("target", "cap"),
    [({}, 0.21), ({"cap_digits": 1}, 0.3), ({"cap_digits": 1, "cost": "time"}, 0.21)],
)
def test_a_cap_is_rounded_only_where_the_command_stops_itself(target, cap):
    assert spec_with(target).target.cap_in_effect(0.21) == cap


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capping": True}, "capping: this needs a cut-off"),
        ({"capping": True, "direction": "maximize", "target": {"timeout": 1}}, "you minimize"),
        ({"budget": {"total_cost": 9}, "direction": "maximize"}, "total_cost: .* is maximized"),
        ({"budget": "2M"}, "write 2min for minutes"),
        ({"target": {"max_cap": 9, "par": 2, "timeout": 9}}, "max_cap: .* the bound of `par`"),
        ({"target": {"max_cap": 9, "cost": "time"}}, "max_cap: .* `timeout` here"),
        ({"budget": {"wall_seconds": "1,5h"}}, "a duration such as"),
        ({"budget": {"wall_seconds": "1h30"}}, "a duration such as"),
        ({"budget": {"wall_seconds": "0h"}}, "greater than 0"),
        ({"target": {"timeout": "nan"}}, "finite"),
        ({"target": {"timeout": True}}, "must be a number"),
        ({"target": {"switch": "--{name}"}}, "target.switch: must be text with {value}"),
        ({"target": {"switch": "-{key}={value}"}}, "{key} means nothing here"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(keys, message):
    with pytest.raises(SpecError, match=message):
        spec_with(**keys)


def test_a_factor_of_par_may_stand_in_quotes():
    assert spec_with({"timeout": 5, "par": "10"}).target.par.factor == 10
