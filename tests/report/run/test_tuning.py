import math
import random

import numpy as np
import pytest

import racing
from racing._report.run.importance import parameters
from racing._report.run.main_effects import fit_main_effects
from racing._report.run.quality import quality
from racing._report.run.subject import Subject
from racing._store import read_run

UNIT = {"range": [0.0, 1.0], "default": 0.9}
SPACE = {
    "bowl": UNIT,
    "rate": {"range": [0.001, 10.0], "log": True, "default": 1.0},
    "mode": {"choices": ["a", "b", "c"], "default": "b"},
    "idle_number": UNIT,
    "idle_choice": {"choices": ["x", "y", "z"], "default": "x"},
    "idle_child": UNIT | {"when": "mode == 'a'"},
    "fixed": {"choices": [1], "default": 1},
}


def truth(config):
    bowl, rate = 10 * (config["bowl"] - 0.3) ** 2, 0.4 * (math.log10(config["rate"]) + 1) ** 2
    return 5 + bowl + rate + {"a": 0, "b": 1.2, "c": 1.5}[config["mode"]]


def tuned(folder, noise, budget):
    def target(config, instance, seed):
        return 10**instance * (truth(config) + random.Random(f"{config}{seed}").gauss(0, noise))

    racing.tune(target, SPACE, range(6), budget=budget, validation=0, workers=0, out=folder)
    return Subject(read_run(folder))


def test_the_parameters_that_matter_are_told_from_the_idle(tmp_path, section):
    values = parameters(tuned(tmp_path, noise=0.2, budget=400))
    found = {effect.name: (effect.share, sureness) for effect, sureness in values["effects"]}
    assert set(list(found)[:3]) == {"bowl", "rate", "mode"}
    assert found["bowl"][1] == "clear"
    assert "not shown" not in (found["rate"][1], found["mode"][1])
    idle = [found[name] for name in found if name.startswith("idle")]
    assert sum(share for share, _ in idle) < 0.1
    assert "clear" not in [sureness for _, sureness in idle]
    assert "Too seldom varied to judge: fixed." in section(tmp_path, "parameters").text


def test_pure_noise_rarely_makes_a_parameter_matter():
    rng = np.random.default_rng(0)
    space = {name: {"choices": None, "log": False} for name in "abcde"}

    def claims():
        configs = [dict(zip(space, row, strict=True)) for row in rng.random((80, 5))]
        scores = rng.normal(size=80) * rng.choice([0.3, 1.0], 80)
        return any(each.p_value < 0.05 for each in fit_main_effects(space, configs, scores).effects)

    assert sum(claims() for _ in range(100)) <= 5


def test_quality_is_the_true_gap_although_instances_differ_vastly_in_scale(tmp_path):
    subject = tuned(tmp_path, noise=0.0, budget=150)
    costs = {each.name: truth(each.config) for each in subject.history.candidates}
    values = quality(subject)
    assert len(values["leaders"]) > 1
    for each in (*values["leaders"], values["default"]):
        assert each.per_cent == pytest.approx(100 * (costs[each.name] / costs[values["best"]] - 1))


def test_a_default_far_from_every_leader_does_not_flatten_the_chart(tmp_path, section):
    def target(config, instance, seed):
        return 1e6 if config["x"] == 0.9 else 1 + abs(config["x"] - 0.3)

    racing.tune(target, {"x": UNIT}, [1, 2], budget=100, workers=0, out=tmp_path)
    text = section(tmp_path, "quality").text
    assert "The default is off the chart, at +999,999 on" in text


def test_costs_that_differ_only_by_instance_make_no_parameter_matter(tmp_path):
    racing.tune(lambda c, i, s: 1.7**i, SPACE, range(9), budget=300, workers=0, out=tmp_path)
    assert parameters(Subject(read_run(tmp_path)))["effects"] == []
