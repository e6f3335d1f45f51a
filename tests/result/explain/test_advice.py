"""Each piece of advice where it must appear. The benchmark of these scenes counts false ones."""

import itertools
import random
import shlex

import pytest

import racing
from benchmarks.explain.advice import SCENES, UNIT, Scene, bowl
from racing._controller.outages import OutageWatch
from racing._result.explain.advice import advice_for


def advice(scene, budget=200, **options):
    result = racing.tune(scene.target, scene.space, range(12), budget=budget, workers=0, **options)
    found = advice_for(result._run, result.verdict)
    assert all(each.text in " ".join(str(result).split()) for each in found)
    return {each.kind: each.text for each in found if each.kind != "improving"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("optimum beyond a bound", "x lies at the lower end of its range. If your solver takes"),
        ("a choice crashes", "Every run with mode = c failed"),
        ("nothing matters", "varies by about 1"),
    ],
)
def test_a_scene_gets_its_advice_and_no_other(name, words):
    ((kind, text),) = advice(SCENES[name]).items()
    assert kind == SCENES[name].calls_for and words in text


def test_random_crashes_and_an_optimum_inside_the_range_call_for_none():
    assert advice(SCENES["random crashes"]) == {}


def test_the_groups_are_the_true_ones():
    text = advice(SCENES["two kinds of instance"])["groups"]
    odd, even = (part.partition(")")[0].strip(", …").split(", ") for part in text.split("(")[1:])
    assert "did better with a higher x" in text
    assert {int(each) % 2 for each in odd} == {1} and {int(each) % 2 for each in even} == {0}


def test_when_maximising_a_range_may_fail_at_one_end_and_another_be_too_narrow():
    scene = Scene(None, lambda c, i: None if c["z"] > 0.7 else 2 * c["w"] - bowl(c))
    found = advice(scene, direction="maximize")
    assert "Every run with z ≥ 0.7" in found["fails"]
    assert "w lies at the upper end" in found["end of range"]


def test_the_command_extends_a_search_that_was_still_improving(project, cli):
    project("slope.py", "def cost(c, i, s): return sum((x - 0.2) ** 2 for x in c.values())")
    space = {f"x{axis}": UNIT for axis in range(8)}
    spec = f"target: {{python: 'slope.py:cost'}}\ninstances: [a]\nparameters: {space}\nbudget: 50"
    printed = cli("run", project("tune.yaml", spec), "--workers", "0").out
    assert "Advice: The search was still improving" in printed
    (command,) = (line for line in printed.splitlines() if line.startswith("  racing run"))
    assert cli(*shlex.split(command)[1:], "--workers", "0").status == 0
    assert 50 < racing.load("runs/tune").evaluation_count <= 100


def test_a_bound_is_quoted_as_it_was_given():
    def target(config, instance, seed):
        return 2 - config["decay"] + random.Random(f"{config} {seed}").gauss(0, 0.01)

    space = {"decay": {"range": [0.5, 0.99999]}}
    text = " ".join(str(racing.tune(target, space, range(5), budget=60, workers=0)).split())
    assert "takes values above 0.99999," in text


def test_after_a_warm_start_noise_means_that_the_earlier_settings_hold():
    scene = SCENES["nothing matters"]
    earlier = racing.tune(scene.target, scene.space, range(12), budget=30, workers=0, seed=1)
    ((kind, text),) = advice(scene, warm_start=earlier).items()
    assert kind == "still holds" and "The earlier settings still hold" in text
    assert "budget" not in text


@pytest.mark.parametrize("end", [110, 1000])
def test_failures_of_every_config_are_dated_and_blamed_on_no_value(monkeypatch, end):
    """As in a run of release 1.1, which did not stop at an outage."""
    monkeypatch.setattr(OutageWatch, "suspects", lambda *given, **more: False)
    calls = itertools.count(1)
    scene = Scene(None, lambda c, i: None if 60 < next(calls) <= end else bowl(c))
    found = advice(scene, budget=150)
    assert f"From evaluation 61 {'to 110' if end == 110 else 'on'}, every run" in found["streak"]
    assert "fails" not in found
