"""The advice on `width`."""

import re

import pytest

from benchmarks.cluster.runs import simulate
from benchmarks.cluster.scenarios import Field
from benchmarks.cluster.virtual import VirtualCluster
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener, drive
from racing._engine.width import better_width


def advice(caplog, slots, budget, **options):
    caplog.clear()
    scenario = Field(budget, mean_seconds=60, count=16, gap=0.01)
    setup = setup_from_arguments(scenario, scenario.arguments(1) | options)
    with Controller(setup, None, Listener()) as controller:
        drive(controller, VirtualCluster(scenario.attempt, slots))
    assert ("--schedule eager" in caplog.text.partition("--width")[0]) == bool(caplog.text)
    return [int(width) for width in re.findall(r"--width (\d+)", caplog.text)], scenario


@pytest.mark.parametrize(("slots", "budget"), [(8, 1_000), (32, 2_000), (500, 4_000)])
def test_the_advised_width_works_and_needs_no_more_advice(caplog, slots, budget):
    (width,), scenario = advice(caplog, slots, budget)
    before, after = (simulate(scenario, slots, 1, width=each) for each in (None, width))
    assert after.busy(slots) > 1.5 * before.busy(slots)
    assert advice(caplog, slots, budget, width=width)[0] == []


def test_a_tuning_is_never_advised_a_width_that_leaves_it_few_rounds():
    arguments = {"parameters": {"x": {"range": [0, 1]}}, "instances": [1], "budget": 20_000}
    setup = setup_from_arguments(print, arguments)
    assert better_width(setup.spec, setup.new_run().header.plan, workers=4_096) == 625


def test_a_laptop_gets_no_advice(caplog):
    assert advice(caplog, slots=4, budget=300)[0] == []


@pytest.mark.parametrize(
    ("options", "lookahead"),
    [
        ({"budget": 4_000}, 0),
        ({"budget": 5_000}, 1),
        ({"budget": 5_000, "width": 128}, 3),
        ({"budget": 1_000, "width": 128}, 0),
        ({"budget": 5_000, "width": 128, "lookahead": 0}, 0),
        ({"budget": {"wall_seconds": 60}, "width": 2_000}, 3),
    ],
)
def test_wide_rounds_bring_the_lookahead_that_the_budget_affords(options, lookahead):
    setup = setup_from_arguments(print, {"candidates": [{}, {}], "instances": [1]} | options)
    assert setup.new_run().header.plan.lookahead == lookahead
