"""Races and tunings under capping, with real workers, kills and budgets of time."""

import random
import signal
import subprocess
from pathlib import Path

import pytest

import racing
from tests.scenes import cube, field, lines_of, outcome_of, play_capped, wait_until, work

PAR = {"bound": 100_000, "factor": 10}
JOBS = {"race": {"candidates": field(12, 0.2)}, "tuning": {"parameters": cube(3)}}
SOLVER = """
    import os, random, time

    def solve(config, instance, seed, *, context):
        if os.path.exists("slow"):
            with open("calls", "a") as file:
                print(file=file)
            time.sleep(random.random() * 0.02)
        level = config.get("level", 0) + 8 * (config.get("x0", 0.3) - 0.3) ** 2
        luck = random.Random(f"{config} {seed}").lognormvariate(0, 0.3)
        return min(round(10 * 3**instance * 3**level * luck), context.cap)
"""
SPEC = f"""
target: {{python: 'counting.py:solve', par: {PAR}}}
instances: [0, 1, 2, 3]
capping: true
budget: {{total_cost: 80000}}
width: 10
lookahead: 1
"""
jobs = pytest.mark.parametrize("job", JOBS)


def start_of(job, instances, **options):
    kind = racing.Race if job == "race" else racing.Tuning
    return kind(*JOBS[job].values(), instances, capping=True, par=PAR, **options)


@jobs
@pytest.mark.parametrize("currency", ["target_seconds", "total_cost"])
@pytest.mark.parametrize(
    ("total", "options"),
    [(3e4, {}), (3e5, {"lookahead": 2}), (3e5, {"deterministic": True}), (3e5, {"validation": 0})],
)
def test_nine_tenths_are_used_and_only_the_last_run_overruns(job, currency, total, options):
    """The instances differ a thousandfold."""
    run = start_of(job, range(30), budget={currency: total}, **options)
    result = play_capped(run)
    seconds = result.evaluations.seconds
    assert result.finished
    assert 0.9 * total <= seconds.sum()
    finishes_a_block = (
        currency == "total_cost" and result.evaluations.stage.iloc[-1] == "validation"
    )
    assert seconds[: -1 - finishes_a_block].sum() < total


@jobs
def test_a_verdict_that_turns_out_cheap_leaves_at_most_a_tenth_unused(job):
    options = {"budget": {"target_seconds": 2e5}, "deterministic": True}
    free = play_capped(racing.Race(field(2), range(25), **options), lambda *_: 1).evaluations
    held_back = set(free.query("stage == 'validation'").instance.astype(int))
    assert held_back

    def target(config, instance, seed):
        return work(config, 0 if instance in held_back else 8, seed)

    result = play_capped(start_of(job, range(25), **options), target)
    assert result.evaluations.seconds.sum() >= 0.9 * 2e5


def test_a_verdict_of_dear_runs_may_use_the_time_to_the_end():
    """Each run takes 2% of the budget. The race stops at 90%, which leaves five runs."""
    options = {"budget": {"target_seconds": 1e6}, "capping": True, "par": PAR}
    result = play_capped(racing.Race(field(2), range(99), **options), lambda *_: 2e4)
    assert (result.evaluation_count, result.verdict.block_count) == (50, 2)


@pytest.fixture(params=JOBS)
def expected(request, project):
    project("counting.py", SOLVER)
    ((key, value),) = JOBS[request.param].items()
    result = racing.run(project("spec.yaml", f"{SPEC}{key}: {value}"), workers=0)
    assert "capped" in set(result.evaluations.status)
    return outcome_of(result)


def test_counted_work_gives_one_answer_in_workers(expected, project):
    project("slow", "")
    assert outcome_of(racing.run("spec.yaml", out="runs/spec", workers=3)) == expected


def test_counted_work_gives_one_answer_after_kills(expected, project, start):
    project("slow", "")
    rng, calls = random.Random(0), Path("calls")
    third = expected[0]["evaluation_count"] // 3
    for workers in (3, 0, 2):
        goal = len(lines_of(calls)) + rng.randrange(third // 2, third)
        process = start("run", "spec.yaml", "--workers", workers, stderr=subprocess.DEVNULL)
        wait_until(lambda goal=goal: len(lines_of(calls)) >= goal)
        process.kill()
        assert process.wait() == -signal.SIGKILL
    assert racing.load("runs/spec").evaluation_count
    Path("slow").unlink()
    assert outcome_of(racing.run("spec.yaml", out="runs/spec", workers=0)) == expected
