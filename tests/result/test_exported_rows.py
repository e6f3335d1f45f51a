"""Every figure that is printed follows from the exported rows, whatever features are combined."""

import math
import random
from typing import get_args

import numpy as np
import pytest

from racing._api.setups import ASK_AND_TELL, setup_from_arguments
from racing._controller import Controller, Listener
from racing._evaluation import Attempt
from racing._report.run import render_sections
from racing._result import summarize
from racing._result.standings import standings
from racing._spec.rule import RuleName
from tests.scenes import cube

LIMIT = 8.0
RULES = get_args(RuleName)
FAILURES = ("failed", "crashed", "timeout", "infinite")


def draw_options(rng, number):
    options = {
        "rule": RULES[number % len(RULES)],
        "direction": rng.choice(["minimize", "maximize"]),
        "cost": rng.choice(["time", None]),
        "timeout": rng.choice([LIMIT, LIMIT, None]),
        "on_failure": rng.choice([None, None, {"penalty": 50}, {"penalty": 0.5}]),
        "par": rng.choice([None, {"bound": 6, "factor": 2}]),
        "validation": rng.choice([12, 24]),
    }
    if options["timeout"] and rng.random() < 0.3:
        options["par"] = 10
    if number % 5 == 0:
        return options | {"parameters": {"x": cube(1)["x0"] | {"default": 0.5}}}
    return options | {"candidates": {"default": {"x": 0.5}, "a": {"x": 0.1}, "b": {"x": 0.9}}}


def run_with(options, rng):
    kinds = [each for each in FAILURES if rng.random() < 0.6]
    kinds = [each for each in kinds if each != "timeout" or options["timeout"]]
    worst = math.inf if options["direction"] == "minimize" else -math.inf

    def attempt(task):
        own = random.Random(f"{task.config} {task.seed}")
        if kinds and own.random() < 0.15:
            kind = own.choice(kinds)
            return Attempt("ok", worst, 1) if kind == "infinite" else Attempt.failure(kind, 1, kind)
        return Attempt("ok", (1 + task.instance % 4) * (task.config["x"] + own.random()), 1)

    arguments = {"instances": range(6), "test_instances": range(6, 18), "budget": 45} | options
    with Controller(setup_from_arguments(ASK_AND_TELL, arguments), None, Listener()) as controller:
        while tasks := controller.ask():
            controller.tell([(task, attempt(task)) for task in tasks])
    return controller.run


def priced(rows, options):
    """The rules of the manual, applied to the columns `status` and `cost` alone."""
    par, timeout = options["par"], options["timeout"]
    is_time, timed_out = options["cost"] == "time", rows.status == "timeout"
    failed = ~np.isfinite(rows.cost)
    value = rows.cost.mask(failed, (options["on_failure"] or {}).get("penalty", math.nan))
    bound = timed_out & False
    if par and (is_time or options["direction"] == "minimize"):
        price = timeout * 10 if par == 10 else 12
        value = value.mask(timed_out, price)
        failed |= (rows.cost == price) & (options["direction"] == "minimize")
    elif is_time and timeout:
        bound = timed_out & ~(value >= timeout)
        value = value.mask(bound, timeout)
    return rows.assign(value=value, failed=failed, bound=bound)


def near(value):
    return None if math.isnan(value) else pytest.approx(value)


@pytest.mark.parametrize("number", range(120))
def test_every_mean_ratio_and_count_follows_from_the_export(number):
    rng = random.Random(number)
    options = draw_options(rng, number)
    run = run_with(options, rng)
    result = summarize(run)
    rows = priced(result.evaluations, options)
    np.testing.assert_array_equal(rows.counted_cost, rows.value)
    assert list(rows.counts_as == "at least") == list(rows.bound)
    assert list(rows.counts_as == "failed") == list(rows.value.isna())
    if rows.failed.any():
        assert result.warnings[0].startswith(f"{rows.failed.sum()} of {len(rows)} evaluations")
    check_standings(run, rows[rows.stage != "validation"], result.best.name)
    check_verdict(result, rows, options["direction"])


def check_standings(run, rows, best):
    table = rows.pivot(index="seed", columns="candidate", values="value")
    page = render_sections(run, ["standings"])["standings"]
    for row in standings(run.history, 20):
        own = rows[rows.candidate == row.name]
        assert row.mean == (
            near(own.value.mean()),
            own.bound.any(),
            own.failed.sum(),
            own.value.isna().sum(),
        )
        assert row.gap == near((table[row.name] - table[best]).mean())
        if row.mean.value is not None:
            assert f"{'≥ ' * row.mean.is_lower_bound}{row.mean.value:.6g}" in page


def check_verdict(result, every_stage, direction):
    rows = every_stage[every_stage.stage == "validation"]
    verdict, pair = result.verdict, [result.best.name, result.verdict.baseline]
    table = rows.pivot(index=["instance", "seed"], columns="candidate", values="value")[pair]
    own, other = (table.dropna()[name] for name in pair)
    means = [each.groupby("instance").mean().mean() for each in (own, other)]
    logs = np.log(own / other).groupby("instance").mean()
    assert [verdict.cost, verdict.baseline_cost] == pytest.approx(means)
    assert verdict.difference == pytest.approx(means[0] - means[1])
    assert verdict.ratio == pytest.approx(math.exp(logs.mean()))

    failures = every_stage.groupby("candidate").failed.sum()[pair].tolist()
    assert [verdict.failures, verdict.baseline_failures] == failures
    failures = rows.groupby("candidate").failed.sum()[pair].tolist()
    assert verdict.finding != "better" or failures[0] <= failures[1]
    unpriced = table.isna().groupby("instance").sum()
    spared = unpriced[pair[1]] - unpriced[pair[0]]
    leads = spared.where(spared != 0, -logs if direction == "minimize" else logs)
    assert (verdict.wins, verdict.losses) == ((leads > 1e-12).sum(), (leads < -1e-12).sum())
    assert f"ahead on {verdict.wins} of 12 unseen instances" in verdict.text
    assert f"{means[0]:.6g} against " in verdict.text
