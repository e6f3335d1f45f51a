"""A change that cannot be refused is named in a warning, and nothing else is."""

import dataclasses
import functools
import json
import os
import runpy
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import racing
from racing._controller.target_state import target_digests
from tests.scenes import field

CALL = "config, instance, seed"
TARGETS = {
    "the attribute Objective.aim (was 0.2, is now 0.8)": f"""
        @dataclasses.dataclass
        class Objective:
            aim: float
            def __call__(self, {CALL}): return abs(config["level"] - self.aim)
        target = Objective(VALUE)""",
    "the attribute Slotted.aim": f"""
        class Slotted:
            __slots__ = ("aim",)
            def cost(self, {CALL}): return self.aim[0]
        target = Slotted().cost
        target.__self__.aim = [VALUE]""",
    "the class attribute Base.aim": f"""
        class Base: aim = VALUE
        class Derived(Base):
            def __call__(self, {CALL}): return self.aim
        target = Derived()""",
    "the method Model.aim": f"""
        class Model:
            @property
            def aim(self): return VALUE
            def __call__(self, {CALL}): return self.aim
        target = Model()""",
    "the global AIM (was 0.2, is now 0.8)": f"""
        AIM, UNUSED = VALUE, VALUE
        def target({CALL}): return sum(AIM for _ in range(2))""",
    "the global DATA": f"""
        DATA = {{"x": np.zeros(300_000)}}
        DATA["x"][123_457] = VALUE
        def inner(): return DATA["x"].sum()
        def target({CALL}): return inner()""",
    "the global FRAME": f"""
        FRAME = pd.DataFrame({{"name": ["a", "b"], "aim": [0, VALUE]}})
        def target({CALL}): return FRAME.aim[1]""",
    "the global RANDOM": f"""
        RANDOM = np.random.default_rng(int(10 * VALUE))
        def target({CALL}): return RANDOM.random()""",
    "the function inner": f"""
        @functools.cache
        def outer(): return inner()
        def inner(): return VALUE
        def target({CALL}): return outer()""",
    "the variable aim that <lambda> captures": f"""
        target = (lambda aim: lambda {CALL}: aim)(VALUE)""",
    "the bound argument options": f"""
        class Options: pass
        options = Options()
        options.aim = VALUE
        target = functools.partial(lambda {CALL}, options: options.aim, options=options)""",
    "the default of aims in target": f"""
        def target({CALL}, aims=(VALUE,)): return aims[0]""",
    "settings.AIM": f"""
        settings = types.ModuleType("settings")
        settings.AIM = VALUE
        def target({CALL}): return settings.AIM""",
}


def changes_in(result):
    return [each for each in result.warnings if "after a change" in each]


def race(target, instances=(0, 1), budget=12, out="run"):
    return racing.race(target, field(2), instances, budget=budget, out=out, workers=0)


@pytest.mark.parametrize("name", TARGETS)
def test_a_change_to_what_a_function_reads_is_named(project, caplog, name):
    def target_with(value):
        script = project("script.py", TARGETS[name].replace("VALUE", value))
        modules = ("dataclasses", "functools", "types")
        names = {"np": np, "pd": pd, **{each: sys.modules[each] for each in modules}}
        return runpy.run_path(str(script), names, "__main__")["target"]

    race(target_with("0.2"))
    assert not changes_in(race(target_with("0.2")))
    (warning,) = changes_in(race(target_with("0.8")))
    assert f"change to {name}" in warning
    assert "UNUSED" not in warning
    assert warning in caplog.text


@dataclasses.dataclass
class Objective:
    aim: float
    calls: int = 0

    def __call__(self, config, instance, seed):
        self.calls += 1
        return abs(config["level"] - self.aim) + seed % 7


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_the_warning_stays_once_a_tuning_has_mixed_both_targets(tmp_path, direction):
    def tune(aim, budget):
        options = {"budget": budget, "direction": direction, "out": tmp_path, "workers": 0}
        return racing.tune(Objective(aim), {"level": {"range": [0, 1]}}, range(5), **options)

    count = tune(0.2, 40).evaluation_count
    assert changes_in(tune(0.8, 40))
    assert not changes_in(tune(0.2, 40))
    (warning,) = changes_in(tune(0.8, 80))
    assert f"first {count} evaluations" in warning
    assert changes_in(tune(0.8, 80)) == changes_in(tune(0.2, 80)) == [warning]
    assert changes_in(racing.load(tmp_path)) == [warning]


