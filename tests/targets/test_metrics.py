"""Reading the metrics that a function returns or a command prints."""

import json
import math
import time
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from racing import Outcome
from racing._api.setups import setup_from_arguments
from racing._evaluation import Instance, Task
from racing._targets.printed_metrics import metrics_in
from racing._targets.returned import attempt_from

BOTH = ("size", "time")
RESULT = '{"size": 7, "time": 2.5}'
PROGRESS = '{"size": 9, "time": 1}\n'
TRACE = ", ".join([PROGRESS] * 500)


def evaluate(target, names=BOTH, **keys):
    """A text is what a command prints."""
    instance = ""
    if isinstance(target, str):
        target, instance = {"command": "printf %s {instance}", "deterministic": True}, target
    objectives = dict.fromkeys(names, "minimize")
    arguments = {"candidates": [{}], "instances": [0], "budget": 9, "objectives": objectives}
    built = setup_from_arguments(target, arguments | keys).target
    built.prepare()
    return built.evaluate(Task(0, 0, 1, "c", {}, 0, 7), Instance("i", instance))


def wanted_of(attempt, names=BOTH):
    assert attempt.status == "ok", attempt.extras
    assert attempt.cost == attempt.extras["metrics"][names[0]]
    return [attempt.extras["metrics"][name] for name in names]


@pytest.mark.parametrize(
    "returned",
    [
        {"time": 1, "size": 7},
        {"size": np.int64(7), "time": np.float32(1), 3: np.arange(2)},
        {"size": np.array(7.0), "time": np.True_},
        {"size": Decimal(7), "time": True},
        Outcome(99, metrics={"size": 7, "time": 1}),
        Outcome({"size": 7}, metrics={"size": 8, "time": 1}),
    ],
)
def test_a_function_gives_its_metrics_as_any_numbers(returned):
    attempt = evaluate(lambda *_: returned)
    assert wanted_of(attempt) == [7, 1]
    assert json.loads(json.dumps(attempt.extras)) == attempt.extras


def test_nested_names_are_joined_by_dots():
    names, nested = ("peak.rss.mb", "size"), {"size": 1, "peak": {"rss": {"mb": 9}}}
    assert wanted_of(evaluate(lambda *_: nested, names), names) == [9, 1]
    assert wanted_of(evaluate(json.dumps(nested), names), names) == [9, 1]


@pytest.mark.parametrize(
    ("metrics", "cause"),
    [
        ({"size": 7}, "`time` is missing. The target gave `size`. The time that racing measures"),
        ({"sizes": 7, "time": 1}, "`size` is missing. The target gave `sizes`, `time`. Did you"),
        ({"Size": 7, "Time": 1}, "Did you mean 'Size'?"),
        ({"time": 1, "a": {"very": {"size": 7}}}, "Did you mean 'a.very.size'?"),
        ({"size": 7, "time": math.nan}, "`time` is nan"),
        ({"size": -math.inf, "time": 1}, "`size` is -inf"),
        ({"size": 10**400, "time": 1}, "`size` is 1000"),
        ({"size": None, "time": 1}, "`size` is None"),
        ({"size": "7", "time": 1}, "`size` is '7'"),
        ({"size": [7], "time": 1}, "`size` is [7]"),
    ],
)
def test_a_metric_that_is_missing_or_no_finite_number_fails_by_name(metrics, cause):
    for attempt in (evaluate(lambda *_: metrics), evaluate(json.dumps(metrics))):
        assert (attempt.status, attempt.cost) == ("failed", None)
        assert cause in attempt.extras["error"]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [((7, 1), "a mapping such as {'size': ..., 'time': ...}"), (7, "`size` is missing")],
)
def test_values_without_names_are_not_guessed_at(returned, cause):
    assert cause in evaluate(lambda *_: returned).extras["error"]


def test_without_objectives_an_outcome_is_stored_as_it_came():
    metrics = {"seconds": 9, "peak": {"memory": math.inf}}
    attempt = attempt_from(Outcome(math.inf, metrics=metrics), 0.5)
    assert attempt == ("ok", math.inf, 0.5, {"metrics": metrics})


