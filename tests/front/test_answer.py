"""The figures and findings of a front, against ones that are worked out here."""

import json
import math
import random
import statistics

import pytest
from scipy import stats

import racing
from tests.front.scenes import BOTH, alike, grid, names, trade, truth


def race(target, candidates, **options):
    options = {"budget": 400, "objectives": BOTH, "workers": 0} | options
    return racing.race(target, candidates, range(30), **options)


def listed(config, instance, seed):
    """A config lists its metrics on the race's instances, and may list others for the tests."""
    size, time = config.get("later", config["now"]) if instance >= 100 else config["now"]
    rng = random.Random(f"{config} {seed}")
    return {"size": size * rng.uniform(0.99, 1.01), "time": time * rng.uniform(0.99, 1.01)}


def test_costs_are_the_means_of_the_fresh_evaluations():
    result = race(trade, grid(), test_instances=range(100, 112))
    fresh = result.evaluations.query("stage == 'validation'")
    for member in result.front:
        rows = fresh[fresh.candidate == member.name]
        for metric in BOTH:
            values = rows.groupby("instance")[f"metrics.{metric}"].mean()
            factor = math.exp(stats.t.ppf(0.975, 11) * stats.sem(values) / values.mean())
            assert len(values) == 12
            assert member.costs[metric] == pytest.approx(values.mean())
            low, high = member.intervals[metric]
            assert low == pytest.approx(values.mean() / factor, rel=0.2)
            assert factor < high / values.mean() < factor**2  # the sizes have a long upper tail
    stored = json.loads(json.dumps(result.to_dict()))["front"]
    assert [each["costs"] for each in stored] == [each.costs for each in result.front]


def test_without_fresh_data_there_are_no_intervals_and_no_claims():
    result = race(alike, grid() | {"default": {"x": 0.5, "waste": 1.0}}, validation=0)
    assert result.verdict.finding == "not validated"
    assert "from the race, which flatter them" in str(result)
    for member in result.front:
        rows = result.evaluations.query("candidate == @member.name")
        assert member.costs["size"] == pytest.approx(statistics.mean(rows["metrics.size"]))
        assert (member.intervals["size"], member.beats_default) == (None, None)


def test_it_says_which_members_beat_the_default_in_every_objective():
    default = {"x": 0.5, "waste": 0.75}
    result = race(alike, grid() | {"default": default})
    beats = [
        all(truth(each.config)[metric] < truth(default)[metric] for metric in BOTH)
        for each in result.front
    ]
    assert [each.beats_default for each in result.front] == beats == [True, True, True, False]


def test_best_is_the_member_whose_worse_objective_is_least_far_behind():
    points = {"small": (1, 100), "near": (2, 50), "even": (8, 8), "quick": (100, 1)}
    result = race(listed, {name: {"now": each} for name, each in points.items()})
    assert (names(result), result.best.name) == ([*points], "even")
    assert result.verdict.finding == "trade-off"


@pytest.mark.parametrize(
    ("default", "later", "finding"),
    [
        ((9, 9), (5, 5), "better"),
        ((9, 9), (5, 20), "trade-off"),
        ((9, 9), (5, 9), "mixed"),
        ((9, 9), (20, 20), "worse"),
        ((9, 9), (9, 9), "no difference shown"),
        ((2, 2), (5, 5), "nothing beat the default"),
    ],
)
def test_the_finding_is_about_every_objective(default, later, finding):
    field = {"default": {"now": default}, "new": {"now": (5, 5), "later": later}}
    assert race(listed, field, test_instances=range(100, 110)).verdict.finding == finding


def test_a_member_that_fresh_data_shows_to_be_dominated_leaves_the_front():
    field = {
        "small": {"now": (1, 100)},
        "even": {"now": (10, 10)},
        "lucky": {"now": (100, 1), "later": (100, 50)},
    }
    result = race(listed, field, test_instances=range(100, 110))
    assert names(result) == ["small", "even"]
    assert "2 of the 3 chosen configs stay undominated" in result.verdict.text
    assert "We took lucky off the front" in result.verdict.text


def test_a_compromise_that_fresh_data_shows_to_be_dominated_is_not_recommended():
    field = {
        "small": {"now": (1, 100)},
        "even": {"now": (10, 10), "later": (10, 500)},
        "quick": {"now": (100, 1)},
    }
    result = race(listed, field, test_instances=range(100, 110))
    assert result.best.name == "even"
    assert [each.dominated_by for each in result.front] == [None, "small", None]
    assert "small dominates it beyond doubt, so prefer that" in result.verdict.text


def test_one_named_objective_is_a_plain_run_on_that_metric():
    named = race(trade, grid(), objectives={"time": "maximize"})
    options = {"budget": 400, "direction": "maximize", "workers": 0}
    plain = racing.race(lambda *job: trade(*job)["time"], grid(), range(30), **options)
    assert named.evaluations.cost.tolist() == plain.evaluations.cost.tolist()
    assert names(named) == [plain.best.name]
    assert named.front[0].costs == {"time": pytest.approx(plain.verdict.cost)}
    assert plain.front == []
