"""What `racing check` says of a spec about speed."""

from pathlib import Path

import pytest

SPEC = """
    target:
      command: sh -c 'echo $0 $1 $2 >> calls; echo $(($0 * $1))' {config.x} {instance} {cap}
      deterministic: true
      max_cap: CUTOFF
    instances: [10, 20, 30, 40]
    candidates: {other: {x: 1}, default: {x: 2}}
    hold_back: false
    capping: true
    budget: BUDGET
"""
TIMED = """
    target: {command: "sleep {instance}", cost: time, timeout: 0.5}
    instances: INSTANCES
    candidates: [{}, {}]
    budget: 2h
"""


@pytest.fixture
def check(project, cli):
    def call(text=SPEC, **words):
        for old, new in ({"CUTOFF": 1000, "BUDGET": "{total_cost: 6000}"} | words).items():
            text = text.replace(old, str(new))
        return cli("check", project("spec.yaml", text))

    return call


def test_it_runs_the_default_on_several_instances_under_the_full_cut_off(check):
    assert check().status == 0
    calls = sorted(Path("calls").read_text().splitlines())
    assert calls == [f"2 {instance} 1000" for instance in (10, 20, 30, 40)]


@pytest.mark.parametrize(
    ("budget", "expected"),
    [
        ("{total_cost: 6000}", "buys about 120 such runs.\nThe cut-off"),
        ("{total_cost: 6000, evaluations: 70}", "buys about 70 such runs."),
        ("{total_cost: 500}", "buys about 10 such runs.\nThat is too few"),
    ],
)
def test_it_says_how_many_runs_the_budget_buys(check, budget, expected):
    """The default's mean cost is 50."""
    assert expected in check(BUDGET=budget).out


@pytest.mark.parametrize(
    ("cutoff", "expected"),
    [
        (130, "The cut-off of 130 looks high enough."),
        (100, "looks too low: default used half of it or more in 2 of 4 runs."),
        (20, "looks too low: default reached it in 4 of 4 runs."),
    ],
)
def test_it_judges_the_cut_off(check, cutoff, expected):
    assert expected in check(CUTOFF=cutoff).out


def test_a_count_that_was_taken_for_seconds_is_pointed_out(check):
    done = check(SPEC.replace("max_cap", "timeout").replace("$0 * $1", "$1 * 9999"), CUTOFF=60)
    assert "If the cost is not seconds, give its cut-off as `max_cap`" in done.out


def test_a_time_out_is_a_result_unless_nothing_finishes(check):
    some = check(TIMED, INSTANCES="[0, 60]")
    assert (some.status, "c1 reached it in 1 of 2 runs" in some.out) == (0, True)
    assert " worker" in some.out.partition("The budget buys about")[2]
    none = check(TIMED, INSTANCES="[60]")
    assert (none.status, "looks too low" in none.out, "time limit" in none.err) == (1, True, True)


@pytest.mark.parametrize(
    ("more", "is_given"), [("", True), ("capping: false", False), ("direction: maximize", False)]
)
def test_a_cost_of_time_gets_a_hint_at_capping(check, more, is_given):
    done = check(f"{TIMED}    {more}", INSTANCES="[0]")
    assert (done.status, "With `capping: true`" in done.err) == (0, is_given)
