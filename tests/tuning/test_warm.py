"""How earlier runs guide a search."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from racing._model.bridge import Bridge
from racing._spec.space import parse_space
from tests.scenes import bowl, cube, play_capped, work


def tune(target=bowl, parameters=None, budget=30, **options):
    options = {"validation": 0, "workers": 0} | options
    return racing.tune(target, parameters or cube(6), range(10), budget=budget, **options)


def miss(config):
    return sum((config[name] - 0.3) ** 2 for name in cube(6) if name in config)


def tried(result):
    table = result.evaluations.drop_duplicates("candidate").filter(like="config.")
    return table.rename(columns=lambda name: name.removeprefix("config.")).to_dict("records")


def table_of(cost, parameters, count=120):
    rng = random.Random(0)
    configs = [{name: rng.random() for name in parameters} for _ in range(count)]
    return pd.DataFrame([each | {"cost": cost(each)} for each in configs])


@pytest.fixture(scope="module")
def earlier():
    return racing.tune(bowl, cube(6), range(10, 20), budget=150, workers=0)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"search": "sampling"},
        {"search": "iterated", "budget": 60},
        {"rule": "t-race"},
        {"schedule": "eager"},
    ],
    ids=str,
)
def test_a_short_run_gets_much_further_than_from_cold(earlier, options):
    cold, warm = tune(**options), tune(warm_start=earlier, **options)
    assert miss(warm.best.config) < min(miss(cold.best.config) / 2, 0.04)


def test_the_model_goes_beyond_the_configs_of_its_source():
    table = table_of(miss, cube(6))
    assert miss(tune(warm_start=table).best.config) < table.cost.min() / 2


def test_a_run_that_minimized_guides_one_that_maximizes(earlier):
    result = tune(lambda *call: -bowl(*call), direction="maximize", warm_start=earlier)
    assert miss(tried(result)[0]) < 0.04
    assert miss(result.best.config) < 0.04


@pytest.mark.parametrize(
    "cost",
    [lambda config: -miss(config), lambda config: sum((x - 0.8) ** 2 for x in config.values())],
    ids=["reversed", "elsewhere"],
)
def test_new_evaluations_overrule_a_misleading_source(cost):
    result = tune(parameters=cube(3), budget=80, warm_start=table_of(cost, cube(3)))
    assert miss(tried(result)[0]) > 0.5
    assert miss(result.best.config) < 0.02


def test_of_two_sources_the_one_that_agrees_is_followed(earlier):
    misleading = table_of(lambda config: sum((x - 0.8) ** 2 for x in config.values()), cube(6))
    result = tune(budget=40, warm_start=[misleading, earlier])
    assert [miss(each) > 0.5 for each in tried(result)[:4]] == [True, False, True, False]
    assert miss(result.best.config) < 0.05


def test_the_space_may_have_gained_lost_and_narrowed_parameters(earlier):
    parameters = {
        "x0": {"range": [0.6, 1.0]},
        "x1": {"range": [-1.0, 2.0]},
        "x2": {"range": [0.0, 0.4]},
        "x3": {"range": [0.0, "x1 + 1"]},
        "mode": {"choices": ["a", "b"]},
    }
    result = tune(parameters=parameters, forbidden=['mode == "a" and x2 > 0.2'], warm_start=earlier)
    first, *others = tried(result)
    assert first["x0"] == 0.6
    assert (first["x1"], first["x2"]) == pytest.approx((0.3, 0.3), abs=0.15)
    assert all(x["x0"] >= 0.6 and (x["mode"] == "b" or x["x2"] <= 0.2) for x in [first, *others])


@pytest.mark.parametrize("was_capped", [True, False])
def test_with_capping_it_starts_from_configs_that_were_fast(was_capped):
    def stalling(config, instance, seed):
        stalls = random.Random(f"{config} {seed}").random() < 0.05
        return work(config, instance, seed) * (100 if stalls else 1)

    def run(**options):
        options = {"capping": True, "max_cap": 10**9, "validation": 0} | options
        return play_capped(racing.Tuning(cube(4), range(10), **options), stalling)

    source = run(budget=90, seed=1, capping=was_capped)
    assert (source.evaluations.status == "capped").any() == was_capped
    result = run(budget=30, warm_start=source)
    assert miss(tried(result)[0]) < 0.06
    assert miss(result.best.config) < 0.06


def test_the_earlier_run_does_not_decide_between_the_finalists():
    """The new costs are pure noise, so the default stays, though it was poor before."""

    def noise(config, instance, seed):
        return random.Random(f"{config}{seed}").gauss(0, 1)

    default = {"default": dict.fromkeys(cube(2), 0.5)}
    table = table_of(miss, cube(2), count=40)
    result = tune(noise, cube(2), 12, seed=3, candidates=default, warm_start=table)
    assert len(result.survivors) > 1
    assert result.best.name == "default"


def test_the_bridge_carries_each_value_to_its_own_place():
    parameters = {
        "rate": {"range": [0.1, 10.0], "log": True},
        "size": {"range": [2, 5], "type": "int"},
        "kind": {"choices": ["b", "c"]},
    }
    space = parse_space(parameters, [])
    kept = {"rate": 1.0, "size": 4.0, "kind": "c"}
    configs = [kept | {"gone": 7}, {"rate": 1e3, "size": 0.0, "kind": "a", "gone": 9}, {"gone": 8}]
    bridge = Bridge(space, configs)
    ours = space.locate(kept)[None]
    np.testing.assert_allclose(bridge.across(ours, bridge.points[0]), bridge.points[:1])
    nearest = [ours[0], [1, 0.125, np.nan], [np.nan] * 3]
    np.testing.assert_allclose(bridge.back(bridge.points), nearest)


VALUES = st.sampled_from([None, 0, 1, 3, -2.5, 1e-200, 1e200, math.inf, True, "a", "c", (1, 2)])
ROWS = st.fixed_dictionaries(
    {f"config.{name}": VALUES for name in ("rate", "size", "kind", "gone")}
    | {
        "cost": st.sampled_from([None, 0.0, 1.0, 2.0, -1.0, 1e308, -1e308, math.inf]),
        "cap": st.sampled_from([None, None, 0.0, 1.0, 1e308]),
        "status": st.sampled_from(["ok", "ok", "ok", "capped", "timeout", "failed"]),
        "instance": st.sampled_from(["a", "b"]),
    }
)


@settings(max_examples=15)
@given(
    st.lists(ROWS, max_size=6),
    st.sampled_from([{}, {"rule": "t-race"}, {"capping": True, "max_cap": 100}]),
)
def test_any_values_give_a_search_that_stays_in_its_space(rows, options):
    parameters = {
        "rate": {"range": [0.1, 10.0], "log": True},
        "size": {"range": [1, "rate + 1"], "type": "int", "when": 'kind == "a"'},
        "kind": {"choices": ["a", "b", None], "ordered": True},
    }
    table = pd.DataFrame([*rows, {"config.rate": 2.0, "cost": 0.0}])
    result = tune(lambda config, *_: config["rate"], parameters, 12, warm_start=table, **options)
    assert result.evaluations["config.rate"].between(0.1, 10).all()
    assert result.finished
