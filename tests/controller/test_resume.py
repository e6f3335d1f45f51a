import dataclasses
import enum
import functools
import shutil
from pathlib import Path

import numpy as np
import pytest

import racing
from tests.scenes import DropsNobody, bowl, cube, field, noisy, outcome_of

SPEC = """
target: {command: './solve {instance} {parameters}'}
instances: data/*.txt
parameters: {x: {range: [1, 3], type: int}}
budget: 30
"""


@dataclasses.dataclass
class Counting:
    target: object
    interrupt_at: int | None = dataclasses.field(default=None, compare=False)
    calls: list = dataclasses.field(default_factory=list)

    def __call__(self, config, instance, seed):
        if len(self.calls) == self.interrupt_at:
            raise KeyboardInterrupt
        self.calls.append((repr(config), seed))
        return self.target(config, instance, seed)


@pytest.fixture
def finished(project):
    project("here/solve", "#!/bin/sh\necho $3\n", executable=True)
    for name in "abc":
        project(f"here/data/{name}.txt", name)
    return racing.run(project("here/spec.yaml", SPEC), out="here/run", workers=0)


def test_a_moved_project_resumes_with_other_workers(finished):
    shutil.move("here", "there")
    again = racing.run("there/spec.yaml", out="there/run", workers=2)
    assert list(again.evaluations.seconds) == list(finished.evaluations.seconds)


@pytest.mark.parametrize(
    ("file", "text", "change"),
    [
        ("spec.yaml", SPEC.replace("3]", "4]"), "parameters.x.range: was [1, 3], is now [1, 4]"),
        ("spec.yaml", SPEC.replace("./solve", "./solve -v"), "target.command: was"),
        ("spec.yaml", SPEC + "seed: 2", "seed: was not set, is now 2"),
        ("spec.yaml", SPEC + "width: 99", "width: was 8, is now 99"),
        ("solve", "#!/bin/sh\necho 0\n", "target: the file solve has changed"),
        ("data/a.txt", "z", "instances: data/a.txt has changed"),
    ],
)
def test_a_change_is_refused_by_name_and_nothing_is_touched(finished, project, file, text, change):
    before = Path("here/run/run.sqlite").read_bytes()
    project(f"here/{file}", text)
    with pytest.raises(racing.InputError) as caught:
        racing.run("here/spec.yaml", out="here/run", workers=0)
    assert change in str(caught.value)
    assert Path("here/run/run.sqlite").read_bytes() == before


def test_the_same_spec_in_other_words_is_no_change(finished, project):
    project("here/spec.yaml", "# a comment\nseed: 0" + SPEC.replace("[1, 3]", "[1.0, 3.0]"))
    assert outcome_of(racing.run("here/spec.yaml", out="here/run")) == outcome_of(finished)


def scaled(config, instance, seed, factor):
    return factor * config["level"]


@pytest.mark.parametrize(
    ("first", "second", "change"),
    [
        ((lambda *_: 1, [0]), (lambda *_: 2, [0]), "code"),
        ((lambda *_, k=1: k, [0]), (lambda *_, k=2: k, [0]), "a default argument"),
        (
            (functools.partial(scaled, factor=1), [0]),
            (functools.partial(scaled, factor=2), [0]),
            "bound",
        ),
        ((noisy, [np.zeros(2000)]), (noisy, [np.eye(1, 2000, 1000)[0]]), "#1 has changed"),
    ],
)
def test_a_changed_function_or_array_is_refused(tmp_path, first, second, change):
    racing.race(first[0], field(2), first[1], budget=10, out=tmp_path, workers=0)
    with pytest.raises(racing.InputError, match=change):
        racing.race(second[0], field(2), second[1], budget=10, out=tmp_path, workers=0)