def test_without_objectives_a_mapping_needs_a_cost():
    assert evaluate(lambda *_: {"size": 1, "cost": 7}, ()).cost == 7
    assert "under `objectives`" in evaluate(lambda *_: {"size": 1}, ()).extras["error"]


@pytest.mark.parametrize("target", [lambda *_: {"size": 7}, '{"size": 7}'])
def test_seconds_are_measured(target):
    attempt = evaluate(target, ("seconds", "size"))
    assert wanted_of(attempt, ("seconds", "size")) == [attempt.seconds, 7]
    assert 0 < attempt.seconds < 30


@pytest.mark.parametrize(
    ("target", "keys"),
    [
        (lambda *_: {"cost": 7, "seconds": 90}, {}),
        (lambda *_: Outcome(7, seconds=90), {}),
        ('{"cost": 7, "seconds": 90}', {}),
        ("took 1m30s\n7", {"metrics": {"seconds": r"took (\S+)"}}),
        ("7 90", {"cost": "cost-and-time"}),
    ],
)
def test_the_targets_own_seconds_replace_those_measured(target, keys):
    attempt = evaluate(target, ("cost", "seconds"), **keys)
    assert (wanted_of(attempt, ("cost", "seconds")), attempt.seconds) == ([7, 90], 90)


def test_seconds_cannot_be_negative():
    assert "`seconds` is -1" in evaluate(lambda *_: {"seconds": -1}, ["seconds"]).extras["error"]


def test_inf_under_cost_and_time_still_rejects_the_config():
    assert evaluate("Inf 1", ("cost", "seconds"), cost="cost-and-time").status == "rejected"


@pytest.mark.parametrize(
    "target",
    [
        lambda *_: time.sleep(0.1) or {"size": 7, "cost": 99},
        {"command": ["sh", "-c", 'sleep 0.1; echo \'{"size": 7, "cost": 99}\'']},
    ],
)
def test_cpu_time_is_the_metric_cost_and_seconds_stay_on_the_clock(target):
    names = ("cost", "seconds", "size")
    cpu, seconds, size = wanted_of(evaluate(target, names, cost="cpu-time"), names)
    assert (cpu < 0.1 <= seconds, size) == (True, 7)


@pytest.mark.parametrize(
    "output",
    [
        RESULT,
        json.dumps(json.loads(RESULT), indent=2).replace("\n", "\r\n"),
        f"\ufeff{RESULT}",
        f'[12:00:01] step 3, "result": {RESULT} in 3 s',
        f"{PROGRESS * 500}{RESULT}\ndone in 3 s",
        f'{RESULT}\n{{"level": "info", "message": "bye {{"}}',
        '{\x1b[34m"size"\x1b[0m: \x1b[32m7\x1b[0m, "time": 25e-1}',
        f'{{"size": inf}}\n{{"size": 9, "ti...\nsolve {{ a 5" disk\n{RESULT}\n}}',
        '{"note": "} \\" {", "size": 7, "time": 2.5, "start": {"size": 9, "time": 1}}',
        f'{{"size": 7, "time": 2.5, "trace": [{TRACE}]}}',
    ],
    ids=range(10),
)
def test_the_last_object_with_a_wanted_metric_is_read(output):
    assert wanted_of(evaluate(output)) == [7, 2.5]


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ('{"size": 7, "time": 2.', "not valid JSON"),
        ('{"size": 7, "time": 2', "cut short"),
        ('{"step": 100, "si', "cut short"),
        (f'{{"size": 7, "time": 2, "trace": [{TRACE}', "cut short"),
        ('{"size": nan, "time": 2}', 'near `{"size": nan'),
        ('{"size": 7,5, "time": 2}', "decimal point"),
        ("{'size': 7, 'time': 2}", "double quotes"),
        (f'{{"size": 7, "time": 2, "start": {PROGRESS},}}', "not valid JSON"),
        (f'{{size: 7, time: 2, "start": {PROGRESS}}}', "stands alone"),
        (f"[{RESULT}, {PROGRESS}]", "in a list"),
        ('"size": 7', "outside the braces"),
        ('{"size": 7}', "`time` is missing"),
        ('{"size": 7, "time": ' + "[" * 50_000, "nested too deeply"),
    ],
    ids=range(13),
)
def test_an_earlier_or_inner_object_never_stands_in_for_a_broken_one(ending, cause):
    attempt = evaluate(PROGRESS + ending)
    assert (attempt.status, cause in attempt.extras["error"]) == ("failed", True)
    assert "printf" in attempt.extras["command"]


