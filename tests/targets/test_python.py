import json
import math
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import racing
from tests.scenes import field


def evaluations_of(target, candidates=None, **options):
    return racing.race(
        target, candidates or field(2), [0], budget=4, workers=0, **options
    ).evaluations


@pytest.mark.parametrize("returned", [None, math.nan, "3", [1, 2], racing.Outcome(math.nan)])
def test_what_is_no_number_is_a_failure(returned):
    table = evaluations_of(lambda config, *_: returned if config["level"] else 1.0)
    assert list(table.status) == ["ok", "failed"] * 2


@pytest.mark.parametrize("returned", [2, np.float32(2), np.array(2), racing.Outcome(2), math.inf])
def test_any_number_is_a_cost(returned):
    assert set(evaluations_of(lambda *_: returned).status) == {"ok"}


def test_an_outcome_carries_seconds_and_metrics():
    table = evaluations_of(lambda *_: racing.Outcome(1, seconds=30, metrics={"nodes": np.int64(5)}))
    assert (set(table.seconds), set(table["metrics.nodes"])) == ({30}, {5})


def test_a_target_that_declares_a_context_gets_a_limit_and_an_empty_folder():
    folders = []

    def target(config, instance, seed, *, context):
        assert not any(context.scratch.iterdir())
        (context.scratch / "file").touch()
        folders.append(context.scratch)
        return context.time_limit

    assert set(evaluations_of(target, timeout=60).cost) == {60}
    assert not any(folder.exists() for folder in folders)


def test_a_target_cannot_change_its_config_for_later_evaluations():
    def target(config, instance, seed):
        return config.pop("items").pop()

    assert (
        list(evaluations_of(target, {"a": {"items": [1]}, "b": {"items": [2]}}).cost) == [1, 2] * 2
    )


def test_in_this_process_an_overrun_is_a_timeout_once_it_ends():
    table = evaluations_of(lambda c, *_: time.sleep(c["level"] * 3) or 1, timeout=0.5)
    assert list(table.status) == ["ok", "timeout"] * 2


def test_exiting_is_a_failure_and_not_the_end_of_the_run():
    assert "SystemExit" in evaluations_of(lambda c, *_: c["level"] and sys.exit(1)).error[1]


def test_a_wrong_signature_is_named():
    with pytest.raises(racing.InputError, match=r"\(config, instance, seed\), but it takes \(x\)"):
        evaluations_of(lambda x: x)


SPEC = "{target: {python: 'uses_stats.py:solve'}, instances: [1], candidates: [{}, {}], budget: 4}"


@pytest.mark.parametrize("workers", [0, 1])
def test_a_users_own_stats_file_is_importable_by_their_target(project, start, workers):
    project("work/stats.py", "ANSWER = 42")
    project("work/data.txt", "1")
    project(
        "work/uses_stats.py",
        """
        import stats
        from racing import Outcome
        def solve(config, instance, seed):
            print("chatter")
            return Outcome(stats.ANSWER + int(open("data.txt").read()))
        """,
    )
    process = start("run", project("work/race.yaml", SPEC), "--json", "--workers", workers)
    assert json.loads(process.communicate()[0])["finished"]
    assert set(racing.load("runs/race").evaluations.cost) == {43}


def test_a_stats_file_that_hides_ours_is_named(project):
    project("stats.py", "")
    script = project("main.py", "import racing; racing.race")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert f"{Path('stats.py').absolute()} hides the package" in done.stderr


def test_a_misspelt_function_gets_the_nearest_name(project):
    project("near.py", "def solve(config, instance, seed): ...")
    with pytest.raises(racing.InputError, match="Did you mean 'solve'"):
        evaluations_of("near.py:slove")