@pytest.mark.parametrize(
    ("job", "target", "subject"),
    [(racing.race, noisy, field(12, 0.01)), (racing.tune, bowl, cube(4))],
)
def test_500_evaluations_extended_to_1000_keep_their_evidence(tmp_path, job, target, subject):
    counting = Counting(target)
    options = {"out": tmp_path, "workers": 0, "rule": "f-race"}
    first = job(counting, subject, range(9), budget=500, **options)
    second = job(counting, subject, range(9), budget=1000, **options)
    assert 450 < first.evaluation_count <= 500
    assert 900 < second.evaluation_count <= 1000
    assert len(counting.calls) == len(set(counting.calls)) == second.evaluation_count
    assert outcome_of(racing.load(tmp_path)) == outcome_of(second)
    assert outcome_of(job(counting, subject, range(9), budget=500, **options)) == outcome_of(second)


@pytest.mark.parametrize("calls", [0, 7, 61, 140, 175, 195])
@pytest.mark.parametrize("lookahead", [0, 2])
def test_a_tuning_interrupted_in_any_stage_resumes_to_the_same_end(tmp_path, calls, lookahead):
    options = {"budget": 200, "lookahead": lookahead, "workers": 0}
    stopped = racing.tune(Counting(bowl, calls), cube(3), range(9), out=tmp_path, **options)
    assert (stopped.evaluation_count, stopped.stop_reason) == (calls, "interrupted")
    resumed = racing.tune(Counting(bowl), cube(3), range(9), out=tmp_path, **options)
    assert outcome_of(resumed) == outcome_of(racing.tune(bowl, cube(3), range(9), **options))


def test_a_smaller_budget_caps_an_unfinished_run(tmp_path):
    options = {"out": tmp_path, "workers": 0}
    racing.race(Counting(noisy, 40), field(4, 0), range(9), budget=1000, validation=0, **options)
    with pytest.raises(racing.InputError, match="already planned"):
        racing.race(Counting(noisy), field(4, 0), range(9), budget=30, validation=0, **options)
    result = racing.race(Counting(noisy), field(4, 0), range(9), budget=80, validation=0, **options)
    assert result.finished
    assert result.evaluation_count <= 80


def test_stored_decisions_are_trusted_and_not_made_again(tmp_path):
    class Fickle:
        def __init__(self, loser):
            self.loser = loser

        def decide(self, view):
            return [racing.Drop(self.loser)] if len(view.costs) == 5 else []

    options = {"budget": 60, "out": tmp_path, "workers": 0}
    racing.race(Counting(noisy, 20), field(3), [0], rule=Fickle("l0"), **options)
    result = racing.race(Counting(noisy), field(3), [0], rule=Fickle("l1"), **options)
    assert [each.candidate for each in result.eliminations] == ["l0"]


def test_a_resumed_target_gets_the_users_own_objects(tmp_path):
    def target(config, instance, seed):
        return config["pick"](config["shape"] + (config["x"],))

    space = {
        "pick": {"choices": [min, max]},
        "shape": {"choices": [(1,), (2, 3)]},
        "x": {"range": [0, 9]},
    }
    options = {"budget": 60, "out": tmp_path, "workers": 0, "on_failure": "stop"}
    racing.tune(Counting(target, 3), space, [0], **options)
    assert racing.tune(Counting(target), space, [0], **options).best.config["pick"] is min


class Kind(enum.StrEnum):
    FAST = "fast"
    SLOW = "slow"


def test_a_resumed_target_gets_enums_and_not_their_values(tmp_path):
    def target(config, instance, seed):
        return len(config["kind"].name) + config["x"]

    space = {"kind": {"choices": list(Kind)}, "x": {"range": [0, 1]}}
    for budget in (40, 80):
        result = racing.tune(target, space, [0], budget=budget, out=tmp_path, workers=0)
    assert set(result.evaluations.status) == {"ok"}


def test_reordered_parameters_are_a_change(tmp_path):
    racing.tune(bowl, cube(2), [0], budget=20, out=tmp_path, workers=0)
    with pytest.raises(racing.InputError, match="the order of the parameters"):
        racing.tune(bowl, dict(reversed(cube(2).items())), [0], budget=20, out=tmp_path)


