"""Capped runs and their charges, on histories that are worked out by hand."""

import math

import pytest

from racing._history import History, Pricing
from racing._history.records import Candidate, Decision, Evaluation, Round
from racing._spec import Goals, TargetSpec

WORK = {"par": {"bound": 100, "factor": 10}}


def pricing(**keys):
    return Pricing.of(TargetSpec(python="a:b", **keys), Goals(), True, "cost", 1)


def run(cell, round, status, cost, cap=100, seconds=1.0):
    return Evaluation(*cell, round, cell[1], 1, status, cost, seconds, None, cap)


@pytest.fixture
def history():
    history = History(pricing(**WORK), 9, False)
    history.currency = "cost"
    for name in "ab":
        history.apply(Candidate(name, {}))
    return history


def play(history, *runs, part=None):
    number = len(history.rounds) + 1
    cells, caps = tuple(each[:2] for each in runs), tuple(each.cap for each in runs)
    history.apply(Round(number, "race", cells, (0, 1), caps))
    for each in runs:
        if each[:2] not in history.finished[number]:
            history.apply(each)
    history.apply(Decision(number, part=part))


@pytest.mark.parametrize(
    ("keys", "status", "cost", "cap", "counts_as", "charge"),
    [
        (WORK, "ok", 7, 20, ("exact", 7, False), 7),
        (WORK, "capped", 20, 20, ("at least", 20, False), 20),
        (WORK, "capped", 150, 20, ("at least", 20, False), 150),
        (WORK, "capped", 1000, 20, ("at least", 20, False), 20),
        (WORK, "capped", math.inf, 20, ("at least", 20, False), 20),
        (WORK, "ok", 100, 100, ("exact", 1000, True), 100),
        (WORK, "ok", 1000, 100, ("exact", 1000, True), 100),
        (WORK, "timeout", None, 100, ("exact", 1000, True), 100),
        (WORK, "failed", None, 20, ("failed", None, True), None),
        ({"max_cap": 100}, "ok", 100, 100, ("at least", 100, True), 100),
        ({"timeout": 100}, "timeout", None, 100, ("at least", 100, True), 100),
        ({"timeout": 100, "cost": "time"}, "failed", None, 20, ("failed", None, True), 1.0),
    ],
)
def test_what_a_run_under_a_cap_counts_as_and_is_charged(
    keys, status, cost, cap, counts_as, charge
):
    assert pricing(**keys).cost(status, cost, cap) == counts_as
    assert pricing(**keys).work(run((0, 0), 1, status, cost, cap)) == charge


def test_a_higher_cap_settles_a_lower_bound_and_both_runs_are_charged(history):
    play(history, run((0, 0), 1, "capped", 8, 8), run((0, 1), 1, "ok", 4), run((1, 0), 1, "ok", 5))
    assert history.mean(0, [0, 1]) == (6, True, 0, 0)
    assert (history.losses.depth(0), history.losses.reach(0)) == (0, 2)
    assert len(history.losses.common([0, 1])) == 0
    assert [history.may_plan((0, 0), cap) for cap in (8, 9)] == [False, True]
    assert not history.may_plan((1, 0))

    play(history, run((0, 0), 2, "ok", 30))
    assert history.mean(0, [0, 1]) == (17, False, 0, 0)
    assert history.losses.common([0, 1]).tolist() == [[30, 5]]
    assert not history.losses.lower_bounds
    assert not history.may_plan((0, 0))
    assert (history.evaluation_count, history.failure_count) == (4, 0)
    assert history.ledger.race == {"cost": 8 + 4 + 5 + 30, "seconds": 4}


def test_a_second_run_stays_hidden_until_its_round_is_decided(history):
    play(history, run((0, 0), 1, "capped", 8, 8))
    history.apply(Round(2, "race", ((0, 0),)))
    assert not history.may_plan((0, 0))
    history.apply(run((0, 0), 2, "ok", 30))
    assert history.mean(0, [0]) == (8, True, 0, 0)


def test_a_second_run_that_the_budget_cut_off_leaves_the_lower_bound(history):
    play(history, run((0, 0), 1, "capped", 8, 8))
    play(history, run((1, 0), 2, "ok", 3), run((0, 0), 2, "ok", 30), part=(0,))
    assert history.evaluations[0, 0].status == "capped"
    assert (history.evaluation_count, history.planned_count, history.target_seconds) == (2, 2, 2)
    assert history.may_plan((0, 0))


def test_work_beyond_a_cut_is_used_again_unless_its_cap_is_now_too_low(history):
    beyond = run((0, 1), 1, "ok", 6), run((1, 1), 1, "capped", 9, 9)
    play(history, run((0, 0), 1, "ok", 3), *beyond, part=(0,))
    assert history.ledger.race["cost"] == 3
    history.apply(Round(2, "race", ((0, 1), (1, 1)), caps=(50, 50)))
    assert history.finished[2] == {(0, 1): beyond[0]._replace(round=2)}


def test_a_failure_without_a_count_is_charged_the_mean_so_far_up_to_its_cap(history):
    play(history, run((0, 0), 1, "ok", 10), run((1, 0), 1, "ok", 30))
    failures = run((0, 1), 2, "failed", None), run((1, 1), 2, "failed", None, 5)
    play(history, *failures)
    assert list(map(history.charge, failures)) == [20, 5]
    assert history.ledger.race["cost"] == 65