values = st.recursive(
    st.integers() | st.text('{}[]",:\\ \n', max_size=4),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["size", "a"]), inner),
    max_leaves=6,
)


@settings(max_examples=25)
@given(values, values, st.sampled_from([None, 0, 2]))
def test_a_result_is_read_whole_or_not_at_all_wherever_it_is_cut(before, after, indent):
    text = json.dumps({"a": before, "size": 0.5, "b": after}, indent=indent)
    assert metrics_in(PROGRESS + text, {}, ["size"]).metrics["size"] == 0.5
    for end in range(text.index('"') + 1, len(text)):
        with pytest.raises(ValueError, match="`size` cannot be read"):
            metrics_in(PROGRESS + text[:end], {}, ["size"])


def test_a_printed_solution_is_not_stored():
    solution = {"tour": [1, 2], "plan": "x" * 999, "x": dict.fromkeys(range(999), 1)}
    metrics = evaluate(json.dumps({"ok": True, **solution, "size": 7, "time": 1})).extras["metrics"]
    assert {"ok", *BOTH} < metrics.keys()
    assert len(json.dumps(metrics)) < 2000


def test_each_pattern_takes_its_last_match_and_comes_before_json():
    patterns = {"time": {"regex": r"^Time: (\S+)$"}, "spare": r"Spare: (\S+)"}
    attempt = evaluate(f"Time: 9\r\nTime: \x1b[1m4\x1b[0m\r\n{RESULT}", metrics=patterns)
    assert attempt.extras["metrics"] == {"size": 7, "time": 4}


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("Size: 7", "`time` cannot be read. Nothing on"),
        ("Size: 7.5 Time: 1", "`size` cannot be read. The regex captures 7, which is only a part"),
        ("Size: 7 Time: soon", "`time` cannot be read. The regex captures 'soon', which is not a"),
        ("Size: 7 Time: nan", "`time` is nan"),
    ],
)
def test_a_pattern_that_fails_names_its_metric(output, cause):
    attempt = evaluate(output, metrics={"size": r"Size: (\d+)", "time": r"Time: (\S+)"})
    assert cause in attempt.extras["error"]


MEMORY = {"metrics": {"memory": r"memory (\S+)"}}


@pytest.mark.parametrize(
    ("output", "keys"),
    [
        ("memory 12\nlength 7", MEMORY),
        ("memory 12 cost 7", MEMORY),
        ('{"alpha": 1}\nmemory 12\n7', MEMORY),
        ('{"memory": 12}\n7', {}),
        ('{"cost": 7, "memory": 12}\n3', {}),
        ('{"memory": 12}\n{"cost": 9}\nBest 7 of 8', {"cost": {"regex": r"Best (\S+)"}}),
        ("Best 7\nmemory 12", {"metrics": MEMORY["metrics"] | {"cost": r"Best (\S+)"}}),
    ],
)
def test_a_plain_cost_stands_beside_a_constraints_metric(output, keys):
    attempt = evaluate(output, (), constraints="memory <= 20", **keys)
    assert wanted_of(attempt, ("cost", "memory")) == [7, 12]


@pytest.mark.parametrize(
    ("output", "keys"),
    [
        ("7\nmemory 12", MEMORY),
        ("7\nmemory 12 of 64", MEMORY),
        ('{"size": 7, "memory": 12}', {}),
        ('{"size": 7, "memory": 12}\ndone in 3 s', {}),
    ],
)
def test_another_number_is_not_taken_for_the_cost(output, keys):
    attempt = evaluate(output, (), constraints="memory <= 20", **keys)
    assert "under `objectives`" in attempt.extras["error"]


def test_without_these_keys_json_gives_its_cost_and_no_metrics():
    attempt = evaluate('{"cost": 7, "seconds": 90}', ())
    assert (attempt.cost, attempt.extras) == (7, None)
