import json
import math
import random
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import racing
from racing._report.run import render_report
from racing._result.explain.explanation import explain
from racing._result.explain.importance import find_importance
from racing._result.explain.offers import Effects, Interactions
from racing._result.explain.regression import Layout, Regression, Term

UNIT = {"range": [0.0, 1.0], "default": 0.9}
SWITCH = {"choices": ["off", "on"], "default": "off"}
SPACE = {
    "mode": {"choices": ["a", "b", "c"], "default": "a"},
    "rate": {"range": [0.001, 10.0], "log": True, "default": 1.0, "when": "mode == 'b'"},
    "left": SWITCH,
    "right": SWITCH,
    "idle": UNIT,
    "idle_switch": SWITCH,
    "idle_child": UNIT | {"when": "left == 'on'"},
    "fixed": {"choices": [1], "default": 1},
}


def luck(config, instance, seed):
    return random.Random(f"{config} {instance} {seed}").gauss(0, 0.05)


def log_cost(config, instance, seed):
    """`left` and `right` help only if they differ, so neither has an effect of its own."""
    tuned = -0.4 + 0.15 * (math.log10(config["rate"]) + 1) ** 2 if "rate" in config else 0
    return tuned - 0.4 * (config["left"] != config["right"]) + luck(config, instance, seed)


def tune(target, space=SPACE, **options):
    options = {"budget": 160, "validation": 0, "workers": 0} | options
    return racing.tune(target, space, range(6), **options)


def named(result):
    return {each["parameter"] for each in result.to_dict()["importance"] if each["matters"]}


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    return folder, tune(lambda c, i, s: 10**i * math.exp(log_cost(c, i, s)), out=folder)


def test_an_interaction_and_a_condition_are_told_from_the_idle(tuned):
    table = tuned[1].importance
    assert list(table.columns) == ["parameter", "share", "matters"]
    assert set(table.parameter[:4]) == named(tuned[1]) == {"mode", "rate", "left", "right"}
    assert sorted(table.parameter) == sorted(SPACE)
    assert table.share.is_monotonic_decreasing and table.share[4:].sum() < 0.02
    assert table.share.sum() == pytest.approx(1, abs=1e-3)


def test_the_table_the_json_the_text_and_the_report_agree(tuned):
    folder, result = tuned
    rows = result.importance.to_dict("records")
    assert json.loads(json.dumps(racing.load(folder).to_dict()))["importance"] == rows
    share = f"{rows[0]['share']:.0%}"
    assert f"Parameters that mattered: {rows[0]['parameter']} ({share})" in str(result)
    assert f"<span>{share}</span>" in (folder / "report.html").read_text("utf-8")


def test_shares_are_of_the_variance_over_the_whole_space():
    """The variances of the two terms are 4/12 and 1/12. The cost is maximised."""
    space = {"x": UNIT, "y": UNIT, "z": UNIT}
    result = tune(lambda c, i, s: math.exp(2 * c["x"] + c["y"] + i), space, direction="maximize")
    assert list(result.importance.share) == pytest.approx([0.8, 0.2, 0], abs=0.03)


def test_costs_of_both_signs_on_instances_of_any_scale():
    result = tune(lambda c, i, s: 10**i * (c["idle"] - 0.5 + luck(c, i, s)), budget=100)
    assert named(result) == {"idle"}


@pytest.mark.parametrize("failure", [None, 1e308])
def test_a_parameter_that_only_causes_failures_matters(failure):
    def target(config, instance, seed):
        return failure if config["idle"] < 0.4 else math.exp(luck(config, instance, seed))

    assert named(tune(target, budget=100)) == {"idle"}


@pytest.mark.parametrize("trouble", ["none", "failures", "outliers", "drift"])
def test_noise_alone_names_no_parameter(tuned, trouble):
    trials, rng = explain(tuned[1]._run).trials, np.random.default_rng(1)
    for _ in range(3):
        rare = rng.random(len(trials.rows)) < 0.05
        extra = {"failures": np.where(rare, np.inf, 0), "outliers": 5 * rare}
        extra["drift"] = trials.rows / 300
        losses = np.exp(trials.groups + rng.normal(0, 0.1, len(rare)) + extra.get(trouble, 0))
        found = find_importance(replace(trials, losses=losses)).importance
        assert not any(each.share or each.matters for each in found)


def test_it_says_when_it_cannot_tell():
    result = tune(lambda c, i, s: 1.7**i, budget=40)
    assert not result.importance.share.any()
    assert "It is not possible to tell which parameters matter" in str(result)
    listed = racing.race(lambda c, i, s: 1, {"a": {}, "b": {}}, [1], budget=4, workers=0)
    assert listed.importance.empty and listed.to_dict()["importance"] == []


def test_the_likelihood_and_each_offer_are_those_of_the_textbook_formula(tuned):
    trials, rng = explain(tuned[1]._run).trials, np.random.default_rng(0)
    rows, values = trials.rows, rng.normal(size=len(trials.rows))
    layout = Layout(rows, trials.groups, len(trials.candidates))
    regression = Regression(trials.axes, layout, values, np.full(len(layout.counts), 0.5), 2.0)
    model = {Term((0,)): 1.5, Term((2, 3), (1, 0)): 0.3}

    unit = np.median(layout.counts / (layout.counts * 0.5 + 2))
    design = np.hstack([t.columns(trials.axes, {}) * (g / unit) ** 0.5 for t, g in model.items()])
    covariance = (
        2 * np.eye(len(rows)) + (0.5 * np.eye(len(design)) + design @ design.T)[np.ix_(rows, rows)]
    )
    groups = np.eye(trials.groups.max() + 1)[trials.groups]
    weighted = np.linalg.solve(covariance, groups)
    offsets = np.linalg.solve(groups.T @ weighted, weighted.T @ values)
    fitted = design @ design[rows].T @ np.linalg.solve(covariance, values - groups @ offsets)
    posterior = regression.posterior(model)
    assert posterior.offsets == pytest.approx(offsets)
    assert posterior.design() @ posterior.weights == pytest.approx(fitted)

    solution = regression.solve(model)
    for offers in (Effects(regression), Interactions(regression, range(5))):
        term, size, gain = next(offers.best(model, solution))
        larger = regression.solve(model | {term: size})
        assert gain == pytest.approx(larger.log_likelihood - solution.log_likelihood)


@pytest.mark.parametrize("seed", range(12))
def test_no_costs_however_wild_break_the_summary_or_the_report(seed):
    rng = random.Random(seed)
    pool = [0.0, -1.0, 1.0, 1e-300, 1e308, -1e308, math.inf, -math.inf, None, 5.0, 1e100]
    costs = [1.0, *rng.sample(pool, rng.randint(1, 4))]

    def target(config, instance, _):
        return rng.choice(costs) if config["left"] == "on" or seed % 3 == 0 else costs[seed % 2]

    direction = rng.choice(["minimize", "maximize"])
    options = {"budget": 30, "validation": 3, "search": "sampling", "direction": direction}
    run = racing.Tuning(SPACE, range(rng.choice([1, 8])), **options)
    with suppress(racing.TargetError):
        while not run.done:
            for job in run.ask():
                run.tell(job, target(job.config, job.instance, job.seed))
    result = run.result()
    assert "arameters" in str(result)
    assert sum(each["share"] for each in result.to_dict()["importance"]) < 1.001
    assert not re.search(r"nan\b", render_report(result._run))
