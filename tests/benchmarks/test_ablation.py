"""The benchmark's judge must see a lost change and a needless one."""

import pytest

from benchmarks.explain.ablation import judged
from benchmarks.explain.problems import Generated


def test_the_judge_of_the_simplest_config():
    generated = Generated(1)
    best = generated.default | {k: v for each in generated.effects for k, v in each.best.items()}
    pair = generated.effects[2]
    one, idle = min(pair.best), {"p00": "on"}
    problem, winner = generated.problem(), best | idle
    assert judged(problem, winner, best) == (1, 0)
    assert judged(problem, winner, winner) == (1, 1)
    assert judged(problem, winner, best | {one: "off"}) == (pytest.approx(1 - pair.gain), 1)