def test_a_small_extension_is_not_swallowed_by_the_verdicts_reserve(tmp_path):
    options = {"search": "sampling", "out": tmp_path, "workers": 0}
    first, second = (
        racing.tune(bowl, cube(2), range(9), budget=b, **options) for b in (1000, 1100)
    )
    assert first.evaluation_count + 60 <= second.evaluation_count <= 1100
    assert second.verdict.block_count >= 16


def test_a_script_may_be_mended_after_it_stopped_the_run(project):
    script = project("solve", "#!/bin/sh\n[ $1 = b ] && exit 1\necho $3\n", executable=True)
    target = {"command": "./solve {instance} {parameters}", "on_failure": "stop"}
    options = {"budget": 12, "out": "run", "workers": 0}
    with pytest.raises(racing.TargetError):
        racing.race(target, field(2), [*"abcdef"], **options)
    assert racing.load("run").evaluation_count
    script.write_text("#!/bin/sh\necho $3\n")
    assert racing.race(target, field(2), [*"abcdef"], **options).finished


def size_of(config, instance, seed):
    return config["level"] + Path(instance).stat().st_size


@pytest.mark.parametrize(
    "listed",
    [lambda data: data, lambda data: [data / "a.txt"], lambda data: [str(data / "a.txt")]],
    ids=["folder", "paths", "texts"],
)
def test_files_under_absolute_paths_may_move_but_not_change(project, listed):
    def race(folder):
        instances = listed(Path(folder, "data").absolute())
        return racing.race(size_of, field(2), instances, budget=10, out=f"{folder}/run", workers=0)

    project("here/data/a.txt", "a")
    first = race("here")
    shutil.move("here", "there")
    assert outcome_of(race("there")) == outcome_of(first)
    project("there/data/a.txt", "z")
    with pytest.raises(racing.InputError, match=r"a\.txt"):
        race("there")


def test_other_folders_of_the_same_names_are_other_instances(project):
    for name in ("easy", "hard"):
        project(f"{name}/one/graph.txt", name)
    options = {"budget": 10, "out": "run", "workers": 0}
    racing.race(size_of, field(2), str(Path("easy/*").absolute()), **options)
    with pytest.raises(racing.InputError, match="hard/one was added"):
        racing.race(size_of, field(2), str(Path("hard/*").absolute()), **options)


@dataclasses.dataclass(frozen=True)
class Schedule:
    rate: float
    tags: frozenset = frozenset("ba")


def test_objects_are_stored_alike_in_any_process_and_under_any_numpy(tmp_path):
    def target(config, instance, seed):
        return config["squash"](config["schedule"].rate) + seed % 7

    for kind, budget in ((np.float64, 40), (float, 80)):
        space = {
            "schedule": {"choices": [Schedule(kind(1)), Schedule(kind(2))]},
            "squash": {"choices": [np.tanh, np.exp]},
        }
        options = {"budget": budget, "out": tmp_path, "rule": DropsNobody(), "on_failure": "stop"}
        racing.tune(target, space, [0], workers=0, **options)
    stored = racing.load(tmp_path)
    assert stored.evaluation_count > 40
    assert stored.best.config == {
        "schedule": "Schedule(rate=1.0, tags=['a', 'b'])",
        "squash": "tanh",
    }


def test_a_target_never_gets_the_name_of_an_object_in_its_place(tmp_path):
    def tune(kind):
        space = {"schedule": {"choices": [kind(1.0), kind(2.0)]}}
        racing.tune(lambda *_: 1, space, [0], budget=20, out=tmp_path, workers=0)

    tune(dataclasses.make_dataclass("Old", ["rate"], frozen=True))
    with pytest.raises(racing.InputError, match=r"Old\(rate=1.0\) is no longer one"):
        tune(dataclasses.make_dataclass("New", ["rate"], frozen=True))