def test_a_counter_that_the_run_moved_is_no_change(project):
    target = Objective(0.2)
    for budget, each in ((8, target), (10, target), (12, Objective(0.2))):
        assert not changes_in(race(each, budget=budget))
    assert target.calls


class Problem:
    def __init__(self, content):
        self.content = content


def one(config, instance, seed):
    return 1


@pytest.mark.parametrize(
    "instance",
    [
        lambda text: Problem({"deep": [text]}),
        lambda text: {"file": Path("data/small.txt")},
        lambda text: "data/large.txt",
        lambda text: Path("data"),
    ],
    ids=["object", "file in an object", "middle of a file", "folder"],
)
def test_a_changed_instance_is_named(project, instance):
    def warnings_with(text):
        project("data/small.txt", text)
        project("data/large.txt", "x" * 400_000 + text + "x" * 400_000)
        return changes_in(race(one, {"first": 0, "second": instance(text)}))

    assert warnings_with("a") == warnings_with("a") == []
    (warning,) = warnings_with("b")
    assert "the instance second" in warning


@pytest.mark.parametrize(
    ("target", "file"),
    [
        ("python: solve.py:solve", "parts/aim.py"),
        ("command: '{python} solve.py {parameters}'", "parts/aim.py"),
        ("command: '{python} -m solve {parameters}'", "solve.py"),
        ("command: 'env sh wrapper.sh {parameters}'", "wrapper.sh"),
        ("command: 'sh wrapper.sh --settings=a.ini {parameters}'", "a.ini"),
    ],
)
def test_a_changed_file_that_the_target_uses_is_named_also_after_a_move(project, cli, target, file):
    def run(folder):
        done = cli("run", f"{folder}/a.yaml", "--out", f"{folder}/run", "--json", "--workers", 1)
        return [each for each in json.loads(done.out)["warnings"] if each in done.err]

    project("here/solve.py", "from parts import inner\nprint(1)\ndef solve(*_): return 1\n")
    project("here/parts/inner.py", "from .aim import AIM\n")
    project("here/parts/aim.py", "AIM = 1\n")
    project("here/wrapper.sh", "echo 1\n")
    project("here/a.ini", "")
    project(
        "here/a.yaml", f"target:\n  {target}\ninstances: [1]\ncandidates: {field(2)}\nbudget: 4"
    )
    run("here")
    shutil.move("here", "there")
    assert run("there") == []
    with Path("there", file).open("a") as stream:
        stream.write("# edited\n")
    (warning,) = run("there")
    assert f"change to the file {file}." in warning


def test_a_target_that_was_mended_after_it_stopped_the_run_is_no_change(project):
    def race_with(divisor):
        def target(config, instance, seed):
            calls.append(1)
            return 1 / (divisor if len(calls) > 3 else 1)

        calls = []
        return race({"python": target, "on_failure": "stop"})

    with pytest.raises(racing.TargetError):
        race_with(0)
    assert not changes_in(race_with(1))


def test_the_digests_are_the_same_in_another_process_and_folder(project):
    script = """
        import collections, enum, logging, pathlib, re, sys, threading
        from racing._controller.target_state import target_digests
        class Kind(enum.Enum):
            A = 1
        class Hostile:
            def __getattribute__(self, name): raise RuntimeError
        WORDS = {"a", "b", "c", "d"}
        ODD = [Kind.A, threading.Lock(), sys.stdout, logging.getLogger("x"), object(), Hostile()]
        ODD += [ODD, re.compile("a"), {each: 1 for each in WORDS}, {("a", 1), ("b", 2), Kind.A}]
        HERE = pathlib.Path.cwd() / "data"
        def target(config, instance, seed): return WORDS, ODD, HERE, instance in {"x", "y", "z"}
        print(target_digests(target, pathlib.Path.cwd()))
    """

    def printed(seed):
        folder = project(f"{seed}/script.py", script).parent
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.check_output([sys.executable, "script.py"], cwd=folder, env=environment)

    first = printed("1")
    assert first == printed("2")
    assert all(f"the global {name}".encode() in first for name in ("WORDS", "ODD", "HERE"))


def test_a_huge_array_is_sampled_and_not_copied(tmp_path):
    def digests_with(value):
        huge = np.broadcast_to(value, (10**6, 10**6))  # 8 TB, which could never be read
        return target_digests(functools.partial(one, huge), tmp_path)

    tracemalloc.start()
    try:
        assert digests_with(1.0) == digests_with(1.0) != digests_with(2.0)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()