def test_a_run_may_gain_a_timeout_that_changes_nothing_stored(tmp_path, caplog):
    def race(interrupt_at=None, **options):
        target = Counting(lambda config, *_: racing.Outcome(1, seconds=5), interrupt_at)
        return racing.race(target, field(3), [0], budget=30, out=tmp_path, workers=0, **options)

    race(interrupt_at=4)
    with pytest.raises(racing.InputError, match=r"target\.timeout"):
        race(timeout=4)
    assert race(timeout=6).finished
    assert f"Resuming {tmp_path} after 4 evaluations." in caplog.text
    assert race(timeout=6).finished
    for other in ({}, {"timeout": 7}):
        with pytest.raises(racing.InputError, match=r"target\.timeout: was 6"):
            race(**other)


@pytest.mark.parametrize("added", [3, 5, 9, 14, 25])
def test_a_tiny_extension_leaves_a_verdict_of_five_blocks_or_more(tmp_path, added):
    for seed in range(8):
        options = {"seed": seed, "search": "sampling", "out": tmp_path / str(seed), "workers": 0}
        for budget in (200, 200 + added):
            result = racing.tune(
                noisy, {"level": {"range": [0, 0.1]}}, range(9), budget=budget, **options
            )
            assert result.verdict.block_count >= 5
            assert result.evaluation_count <= budget


def test_a_folder_may_have_the_name_of_the_store(tmp_path):
    racing.race(noisy, field(2), [0], budget=10, out=tmp_path / "run.sqlite", workers=0)
    assert racing.load(tmp_path / "run.sqlite").finished


def test_an_extension_keeps_the_validation_that_was_asked_for(tmp_path):
    for seed in range(8):
        options = {"seed": seed, "search": "sampling", "out": tmp_path / str(seed), "workers": 0}
        for budget in (200, 230, 290):
            space = {"level": {"range": [0, 0.1]}}
            result = racing.tune(noisy, space, range(9), budget=budget, validation=20, **options)
            assert result.verdict.block_count == 20


def test_a_changed_package_is_refused(project):
    project("own_package/__init__.py", "def solve(*_): return 1")
    options = {"budget": 10, "out": "run", "workers": 1}
    racing.race({"python": "own_package:solve"}, field(2), [0], **options)
    project("own_package/__init__.py", "def solve(*_): return 2")
    with pytest.raises(racing.InputError, match=r"__init__\.py has changed"):
        racing.race({"python": "own_package:solve"}, field(2), [0], **options)


def test_a_script_may_be_mended_after_a_failed_first_round_with_lookahead(project):
    # Workers that are free go on to the second round, in which the script works.
    slow_failure = "grep -qx $1 first && sleep 0.3 && exit 1\n"
    script = project("solve", f"#!/bin/sh\n{slow_failure}echo $3\n", executable=True)
    options = {"budget": 16, "width": 2, "lookahead": 1, "rule": DropsNobody(), "validation": 0}
    with racing.Race(field(2), [0], **options | {"lookahead": 0}) as race:
        project("first", "\n".join(str(job.seed) for job in race.ask()))
    target = {"command": "./solve {seed} {parameters}"}
    with pytest.raises(racing.TargetError, match="first round"):
        racing.race(target, field(2), [0], out="run", workers=4, **options)
    script.write_text("#!/bin/sh\necho $3\n")
    result = racing.race(target, field(2), [0], out="run", workers=0, **options)
    assert list(result.evaluations.status) == ["ok"] * 16


def test_a_stray_file_a_moved_default_and_a_filled_cache_are_no_change(project):
    def race(root):
        def target(config, instance, seed, root=root, cache=filled):
            return cache.setdefault(seed, 1.0)

        return racing.race(target, field(2), ["sphere"], budget=10, out="run", workers=0)

    filled = {}
    first = race("/here")
    project("sphere", "unrelated")
    assert outcome_of(race("/there")) == outcome_of(first)
